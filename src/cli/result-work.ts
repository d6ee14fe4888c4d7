import { grouped } from "../core/bytes.js";
import type { Problem } from "../core/errors.js";
import type { WorkControl } from "../node/results/each.js";
import { EXIT } from "./exit-status.js";
import { watchForInterrupt } from "./interrupt.js";
import { Progress } from "./progress.js";
import { counted, describeProblem, withoutControlCodes } from "./wording.js";

export interface ResultWork {
  files: number;
  /** Those of the search. The work's own are added. */
  failures: Problem[];
  /** What an interrupt leaves, as a clause. */
  interrupted: string;
}

/** Runs a command's work over many results, with progress, failures and Ctrl-C; then prints the lines that it returns. */
export async function workThrough(
  { files, failures, interrupted }: ResultWork,
  work: (control: WorkControl) => Promise<readonly string[]>,
): Promise<void> {
  for (const problem of failures) console.error(describeProblem(problem));
  const interrupt = watchForInterrupt();
  const progress = new Progress();
  try {
    const lines = await work({
      signal: interrupt.signal,
      onFailure(problem) {
        failures.push(problem);
        progress.log(describeProblem(problem));
      },
      onProgress: (done) => progress.update(done / files, `${grouped(done)} of ${counted(files, "file")}`),
    }).finally(() => progress.stop());
    for (const line of lines) console.error(withoutControlCodes(line));
    if (failures.length > 0) process.exitCode = EXIT.failed;
  } catch (error) {
    if (!interrupt.signal.aborted) throw error;
    console.error(`Interrupted: ${interrupted}.`);
    process.exitCode = interrupt.exitStatus;
  }
}
