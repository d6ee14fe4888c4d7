import type { KernelMeter, KernelName } from "../backend.js";
import { type Address, copyIn, type Kernels, kernelsOfThread } from "./module.js";

export const FLOAT_BYTES = 4;
export const DOUBLE_BYTES = 8;
/** Jobs in one call of a kernel: few, so that what one kernel writes is still in the cache for the next. */
export const JOBS_AT_ONCE = 32;

export interface CpuResources {
  kernels: Kernels;
  meter?: KernelMeter;
}

/** The module's memory for one call. Allocating may move that memory, so a view of it is good only until then. */
export class Scratch {
  readonly kernels: Kernels;
  private readonly owned: Address[] = [];
  private lapStartMs = 0;

  constructor(private readonly resources: CpuResources) {
    this.kernels = resources.kernels;
  }

  allocate(bytes: number): Address {
    return this.own(this.kernels.allocate(bytes));
  }

  zeros(bytes: number): Address {
    const address = this.allocate(bytes);
    this.bytes(address, bytes).fill(0);
    return address;
  }

  upload(data: ArrayBufferView): Address {
    return this.own(copyIn(this.kernels, data));
  }

  bytes(address: Address, count: number): Uint8Array {
    return new Uint8Array(this.kernels.memory.buffer, address, count);
  }

  floats(address: Address, count: number): Float32Array {
    return new Float32Array(this.kernels.memory.buffer, address, count);
  }

  doubles(address: Address, count: number): Float64Array {
    return new Float64Array(this.kernels.memory.buffer, address, count);
  }

  startLap(): void {
    if (this.resources.meter) this.lapStartMs = performance.now();
  }

  /** Tells the meter of the kernel that has run since the last lap. */
  lap(kernel: KernelName, items: number): void {
    this.resources.meter?.(kernel, items, (performance.now() - this.lapStartMs) / 1000);
    this.startLap();
  }

  free(): void {
    for (const address of this.owned.splice(0)) this.kernels.free(address);
  }

  private own(address: Address): Address {
    this.owned.push(address);
    return address;
  }
}

function inScratch<T>(resources: CpuResources, work: (scratch: Scratch) => T): T {
  const scratch = new Scratch(resources);
  try {
    return work(scratch);
  } finally {
    scratch.free();
  }
}

/** For a back end's kernels, which answer and fail by a promise. */
export async function withScratch(
  resources: CpuResources,
  work: (scratch: Scratch) => Float32Array,
): Promise<Float32Array> {
  return inScratch(resources, work);
}

/** For the host's own inner loops, which run on this thread with either back end. */
export function onHost<T>(work: (scratch: Scratch) => T): T {
  return inScratch({ kernels: kernelsOfThread() }, work);
}
