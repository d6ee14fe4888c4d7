import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { IonofocusError } from "../core/errors.js";
import { VERSION } from "../core/version.js";
import type { BackendChoice } from "../kernels/backend.js";
import { writeFileAtomically } from "../node/atomic-write.js";
import { encodeProductList, productListPath } from "../node/results/expected.js";
import type { FoundProduct } from "../node/run/find-products.js";
import { checksumOf } from "../node/run/input-identity.js";
import { memoryForWorkers, workersIn } from "../node/run/limits.js";
import { type PlanRequest, planRun } from "../node/run/plan.js";
import type { RunSettings } from "../node/run/settings.js";
import { shellPath } from "../node/shell-quote.js";
import type { SlurmPlan } from "../node/slurm/scripts.js";
import { submit, writeScripts } from "../node/slurm/submit.js";
import { wholeNumber } from "./arguments.js";
import { addCorrectOptions, type CorrectFlags, MAX_JOBS } from "./correct-options.js";
import { describeDefaults, requestOf } from "./correct-request.js";
import { asWrongCall } from "./exit-status.js";
import { counted, describeProblem } from "./wording.js";

interface SlurmFlags extends CorrectFlags {
  shards: number;
  maxRunning?: number;
  partition?: string;
  account?: string;
  time?: string;
  mem?: string;
  gpus?: string;
  cpus?: number;
  submit?: boolean;
}

const DEFAULT_SHARDS = 16;
const MAX_SHARDS = 100_000;
/** Slurm's MaxArraySize, unless the cluster sets another. */
const DEFAULT_MAX_ARRAY_SIZE = 1001;
/** Slurm's units, in which a bare number is in M. */
const MEMORY_UNIT_BYTES: Readonly<Record<string, number>> = { K: 2 ** 10, M: 2 ** 20, G: 2 ** 30, T: 2 ** 40 };

const parseName = matching(/^[\w.,@+-]+$/, "a name of letters, digits and . , @ + - _");
const parseTime = matching(/^(?:\d+-)?\d+(?::\d+){0,2}$/, "minutes, hours:minutes:seconds or days-hours");
const parseMemory = matching(/^\d+[KMGT]?$/i, "a size such as 2G");
const parseGpus = matching(/^(?:[\w.-]+:)?\d+$/, "a count, or a type and a count such as a100:1");

export function addSlurmCommand(program: Command): void {
  addCorrectOptions(program.command("slurm").optionsGroup("Options of correct:"))
    .description("write Slurm jobs that run calibrate (unless --calibration is given), correct in shards, and catalog")
    .optionsGroup("Options of the jobs:")
    .option("--shards <count>", "tasks in the array", wholeNumber(1, MAX_SHARDS), DEFAULT_SHARDS)
    .option("--max-running <count>", "tasks that may run at once", wholeNumber(1, MAX_SHARDS))
    .option("--partition <name>", "the partition", parseName)
    .option("--account <name>", "the account to charge", parseName)
    .option("--time <limit>", "each task's time limit, such as 30 or 2:00:00", parseTime)
    .option("--mem <size>", "each task's memory, such as 2G", parseMemory)
    .option("--gpus <[type:]count>", "GPUs for each task, which uses one", parseGpus)
    .option("--cpus <count>", "cores for each task (default: --jobs, else 1)", wholeNumber(1, MAX_JOBS))
    .option("--submit", "submit the jobs with sbatch")
    .action((paths, flags) => slurm(paths, flags));
}

function matching(pattern: RegExp, expected: string): (text: string) => string {
  return (text) => {
    if (pattern.test(text)) return text;
    throw new InvalidArgumentError(`Expected ${expected}.`);
  };
}

/** The call is checked here, as `correct` would, so that a slip shows now and not after a wait in the queue. */
async function slurm(paths: string[], flags: SlurmFlags): Promise<void> {
  const request = requestOf(paths, flags);
  const { products, failures, pictureNote, settings } = await planRun(request).catch(asWrongCall);
  for (const line of [...describeDefaults(request), ...failures.map(describeProblem)]) console.error(line);
  if (products.length === 0) {
    throw new IonofocusError({ code: "usage", file: paths.join(", "), found: "found no product to correct" });
  }
  const plan = slurmPlanOf(request, flags, products, settings);
  for (const note of [pictureNote, ...doubts(flags, plan)]) if (note) console.error(`Note: ${note}`);
  const submitPath = await writeScripts(plan, flags.force ?? false);
  await writeFileAtomically(productListPath(request.out), encodeProductList(products.map(({ key }) => key)));
  const work = `${counted(products.length, "product")} in ${counted(plan.shards, "shard")}`;
  console.error(`Wrote the jobs for ${work} to ${plan.folder}, where their logs will be too.`);
  console.error(flags.submit ? await submit(submitPath) : `To submit them, run ${shellPath(submitPath)}`);
}

/** What is likely to go wrong on the cluster, but may be right on some. */
function doubts(flags: SlurmFlags, { shards, resources, calibrate }: SlurmPlan): (string | false)[] {
  const { format, backend, mem, jobs = resources.cpus } = flags;
  // Slurm takes 0 for all of a node's memory.
  const bytes =
    mem && Number.parseInt(mem, 10) * (MEMORY_UNIT_BYTES[mem.slice(-1).toUpperCase()] ?? MEMORY_UNIT_BYTES.M);
  const enough = `--mem ${Math.ceil(memoryForWorkers(jobs) / MEMORY_UNIT_BYTES.M)}M`;
  const arrayLimit = `Slurm refuses an array of more than MaxArraySize tasks, ${DEFAULT_MAX_ARRAY_SIZE} by default`;
  return [
    wantsCalibration(flags) &&
      !calibrate &&
      "calibrate needs a DEM, so there is no job for it, and the instrument stays uncalibrated.",
    !format.includes("csv") &&
      !format.includes("nc") &&
      "without csv or nc in --format, the catalog job will find nothing.",
    !!bytes &&
      bytes < memoryForWorkers(jobs) &&
      `--mem ${mem} is too little for ${counted(jobs, "worker")}, so a task will run ` +
        `${workersIn(bytes)}${bytes < memoryForWorkers(1) ? " and may be killed even so" : ""}. Give ${enough} or more.`,
    flags.shards > DEFAULT_MAX_ARRAY_SIZE &&
      (shards > DEFAULT_MAX_ARRAY_SIZE
        ? `${arrayLimit}. See \`scontrol show config\`, or give fewer --shards.`
        : `${arrayLimit}; but there are products for only ${counted(shards, "shard")}.`),
    !resources.gpus &&
      (backend === "gpu" || backend === "hardware") &&
      `without --gpus the tasks are given no card, so --backend ${backend} may find none, or take another job's.`,
    !!resources.gpus && backend === "cpu" && "with --backend cpu, the GPUs of --gpus will stay idle.",
  ];
}

/** A task with a GPU must not spend its time on the CPU, and one without must not take another job's card. */
function backendOfTasks({ backend, gpus }: SlurmFlags): BackendChoice {
  if (hasGpus(gpus)) return backend === "cpu" ? "cpu" : "hardware";
  return backend === "auto" ? "cpu" : backend;
}

function hasGpus(gpus: string | undefined): boolean {
  return Number(gpus?.split(":").at(-1)) > 0;
}

/** Range compression alone, and given coefficients, measure nothing that a calibration would improve. */
function wantsCalibration({ calibration, method, coefficients }: SlurmFlags): boolean {
  return calibration === undefined && method !== "none" && coefficients === undefined;
}

function slurmPlanOf(
  request: PlanRequest,
  flags: SlurmFlags,
  products: readonly FoundProduct[],
  { recorded: { dem, fieldModel } }: RunSettings,
): SlurmPlan {
  const { partition, account, time, mem, gpus, cpus = flags.jobs ?? 1, maxRunning } = flags;
  const program = [process.execPath, realpathSync(process.argv[1])];
  const out = resolve(request.out);
  const folder = resolve(out, "slurm");
  const inputs = [...request.paths.map((path) => resolve(path)), ...ancillaryWords(request)];
  const file = resolve(folder, "calibration.json");
  const checksums = [checksumOf(products.map(({ key }) => Buffer.from(key))), dem?.crc32, fieldModel?.crc32 ?? "none"];
  const basis = `By ionofocus ${VERSION}. Checksums of the products' names, the DEM and the field model: ${checksums.join(", ")}.`;
  // On the CPU, so that the job waits for no card, and every node would give the same file.
  const command = [
    ...program,
    "calibrate",
    ...inputs,
    ...wordsOf({ "--out": file, "--backend": "cpu", "--jobs": flags.jobs }),
  ];
  const calibrate = wantsCalibration(flags) && dem ? { command, file, basis } : undefined;
  const calibrationPath = calibrate?.file ?? request.calibrationPath;
  return {
    folder,
    shards: Math.min(flags.shards, products.length),
    maxRunning,
    resources: { partition, account, time, memory: mem, gpus: hasGpus(gpus) ? gpus : undefined, cpus },
    calibrate,
    correct: [...program, "correct", ...inputs, ...correctWords({ ...request, calibrationPath }, flags)],
    catalog: [...program, "catalog", out, "--out", resolve(out, "catalog")],
  };
}

/** The defaults are spelled out, so that every shard has the same ones whatever its node's cache holds. */
function ancillaryWords({ demPaths, fieldModelPath }: PlanRequest): string[] {
  const dems = demPaths?.length ? demPaths.map((path) => resolve(path)) : ["none"];
  return [...dems.flatMap((dem) => ["--dem", dem]), "--field-model", absolute(fieldModelPath) ?? "none"];
}

function correctWords(request: PlanRequest, flags: SlurmFlags): string[] {
  const { card, jobs, force } = flags;
  const { calibrationPath } = request;
  return wordsOf({
    "--out": absolute(request.out),
    "--backend": backendOfTasks(flags),
    "--card": card,
    "--method": request.coefficientsPath === undefined && request.method,
    "--grid": request.grid?.join(","),
    "--coefficients": absolute(request.coefficientsPath),
    "--calibration": calibrationPath?.toLowerCase() === "ideal" ? "ideal" : absolute(calibrationPath),
    "--compensate-absorption": request.compensateAbsorption,
    "--format": request.formats.join(","),
    "--jobs": jobs,
    "--force": force,
  });
}

function absolute(path?: string): string | undefined {
  return path === undefined ? undefined : resolve(path);
}

function wordsOf(options: Record<string, string | number | boolean | undefined>): string[] {
  return Object.entries(options).flatMap(([name, value]) => {
    if (!value) return [];
    return value === true ? [name] : [name, String(value)];
  });
}
