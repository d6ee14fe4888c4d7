import { grouped } from "../core/bytes.js";
import type { Problem } from "../core/errors.js";
import type { WorkControl } from "../node/results/each.js";
import { EXIT } from "./exit-status.js";
import { watchForInterrupt } from "./interrupt.js";
import { Progress } from "./progress.js";
import { counted, describeProblem, withoutControlCodes } from "./wording.js";

export interface ResultWork {
  files: number;
  /** How often each file is read. Default: 1. */
  rounds?: number;
  /** Those of the search. The work's own are added. */
  failures: Problem[];
  /** What an interrupt leaves, as a clause. */
  interrupted: string;
}

/** A note names at most this many files or settings. */
const MAX_NAMED = 5;

export function firstFew(items: readonly string[], most = MAX_NAMED): string[] {
  const more = items.length - most;
  return more > 0 ? [...items.slice(0, most), `and ${grouped(more)} more`] : [...items];
}

/** A note on results that warned of their instrument, each given as its path and first warning. */
export function describeDoubtful(results: readonly string[], fate: string, advice: string): string[] {
  if (results.length === 0) return [];
  return [
    `Note: ${fate} ${counted(results.length, "result")} whose instrument was in doubt. Calibrate and correct again${advice}.`,
    ...firstFew(results).map((line) => `  ${line}`),
  ];
}

/**
 * Runs a command's work over many results, with progress, failures and Ctrl-C; then prints the lines that it returns.
 * What it adds to `notes` is printed even if it fails.
 */
export async function workThrough(
  { files, rounds = 1, failures, interrupted }: ResultWork,
  work: (control: WorkControl, notes: string[]) => Promise<readonly string[]>,
): Promise<void> {
  const notes: string[] = [];
  const print = (lines: readonly string[]): void => {
    for (const line of lines) console.error(withoutControlCodes(line));
  };
  for (const problem of failures) console.error(describeProblem(problem));
  const interrupt = watchForInterrupt();
  const progress = new Progress();
  try {
    const lines = await work(
      {
        signal: interrupt.signal,
        onFailure(problem) {
          failures.push(problem);
          progress.log(describeProblem(problem));
        },
        onProgress: (done) =>
          progress.update(done / rounds / files, `${grouped(Math.floor(done / rounds))} of ${counted(files, "file")}`),
      },
      notes,
    ).finally(() => {
      progress.stop();
      print(notes);
    });
    print(lines);
    if (failures.length > 0) process.exitCode = EXIT.failed;
  } catch (error) {
    if (!interrupt.signal.aborted) throw error;
    console.error(`Interrupted: ${interrupted}.`);
    process.exitCode = interrupt.exitStatus;
  }
}
