import { clamp } from "../../core/numeric.js";
import { drawAxis, drawFrame } from "../plot/axis.js";
import { packColour } from "../plot/colour.js";
import {
  type ColourScale,
  createScale,
  type Interval,
  LIGHT_THEME,
  linearTicks,
  type Pen,
  type Rect,
  type Size,
  type Theme,
  type Tick,
} from "../plot/index.js";
import type { Context2D, Raster } from "../plot/surface.js";

/** A figure's unit is half a point: a line one unit wide is the thinnest that journals print. */
export const UNITS_PER_INCH = 144;
export const MM_PER_INCH = 25.4;

/** Type of 7.5 points, black as print wants it; and a tint for missing values that no colour map holds. */
export const THEME: Theme = { ...LIGHT_THEME, fontSize: 15, ink: "#000000", mutedInk: "#3d434b", missing: "#cfdcec" };

/** The least distance between ticks, in font sizes. */
const TICK_SPACING = 1.7;
const MAX_TICKS = 8;

/** Stretches a raster over an area, unsmoothed. A PDF or an SVG takes no pixels, only whole images. */
export type PaintRaster = (raster: Raster, area: Rect) => void;

/** What the parts of a figure draw with. */
export interface Sheet extends Pen {
  paint: PaintRaster;
  /** The pixels that an area holds at the figure's resolution. */
  pixelsOf(area: Size): Size;
}

/** A figure that is laid out, and ready for any format. */
export interface Figure {
  /** In the figure's units. */
  size: Size;
  dpi: number;
  title: string;
  /** What a caption should say: the frames, the scales and how the result was made. */
  description: string;
  draw(context: Context2D, paint: PaintRaster): void;
}

export function ticksFor({ theme }: Sheet, domain: Interval, area: Rect): Tick[] {
  return linearTicks(domain, clamp(area.height / (TICK_SPACING * theme.fontSize), 3, MAX_TICKS));
}

export function colourRaster(values: ArrayLike<number>, size: Size, { map, domain }: ColourScale): Raster {
  const missing = packColour(THEME.missing);
  const pixels = new Uint32Array(values.length).map((_, i) => {
    const level = ((values[i] - domain[0]) / (domain[1] - domain[0])) * map.length;
    return Number.isNaN(level) ? missing : map[Math.floor(clamp(level, 0, map.length - 1))];
  });
  return { width: size.width, height: size.height, rgba: new Uint8ClampedArray(pixels.buffer) };
}

export function drawScaleBar(sheet: Sheet, area: Rect, colours: ColourScale): void {
  const { map, domain } = colours;
  sheet.paint({ width: 1, height: map.length, rgba: new Uint8ClampedArray(map.toReversed().buffer) }, area);
  drawFrame(sheet, area);
  const scale = createScale(domain, [area.y + area.height, area.y]);
  drawAxis(sheet, area, { ...colours, ticks: ticksFor(sheet, domain, area) }, scale, "right");
}
