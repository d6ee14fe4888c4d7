import type { Rect, Size } from "../plot/index.js";
import { trackAxisHeight } from "../plot/track-axis.js";
import type { FigureOptions } from "./options.js";
import type { Section } from "./section.js";
import { MM_PER_INCH, THEME, UNITS_PER_INCH } from "./sheet.js";
import type { VerticalAxis } from "./vertical-axis.js";

/** Where everything goes, in the figure's units. */
export interface Layout {
  size: Size;
  /** From the panels' left edge to the figure's right. */
  body: Rect;
  /** The middles of the lines above the panels. A wide figure puts two things on a line. */
  lines: { title?: number; notice?: number; facts: number[]; legend: number[] };
  /** The radargrams, then the cluttergram. */
  images: Rect[];
  tec?: Rect;
  map?: Rect;
}

const MARGINS = { left: 70, right: 88, edge: 6 };
const LINE_HEIGHT = 22;
const TITLE_ROOM = 32;
/** Of a radargram, by how many there are: three, the TEC and a map still fit a page. */
const IMAGE_HEIGHTS_MM = [65, 46, 36];
const TEC_HEIGHT = 120;
const MAP = { height: 200, labelRoom: 20 };
/** A narrower figure has no room for a title and a legend side by side. */
const WIDE = 900;
const MIN_NATIVE_WIDTH = 500;

export function layOut(
  section: Section,
  vertical: VerticalAxis,
  options: FigureOptions,
  legendEntries: number,
): Layout {
  const { extras, native } = options;
  const units = (mm: number): number => Math.round((mm / MM_PER_INCH) * UNITS_PER_INCH);
  const sides = MARGINS.left + MARGINS.right;
  const panelWidth = native ? section.count : units(options.widthMm) - sides;
  const width = Math.max(panelWidth + sides, native ? MIN_NATIVE_WIDTH : 0);
  const imageCount = options.channels.length + Number(extras.includes("clutter"));
  const imageHeight = native ? vertical.sampleCount : units(options.panelHeightMm ?? IMAGE_HEIGHTS_MM[imageCount - 1]);

  let y = MARGINS.edge;
  const take = (count: number): number[] =>
    Array.from({ length: count }, () => {
      y += LINE_HEIGHT;
      return y - LINE_HEIGHT / 2;
    });
  const [hasTitle, isWide] = [options.title !== "", width >= WIDE];
  const [title] = take(hasTitle ? 1 : 0);
  const notice = section.result.pass.simulated ? (hasTitle && isWide ? title : take(1)[0]) : undefined;
  const facts = take(hasTitle ? (isWide ? 1 : 2) : 0);
  const legend = isWide ? [y + TITLE_ROOM - THEME.fontSize] : take(Math.ceil(legendEntries / 2));
  const panel = (height: number): Rect => {
    y += TITLE_ROOM + height;
    return { x: MARGINS.left, y: y - height, width: panelWidth, height };
  };
  const images = Array.from({ length: imageCount }, () => panel(imageHeight));
  const tec = extras.includes("tec") ? panel(TEC_HEIGHT) : undefined;
  y += trackAxisHeight({ theme: THEME });
  const body = { x: MARGINS.left, y: 0, width: width - MARGINS.left - MARGINS.edge, height: y };
  const map = extras.includes("map") ? { ...panel(MAP.height), width: body.width } : undefined;
  const height = y + (map ? MAP.labelRoom : 0) + MARGINS.edge;
  return { size: { width, height }, body, lines: { title, notice, facts, legend }, images, tec, map };
}
