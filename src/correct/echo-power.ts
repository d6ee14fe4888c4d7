import { ELLIPSOID_SAMPLE, SAMPLES } from "../marsis/instrument.js";
import { METERS_PER_SAMPLE } from "../marsis/units.js";
import { TUNING } from "./tuning/index.js";

// Levels in one frame of a radargram. A decibel is 20 log10 of the amplitude, in which the AGC is already undone.

const { blockSamples, noiseRank, surfaceReachSamples } = TUNING.levels;
const blockSums = new Float64Array(SAMPLES / blockSamples);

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
    const first = frame * SAMPLES + block * blockSamples;
    let sum = 0;
    for (let sample = first; sample < first + blockSamples; sample++) {
      const amplitude = radargram[sample];
      sum += amplitude;
      if (amplitude > peak) {
        peak = amplitude;
        peakAt = sample;
      }
    }
    blockSums[block] = sum;
  }
  const noise = blockSums.sort()[noiseRank] / blockSamples;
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
  let top = surface - surfaceReachSamples;
  for (let sample = top + 1; sample <= surface + surfaceReachSamples; sample++) if (at(sample) > at(top)) top = sample;
  const [rise, fall] = [at(top) - at(top - 1), at(top) - at(top + 1)];
  return decibels(at(top) + (rise >= 0 && fall >= 0 && rise + fall > 0 ? (rise - fall) ** 2 / (8 * (rise + fall)) : 0));
}

function decibels(amplitude: number): number {
  return amplitude > 0 && amplitude < Number.POSITIVE_INFINITY ? 20 * Math.log10(amplitude) : Number.NaN;
}
