// One thread owns the GPU and serves it to workers through proxies, so that the host's share of the work runs on every core.

import { MessageChannel, type MessagePort } from "node:worker_threads";
import { IonofocusError, type Problem } from "../../core/errors.js";
import type { Backend, BatchKernel as Kernel, Spectra } from "../../kernels/backend.js";
import type { Filtering } from "../../kernels/filtering.js";

/** The kernels that need no batch. */
type LoneKernel = "sumFacets" | "integrateAbsorption";
type LoneInput = Parameters<Backend[LoneKernel]>[0];
type KernelArguments = Parameters<Spectra[Kernel]>;

/** A proxy has one batch at a time, and its kernels run on the last that it compressed. */
type Request =
  | { action: "compress"; records: Uint8Array[]; filtering: Filtering }
  | { action: "run"; call: number; kernel: Kernel; args: KernelArguments }
  | { action: "runAlone"; call: number; kernel: LoneKernel; input: LoneInput }
  | { action: "release" };

type Reply = { call: number } & ({ result: Float32Array } | { failure: Problem | string });

/** What a proxy needs. Its port must be transferred. */
export interface ProxyHandle extends Pick<Backend, "kind" | "description" | "maxBatchFrames"> {
  port: MessagePort;
}

/** Runs the proxy's kernels for as long as `use` takes. Once the signal is aborted they fail. */
export async function serveBackend<T>(
  backend: Backend,
  signal: AbortSignal,
  use: (handle: ProxyHandle) => Promise<T>,
): Promise<T> {
  const { port1: here, port2: port } = new MessageChannel();
  // A promise, so that a failure to compress reaches the proxy with the first result that it awaits.
  let batch: Promise<Spectra> | undefined;
  const release = (): void => {
    batch?.then((spectra) => spectra.release()).catch(() => undefined);
    batch = undefined;
  };
  const run = async (kernel: Kernel, args: KernelArguments): Promise<Float32Array> => {
    signal.throwIfAborted();
    const spectra = await batch;
    if (!spectra) throw new Error("a kernel was run without a batch");
    return Reflect.apply(spectra[kernel], spectra, args);
  };
  const runAlone = async (kernel: LoneKernel, input: LoneInput): Promise<Float32Array> => {
    signal.throwIfAborted();
    return Reflect.apply(backend[kernel], backend, [input]);
  };
  here.on("message", (request: Request) => {
    if (request.action === "run") return void reply(here, request.call, run(request.kernel, request.args));
    if (request.action === "runAlone") return void reply(here, request.call, runAlone(request.kernel, request.input));
    release();
    if (request.action === "compress") {
      batch = new Promise((resolve) => resolve(backend.compress(request.records, request.filtering)));
      batch.catch(() => undefined);
    }
  });
  try {
    const { kind, description, maxBatchFrames } = backend;
    return await use({ kind, description, maxBatchFrames, port });
  } finally {
    here.close();
    release();
  }
}

async function reply(port: MessagePort, call: number, work: Promise<Float32Array>): Promise<void> {
  try {
    const result = await work;
    port.postMessage({ call, result } satisfies Reply, [result.buffer as ArrayBuffer]);
  } catch (error) {
    const failure = error instanceof IonofocusError ? error.problem : (error as Error).message;
    port.postMessage({ call, failure } satisfies Reply);
  }
}

export function backendProxy({ port, ...description }: ProxyHandle): Backend {
  const waiting = new Map<number, (reply: Reply) => void>();
  let calls = 0;
  port.on("message", (answer: Reply) => waiting.get(answer.call)?.(answer));
  const send = (request: Request, transfer: ArrayBuffer[] = []): void => port.postMessage(request, transfer);
  const run = (kernel: Kernel, args: KernelArguments): Promise<Float32Array> =>
    ask((call) => ({ action: "run", call, kernel, args }));
  const ask = async (request: (call: number) => Request): Promise<Float32Array> => {
    const call = calls++;
    send(request(call));
    const answer = await new Promise<Reply>((resolve) => waiting.set(call, resolve));
    waiting.delete(call);
    if ("result" in answer) return answer.result;
    throw typeof answer.failure === "string" ? new Error(answer.failure) : new IonofocusError(answer.failure);
  };
  return {
    ...description,
    dispose: () => port.close(),
    sumFacets: (input) => ask((call) => ({ action: "runAlone", call, kernel: "sumFacets", input })),
    integrateAbsorption: (input) => ask((call) => ({ action: "runAlone", call, kernel: "integrateAbsorption", input })),
    compress(records, filtering) {
      // A view would be sent with all of its product, and be copied again on the device's thread.
      const copies = records.map((part) => new Uint8Array(part));
      send(
        { action: "compress", records: copies, filtering },
        copies.map(({ buffer }) => buffer),
      );
      return {
        measureEchoes: (...args) => run("measureEchoes", args),
        searchSeries: (...args) => run("searchSeries", args),
        multilook: (...args) => run("multilook", args),
        release: () => send({ action: "release" }),
      };
    },
  };
}
