import { correctPass, correctPasses } from "../../src/correct/correct.js";
import { scoreSeriesGrid, searchSeriesGrid } from "../../src/correct/grid-search.js";
import { METHODS } from "../../src/correct/result.js";
import type { Backend, KernelMeter, KernelName } from "../../src/kernels/backend.js";
import { openBackend } from "../../src/node/backend.js";
import type { Simulation } from "../../src/simulate/simulate.js";
import { secondsOf } from "../seconds-of.js";
import { FLOPS_PER_ITEM } from "./flops.js";
import { counting } from "./round-trips.js";
import { figure, printTable } from "./table.js";

export interface Subject {
  kind: Backend["kind"];
  peakFlopsPerSecond?: number;
}

/** The passes of one timed run: about one full batch of a GPU. */
const COPIES = 4;
const WARM_UPS = 2;
/** A box around a day-side ionosphere, in SI units. */
const steps = (first: number, step: number): number[] => Array.from({ length: 20 }, (_, at) => first + at * step);
const GRID = { a1: steps(8e9, 2e8), a2: steps(4e21, 6e20), a3: steps(0, 1.5e33) };
const MICRO = 1e6;
const GIGA = 1e9;

/** Times one back end in memory, with no files: each kernel, each method, and the a1, a2, a3 grid. */
export async function benchmarkBackend(subject: Subject, long: Simulation, short: Simulation): Promise<void> {
  const totals = new Map<KernelName, { items: number; seconds: number }>();
  const meter: KernelMeter = (kernel, items, seconds) => {
    const total = totals.get(kernel) ?? { items: 0, seconds: 0 };
    totals.set(kernel, { items: total.items + items, seconds: total.seconds + seconds });
  };
  const openingStart = performance.now();
  const backend = await openBackend(subject.kind, { meter });
  const openingSeconds = (performance.now() - openingStart) / 1000;
  const passes = Array.from({ length: COPIES }, () => long.pass);
  const frames = COPIES * long.pass.frameCount;
  const traffic = { batches: 0, roundTrips: 0 };
  const run = (): Promise<unknown> =>
    correctPasses(passes, counting(backend, traffic), { dem: long.dem, fieldModel: long.fieldModel });
  for (let warmUp = 0; warmUp < WARM_UPS; warmUp++) await run();
  totals.clear();
  const seconds = await secondsOf(run);

  const kernelSeconds = [...totals.values()].reduce((sum, total) => sum + total.seconds, 0);
  const timing = (spent: number): number[] => [(100 * spent) / seconds, (MICRO * spent) / frames, frames / spent];
  const ofPeak = (flops: number): number => (100 * flops) / (subject.peakFlopsPerSecond ?? Number.NaN);
  const rows: (string | number)[][] = [...totals].map(([kernel, total]) => {
    const itemsPerSecond = total.items / total.seconds;
    const flops = itemsPerSecond * FLOPS_PER_ITEM[kernel];
    return [kernel, ...timing(total.seconds), total.items / frames, itemsPerSecond, flops / GIGA, ofPeak(flops)];
  });
  if (totals.size > 0) rows.push(["host and transfers", ...timing(seconds - kernelSeconds)]);
  const peak = subject.peakFlopsPerSecond && `, multiply-add peak ${figure(subject.peakFlopsPerSecond / GIGA)} GFLOP/s`;
  const untimed = totals.size === 0 ? ", no timestamp queries" : "";
  printTable(
    `${backend.description}${peak ? `${peak}, opened in ${figure(openingSeconds)} s` : ", one thread"}${untimed}`,
    ["Stage", "% of time", "us/frame", "frames/s", "items/frame", "items/s", "GFLOP/s", "% of peak"],
    [...rows, ["all of `full`", ...timing(seconds)]],
  );
  if (subject.kind === "gpu") console.log(`\nRound trips a batch: ${figure(traffic.roundTrips / traffic.batches)}.`);
  await printOtherMethods(backend, short);

  const options = { frames: [...short.pass.geometry.utc.keys()], channel: 0, surfaceHeightMeters: 0 } as const;
  const { length: scores } = await scoreSeriesGrid(short.pass, backend, GRID, options);
  totals.clear();
  const gridSeconds = await secondsOf(() => scoreSeriesGrid(short.pass, backend, GRID, options));
  console.log(
    `A grid of 20 x 20 x 20 on ${options.frames.length} frames: ${figure(scores / gridSeconds)} candidates/s.`,
  );
  for (const [kernel, total] of totals) {
    const flops = (total.items / total.seconds) * FLOPS_PER_ITEM[kernel];
    const share = subject.peakFlopsPerSecond ? `, ${figure(ofPeak(flops))}% of the peak` : "";
    if (kernel.startsWith("series")) console.log(`Its ${kernel}: ${figure(flops / GIGA)} GFLOP/s${share}.`);
  }
  const search = (): Promise<unknown> =>
    searchSeriesGrid(long.pass, backend, GRID, { channel: 0, surfaceHeightMeters: 0 });
  await search();
  const searched = (long.pass.frameCount * scores) / options.frames.length / (await secondsOf(search));
  console.log(`Only its best points, on ${long.pass.frameCount} frames: ${figure(searched)} candidates/s.`);
  backend.dispose();
}

async function printOtherMethods(backend: Backend, { pass, dem }: Simulation): Promise<void> {
  const rates: string[] = [];
  for (const method of METHODS.filter((name) => name !== "full")) {
    const run = (): Promise<unknown> => correctPass(pass, backend, { method, dem });
    await run();
    rates.push(`\`${method}\` ${figure(pass.frameCount / (await secondsOf(run)))}`);
  }
  console.log(`\nOther methods, in frames/s: ${rates.join(", ")}.`);
}
