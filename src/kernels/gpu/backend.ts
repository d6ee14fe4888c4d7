import { ABSORPTION_FREQUENCIES, ABSORPTION_JOB_FLOATS, absorptionTables } from "../absorption.js";
import type { Backend, BackendOptions } from "../backend.js";
import { BufferPool } from "./buffer-pool.js";
import { COMPRESS_SHADERS } from "./compress.js";
import type { GpuDevice } from "./device.js";
import { gpuFacetSum } from "./facets.js";
import { MEASURE_SHADERS } from "./measure.js";
import { Pipelines } from "./pipelines.js";
import { roundTrip } from "./round-trip.js";
import { type GpuResources, GpuSpectra } from "./spectra.js";
import { VECTOR_BYTES } from "./submission.js";

/**
 * A batch's spectra fit WebGPU's default limit on a binding. A software adapter has few threads to fill, and its
 * buffers are the process's own memory.
 */
const MAX_BATCH_FRAMES = { hardware: 4096, software: 2048 };
/** In one submission: some 0.3 GFLOP. */
const MAX_ABSORPTION_JOBS = 2 ** 17;

/**
 * The WGSL kernels on a device, which the back end then owns. Once the device is lost, every call fails with the code
 * "device-lost".
 */
export async function createGpuBackend(gpu: GpuDevice, options: BackendOptions = {}): Promise<Backend> {
  const maxBatchFrames = Math.min(
    options.maxBatchFrames ?? Number.POSITIVE_INFINITY,
    MAX_BATCH_FRAMES[gpu.software ? "software" : "hardware"],
  );
  const resources: GpuResources = {
    gpu,
    meter: options.meter,
    pipelines: new Pipelines(gpu),
    storage: new BufferPool(gpu, GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST),
    staging: new BufferPool(gpu, GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST),
    maxJobs: maxBatchFrames,
  };
  const compiling = resources.pipelines.compile(COMPRESS_SHADERS);
  // A refusal is reported when the shader is first used.
  if (options.compileAhead)
    resources.pipelines.compile([...MEASURE_SHADERS, "echo", "absorption"]).catch(() => undefined);
  await compiling;
  return {
    kind: "gpu",
    description: gpu.description,
    maxBatchFrames,
    isSoftware: gpu.software,
    compress: (records, filtering) => new GpuSpectra(resources, records, filtering),
    sumFacets: gpuFacetSum(gpu),
    integrateAbsorption: (jobs) => integrateAbsorption(resources, jobs),
    dispose: () => gpu.destroy(),
  };
}

async function integrateAbsorption(resources: GpuResources, jobs: Float32Array): Promise<Float32Array> {
  await resources.pipelines.compile(["absorption"]);
  return roundTrip(resources, {
    count: jobs.length / ABSORPTION_JOB_FLOATS,
    floatsEach: ABSORPTION_FREQUENCIES,
    maxAtOnce: MAX_ABSORPTION_JOBS,
    encode(submission, from, to) {
      const part = submission.upload(jobs.subarray(from * ABSORPTION_JOB_FLOATS, to * ABSORPTION_JOB_FLOATS));
      const lossesDb = submission.allocate((to - from) * VECTOR_BYTES);
      const work = { threads: to - from, items: to - from };
      submission.run("absorption", work, [part, submission.upload(absorptionTables()), lossesDb]);
      return lossesDb;
    },
  });
}
