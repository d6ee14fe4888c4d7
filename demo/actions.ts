import type { Method } from "../src/correct/result.js";
import { chosenRun, type Shown, state, update } from "./state.js";
import { Cancelled, cancelJobs, runJob } from "./worker/client.js";
import type { Run } from "./worker/jobs.js";
import type { DemFiles, Product } from "./worker/source.js";

const MILLISECONDS_PER_SECOND = 1000;

let sourcesOpened = 0;
let lastTask: () => Promise<void> = async () => {};

/**
 * Reads a product, or simulates one, shows it as received, and corrects it. If it cannot be read, the last pass stays
 * on show.
 */
export function openPass(product?: Product, dem?: DemFiles): void {
  const source = { id: ++sourcesOpened, product, dem };
  start(async () => {
    if (state.shown?.source !== source) {
      update({ activity: { kind: "opening", simulated: !source.product } });
      update({ device: await runJob("device", undefined) });
      const opened = await runJob("open", source);
      const none = await runJob("correct", { source, method: "none" });
      update({ shown: { ...opened, source, runs: { none } }, frame: undefined });
    }
    await correctShown();
  });
}

export function chooseMethod(method: Method): void {
  update({ method });
  if (state.activity.kind !== "opening") start(correctShown);
}

/** Puts the nearest frame that there is into the inspector. */
export function chooseFrame(wanted: number): void {
  if (!state.shown || Number.isNaN(wanted)) return;
  update({ frame: Math.min(Math.max(0, Math.round(wanted)), state.shown.pass.frameCount - 1) });
}

export function cancel(): void {
  cancelJobs();
  update({ activity: { kind: "cancelled" } });
}

export function runAgain(): void {
  start(lastTask);
}

/** Puts a failure on the page. To be cancelled is none. */
export function report(error: unknown): void {
  if (!(error instanceof Cancelled)) update({ problem: error instanceof Error ? error.message : String(error) });
}

/** One task at a time: a new one replaces the one in progress. */
async function start(task: () => Promise<void>): Promise<void> {
  if (state.activity.kind === "opening" || state.activity.kind === "correcting") cancelJobs();
  lastTask = task;
  update({ problem: undefined });
  try {
    await task();
    update({ activity: { kind: "done" } });
  } catch (error) {
    if (!(error instanceof Cancelled)) update({ activity: { kind: "failed" } });
    report(error);
  }
}

async function correctShown(): Promise<void> {
  const { shown, method } = state;
  if (!shown || chosenRun()) return;
  const startedMs = performance.now();
  const onProgress = (fraction: number): void => {
    const elapsedSeconds = (performance.now() - startedMs) / MILLISECONDS_PER_SECOND;
    update({ activity: { kind: "correcting", fraction, elapsedSeconds } });
  };
  onProgress(0);
  const run = await runJob("correct", { source: shown.source, method }, onProgress);
  const runs = { ...shown.runs, [method]: run };
  update({ shown: { ...shown, runs }, frame: state.frame ?? mostImprovedFrame(shown, run) });
}

/** The good frame whose echo gains most, to open the inspector on. */
function mostImprovedFrame({ runs }: Shown, { corrected, echoes }: Run): number {
  const before = runs.none.echoes[state.channel].peakDb;
  const gainsDb = echoes[state.channel].peakDb.map((after, frame) =>
    corrected.ionosphere.flag[frame] === 0 ? after - before[frame] : Number.NEGATIVE_INFINITY,
  );
  return gainsDb.reduce((best, gain, frame) => (gain > gainsDb[best] ? frame : best), 0);
}
