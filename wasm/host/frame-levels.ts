// The noise and the peak of each frame of a radargram. src/correct/echo-power.ts defines them.
import { SAMPLES } from "../instrument";
import { add, FLOAT, greatest, splat, total, VECTOR } from "../simd";

const BLOCK_SUMS = heap.alloc(SAMPLES * FLOAT);

/** Gives three floats a frame: the noise, the peak, and the peak's sample. */
export function frameLevels(frames: i32, blockSamples: i32, noiseRank: i32, amplitudes: usize, levels: usize): void {
  const blocks = SAMPLES / blockSamples;
  for (let frame = 0; frame < frames; frame++) {
    const first = amplitudes + frame * SAMPLES * FLOAT;
    let peak: f32 = 0;
    let peakAt = first;
    for (let block = 0, at = first; block < blocks; block++) {
      const start = at;
      let sums = splat(0);
      let peaks = sums;
      for (; at < start + blockSamples * FLOAT; at += VECTOR) {
        sums = add(sums, v128.load(at));
        // In this order it passes over a NaN.
        peaks = f32x4.pmax(peaks, v128.load(at));
      }
      store<f32>(BLOCK_SUMS + block * FLOAT, total(sums));
      if (greatest(peaks) > peak) peakAt = start;
      peak = max(peak, greatest(peaks));
    }
    while (peak > 0 && load<f32>(peakAt) !== peak) peakAt += FLOAT;
    const own = levels + 3 * frame * FLOAT;
    store<f32>(own, ranked(blocks, noiseRank) / f32(blockSamples));
    store<f32>(own, peak, FLOAT);
    store<f32>(own, f32((peakAt - first) / FLOAT), 2 * FLOAT);
  }
}

/** The least sum that more than `rank` of them do not exceed. A NaN ranks last. */
function ranked(blocks: i32, rank: i32): f32 {
  let found: f32 = NaN;
  for (let at = 0; at < blocks; at++) {
    const sum = load<f32>(BLOCK_SUMS + at * FLOAT);
    let notAbove = 0;
    for (let other = 0; other < blocks; other++) notAbove += i32(load<f32>(BLOCK_SUMS + other * FLOAT) <= sum);
    found = select<f32>(sum, found, (i32(notAbove > rank) & i32(!(found < sum))) !== 0);
  }
  return found;
}
