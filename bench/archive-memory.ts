// Peak memory of `ionofocus correct` for 100 and 1,000 products, and the time and disk that the mission would need.
// Usage: npm run bench:archive [-- OPTIONS OF CORRECT]
import { spawnSync } from "node:child_process";
import { linkSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { basename, join } from "node:path";
import { grouped } from "../src/archive/named-bytes.js";
import { describeBytes, describeDuration } from "../src/cli/wording.js";
import { type SimulationPaths, writeSimulation } from "../src/node/simulation-files.js";
import { simulatePass } from "../src/simulate/simulate.js";

const SHORT_PASS_FRAMES = 200;
const TYPICAL_PASS_FRAMES = 940;
const MISSION_FRAMES = 8e6;
const MOST_PEAK_BYTES = 1.5e9;
const MOST_GROWTH = 0.2;

/** Loaded into the measured process, whose stdout is otherwise empty. */
const USAGE_PROBE = `
  import { writeSync } from "node:fs";
  import { isMainThread } from "node:worker_threads";
  if (isMainThread) process.on("exit", () => writeSync(1, JSON.stringify(process.resourceUsage())));`;

interface Measurement {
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

async function measure(products: number, framesEach: number): Promise<Measurement> {
  const scratch = mkdtempSync(join(tmpdir(), "ionofocus-bench-"));
  try {
    const [archive, out] = [join(scratch, "archive"), join(scratch, "out")];
    const pass = await writeSimulation(join(scratch, "pass"), simulatePass({ frames: framesEach }));
    linkArchive(archive, pass, products);
    const probe = ["--import", `data:text/javascript,${encodeURIComponent(USAGE_PROBE)}`];
    const call = ["dist/cli.js", "correct", archive, "--out", out, "--dem", pass.dem, ...process.argv.slice(2)];
    const startMs = performance.now();
    const run = spawnSync(process.execPath, [...probe, ...call], { encoding: "utf8" });
    const seconds = (performance.now() - startMs) / 1000;
    if (run.status !== 0) throw new Error(`correct failed:\n${run.stderr}`);
    const { maxRSS, userCPUTime, systemCPUTime }: NodeJS.ResourceUsage = JSON.parse(run.stdout);
    const usage = { seconds, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peakBytes: maxRSS * 1024 };
    return { products, frames: products * framesEach, ...usage, outputBytes: bytesUnder(out) };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function describeCost({ seconds, cpuSeconds, outputBytes }: Measurement, scale = 1): string {
  const time = `${describeDuration(seconds * scale)} (${describeDuration(cpuSeconds * scale)} of CPU)`;
  return `${time}, ${describeBytes(outputBytes * scale)} written`;
}

async function report(products: number, framesEach: number): Promise<Measurement> {
  const run = await measure(products, framesEach);
  const work = `${grouped(products)} products of ${framesEach} frames`;
  console.log(`${work}: peak memory ${describeBytes(run.peakBytes)}, ${describeCost(run)}`);
  return run;
}

console.log(`Simulated passes on ${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`);
const few = await report(100, SHORT_PASS_FRAMES);
const many = await report(1000, SHORT_PASS_FRAMES);
const typical = await report(100, TYPICAL_PASS_FRAMES);
const growth = many.peakBytes / few.peakBytes - 1;
const peakBytes = Math.max(few.peakBytes, many.peakBytes, typical.peakBytes);
console.log(`Peak memory: ${describeBytes(peakBytes)} (bar: ${describeBytes(MOST_PEAK_BYTES)})`);
console.log(`Growth from 100 to 1,000 products: ${(100 * growth).toFixed(1)}% (bar: ${100 * MOST_GROWTH}%)`);
console.log(
  `Extrapolated to ${grouped(MISSION_FRAMES)} frames: ${describeCost(typical, MISSION_FRAMES / typical.frames)}`,
);
if (peakBytes > MOST_PEAK_BYTES || growth > MOST_GROWTH) process.exitCode = 1;
