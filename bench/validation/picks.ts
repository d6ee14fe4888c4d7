import { median } from "../../src/core/statistics.js";
import { correctPass } from "../../src/correct/correct.js";
import type { Result } from "../../src/correct/result.js";
import type { Picks } from "../../src/io/picks/picks.js";
import type { Backend } from "../../src/kernels/backend.js";
import { IDEAL_INSTRUMENT } from "../../src/marsis/settings.js";
import { SECONDS_PER_MICROSECOND } from "../../src/physics/constants.js";
import type { SimulationOptions } from "../../src/simulate/options.js";
import { type Simulation, simulatePass } from "../../src/simulate/simulate.js";
import { pickReflectors } from "../../src/studies/pick/pick.js";

const DEEP = { buriedDepthMeters: 1500 };
const BARE = { buriedDepthMeters: 0 };

/** Away from the ice cap, so that each pass has one reflector or none. */
export const PICK_CASES = {
  "a reflector 12 dB below the surface": { scenario: "day", ...DEEP },
  "4 dB above the surface": { scenario: "day", ...DEEP, buriedReflectorDb: 4 },
  "25 dB below, at night": { scenario: "night", ...DEEP, buriedReflectorDb: -25 },
  "only 700 m down": { scenario: "day" },
  "under strong fading": { scenario: "crustal", ...DEEP },
  "under rough ground, with gaps": { scenario: "rough", ...DEEP, buriedReflectorDb: -6 },
  "under a dust storm": { scenario: "dust", ...DEEP },
  "nothing: a mirror at 60 dB": { scenario: "night", ...BARE, snrDb: 60, roughness: 0.02 },
  "nothing: an uncalibrated instrument": { scenario: "night", ...BARE, snrDb: 55, roughness: 0.05, instrumentSeed: 3 },
  "nothing: strong fading": { scenario: "crustal", ...BARE, snrDb: 50, roughness: 0.05 },
  "nothing: a field that no model has": { scenario: "day", ...BARE, snrDb: 50, roughness: 0.05, fieldNanotesla: 900 },
  "nothing: rough ground": { scenario: "rough", ...BARE, snrDb: 50 },
  "nothing: a band cut off": { scenario: "cutoff", ...BARE },
} as const satisfies Record<string, SimulationOptions>;

/** Shares are of 1. Where nothing is buried, all but `false` are NaN. */
export interface PickScore {
  /** Of the good frames, those with a pick within half a range cell of the reflector. */
  found: number;
  /** Of all frames, those with a pick that is not clutter and lies on no reflector. */
  false: number;
  /** Medians. The first keeps its sign. */
  ratioBiasDb: number;
  ratioErrorDb: number;
  delayErrorUs: number;
  ratioInTwoSigma: number;
  delayInTwoSigma: number;
}

const FOUND_WITHIN_US = 0.7;
const FALSE_BEYOND_US = 2;

export async function pickedPass(
  options: SimulationOptions,
  backend: Backend,
): Promise<{ result: Result; picks: Picks; score: PickScore }> {
  const simulation = simulatePass(options);
  const { pass, dem, fieldModel } = simulation;
  const instrument = options.instrumentSeed === undefined ? IDEAL_INSTRUMENT : undefined;
  const result = await correctPass(pass, backend, { dem, fieldModel, instrument, keepClutter: true });
  const picks = pickReflectors(result);
  return { result, picks, score: scorePicks(picks, result, simulation) };
}

function scorePicks(picks: Picks, { ionosphere: { flag } }: Result, { truth, settings }: Simulation): PickScore {
  const rows = [...picks.frame.keys()].filter((row) => picks.clutter[row] !== 1);
  const missUs = (row: number): number =>
    Math.abs(picks.delay_us[row] - truth.buriedDelaySeconds[picks.frame[row]] / SECONDS_PER_MICROSECOND);
  const errorDb = (row: number): number => picks.power_ratio_db[row] - settings.buriedReflectorDb;
  const hits = rows.filter((row) => missUs(row) < FOUND_WITHIN_US && flag[picks.frame[row]] === 0);
  const buried = flag.filter((bits, frame) => bits === 0 && truth.buriedDelaySeconds[frame] > 0).length;
  const framesOf = (some: number[]): number => new Set(some.map((row) => picks.frame[row])).size;
  const shareOfHits = (meets: (row: number) => boolean): number => hits.filter(meets).length / hits.length;
  return {
    found: framesOf(hits) / buried,
    false: framesOf(rows.filter((row) => !(missUs(row) < FALSE_BEYOND_US))) / flag.length,
    ratioBiasDb: median(hits.map(errorDb)),
    ratioErrorDb: median(hits.map((row) => Math.abs(errorDb(row)))),
    delayErrorUs: median(hits.map(missUs)),
    ratioInTwoSigma: shareOfHits((row) => Math.abs(errorDb(row)) <= 2 * picks.power_ratio_sigma_db[row]),
    delayInTwoSigma: shareOfHits((row) => missUs(row) <= 2 * picks.delay_sigma_us[row]),
  };
}
