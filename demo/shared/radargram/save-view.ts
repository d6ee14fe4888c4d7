import { clearFigure, drawText, inset, type Pen, type Rect, textWidth } from "../../../src/io/plot/index.js";
import type { Point } from "../../../src/io/plot/text.js";
import { element, type Key, saveFile } from "../ui/dom.js";
import { COLOURS, THEME } from "../ui/theme.js";
import { drawRadargram, radargramArea, type Viewing } from "./draw-radargram.js";
import { drawPanels } from "./panels.js";
import type { Scene } from "./scene.js";

/** The same on a phone as on a desk. */
const WIDTH = 1280;
const HEIGHTS = { heading: 60, radargram: 520, legend: 24, panels: 270 };
const MARGIN = 12;
const PIXEL_DENSITY = 2;
const KEY_GAP = 18;
const TAG_INSET = { x: 10, y: 16 };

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
  const { title, caption, legend, fileStem } = scene.subject;

  drawText(pen, title, { x: image.x, y: 24 }, { bold: true, scale: 1.4, colour: COLOURS.ink, maxWidth: image.width });
  drawText(pen, caption, { x: image.x, y: 47 }, { maxWidth: image.width });
  drawRadargram(context, radargram, scene, viewing);
  nameSides(pen, image, scene, viewing.wipe);
  drawKeys(pen, { x: image.x, y: panels.y - HEIGHTS.legend / 2 }, legend);
  drawPanels(context, panels, scene, viewing);

  const png = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
  if (!png) throw new Error("The browser could not make the picture.");
  const [first, last] = viewing.view.frames;
  saveFile(`${fileStem}_frames_${Math.ceil(first) + 0}-${Math.floor(last)}.png`, png);
}

function nameSides(pen: Pen, { x, y, width }: Rect, { main, other }: Scene, wipe: number): void {
  const at = (offset: number): Point => ({ x: x + offset, y: y + TAG_INSET.y });
  if (other && wipe > 0) drawText(pen, other.name, at(TAG_INSET.x), { bold: true, colour: other.colour });
  if (!other || wipe < 1) {
    drawText(pen, main.name, at(width - TAG_INSET.x), { bold: true, colour: main.colour, align: "right" });
  }
}

function drawKeys(pen: Pen, { x, y }: Point, keys: readonly Key[]): void {
  for (const { label, colour, shape } of keys) {
    const text = `${shape === "area" ? "■" : shape === "dashes" ? "- -" : "—"} ${label}`;
    drawText(pen, text, { x, y }, { colour });
    x += textWidth(pen, text) + KEY_GAP;
  }
}
