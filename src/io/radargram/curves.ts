import { MEASURED, SEVERE } from "../../core/flags.js";
import { clamp } from "../../core/numeric.js";
import { median } from "../../core/statistics.js";
import type { Channel } from "../../marsis/instrument.js";
import { TERMINATOR_DEG } from "../../physics/nominal-layer.js";
import { calibrationNameOf } from "../formats/provenance.js";
import {
  drawText,
  extent,
  type Interval,
  linearTicks,
  type MarkStyle,
  type Marks,
  powerOfTen,
  type Theme,
  type Tick,
  textWidth,
} from "../plot/index.js";
import type { LegendEntry } from "../plot/legend.js";
import { drawGaps } from "./draw.js";
import type { AlongTrack } from "./track.js";

/** One value a frame, NaN where unknown. */
export interface TrackCurve extends MarkStyle {
  colour: string;
  values: Float64Array;
  sigma?: Float64Array;
  /** The band stops here, since the quantity cannot be less. */
  least?: number;
  /** A name on the curve itself. */
  tag?: string;
}

/** Parts of the track that are shaded behind the curves. */
interface Shade extends MarkStyle {
  colour: string;
  spans: readonly Interval[];
}

/** A panel of curves that shares a radargram's x axis. */
export interface TrackPlot {
  title: string;
  /** Short enough for a low panel's side. */
  label: string;
  unit: string;
  curves: TrackCurve[];
  shaded: Shade[];
  /** The axis holds at least these, so that the noise about nothing does not look like something. */
  holds?: readonly number[];
  /** A line across the panel, where the axis reaches it. */
  level?: { value: number; colour: string };
  /** Said in place of the curves, where they have no value. */
  absence: string;
}

export const BLACKOUT_LABEL = "blacked out";
const USUAL_TEC_EXPONENT = 15;
const LEAST_LOSS_AXIS_DB = [0, 4];
const LEAST_REFLECTIVITY_SPAN_DB = 6;
const PADDING = 0.08;
const MAX_FRAMES_WITH_POINTS = 50;
const SHADE_OPACITY = 0.18;
/** In a legend, for a name that curves of several colours share. */
const MIXED_COLOUR = "#808080";
const DASH = [4, 3];
const TAG = { scale: 0.8, padding: 2, height: 0.9 };

/** A flagged frame's value is left out: a wild one would flatten the rest. */
export function withoutFlagged(values: Float64Array, flags: ArrayLike<number>): Float64Array {
  return values.map((value, frame) => (flags[frame] === 0 ? value : Number.NaN));
}

function goodColumn(track: AlongTrack, name: string): Float64Array {
  return withoutFlagged(track.column(name), track.column("flag"));
}

function flaggedShade({ flagged }: AlongTrack, theme: Theme): Shade {
  return { spans: flagged, colour: theme.warning, opacity: 0.25 };
}

function blackoutShade(track: AlongTrack, theme: Theme): Shade {
  const spans = track.where(track.column("severe"), (sum) => (sum & SEVERE.blackout) !== 0);
  return { spans, label: BLACKOUT_LABEL, colour: theme.mutedInk, opacity: 0.9 };
}

export function nightShade(track: AlongTrack, theme: Theme): Shade {
  const spans = track.where(track.column("sza_deg"), (angle) => angle > TERMINATOR_DEG);
  return { spans, colour: theme.mutedInk, opacity: SHADE_OPACITY, label: "night" };
}

/** `rivals` are other TECs in m⁻², which take the same power of ten. */
export function tecPlot(track: AlongTrack, theme: Theme, rivals: readonly TrackCurve[] = []): TrackPlot {
  const own = { colour: theme.series[0], values: goodColumn(track, "tec_m2"), sigma: track.column("tec_sigma_m2") };
  const curves: TrackCurve[] = [own, ...rivals];
  const greatest = extent(curves.map(({ values }) => values))[1];
  const exponent = greatest > 10 ? Math.floor(Math.log10(greatest)) : USUAL_TEC_EXPONENT;
  const unit = 10 ** exponent;
  const scaled = (values: Float64Array): Float64Array => values.map((value) => value / unit);
  return {
    title: "Total electron content",
    label: "TEC",
    unit: `${powerOfTen(exponent)} m⁻²`,
    curves: curves.map((curve) => ({
      ...curve,
      values: scaled(curve.values),
      sigma: curve.sigma && scaled(curve.sigma),
    })),
    shaded: [flaggedShade(track, theme)],
    absence: track.result.provenance.method === "none" ? "Method none estimates no TEC" : "No frame is good",
  };
}

const LOSSES = {
  absorption: { title: "Absorption, two-way", label: "Absorption", parts: ["absorption"] },
  fading: { title: "Faraday fading", label: "Fading", parts: ["fading"] },
  loss: { title: "Absorption and fading", label: "Loss", parts: ["absorption", "fading"] },
} as const;

const SEVERE_SHADES = {
  absorption: { label: "absorbed", bits: [SEVERE.absorptionF1, SEVERE.absorptionF2], series: 3 },
  fading: { label: "faded", bits: [SEVERE.fadingF1, SEVERE.fadingF2], series: 4 },
} as const;

/**
 * What the ionosphere takes from each channel: solid where the echoes measured it, dashed where the model stands. A result
 * has one sigma, of absorption plus fading. It is mostly the absorption's, and the fading is drawn without it.
 */
export function lossPlot(
  track: AlongTrack,
  theme: Theme,
  kind: keyof typeof LOSSES,
  channels: readonly Channel[],
): TrackPlot {
  const { title, label, parts } = LOSSES[kind];
  const [sources, severe] = [track.column("measured"), track.column("severe")];
  const measuredBit = kind === "fading" ? MEASURED.faraday : MEASURED.absorption;
  const curves = channels.flatMap((channel): TrackCurve[] => {
    const [suffix, colour] = [`f${channel + 1}_db`, theme.series[channel]];
    const [main, added] = parts.map((part) => goodColumn(track, `${part}_${suffix}`));
    const values = added ? main.map((db, frame) => db + (added[frame] || 0)) : main;
    const withBit = (bit: number): Float64Array =>
      values.map((value, frame) => ((sources[frame] & measuredBit) === bit ? value : Number.NaN));
    return [
      {
        colour,
        values,
        sigma: kind === "fading" ? undefined : track.column(`loss_sigma_${suffix}`),
        label: `F${channel + 1}`,
        least: 0,
        width: 0,
      },
      { colour, values: withBit(measuredBit) },
      { colour, values: withBit(0), label: "model", dash: DASH },
    ];
  });
  const withAny = (bits: readonly number[]): Interval[] => track.where(severe, (sum) => bits.some((bit) => sum & bit));
  const shaded: Shade[] = parts.map((part) => {
    const { label, bits, series } = SEVERE_SHADES[part];
    const spans = withAny(channels.map((channel) => bits[channel]));
    return { spans, label, colour: theme.series[series], opacity: SHADE_OPACITY };
  });
  shaded.push(flaggedShade(track, theme));
  if (kind !== "fading") shaded.push(blackoutShade(track, theme));
  const absence = `The ${kind} is unknown`;
  return { title, label, unit: "dB", curves, shaded, holds: LEAST_LOSS_AXIS_DB, absence };
}

export function reflectivityPlot(track: AlongTrack, theme: Theme): TrackPlot {
  const values = goodColumn(track, "reflectivity_db");
  const usual = median(values.filter(Number.isFinite));
  return {
    title: "Surface reflectivity, relative",
    label: "Reflectivity",
    unit: "dB",
    curves: [{ colour: theme.series[2], values, sigma: track.column("reflectivity_sigma_db") }],
    shaded: [flaggedShade(track, theme), blackoutShade(track, theme)],
    holds: [usual - LEAST_REFLECTIVITY_SPAN_DB / 2, usual + LEAST_REFLECTIVITY_SPAN_DB / 2],
    absence: `The reflectivity is unknown${calibrationNameOf(track.result) === "none" ? " without a calibration" : ""}`,
  };
}

/** What a title must add if the plot has bands. */
export function sigmaNote({ curves }: TrackPlot): string {
  return curves.some(({ sigma }) => sigma?.some(Number.isFinite)) ? ", ±1σ" : "";
}

/** What is named and drawn in any of the plots, each name once. */
export function legendOfPlots(plots: readonly TrackPlot[]): LegendEntry[] {
  const named = (shape: LegendEntry["shape"], styles: (MarkStyle & { colour: string })[]): LegendEntry[] =>
    styles.flatMap(({ label, colour, dash = [], opacity = 1 }) =>
      label ? { shape, label, colour, dash, opacity } : [],
    );
  const entries = [
    ...named(
      "line",
      plots.flatMap(({ curves }) => curves.filter(({ values }) => values.some(Number.isFinite))),
    ),
    ...named(
      "area",
      plots.flatMap(({ shaded }) => shaded.filter(({ spans }) => spans.length > 0)),
    ),
  ];
  const byLabel = new Map<string, LegendEntry>();
  for (const entry of entries) {
    const isMixed = (byLabel.get(entry.label) ?? entry).colour !== entry.colour;
    byLabel.set(entry.label, isMixed ? { ...entry, colour: MIXED_COLOUR } : entry);
  }
  return [...byLabel.values()].sort((a, b) => a.dash.length - b.dash.length);
}

/** The y axis for the frames between two values of x. A sigma may be far larger than its value, so only its median counts. */
export function curvesAxis(
  track: AlongTrack,
  { curves, holds = [] }: TrackPlot,
  mostTicks: number,
  [left, right]: Interval = track.domain,
): { domain: Interval; ticks: Tick[] } {
  const [from, to] = [track.rights.findIndex((x) => x > left), track.lefts.findLastIndex((x) => x < right) + 1];
  const reaches = curves.flatMap(({ values, sigma, least = -Infinity }) => {
    const seen = values.subarray(from, to);
    if (!seen.some(Number.isFinite)) return [];
    const [low, high] = extent([seen]);
    const room = (sigma && median(sigma.subarray(from, to).filter(Number.isFinite))) || 0;
    return [Math.max(low - room, Math.min(low, least)), high + room];
  });
  const domain = extent([reaches, holds], { padding: PADDING });
  // One tick alone would give no scale.
  const choices = [0, 1, 2, 4].map((more) => linearTicks(domain, mostTicks + more));
  return { domain, ticks: reaches.length === 0 ? [] : (choices.find(({ length }) => length > 1) ?? choices[0]) };
}

/** Only what has a value is drawn, and enters the legend. A curve of no width is its band alone. */
export function drawCurves(marks: Marks, track: AlongTrack, plot: TrackPlot): void {
  const { curves, shaded, level, absence } = plot;
  for (const { spans, ...style } of shaded) {
    if (spans.length > 0) marks.spans("x", spans, style);
  }
  drawGaps(marks, track);
  const xs = track.broken(track.centres);
  const known = curves.filter(({ values }) => values.some(Number.isFinite));
  if (level && known.length > 0) marks.rules("y", [level.value], { colour: level.colour, dash: DASH });
  for (const { values, sigma, least = -Infinity, colour } of known) {
    if (!sigma) continue;
    const edge = (sign: number): Float64Array =>
      track.broken(values.map((value, i) => Math.max(value + sign * sigma[i], Math.min(value, least))));
    marks.band(xs, edge(-1), edge(1), { colour });
  }
  for (const { values, ...style } of known.filter(({ width }) => width !== 0)) {
    marks.line(xs, track.broken(values), { width: 1.4, ...style });
    if (track.count <= MAX_FRAMES_WITH_POINTS) marks.points(track.centres, values, { colour: style.colour, width: 4 });
  }
  for (const curve of known) drawTag(marks, track, curve);
  if (known.length > 0) return;
  const { x, y, width, height } = marks.area;
  drawText(marks.pen, absence, { x: x + width / 2, y: y + height / 2 }, { align: "center", maxWidth: width });
}

/** Just before the curve's start, or on it where that is the panel's edge. */
export function drawTag(marks: Marks, { centres }: AlongTrack, { tag, values, colour }: TrackCurve): void {
  const { pen, area } = marks;
  const frame = values.findIndex((value, i) => Number.isFinite(value) && marks.x.toPixel(centres[i]) >= area.x);
  if (!tag || frame < 0) return;
  const style = { scale: TAG.scale, bold: true, colour: "#ffffff" };
  const [width, height] = [textWidth(pen, tag, style) + 2 * TAG.padding, TAG.height * pen.theme.fontSize];
  const x = Math.max(area.x, marks.x.toPixel(centres[frame]) - width);
  const middle = marks.y.toPixel(values[frame]);
  if (middle < area.y || middle > area.y + area.height) return;
  const y = clamp(middle, area.y + height / 2, area.y + area.height - height / 2);
  pen.context.fillStyle = colour;
  pen.context.fillRect(x, y - height / 2, width, height);
  drawText(pen, tag, { x: x + TAG.padding, y }, style);
}
