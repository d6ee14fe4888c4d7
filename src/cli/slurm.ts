import { type Command, InvalidArgumentError } from "commander";
import { addCorrectOptions, type CorrectFlags, MOST_JOBS } from "./correct-options.js";
import { wholeNumber } from "./whole-number.js";

export interface SlurmFlags extends CorrectFlags {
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
const MOST_SHARDS = 100_000;

const parseName = matching(/^[\w.,@+-]+$/, "a name of letters, digits and . , @ + - _");
const parseTime = matching(/^(?:\d+-)?\d+(?::\d+){0,2}$/, "minutes, hours:minutes:seconds or days-hours");
const parseMemory = matching(/^\d+[KMGT]?$/i, "a size such as 2G");
const parseGpus = matching(/^(?:[\w.-]+:)?\d+$/, "a count, or a type and a count such as a100:1");

export function addSlurmCommand(program: Command): void {
  addCorrectOptions(program.command("slurm").optionsGroup("Options of correct:"))
    .description("write a Slurm job array that runs correct in shards, and a job that then runs catalog")
    .optionsGroup("Options of the jobs:")
    .option("--shards <count>", "tasks in the array", wholeNumber(1, MOST_SHARDS), DEFAULT_SHARDS)
    .option("--max-running <count>", "tasks that may run at once", wholeNumber(1, MOST_SHARDS))
    .option("--partition <name>", "the partition", parseName)
    .option("--account <name>", "the account to charge", parseName)
    .option("--time <limit>", "each task's time limit, such as 30 or 2:00:00", parseTime)
    .option("--mem <size>", "each task's memory, such as 2G", parseMemory)
    .option("--gpus <[type:]count>", "GPUs for each task, which uses one", parseGpus)
    .option("--cpus <count>", "cores for each task (default: --jobs, else 1)", wholeNumber(1, MOST_JOBS))
    .option("--submit", "submit both jobs with sbatch")
    .action(async (paths, flags) => (await import("./slurm-action.js")).slurm(paths, flags));
}

function matching(pattern: RegExp, expected: string): (text: string) => string {
  return (text) => {
    if (pattern.test(text)) return text;
    throw new InvalidArgumentError(`Expected ${expected}.`);
  };
}
