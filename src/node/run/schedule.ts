import { IonofocusError } from "../../core/errors.js";
import { packInOrder } from "../../core/numeric.js";
import type { Backend } from "../../kernels/backend.js";
import { isGpuFault, type Supervisor } from "../../kernels/supervisor.js";
import { forEachConcurrently } from "../concurrently.js";
import { serveBackend } from "./backend-proxy.js";
import type { FoundProduct } from "./find-products.js";
import { type Outcome, problemOf } from "./outcome.js";
import { BatchPool, processHere, type Work } from "./process-batch.js";

/** Each holds about 100 MB on the device. */
const MAX_BATCHES_AT_ONCE = 16;
/** Without workers, one batch is still fitted while the device works on another. With cores to spare, more wait their turn. */
const BATCHES_ON_THIS_THREAD = { oneJob: 2, more: 6 };
/** A software adapter's kernels need the other cores, and each further worker must load and compile the code again. */
const HOST_SHARE_OF_CORES = 1 / 3;

type Process = (batch: readonly FoundProduct[], backend: Backend) => Promise<Outcome[]>;

/** Each worker takes whole products, from reading to writing. One job, or one product, needs no worker. */
export async function runOnCpu(work: Work, backend: Backend): Promise<void> {
  const { settings, signal } = work;
  const lanes = Math.min(work.jobs, work.products.length);
  const pool = new BatchPool(lanes, settings);
  // With the small ones last, the workers end together.
  const largestFirst = work.products.toSorted((a, b) => b.frames - a.frames);
  try {
    await forEachConcurrently(largestFirst, { lanes, signal }, async (product) => {
      const batch = [product];
      const [outcome] = await (lanes === 1 ? processHere(batch, backend, work) : pool.process(batch));
      work.onOutcome(product, outcome);
    });
  } finally {
    await pool.close();
  }
}

/**
 * Each worker takes whole batches, from reading to writing, and this thread runs their kernels on the one device.
 * Returns the products that are left for the CPU, where the supervisor has gone over to it.
 */
export async function runOnGpu(work: Work, supervisor: Supervisor<Backend>): Promise<FoundProduct[]> {
  const { maxBatchFrames, isSoftware } = await supervisor.current();
  const { products, settings, signal } = work;
  const threads = isSoftware && !work.jobsWereAsked ? Math.ceil(work.jobs * HOST_SHARE_OF_CORES) : work.jobs;
  const jobs = Math.min(threads, MAX_BATCHES_AT_ONCE);
  const framesPerJob = Math.ceil(products.reduce((sum, { frames }) => sum + frames, 0) / jobs);
  // One thread feeds the device more evenly in smaller batches.
  const batchFrames = Math.min(jobs === 1 ? maxBatchFrames / 2 : maxBatchFrames, framesPerJob);
  const batches = packInOrder(products, batchFrames, ({ frames }) => frames);
  const workers = Math.min(jobs, batches.length);
  const pool = new BatchPool(workers, settings);
  const inWorker: Process = (batch, backend) => serveBackend(backend, signal, (handle) => pool.process(batch, handle));
  const here: Process = (batch, backend) => processHere(batch, backend, work);
  const lanesHere = BATCHES_ON_THIS_THREAD[work.jobs === 1 ? "oneJob" : "more"];
  const [lanes, process] = workers === 1 ? [lanesHere, here] : [workers, inWorker];
  const forCpu: FoundProduct[] = [];
  try {
    await forEachConcurrently(batches, { lanes, signal }, async (batch) => {
      forCpu.push(...(await finishBatch(batch, process, supervisor, work)));
    });
    return forCpu;
  } finally {
    await pool.close();
  }
}

/** The products that meet a fault of the device are tried again on the next. */
async function finishBatch(
  batch: FoundProduct[],
  process: Process,
  supervisor: Supervisor<Backend>,
  work: Work,
): Promise<FoundProduct[]> {
  const unfinished = new Set(batch);
  try {
    return await supervisor.run(async (backend) => {
      const products = [...unfinished];
      if (backend.kind === "cpu") return products;
      let fault: IonofocusError | undefined;
      for (const [index, outcome] of (await process(products, backend)).entries()) {
        if ("problem" in outcome && isGpuFault(outcome.problem)) {
          fault = new IonofocusError({ ...outcome.problem, file: undefined });
        } else {
          unfinished.delete(products[index]);
          work.onOutcome(products[index], outcome);
        }
      }
      if (fault) throw fault;
      return [];
    });
  } catch (error) {
    for (const product of unfinished) {
      const problem = error instanceof IonofocusError ? error.problem : problemOf(error, product.path);
      work.onOutcome(product, { problem });
    }
    return [];
  }
}
