import type { Backend } from "../../kernels/backend.js";
import { forEachConcurrently } from "../concurrently.js";
import type { FoundProduct } from "./find-products.js";
import { type Outcome, outcomeOf } from "./outcome.js";
import { processProduct } from "./process-product.js";
import { correctOptionsOf } from "./settings.js";
import type { Work } from "./work.js";
import { WorkerPool } from "./worker-pool.js";

/** Each worker takes whole products, from reading to writing. One job, or one product, needs no worker. */
export async function runOnCpu(work: Work, backend: Backend): Promise<void> {
  const { settings, signal } = work;
  const lanes = Math.min(work.jobs, work.products.length);
  const pool = new WorkerPool(lanes, settings);
  const options = { ...correctOptionsOf(settings), signal };
  const runHere = (product: FoundProduct): Promise<Outcome> => {
    const onProgress = (fraction: number): void => work.onProgress(product, fraction);
    return outcomeOf(product.path, () => processProduct(product, backend, { ...options, onProgress }, settings));
  };
  // With the small ones last, the workers end together.
  const largestFirst = work.products.toSorted((a, b) => b.frames - a.frames);
  try {
    await forEachConcurrently(largestFirst, { lanes, signal }, async (product) => {
      work.onOutcome(product, await (lanes === 1 ? runHere(product) : pool.run({ product })));
    });
  } finally {
    backend.dispose();
    await pool.close();
  }
}
