import type { Method } from "../../src/correct/result.js";
import type { Channel } from "../../src/marsis/instrument.js";
import { DEFAULT_SCENARIO, type ScenarioName } from "../../src/simulate/scenarios.js";
import type { Cluttergram } from "../../src/terrain/cluttergram.js";
import type { Device } from "./worker/backend.js";
import type { Correction, Opened } from "./worker/jobs.js";
import type { Source } from "./worker/source.js";
import type { Progress } from "./worker/worker.js";

export type Activity =
  | { kind: "opening"; simulated: boolean }
  | ({ kind: "correcting" } & Progress)
  | { kind: "clutter" }
  | { kind: "done" | "cancelled" | "failed" };

/** The pass on show, and every method that has been run on it. Method `none` gives the "before". */
export interface Shown extends Opened {
  source: Source;
  runs: Partial<Record<Method, Correction>> & { none: Correction };
  clutter?: Cluttergram;
}

/** What may stand to the left of the wipe. */
export const COMPARISONS = ["nothing", "as received", "cluttergram"] as const;
export type Comparison = (typeof COMPARISONS)[number];

export interface State {
  activity: Activity;
  method: Method;
  channel: Channel;
  compare: Comparison;
  /** The one simulated last. */
  scenario: ScenarioName;
  device?: Device;
  shown?: Shown;
  /** The frame in the inspector. */
  frame?: number;
  /** What last went wrong, in the command line's words. */
  problem?: string;
  /** The files that a product still lacks. */
  awaited?: string[];
}

const current: State = {
  activity: { kind: "opening", simulated: true },
  method: "full",
  channel: 0,
  compare: "as received",
  scenario: DEFAULT_SCENARIO,
};
const watchers: { keys: readonly (keyof State)[]; listener(): void }[] = [];

/** What the parts of the page share. They change it with `update`, and follow it with `watch`. */
export const state: Readonly<State> = current;

export function update(change: Partial<State>): void {
  const before = { ...current };
  Object.assign(current, change);
  const due = watchers.filter(({ keys }) => keys.some((key) => current[key] !== before[key]));
  for (const { listener } of due) listener();
}

/** Calls the listener now, and after each change of any of the keys. */
export function watch(keys: readonly (keyof State)[], listener: () => void): void {
  watchers.push({ keys, listener });
  listener();
}

/** The chosen method's result, once it is there. */
export function chosenRun(): Correction | undefined {
  return state.shown?.runs[state.method];
}

export function isBusy(): boolean {
  return ["opening", "correcting", "clutter"].includes(state.activity.kind);
}
