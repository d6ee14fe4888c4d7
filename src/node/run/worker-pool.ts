// Both ends of a pool of worker threads. A worker answers each task with one result, one task at a time.
import { once } from "node:events";
import { parentPort, Worker } from "node:worker_threads";
import type { Backend } from "../../kernels/backend.js";
import { createCpuBackend } from "../../kernels/cpu/backend.js";
import { Slots } from "../concurrently.js";
import type { DemPlan } from "../dem-file.js";
import { backendProxy, type ProxyHandle } from "./backend-proxy.js";

/** The build puts them beside every other file. */
type WorkerFile = "./worker.js" | "./survey-worker.js";

interface Message<Task> {
  task: Task;
  /** The main thread's GPU. Without it the kernels run on the worker. */
  handle?: ProxyHandle;
}

/** Decoding a GeoTIFF leaves much garbage outside the heap, which only frequent small collections clear: 40 MB a worker. */
const GEOTIFF_LIMITS = { maxYoungGenerationSizeMb: 6 };

/** Threads that start when they are first needed. One that dies fails its own task, and is replaced. */
export class WorkerPool<Task, Result> {
  private readonly workers = new Map<number, Worker>();
  private readonly slots: Slots;

  /** Each worker gets a copy of `settings` as its `workerData`. */
  constructor(
    private readonly file: WorkerFile,
    size: number,
    private readonly settings: { demPlan?: DemPlan },
  ) {
    this.slots = new Slots(size);
  }

  /** It throws only where the thread dies. */
  run(task: Task, handle?: ProxyHandle): Promise<Result> {
    return this.slots.use(async (slot) => {
      const worker = this.workers.get(slot) ?? this.start(slot);
      worker.postMessage({ task, handle } satisfies Message<Task>, handle ? [handle.port] : []);
      const [result] = await once(worker, "message");
      return result;
    });
  }

  async close(): Promise<void> {
    await Promise.all([...this.workers.values()].map((worker) => worker.terminate()));
  }

  private start(slot: number): Worker {
    const resourceLimits = this.settings.demPlan?.hasGeotiff ? GEOTIFF_LIMITS : undefined;
    const worker = new Worker(new URL(this.file, import.meta.url), { workerData: this.settings, resourceLimits });
    worker.on("error", () => this.workers.get(slot) === worker && this.workers.delete(slot));
    // A thread can end without an error, and its task must not wait for ever.
    worker.on("exit", () => worker.emit("error", new Error("its thread ended")));
    this.workers.set(slot, worker);
    return worker;
  }
}

/** The whole program of a worker. */
export function answerTasks<Task, Result>(answer: (task: Task, backend: Backend) => Promise<Result>): void {
  let cpu: Promise<Backend> | undefined;
  parentPort?.on("message", async ({ task, handle }: Message<Task>) => {
    if (!handle) cpu ??= createCpuBackend();
    parentPort?.postMessage(await answer(task, handle ? backendProxy(handle) : await (cpu as Promise<Backend>)));
  });
}
