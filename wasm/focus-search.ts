// The twin of shaders/focus-search.wgsl. A lane is a job, and a candidate is three vectors: score, quadratic and cubic.
import { BIN_GROUPS, CUBIC_BALANCE } from "../src/kernels/layout";
import { groupOffsetsMhz, QUAD, turnsToPhasors } from "./complex";
import { DECIMATED_BYTES, NOISE_OFFSET, SCALE_OFFSET } from "./decimate";
import { BLOCK_BYTES, POWERS_BYTES, storePowers64 } from "./fft";
import { add, FLOAT, mul, mulAdd, splat, sub, VECTOR } from "./simd";

export const CANDIDATE_BYTES = 3 * VECTOR;
const PHASORS = memory.data(BLOCK_BYTES, VECTOR);
const POWERS = memory.data(POWERS_BYTES, VECTOR);
const BEST = memory.data(CANDIDATE_BYTES, VECTOR);
/** What a turn of the quadratic, and one of the cubic, does to each group. */
const SHAPES = memory.data(BLOCK_BYTES, VECTOR);
for (let group = 0; group < BIN_GROUPS; group++) {
  const x = groupOffsetsMhz(splat(f32(group)));
  v128.store(SHAPES + group * QUAD, mul(x, x));
  v128.store(SHAPES + group * QUAD, mul(x, sub(mul(x, x), splat(f32(CUBIC_BALANCE)))), VECTOR);
}

/** The first grid has no previous candidates. */
export function focusSearch(
  jobs: i32,
  count: i32,
  previousCount: i32,
  decimated: usize,
  offsets: usize,
  previous: usize,
  candidates: usize,
): void {
  for (let four = 0; 4 * four < jobs; four++) {
    keepBest(previous + four * previousCount * CANDIDATE_BYTES, previousCount);
    for (let index = 0; index < count; index++) {
      const offset = offsets + 2 * index * FLOAT;
      const quadratic = add(v128.load(BEST, VECTOR), v128.load32_splat(offset));
      const cubic = add(v128.load(BEST, 2 * VECTOR), v128.load32_splat(offset, FLOAT));
      const isKnown = previousCount > 0 && load<f32>(offset) === 0 && load<f32>(offset, FLOAT) === 0;
      const at = candidates + (four * count + index) * CANDIDATE_BYTES;
      v128.store(at, isKnown ? v128.load(BEST) : score(decimated + four * DECIMATED_BYTES, quadratic, cubic));
      v128.store(at, quadratic, VECTOR);
      v128.store(at, cubic, 2 * VECTOR);
    }
  }
}

function keepBest(candidates: usize, count: i32): void {
  v128.store(BEST, splat(f32.NEGATIVE_INFINITY));
  v128.store(BEST, splat(0), VECTOR);
  v128.store(BEST, splat(0), 2 * VECTOR);
  for (let at = candidates; at < candidates + count * CANDIDATE_BYTES; at += CANDIDATE_BYTES) {
    const isBetter = f32x4.gt(v128.load(at), v128.load(BEST));
    for (let part = 0; part < CANDIDATE_BYTES; part += VECTOR) {
      v128.store(BEST + part, v128.bitselect(v128.load(at + part), v128.load(BEST + part), isBetter));
    }
  }
}

function score(groups: usize, quadratic: v128, cubic: v128): v128 {
  for (let at = 0; at < BLOCK_BYTES; at += QUAD) {
    v128.store(PHASORS + at, mulAdd(mul(quadratic, v128.load(SHAPES + at)), cubic, v128.load(SHAPES + at, VECTOR)));
  }
  turnsToPhasors(PHASORS, BLOCK_BYTES);
  storePowers64(groups, PHASORS, POWERS);

  // One logarithm serves all the delays: a product of 16 fits f32, and that of all fits f64.
  const noise = v128.load(groups, NOISE_OFFSET);
  const scale = v128.load(groups, SCALE_OFFSET);
  let low = f64x2.splat(1);
  let high = low;
  for (let first = POWERS; first < POWERS + POWERS_BYTES; first += 16 * VECTOR) {
    const product = mul(
      mul(productOfFour(first, noise, scale), productOfFour(first + 4 * VECTOR, noise, scale)),
      mul(productOfFour(first + 8 * VECTOR, noise, scale), productOfFour(first + 12 * VECTOR, noise, scale)),
    );
    low = f64x2.mul(low, f64x2.promote_low_f32x4(product));
    high = f64x2.mul(high, f64x2.promote_low_f32x4(v128.shuffle<f32>(product, product, 2, 3, 2, 3)));
  }
  return f32x4(
    f32(-Math.log(f64x2.extract_lane(low, 0))),
    f32(-Math.log(f64x2.extract_lane(low, 1))),
    f32(-Math.log(f64x2.extract_lane(high, 0))),
    f32(-Math.log(f64x2.extract_lane(high, 1))),
  );
}

function productOfFour(powers: usize, noise: v128, scale: v128): v128 {
  return mul(
    mul(mulAdd(noise, v128.load(powers), scale), mulAdd(noise, v128.load(powers, VECTOR), scale)),
    mul(mulAdd(noise, v128.load(powers, 2 * VECTOR), scale), mulAdd(noise, v128.load(powers, 3 * VECTOR), scale)),
  );
}
