import { IonofocusError, type Problem } from "../../core/errors.js";
import { isGpuFault } from "../../kernels/supervisor.js";
import type { RunRecord } from "./record.js";

/** How a product ended. Plain data, as it may come from a worker. */
export type Outcome = Finished | { problem: Problem };

export interface Finished {
  record: RunRecord;
  /** Oddities that are no failure. */
  notes: readonly string[];
}

/** Even a fault of our own fails one product only, and not a run of thousands. */
export function problemOf(error: unknown, file: string): Problem {
  if (error instanceof IonofocusError) return { file, ...error.problem };
  return {
    code: "internal",
    file,
    found: `the work on it broke off (${error instanceof Error ? error.message : String(error)})`,
    advice: "If memory was short, try fewer --jobs; otherwise please report this, with the product's name.",
  };
}

export async function outcomeOf(file: string, work: () => Promise<Outcome>): Promise<Outcome> {
  try {
    return await work();
  } catch (error) {
    return { problem: problemOf(error, file) };
  }
}

/** Whether the product is sound, but of another mode or target. */
export function isForeign({ code }: Problem): boolean {
  return code === "other-mode" || code === "other-target";
}

/** Whether every later product would fail in the same way. */
export function endsTheRun({ code }: Problem): boolean {
  return code === "disk-full" || code === "changed-dem" || isGpuFault({ code });
}
