import { FLOAT_BYTES, JOBS_AT_ONCE, onHost } from "../kernels/cpu/scratch.js";
import { ELLIPSOID_SAMPLE, SAMPLES } from "../marsis/instrument.js";
import { METERS_PER_SAMPLE } from "../marsis/units.js";
import { TUNING } from "./tuning/index.js";

// Levels in one frame of a radargram. A decibel is 20 log10 of the amplitude, in which the AGC is already undone.

const { blockSamples, noiseRank, surfaceReachSamples } = TUNING.levels;
const LAST_SAMPLE = SAMPLES - 1;

/** What `frameLevels` gives of each frame, as amplitudes. The noise of an empty frame is 0, or NaN. */
export const LEVEL = { noise: 0, peak: 1, peakSample: 2 } as const;
export const LEVEL_FLOATS = 3;

/** The noise, for the columns and for every picture, is the mean amplitude of the fourth quietest eighth of a frame. */
export function frameLevels(radargram: Float32Array): Float32Array {
  const frames = radargram.length / SAMPLES;
  return onHost((scratch) => {
    const part = scratch.allocate(JOBS_AT_ONCE * SAMPLES * FLOAT_BYTES);
    const levels = scratch.allocate(frames * LEVEL_FLOATS * FLOAT_BYTES);
    for (let from = 0; from < frames; from += JOBS_AT_ONCE) {
      const count = Math.min(JOBS_AT_ONCE, frames - from);
      scratch.floats(part, count * SAMPLES).set(radargram.subarray(from * SAMPLES, (from + count) * SAMPLES));
      scratch.kernels.frameLevels(count, blockSamples, noiseRank, part, levels + from * LEVEL_FLOATS * FLOAT_BYTES);
    }
    return scratch.floats(levels, frames * LEVEL_FLOATS).slice();
  });
}

/**
 * The strongest sample at the surface, which a buried reflector may outshine. A parabola through its neighbours gives
 * back what a peak loses by falling between samples, up to 0.7 dB. NaN where the height is.
 */
export function surfacePowerDb(radargram: Float32Array, frame: number, surfaceHeightMeters: number): number {
  if (Number.isNaN(surfaceHeightMeters)) return Number.NaN;
  const first = frame * SAMPLES;
  const surface = Math.round(ELLIPSOID_SAMPLE - surfaceHeightMeters / METERS_PER_SAMPLE);
  let top = surface - surfaceReachSamples;
  for (let sample = top + 1; sample <= surface + surfaceReachSamples; sample++)
    if (radargram[first + (sample & LAST_SAMPLE)] > radargram[first + (top & LAST_SAMPLE)]) top = sample;
  const peak = radargram[first + (top & LAST_SAMPLE)];
  const rise = peak - radargram[first + ((top - 1) & LAST_SAMPLE)];
  const fall = peak - radargram[first + ((top + 1) & LAST_SAMPLE)];
  return decibels(peak + (rise >= 0 && fall >= 0 && rise + fall > 0 ? (rise - fall) ** 2 / (8 * (rise + fall)) : 0));
}

/** NaN for an empty frame's level. */
export function decibels(amplitude: number): number {
  return amplitude > 0 && amplitude < Number.POSITIVE_INFINITY ? 20 * Math.log10(amplitude) : Number.NaN;
}
