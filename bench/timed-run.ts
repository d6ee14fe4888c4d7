import { spawnSync } from "node:child_process";
import { linkSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { basename, join } from "node:path";
import { type SimulationPaths, writeSimulation } from "../src/node/simulation-files.js";
import type { Simulation } from "../src/simulate/simulate.js";

export const TYPICAL_PASS_FRAMES = 940;
export const MACHINE: string = `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`;

/** Loaded into the measured process, whose stdout is otherwise empty. */
const USAGE_PROBE = `
  import { writeSync } from "node:fs";
  import { isMainThread } from "node:worker_threads";
  if (isMainThread) process.on("exit", () => writeSync(1, JSON.stringify(process.resourceUsage())));`;

export interface Measurement {
  products: number;
  frames: number;
  seconds: number;
  cpuSeconds: number;
  peakBytes: number;
  outputBytes: number;
}

/** Each product is a hard link to one simulated pass, so the input takes no room. */
function linkArchive(folder: string, { label, science, geometry }: SimulationPaths, products: number): void {
  for (let i = 0; i < products; i++) {
    mkdirSync(join(folder, String(i)), { recursive: true });
    for (const path of [label, science, geometry]) linkSync(path, join(folder, String(i), basename(path)));
  }
}

function bytesUnder(folder: string): number {
  const sizes = readdirSync(folder, { recursive: true }).map((name) => statSync(join(folder, String(name))));
  return sizes.reduce((sum, status) => sum + (status.isFile() ? status.size : 0), 0);
}

/** Runs the built `correct` on copies of a pass, from start to exit. */
export async function timeCorrect(
  simulation: Simulation,
  products: number,
  options: readonly string[],
): Promise<Measurement> {
  const scratch = mkdtempSync(join(tmpdir(), "ionofocus-bench-"));
  try {
    const [archive, out] = [join(scratch, "archive"), join(scratch, "out")];
    const pass = await writeSimulation(join(scratch, "pass"), simulation);
    linkArchive(archive, pass, products);
    const probe = ["--import", `data:text/javascript,${encodeURIComponent(USAGE_PROBE)}`];
    const call = ["dist/cli.js", "correct", archive, "--out", out, "--dem", pass.dem, ...options];
    const startMs = performance.now();
    const run = spawnSync(process.execPath, [...probe, ...call], { encoding: "utf8" });
    const seconds = (performance.now() - startMs) / 1000;
    if (run.status !== 0) throw new Error(`correct failed:\n${run.stderr}`);
    const { maxRSS, userCPUTime, systemCPUTime }: NodeJS.ResourceUsage = JSON.parse(run.stdout);
    const usage = { seconds, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peakBytes: maxRSS * 1024 };
    return { products, frames: products * simulation.pass.frameCount, ...usage, outputBytes: bytesUnder(out) };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
