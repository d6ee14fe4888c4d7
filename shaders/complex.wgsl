// Complex arithmetic, four values at a time.
//
// Short loops in these shaders test at their end. SwiftShader runs every branch with its idle lanes masked, and so runs
// the body of a `for` once more than it counts. It also pays at every turn for each value that outlasts the turn, and
// for the length of a buffer unless that was asked for before the loop. So the tests of a thread's range name the buffer
// that its loop uses.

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

fn tapered(a: Quad, by: vec4f) -> Quad {
  return Quad(a[0] * by, a[1] * by);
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

// SwiftShader takes seven times as long over `round`, which must send ties to the even side.
fn nearest(values: vec4f) -> vec4f {
  return floor(values + 0.5);
}

// As in wasm/complex.ts, good to 2e-5: the phasor of half the angle, squared. WGSL promises sin and cos only to 5e-4.
fn phasor(turns: vec4f) -> Quad {
  let t = turns - nearest(turns);
  let tt = t * t;
  let sine = t * (4.4428679 + tt * (-7.3074434 + tt * (3.594788 + tt * -0.78437403)));
  let cosine = 1.4142041 + tt * (-6.977642 + tt * (5.7152384 + tt * -1.7283487));
  return Quad(1 - sine * sine, sine * cosine);
}

// Between kernels a complex number is one word: the high 16 bits of two parts within `PACKED_LIMIT`. That halves the
// traffic, and is still far finer than the 8 bits of the records.
fn pack(values: Quad) -> vec4u {
  // Adding this rounds to a whole step, and leaves the number of steps in the low bits.
  const ROUNDER = 0x1.8p39;
  return (bitcast<vec4u>(values[0] + ROUNDER) & vec4u(0xffff)) | (bitcast<vec4u>(values[1] + ROUNDER) * 0x10000);
}

fn unpack(words: vec4u) -> Quad {
  return Quad(vec4f(bitcast<vec4i>(words * 0x10000)), vec4f(bitcast<vec4i>(words & vec4u(0xffff0000))));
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
