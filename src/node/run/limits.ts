// How many workers this process may run, by its cores, its memory and its address space.
import { availableParallelism, totalmem } from "node:os";
import { dirname, join } from "node:path";
import { addressSpaceLimitBytes } from "../address-space.js";
import { type SystemFiles, systemFiles } from "../system-files.js";

/** What a run needs by itself and for each worker, with room for every format and for long passes. */
const MEMORY_BYTES = { run: 100e6, worker: 250e6 };
/** A product is held whole, with its radargrams and its files. From 8,000 frames on that is more than a worker's share. */
const PRODUCT_BYTES = { fixed: 60e6, perFrame: 24e3 };
/** Threads' stacks, V8's code ranges and WebAssembly's memories are reserved in full, though little is touched. */
const ADDRESS_SPACE_BYTES = { run: 3.2e9, worker: 1.2e9 };
const SLURM_MEGABYTE = 2 ** 20;

export interface Jobs {
  count: number;
  /** Why they are fewer than was asked. */
  note?: string;
}

/** As many workers as were asked for, or by default as there are cores; fewer where they would not fit. */
export function fitJobs(asked?: number, files: SystemFiles = systemFiles, longestFrames = 0): Jobs {
  const worker = Math.max(MEMORY_BYTES.worker, PRODUCT_BYTES.fixed + longestFrames * PRODUCT_BYTES.perFrame);
  const [memory, addressSpace] = [memoryLimitBytes(files), addressSpaceLimitBytes(files)];
  const [inMemory, inAddressSpace] = [
    workersIn(memory, { ...MEMORY_BYTES, worker }),
    workersIn(addressSpace, ADDRESS_SPACE_BYTES),
  ];
  const count = Math.min(asked ?? usableCores(files), inMemory, inAddressSpace);
  if (asked === undefined || count === asked) return { count };
  const limit = count === inMemory ? `${gigabytes(memory)} of memory` : `${gigabytes(addressSpace)} of address space`;
  return { count, note: `--jobs is lowered from ${asked} to ${count}, to fit in ${limit}.` };
}

export function workersIn(bytes: number, { run, worker } = MEMORY_BYTES): number {
  return Math.max(1, Math.floor((bytes - run) / worker));
}

export function memoryForWorkers(workers: number): number {
  return MEMORY_BYTES.run + workers * MEMORY_BYTES.worker;
}

/** By the process's affinity, its cgroup's quota and its Slurm job. */
export function usableCores(files: SystemFiles = systemFiles): number {
  const slurmCores = Number(process.env.SLURM_CPUS_PER_TASK) || Number.POSITIVE_INFINITY;
  return Math.min(availableParallelism(), Math.ceil(cgroupCores(files)), slurmCores);
}

export function cgroupCores(files: SystemFiles): number {
  const unified = cgroups(files).map((folder) => files.text(join(folder, "cpu.max")).split(" "));
  const legacy = cgroups(files, "cpu").map((folder) =>
    ["cpu.cfs_quota_us", "cpu.cfs_period_us"].map((name) => files.text(join(folder, name))),
  );
  return tightest([...unified, ...legacy].map(([quota, period]) => Number(quota) / Number(period)));
}

/** Slurm sets its limit on the job's cgroup, above the task's; without cgroups it only says it, and kills by polling. */
export function memoryLimitBytes(files: SystemFiles = systemFiles): number {
  const { SLURM_MEM_PER_NODE, SLURM_MEM_PER_CPU, SLURM_CPUS_ON_NODE } = process.env;
  const limitFiles = [
    ...cgroups(files).flatMap((folder) => [join(folder, "memory.max"), join(folder, "memory.high")]),
    ...cgroups(files, "memory").map((folder) => join(folder, "memory.limit_in_bytes")),
  ];
  return tightest([
    totalmem(),
    ...limitFiles.map((path) => Number(files.text(path))),
    SLURM_MEGABYTE * Number(SLURM_MEM_PER_NODE),
    SLURM_MEGABYTE * Number(SLURM_MEM_PER_CPU) * Number(SLURM_CPUS_ON_NODE),
  ]);
}

/** The folders of the process's cgroup and of all above it: in version 2, or under a controller of version 1. */
function cgroups(files: SystemFiles, controller = ""): string[] {
  const line = new RegExp(controller ? `^\\d+:(?:\\w+,)*${controller}(?:,\\w+)*:(/.*)$` : "^0::(/.*)$", "m");
  return lineage(line.exec(files.text("/proc/self/cgroup"))?.[1]).map((at) => join("/sys/fs/cgroup", controller, at));
}

function lineage(group: string | undefined): string[] {
  if (group === undefined) return [];
  return dirname(group) === group ? [group] : [group, ...lineage(dirname(group))];
}

/** "max", -1 and a missing file all mean no limit. */
function tightest(limits: readonly number[]): number {
  return Math.min(...limits.filter((limit) => limit > 0));
}

function gigabytes(bytes: number): string {
  return `${Number((bytes / 1e9).toPrecision(2))} GB`;
}
