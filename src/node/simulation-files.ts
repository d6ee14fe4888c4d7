import { join } from "node:path";
import type { Simulation } from "../simulate/simulate.js";
import { writeFilesAtomically } from "./atomic-write.js";

export type SimulationPaths = Record<keyof Simulation["files"], string>;

/** Writes a simulation's files into a folder, and returns their paths. */
export async function writeSimulation(folder: string, { files }: Simulation): Promise<SimulationPaths> {
  await writeFilesAtomically(
    Object.values(files).map(({ name, bytes }) => ({ path: join(folder, name), content: bytes })),
  );
  return Object.fromEntries(
    Object.entries(files).map(([role, { name }]) => [role, join(folder, name)]),
  ) as SimulationPaths;
}
