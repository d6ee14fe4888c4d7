import wasmDataUrl from "../../../build/kernels.wasm?inline";
import { INSTRUMENT_CONSTANTS, layerExcessTerms } from "../tables.js";

/** A place in the module's memory. */
export type Address = number;

type CorrectionKernel = (jobs: number, corrections: Address, spectra: Address, output: Address) => void;
/** The buffers come in the order of the shader's bindings. */
type Kernel = (jobs: number, ...buffers: Address[]) => void;
type TrackKernel = (chain: Address, track: Address, ...buffers: Address[]) => void;
type Constant = WebAssembly.Global<"i32">;

/** What wasm/kernels.ts exports. */
export interface Kernels {
  memory: WebAssembly.Memory;
  TRACE_BYTES: Constant;
  DECIMATED_BYTES: Constant;
  NODE_BYTES: Constant;
  SPECTROGRAM_BYTES: Constant;
  CANDIDATE_BYTES: Constant;
  LAYER_EXCESS: Constant;
  SYSTEMATIC_ERRORS: Constant;
  MODELLED_PROFILE: Constant;
  allocate(bytes: number): Address;
  free(address: Address): void;
  compress(
    traces: number,
    records: Address,
    traceFilters: Address,
    lines: Address,
    matchedFilters: Address,
    spectra: Address,
  ): void;
  sumFacets(frames: number, footprints: Address, heights: Address, pulse: Address, echoes: Address): void;
  absorption: Kernel;
  spectrogram: CorrectionKernel;
  templateSearch: Kernel;
  applyTemplate: Kernel;
  focusSearch(jobs: number, count: number, previousCount: number, ...buffers: Address[]): void;
  focusPeak: Kernel;
  surfacePick: Kernel;
  timeModelledEcho(floorShare: number): number;
  seriesNodes(jobs: number, nodes: number, ...buffers: Address[]): void;
  seriesSearch(jobs: number, nodes: number, candidates: number, ...buffers: Address[]): void;
  seriesBest(jobs: number, candidates: number, powers: Address, best: Address): void;
  decodeLooks(record: Address, channel: number, from: number, to: number, looks: Address, meanPowers: Address): void;
  sumLookPowers: Kernel;
  fitTone(
    count: number,
    looks: Address,
    weights: Address,
    first: number,
    bins: number,
    tone: Address,
    clears: number,
  ): number;
  frameLevels(frames: number, blockSamples: number, noiseRank: number, amplitudes: Address, levels: Address): void;
  splitEchoes(traces: number, unmeasuredBands: number, ...buffers: Address[]): void;
  molaToMeters(count: number, gain: number, base: number, greatestEmpty: number, bytes: Address, cells: Address): void;
  keepWithin(rows: number, columns: number, added: number, outside: number, limits: Address, values: Address): void;
  featherBlock(values: Address, block: Address): number;
  sampleBlock(segments: number, isFeathered: number, ...buffers: Address[]): void;
  listSharedLines(lines: number, firstPoints: Address, weights: Address, shared: Address): number;
  addToColumn(height: number, gain: number, rows: Address, amplitudes: Address, powers: Address): void;
  paintColumn(
    height: number,
    width: number,
    columns: number,
    ignoredBits: number,
    firstBits: number,
    levelCount: number,
    ...buffers: Address[]
  ): void;
  countColours(length: number, step: number, pixels: Address, counts: Address, colours: Address): number;
  indexPixels(length: number, colourCount: number, ...buffers: Address[]): void;
  weighFields: Kernel;
  followField(frames: number, settings: Address, records: Address, likelihoods: Address, bytes: number): void;
  solveChain(chain: Address): void;
  reweighChain(chain: Address, learns: number): void;
  lineariseEchoes: TrackKernel;
  advanceTrack: TrackKernel;
  weighSystematicErrors: TrackKernel;
  shiftOffsets: TrackKernel;
  enterSigmas: TrackKernel;
  narrowCovariance(covariance: Address, information: Address): number;
  decimate: Kernel;
  echo: CorrectionKernel;
  profile: CorrectionKernel;
  echoTotal: CorrectionKernel;
  complex: CorrectionKernel;
}

let loaded: Kernels | undefined;

/** No call leaves any state in the module, so one serves the thread's back ends and its host code. */
export function kernelsOfThread(): Kernels {
  loaded ??= loadKernels();
  return loaded;
}

/**
 * The module starts with 48 MB, enough for a batch. Growing would detach its buffer, and once any buffer has been
 * detached, V8 checks for that at every use of every typed array on the thread.
 */
function loadKernels(): Kernels {
  const base64 = wasmDataUrl.slice(wasmDataUrl.indexOf(",") + 1);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const instance = new WebAssembly.Instance(new WebAssembly.Module(bytes), { instrument: INSTRUMENT_CONSTANTS });
  const kernels = instance.exports as unknown as Kernels;
  new Float32Array(kernels.memory.buffer, kernels.LAYER_EXCESS.value).set(layerExcessTerms());
  return kernels;
}

export function copyIn(kernels: Kernels, data: ArrayBufferView): Address {
  const address = kernels.allocate(data.byteLength);
  new Uint8Array(kernels.memory.buffer, address).set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
  return address;
}
