import { type Command, InvalidArgumentError } from "commander";
import type { FoundProduct } from "../node/run/find-products.js";
import { fitJobs } from "../node/run/limits.js";
import { planRun, type Shard } from "../node/run/plan.js";
import { type RunObserver, runPlan } from "../node/run/run.js";
import { addCorrectOptions, type CorrectFlags } from "./correct-options.js";
import { describeDefaults, requestOf } from "./correct-request.js";
import { summarize } from "./correct-summary.js";
import { asWrongCall, EXIT } from "./exit-status.js";
import { watchForInterrupt } from "./interrupt.js";
import { Progress } from "./progress.js";
import { counted, describeProblem } from "./wording.js";

export function addCorrectCommand(program: Command): void {
  addCorrectOptions(program.command("correct"))
    .description("refocus the echoes and measure the TEC of one product, or of a whole tree")
    .option("--shard <i/n>", "do only the i-th of n parts of equal size, counted from 0", parseShard)
    .action((paths, flags) => correct(paths, flags));
}

function parseShard(text: string): Shard {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index < count) return { index, count };
  throw new InvalidArgumentError("Expected I/N with I from 0 to N-1, such as 0/4.");
}

async function correct(paths: string[], flags: CorrectFlags & { shard?: Shard }): Promise<void> {
  const request = { ...requestOf(paths, flags), shard: flags.shard };
  const plan = await planRun(request).catch(asWrongCall);
  const { backend, card, force = false } = flags;
  const longestFrames = plan.products.reduce((most, { frames }) => Math.max(most, frames), 0);
  const { count: jobs, note: jobsNote } = fitJobs(flags.jobs, undefined, longestFrames);
  const interrupt = watchForInterrupt();
  const observer = new ConsoleObserver(jobs, describeDefaults(request));
  for (const note of [jobsNote, plan.pictureNote, ...(plan.settings.demPlan?.notes ?? [])])
    if (note) observer.onNote(note);
  for (const note of plan.settings.fieldModel?.notes ?? []) observer.onNote(`${request.fieldModelPath}: ${note}`);
  const tally = await runPlan(plan, {
    backend,
    card,
    jobs,
    jobsWereAsked: flags.jobs !== undefined,
    force,
    observer,
    signal: interrupt.signal,
  })
    .catch(asWrongCall)
    .finally(() => observer.stop());
  for (const line of summarize(request, plan, tally, process.uptime())) console.error(line);
  process.exitCode = interrupt.exitStatus ?? (tally.failures.length > 0 || tally.stoppedBy ? EXIT.failed : EXIT.done);
}

class ConsoleObserver implements RunObserver {
  private readonly jobs: number;
  private readonly defaults: readonly string[];
  private progress?: Progress;
  private readonly underWay = new Map<FoundProduct, number>();
  private readonly total = { products: 0, frames: 0 };
  private readonly done = { products: 0, frames: 0 };

  constructor(jobs: number, defaults: readonly string[]) {
    this.jobs = jobs;
    this.defaults = defaults;
  }

  onStart: RunObserver["onStart"] = ({ kind, description }, products) => {
    this.total.products = products.length;
    this.total.frames = products.reduce((sum, { frames }) => sum + frames, 0);
    const threads = kind === "cpu" ? `, ${counted(Math.min(this.jobs, products.length), "thread")}` : "";
    for (const line of [`Back end: ${kind} (${description})${threads}`, ...this.defaults]) this.log(line);
    if (products.length > 1) this.log(`Correcting ${counted(products.length, "product")}.`);
    this.progress = new Progress();
  };

  onProgress: RunObserver["onProgress"] = (product, fraction) => {
    this.done.frames += product.frames * (fraction - (this.underWay.get(product) ?? 0));
    this.underWay.set(product, fraction);
    const count = `${this.done.products} of ${counted(this.total.products, "product")}`;
    this.progress?.update(Math.min(this.done.frames / Math.max(this.total.frames, 1), 1), count);
  };

  onEnd: RunObserver["onEnd"] = (product) => {
    this.done.products++;
    this.onProgress(product, 1);
    this.underWay.delete(product);
  };

  onFailure: RunObserver["onFailure"] = (problem) => this.log(describeProblem(problem));

  onNote: RunObserver["onNote"] = (note) => this.log(`Note: ${note}`);

  stop(): void {
    this.progress?.stop();
    this.progress = undefined;
  }

  private log(line: string): void {
    if (this.progress) this.progress.log(line);
    else console.error(line);
  }
}
