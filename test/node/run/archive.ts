import { createHash } from "node:crypto";
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type PlanRequest, planRun } from "../../../src/node/run/plan.js";
import { type RunOptions, runPlan } from "../../../src/node/run/run.js";
import type { Tally } from "../../../src/node/run/tally.js";
import { writeSimulated } from "../../support/passes.js";
import { scratchFolder } from "../../support/scratch.js";

export interface Archive {
  root: string;
  dem: string;
  /** Each product's subfolder and stem, in order. */
  keys: string[];
}

/** Short simulated passes of unlike lengths, in two folders. */
export async function simulateArchive(products: number): Promise<Archive> {
  const archive: Archive = { root: scratchFolder(), dem: "", keys: [] };
  for (let i = 0; i < products; i++) {
    const subfolder = i < products / 2 ? "early orbits" : "été";
    const options = { orbit: 90_001 + i, seed: i, frames: 10 + 3 * i };
    const { pass, paths } = await writeSimulated(join(archive.root, subfolder), options);
    archive.keys.push(`${subfolder}/${pass.stem}`);
    archive.dem = paths.dem;
  }
  return archive;
}

export function copyOf(folder: string): string {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

export function filesUnder(folder: string, pattern: RegExp): string[] {
  const names = existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: "utf8" }) : [];
  return names.filter((name) => pattern.test(name)).sort();
}

/** The hash of each csv and img file, by its path in the folder. */
export function resultsIn(out: string): Record<string, string> {
  const hash = (name: string): string =>
    createHash("sha256")
      .update(readFileSync(join(out, name)))
      .digest("hex");
  return Object.fromEntries(filesUnder(out, /\.(csv|img)$/).map((name) => [name, hash(name)]));
}

/** Runs `correct` inside this process, on one thread. */
export async function correctHere(
  request: Pick<PlanRequest, "paths" | "out"> & Partial<PlanRequest>,
  options: Partial<RunOptions> = {},
  listeners: Partial<RunOptions["observer"]> = {},
): Promise<{ tally: Tally; notes: string[] }> {
  const plan = await planRun({ formats: ["csv", "img"], method: "full", compensateAbsorption: false, ...request });
  const notes: string[] = [];
  const ignore = (): void => {};
  const onNote = (note: string): void => void notes.push(note);
  const observer = { onStart: ignore, onProgress: ignore, onEnd: ignore, onFailure: ignore, onNote, ...listeners };
  return { tally: await runPlan(plan, { backend: "cpu", jobs: 1, force: false, observer, ...options }), notes };
}
