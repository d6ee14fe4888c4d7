// The twin of shaders/spectrogram.wgsl. A lane is a sub-band.
import { DELAY_CELLS, SPECTROGRAM_MEAN, SUB_BANDS } from "../src/kernels/layout";
import { FILTER_BYTES, QUAD, storeQuad } from "./complex";
import { BLOCK_BYTES, storePowers64 } from "./fft";
import { DOPPLER_FILTERS } from "./instrument";
import { correctionAt, traceOf } from "./phase-correction";
import { add, mul, splat, storeTransposed, VECTOR } from "./simd";

export const LEVEL = 2;
/** Each sub-band's 16-bit levels are stored twice over, so that a shifted read never wraps. */
export const ROW_BYTES = 2 * DELAY_CELLS * LEVEL;
export const SPECTROGRAM_BYTES = SUB_BANDS * ROW_BYTES;

const SUB_BAND_BYTES = FILTER_BYTES / SUB_BANDS;
const BLOCKS = memory.data(DOPPLER_FILTERS * BLOCK_BYTES, VECTOR);
const POWERS = memory.data(DELAY_CELLS * VECTOR, VECTOR);
const ONES = memory.data(BLOCK_BYTES, VECTOR);
for (let at = ONES; at < ONES + BLOCK_BYTES; at += QUAD) storeQuad(at, splat(1), splat(0));

export function spectrogram(jobs: i32, corrections: usize, spectra: usize, spectrograms: usize): void {
  for (let job = 0; job < jobs; job++) {
    for (let subBand = 0; subBand < SUB_BANDS; subBand += 4) {
      gatherFour(traceOf(correctionAt(corrections, job), spectra) + subBand * SUB_BAND_BYTES);
      storePowers64(BLOCKS, ONES, POWERS);
      storeLevels(spectrograms + job * SPECTROGRAM_BYTES + subBand * ROW_BYTES);
    }
  }
}

function gatherFour(bins: usize): void {
  for (let filter = 0; filter < DOPPLER_FILTERS; filter++) {
    for (let offset = 0; offset < SUB_BAND_BYTES; offset += VECTOR) {
      const at = bins + filter * FILTER_BYTES + offset;
      storeTransposed(
        BLOCKS + filter * BLOCK_BYTES + 4 * offset - 3 * (offset & VECTOR),
        QUAD,
        v128.load(at),
        v128.load(at, SUB_BAND_BYTES),
        v128.load(at, 2 * SUB_BAND_BYTES),
        v128.load(at, 3 * SUB_BAND_BYTES),
      );
    }
  }
}

function storeLevels(rows: usize): void {
  let sum = splat(0);
  for (let cell = 0; cell < DELAY_CELLS; cell++) sum = add(sum, v128.load(POWERS + cell * VECTOR));
  const scale = f32x4.div(splat(f32(DELAY_CELLS * SPECTROGRAM_MEAN)), f32x4.pmax(sum, splat(1e-20)));
  for (let cell = 0; cell < DELAY_CELLS; cell++) {
    // Adding 1.5 x 2^23 rounds, and leaves the whole number in the low bits.
    const levels = add(f32x4.pmin(mul(v128.load(POWERS + cell * VECTOR), scale), splat(255)), splat(12582912));
    const at = rows + cell * LEVEL;
    v128.store16_lane(at, levels, 0);
    v128.store16_lane(at, levels, 2, ROW_BYTES);
    v128.store16_lane(at, levels, 4, 2 * ROW_BYTES);
    v128.store16_lane(at, levels, 6, 3 * ROW_BYTES);
  }
  for (let row = rows; row < rows + 4 * ROW_BYTES; row += ROW_BYTES) {
    for (let at = row; at < row + ROW_BYTES / 2; at += VECTOR) v128.store(at, v128.load(at), ROW_BYTES / 2);
  }
}
