// The twin of shaders/mute-bursts.wgsl.
import { BURST_CONTRAST, BURST_SKIRT_CONTRAST } from "../src/kernels/layout";
import { FILTER_BYTES, power, QUAD, QUADS, storeQuad, TRACE_BYTES } from "./complex";
import { add, FLOAT, mul, splat, totals, VECTOR } from "./simd";

/** Each end's value is repeated beyond it. */
const QUAD_POWERS = memory.data(QUADS * FLOAT + 2 * VECTOR, VECTOR) + VECTOR;
const SURROUNDING = memory.data(VECTOR, VECTOR);

function summedPower(quad: usize): v128 {
  return add(power(quad), add(power(quad + FILTER_BYTES), power(quad + 2 * FILTER_BYTES)));
}

function powersFrom(quad: i32): v128 {
  return v128.load(QUAD_POWERS + quad * FLOAT);
}

export function muteBursts(bins: usize): void {
  for (let quad = 0; quad < QUADS; quad += 4) {
    const at = bins + quad * QUAD;
    const four = totals(
      summedPower(at),
      summedPower(at + QUAD),
      summedPower(at + 2 * QUAD),
      summedPower(at + 3 * QUAD),
    );
    v128.store(QUAD_POWERS + quad * FLOAT, four);
  }
  v128.store(QUAD_POWERS - VECTOR, v128.load32_splat(QUAD_POWERS));
  v128.store(QUAD_POWERS + QUADS * FLOAT, v128.load32_splat(QUAD_POWERS + (QUADS - 1) * FLOAT));
  for (let quad = 0; quad < QUADS; quad += 4) {
    const farBelow = powersFrom(quad - 3);
    const nearBelow = powersFrom(quad - 2);
    const nearAbove = powersFrom(quad + 2);
    const farAbove = powersFrom(quad + 3);
    const lesser = f32x4.pmax(f32x4.pmin(farBelow, farAbove), f32x4.pmin(nearBelow, nearAbove));
    const greater = f32x4.pmin(f32x4.pmax(farBelow, farAbove), f32x4.pmax(nearBelow, nearAbove));
    const surrounding = mul(add(lesser, greater), splat(0.5));
    const tallest = f32x4.pmax(powersFrom(quad), f32x4.pmax(powersFrom(quad - 1), powersFrom(quad + 1)));
    v128.store(SURROUNDING, surrounding);
    const beyond = mul(add(powersFrom(quad - 4), powersFrom(quad + 4)), splat(0.5));
    const background = f32x4.pmax(surrounding, beyond);
    let bursts = i32x4.bitmask(f32x4.gt(tallest, mul(splat(f32(BURST_CONTRAST)), background)));
    for (; bursts; bursts &= bursts - 1) {
      const lane = ctz(bursts);
      turnDown(bins + (quad + lane) * QUAD, (f32(BURST_SKIRT_CONTRAST) * load<f32>(SURROUNDING + lane * FLOAT)) / 4);
    }
  }
}

function turnDown(quad: usize, allowedPower: f32): void {
  const powers = summedPower(quad);
  const gain = v128.bitselect(f32x4.div(splat(allowedPower), powers), splat(1), f32x4.gt(powers, splat(allowedPower)));
  for (let at = quad; at < quad + TRACE_BYTES; at += FILTER_BYTES) {
    storeQuad(at, mul(v128.load(at), gain), mul(v128.load(at, VECTOR), gain));
  }
}
