import { type Axis, type Context2D, drawPlot, type Marks, type Rect, ticksEvery } from "../../../src/io/plot/index.js";
import { integratePaths } from "../../../src/kernels/cpu/path-integrals.js";
import { BAND_CENTRES_HZ, BANDWIDTH_HZ } from "../../../src/marsis/instrument.js";
import { type ChapmanLayer, chapmanDensityPerM3 } from "../../../src/physics/chapman.js";
import {
  HZ_PER_MHZ,
  METERS_PER_KM,
  RADIANS_PER_DEGREE,
  SECONDS_PER_MICROSECOND,
} from "../../../src/physics/constants.js";
import { plasmaFrequencyHz } from "../../../src/physics/plasma.js";
import { SEVERE_ABSORPTION_DB } from "../../../src/physics/severity.js";
import { compressedPulse } from "../../../src/studies/model/pulse.js";
import { COLOURS, THEME } from "../../shared/ui/theme.js";
import { type Conditions, layerOf, overheadLayer, pathOf } from "./conditions.js";

export interface Plot {
  title: string;
  /** Colours by their labels. */
  legend: Readonly<Record<string, string>>;
  draw(context: Context2D, area: Rect, conditions: Conditions): void;
}

const TOP_MHZ = 5.8;
const ALTITUDES_KM = Array.from({ length: 241 }, (_, i) => 60 + i);
const FIRST_NULL_DEG = 90;
const PULSE_FLOOR_DB = -60;
/** The pulse's axis ends at the first of these that holds it, so that it seldom moves. */
const PULSE_SPANS_MICROSECONDS = [40, 100, 200, 400, 900];
const PULSE_TAIL_DB = 20;
const ROOM_FOR_NOTE_MHZ = 1;
const FREQUENCY_STEPS = 160;

/** Axes are fixed, so that what moves is the physics. */
export const PLOTS: readonly Plot[] = [
  { title: "The layer", legend: { "this Sun": COLOURS.before, overhead: COLOURS.muted }, draw: drawProfile },
  { title: "The pulse", legend: { "in a vacuum": COLOURS.after, distorted: COLOURS.before }, draw: drawPulse },
  { title: "Absorption", legend: { "severe above": COLOURS.caution }, draw: drawAbsorption },
  { title: "Faraday rotation", legend: { "first null": COLOURS.caution }, draw: drawFaraday },
];

/** Density is shown as its plasma frequency, to stand against the bands. */
function drawProfile(context: Context2D, area: Rect, conditions: Conditions): void {
  const y = { domain: [60, 300] as const, label: "Altitude (km)" };
  const plasmaMhz = (layer: ChapmanLayer): number[] =>
    ALTITUDES_KM.map((km) => plasmaFrequencyHz(chapmanDensityPerM3(layer, km * METERS_PER_KM)) / HZ_PER_MHZ);
  drawAgainstFrequency(context, area, { label: "Plasma frequency (MHz)", y }, (marks) => {
    marks.line(plasmaMhz(overheadLayer(conditions)), ALTITUDES_KM, { colour: COLOURS.muted, width: 1 });
    marks.line(plasmaMhz(layerOf(conditions)), ALTITUDES_KM, { colour: COLOURS.before, width: 2.2 });
  });
}

function drawPulse(context: Context2D, area: Rect, conditions: Conditions): void {
  const centreHz = conditions.pulseMhz * HZ_PER_MHZ;
  const [vacuum, distorted] = [undefined, pathOf(conditions)].map((path) => compressedPulse(centreHz, path));
  const delays = vacuum.delaySeconds.map((seconds) => seconds / SECONDS_PER_MICROSECOND);
  const peakDb = Math.max(...distorted.powerDb);
  const end = delays[distorted.powerDb.findLastIndex((db) => db > Math.max(PULSE_FLOOR_DB, peakDb - PULSE_TAIL_DB))];
  const span = PULSE_SPANS_MICROSECONDS.find((limit) => !(end > limit)) ?? Math.max(...PULSE_SPANS_MICROSECONDS);
  const x = { domain: [-0.07 * span, span] as const, label: "Two-way delay (µs)" };
  const y = { domain: [PULSE_FLOOR_DB, 5] as const, label: "Power (dB)" };
  const floor = delays.map(() => PULSE_FLOOR_DB);
  drawPlot(context, area, { x, y, theme: THEME }, (marks) => {
    for (const [{ powerDb }, colour] of [
      [vacuum, COLOURS.after],
      [distorted, COLOURS.before],
    ] as const) {
      marks.band(delays, floor, powerDb, { colour, opacity: 0.16 });
      marks.line(delays, powerDb, { colour, width: 1.5 });
    }
    if (peakDb < PULSE_FLOOR_DB)
      marks.text("No echo returns", { x: span / 2, y: PULSE_FLOOR_DB / 2 }, { align: "center" });
  });
}

function drawAbsorption(context: Context2D, area: Rect, conditions: Conditions): void {
  const { frequenciesMhz, absorptionDb } = sweepFrequency(conditions);
  const y = { domain: [0.01, 300] as const, log: true, label: "Two-way loss (dB)" };
  drawAgainstFrequency(context, area, { y }, (marks) =>
    drawEffect(marks, frequenciesMhz, absorptionDb, SEVERE_ABSORPTION_DB),
  );
}

function drawFaraday(context: Context2D, area: Rect, conditions: Conditions): void {
  const { frequenciesMhz, rotationDeg } = sweepFrequency(conditions);
  const y = { domain: [0.3, 9000] as const, log: true, label: "Round trip (°)" };
  drawAgainstFrequency(context, area, { y }, (marks) => drawEffect(marks, frequenciesMhz, rotationDeg, FIRST_NULL_DEG));
}

/** Two-way effects from just above the cut-off, where the curves are steepest and the points closest. */
function sweepFrequency(
  conditions: Conditions,
): Record<"frequenciesMhz" | "absorptionDb" | "rotationDeg", Float64Array> {
  const path = pathOf(conditions);
  const cutOffMhz = plasmaFrequencyHz(path.profile.peakDensityPerM3) / HZ_PER_MHZ;
  const frequenciesMhz = Float64Array.from(
    { length: FREQUENCY_STEPS },
    (_, i) => cutOffMhz + (TOP_MHZ - cutOffMhz) * ((i + 1) / FREQUENCY_STEPS) ** 2,
  );
  const oneWay = integratePaths(
    [path],
    frequenciesMhz.map((mhz) => mhz * HZ_PER_MHZ),
  );
  return {
    frequenciesMhz,
    absorptionDb: oneWay.absorptionDb.map((db) => 2 * db),
    rotationDeg: oneWay.faradayRad.map((rad) => (2 * rad) / RADIANS_PER_DEGREE),
  };
}

/** A curve that begins at the cut-off, against the level at which it does harm. */
function drawEffect(marks: Marks, frequenciesMhz: Float64Array, values: Float64Array, harmful: number): void {
  const [cutOffMhz] = frequenciesMhz;
  const y = marks.y.toValue(marks.area.y + marks.area.height - THEME.fontSize);
  const note = (text: string, x: number, colour: string): void =>
    marks.text(text, { x, y }, { align: "center", colour });
  marks.spans("x", [[0, cutOffMhz]], { colour: COLOURS.danger, opacity: 0.13 });
  marks.rules("y", [harmful], { colour: COLOURS.caution });
  marks.line(frequenciesMhz, values, { colour: COLOURS.before, width: 2.2 });
  if (cutOffMhz > ROOM_FOR_NOTE_MHZ) note("cut off", cutOffMhz / 2, COLOURS.danger);
  if (!values.some((value) => value > marks.y.domain[0])) note("negligible", (cutOffMhz + TOP_MHZ) / 2, COLOURS.before);
}

/** A plot with the four bands marked. */
function drawAgainstFrequency(
  context: Context2D,
  area: Rect,
  { label = "Frequency (MHz)", y }: { label?: string; y: Axis },
  drawMarks: (marks: Marks) => void,
): void {
  const domain = [0, TOP_MHZ] as const;
  const x = { domain, label, ticks: ticksEvery(domain, 1) };
  drawPlot(context, area, { x, y, grid: false, theme: THEME }, (marks) => {
    BAND_CENTRES_HZ.forEach((centreHz, band) => {
      const edge = (side: number): number => (centreHz + (side * BANDWIDTH_HZ) / 2) / HZ_PER_MHZ;
      marks.spans("x", [[edge(-1), edge(1)]], { colour: COLOURS.after, opacity: band % 2 ? 0.07 : 0.12 });
      marks.text(`B${band + 1}`, { x: edge(0), y: marks.y.toValue(area.y + THEME.fontSize) }, { align: "center" });
    });
    drawMarks(marks);
  });
}
