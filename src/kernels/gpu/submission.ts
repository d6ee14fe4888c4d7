import type { KernelMeter } from "../backend.js";
import { readBuffer, readBufferInto, storageBuffer, writeBuffer } from "./buffers.js";
import type { GpuDevice } from "./device.js";
import { kernelOf, type Pipelines, type ShaderName, WORKGROUP_THREADS } from "./pipelines.js";

/** A buffer bound at its exact size: the shaders learn their counts from `arrayLength`. */
export type Binding = Required<Pick<GPUBufferBinding, "buffer" | "size">>;

export interface GpuContext {
  gpu: GpuDevice;
  pipelines: Pipelines;
  meter?: KernelMeter;
}

const TIMESTAMP_BYTES = 8;
const SECONDS_PER_NANOSECOND = 1e-9;

export function allocate(gpu: GpuDevice, bytes: number): Binding {
  return { buffer: storageBuffer(gpu, "ionofocus", bytes), size: bytes };
}

export function upload(gpu: GpuDevice, data: ArrayBufferView): Binding {
  const binding = allocate(gpu, data.byteLength);
  writeBuffer(gpu, binding.buffer, data);
  return binding;
}

/** A few dispatches that go to the device together, and the buffers that only they need. */
export class Submission {
  private readonly encoder: GPUCommandEncoder;
  private readonly temporaries: GPUBuffer[] = [];
  private readonly timings: (() => Promise<void>)[] = [];

  constructor(private readonly context: GpuContext) {
    this.encoder = context.gpu.device.createCommandEncoder();
  }

  /** Zeroed. */
  allocate(bytes: number): Binding {
    return this.own(allocate(this.context.gpu, bytes));
  }

  upload(data: ArrayBufferView): Binding {
    return this.own(upload(this.context.gpu, data));
  }

  /** `items` is what the meter is told; a kernel of two dispatches counts them in one only. */
  run(shader: ShaderName, work: { threads: number; items: number }, bindings: readonly Binding[]): void {
    const pipeline = this.context.pipelines[shader];
    const entries = bindings.map((resource, binding) => ({ binding, resource }));
    const pass = this.encoder.beginComputePass({ label: shader, timestampWrites: this.time(shader, work.items) });
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, this.context.gpu.device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(Math.ceil(work.threads / WORKGROUP_THREADS));
    pass.end();
  }

  submit(): void {
    this.send();
    this.destroyTemporaries();
  }

  submitAndRead(result: Binding, target: Float32Array): Promise<void> {
    this.send();
    const reading = readBufferInto(this.context.gpu, result.buffer, target);
    this.destroyTemporaries();
    return reading;
  }

  private send(): void {
    this.context.gpu.device.queue.submit([this.encoder.finish()]);
    // A failure of the device also fails the read that follows, and is reported there.
    for (const report of this.timings) report().catch(() => undefined);
  }

  // WebGPU keeps a destroyed buffer until the work already submitted has finished.
  private destroyTemporaries(): void {
    for (const buffer of this.temporaries) buffer.destroy();
  }

  private own(binding: Binding): Binding {
    this.temporaries.push(binding.buffer);
    return binding;
  }

  private time(shader: ShaderName, items: number): GPUComputePassTimestampWrites | undefined {
    const { gpu, meter } = this.context;
    const { device } = gpu;
    if (!meter || !device.features.has("timestamp-query")) return undefined;
    const querySet = device.createQuerySet({ type: "timestamp", count: 2 });
    this.timings.push(async () => {
      const usage = GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC;
      const resolved = device.createBuffer({ size: querySet.count * TIMESTAMP_BYTES, usage });
      const encoder = device.createCommandEncoder();
      encoder.resolveQuerySet(querySet, 0, querySet.count, resolved, 0);
      device.queue.submit([encoder.finish()]);
      const [start, end] = new BigInt64Array(await readBuffer(gpu, resolved));
      resolved.destroy();
      querySet.destroy();
      meter(kernelOf(shader), items, Number(end - start) * SECONDS_PER_NANOSECOND);
    });
    return { querySet, beginningOfPassWriteIndex: 0, endOfPassWriteIndex: 1 };
  }
}
