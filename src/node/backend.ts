import type { Backend, BackendOptions } from "../kernels/backend.js";
import { findHardwareGpu, requireGpu } from "./webgpu.js";

export const BACKEND_CHOICES = ["auto", "gpu", "cpu"] as const;
export type BackendChoice = (typeof BACKEND_CHOICES)[number];

/** `gpu` falls back on a software adapter. `auto` takes a hardware GPU, else the CPU, which beats a software adapter. */
export async function openBackend(choice: BackendChoice = "auto", options: BackendOptions = {}): Promise<Backend> {
  const gpu = choice === "gpu" ? await requireGpu() : choice === "auto" ? await findHardwareGpu() : undefined;
  if (!gpu) return (await import("../kernels/cpu/backend.js")).createCpuBackend(options);
  const { openGpuDevice } = await import("../kernels/gpu/device.js");
  const { createGpuBackend } = await import("../kernels/gpu/backend.js");
  return createGpuBackend(await openGpuDevice(gpu), options);
}
