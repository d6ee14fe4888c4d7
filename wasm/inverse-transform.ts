// The twin of shaders/inverse-transform.wgsl. Here the 512 points are 8 x 8 x 8. Bin a + 8 b + 64 c goes to sample
// p + 8 q + 64 r: the first pass sums over c, the second over b, and the last over a. After the first, a lane is a p.
import { QUAD, storeExactPhasors } from "./complex";
import { inverse8, OCTET, Outputs } from "./fft";
import { PHASORS } from "./phase-correction";
import { storeTransposed, VECTOR } from "./simd";

/** Four neighbouring samples for each r, and so the turns of a pass. */
export const LINES = 16;
const COLUMN = memory.data(OCTET, VECTOR);
/** By p / 4, a, then b. */
const COLUMNS = memory.data(LINES * OCTET, VECTOR);
const COLUMN_TWIDDLES = memory.data(2 * OCTET, VECTOR);
/** By q, p / 4, then a. */
const ROWS = memory.data(LINES * OCTET, VECTOR);
const ROW_TWIDDLES = memory.data(LINES * OCTET, VECTOR);
for (let line = 0; line < LINES; line++) {
  for (let n = 0; n < 8; n++) {
    if (line < 2) storeExactPhasors(COLUMN_TWIDDLES + line * OCTET + n * QUAD, f64(4 * line * n) / 64, f64(n) / 64);
    storeExactPhasors(ROW_TWIDDLES + line * OCTET + n * QUAD, f64(4 * line * n) / 512, f64(n) / 512);
  }
}

/** The first two passes over one Doppler filter's bins, times `PHASORS`. The last 128 bins are zero. */
export function beginTransform(bins: usize): void {
  for (let line = 0; line < LINES; line++) {
    const target = COLUMNS + (line & 1) * 4 * OCTET + (line >> 1) * QUAD;
    inverse8(6, bins + line * QUAD, PHASORS + line * QUAD, LINES * QUAD, Outputs.Quads, COLUMN, QUAD);
    transpose(COLUMN, target);
    transpose(COLUMN + VECTOR, target + VECTOR);
    transpose(COLUMN + 4 * QUAD, target + 8 * OCTET);
    transpose(COLUMN + 4 * QUAD + VECTOR, target + 8 * OCTET + VECTOR);
  }
  for (let line = 0; line < LINES; line++) {
    const twiddles = COLUMN_TWIDDLES + (line >> 3) * OCTET;
    inverse8(8, COLUMNS + line * OCTET, twiddles, QUAD, Outputs.Quads, ROWS + line * QUAD, 2 * OCTET);
  }
}

function transpose(source: usize, target: usize): void {
  storeTransposed(
    target,
    OCTET,
    v128.load(source),
    v128.load(source + QUAD),
    v128.load(source + 2 * QUAD),
    v128.load(source + 3 * QUAD),
  );
}

/** The last pass, for one line. `target` holds all the samples, with so many bytes for each four. */
export function finishLine(line: i32, outputs: Outputs, target: usize, bytes: i32): void {
  inverse8(8, ROWS + line * OCTET, ROW_TWIDDLES + line * OCTET, QUAD, outputs, target + line * bytes, LINES * bytes);
}
