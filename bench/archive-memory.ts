// Peak memory of `ionofocus correct` for 100 and 1,000 products, and the time and disk that the mission would need.
// Usage: npm run bench:archive [-- OPTIONS OF CORRECT]

import { describeBytes, describeDuration } from "../src/cli/wording.js";
import { grouped } from "../src/core/bytes.js";
import { simulatePass } from "../src/simulate/simulate.js";
import { MACHINE, type Measurement, TYPICAL_PASS_FRAMES, timeCorrect } from "./timed-run.js";

const SHORT_PASS_FRAMES = 200;
/** Enough that starting and compiling, which a mission pays only once, are under a tenth of the time. */
const TYPICAL_PRODUCTS = 400;
const MISSION_FRAMES = 8e6;
const MAX_PEAK_BYTES = 1.5e9;
const MAX_GROWTH = 0.2;

function describeCost({ seconds, cpuSeconds, outputBytes }: Measurement, scale = 1): string {
  const time = `${describeDuration(seconds * scale)} (${describeDuration(cpuSeconds * scale)} of CPU)`;
  return `${time}, ${describeBytes(outputBytes * scale)} written`;
}

async function report(products: number, framesEach: number): Promise<Measurement> {
  const run = await timeCorrect(simulatePass({ frames: framesEach }), products, process.argv.slice(2));
  const work = `${grouped(products)} products of ${framesEach} frames`;
  console.log(`${work}: peak memory ${describeBytes(run.peakBytes)}, ${describeCost(run)}`);
  return run;
}

console.log(`Simulated passes on ${MACHINE}`);
const few = await report(100, SHORT_PASS_FRAMES);
const many = await report(1000, SHORT_PASS_FRAMES);
const typical = await report(TYPICAL_PRODUCTS, TYPICAL_PASS_FRAMES);
const growth = many.peakBytes / few.peakBytes - 1;
const peakBytes = Math.max(few.peakBytes, many.peakBytes, typical.peakBytes);
console.log(`Peak memory: ${describeBytes(peakBytes)} (bar: ${describeBytes(MAX_PEAK_BYTES)})`);
console.log(`Growth from 100 to 1,000 products: ${(100 * growth).toFixed(1)}% (bar: ${100 * MAX_GROWTH}%)`);
console.log(
  `Extrapolated to ${grouped(MISSION_FRAMES)} frames: ${describeCost(typical, MISSION_FRAMES / typical.frames)}`,
);
if (peakBytes > MAX_PEAK_BYTES || growth > MAX_GROWTH) process.exitCode = 1;
