// The twin of shaders/complex.wgsl. A quad is four complex numbers: a vector of real parts, then one of imaginary parts.
import { BIN_GROUPS, FIRST_KEPT_BIN, KEPT_BINS } from "../src/kernels/layout";
import { BIN_SPACING_MHZ, CARRIER_BIN, DOPPLER_FILTERS } from "./instrument";
import { add, FLOAT, horner, mul, mulAdd, splat, sub, VECTOR } from "./simd";

export const QUAD = 2 * VECTOR;
export const QUADS = KEPT_BINS / 4;
/** A trace's spectrum is the kept bins of each Doppler filter in turn. */
export const FILTER_BYTES = QUADS * QUAD;
export const TRACE_BYTES = DOPPLER_FILTERS * FILTER_BYTES;

/** For tables: the phasors of `turns`, and of one, two and three steps more. */
export function storeExactPhasors(target: usize, turns: f64, stepTurns: f64): void {
  for (let lane = 0; lane < 4; lane++) {
    const angle = 2 * Math.PI * (turns + stepTurns * lane);
    store<f32>(target + 4 * lane, f32(Math.cos(angle)));
    store<f32>(target + 4 * lane, f32(Math.sin(angle)), VECTOR);
  }
}

/** The least-error polynomials for sqrt(2) sin(pi t) / t and sqrt(2) cos(pi t) in t^2, within half a turn. Then 1. */
const HALF_ANGLE = memory.data<f32>([
  4.4428679, -7.3074434, 3.594788, -0.78437403, 1.4142041, -6.977642, 5.7152384, -1.7283487, 1,
]);

/** Replaces the turns in each quad's real parts by their phasors, good to 2e-5: those of half the angle, squared. */
export function turnsToPhasors(quads: usize, bytes: i32): void {
  const s0 = v128.load32_splat(HALF_ANGLE);
  const s1 = v128.load32_splat(HALF_ANGLE, FLOAT);
  const s2 = v128.load32_splat(HALF_ANGLE, 2 * FLOAT);
  const s3 = v128.load32_splat(HALF_ANGLE, 3 * FLOAT);
  const c0 = v128.load32_splat(HALF_ANGLE, 4 * FLOAT);
  const c1 = v128.load32_splat(HALF_ANGLE, 5 * FLOAT);
  const c2 = v128.load32_splat(HALF_ANGLE, 6 * FLOAT);
  const c3 = v128.load32_splat(HALF_ANGLE, 7 * FLOAT);
  const one = v128.load32_splat(HALF_ANGLE, 8 * FLOAT);
  for (let at = quads; at < quads + bytes; at += QUAD) {
    const t = sub(v128.load(at), f32x4.nearest(v128.load(at)));
    const tt = mul(t, t);
    const sin = mul(t, mulAdd(s0, tt, mulAdd(s1, tt, mulAdd(s2, tt, s3))));
    const cos = mulAdd(c0, tt, mulAdd(c1, tt, mulAdd(c2, tt, c3)));
    storeQuad(at, sub(one, mul(sin, sin)), mul(sin, cos));
  }
}

export function realProduct(aRe: v128, aIm: v128, bRe: v128, bIm: v128): v128 {
  return sub(mul(aRe, bRe), mul(aIm, bIm));
}

export function imaginaryProduct(aRe: v128, aIm: v128, bRe: v128, bIm: v128): v128 {
  return add(mul(aRe, bIm), mul(aIm, bRe));
}

/** Of the product of two quads in memory. */
export function realAt(a: usize, b: usize): v128 {
  return realProduct(v128.load(a), v128.load(a, VECTOR), v128.load(b), v128.load(b, VECTOR));
}

export function imaginaryAt(a: usize, b: usize): v128 {
  return imaginaryProduct(v128.load(a), v128.load(a, VECTOR), v128.load(b), v128.load(b, VECTOR));
}

export function storeQuad(target: usize, re: v128, im: v128): void {
  v128.store(target, re);
  v128.store(target, im, VECTOR);
}

export function storeRotated(target: usize, quad: usize, phasors: usize): void {
  storeQuad(target, realAt(quad, phasors), imaginaryAt(quad, phasors));
}

export function norm(re: v128, im: v128): v128 {
  return add(mul(re, re), mul(im, im));
}

export function power(quad: usize): v128 {
  return norm(v128.load(quad), v128.load(quad, VECTOR));
}

/** How far bin groups lie from the carrier. */
export function groupOffsetsMhz(groups: v128): v128 {
  const bins = f32(KEPT_BINS / BIN_GROUPS);
  return mul(horner(f32(FIRST_KEPT_BIN - CARRIER_BIN) + (bins - 1) / 2, groups, splat(bins)), splat(BIN_SPACING_MHZ));
}
