import { correctPass } from "../../src/correct/correct.js";
import type { Method } from "../../src/correct/result.js";
import type { Backend } from "../../src/kernels/backend.js";
import { perChannel } from "../../src/marsis/instrument.js";
import { IDEAL_INSTRUMENT } from "../../src/marsis/settings.js";
import { perfectRadargram } from "../../src/simulate/perfect-radargram.js";
import { simulatePass } from "../../src/simulate/simulate.js";
import type { Case, Sweep } from "./cases.js";
import { type FrameOutcome, type Score, scoreOf, unflaggedOutcomes } from "./score.js";

export const CONTENDERS: readonly { label: string; method: Method; withDem: boolean }[] = [
  { label: "full", method: "full", withDem: true },
  { label: "full, no DEM", method: "full", withDem: false },
  { label: "series", method: "series", withDem: true },
  { label: "contrast", method: "contrast", withDem: true },
];

export interface ScoredSweep extends Sweep {
  /** For each case, for each contender. */
  scores: Score[][];
}

export async function scoreSweep(sweep: Sweep, backend: Backend): Promise<ScoredSweep> {
  const scores: Score[][] = [];
  for (const testCase of sweep.cases) scores.push(await scoreCase(testCase, backend));
  return { ...sweep, scores };
}

async function scoreCase({ passes }: Case, backend: Backend): Promise<Score[]> {
  const outcomes = CONTENDERS.map((): FrameOutcome[] => []);
  let frames = 0;
  for (const options of passes) {
    const simulation = simulatePass(options);
    const perfect = perChannel((channel) => perfectRadargram(simulation, channel));
    frames += simulation.pass.frameCount;
    for (const [index, { method, withDem }] of CONTENDERS.entries()) {
      const corrected = await correctPass(simulation.pass, backend, {
        method,
        instrument: IDEAL_INSTRUMENT,
        fieldModel: simulation.fieldModel,
        dem: withDem ? simulation.dem : undefined,
      });
      outcomes[index].push(...unflaggedOutcomes(corrected, simulation.truth, perfect));
    }
  }
  return outcomes.map((ofContender) => scoreOf(ofContender, frames));
}
