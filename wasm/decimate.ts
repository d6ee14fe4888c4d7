// The twin of shaders/decimate.wgsl. Four jobs share each record of its output, a lane each, as the search takes them.
import { BIN_GROUPS, KEPT_BINS, NOISE_FLOOR_SHARE } from "../src/kernels/layout";
import { FILTER_BYTES, groupOffsetsMhz, imaginaryAt, power, QUAD, realAt, storeQuad } from "./complex";
import { BLOCK_BYTES } from "./fft";
import { DOPPLER_FILTERS } from "./instrument";
import { MEASUREMENT_BYTES, SPECTRUM_OFFSET } from "./measurement";
import { correctionAt, evaluateCorrection, PHASORS, traceOf } from "./phase-correction";
import { add, FLOAT, mul, splat, storeTransposed, sub, totals, VECTOR } from "./simd";

const BINS_PER_GROUP = KEPT_BINS / BIN_GROUPS;
const GROUP_BYTES = (BINS_PER_GROUP / 4) * QUAD;
/** After each Doppler filter's groups: the noise as a share of their mean power, 1 over that power, and their centroid. */
export const NOISE_OFFSET = DOPPLER_FILTERS * BLOCK_BYTES;
export const SCALE_OFFSET = NOISE_OFFSET + VECTOR;
export const CENTROID_OFFSET = SCALE_OFFSET + VECTOR;
export const DECIMATED_BYTES = CENTROID_OFFSET + VECTOR;
/** For each of four jobs, sums whose lanes are still to be added up: of each group, and then of the bins' energy. */
const SUMS_BYTES = NOISE_OFFSET + VECTOR;
const SUMS = memory.data(4 * SUMS_BYTES, VECTOR);

/** The last job also fills the lanes after it, and so their measurements. */
export function decimate(jobs: i32, corrections: usize, spectra: usize, decimated: usize, measurements: usize): void {
  for (let first = 0; first < jobs; first += 4) {
    for (let lane = 0; lane < 4; lane++) {
      const correction = correctionAt(corrections, min(first + lane, jobs - 1));
      evaluateCorrection(correction);
      sumGroups(traceOf(correction, spectra), SUMS + lane * SUMS_BYTES);
    }
    const groups = decimated + (first / 4) * DECIMATED_BYTES;
    for (let at = 0; at < SUMS_BYTES; at += VECTOR) v128.store(groups + at, totalsFrom(SUMS + at));
    describeGroups(groups, measurements + first * MEASUREMENT_BYTES + SPECTRUM_OFFSET);
  }
}

function sumGroups(bins: usize, sums: usize): void {
  let energy = splat(0);
  for (let filter = 0; filter < DOPPLER_FILTERS; filter++) {
    let at = bins + filter * FILTER_BYTES;
    let target = sums + filter * BLOCK_BYTES;
    for (let by = PHASORS; by < PHASORS + FILTER_BYTES; by += GROUP_BYTES) {
      const re = add(realAt(at, by), add(realAt(at + QUAD, by + QUAD), realAt(at + 2 * QUAD, by + 2 * QUAD)));
      const im = add(
        imaginaryAt(at, by),
        add(imaginaryAt(at + QUAD, by + QUAD), imaginaryAt(at + 2 * QUAD, by + 2 * QUAD)),
      );
      energy = add(energy, add(power(at), add(power(at + QUAD), power(at + 2 * QUAD))));
      storeQuad(target, re, im);
      at += GROUP_BYTES;
      target += QUAD;
    }
  }
  v128.store(sums, energy, NOISE_OFFSET);
}

function totalsFrom(at: usize): v128 {
  return totals(v128.load(at), v128.load(at, SUMS_BYTES), v128.load(at, 2 * SUMS_BYTES), v128.load(at, 3 * SUMS_BYTES));
}

function groupPower(group: usize): v128 {
  return add(power(group), add(power(group + BLOCK_BYTES), power(group + 2 * BLOCK_BYTES)));
}

/** The bins' energy stands where the noise goes. */
function describeGroups(groups: usize, spectra: usize): void {
  let energy = splat(0);
  let moments = energy;
  for (let group = 0; group < BIN_GROUPS; group += 4) {
    const at = groups + group * QUAD;
    const a = groupPower(at);
    const b = groupPower(at + QUAD);
    const c = groupPower(at + 2 * QUAD);
    const d = groupPower(at + 3 * QUAD);
    storeTransposed(spectra + group * FLOAT, MEASUREMENT_BYTES, a, b, c, d);
    energy = add(energy, add(add(a, b), add(c, d)));
    moments = add(
      moments,
      add(add(moment(a, group), moment(b, group + 1)), add(moment(c, group + 2), moment(d, group + 3))),
    );
  }
  const scale = f32x4.div(splat(1), f32x4.pmax(energy, splat(1e-20)));
  const excess = sub(mul(mul(v128.load(groups, NOISE_OFFSET), splat(f32(BINS_PER_GROUP))), scale), splat(1));
  const noise = f32x4.div(excess, splat(f32(BINS_PER_GROUP - 1)));
  v128.store(groups, f32x4.pmin(f32x4.pmax(noise, splat(f32(NOISE_FLOOR_SHARE))), splat(1)), NOISE_OFFSET);
  v128.store(groups, scale, SCALE_OFFSET);
  v128.store(groups, mul(moments, scale), CENTROID_OFFSET);
}

function moment(powers: v128, group: i32): v128 {
  return mul(powers, groupOffsetsMhz(splat(f32(group))));
}
