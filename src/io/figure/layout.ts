import type { Rect, Size } from "../plot/index.js";
import type { LegendEntry } from "../plot/legend.js";
import { trackAxisHeight } from "../plot/track-axis.js";
import type { FigureOptions } from "./options.js";
import type { Section } from "./section.js";
import { MM_PER_INCH, THEME, UNITS_PER_INCH } from "./sheet.js";
import type { VerticalAxis } from "./vertical-axis.js";

export interface LegendLine {
  y: number;
  entries: LegendEntry[];
}

/** Where everything goes, in the figure's units. */
export interface Layout {
  size: Size;
  /** From the panels' left edge to the figure's right. */
  body: Rect;
  /** The middles of the lines above the panels. A wide figure puts two things on a line. */
  lines: { title?: number; notice?: number; facts: number[]; legend: LegendLine[] };
  /** The radargrams, then the cluttergram. */
  images: Rect[];
  curves: Rect[];
  map?: Rect;
}

const MARGINS = { left: 70, right: 88, edge: 6 };
const LINE_HEIGHT = 22;
const TITLE_ROOM = 32;
/** Of a radargram, by how many there are: three, the TEC and a map still fit a page. */
const IMAGE_HEIGHTS_MM = [65, 46, 36];
const CURVES_HEIGHT = 120;
const MAP = { height: 200, labelRoom: 20 };
/** A narrower figure has no room for a title and a legend side by side. */
const WIDE = 900;
const FIRST_TITLE_WIDTH = 250;
/** A figure is laid out before there is a canvas to measure text on, so this is a generous letter's width. */
const LEGEND = { letterWidth: 8.2, swatchAndSpace: 50 };
const MIN_NATIVE_WIDTH = 500;

export function layOut(
  section: Section,
  vertical: VerticalAxis,
  options: FigureOptions,
  plotCount: number,
  entries: readonly LegendEntry[],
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
  const body = { x: MARGINS.left, y: 0, width: width - MARGINS.left - MARGINS.edge };
  // A short legend shares the line of the first panel's title.
  const isShort = isWide && packLegend(entries, panelWidth - FIRST_TITLE_WIDTH).length <= 1;
  const legend = isShort
    ? [{ y: y + TITLE_ROOM - THEME.fontSize, entries: [...entries] }]
    : packLegend(entries, body.width).map((line) => ({ y: take(1)[0], entries: line }));
  const panel = (height: number): Rect => {
    y += TITLE_ROOM + height;
    return { x: MARGINS.left, y: y - height, width: panelWidth, height };
  };
  const images = Array.from({ length: imageCount }, () => panel(imageHeight));
  const curves = Array.from({ length: plotCount }, () => panel(CURVES_HEIGHT));
  y += trackAxisHeight({ theme: THEME });
  const bodyHeight = y;
  const map = extras.includes("map") ? { ...panel(MAP.height), width: body.width } : undefined;
  const height = y + (map ? MAP.labelRoom : 0) + MARGINS.edge;
  return {
    size: { width, height },
    body: { ...body, height: bodyHeight },
    lines: { title, notice, facts, legend },
    images,
    curves,
    map,
  };
}

function packLegend(entries: readonly LegendEntry[], width: number): LegendEntry[][] {
  const lines: LegendEntry[][] = [];
  let room = 0;
  for (const entry of entries) {
    const length = LEGEND.swatchAndSpace + LEGEND.letterWidth * entry.label.length;
    if (length > room) {
      lines.push([]);
      room = width;
    }
    lines[lines.length - 1].push(entry);
    room -= length;
  }
  return lines;
}
