import { join } from "node:path";
import { shellCommand, shellQuote } from "../shell-quote.js";

/** What each task of the array asks of the cluster. The catalog job asks the same, with one core and no GPU. */
export interface Resources {
  partition?: string;
  account?: string;
  time?: string;
  memory?: string;
  /** A count, or `type:count`. */
  gpus?: string;
  cpus: number;
}

export interface SlurmPlan {
  /** Where the scripts and the logs go. All paths are absolute. */
  folder: string;
  shards: number;
  /** How many shards may run at once. */
  maxRunning?: number;
  resources: Resources;
  /** Command lines, as words. The shard is added to `correct`. */
  correct: readonly string[];
  catalog: readonly string[];
}

export const SCRIPT_NAMES = { correct: "correct.sbatch", catalog: "catalog.sbatch", submit: "submit.sh" } as const;

type Directives = Record<string, string | number | undefined>;

/** sbatch has no way to quote these: it ends a line, drops the name's pattern, or starts a second job. */
const UNQUOTABLE_IN_DIRECTIVE = /[\p{Cc}\\]|hetjob|packjob/iu;

export function correctScript({ folder, shards, maxRunning, resources, correct }: SlurmPlan): string {
  const directives = {
    "job-name": "ionofocus-correct",
    array: `0-${shards - 1}${maxRunning ? `%${maxRunning}` : ""}`,
    "cpus-per-task": resources.cpus,
    ...sharedDirectives(resources),
    gres: resources.gpus && `gpu:${resources.gpus}`,
  };
  const log = {
    folder,
    pattern: "correct-%A_%a.log",
    expanded: 'correct-"$SLURM_ARRAY_JOB_ID"_"$SLURM_ARRAY_TASK_ID".log',
  };
  return batchScript(directives, log, `${shellCommand(correct)} --shard "$SLURM_ARRAY_TASK_ID/${shards}"`);
}

export function catalogScript({ folder, resources, catalog }: SlurmPlan): string {
  const directives = { "job-name": "ionofocus-catalog", ...sharedDirectives(resources) };
  const log = { folder, pattern: "catalog-%j.log", expanded: 'catalog-"$SLURM_JOB_ID".log' };
  return batchScript(directives, log, shellCommand(catalog));
}

/** The catalog follows `afterany`, as one damaged product makes its shard exit with 1. */
export function submitScript({ folder }: SlurmPlan): string {
  return `#!/bin/sh
# Submits the array and the catalog job. Run it again to finish what a time limit cut short.
set -eu
cd ${shellQuote(folder)}
array=$(sbatch --parsable ${SCRIPT_NAMES.correct})
array=\${array%%;*}
echo "Submitted job array $array."
catalog=$(sbatch --parsable --dependency="afterany:$array" ${SCRIPT_NAMES.catalog})
echo "Submitted job \${catalog%%;*}, which makes the catalog when the array has ended."
`;
}

function sharedDirectives({ partition, account, time, memory }: Resources): Directives {
  return { partition, account, time, mem: memory, nodes: 1, ntasks: 1 };
}

/** A log's name as sbatch expands it, and as the shell does. */
interface Log {
  folder: string;
  pattern: string;
  expanded: string;
}

function batchScript(directives: Directives, log: Log, command: string): string {
  const quotable = !UNQUOTABLE_IN_DIRECTIVE.test(log.folder);
  const output = quotable ? join(log.folder.replaceAll("%", "%%"), log.pattern) : "/dev/null";
  const header = Object.entries({ ...directives, output })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `#SBATCH --${name}=${quoteForDirective(String(value))}`);
  const redirection = quotable ? "" : ` >${shellQuote(log.folder)}/${log.expanded} 2>&1`;
  return ["#!/bin/sh", ...header, "", `exec ${command}${redirection}`, ""].join("\n");
}

/** sbatch reads these lines itself: it expands nothing, and a backslash escapes a quote. */
function quoteForDirective(value: string): string {
  return /^[\w%:,./-]+$/.test(value) ? value : `"${value.replaceAll('"', '\\"')}"`;
}
