import { crisp } from "./axis.js";
import { drawHeatMap, type HeatMap } from "./heat-map.js";
import type { LegendEntry } from "./legend.js";
import type { Interval, Scale } from "./scale.js";
import type { Context2D, Rect } from "./surface.js";
import { drawText, type Pen, type Point, type TextStyle } from "./text.js";

export interface MarkStyle {
  /** Default: the theme's next series colour for lines and points, the last one used for bands, grey for the rest. */
  colour?: string;
  /** Puts the mark in the legend. */
  label?: string;
  opacity?: number;
  /** Of a line; or the diameter of a point. */
  width?: number;
  dash?: readonly number[];
}

type Values = ArrayLike<number>;

const LINE_WIDTH = 1.8;
const POINT_DIAMETER = 5;
/** A fifth of the thinnest line that is printed. */
const STRAIGHT_WITHIN = 0.2;
const AREA_OPACITY = 0.25;

/** Draws data in one panel, in the units of its axes. A value that is not finite breaks a line or a band. */
export class Marks {
  readonly legend: LegendEntry[] = [];
  #coloursUsed = 0;

  constructor(
    readonly pen: Pen,
    readonly area: Rect,
    readonly x: Scale,
    readonly y: Scale,
  ) {}

  /** A value with no finite neighbour shows as a dot. */
  line(xs: Values, ys: Values, style: MarkStyle = {}): void {
    const { context } = this.pen;
    this.#paint("line", { ...style, colour: style.colour ?? this.#nextColour() }, () => {
      context.lineCap = style.dash ? "butt" : "round";
      const [across, down] = [inPixels(xs, this.x), inPixels(ys, this.y)];
      for (const [first, last] of finiteRuns(across, down, down)) {
        const reach = first < last ? 0 : style.dash ? 1 : 0.25;
        context.moveTo(across[first] - reach, down[first]);
        traceCorners(context, across, down, first, last);
        if (first === last) context.lineTo(across[first] + reach, down[first]);
      }
    });
  }

  /** Shades between two curves. */
  band(xs: Values, lows: Values, highs: Values, style: MarkStyle = {}): void {
    const { context, theme } = this.pen;
    const colour = theme.series[Math.max(0, this.#coloursUsed - 1) % theme.series.length];
    const [across, low, high] = [inPixels(xs, this.x), inPixels(lows, this.y), inPixels(highs, this.y)];
    this.#paint("area", { colour, opacity: AREA_OPACITY, ...style }, () => {
      for (const [first, last] of finiteRuns(across, low, high)) {
        if (first === last) context.rect(across[first] - 1, high[first], 2, low[first] - high[first]);
        context.moveTo(across[first], low[first]);
        traceCorners(context, across, low, first, last);
        context.lineTo(across[last], high[last]);
        traceCorners(context, across, high, last, first);
        context.closePath();
      }
    });
  }

  points(xs: Values, ys: Values, style: MarkStyle = {}): void {
    const { context } = this.pen;
    const radius = (style.width ?? POINT_DIAMETER) / 2;
    this.#paint("point", { ...style, colour: style.colour ?? this.#nextColour() }, () => {
      for (let i = 0; i < xs.length; i++) {
        const [x, y] = [this.x.toPixel(xs[i]), this.y.toPixel(ys[i])];
        if (!Number.isFinite(x + y)) continue;
        context.moveTo(x + radius, y);
        context.arc(x, y, radius, 0, 2 * Math.PI);
      }
    });
  }

  /** Lines right across the panel, at values of one axis. */
  rules(axis: "x" | "y", values: readonly number[], style: MarkStyle = {}): void {
    const { context, theme } = this.pen;
    const { x, y, width, height } = this.area;
    this.#paint("line", { colour: theme.mutedInk, width: 1, ...style }, () => {
      for (const value of values) {
        const at = crisp(this[axis].toPixel(value));
        context.moveTo(axis === "x" ? at : x, axis === "x" ? y : at);
        context.lineTo(axis === "x" ? at : x + width, axis === "x" ? y + height : at);
      }
    });
  }

  /** Shades right across the panel, over intervals of one axis. None is thinner than a pixel. */
  spans(axis: "x" | "y", intervals: readonly Interval[], style: MarkStyle = {}): void {
    const { context, theme } = this.pen;
    const { x, y, width, height } = this.area;
    this.#paint("area", { colour: theme.mutedInk, opacity: AREA_OPACITY, ...style }, () => {
      for (const interval of intervals) {
        const [from, to] = interval.map((value) => Math.round(this[axis].toPixel(value))).sort((a, b) => a - b);
        if (axis === "x") context.rect(from, y, Math.max(1, to - from), height);
        else context.rect(x, from, width, Math.max(1, to - from));
      }
    });
  }

  text(text: string, at: Point, style: TextStyle = {}): void {
    drawText(this.pen, text, { x: this.x.toPixel(at.x), y: this.y.toPixel(at.y) }, style);
  }

  heatMap(map: HeatMap): void {
    drawHeatMap(this.pen, this.area, this, map);
  }

  /** The same scales over a part of the panel: rules and spans then cross only that part. */
  within(area: Rect): Marks {
    return new Marks(this.pen, area, this.x, this.y);
  }

  #nextColour(): string {
    const { series } = this.pen.theme;
    return series[this.#coloursUsed++ % series.length];
  }

  #paint(shape: LegendEntry["shape"], style: MarkStyle & { colour: string }, tracePath: () => void): void {
    const { context } = this.pen;
    const { colour, label, opacity = 1, width = LINE_WIDTH, dash = [] } = style;
    if (label) this.legend.push({ label, shape, colour, opacity, dash });
    context.save();
    context.globalAlpha = opacity;
    context.fillStyle = colour;
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.lineJoin = "bevel";
    context.setLineDash([...dash]);
    context.beginPath();
    tracePath();
    if (shape === "line") context.stroke();
    else context.fill();
    context.restore();
  }
}

function inPixels(values: Values, { toPixel }: Scale): Float64Array {
  const pixels = new Float64Array(values.length);
  for (let i = 0; i < pixels.length; i++) pixels[i] = toPixel(values[i]);
  return pixels;
}

/** The first and last index of each run in which all three are finite. */
function finiteRuns(xs: Float64Array, lows: Float64Array, highs: Float64Array): Interval[] {
  const runs: Interval[] = [];
  for (let first = 0, i = 0; i <= xs.length; i++) {
    if (i < xs.length && Number.isFinite(xs[i] + lows[i] + highs[i])) continue;
    if (i > first) runs.push([first, i - 1]);
    first = i + 1;
  }
  return runs;
}

/**
 * Continues a path from one point to another, either way, and leaves out the points that a straight line passes anyway.
 * A smooth curve keeps a tenth of them, and a canvas's time goes by the point.
 */
function traceCorners(context: Context2D, xs: Float64Array, ys: Float64Array, from: number, to: number): void {
  const step = to > from ? 1 : -1;
  for (let corner = from; corner !== to; ) {
    // The slopes from the corner that pass near enough to every point so far.
    let least = -Infinity;
    let most = Infinity;
    let reached = corner + step;
    for (let i = reached; i !== to + step && (xs[i] - xs[i - step]) * step > 0; i += step) {
      const run = Math.abs(xs[i] - xs[corner]);
      const slope = (ys[i] - ys[corner]) / run;
      if (slope < least || slope > most) break;
      least = Math.max(least, slope - STRAIGHT_WITHIN / run);
      most = Math.min(most, slope + STRAIGHT_WITHIN / run);
      reached = i;
    }
    context.lineTo(xs[reached], ys[reached]);
    corner = reached;
  }
}
