import type { JobInput, JobName, JobOutput, Reply, ReportProgress, Request } from "./worker.js";

export interface JobOptions {
  signal?: AbortSignal;
  onProgress?: ReportProgress;
}

interface Pending extends JobOptions {
  request: Request;
  resolve(output: unknown): void;
  reject(reason: unknown): void;
}

const pending = new Map<number, Pending>();
let worker: Worker | undefined;
let lastId = 0;

/** Runs one of `jobs` off the main thread. A failure's message is meant for the user. */
export function runJob<Name extends JobName>(
  name: Name,
  input: JobInput<Name>,
  options: JobOptions = {},
): Promise<JobOutput<Name>> {
  return new Promise((resolve, reject) => {
    const request: Request = { id: ++lastId, name, input };
    pending.set(request.id, { ...options, request, resolve, reject });
    options.signal?.addEventListener("abort", () => abort(request.id));
    post(request);
  });
}

/** Ends the worker, which stops even a kernel in mid-loop. Jobs carry all that they need, so the rest start anew. */
function abort(id: number): void {
  const job = pending.get(id);
  if (!job) return;
  pending.delete(id);
  job.reject(job.signal?.reason);
  stopWorker();
  for (const { request } of pending.values()) post(request);
}

function post(request: Request): void {
  if (!worker) {
    worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<Reply>) => settle(data);
    worker.onerror = failAll;
  }
  worker.postMessage(request);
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

function failAll({ message = "it could not be loaded" }: ErrorEvent): void {
  stopWorker();
  for (const { reject } of pending.values())
    reject(new Error(`The page's worker stopped: ${message}. Reload the page.`));
  pending.clear();
}

function stopWorker(): void {
  worker?.terminate();
  worker = undefined;
}
