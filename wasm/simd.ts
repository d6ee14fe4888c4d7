// A bin in memory is two vectors, real then imaginary, with a lane for each Doppler filter. The fourth lane is zero.
export const FLOAT = 4;
export const VECTOR = 16;
export const BIN = 32;

export const LANES = f32x4(0, 1, 2, 3);

export function splat(value: f32): v128 {
  return f32x4.splat(value);
}

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

/** a + x b: one step of Horner's rule. */
export function horner(a: f32, x: v128, b: v128): v128 {
  return f32x4.add(f32x4.splat(a), f32x4.mul(x, b));
}

export function total(v: v128): f32 {
  const pairs = add(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** The totals of four vectors, as one. */
export function totals(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return add(v128.shuffle<f32>(ab, cd, 0, 1, 4, 5), v128.shuffle<f32>(ab, cd, 2, 3, 6, 7));
}

export function power(bin: usize): v128 {
  const re = v128.load(bin);
  const im = v128.load(bin, VECTOR);
  return add(mul(re, re), mul(im, im));
}

/** The power of four bins in a row, each summed over the filters. */
export function fourPowers(bin: usize): v128 {
  return totals(power(bin), power(bin + BIN), power(bin + 2 * BIN), power(bin + 3 * BIN));
}

/** A table of phasors holds four cosines, then their four sines, and so on. */
export function phasorAt(table: usize, index: i32): usize {
  return table + (2 * index - (index & 3)) * FLOAT;
}

export function storeRotated(target: usize, bin: usize, phasor: usize): void {
  const re = v128.load(bin);
  const im = v128.load(bin, VECTOR);
  const cos = v128.load32_splat(phasor);
  const sin = v128.load32_splat(phasor, VECTOR);
  v128.store(target, sub(mul(re, cos), mul(im, sin)));
  v128.store(target, add(mul(re, sin), mul(im, cos)), VECTOR);
}

/** Stores four phasors, good to 1e-5: Taylor series of half the wrapped angle, which is then doubled. */
export function storePhasors(target: usize, turns: v128): void {
  const half = mul(sub(turns, f32x4.nearest(turns)), splat(Mathf.PI));
  const x = mul(half, half);
  const sin = mul(
    half,
    horner(1, x, horner(-1 / 6.0, x, horner(1 / 120.0, x, horner(-1 / 5040.0, x, splat(1 / 362880.0))))),
  );
  const highTerms = horner(-1 / 720.0, x, horner(1 / 40320.0, x, splat(-1 / 3628800.0)));
  const cos = horner(1, x, horner(-0.5, x, horner(1 / 24.0, x, highTerms)));
  v128.store(target, sub(mul(cos, cos), mul(sin, sin)));
  v128.store(target, mul(add(sin, sin), cos), VECTOR);
}
