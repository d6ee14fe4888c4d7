import type { Pass } from "../../archive/pass.js";
import { type CorrectOptions, correctPasses } from "../../correct/correct.js";
import type { CorrectedPass } from "../../correct/result.js";
import type { Format } from "../../formats/index.js";
import { packInOrder } from "../../numeric/pack.js";
import { forEachConcurrently, Slots } from "../concurrently.js";
import { loadPass } from "../product-files.js";
import type { FoundProduct } from "./find-products.js";
import type { RecoveringGpu } from "./gpu-recovery.js";
import { endsTheRun, outcomeOf, problemOf } from "./outcome.js";
import { correctOptionsOf } from "./settings.js";
import type { Work } from "./work.js";
import { WorkerPool } from "./worker-pool.js";
import { writeProduct } from "./write-product.js";

const BATCHES_ON_THE_GPU = 2;
/** One more is being read and one more written. Memory holds no others. */
const BATCHES_IN_MEMORY = BATCHES_ON_THE_GPU + 2;
/** These take long enough to encode that the thread which feeds the GPU must not do it. */
const SLOW_FORMATS: readonly Format[] = ["nc", "png"];

interface Loaded {
  product: FoundProduct;
  pass: Pass;
}

/** One device, fed from this thread, while other batches are being read and written. */
export class GpuSchedule {
  private readonly work: Work;
  private readonly gpu: RecoveringGpu;
  private readonly options: CorrectOptions;
  private readonly gpuSlots = new Slots(BATCHES_ON_THE_GPU);
  private readonly writers?: WorkerPool;

  constructor(work: Work, gpu: RecoveringGpu) {
    const { products, settings, signal, jobs } = work;
    this.work = work;
    this.gpu = gpu;
    this.options = { ...correctOptionsOf(settings), signal };
    if (products.length > 1 && settings.formats.some((format) => SLOW_FORMATS.includes(format))) {
      this.writers = new WorkerPool(jobs, settings);
    }
  }

  async run(): Promise<void> {
    const { products, signal } = this.work;
    const batches = packInOrder(products, this.gpu.batchFrames, ({ frames }) => frames);
    try {
      await forEachConcurrently(batches, { lanes: BATCHES_IN_MEMORY, signal }, async (batch) =>
        this.correctAndWrite(await this.read(batch)),
      );
    } finally {
      await Promise.all([this.writers?.close(), this.gpu.dispose()]);
    }
  }

  private async read(batch: readonly FoundProduct[]): Promise<Loaded[]> {
    const loaded: Loaded[] = [];
    for (const product of batch) {
      await loadPass(product.files).then(
        (pass) => loaded.push({ product, pass }),
        (error) => this.work.onOutcome(product, { problem: problemOf(error, product.path) }),
      );
    }
    return loaded;
  }

  private async correctAndWrite(batch: readonly Loaded[]): Promise<void> {
    if (batch.length === 0) return;
    let results: CorrectedPass[];
    try {
      results = await this.gpuSlots.use(() => this.correct(batch));
    } catch (error) {
      return this.isolateFailure(batch, error);
    }
    const lanes = this.writers ? this.work.jobs : 1;
    const indices = [...batch.keys()];
    await forEachConcurrently(indices, { lanes }, (i) => this.write(batch[i].product, results[i]));
  }

  private correct(batch: readonly Loaded[]): Promise<CorrectedPass[]> {
    const passes = batch.map(({ pass }) => pass);
    const onProgress = (fraction: number): void => {
      for (const { product } of batch) this.work.onProgress(product, fraction);
    };
    return this.gpu.run((backend) => {
      this.work.signal.throwIfAborted();
      return correctPasses(passes, backend, { ...this.options, onProgress });
    });
  }

  /** Tries the products one by one, so that only the one at fault fails. */
  private async isolateFailure(batch: readonly Loaded[], error: unknown): Promise<void> {
    if (this.work.signal.aborted) return;
    const [{ product }] = batch;
    const problem = problemOf(error, product.path);
    if (batch.length === 1 || endsTheRun(problem)) return this.work.onOutcome(product, { problem });
    for (const loaded of batch) await this.correctAndWrite([loaded]);
  }

  private async write(product: FoundProduct, corrected: CorrectedPass): Promise<void> {
    const outcome =
      this.writers?.run({ product, corrected }) ??
      outcomeOf(product.path, () => writeProduct(product, corrected, this.work.settings));
    this.work.onOutcome(product, await outcome);
  }
}
