import { afterEach, describe, expect, it, vi } from "vitest";
import { Random } from "../../../src/core/random.js";
import { cgroupCores, fitJobs, memoryLimitBytes } from "../../../src/node/run/limits.js";
import { selectShard } from "../../../src/node/run/plan.js";
import { fakeSystem } from "../../support/system.js";

describe("selectShard", () => {
  const random = new Random(5);
  const products = Array.from({ length: 200 }, (_, i) => ({
    key: `p${i}`,
    frames: 100 * Math.ceil(20 * random.uniform()),
  }));
  const shardsOf = (list: typeof products, count: number) =>
    Array.from({ length: count }, (_, index) => selectShard(list, { index, count }));

  it.each([1, 7, 250])("gives each product to exactly one of %i shards", (count) => {
    const keys = shardsOf(products, count).flatMap((shard) => shard.map(({ key }) => key));
    expect(keys.sort()).toEqual(products.map(({ key }) => key).sort());
  });

  it("balances frames to within the smallest product", () => {
    const loads = shardsOf(products, 7).map((shard) => shard.reduce((sum, { frames }) => sum + frames, 0));
    expect(Math.max(...loads) - Math.min(...loads)).toBeLessThanOrEqual(100);
  });

  it("does not depend on the order in which products were found", () => {
    expect(shardsOf(products.toReversed(), 7).map((shard) => shard.reverse())).toEqual(shardsOf(products, 7));
  });
});

describe("the number of jobs", () => {
  afterEach(() => vi.unstubAllEnvs());
  const coresWith = (files: Record<string, string>) => cgroupCores(fakeSystem(files));

  it("takes the tightest quota of a cgroup and those above it", () => {
    const files = {
      "/proc/self/cgroup": "0::/jobs/ours\n",
      "/sys/fs/cgroup/jobs/ours/cpu.max": "max 100000\n",
      "/sys/fs/cgroup/jobs/cpu.max": "250000 100000\n",
      "/sys/fs/cgroup/cpu.max": "800000 100000\n",
    };
    expect(coresWith(files)).toBe(2.5);
  });

  it.each([
    ["300000\n", 3],
    ["-1\n", Number.POSITIVE_INFINITY],
  ])("reads the quota %j of a version 1 cgroup", (quota, cores) => {
    const files = {
      "/proc/self/cgroup": "3:cpuset:/other\n2:cpu,cpuacct:/box\n",
      "/sys/fs/cgroup/cpu/box/cpu.cfs_quota_us": quota,
      "/sys/fs/cgroup/cpu/box/cpu.cfs_period_us": "100000\n",
    };
    expect(coresWith(files)).toBe(cores);
  });

  it("keeps to a Slurm task's cores", () => {
    vi.stubEnv("SLURM_CPUS_PER_TASK", "1");
    expect(fitJobs()).toEqual({ count: 1 });
  });

  it("fits a memory limit that sits on a parent of the task's cgroup", () => {
    const system = fakeSystem({
      "/proc/self/cgroup": "0::/slurm/job_7/step_batch/task_0\n",
      "/sys/fs/cgroup/slurm/job_7/step_batch/task_0/memory.max": "max\n",
      "/sys/fs/cgroup/slurm/job_7/memory.max": "524288000\n",
    });
    expect(fitJobs(undefined, system)).toEqual({ count: 1 });
    expect(fitJobs(8, system)).toEqual({
      count: 1,
      note: "--jobs is lowered from 8 to 1, to fit in 0.52 GB of memory.",
    });
  });

  it("leaves each worker room for the longest product", () => {
    const system = fakeSystem({ "/proc/self/cgroup": "0::/job\n", "/sys/fs/cgroup/job/memory.max": "1500000000\n" });
    expect([1000, 20_000, 50_000].map((frames) => fitJobs(4, system, frames).count)).toEqual([4, 2, 1]);
  });

  it("reads the memory limit of a version 1 cgroup, and of Slurm without cgroups", () => {
    const files = {
      "/proc/self/cgroup": "4:memory:/a/b\n",
      "/sys/fs/cgroup/memory/a/memory.limit_in_bytes": "900000000\n",
    };
    expect(memoryLimitBytes(fakeSystem(files))).toBe(9e8);
    vi.stubEnv("SLURM_MEM_PER_CPU", "200");
    vi.stubEnv("SLURM_CPUS_ON_NODE", "3");
    expect(memoryLimitBytes(fakeSystem({}))).toBe(600 * 2 ** 20);
  });

  it("fits a limit on address space", () => {
    const system = fakeSystem({ "/proc/self/limits": "Max address space         8192000000  unlimited  bytes\n" });
    expect(fitJobs(2, system)).toEqual({ count: 2 });
    expect(fitJobs(5, system)).toEqual({ count: 4, note: expect.stringContaining("8.2 GB of address space") });
  });
});
