// What `measureEchoes` is told, and what it answers. shaders/measurement.wgsl and wasm/measurement.ts have the same structs.
import { BIN_GROUPS, GATE_SAMPLES } from "./layout.js";

/** What goes with each correction. */
export const SEARCH = {
  /** Where in the profile the surface should be, or `NOTHING_EXPECTED`. */
  expectedSample: 0,
  /** The templates to try, if the plan has any. */
  firstTemplate: 1,
  templateCount: 2,
} as const;
export const SEARCH_FLOATS = 3;
/** Far before any profile. WGSL may not keep a NaN. */
export const NOTHING_EXPECTED = -1000;

/** The ionosphere that a template stands for: a correction's terms, and the delay of the band's centre. */
export const TEMPLATE_LAYER = { a1Turns: 0, layerTurns: 1, plasmaMhzSquared: 2, delaySamples: 3 } as const;
export const TEMPLATE_LAYER_FLOATS = 4;

export interface Templates {
  /** How many delay cells each template shifts each of the `SUB_BANDS`. */
  shifts: Int32Array;
  /** A `TEMPLATE_LAYER` each. */
  layers: Float32Array;
}

export interface MeasurementPlan {
  /** With these, each correction's layer and delay are first found from nothing. */
  templates?: Templates;
  /** Lists of (quadratic, cubic) offsets in turns, each from the best of the one before. The last is 3 x 3. */
  grids: readonly Float32Array[];
}

export const MEASUREMENT = {
  /** The best template, and the delay cell in which it found the echo. Zero without templates. */
  templateIndex: 0,
  cell: 1,
  /** The phase that best focuses the echo, beyond its correction. */
  quadraticTurns: 2,
  cubicTurns: 3,
  /** Minus the score's second derivatives, the cubic's with the quadratic left free: inverse variances, up to a scale. */
  quadraticBend: 4,
  cubicBend: 5,
  /** Where the echo's energy lies, from the carrier. Absorption, fading and the plasma's cut-off all move it. */
  centroidMhz: 6,
  /** 0 where the score has no peak within reach, else 1. */
  peaked: 7,
  /**
   * The surface in the profile, which begins `LEAD_SAMPLES` before sample 0; its nominal variance; and the profile's highest
   * power over its noise. Zeros where there is no echo.
   */
  surfaceSample: 8,
  surfaceVariance: 9,
  snr: 10,
  // The rest are given with or without an echo. They are powers summed over the Doppler filters, in the square of the
  // trace's unit: times the square of its gain, all traces' are on the scale of `multilook`'s complex samples.
  /**
   * The noise in one sample of the profile: the mean of the second quietest of its four blocks, which is about 3% low. It
   * is also the sum of the noise in all of `spectrum`'s groups, which share it as their bins share the range filter's power.
   */
  noise: 11,
  /**
   * `BIN_GROUPS` powers of sums of 12 neighbouring bins, in stored order from `FIRST_KEPT_BIN`, corrected but not yet
   * focused. A sample is the plain sum of the bins, so an echo's energy in `profile` is 512 / 12 times the sum of these.
   * An echo d samples from sample 0 counts sinc^2(12 d / 512) times.
   */
  spectrum: 12,
  /** `GATE_SAMPLES` powers of the focused echo, from `GATE_LEAD_SAMPLES` before sample 0. */
  profile: (12 + BIN_GROUPS) as number,
} as const;
export const MEASUREMENT_FLOATS: number = MEASUREMENT.profile + GATE_SAMPLES;

/** How many templates some searches try: in all, and in the longest of them. */
export function templatesTried(searches: Float32Array): { total: number; longest: number } {
  const tried = { total: 0, longest: 0 };
  for (let at = SEARCH.templateCount; at < searches.length; at += SEARCH_FLOATS) {
    tried.total += searches[at];
    tried.longest = Math.max(tried.longest, searches[at]);
  }
  return tried;
}

/** A later grid's middle is the best so far, whose score is known. */
export function newCandidates(gridCount: number, isFirstGrid: boolean): number {
  return isFirstGrid ? gridCount : gridCount - 1;
}
