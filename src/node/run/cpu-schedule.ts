import type { Backend } from "../../kernels/backend.js";
import { forEachConcurrently } from "../concurrently.js";
import { BatchPool, processHere } from "./process-batch.js";
import type { Work } from "./work.js";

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
