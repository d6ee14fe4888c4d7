// Complex arithmetic four values at a time, and inverse transforms that stay in registers. Nothing here loops or
// indexes by a variable: either would send the values to memory.

const TAU = 6.283185307179586;
const LANES = vec4f(0, 1, 2, 3);
const QUADS = KEPT_BINS / 4;

// Four complex numbers: the real parts, then the imaginary. As a matrix it adds and scales by itself.
alias Quad = mat2x4f;
alias Block = array<Quad, 8>;
// 32 real numbers, in order.
struct Real32 { low: mat4x4f, high: mat4x4f }

fn times(a: Quad, b: Quad) -> Quad {
  return Quad(a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]);
}

fn timesJ(a: Quad) -> Quad {
  return Quad(-a[1], a[0]);
}

fn rotated(a: Quad, by: vec2f) -> Quad {
  return Quad(a[0] * by.x - a[1] * by.y, a[0] * by.y + a[1] * by.x);
}

fn power(a: Quad) -> vec4f {
  return a[0] * a[0] + a[1] * a[1];
}

fn total(values: vec4f) -> f32 {
  return values.x + values.y + values.z + values.w;
}

fn total32(values: Real32) -> f32 {
  return total((values.low + values.high) * vec4f(1));
}

// How far bin groups 4 quad to 4 quad + 3 lie from the carrier.
fn groupOffsetsMhz(quad: f32) -> vec4f {
  let centreBin = FIRST_KEPT_BIN + (4 * quad + LANES + 0.5) * (KEPT_BINS / BIN_GROUPS) - 0.5;
  return (centreBin - CARRIER_BIN) * BIN_SPACING_MHZ;
}

// WGSL promises sin and cos only within half a turn, so the phase is wrapped first.
fn phasor(turns: vec4f) -> Quad {
  let angle = TAU * (turns - round(turns));
  return Quad(cos(angle), sin(angle));
}

// 32 phasors that advance by `turns` each.
fn phaseRamp(turns: f32) -> Block {
  let steps = phasor(turns * vec4f(4, 8, 16, 0));
  let by = transpose(steps);
  let a = phasor(turns * LANES);
  let b = rotated(a, by[0]);
  let c = rotated(a, by[1]);
  let d = rotated(b, by[1]);
  return Block(a, b, c, d, rotated(a, by[2]), rotated(b, by[2]), rotated(c, by[2]), rotated(d, by[2]));
}

fn timesBlock(a: Block, b: Block) -> Block {
  return Block(
    times(a[0], b[0]), times(a[1], b[1]), times(a[2], b[2]), times(a[3], b[3]),
    times(a[4], b[4]), times(a[5], b[5]), times(a[6], b[6]), times(a[7], b[7]));
}

fn plusPower(sum: Real32, a: Block) -> Real32 {
  return Real32(
    sum.low + mat4x4f(power(a[0]), power(a[1]), power(a[2]), power(a[3])),
    sum.high + mat4x4f(power(a[4]), power(a[5]), power(a[6]), power(a[7])));
}

// Each lane is a transform of its own.
fn inverse4(a: Quad, b: Quad, c: Quad, d: Quad) -> array<Quad, 4> {
  let evenSum = a + c;
  let evenDifference = a - c;
  let oddSum = b + d;
  let oddDifference = timesJ(b - d);
  return array(evenSum + oddSum, evenDifference + oddDifference, evenSum - oddSum, evenDifference - oddDifference);
}

fn inverse8(x: Block) -> Block {
  let even = inverse4(x[0], x[2], x[4], x[6]);
  let odd = inverse4(x[1], x[3], x[5], x[7]);
  let odd1 = (odd[1] + timesJ(odd[1])) * sqrt(0.5);
  let odd2 = timesJ(odd[2]);
  let odd3 = (timesJ(odd[3]) - odd[3]) * sqrt(0.5);
  return Block(
    even[0] + odd[0], even[1] + odd1, even[2] + odd2, even[3] + odd3,
    even[0] - odd[0], even[1] - odd1, even[2] - odd2, even[3] - odd3);
}

fn inverseAcrossLanes(a: Quad, b: Quad, c: Quad, d: Quad) -> array<Quad, 4> {
  let re = transpose(mat4x4f(a[0], b[0], c[0], d[0]));
  let im = transpose(mat4x4f(a[1], b[1], c[1], d[1]));
  return inverse4(Quad(re[0], im[0]), Quad(re[1], im[1]), Quad(re[2], im[2]), Quad(re[3], im[3]));
}

// One transform of 32 values in order: 8 points along each lane, a twiddle, then 4 points across the lanes.
fn inverse32(x: Block) -> Block {
  const A = TAU / 32 * LANES;
  let y = inverse8(x);
  let low = inverseAcrossLanes(
    y[0], times(y[1], Quad(cos(A), sin(A))),
    times(y[2], Quad(cos(2 * A), sin(2 * A))), times(y[3], Quad(cos(3 * A), sin(3 * A))));
  let high = inverseAcrossLanes(
    times(y[4], Quad(cos(4 * A), sin(4 * A))), times(y[5], Quad(cos(5 * A), sin(5 * A))),
    times(y[6], Quad(cos(6 * A), sin(6 * A))), times(y[7], Quad(cos(7 * A), sin(7 * A))));
  return Block(low[0], high[0], low[1], high[1], low[2], high[2], low[3], high[3]);
}
