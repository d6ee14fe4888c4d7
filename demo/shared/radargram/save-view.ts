import { describeProcessing, describeProduct } from "../../../src/io/formats/provenance.js";
import { clearFigure, drawText, inset, type Pen, type Rect, textWidth } from "../../../src/io/plot/index.js";
import type { Point } from "../../../src/io/plot/text.js";
import { element, type Key, saveFile } from "../ui/dom.js";
import { COLOURS, THEME } from "../ui/theme.js";
import { drawRadargram, radargramArea, type Viewing } from "./draw-radargram.js";
import { drawPanels } from "./panels.js";
import { frameNumber, type NamedEchoes, type Scene } from "./scene.js";

/** The same on a phone as on a desk. */
const WIDTH = 1280;
const HEIGHTS = { heading: 60, radargram: 520, legend: 24, panels: 340 };
const MARGIN = 12;
const PIXEL_DENSITY = 2;
const KEY_GAP = 18;
const TAG = { inset: 6, height: 22 };

/** Downloads what is on show as a PNG, headed by what it is and how it was made. */
export async function saveView(scene: Scene, viewing: Viewing): Promise<void> {
  const size = { width: WIDTH, height: Object.values(HEIGHTS).reduce((sum, height) => sum + height, MARGIN) };
  const canvas = element("canvas", { width: size.width * PIXEL_DENSITY, height: size.height * PIXEL_DENSITY });
  const context = canvas.getContext("2d");
  if (!context) throw new Error("This browser has no 2D canvas.");
  context.scale(PIXEL_DENSITY, PIXEL_DENSITY);
  const sheet = inset(clearFigure(context, size, THEME), { left: MARGIN, right: MARGIN });
  const radargram = { ...sheet, y: HEIGHTS.heading, height: HEIGHTS.radargram };
  const panels = { ...sheet, y: radargram.y + radargram.height + HEIGHTS.legend, height: HEIGHTS.panels };
  const image = radargramArea(radargram);
  const pen = { context, theme: THEME };
  const { result, fileStem } = scene.subject;
  const sides = sidesOnShow(scene, viewing.wipe);
  const channels = [...new Set(sides.flatMap(({ channel }) => (channel === undefined ? [] : [`F${channel + 1}`])))];
  const title = `${describeProduct(result.pass)}, ${channels.join(" beside ") || "cluttergram"}`;
  const caption = describeProcessing(result).join(", ");

  drawText(pen, title, { x: image.x, y: 24 }, { bold: true, scale: 1.4, colour: COLOURS.ink, maxWidth: image.width });
  drawText(pen, caption, { x: image.x, y: 47 }, { maxWidth: image.width });
  drawRadargram(context, radargram, scene, viewing);
  nameSides(pen, image, scene, viewing.wipe);
  drawKeys(pen, { x: image.x, y: panels.y - HEIGHTS.legend / 2 }, scene.legend);
  drawPanels(context, panels, scene, viewing);

  const png = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
  if (!png) throw new Error("The browser could not make the picture.");
  const [first, last] = viewing.view.frames;
  const frames = [Math.ceil(first) + 0, Math.ceil(last) - 1].map((row) => frameNumber(result, row)).join("-");
  saveFile(`${fileStem}_${channels.join("_").toLowerCase() || "clutter"}_frames_${frames}.png`, png);
}

/** From the left. */
function sidesOnShow({ subject: { main, other } }: Scene, wipe: number): NamedEchoes[] {
  return [...(other && wipe > 0 ? [other] : []), ...(other && wipe === 1 ? [] : [main])];
}

/** Each name stands on a dark tag, to be read over the brightest echo. */
function nameSides(pen: Pen, { x, y, width }: Rect, scene: Scene, wipe: number): void {
  for (const side of sidesOnShow(scene, wipe)) {
    const style = { bold: true, colour: side.colour };
    const tagWidth = textWidth(pen, side.name, style) + TAG.height;
    const left = side === scene.subject.main ? x + width - TAG.inset - tagWidth : x + TAG.inset;
    pen.context.fillStyle = COLOURS.page;
    pen.context.beginPath();
    pen.context.roundRect(left, y + TAG.inset, tagWidth, TAG.height, TAG.height / 2);
    pen.context.fill();
    drawText(pen, side.name, { x: left + TAG.height / 2, y: y + TAG.inset + TAG.height / 2 }, style);
  }
}

function drawKeys(pen: Pen, { x, y }: Point, keys: readonly Key[]): void {
  for (const { label, colour, shape } of keys) {
    const text = `${shape === "area" ? "■" : shape === "dashes" ? "- -" : "—"} ${label}`;
    drawText(pen, text, { x, y }, { colour });
    x += textWidth(pen, text) + KEY_GAP;
  }
}
