import { add, BIN, FLOAT, mul, sub, VECTOR } from "./simd";

const LONGEST_BITS = 9;
const LONGEST = 1 << LONGEST_BITS;

/** Where a transform's input is put, in bit-reversed order, and where its output appears. */
export const WORK = memory.data(LONGEST * BIN, VECTOR);
const REVERSED = memory.data(LONGEST * FLOAT);
const COSINES = memory.data(LONGEST * FLOAT);
const SINES = memory.data(LONGEST * FLOAT);

for (let index = 0; index < LONGEST; index++) {
  let reversed = 0;
  for (let bit = 0; bit < LONGEST_BITS; bit++) reversed |= ((index >> bit) & 1) << (LONGEST_BITS - 1 - bit);
  store<i32>(REVERSED + index * FLOAT, reversed);
  store<f32>(COSINES + index * FLOAT, f32(Math.cos((2 * Math.PI * index) / LONGEST)));
  store<f32>(SINES + index * FLOAT, f32(Math.sin((2 * Math.PI * index) / LONGEST)));
}

/** Where input `index` of a transform of 2^bits points belongs. */
export function inputSlot(index: i32, bits: i32): usize {
  return WORK + (load<i32>(REVERSED + index * FLOAT) >> (LONGEST_BITS - bits)) * BIN;
}

export function clearInputs(from: i32, bits: i32): void {
  for (let index = from; index < 1 << bits; index++) {
    const slot = inputSlot(index, bits);
    v128.store(slot, i32x4.splat(0));
    v128.store(slot, i32x4.splat(0), VECTOR);
  }
}

/** The inverse transform of 2^bits points in `WORK`, unscaled, for all the filters at once. */
export function inverseFft(bits: i32): void {
  const end = WORK + (BIN << bits);
  if (bits & 1) {
    for (let at = WORK; at < end; at += 2 * BIN) {
      addAndSubtract(at);
      addAndSubtract(at + VECTOR);
    }
  }
  for (let done = bits & 1; done < bits; done += 2) radix4Stage(done, end);
}

function addAndSubtract(at: usize): void {
  const a = v128.load(at);
  const b = v128.load(at, BIN);
  v128.store(at, add(a, b));
  v128.store(at, sub(a, b), BIN);
}

/** Joins transforms of 2^done points in fours. In bit-reversed order the second and third have changed places. */
function radix4Stage(done: i32, end: usize): void {
  const stride: usize = BIN << done;
  for (let k = 0; k < 1 << done; k++) {
    const angle = (k << (LONGEST_BITS - 2 - done)) * FLOAT;
    const cos1 = v128.load32_splat(COSINES + angle);
    const sin1 = v128.load32_splat(SINES + angle);
    const cos2 = v128.load32_splat(COSINES + 2 * angle);
    const sin2 = v128.load32_splat(SINES + 2 * angle);
    const cos3 = v128.load32_splat(COSINES + 3 * angle);
    const sin3 = v128.load32_splat(SINES + 3 * angle);
    for (let a = WORK + k * BIN; a < end; a += 4 * stride) {
      const b = a + stride;
      const c = b + stride;
      const d = c + stride;
      const bRe = sub(mul(v128.load(b), cos2), mul(v128.load(b, VECTOR), sin2));
      const bIm = add(mul(v128.load(b), sin2), mul(v128.load(b, VECTOR), cos2));
      const cRe = sub(mul(v128.load(c), cos1), mul(v128.load(c, VECTOR), sin1));
      const cIm = add(mul(v128.load(c), sin1), mul(v128.load(c, VECTOR), cos1));
      const dRe = sub(mul(v128.load(d), cos3), mul(v128.load(d, VECTOR), sin3));
      const dIm = add(mul(v128.load(d), sin3), mul(v128.load(d, VECTOR), cos3));
      const aRe = v128.load(a);
      const aIm = v128.load(a, VECTOR);
      v128.store(a, add(add(aRe, bRe), add(cRe, dRe)));
      v128.store(c, sub(add(aRe, bRe), add(cRe, dRe)));
      v128.store(b, sub(sub(aRe, bRe), sub(cIm, dIm)));
      v128.store(d, add(sub(aRe, bRe), sub(cIm, dIm)));
      v128.store(a, add(add(aIm, bIm), add(cIm, dIm)), VECTOR);
      v128.store(c, sub(add(aIm, bIm), add(cIm, dIm)), VECTOR);
      v128.store(b, add(sub(aIm, bIm), sub(cRe, dRe)), VECTOR);
      v128.store(d, sub(sub(aIm, bIm), sub(cRe, dRe)), VECTOR);
    }
  }
}
