import { FLAG } from "../../../src/core/flags.js";
import { brokenAtGaps, framesWhere } from "../../../src/io/formats/picture/track.js";
import {
  type Context2D,
  drawPlot,
  extent,
  type Interval,
  inset,
  linearTicks,
  type MarkStyle,
  powerOfTen,
  type Rect,
  splitRows,
  type Tick,
} from "../../../src/io/plot/index.js";
import { timeGaps } from "../../../src/marsis/pds/pass.js";
import { TERMINATOR_DEG } from "../../../src/studies/browse/filter.js";
import type { Key } from "../ui/dom.js";
import { exponentOf } from "../ui/format.js";
import { COLOURS, METHOD_COLOURS, THEME } from "../ui/theme.js";
import type { View } from "./camera.js";
import { frameAxis, markFrame, plotColumns, type Viewing, Y_LABEL_OFFSET } from "./draw-radargram.js";
import type { Scene, Subject } from "./scene.js";

export interface Curve extends MarkStyle {
  values: Float64Array;
  sigma?: Float64Array;
}

/** One plot under the radargram. */
export interface TrackPlot {
  label: string;
  weight: number;
  curves: Curve[];
  shaded?: { frames: Interval[]; colour: string };
}

export type Rivals = Partial<Record<"tec" | "snr" | "losses", (Curve & Key)[]>>;

const USUAL_TEC_PER_M2 = 1e15;

/** The panels, and the keys to what they shade and mark. */
export function createPanels({ result, main, rivals = {} }: Subject): { panels: TrackPlot[]; legend: Key[] } {
  const {
    ionosphere,
    pass: { geometry: track },
  } = result;
  const own = { colour: METHOD_COLOURS[result.provenance.method ?? "full"] };
  const along = {
    tecPerM2: [
      { ...own, values: withoutFlagged(ionosphere.tecPerM2, ionosphere.flag), sigma: ionosphere.tecSigmaPerM2 },
      ...(rivals.tec ?? []),
    ],
    snrDb: [...(rivals.snr ?? []), { ...own, values: ionosphere.snrDb[main.channel], width: 1 }],
    zenithDeg: track.solarZenithAngleDeg,
    flags: ionosphere.flag.map((flag) => flag & ~FLAG.notEstimated),
  };
  const flagged = { frames: framesWhere(along.flags, (flag) => flag !== 0), colour: COLOURS.danger };
  const night = { frames: framesWhere(along.zenithDeg, (angle) => angle > TERMINATOR_DEG), colour: THEME.mutedInk };
  const keys: Key[] = [
    { ...own, label: `${result.provenance.method ?? "TEC"} ±1σ` },
    ...[...(rivals.tec ?? []), ...(rivals.snr ?? [])],
  ];
  if (flagged.frames.length > 0) keys.push({ label: "flagged", colour: flagged.colour, shape: "area" });
  if (timeGaps(track).length > 0) keys.push({ label: "time gap", colour: COLOURS.caution });
  if (night.frames.length > 0) keys.push({ label: "night", colour: COLOURS.muted, shape: "area" });
  const panels = [
    { ...inPowerOfTen(along.tecPerM2), weight: 2, shaded: flagged },
    { label: "SNR (dB)", weight: 1.1, curves: along.snrDb },
    { label: "SZA (°)", weight: 0.9, curves: [{ values: along.zenithDeg, colour: COLOURS.muted }], shaded: night },
  ];
  return { panels, legend: keys };
}

export function withoutFlagged(values: Float64Array, flags: ArrayLike<number>): Float64Array {
  return values.map((value, frame) => (flags[frame] === 0 ? value : Number.NaN));
}

function inPowerOfTen(tecPerM2: Curve[]): Pick<TrackPlot, "label" | "curves"> {
  const greatest = extent(tecPerM2.map(({ values }) => values))[1];
  const exponent = exponentOf(greatest > 1 ? greatest : USUAL_TEC_PER_M2);
  const scaled = (values: Float64Array): Float64Array => values.map((value) => value / 10 ** exponent);
  return {
    label: `TEC (${powerOfTen(exponent)} m⁻²)`,
    curves: tecPerM2.map(({ values, sigma, ...style }) => ({
      ...style,
      values: scaled(values),
      sigma: sigma && scaled(sigma),
    })),
  };
}

const GAP_PIXELS = 12;

export function panelsArea(canvas: Rect): Rect {
  return inset(plotColumns(canvas), { top: 6, bottom: 42 });
}

export function drawPanels(
  context: Context2D,
  canvas: Rect,
  { subject, panels, gaps }: Scene,
  { view, frame }: Viewing,
): void {
  const track = subject.result.pass.geometry;
  const broken = (values: ArrayLike<number>): number[] => brokenAtGaps(values, gaps);
  const frames = broken([...track.utc.keys()]);
  const weights = panels.map(({ weight }) => weight);
  splitRows(panelsArea(canvas), weights, GAP_PIXELS).forEach((area, row) => {
    const { label, curves, shaded } = panels[row];
    const x = {
      ...frameAxis(view, area),
      ...(row < panels.length - 1 ? { hideTickLabels: true } : { label: "Frame" }),
    };
    const domain = visibleRange(curves, view);
    const y = { domain, ticks: atLeastTwoTicks(domain), label, labelOffset: Y_LABEL_OFFSET };
    drawPlot(context, area, { x, y, theme: THEME }, (marks) => {
      if (shaded) marks.spans("x", shaded.frames, { colour: shaded.colour });
      for (const curve of curves) {
        const [low, high] = boundsOf(curve);
        if (curve.sigma) marks.band(frames, broken(low), broken(high), { colour: curve.colour, opacity: 0.35 });
        marks.line(frames, broken(curve.values), curve);
      }
      if (frame !== undefined) markFrame(marks, frame);
    });
  });
}

/** The panels are low, and one tick alone would give no scale. */
function atLeastTwoTicks(domain: Interval): Tick[] {
  const choices = [3, 4, 5, 7].map((most) => linearTicks(domain, most));
  return choices.find((ticks) => ticks.length > 1) ?? choices[0];
}

function boundsOf({ values, sigma }: Curve): Float64Array[] {
  return [-1, 1].map((sign) => values.map((value, frame) => value + sign * (sigma?.[frame] || 0)));
}

function visibleRange(curves: Curve[], { frames: [first, last] }: View): Interval {
  const visible = curves.flatMap(boundsOf).map((values) => values.subarray(Math.ceil(first), Math.ceil(last)));
  return extent(visible, { padding: 0.12 });
}
