import type { Backend } from "../../../src/kernels/backend.js";
import { createCpuBackend } from "../../../src/kernels/cpu/backend.js";
import { createGpuBackend } from "../../../src/kernels/gpu/backend.js";
import { noAdapter, openGpuDevice } from "../../../src/kernels/gpu/device.js";
import { Supervisor } from "../../../src/kernels/supervisor.js";
import { checkBackend } from "../../../src/simulate/known-answer.js";

let supervisor: Promise<Supervisor<Backend>> | undefined;
let whyNoGpu: string | undefined;

/** Runs a job on WebGPU where the browser has it and it gives right answers, else on the CPU. */
export async function onBackend<T>(job: (backend: Backend) => Promise<T>): Promise<T> {
  supervisor ??= Supervisor.start({
    open: openGpu,
    fallback({ found }) {
      whyNoGpu = found;
      return createCpuBackend();
    },
  });
  return (await supervisor).run(job);
}

export interface Device {
  kind: "gpu" | "cpu";
  description: string;
  whyNoGpu?: string;
}

export function describeDevice(): Promise<Device> {
  return onBackend(async ({ kind, description }) => ({ kind, description, whyNoGpu }));
}

/** The other methods' kernels are compiled only if they are asked for, and are then checked on the pass itself. */
async function openGpu(): Promise<Backend> {
  if (!navigator.gpu) {
    throw noAdapter(isSecureContext ? "this browser does not offer it" : "it needs an https or localhost address");
  }
  return checkBackend(await createGpuBackend(await openGpuDevice(navigator.gpu)), [{ method: "full" }]);
}
