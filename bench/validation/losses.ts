// Absorption, Faraday fading and reflectivity on a survey of simulated passes, with and without a calibration.
import { correctPass } from "../../src/correct/correct.js";
import type { Backend } from "../../src/kernels/backend.js";
import { type PerChannel, perChannel } from "../../src/marsis/instrument.js";
import { IDEAL_INSTRUMENT } from "../../src/marsis/settings.js";
import { HZ_PER_MHZ } from "../../src/physics/constants.js";
import type { SimulationOptions } from "../../src/simulate/options.js";
import { perfectRadargram } from "../../src/simulate/perfect-radargram.js";
import { simulatePass } from "../../src/simulate/simulate.js";
import { markdownTable } from "../markdown-table.js";
import { type Effort, seedsFrom } from "./cases.js";
import { calibrationOf } from "./imperfect.js";
import {
  CLEAR_DB,
  LARGE_ANGLE_DEG,
  LOSS_DB,
  type LossOutcomes,
  lessReflectivityScale,
  lossOutcomes,
  type Miss,
  missScore,
  NULL_REACH_HZ,
  percentTrue,
  WHOLE_CORRELATION,
} from "./loss-score.js";
import { fixed } from "./tables.js";

/** Keeps these instruments apart from those of the other tables. */
const SEED_OFFSET = 400;

const SURVEY: Readonly<Record<string, SimulationOptions>> = {
  night: { solarZenithAngleDeg: [126, 112], roughness: 0.4 },
  dusk: { solarZenithAngleDeg: [90, 104] },
  dawn: { solarZenithAngleDeg: [90, 76], profile: "non-chapman" },
  day: { solarZenithAngleDeg: [70, 56], roughness: 0.5 },
  "crustal, low Sun": { scenario: "crustal", solarZenithAngleDeg: [92, 78], longitudeDeg: 160 },
  "crustal, high Sun": { scenario: "crustal", solarZenithAngleDeg: [76, 62] },
  dust: { scenario: "dust", solarZenithAngleDeg: [72, 58] },
  particles: { scenario: "particles" },
};

const CONDITIONS = [
  { label: "Calibrated", isIdeal: false, isCalibrated: true, hasFieldModel: true },
  { label: "Calibrated, no field model", isIdeal: false, isCalibrated: true, hasFieldModel: false },
  { label: "Not calibrated", isIdeal: false, isCalibrated: false, hasFieldModel: true },
  { label: "Not calibrated, no field model", isIdeal: false, isCalibrated: false, hasFieldModel: false },
  { label: "An ideal instrument", isIdeal: true, isCalibrated: true, hasFieldModel: true },
] as const;

interface LossTable {
  title: string;
  note: string;
  header: string[];
  cells(passes: readonly LossOutcomes[]): string[];
}

const MISS_HEADER = ["Given", "Median error", "90% of it", "Median sigma", "In 2 sigma"];
const TABLES: readonly LossTable[] = [
  {
    title: "Loss",
    note: `Absorption plus fading, in dB, for each echo to which a perfect correction gives ${CLEAR_DB} dB.`,
    header: MISS_HEADER,
    cells: (passes) => missCells(passes.flatMap(({ lossDb }) => lossDb)),
  },
  {
    title: "Faraday angle and split surfaces",
    note:
      `The angle's error is in percent, where the angle exceeds ${LARGE_ANGLE_DEG} degrees. An echo is faded where a null lies ` +
      `within ${NULL_REACH_HZ / HZ_PER_MHZ} MHz of its band's centre. It is split where its amplitudes correlate by less than ` +
      `${WHOLE_CORRELATION} with those of the same ground under no ionosphere.`,
    header: ["Given", "Median error", "90% of it", "Faded, split", "Others, split"],
    cells: (passes) => [
      ...missCells(passes.flatMap(({ anglePercent }) => anglePercent)).slice(0, 3),
      ...shareCells(passes, ["fadedIsSplit", "unfadedIsSplit"]),
    ],
  },
  {
    title: "Measured field",
    note: `Its size, in percent of the true one, in frames where an angle exceeds ${LARGE_ANGLE_DEG} degrees.`,
    header: MISS_HEADER,
    cells: (passes) => missCells(passes.flatMap(({ fieldPercent }) => fieldPercent)),
  },
  {
    title: "Reflectivity",
    note: `In dB, less one constant for each instrument, in frames where both echoes have ${CLEAR_DB} dB.`,
    header: MISS_HEADER,
    cells: (passes) => missCells(passes.flatMap(({ reflectivityDb }) => reflectivityDb)),
  },
  {
    title: "Severe losses",
    note:
      `The share of frames that \`severe\` marks, where an echo lost over ${LOSS_DB.heavy} dB and where neither lost ` +
      `${LOSS_DB.light} dB; and the share of frames with no echo that it marks as a blackout.`,
    header: ["Heavy, marked", "Light, marked", "Blackout, marked"],
    cells: (passes) => shareCells(passes, ["heavyIsMarked", "lightIsMarked", "blackoutIsMarked"]),
  },
];

/** Each table has a row for every condition, and for every pass under the first. */
export async function lossTables(backend: Backend, effort: Effort): Promise<string> {
  const surveys: LossOutcomes[][][] = [];
  for (const seed of seedsFrom(effort.firstSeed + SEED_OFFSET, effort.instruments)) {
    surveys.push(await scoreSurvey(backend, seed, effort.missionFrames));
  }
  const [calibrated, ...others] = CONDITIONS.map(({ label }, condition) => ({
    names: [label, "all"],
    passes: surveys.flatMap((survey) => survey[condition]),
  }));
  const byPass = Object.keys(SURVEY).map((name, pass) => ({
    names: ["", name],
    passes: surveys.map(([survey]) => survey[pass]),
  }));
  return TABLES.map(({ title, note, header, cells }) => {
    const rows = [calibrated, ...byPass, ...others]
      .filter(({ names, passes }) => names[0] || cells(passes).some((cell) => cell !== "-"))
      .map(({ names, passes }) => [...names, ...cells(passes)]);
    return [`### ${title}`, note, markdownTable(["Condition", "Passes", ...header], rows, 2)].join("\n\n");
  }).join("\n\n");
}

/** For each condition, for each pass. */
async function scoreSurvey(backend: Backend, instrumentSeed: number, frames: number): Promise<LossOutcomes[][]> {
  const passes = Object.values(SURVEY).map(
    (options, pass): SimulationOptions => ({
      scenario: "day",
      frames,
      permittivity: [3, 9],
      snrDb: 44,
      seed: 10 * instrumentSeed + pass,
      orbit: 90_000 + pass,
      ...options,
    }),
  );
  const grounds = passes.map(groundRadargram);
  const ideal = passes.map((options) => simulatePass(options));
  const imperfect = passes.map((options) => simulatePass({ ...options, instrumentSeed }));
  const [{ bands }] = (await calibrationOf(imperfect, backend)).epochs;
  const survey: LossOutcomes[][] = [];
  for (const { isIdeal, isCalibrated, hasFieldModel } of CONDITIONS) {
    const instrument = isIdeal ? IDEAL_INSTRUMENT : isCalibrated ? bands : undefined;
    const outcomes: LossOutcomes[] = [];
    for (const [index, simulation] of (isIdeal ? ideal : imperfect).entries()) {
      const { pass, dem } = simulation;
      const fieldModel = hasFieldModel ? simulation.fieldModel : undefined;
      const corrected = await correctPass(pass, backend, { dem, instrument, fieldModel });
      outcomes.push(lossOutcomes(corrected, simulation, grounds[index]));
    }
    survey.push(lessReflectivityScale(outcomes));
  }
  return survey;
}

/** The same scatterers, through no ionosphere and with hardly any noise. */
export function groundRadargram(options: SimulationOptions): PerChannel<Float32Array> {
  const bare = simulatePass({ ...options, peakDensityPerM3: 0, nightTecPerM2: 0, particleEvents: [], snrDb: 60 });
  return perChannel((channel) => perfectRadargram(bare, channel));
}

function missCells(misses: readonly Miss[]): string[] {
  const { givenPercent, medianError, highError, medianSigma, withinTwoSigmaPercent } = missScore(misses);
  const sizes = [medianError, highError, medianSigma].map((size) => fixed(size, 2));
  return [percent(givenPercent), ...sizes, percent(withinTwoSigmaPercent)];
}

function shareCells(
  passes: readonly LossOutcomes[],
  questions: readonly (keyof LossOutcomes & `${string}Is${string}`)[],
): string[] {
  return questions.map((question) => percent(percentTrue(passes.flatMap((pass) => pass[question]))));
}

function percent(value: number): string {
  return Number.isNaN(value) ? "-" : `${fixed(value, 0)}%`;
}
