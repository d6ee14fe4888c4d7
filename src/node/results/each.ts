import { setImmediate } from "node:timers/promises";
import type { Problem } from "../../core/errors.js";
import { IonofocusError } from "../../core/errors.js";

export interface WorkControl {
  /** Stops the work between two files. */
  signal?: AbortSignal;
  onFailure(problem: Problem): void;
  onProgress?(filesDone: number): void;
}

/** What `work` makes of each file, one at a time. A file that it refuses is reported, and the others are still used. */
export async function* eachSound<File, Made>(
  files: readonly File[],
  control: WorkControl,
  work: (file: File) => Promise<Made>,
): AsyncGenerator<Made> {
  for (const [index, file] of files.entries()) {
    // Reading is synchronous, and Ctrl-C is seen only when the event loop turns.
    await setImmediate();
    control.signal?.throwIfAborted();
    const made: Made[] = [];
    try {
      made.push(await work(file));
    } catch (error) {
      if (!(error instanceof IonofocusError) || error.code === "disk-full") throw error;
      control.onFailure(error.problem);
    }
    control.onProgress?.(index + 1);
    yield* made;
  }
}
