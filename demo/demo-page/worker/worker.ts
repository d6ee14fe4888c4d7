import { IonofocusError } from "../../../src/core/errors.js";
import { type Jobs, jobs } from "./jobs.js";

function reply(message: Reply): void {
  postMessage(message);
}

async function perform({ id, name, input }: Request): Promise<void> {
  try {
    reply({ id, output: await jobs[name](input as never, (progress) => reply({ id, progress })) });
  } catch (error) {
    reply({ id, failure: explain(error) });
  }
}

/** In the command line's words, less the advice about its flags. */
function explain(error: unknown): string {
  if (!(error instanceof IonofocusError)) return `Something unforeseen failed: ${error}`;
  return new IonofocusError({ ...error.problem, flagAdvice: undefined }).message;
}

// One job at a time, so that a correction's timing is its own.
let queue = Promise.resolve();
addEventListener("message", ({ data }: MessageEvent<Request>) => {
  queue = queue.then(() => perform(data));
});

export type JobName = keyof Jobs;
export type JobInput<Name extends JobName> = Parameters<Jobs[Name]>[0];
export type JobOutput<Name extends JobName> = Awaited<ReturnType<Jobs[Name]>>;
export type ReportProgress = (progress: Progress) => void;

export interface Progress {
  fraction: number;
  seconds: number;
}

export interface Request {
  id: number;
  name: JobName;
  input: unknown;
}

export type Reply = { id: number } & ({ progress: Progress } | { output: unknown } | { failure: string });
