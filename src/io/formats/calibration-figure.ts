import { grouped } from "../../core/bytes.js";
import { MILLISECONDS_PER_DAY, parseUtc } from "../../core/utc.js";
import type { MeasuredBand, MeasuredCalibration, MeasuredEpoch } from "../../correct/calibrate/calibrate.js";
import { senseName, senseOf } from "../../correct/instrument/sense.js";
import { BAND_CENTRES_HZ } from "../../marsis/instrument.js";
import { RESPONSE_OFFSETS_HZ } from "../../marsis/response.js";
import { relativeGainSigmaDb } from "../../marsis/settings.js";
import { HZ_PER_MHZ, SECONDS_PER_MICROSECOND } from "../../physics/constants.js";
import {
  type Axis,
  type Context2D,
  clearFigure,
  drawPlot,
  drawText,
  extent,
  inset,
  LIGHT_THEME,
  type Marks,
  type Rect,
  type Size,
  splitColumns,
  splitRows,
  type Tick,
} from "../plot/index.js";

export const CALIBRATION_FIGURE_SIZE: Size = { width: 1320, height: 900 };
const MARGINS = { left: 84, right: 24, top: 118, bottom: 60 };
const GAPS = { panels: 24, halves: 76 };
const SHADED_SIGMAS = 2;
const OFFSETS_MHZ = RESPONSE_OFFSETS_HZ.map((offsetHz) => offsetHz / HZ_PER_MHZ);
/** An epoch of a few days among twenty years is still drawn this wide, as a share of the axis. */
const MIN_EPOCH_WIDTH = 0.04;

/** One epoch's line in one panel. */
interface Curve {
  xs: readonly number[];
  values: readonly number[];
  sigmas: readonly number[];
}

/** A row of panels, one for each band. */
interface Row {
  label: string;
  isOverTime: boolean;
  curve(band: MeasuredBand, xs: readonly number[], all: readonly MeasuredBand[]): Curve | undefined;
}

const steady = (xs: readonly number[], value?: number, sigma?: number): Curve | undefined =>
  value === undefined || sigma === undefined ? undefined : { xs, values: [value, value], sigmas: [sigma, sigma] };

const ROWS: readonly Row[] = [
  {
    label: "Fixed delay, µs",
    isOverTime: true,
    curve: ({ fixedDelaySeconds: delay, fixedDelaySigmaSeconds: sigma }, xs) =>
      steady(xs, delay / SECONDS_PER_MICROSECOND, sigma && sigma / SECONDS_PER_MICROSECOND),
  },
  {
    label: "Band's gain, dB",
    isOverTime: true,
    curve: (band, xs, all) => steady(xs, band.gain?.db, relativeGainSigmaDb(all, all.indexOf(band))),
  },
  {
    label: "Passband, dB",
    isOverTime: false,
    curve: ({ response, gainSigmaDb: sigmas }, xs) => response && sigmas && { xs, values: response.gainDb, sigmas },
  },
  {
    label: "Phase, rad",
    isOverTime: false,
    curve: ({ response, phaseSigmaRad: sigmas }, xs) => response && sigmas && { xs, values: response.phaseRad, sigmas },
  },
];

/** A column for each band: its delay and gain over time, then its response against radio frequency, epoch by epoch. */
export function drawCalibration(context: Context2D, calibration: MeasuredCalibration): void {
  const { epochs } = calibration;
  const area = inset(clearFigure(context, CALIBRATION_FIGURE_SIZE), MARGINS);
  drawHeading(context, area, calibration);
  const time = timeAxisOf(calibration);
  const outliersMs = calibration.outliers.map(({ utc }) => parseUtc(utc));
  const rowAreas = splitRows(area, [1, 1.2], GAPS.halves).flatMap((half) => splitRows(half, [1, 1], GAPS.panels));
  for (const [index, row] of ROWS.entries()) {
    const curves = BAND_CENTRES_HZ.map((_, band) =>
      epochs.map((epoch) =>
        row.curve(epoch.bands[band], row.isOverTime ? endsOf(epoch, time) : frequenciesMhz(epoch, band), epoch.bands),
      ),
    );
    const domain = domainOf(curves.flat());
    for (const [band, panel] of splitColumns(rowAreas[index], [1, 1, 1, 1], GAPS.panels).entries()) {
      const centreMhz = BAND_CENTRES_HZ[band] / HZ_PER_MHZ;
      const shared = row.isOverTime ? time : frequencyAxisOf(centreMhz);
      const x = index % 2 === 0 ? { ...shared, label: undefined, hideTickLabels: true } : shared;
      const y = { domain, ...(band === 0 ? { label: row.label, labelOffset: 52 } : { hideTickLabels: true }) };
      drawPlot(context, panel, { x, y }, (marks) => {
        if (row.isOverTime) marks.rules("x", outliersMs, { dash: [2, 3] });
        drawCurves(marks, curves[band]);
      });
      const pen = { context, theme: LIGHT_THEME };
      const middle = { x: panel.x + panel.width / 2, y: panel.y + panel.height / 2 };
      if (!curves[band].some((curve) => curve)) drawText(pen, "not determined", middle, { align: "center" });
      if (index > 0) continue;
      drawText(pen, `Band ${band + 1}, ${centreMhz} MHz`, { x: panel.x, y: panel.y - 30 }, { bold: true });
      drawText(pen, sensesOf(epochs, band), { x: panel.x, y: panel.y - 12 }, { maxWidth: panel.width });
    }
  }
}

function drawHeading(context: Context2D, { x }: Rect, { epochs, simulated, outliers }: MeasuredCalibration): void {
  const counted = (count: number, noun: string): string => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
  const products = epochs.reduce((sum, epoch) => sum + epoch.products, 0);
  const title = `The instrument in ${counted(epochs.length, "epoch")}, from ${counted(products, simulated ? "simulated product" : "product")}`;
  drawText({ context, theme: { ...LIGHT_THEME, fontSize: 18 } }, title, { x, y: 28 }, { bold: true });
  const key = [
    `Each epoch has its colour, shaded to ${SHADED_SIGMAS} sigma.`,
    "A gain includes the epoch's mean ground.",
    "The phase is without the fixed delay.",
    outliers.length > 0 ? "Dotted: products left out." : "",
  ];
  drawText({ context, theme: LIGHT_THEME }, key.join(" "), { x, y: 52 });
}

function sensesOf(epochs: readonly MeasuredEpoch[], band: number): string {
  const senses = epochs.map(({ bands }) => senseOf(bands[band].vote)).filter((sense) => sense !== undefined);
  const changes = senses.filter((sense, at) => sense !== senses[at - 1]);
  return changes.map(senseName).join(", then ") || "sense unknown";
}

function frequencyAxisOf(centreMhz: number): Axis {
  const ticks = [-0.4, 0, 0.4].map((offset) => ({ value: centreMhz + offset, label: (centreMhz + offset).toFixed(1) }));
  return { domain: [centreMhz - 0.5, centreMhz + 0.5], ticks, label: "Frequency, MHz" };
}

function timeAxisOf({ epochs, outliers }: MeasuredCalibration): Axis {
  const times = [...epochs.flatMap(({ span }) => [span.fromUtc, span.toUtc]), ...outliers.map(({ utc }) => utc)];
  const [first, last] = [Math.min(...times.map(parseUtc)), Math.max(...times.map(parseUtc))];
  const margin = Math.max(2 * MIN_EPOCH_WIDTH * (last - first), MILLISECONDS_PER_DAY);
  const domain = [first - margin, last + margin] as const;
  return { domain, ticks: dateTicks(domain[0], domain[1]), label: "UTC" };
}

/** The starts of years, months or days: the coarsest of which there are two, and no more than fit a panel. */
function dateTicks(fromMs: number, toMs: number): Tick[] {
  const firstDay = Math.ceil(fromMs / MILLISECONDS_PER_DAY);
  const days = Array.from({ length: Math.floor(toMs / MILLISECONDS_PER_DAY) - firstDay + 1 }, (_, day) => {
    const value = (firstDay + day) * MILLISECONDS_PER_DAY;
    return { value, label: new Date(value).toISOString().split("T")[0] };
  });
  const startsOf = (ending: string): Tick[] =>
    days
      .filter(({ label }) => label.endsWith(ending))
      .map(({ value, label }) => ({ value, label: label.slice(0, -ending.length) }));
  const [years, months] = [startsOf("-01-01"), startsOf("-01")];
  const [ticks, most] = years.length > 1 ? [years, 4] : months.length > 1 ? [months, 3] : [days, 2];
  const step = Math.ceil(ticks.length / most);
  return ticks.filter((_, at) => at % step === (step - 1) >> 1);
}

function endsOf({ span }: MeasuredEpoch, { domain }: Axis): number[] {
  const [from, to] = [span.fromUtc, span.toUtc].map(parseUtc);
  const short = Math.max(0, MIN_EPOCH_WIDTH * (domain[1] - domain[0]) - (to - from));
  return [from - short / 2, to + short / 2];
}

function frequenciesMhz({ bands }: MeasuredEpoch, band: number): number[] {
  return OFFSETS_MHZ.map((offsetMhz) => BAND_CENTRES_HZ[band] / HZ_PER_MHZ + bands[band].sense * offsetMhz);
}

function edgeOf({ values, sigmas }: Curve, side: 1 | -1): number[] {
  return values.map((value, at) => value + side * SHADED_SIGMAS * sigmas[at]);
}

/** Out to even numbers, so that even a low panel has two ticks. */
function domainOf(curves: readonly (Curve | undefined)[]): Axis["domain"] {
  const edges = curves.flatMap((curve) => (curve ? [edgeOf(curve, -1), edgeOf(curve, 1)] : []));
  const [low, high] = edges.length > 0 ? extent(edges) : [-1, 1];
  return [2 * Math.floor(low / 2), 2 * Math.ceil(high / 2)];
}

function drawCurves(marks: Marks, curves: readonly (Curve | undefined)[]): void {
  for (const [epoch, curve] of curves.entries()) {
    if (!curve) continue;
    const colour = LIGHT_THEME.series[epoch % LIGHT_THEME.series.length];
    marks.band(curve.xs, edgeOf(curve, -1), edgeOf(curve, 1), { colour });
    marks.line(curve.xs, curve.values, { colour });
  }
}
