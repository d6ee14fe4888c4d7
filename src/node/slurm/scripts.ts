import { join } from "node:path";
import { shellCommand, shellQuote } from "../shell-quote.js";

/** What each task of the array asks of the cluster. The other jobs ask the same but no GPU, and the catalog one core. */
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
  /** Unless a calibration is given. `basis` says in a line what it is made from, so that its script changes with that. */
  calibrate?: { command: readonly string[]; file: string; basis: string };
  /** Command lines, as words. The shard is added to `correct`. */
  correct: readonly string[];
  catalog: readonly string[];
}

export const CALIBRATE_SCRIPT = "calibrate.sbatch";
export const SUBMIT_SCRIPT = "submit.sh";

interface Job {
  name: "calibrate" | "correct" | "catalog";
  /** Those of sbatch. */
  options: Record<string, string | number | undefined>;
  commands: string[];
}

/** sbatch has no way to quote these: it ends a line, drops the name's pattern, or starts a second job. */
const UNQUOTABLE_IN_DIRECTIVE = /[\p{Cc}\\]|hetjob|packjob/iu;

/** Each script's text, by its name. */
export function scriptsOf(plan: SlurmPlan): Record<string, string> {
  const jobs = jobsOf(plan);
  return {
    ...Object.fromEntries(jobs.map((job) => [`${job.name}.sbatch`, batchScript(job, plan)])),
    [SUBMIT_SCRIPT]: submitScript(jobs, plan),
  };
}

function jobsOf(plan: SlurmPlan): Job[] {
  const { shards, maxRunning, resources, calibrate, correct, catalog } = plan;
  const cores = { "cpus-per-task": resources.cpus };
  const array = `0-${shards - 1}${maxRunning ? `%${maxRunning}` : ""}`;
  const jobs: Job[] = [
    {
      name: "correct",
      options: { array, ...cores, gres: resources.gpus && `gpu:${resources.gpus}` },
      commands: [`exec ${shellCommand(correct)} --shard "$SLURM_ARRAY_TASK_ID/${shards}"`],
    },
    { name: "catalog", options: {}, commands: [`exec ${shellCommand(catalog)}`] },
  ];
  if (!calibrate) return jobs;
  const commands = [
    `# ${calibrate.basis}`,
    "# A damaged product makes calibrate exit with 1, but the array needs only its file.",
    `${shellCommand(calibrate.command)} || ${isCalibrated(plan)}`,
  ];
  return [{ name: "calibrate", options: cores, commands }, ...jobs];
}

/** The shell's test that the calibration was made by the script as it now stands. */
function isCalibrated({ folder, calibrate }: SlurmPlan): string {
  return `[ ${shellQuote(calibrate?.file ?? "")} -nt ${shellQuote(join(folder, CALIBRATE_SCRIPT))} ]`;
}

/** By default a task that is requeued would empty its log. */
function optionsOf({ name, options }: Job, { folder, resources }: SlurmPlan): [string, string][] {
  const { partition, account, time, memory: mem } = resources;
  const log = join(folder.replaceAll("%", "%%"), `${name}-${options.array ? "%A_%a" : "%j"}.log`);
  const all = {
    "job-name": `ionofocus-${name}`,
    ...options,
    ...{ partition, account, time, mem, nodes: 1, ntasks: 1 },
    output: UNQUOTABLE_IN_DIRECTIVE.test(folder) ? "/dev/null" : log,
    "open-mode": "append",
  };
  return Object.entries(all).flatMap(([option, value]) => (value === undefined ? [] : [[option, String(value)]]));
}

function batchScript(job: Job, plan: SlurmPlan): string {
  const header = optionsOf(job, plan).map(([name, value]) => `#SBATCH --${name}=${quoteForDirective(value)}`);
  const id = job.options.array ? '"$SLURM_ARRAY_JOB_ID"_"$SLURM_ARRAY_TASK_ID"' : '"$SLURM_JOB_ID"';
  const ownLog = `exec >>${shellQuote(plan.folder)}/${job.name}-${id}.log 2>&1`;
  const opening = UNQUOTABLE_IN_DIRECTIVE.test(plan.folder) ? [ownLog] : [];
  return [
    "#!/bin/sh",
    `# ${SUBMIT_SCRIPT} repeats these options, and there they count.`,
    ...header,
    "",
    ...opening,
    ...job.commands,
    "",
  ].join("\n");
}

/** sbatch reads these lines itself: it expands nothing, and a backslash escapes a quote. */
function quoteForDirective(value: string): string {
  return /^[\w%:,./-]+$/.test(value) ? value : `"${value.replaceAll('"', '\\"')}"`;
}

/** The catalog follows `afterany`, so that it can say what a failed shard left undone. */
function submitScript(jobs: readonly Job[], plan: SlurmPlan): string {
  const sbatch = (name: Job["name"], ...dependency: string[]): string => {
    const options = jobs.filter((job) => job.name === name).flatMap((job) => optionsOf(job, plan));
    const words = options.map(([option, value]) => `--${option}=${shellQuote(value)}`);
    return `$(sbatch --parsable ${[...dependency, ...words].join(" ")} ${name}.sbatch)`;
  };
  const calibration = `calibration=
if ${isCalibrated(plan)}; then
  echo "The calibration is made already. To make it again, remove it."
else
  calibration=${sbatch("calibrate")}
  calibration=\${calibration%%;*}
  echo "Submitted job $calibration, which calibrates the instrument."
fi
`;
  const afterCalibration = `\${calibration:+--dependency="afterok:$calibration"} --kill-on-invalid-dep=yes`;
  return `#!/bin/sh
# Submits the jobs. Run it again to finish what a time limit or a failure cut short.
# The options stand here too, as SBATCH_* variables override a script's #SBATCH lines. Edit them here.
set -eu
cd ${shellQuote(plan.folder)}
${plan.calibrate ? calibration : ""}array=${plan.calibrate ? sbatch("correct", afterCalibration) : sbatch("correct")}
array=\${array%%;*}
echo "Submitted job array $array."
catalog=${sbatch("catalog", '--dependency="afterany:$array"')}
echo "Submitted job \${catalog%%;*}, which makes the catalog when the array has ended."
`;
}
