import { scoreOf, unflaggedOutcomes } from "../../bench/validation/score.js";
import { quantile } from "../../src/core/statistics.js";
import { correctPass } from "../../src/correct/correct.js";
import { perChannel } from "../../src/marsis/instrument.js";
import { IDEAL_INSTRUMENT } from "../../src/marsis/settings.js";
import { perfectRadargram } from "../../src/simulate/perfect-radargram.js";
import { simulatePass } from "../../src/simulate/simulate.js";

/** Simulating takes longer than correcting, and several tests share a pass. */
const simulations = new Map();

/** The same simulation for the same options. Copy its pass before changing it. */
export function simulationOf(options) {
  const key = JSON.stringify(options);
  if (!simulations.has(key)) simulations.set(key, simulatePass({ seed: 11, ...options }));
  return simulations.get(key);
}

/** Simulates a pass, corrects it, and compares its unflagged frames with the truth. */
export async function outcomeOf(backend, simulationOptions, options = {}) {
  const simulation = simulationOf(simulationOptions);
  const { pass, dem, truth } = simulation;
  const corrected = await correctPass(pass, backend, { dem, instrument: IDEAL_INSTRUMENT, ...options });
  const { flag, surfaceHeightMeters } = corrected.ionosphere;
  const frames = unflaggedOutcomes(corrected, truth);
  const heightErrors = surfaceHeightMeters
    .map((meters, frame) => Math.abs(meters - truth.surfaceHeightMeters[frame]))
    .filter((_, frame) => flag[frame] === 0);
  return {
    ...corrected,
    ...scoreOf(frames, pass.frameCount),
    // The perfect radargram costs as much as the correction, and few tests need it.
    get focusLossDb() {
      const perfect = perChannel((channel) => perfectRadargram(simulation, channel));
      return scoreOf(unflaggedOutcomes(corrected, truth, perfect), pass.frameCount).focusLossDb;
    },
    truth,
    heightErrorMeters: quantile(heightErrors, 0.95),
    /** The share of unflagged frames within `share` of the true TEC, plus `floor`. */
    within: (share, floor) =>
      frames.filter(({ errorPerM2, tecPerM2 }) => Math.abs(errorPerM2) <= share * tecPerM2 + floor).length /
      frames.length,
  };
}
