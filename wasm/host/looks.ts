// The inner loops of the search for interference lines, in src/correct/autofocus/interference.ts. A look is one Doppler
// filter's kept bins, and bins count from the first of those.
import { FILTER_BYTES, power, QUAD, QUADS } from "../complex";
import { decode } from "../decode";
import { DOPPLER_FILTERS } from "../instrument";
import { add, FLOAT, mul, splat, total, VECTOR } from "../simd";
import { Doubles } from "./arrays";

/** Unpacks one trace's looks, and gives each one's mean power between these bins, which are whole quads. */
export function decodeLooks(record: usize, channel: i32, from: i32, to: i32, looks: usize, meanPowers: Doubles): void {
  decode(record, channel * 2 * DOPPLER_FILTERS, looks);
  for (let look = 0; look < DOPPLER_FILTERS; look++) {
    let sum = splat(0);
    for (let quad = from / 4; quad < to / 4; quad++) sum = add(sum, power(looks + look * FILTER_BYTES + quad * QUAD));
    meanPowers[look] = total(sum) / f32(to - from);
  }
}

export function sumLookPowers(count: i32, looks: usize, weights: Doubles, powers: usize): void {
  memory.fill(powers, 0, QUADS * VECTOR);
  for (let look = 0; look < count; look++) {
    const weight = splat(f32(weights[look]));
    for (let quad = 0, at = powers; quad < QUADS; quad++, at += VECTOR)
      v128.store(at, add(v128.load(at), mul(weight, power(looks + look * FILTER_BYTES + quad * QUAD))));
  }
}

function binAt(look: usize, bin: i32): usize {
  return look + (bin >> 2) * QUAD + (bin & 3) * FLOAT;
}

/**
 * Fits a tone to some bins of each look by least squares, and returns the weighted power that it explains. With `clears`,
 * it takes the tone out. `tone` holds the real parts, and then the imaginary ones.
 */
export function fitTone(
  count: i32,
  looks: usize,
  weights: Doubles,
  first: i32,
  bins: i32,
  tone: Doubles,
  clears: bool,
): f64 {
  let energy: f64 = 0;
  for (let at = 0; at < 2 * bins; at++) energy += tone[at] * tone[at];
  let explained: f64 = 0;
  for (let look = 0; look < count; look++) {
    let re: f64 = 0;
    let im: f64 = 0;
    for (let at = 0; at < bins; at++) {
      const bin = binAt(looks + look * FILTER_BYTES, first + at);
      re += load<f32>(bin) * tone[at] + load<f32>(bin, VECTOR) * tone[bins + at];
      im += load<f32>(bin, VECTOR) * tone[at] - load<f32>(bin) * tone[bins + at];
    }
    explained += weights[look] * (re * re + im * im);
    if (clears) subtractTone(looks + look * FILTER_BYTES, first, bins, tone, re / energy, im / energy);
  }
  return explained / energy;
}

function subtractTone(look: usize, first: i32, bins: i32, tone: Doubles, re: f64, im: f64): void {
  for (let at = 0; at < bins; at++) {
    const bin = binAt(look, first + at);
    store<f32>(bin, load<f32>(bin) - f32(re * tone[at] - im * tone[bins + at]));
    store<f32>(bin, load<f32>(bin, VECTOR) - f32(re * tone[bins + at] + im * tone[at]), VECTOR);
  }
}
