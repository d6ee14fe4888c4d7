import { quantile } from "../../src/core/statistics.js";
import { calibratePasses, type MeasuredCalibration } from "../../src/correct/calibrate/calibrate.js";
import { correctPass } from "../../src/correct/correct.js";
import type { Backend } from "../../src/kernels/backend.js";
import { type PerChannel, perChannel } from "../../src/marsis/instrument.js";
import { DEFAULT_INSTRUMENT, type InstrumentSettings } from "../../src/marsis/settings.js";
import type { SimulationOptions } from "../../src/simulate/options.js";
import { perfectRadargram } from "../../src/simulate/perfect-radargram.js";
import { type Simulation, simulatePass } from "../../src/simulate/simulate.js";
import { markdownTable } from "../markdown-table.js";
import { type Effort, seedsFrom } from "./cases.js";
import { type FrameOutcome, scoreOf, unflaggedOutcomes } from "./score.js";
import { fixed } from "./tables.js";

// Accuracy on an imperfect instrument, before and after calibration.

/** Keeps these instruments apart from those of the other tables. */
const SEED_OFFSET = 200;
const DAY_TEC_PER_M2 = 2e15;

/** The night pass comes first. Together they use all four bands, and link each to the next. */
const MISSION: readonly SimulationOptions[] = [
  { solarZenithAngleDeg: [128, 112], roughness: 0.4, snrDb: 36 },
  { solarZenithAngleDeg: [88, 104] },
  { solarZenithAngleDeg: [90, 74], profile: "non-chapman" },
  { solarZenithAngleDeg: [76, 62], roughness: 0.15 },
  { solarZenithAngleDeg: [66, 80], roughness: 0.6, fineReliefMeters: 100 },
  { solarZenithAngleDeg: [68, 56], patchiness: 2, snrDb: 44 },
];

export function simulateMission(instrumentSeed: number, frames: number): Simulation[] {
  return MISSION.map((options, pass) =>
    simulatePass({
      scenario: "day",
      frames,
      instrumentSeed,
      seed: 10 * instrumentSeed + pass,
      orbit: 90_000 + pass,
      ...options,
    }),
  );
}

export function calibrationOf(simulations: readonly Simulation[], backend: Backend): Promise<MeasuredCalibration> {
  const passes = simulations.map(({ pass }) => pass);
  return calibratePasses(passes, backend, { dem: simulations[0].dem });
}

export async function imperfectInstrumentTable(backend: Backend, effort: Effort): Promise<string> {
  const rows: string[][] = [];
  for (const seed of seedsFrom(effort.firstSeed + SEED_OFFSET, effort.instruments)) {
    const mission = simulateMission(seed, effort.missionFrames);
    const perfect = mission.map((simulation) => perChannel((channel) => perfectRadargram(simulation, channel)));
    const calibrations: [string, InstrumentSettings][] = [
      ["none", DEFAULT_INSTRUMENT],
      ["the night pass", (await calibrationOf(mission.slice(0, 1), backend)).epochs[0].bands],
      ["all six passes", (await calibrationOf(mission, backend)).epochs[0].bands],
    ];
    for (const [label, instrument] of calibrations) {
      for (const withDem of [true, false]) {
        rows.push([
          String(seed),
          label,
          withDem ? "yes" : "no",
          ...(await figuresOf(mission, perfect, backend, instrument, withDem)),
        ]);
      }
    }
  }
  const header = [
    "Seed",
    "Calibrated on",
    "DEM",
    "Unflagged",
    "Day error",
    "95% of it",
    "Day sigma",
    "In 2 sigma",
    "Gross",
    "Focus, dB",
  ];
  const note =
    "`full`. The day side's error is given at the median and the 95th percentile, and its sigma at the median, over frames with a TEC " +
    "above 2e15 m^-2. The share within twice the sigma is that of the worst pass.";
  return ["### An imperfect instrument", "", note, "", markdownTable(header, rows, 3)].join("\n");
}

async function figuresOf(
  mission: readonly Simulation[],
  perfect: readonly PerChannel<Float32Array>[],
  backend: Backend,
  instrument: InstrumentSettings,
  withDem: boolean,
): Promise<string[]> {
  const byPass: FrameOutcome[][] = [];
  for (const [index, simulation] of mission.entries()) {
    const corrected = await correctPass(simulation.pass, backend, {
      instrument,
      fieldModel: simulation.fieldModel,
      dem: withDem ? simulation.dem : undefined,
    });
    byPass.push(unflaggedOutcomes(corrected, simulation.truth, perfect[index]));
  }
  const { frameCount } = mission[0].pass;
  const whole = scoreOf(byPass.flat(), mission.length * frameCount);
  const day = byPass.flat().filter(({ tecPerM2 }) => tecPerM2 > DAY_TEC_PER_M2);
  const percent = (value: (frame: FrameOutcome) => number, rank: number): string =>
    `${fixed(
      quantile(
        day.map((frame) => (100 * value(frame)) / frame.tecPerM2),
        rank,
      ),
      1,
    )}%`;
  const covered = byPass
    .filter(({ length }) => length > 0)
    .map((frames) => scoreOf(frames, frameCount).withinTwoSigmaPercent);
  return [
    `${fixed(whole.unflaggedPercent, 0)}%`,
    percent(({ errorPerM2 }) => Math.abs(errorPerM2), 0.5),
    percent(({ errorPerM2 }) => Math.abs(errorPerM2), 0.95),
    percent(({ sigmaPerM2 }) => sigmaPerM2, 0.5),
    `${fixed(Math.min(...covered), 0)}%`,
    String(whole.grossErrors),
    fixed(whole.focusLossDb, 2),
  ];
}
