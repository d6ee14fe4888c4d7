import { SAMPLES } from "../instrument/marsis.js";

const BLOCK_SAMPLES = 64;
/** The quietest of eight blocks of noise is this much quieter than their mean. */
const QUIETEST_BLOCK_BIAS = 0.93;

/** A radargram frame's peak over its noise, which is the mean of its quietest eighth. NaN for an empty frame. */
export function frameSnrDb(radargram: Float32Array, frame: number): number {
  let peak = 0;
  let quietest = Number.POSITIVE_INFINITY;
  for (let block = frame * SAMPLES; block < (frame + 1) * SAMPLES; block += BLOCK_SAMPLES) {
    let sum = 0;
    for (let sample = block; sample < block + BLOCK_SAMPLES; sample++) {
      const amplitude = radargram[sample];
      sum += amplitude;
      if (amplitude > peak) peak = amplitude;
    }
    quietest = Math.min(quietest, sum / BLOCK_SAMPLES);
  }
  return quietest > 0 ? 20 * Math.log10((peak * QUIETEST_BLOCK_BIAS) / quietest) : Number.NaN;
}
