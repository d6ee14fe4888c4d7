import { afterEach, beforeAll, beforeEach, expect } from "vitest";
import { type GpuDevice, openGpuDevice } from "../../src/kernels/gpu/device.js";
import { requireGpu } from "../../src/node/webgpu.js";

/**
 * Gives the tests of a file or a `describe` block one device, and runs each inside a validation scope. Where there is
 * no adapter they fail. IONOFOCUS_ADAPTER chooses the adapter.
 */
export function useGpu(): () => GpuDevice {
  let gpu: GpuDevice;
  beforeAll(async () => {
    gpu = await openGpuDevice(await requireGpu());
    return () => gpu.destroy();
  });
  beforeEach(() => {
    gpu.device.pushErrorScope("validation");
  });
  afterEach(async () => {
    expect((await gpu.device.popErrorScope())?.message).toBeUndefined();
  });
  return () => gpu;
}
