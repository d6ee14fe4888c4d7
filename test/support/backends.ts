import { beforeAll } from "vitest";
import type { Backend } from "../../src/kernels/backend.js";
import { createCpuBackend } from "../../src/kernels/cpu/backend.js";
import { createGpuBackend } from "../../src/kernels/gpu/backend.js";
import { useGpu } from "./gpu.js";

export const BACKEND_KINDS = ["cpu", "gpu"] as const;

/** Both back ends, filled in before the first test. */
export function useBackends(): Record<Backend["kind"], Backend> {
  const gpu = useGpu();
  const backends = {} as Record<Backend["kind"], Backend>;
  beforeAll(async () => {
    backends.cpu = await createCpuBackend();
    backends.gpu = await createGpuBackend(gpu());
  });
  return backends;
}
