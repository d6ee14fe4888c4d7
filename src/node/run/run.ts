import { join } from "node:path";
import { grouped } from "../../core/bytes.js";
import type { Problem } from "../../core/errors.js";
import { FORMATS, outputNames } from "../../io/outputs.js";
import type { Backend } from "../../kernels/backend.js";
import { removeAbandoned } from "../atomic-write.js";
import { type BackendRequest, superviseBackend } from "../backend.js";
import { forEachConcurrently } from "../concurrently.js";
import { FILE_SYSTEM_LANES, type FoundProduct } from "./find-products.js";
import { type Outcome, problemOf } from "./outcome.js";
import type { Plan } from "./plan.js";
import type { Work } from "./process-batch.js";
import { runRecordName } from "./record.js";
import { earlierWork } from "./resume.js";
import { runOnCpu, runOnGpu } from "./schedule.js";
import { kernelUseOf } from "./settings.js";
import { Tally } from "./tally.js";
import { tuneV8 } from "./v8-settings.js";

export interface RunObserver {
  /** Not called where nothing is left to do. */
  onStart(backend: Backend, products: readonly FoundProduct[]): void;
  onProgress(product: FoundProduct, fraction: number): void;
  /** Whether it ended well or not. */
  onEnd(product: FoundProduct): void;
  onFailure(problem: Problem): void;
  onNote(note: string): void;
}

export interface RunOptions extends Pick<BackendRequest, "backend" | "card">, Pick<Work, "jobs" | "jobsWereAsked"> {
  force: boolean;
  observer: RunObserver;
  /** Ends the run early, and cleanly. */
  signal?: AbortSignal;
  superviseBackend?: typeof superviseBackend;
}

/** Corrects the plan's products that are not finished yet. It throws only where it can open no back end. */
export async function runPlan(plan: Plan, options: RunOptions): Promise<Tally> {
  const { backend, card, observer, superviseBackend: supervise = superviseBackend } = options;
  const tally = new Tally();
  for (const problem of plan.skipped) tally.skipped.push(problem);
  for (const problem of plan.failures) tally.failures.push(problem);
  await removeAbandonedFiles(plan.settings.out, plan.products);
  const { products, replacements } = await findUnfinished(plan, options, tally);
  for (const problem of tally.failures) observer.onFailure(problem);
  tally.left = products.length;
  if (products.length === 0) return tally;

  tuneV8();
  const work = describeWork({ ...plan, products }, options, tally);
  const supervisor = await supervise({ backend, card, uses: [kernelUseOf(plan.settings)], onNote: work.onNote });
  try {
    const first = await supervisor.current();
    observer.onStart(first, products);
    for (const replacement of replacements) observer.onNote(replacement);
    const forCpu = first.kind === "gpu" ? await runOnGpu(work, supervisor) : products;
    if (forCpu.length > 0) await runOnCpu({ ...work, products: forCpu }, await supervisor.current());
  } finally {
    await supervisor.dispose();
  }
  return tally;
}

/** Those of other products are another shard's business. */
async function removeAbandonedFiles(out: string, products: readonly FoundProduct[]): Promise<void> {
  const stemsByFolder = new Map<string, string[]>(products.map(({ subfolder }) => [subfolder, []]));
  for (const { subfolder, files } of products) stemsByFolder.get(subfolder)?.push(files.stem);
  await forEachConcurrently([...stemsByFolder], { lanes: FILE_SYSTEM_LANES }, ([subfolder, stems]) =>
    removeAbandoned(join(out, subfolder), () =>
      stems.flatMap((stem) => [runRecordName(stem), ...outputNames(stem, FORMATS)]),
    ),
  );
}

interface Unfinished {
  products: FoundProduct[];
  /** Said before the work, while there is time to stop it. */
  replacements: string[];
}

/** A cause that few products have names them. */
const MAX_NAMED = 3;

async function findUnfinished(plan: Plan, options: RunOptions, tally: Tally): Promise<Unfinished> {
  const causes = new Map<FoundProduct, string | undefined>();
  await forEachConcurrently(plan.products, { lanes: FILE_SYSTEM_LANES }, async (product) => {
    try {
      const earlier = await earlierWork(product, plan.settings, options);
      if ("finished" in earlier) tally.addEarlier(product, earlier.finished);
      else causes.set(product, earlier.whyRedone);
    } catch (error) {
      if (options.force) causes.set(product, undefined);
      else tally.failures.push(problemOf(error, product.path));
    }
  });
  const products = plan.products.filter((product) => causes.has(product));
  const replacements = [...new Set(products.map((product) => causes.get(product)))].filter(Boolean).map((cause) => {
    const keys = products.filter((product) => causes.get(product) === cause).map(({ key }) => key);
    const isAll = keys.length === plan.products.length;
    const names = isAll ? "" : ` (${keys.slice(0, MAX_NAMED).join(", ")}${keys.length > MAX_NAMED ? ", ..." : ""})`;
    const count = `${grouped(keys.length)} ${keys.length === 1 ? "product" : "products"}`;
    return `Replacing the results of ${count}${names} in ${plan.settings.out}, ${cause}.`;
  });
  return { products, replacements };
}

function describeWork(
  { products, settings }: Plan,
  { jobs, jobsWereAsked, observer, signal }: RunOptions,
  tally: Tally,
): Work {
  const stop = new AbortController();
  if (signal?.aborted) stop.abort();
  signal?.addEventListener("abort", () => stop.abort(), { once: true });
  const onOutcome = (product: FoundProduct, outcome: Outcome): void => {
    // A product that the stop cut short has not failed: it is left for the next run.
    if ("problem" in outcome && stop.signal.aborted) return;
    const earlierFailures = tally.failures.length;
    tally.addOutcome(product, outcome);
    if (tally.stoppedBy) stop.abort();
    for (const problem of tally.failures.slice(earlierFailures)) observer.onFailure(problem);
    for (const note of "notes" in outcome ? outcome.notes : []) observer.onNote(note);
    observer.onEnd(product);
  };
  return {
    products,
    settings,
    jobs,
    jobsWereAsked,
    signal: stop.signal,
    onOutcome,
    onProgress: (product, fraction) => observer.onProgress(product, fraction),
    onNote: (note) => observer.onNote(note),
  };
}
