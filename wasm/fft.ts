// The twin of shaders/fft.wgsl. Every transform is passes of 8 points, and each lane is a transform of its own. The
// compiler inlines `inverse8` at each use, and drops what its constant arguments rule out.
import { BIN_GROUPS } from "../src/kernels/layout";
import { imaginaryAt, norm, QUAD, realAt, storeExactPhasors, storeQuad } from "./complex";
import { DOPPLER_FILTERS } from "./instrument";
import { add, mul, sub, VECTOR } from "./simd";

/** Eight quads in a row. */
export const OCTET = 8 * QUAD;

/** What becomes of a pass's eight results, which go `targetStride` apart. */
export enum Outputs {
  Quads,
  AddedPowers,
  FirstTwoAddedPowers,
  AddedMagnitudes,
}

/**
 * Input n plus input n + 4, and then their differences. V8 does all the loads before a store first, so without these
 * stores a pass would hold 30 vectors in 15 registers.
 */
const SUMS = memory.data(4 * QUAD, VECTOR);
const DIFFERENCES = memory.data(4 * QUAD, VECTOR);
const ROOT_HALF = memory.data<f32>([Mathf.SQRT1_2]);

/**
 * An inverse transform of 8 quads times their phasors. A first pass has 4 or 6 `inputs`, and then zeros. A later one has 8,
 * and its first phasor is 1.
 */
export function inverse8(
  inputs: i32,
  source: usize,
  phasors: usize,
  stride: i32,
  outputs: Outputs,
  target: usize,
  targetStride: i32,
): void {
  joinPair(0, inputs, source, phasors, stride);
  joinPair(1, inputs, source, phasors, stride);
  joinPair(2, inputs, source, phasors, stride);
  joinPair(3, inputs, source, phasors, stride);
  emitEven(outputs, target, targetStride);
  emitOdd(inputs, outputs, target, targetStride);
}

function joinPair(n: i32, inputs: i32, source: usize, phasors: usize, stride: i32): void {
  const a = source + n * stride;
  const byA = phasors + n * stride;
  const isPlain = n === 0 && inputs === 8;
  const re = isPlain ? v128.load(a) : realAt(a, byA);
  const im = isPlain ? v128.load(a + VECTOR) : imaginaryAt(a, byA);
  if (n + 4 >= inputs) {
    storeQuad(SUMS + n * QUAD, re, im);
    return;
  }
  const otherRe = realAt(source + (n + 4) * stride, phasors + (n + 4) * stride);
  const otherIm = imaginaryAt(source + (n + 4) * stride, phasors + (n + 4) * stride);
  storeQuad(SUMS + n * QUAD, add(re, otherRe), add(im, otherIm));
  storeQuad(DIFFERENCES + n * QUAD, sub(re, otherRe), sub(im, otherIm));
}

function emitEven(outputs: Outputs, target: usize, stride: i32): void {
  const aRe = v128.load(SUMS);
  const aIm = v128.load(SUMS + VECTOR);
  const bRe = v128.load(SUMS + QUAD);
  const bIm = v128.load(SUMS + QUAD + VECTOR);
  const cRe = v128.load(SUMS + 2 * QUAD);
  const cIm = v128.load(SUMS + 2 * QUAD + VECTOR);
  const dRe = v128.load(SUMS + 3 * QUAD);
  const dIm = v128.load(SUMS + 3 * QUAD + VECTOR);
  emitPair(outputs, 0, target, stride, add(aRe, cRe), add(aIm, cIm), add(bRe, dRe), add(bIm, dIm));
  emitPair(outputs, 2, target, stride, sub(aRe, cRe), sub(aIm, cIm), sub(dIm, bIm), sub(bRe, dRe));
}

function difference(n: i32, inputs: i32, part: i32): v128 {
  return v128.load((n + 4 < inputs ? DIFFERENCES : SUMS) + n * QUAD + part);
}

function emitOdd(inputs: i32, outputs: Outputs, target: usize, stride: i32): void {
  const aRe = difference(0, inputs, 0);
  const aIm = difference(0, inputs, VECTOR);
  const bRe = difference(1, inputs, 0);
  const bIm = difference(1, inputs, VECTOR);
  const cRe = difference(2, inputs, 0);
  const cIm = difference(2, inputs, VECTOR);
  const dRe = difference(3, inputs, 0);
  const dIm = difference(3, inputs, VECTOR);
  const root = v128.load32_splat(ROOT_HALF);
  // b + j d is turned by an eighth of a turn, and b - j d by three.
  const lessRe = mul(sub(bRe, dRe), root);
  const lessIm = mul(sub(bIm, dIm), root);
  const bothRe = mul(add(bRe, dRe), root);
  const bothIm = mul(add(bIm, dIm), root);
  emitPair(outputs, 1, target, stride, sub(aRe, cIm), add(aIm, cRe), sub(lessRe, bothIm), add(lessIm, bothRe));
  emitPair(outputs, 7, target, stride, add(aRe, cIm), sub(aIm, cRe), add(lessRe, bothIm), sub(lessIm, bothRe));
}

/** Result n is a + b, and the one opposite is a - b. */
function emitPair(
  outputs: Outputs,
  n: i32,
  target: usize,
  stride: i32,
  aRe: v128,
  aIm: v128,
  bRe: v128,
  bIm: v128,
): void {
  emit(outputs, n, target + n * stride, add(aRe, bRe), add(aIm, bIm));
  emit(outputs, n ^ 4, target + (n ^ 4) * stride, sub(aRe, bRe), sub(aIm, bIm));
}

function emit(outputs: Outputs, n: i32, at: usize, re: v128, im: v128): void {
  if (outputs === Outputs.Quads) storeQuad(at, re, im);
  else if (outputs === Outputs.AddedMagnitudes) v128.store(at, add(v128.load(at), f32x4.sqrt(norm(re, im))));
  else if (outputs === Outputs.AddedPowers || n < 2) v128.store(at, add(v128.load(at), norm(re, im)));
}

export const BLOCK_BYTES = BIN_GROUPS * QUAD;
export const POWERS_BYTES = 2 * BIN_GROUPS * VECTOR;
const WORK = memory.data(8 * OCTET, VECTOR);
/** exp(2 pi j m n / 64), in every lane. */
const TWIDDLES = memory.data(8 * OCTET, VECTOR);
for (let at = 0; at < 64; at++) storeExactPhasors(TWIDDLES + at * QUAD, f64((at >> 3) * (at & 7)) / 64, 0);

/** The power at 64 delays of 32 values times their phasors, summed over the Doppler filters' blocks. */
export function storePowers64(blocks: usize, phasors: usize, powers: usize): void {
  memory.fill(powers, 0, POWERS_BYTES);
  for (let block = blocks; block < blocks + DOPPLER_FILTERS * BLOCK_BYTES; block += BLOCK_BYTES) {
    for (let at = 0; at < OCTET; at += QUAD)
      inverse8(4, block + at, phasors + at, OCTET, Outputs.Quads, WORK + at, OCTET);
    for (let n = 0; n < 8; n++) {
      inverse8(8, WORK + n * OCTET, TWIDDLES + n * OCTET, QUAD, Outputs.AddedPowers, powers + n * VECTOR, 8 * VECTOR);
    }
  }
}
