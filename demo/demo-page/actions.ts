import { clamp } from "../../src/core/numeric.js";
import type { Method } from "../../src/correct/result.js";
import type { ScenarioName } from "../../src/simulate/scenarios.js";
import { type Comparison, chosenRun, isBusy, type Shown, state, update } from "./state.js";
import { runJob } from "./worker/client.js";
import type { Correction } from "./worker/jobs.js";
import type { Ancillary, Product } from "./worker/source.js";
import type { Progress } from "./worker/worker.js";

type Task = (signal: AbortSignal) => Promise<void>;

let sourcesOpened = 0;
let latest: { task: Task; controller: AbortController } | undefined;

/**
 * Reads a product, or simulates one, shows it as received, and corrects it. If it cannot be read, the last pass stays
 * on show.
 */
export function openPass(product?: Product, ancillary: Ancillary = {}): void {
  const source = { id: ++sourcesOpened, product, scenario: state.scenario, ...ancillary };
  update({ awaited: undefined });
  start(async (signal) => {
    if (state.shown?.source !== source) {
      update({ activity: { kind: "opening", simulated: !product } });
      const { uncorrected, ...opened } = await runJob("open", source, { signal });
      update({ shown: { ...opened, source, runs: { none: uncorrected } }, frame: undefined });
    }
    await completeShown(signal);
  });
}

export function chooseScenario(scenario: ScenarioName): void {
  update({ scenario });
  openPass();
}

export function chooseComparison(compare: Comparison): void {
  update({ compare });
  // A task that is under way will see the choice when it comes to it.
  if (state.shown && !isBusy() && lacksClutter()) start(completeShown);
}

export function chooseMethod(method: Method): void {
  update({ method });
  // A pass that is still being opened will be corrected by this method in its turn.
  if (state.activity.kind === "opening") return;
  if (state.shown) start(completeShown);
  else runAgain();
}

/** Puts the nearest frame that there is into the inspector. */
export function chooseFrame(wanted: number): void {
  if (!state.shown || Number.isNaN(wanted)) return;
  update({ frame: clamp(Math.round(wanted), 0, state.shown.pass.frameCount - 1) });
}

export function cancel(): void {
  latest?.controller.abort();
  update({ activity: { kind: "cancelled" } });
}

export function runAgain(): void {
  if (latest) start(latest.task);
}

/** Puts a failure on the page. */
export function report(error: unknown): void {
  update({ problem: error instanceof Error ? error.message : String(error) });
}

/** One task at a time: a new one replaces the one in progress. */
async function start(task: Task): Promise<void> {
  const controller = new AbortController();
  latest?.controller.abort();
  latest = { task, controller };
  update({ problem: undefined });
  try {
    await task(controller.signal);
    update({ activity: { kind: "done" } });
  } catch (error) {
    if (controller.signal.aborted) return;
    update({ activity: { kind: "failed" } });
    report(error);
  }
}

/** Computes whatever the user's choices call for and the pass on show still lacks. */
async function completeShown(signal: AbortSignal): Promise<void> {
  await correctShown(signal);
  if (!state.shown || !lacksClutter()) return;
  update({ activity: { kind: "clutter" } });
  const clutter = await runJob("clutter", state.shown.source, { signal });
  update({ shown: { ...state.shown, clutter } });
}

function lacksClutter(): boolean {
  return state.compare === "cluttergram" && state.shown?.dem !== undefined && !state.shown.clutter;
}

async function correctShown(signal: AbortSignal): Promise<void> {
  const { shown, method } = state;
  if (!shown || chosenRun()) return;
  const onProgress = (progress: Progress): void => update({ activity: { kind: "correcting", ...progress } });
  onProgress({ fraction: 0, seconds: 0 });
  update({ device: await runJob("device", undefined, { signal }) });
  const run = await runJob("correct", { source: shown.source, method }, { signal, onProgress });
  // The GPU may have been given up on the way.
  update({ device: await runJob("device", undefined, { signal }) });
  const runs = { ...shown.runs, [method]: run };
  update({ shown: { ...shown, runs }, frame: state.frame ?? mostImprovedFrame(shown, run) });
}

/** The good frame whose echo gains most, to open the inspector on. */
function mostImprovedFrame({ runs }: Shown, { corrected, echoes }: Correction): number {
  const before = runs.none.echoes[state.channel].peakDb;
  const gainsDb = echoes[state.channel].peakDb.map((after, frame) =>
    corrected.ionosphere.flag[frame] === 0 ? after - before[frame] : Number.NEGATIVE_INFINITY,
  );
  return gainsDb.reduce((best, gain, frame) => (gain > gainsDb[best] ? frame : best), 0);
}
