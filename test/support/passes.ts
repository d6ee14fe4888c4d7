import { type SimulationPaths, writeSimulation } from "../../src/node/simulation-files.js";
import type { SimulationOptions } from "../../src/simulate/options.js";
import { type Simulation, simulatePass } from "../../src/simulate/simulate.js";

/**
 * A short simulated pass: 60 frames under a low Sun, unless told otherwise. A scenario keeps its whole range of solar
 * zenith angles however few the frames, so set `solarZenithAngleDeg` too where the TEC should change at its real pace.
 */
export function simulated(options: SimulationOptions = {}): Simulation {
  const lowSun: SimulationOptions = options.scenario ? {} : { scenario: "day", solarZenithAngleDeg: [80, 76] };
  return simulatePass({ frames: 60, ...lowSun, ...options });
}

/** Writes `simulated(options)` into a folder. Give each product of one folder its own `orbit`. */
export async function writeSimulated(
  folder: string,
  options: SimulationOptions = {},
): Promise<Simulation & { paths: SimulationPaths }> {
  const simulation = simulated(options);
  return { ...simulation, paths: await writeSimulation(folder, simulation) };
}
