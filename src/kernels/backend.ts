import type { Facets } from "./facets.js";
import type { Filtering } from "./filtering.js";
import type { MeasurementPlan } from "./measurement.js";
import type { PackedCorrections } from "./phase-correction.js";
import type { SeriesFactors } from "./series-factors.js";

export const BACKEND_CHOICES = ["auto", "gpu", "hardware", "cpu"] as const;
export type BackendChoice = (typeof BACKEND_CHOICES)[number];

/** Where the kernels run. Make one with `createGpuBackend`, `createCpuBackend` or `openBackend`. */
export interface Backend {
  readonly kind: "gpu" | "cpu";
  /** For people: the adapter, or the CPU's kernels. */
  readonly description: string;
  dispose(): void;
  /** @internal */
  readonly maxBatchFrames: number;
  /**
   * Whether a GPU's shaders run on the CPU after all.
   * @internal
   */
  readonly isSoftware?: boolean;
  /**
   * Decompresses whole science records, subtracts their interference lines, and range-compresses and equalises them. A
   * trace's unit is the step of its coarsest vector.
   * @internal
   */
  compress(records: readonly Uint8Array[], filtering: Filtering): Spectra;
  /**
   * The echo of the ground in each footprint: `GROUND_ECHO_FLOATS` floats a frame.
   * @internal
   */
  sumFacets(facets: Facets): Promise<Float32Array>;
  /**
   * The one-way absorption in dB at each of a job's four frequencies, for the jobs of `packAbsorptionJobs`: the integral
   * of the full complex index, in the default atmosphere with Schunk's collisions. It is good to 1% up to X = 0.99 at the
   * peak, and scale heights of 30 km. Where the wave cannot pass, it is large and finite.
   * @internal
   */
  integrateAbsorption(jobs: Float32Array): Promise<Float32Array>;
}

export interface BackendOptions {
  /** The most frames that are worked on at once. Results do not depend on it. */
  maxBatchFrames?: number;
  /** @internal */
  meter?: KernelMeter;
  /**
   * On a GPU, starts to compile at once what a correction needs, while the caller gets ready.
   * @internal
   */
  compileAhead?: boolean;
}

/** Hears of each run of a kernel, for the benchmark. bench/speed/flops.ts says what an item is. */
export type KernelMeter = (kernel: KernelName, items: number, seconds: number) => void;

export type KernelName =
  | "compress"
  | "spectrogram"
  | "template search"
  | "decimate"
  | "focus search"
  | "series nodes"
  | "series search"
  | "surface pick"
  | "multilook"
  | "absorption";

/**
 * The spectra of a batch, kept where the kernels run. Trace 2 n + c is channel c of frame n.
 * On a GPU, each call is one round trip.
 */
export interface Spectra {
  /**
   * Focuses each correction's echo, which must lie near sample 0 unless the plan has templates to find it with, and then
   * times its surface. `searches` has a `SEARCH` for each correction, and the answer a `MEASUREMENT`.
   */
  measureEchoes(corrections: PackedCorrections, searches: Float32Array, plan: MeasurementPlan): Promise<Float32Array>;
  /** The power at sample 0 for each correction plus each of the factors' offsets. All must be of the factors' band. */
  searchSeries(corrections: PackedCorrections, factors: SeriesFactors, product: SeriesProduct): Promise<Float32Array>;
  /** Applies each correction and transforms to time. */
  multilook(corrections: PackedCorrections, product: MultilookProduct): Promise<Float32Array>;
  /** The `echo` of `multilook`, written in place. Only a back end that shares the host's memory has it. */
  multilookInto?(corrections: PackedCorrections, echoes: Float32Array): Promise<Float32Array>;
  release(): void;
}

/** Those that every back end runs on a batch. */
export type BatchKernel = "measureEchoes" | "searchSeries" | "multilook";

/**
 * - `scores`: the power of every candidate, with the padding.
 * - `best`: the index of the first candidate with the greatest power, and that power.
 */
export type SeriesProduct = "scores" | "best";

/**
 * - `echo`: 512 sums of the Doppler filters' magnitudes.
 * - `total`: the sum of the whole echo.
 * - `complex`: each Doppler filter's 512 samples as (real, imaginary) pairs, with the carrier at 0 Hz and frequency
 *   rising with the stored bin. Their magnitudes add up to `echo`.
 */
export type MultilookProduct = "echo" | "total" | "complex";
