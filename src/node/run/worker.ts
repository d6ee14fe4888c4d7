// The program of a worker thread: it answers each task with an outcome, one at a time.
import { parentPort, workerData } from "node:worker_threads";
import type { CorrectedPass } from "../../correct/result.js";
import type { Backend } from "../../kernels/backend.js";
import { createCpuBackend } from "../../kernels/cpu/backend.js";
import type { FoundProduct } from "./find-products.js";
import { type Outcome, outcomeOf } from "./outcome.js";
import { processProduct } from "./process-product.js";
import { correctOptionsOf, type RunSettings } from "./settings.js";
import { writeProduct } from "./write-product.js";

/** With `corrected`, only the encoding and writing are left to do. */
export interface WorkerTask {
  product: FoundProduct;
  corrected?: CorrectedPass;
}

const settings: RunSettings = workerData;
const options = correctOptionsOf(settings);
let backend: Backend | undefined;

async function perform({ product, corrected }: WorkerTask): Promise<Outcome> {
  if (corrected) return writeProduct(product, corrected, settings);
  backend ??= await createCpuBackend();
  return processProduct(product, backend, options, settings);
}

parentPort?.on("message", async (task: WorkerTask) => {
  parentPort?.postMessage(await outcomeOf(task.product.path, () => perform(task)));
});
