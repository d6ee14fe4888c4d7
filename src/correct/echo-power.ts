import { ELLIPSOID_SAMPLE, SAMPLES } from "../marsis/instrument.js";
import { METERS_PER_SAMPLE } from "../marsis/units.js";

// Levels in one frame of a radargram. A decibel is 20 log10 of the amplitude, in which the AGC is already undone.

const BLOCK_SAMPLES = 64;
/** Echoes raise some blocks. The window's zero padding, which a strong correction gathers, lowers others. */
const NOISE_RANK = 3;
const blockSums = new Float64Array(SAMPLES / BLOCK_SAMPLES);
/** The surface is timed by its leading edge, and a rough one peaks up to this much later. What is later still is buried. */
const SURFACE_REACH_SAMPLES = 2;

/**
 * The noise, for the columns and for every picture, is the mean amplitude of the fourth quietest eighth of the frame.
 * The SNR is that of the highest sample. Both are NaN for an empty frame.
 */
export function frameLevels(
  radargram: Float32Array,
  frame: number,
): { snrDb: number; noiseDb: number; peakSample: number } {
  let peak = 0;
  let peakAt = frame * SAMPLES;
  for (let block = 0; block < blockSums.length; block++) {
    const first = frame * SAMPLES + block * BLOCK_SAMPLES;
    let sum = 0;
    for (let sample = first; sample < first + BLOCK_SAMPLES; sample++) {
      const amplitude = radargram[sample];
      sum += amplitude;
      if (amplitude > peak) {
        peak = amplitude;
        peakAt = sample;
      }
    }
    blockSums[block] = sum;
  }
  const noise = blockSums.sort()[NOISE_RANK] / BLOCK_SAMPLES;
  return { snrDb: decibels(peak / noise), noiseDb: decibels(noise), peakSample: peakAt - frame * SAMPLES };
}

/**
 * The strongest sample at the surface, which a buried reflector may outshine. A parabola through its neighbours gives
 * back what a peak loses by falling between samples, up to 0.7 dB. NaN where the height is.
 */
export function surfacePowerDb(radargram: Float32Array, frame: number, surfaceHeightMeters: number): number {
  if (Number.isNaN(surfaceHeightMeters)) return Number.NaN;
  const at = (sample: number): number => radargram[frame * SAMPLES + (sample & (SAMPLES - 1))];
  const surface = Math.round(ELLIPSOID_SAMPLE - surfaceHeightMeters / METERS_PER_SAMPLE);
  let top = surface - SURFACE_REACH_SAMPLES;
  for (let sample = top + 1; sample <= surface + SURFACE_REACH_SAMPLES; sample++)
    if (at(sample) > at(top)) top = sample;
  const [rise, fall] = [at(top) - at(top - 1), at(top) - at(top + 1)];
  return decibels(at(top) + (rise >= 0 && fall >= 0 && rise + fall > 0 ? (rise - fall) ** 2 / (8 * (rise + fall)) : 0));
}

function decibels(amplitude: number): number {
  return amplitude > 0 && amplitude < Number.POSITIVE_INFINITY ? 20 * Math.log10(amplitude) : Number.NaN;
}
