import { clamp } from "../../src/core/numeric.js";
import type { ScenarioName } from "../../src/simulate/scenarios.js";
import { messageOf } from "../shared/ui/dom.js";
import { type Comparison, usualComparison } from "./address.js";
import { type Choices, type Shown, state, update, type Work } from "./state.js";
import { runJob } from "./worker/client.js";
import type { Correction } from "./worker/jobs.js";
import type { Product, Source } from "./worker/source.js";
import type { JobInput, Progress } from "./worker/worker.js";

/** One piece of work toward the user's choices. */
interface Step {
  work: Work;
  /** The same for two steps that compute the same. */
  key: string;
  perform(signal: AbortSignal): Promise<Shown>;
}

let lastSourceId = state.source.id;
let running: { key: string; controller: AbortController } | undefined;

/** Changes the choices, and computes whatever they call for. Work that they no longer need is stopped. */
export function choose(change: Partial<Choices>): void {
  update({ ...change, interrupted: undefined, problem: undefined });
  advance();
}

export function chooseScenario(scenario: ScenarioName): void {
  const isUsual = state.compare === usualComparison(state.source.scenario);
  open({ id: ++lastSourceId, scenario }, isUsual ? usualComparison(scenario) : state.compare);
}

export function chooseProduct(product: Product): void {
  open({ id: ++lastSourceId, product, ancillary: state.ancillary }, state.compare);
}

/** A cancel leaves the method at what is on show, which is no reason to leave the next pass uncorrected. */
function open(source: Source, compare: Comparison): void {
  update({ awaited: undefined, addressNotes: { ...state.addressNotes, pass: [] } });
  choose({ source, compare, method: state.interrupted?.method ?? state.method });
}

/** Puts the nearest frame that there is into the inspector. */
export function chooseFrame(wanted: number): void {
  if (!state.shown || Number.isNaN(wanted)) return;
  update({ frame: clamp(Math.round(wanted), 0, state.shown.pass.frameCount - 1) });
}

export function cancel(): void {
  interrupt("cancelled");
}

export function runAgain(): void {
  const { interrupted, ancillary } = state;
  update({ ancillary: interrupted?.source.ancillary ?? ancillary });
  choose(interrupted ?? {});
}

/** Puts a failure on the page. */
export function report(error: unknown): void {
  update({ problem: messageOf(error) });
}

export function dismissProblem(): void {
  update({ problem: undefined });
  if (state.activity !== "failed") return;
  update(state.shown ? { activity: "done", interrupted: undefined } : { activity: "cancelled" });
}

/** Why a comparison cannot be made with these choices, if it cannot. */
export function obstacleTo(compare: Comparison, { source, method }: Omit<Choices, "compare">): string | undefined {
  if (compare === "cluttergram" && source.product && !source.ancillary.dem) return "A cluttergram needs a DEM.";
  if (compare === "still faded" && method !== "full") return "Only method full undoes the fading.";
  return undefined;
}

/** Stops the work, and takes the choices back to what is on show. */
function interrupt(activity: "cancelled" | "failed"): void {
  running?.controller.abort();
  running = undefined;
  const { source, method, compare, shown, ancillary } = state;
  const onShow = shown && {
    source: shown.source,
    method: shown.method,
    compare: canDraw(shown, compare) ? compare : "as received",
    ancillary: shown.source.ancillary ?? ancillary,
  };
  update({ activity, interrupted: { source, method, compare }, ...onShow });
  if (state.method !== "none") showWhatIsReady();
}

function canDraw({ faded, clutter, method }: Shown, compare: Comparison): boolean {
  if (compare === "still faded") return faded !== undefined && method === "full";
  return compare !== "cluttergram" || clutter !== undefined;
}

async function advance(): Promise<void> {
  showWhatIsReady();
  const step = nextStep();
  if (running && running.key === step?.key) return;
  running?.controller.abort();
  running = step && { key: step.key, controller: new AbortController() };
  update({ activity: step?.work ?? "done", progress: undefined });
  if (!step || !running) return;
  const { signal } = running.controller;
  try {
    const shown = await step.perform(signal);
    if (signal.aborted) return;
    running = undefined;
    update({ shown, ...(step.work === "opening" && { frame: undefined }) });
    advance();
  } catch (error) {
    if (signal.aborted) return;
    interrupt("failed");
    report(error);
  }
}

function showWhatIsReady(): void {
  if (obstacleTo(state.compare, state)) update({ compare: "as received" });
  const { shown, source, method, frame } = state;
  const correction = shown?.source === source ? shown.corrections[method] : undefined;
  if (!shown || !correction) return;
  if (shown.method !== method) update({ shown: { ...shown, method } });
  const before = state.compare === "still faded" ? shown.faded : shown.corrections.none;
  if (frame === undefined && before) update({ frame: mostImprovedFrame(before, correction) });
}

function nextStep(): Step | undefined {
  const { shown, source, method, compare } = state;
  const step = (work: Work, perform: Step["perform"], of = ""): Step => ({
    work,
    key: [source.id, work, of].join(),
    perform,
  });
  if (shown?.source !== source) {
    return step("opening", async (signal) => {
      const { uncorrected, ...opened } = await runJob("open", source, { signal });
      return { ...opened, source, corrections: { none: uncorrected }, method: "none" };
    });
  }
  if (!shown.corrections[method]) {
    const perform = async (signal: AbortSignal): Promise<Shown> => ({
      ...shown,
      corrections: { ...shown.corrections, [method]: await correct({ source, method }, signal) },
    });
    return step("correcting", perform, method);
  }
  if (canDraw(shown, compare)) return undefined;
  return compare === "cluttergram"
    ? step("clutter", async (signal) => ({ ...shown, clutter: await runJob("clutter", source, { signal }) }))
    : step("fading", async (signal) => ({
        ...shown,
        faded: await correct({ source, method, undoFading: false }, signal),
      }));
}

async function correct(request: JobInput<"correct">, signal: AbortSignal): Promise<Correction> {
  const onProgress = (progress: Progress): void => update({ progress });
  update({ device: await runJob("device", undefined, { signal }) });
  const correction = await runJob("correct", request, { signal, onProgress });
  // The GPU may have been given up on the way.
  update({ device: await runJob("device", undefined, { signal }) });
  return correction;
}

/** The good frame whose echo gains most, to open the inspector on. */
function mostImprovedFrame(earlier: Correction, { corrected, echoes }: Correction): number {
  const before = earlier.echoes[state.channel].peakDb;
  const gainsDb = echoes[state.channel].peakDb.map((after, frame) =>
    corrected.ionosphere.flag[frame] === 0 ? after - before[frame] : Number.NEGATIVE_INFINITY,
  );
  return gainsDb.reduce((best, gain, frame) => (gain > gainsDb[best] ? frame : best), 0);
}
