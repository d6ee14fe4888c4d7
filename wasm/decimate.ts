// The twin of shaders/decimate.wgsl. Four jobs share each record of its output, a lane each, as the search takes them.
import { BIN_GROUPS, KEPT_BINS, NOISE_FLOOR_SHARE } from "../src/kernels/layout";
import { FILTER_BYTES, groupOffsetsMhz, imaginaryAt, norm, power, QUAD, realAt } from "./complex";
import { BLOCK_BYTES } from "./fft";
import { DOPPLER_FILTERS } from "./instrument";
import { measurementAt, SPECTRUM_OFFSET } from "./measurement";
import { correctionAt, evaluateCorrection, PHASORS, traceOf } from "./phase-correction";
import { add, FLOAT, LANES, mul, scatter, splat, total, totals, VECTOR } from "./simd";

const BINS_PER_GROUP = KEPT_BINS / BIN_GROUPS;
const GROUP_BYTES = (BINS_PER_GROUP / 4) * QUAD;
/** After each Doppler filter's groups: the noise as a share of their mean power, 1 over that power, and their centroid. */
export const NOISE_OFFSET = DOPPLER_FILTERS * BLOCK_BYTES;
export const SCALE_OFFSET = NOISE_OFFSET + VECTOR;
export const CENTROID_OFFSET = SCALE_OFFSET + VECTOR;
export const DECIMATED_BYTES = CENTROID_OFFSET + VECTOR;
const SUMS = memory.data(4 * QUAD, VECTOR);

export function decimate(jobs: i32, corrections: usize, spectra: usize, decimated: usize, measurements: usize): void {
  // The last job also fills the lanes after it.
  for (let job = 0; job < ((jobs + 3) & ~3); job++) {
    const correction = correctionAt(corrections, min(job, jobs - 1));
    evaluateCorrection(correction);
    decimateTrace(
      traceOf(correction, spectra),
      decimated + (job >> 2) * DECIMATED_BYTES + (job & 3) * FLOAT,
      changetype<usize>(measurementAt(measurements, min(job, jobs - 1))) + SPECTRUM_OFFSET,
    );
  }
}

function decimateTrace(bins: usize, target: usize, powers: usize): void {
  memory.fill(powers, 0, BIN_GROUPS * FLOAT);
  let energy = splat(0);
  let groupedEnergy = energy;
  let moment = energy;
  for (let filter = 0; filter < DOPPLER_FILTERS; filter++) {
    for (let group = 0; group < BIN_GROUPS; group += 4) {
      energy = add(
        energy,
        addFourGroups(bins + filter * FILTER_BYTES + group * GROUP_BYTES, PHASORS + group * GROUP_BYTES),
      );
      const re = totalsFrom(SUMS);
      const im = totalsFrom(SUMS + VECTOR);
      scatter(target + filter * BLOCK_BYTES + group * QUAD, QUAD, re);
      scatter(target + filter * BLOCK_BYTES + group * QUAD + VECTOR, QUAD, im);
      v128.store(powers + group * FLOAT, add(v128.load(powers + group * FLOAT), norm(re, im)));
      groupedEnergy = add(groupedEnergy, norm(re, im));
      moment = add(moment, mul(norm(re, im), groupOffsetsMhz(add(splat(f32(group)), LANES))));
    }
  }
  const scale: f32 = 1 / max<f32>(total(groupedEnergy), 1e-20);
  const noise = (total(energy) * f32(BINS_PER_GROUP) * scale - 1) / f32(BINS_PER_GROUP - 1);
  store<f32>(target, min<f32>(max(noise, f32(NOISE_FLOOR_SHARE)), 1), NOISE_OFFSET);
  store<f32>(target, scale, SCALE_OFFSET);
  store<f32>(target, total(moment) * scale, CENTROID_OFFSET);
}

/** Fills `SUMS`, and gives the energy of the bins. */
function addFourGroups(bins: usize, phasors: usize): v128 {
  let energy = splat(0);
  for (let group = 0; group < 4; group++) {
    const a = bins + group * GROUP_BYTES;
    const b = a + QUAD;
    const c = b + QUAD;
    const by = phasors + group * GROUP_BYTES;
    const re = add(realAt(a, by), add(realAt(b, by + QUAD), realAt(c, by + 2 * QUAD)));
    const im = add(imaginaryAt(a, by), add(imaginaryAt(b, by + QUAD), imaginaryAt(c, by + 2 * QUAD)));
    energy = add(energy, add(power(a), add(power(b), power(c))));
    v128.store(SUMS + group * QUAD, re);
    v128.store(SUMS + group * QUAD, im, VECTOR);
  }
  return energy;
}

function totalsFrom(at: usize): v128 {
  return totals(v128.load(at), v128.load(at, QUAD), v128.load(at, 2 * QUAD), v128.load(at, 3 * QUAD));
}
