import type { Backend, BackendOptions } from "../backend.js";
import { layerPhaseTable, matchedFilterTable } from "../tables.js";
import type { GpuDevice } from "./device.js";
import { compilePipelines } from "./pipelines.js";
import { type GpuResources, GpuSpectra, RENDER_SCRATCH_BYTES, ROW_BYTES } from "./spectra.js";
import { allocate, upload } from "./submission.js";

const DEFAULT_BATCH_FRAMES = 4096;

/**
 * The WGSL kernels on a device, which the back end then owns. Once the device is lost, every call fails with the code
 * "device-lost".
 */
export async function createGpuBackend(gpu: GpuDevice, options: BackendOptions = {}): Promise<Backend> {
  const framesInOneBinding = Math.floor(gpu.device.limits.maxStorageBufferBindingSize / (2 * ROW_BYTES));
  const maxBatchFrames = Math.min(options.maxBatchFrames ?? DEFAULT_BATCH_FRAMES, framesInOneBinding);
  const resources: GpuResources = {
    gpu,
    meter: options.meter,
    pipelines: await compilePipelines(gpu),
    matchedFilter: upload(gpu, matchedFilterTable()),
    layerPhase: upload(gpu, layerPhaseTable()),
    renderScratch: allocate(gpu, maxBatchFrames * RENDER_SCRATCH_BYTES),
  };
  return {
    kind: "gpu",
    description: gpu.description,
    maxBatchFrames,
    compress: (records) => new GpuSpectra(resources, records),
    dispose: () => gpu.destroy(),
  };
}
