// The program of a worker thread of `correct`: it answers each batch of products with their outcomes.
import { workerData } from "node:worker_threads";
import type { FoundProduct } from "./find-products.js";
import { processBatch } from "./process-batch.js";
import { answerTasks } from "./worker-pool.js";

answerTasks((batch: readonly FoundProduct[], backend) => processBatch(batch, backend, workerData));
