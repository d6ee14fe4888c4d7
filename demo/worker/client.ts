import type { JobInput, JobName, JobOutput, Reply, ReportProgress, Request } from "./protocol.js";

/** What a job rejects with after `cancelJobs`. */
export class Cancelled extends Error {}

interface Pending {
  resolve(output: unknown): void;
  reject(error: Error): void;
  onProgress?: ReportProgress;
}

const pending = new Map<number, Pending>();
let worker: Worker | undefined;
let lastId = 0;

/** Runs one of `jobs` off the main thread. A failure's message is meant for the user. */
export function runJob<Name extends JobName>(
  name: Name,
  input: JobInput<Name>,
  onProgress?: ReportProgress,
): Promise<JobOutput<Name>> {
  return new Promise((resolve, reject) => {
    const request: Request = { id: ++lastId, name, input };
    pending.set(request.id, { resolve, reject, onProgress });
    worker ??= startWorker();
    worker.postMessage(request);
  });
}

/** Ends the worker, which stops even a kernel in mid-loop. Jobs carry all that they need, so the next starts anew. */
export function cancelJobs(): void {
  if (pending.size > 0) stopWorker(new Cancelled());
}

function startWorker(): Worker {
  const started = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  started.onmessage = ({ data }: MessageEvent<Reply>) => settle(data);
  started.onerror = ({ message }) =>
    stopWorker(new Error(`The page's worker stopped: ${message ?? "it could not be loaded"}. Reload the page.`));
  return started;
}

function settle(reply: Reply): void {
  const job = pending.get(reply.id);
  if ("progress" in reply) {
    job?.onProgress?.(reply.progress);
    return;
  }
  pending.delete(reply.id);
  if ("failure" in reply) job?.reject(new Error(reply.failure));
  else job?.resolve(reply.output);
}

function stopWorker(reason: Error): void {
  worker?.terminate();
  worker = undefined;
  for (const { reject } of pending.values()) reject(reason);
  pending.clear();
}
