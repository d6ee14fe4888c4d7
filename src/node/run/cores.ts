import { readFileSync } from "node:fs";
import { availableParallelism, totalmem } from "node:os";
import { dirname, join } from "node:path";

/** A generous bound on one worker's memory, with every format. */
const WORKER_BYTES = 400e6;

/** As many workers as the process's affinity, its cgroup, its Slurm job and its memory allow. */
export function defaultJobs(): number {
  const slurmCores = Number(process.env.SLURM_CPUS_PER_TASK) || Number.POSITIVE_INFINITY;
  const memoryBytes = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  const cores = Math.min(availableParallelism(), Math.ceil(cgroupCores()), slurmCores);
  return Math.max(1, Math.floor(Math.min(cores, memoryBytes / WORKER_BYTES)));
}

/** The tightest CPU quota on the process's cgroup or one above it, in either version; infinite where there is none. */
export function cgroupCores(readText: (path: string) => string = readIfThere): number {
  const memberships = readText("/proc/self/cgroup");
  const unified = lineage(/^0::(\/.*)$/m.exec(memberships)?.[1]).map((group) =>
    readText(join("/sys/fs/cgroup", group, "cpu.max")).split(" "),
  );
  const legacy = lineage(/^\d+:(?:\w+,)*cpu(?:,\w+)*:(\/.*)$/m.exec(memberships)?.[1]).map((group) =>
    ["cpu.cfs_quota_us", "cpu.cfs_period_us"].map((name) => readText(join("/sys/fs/cgroup/cpu", group, name))),
  );
  const shares = [...unified, ...legacy].map(([quota, period]) => Number(quota) / Number(period));
  return Math.min(...shares.filter((cores) => cores > 0));
}

function lineage(group: string | undefined): string[] {
  if (group === undefined) return [];
  return dirname(group) === group ? [group] : [group, ...lineage(dirname(group))];
}

function readIfThere(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}
