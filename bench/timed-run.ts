import { spawnSync } from "node:child_process";
import { linkSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { basename, join } from "node:path";
import { type SimulationPaths, writeSimulation } from "../src/node/simulation-files.js";
import type { Simulation } from "../src/simulate/simulate.js";

export const TYPICAL_PASS_FRAMES = 940;
export const MACHINE: string = `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`;

/**
 * Loaded into the measured process, and writes last to its stdout. Only Linux tells one thread's time. Its maxRSS starts
 * at the parent's memory, so there the peak is VmHWM.
 */
const USAGE_PROBE = `
  import { existsSync, readFileSync, writeSync } from "node:fs";
  import { isMainThread } from "node:worker_threads";
  const THREAD = "/proc/thread-self/schedstat";
  const STATUS = "/proc/self/status";
  if (isMainThread) process.on("exit", () => {
    const mainThreadNs = existsSync(THREAD) ? Number.parseInt(readFileSync(THREAD, "utf8")) : undefined;
    const usage = process.resourceUsage();
    if (existsSync(STATUS)) usage.maxRSS = Number.parseInt(readFileSync(STATUS, "utf8").split("VmHWM:")[1]);
    writeSync(1, JSON.stringify({ ...usage, mainThreadNs }));
  });`;

export interface Measurement {
  products: number;
  frames: number;
  seconds: number;
  cpuSeconds: number;
  /** Of CPU time: the part that more workers cannot share. NaN where it is unknown. */
  mainThreadSeconds: number;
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

/** Runs the built command line, from start to exit. */
export function timeCommand(call: readonly string[]): Omit<Measurement, "products" | "frames" | "outputBytes"> {
  const probe = ["--import", `data:text/javascript,${encodeURIComponent(USAGE_PROBE)}`];
  const startMs = performance.now();
  const run = spawnSync(process.execPath, [...probe, "dist/cli.js", ...call], { encoding: "utf8" });
  const seconds = (performance.now() - startMs) / 1000;
  if (run.status !== 0) throw new Error(`${call[0]} failed:\n${run.stderr}`);
  const probed: NodeJS.ResourceUsage & { mainThreadNs?: number } = JSON.parse(
    run.stdout.slice(run.stdout.lastIndexOf("{")),
  );
  return {
    seconds,
    cpuSeconds: (probed.userCPUTime + probed.systemCPUTime) / 1e6,
    mainThreadSeconds: (probed.mainThreadNs ?? Number.NaN) / 1e9,
    peakBytes: probed.maxRSS * 1024,
  };
}

/** Runs the built `correct` on copies of a pass, from start to exit. */
export function timeCorrect(
  simulation: Simulation,
  products: number,
  options: readonly string[],
): Promise<Measurement> {
  return timeOnCopies(simulation, products, (archive, out, fieldModel) => [
    "correct",
    archive,
    "--out",
    out,
    "--field-model",
    fieldModel,
    ...options,
  ]);
}

/** `call` is given the folder of copies, one to write in, and the field model. The pass's DEM is added to it. */
export async function timeOnCopies(
  simulation: Simulation,
  products: number,
  call: (archive: string, out: string, fieldModel: string) => string[],
): Promise<Measurement> {
  const scratch = mkdtempSync(join(tmpdir(), "ionofocus-bench-"));
  try {
    const [archive, out] = [join(scratch, "archive"), join(scratch, "out")];
    const pass = await writeSimulation(join(scratch, "pass"), simulation);
    linkArchive(archive, pass, products);
    const usage = timeCommand([...call(archive, out, pass.fieldModel), "--dem", pass.dem]);
    return { products, frames: products * simulation.pass.frameCount, ...usage, outputBytes: bytesUnder(out) };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
