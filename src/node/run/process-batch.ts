import { type CorrectOptions, correctPasses } from "../../correct/correct.js";
import type { Backend } from "../../kernels/backend.js";
import type { ProxyHandle } from "./backend-proxy.js";
import { coefficientsOf, type IdentifiedTable } from "./coefficient-files.js";
import type { FoundProduct } from "./find-products.js";
import { endsTheRun, type Outcome, outcomeOf, problemOf } from "./outcome.js";
import { type Input, readInput } from "./read-input.js";
import { correctOptionsOf, type RunSettings } from "./settings.js";
import { WorkerPool } from "./worker-pool.js";
import { writeProduct } from "./write-product.js";

/** The products that are left to correct, as the CPU's and the GPU's schedules get them. */
export interface Work {
  products: readonly FoundProduct[];
  settings: RunSettings;
  jobs: number;
  /** By the user, and not as the default. */
  jobsWereAsked?: boolean;
  /** Once it is aborted, no product is started. */
  signal: AbortSignal;
  onProgress(product: FoundProduct, fraction: number): void;
  onOutcome(product: FoundProduct, outcome: Outcome): void;
  onNote(note: string): void;
}

interface Loaded extends Input {
  product: FoundProduct;
  given?: IdentifiedTable;
}

/** Products that are corrected together, from their files to their outputs, on the calling thread. */
export async function processBatch(
  products: readonly FoundProduct[],
  backend: Backend,
  settings: RunSettings,
  control: Pick<CorrectOptions, "signal" | "onProgress"> = {},
): Promise<Outcome[]> {
  const outcomes = new Map<FoundProduct, Outcome>();

  async function correctAndWrite(batch: readonly Loaded[]): Promise<void> {
    try {
      const options = { ...(await correctOptionsOf(settings)), ...control };
      const passes = batch.map(({ pass }) => pass);
      const coefficients = settings.coefficients && batch.flatMap(({ given }) => given?.table ?? []);
      const results = await correctPasses(passes, backend, { ...options, coefficients });
      for (const [index, { product, crc32, given }] of batch.entries()) {
        const own = { ...settings, recorded: { ...settings.recorded, coefficients: given?.identity } };
        outcomes.set(product, await outcomeOf(product.path, () => writeProduct(product, crc32, results[index], own)));
      }
    } catch (error) {
      for (const one of batch) {
        const problem = problemOf(error, one.product.path);
        if (batch.length === 1 || endsTheRun(problem)) outcomes.set(one.product, { problem });
        // One by one, so that only the product at fault fails.
        else await correctAndWrite([one]);
      }
    }
  }

  const loaded: Loaded[] = [];
  for (const product of products) {
    await Promise.all([
      readInput(product.files),
      settings.coefficients && coefficientsOf(settings.coefficients, product),
    ]).then(
      ([input, given]) => loaded.push({ ...input, product, given }),
      (error) => outcomes.set(product, { problem: problemOf(error, product.path) }),
    );
  }
  await correctAndWrite(loaded);
  for (const { release } of loaded) release();
  return products.map((product) => outcomes.get(product) as Outcome);
}

/** On the run's own thread, which can also hear of progress and stop in mid-batch. */
export function processHere(products: readonly FoundProduct[], backend: Backend, work: Work): Promise<Outcome[]> {
  const onProgress = (fraction: number): void => {
    for (const product of products) work.onProgress(product, fraction);
  };
  return processBatch(products, backend, work.settings, { signal: work.signal, onProgress });
}

/** On worker threads. */
export class BatchPool extends WorkerPool<readonly FoundProduct[], Outcome[]> {
  constructor(size: number, settings: RunSettings) {
    super("./worker.js", size, settings);
  }

  process(batch: readonly FoundProduct[], gpu?: ProxyHandle): Promise<Outcome[]> {
    return this.run(batch, gpu).catch((error) => batch.map(({ path }) => ({ problem: problemOf(error, path) })));
  }
}
