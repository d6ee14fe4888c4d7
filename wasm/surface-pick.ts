// The twin of shaders/surface-pick.wgsl. It times the surface by its leading edge, because clutter from either side of the
// track only ever comes later. src/kernels/layout.ts explains the constants.
import {
  ABOVE_NOISE,
  CLUTTER_VARIANCE,
  EDGE_LEAD_SAMPLES,
  EDGE_SHARE,
  EXPECTED_REACH_SAMPLES,
  EXPECTED_SHARE,
  GATE_LEAD_SAMPLES,
  GATE_SAMPLES,
  LEAD_SAMPLES,
  NOISE_BLOCK_SAMPLES,
  NOISE_VARIANCE,
  PROFILE_SAMPLES,
  RISE_SAMPLES,
  STRONG_SHARE,
  SURE_SNR,
} from "../src/kernels/layout";
import { GATE_OFFSET, MEASUREMENT_BYTES, Measurement, measurementAt, Search } from "./measurement";
import { add, FLOAT, greatest, splat, total, VECTOR } from "./simd";

const PROFILE_BYTES = PROFILE_SAMPLES * FLOAT;
const NOWHERE = 2 * PROFILE_SAMPLES;

export function surfacePick(jobs: i32, searches: usize, profiles: usize, measurements: usize): void {
  for (let job = 0; job < jobs; job++) {
    const profile = profiles + job * PROFILE_BYTES;
    const found = measurementAt(measurements, job);
    const gate = profile + (LEAD_SAMPLES - GATE_LEAD_SAMPLES) * FLOAT;
    for (let at = 0; at < GATE_SAMPLES * FLOAT; at += VECTOR)
      v128.store(changetype<usize>(found) + at, v128.load(gate + at), GATE_OFFSET);
    pick(profile, changetype<Search>(searches + job * offsetof<Search>()).expectedSample, found);
  }
}

/** The host puts a modelled echo's powers here. */
export const MODELLED_PROFILE = memory.data(PROFILE_BYTES, VECTOR);
const modelled = changetype<Measurement>(memory.data(MEASUREMENT_BYTES, VECTOR));

/** Its surface, with a share of its peak standing in for the noise. NaN where it has none. */
export function timeModelledEcho(floorShare: f32): f32 {
  const floor = splat(floorShare * peakOf(MODELLED_PROFILE));
  for (let at = MODELLED_PROFILE; at < MODELLED_PROFILE + PROFILE_BYTES; at += VECTOR)
    v128.store(at, add(v128.load(at), floor));
  modelled.surfaceSample = NaN;
  pick(MODELLED_PROFILE, f32(NOWHERE), modelled);
  return modelled.surfaceSample;
}

function powerAt(profile: usize, sample: i32): f32 {
  return load<f32>(profile + sample * FLOAT);
}

function pick(profile: usize, expectedSample: f32, found: Measurement): void {
  const peak = peakOf(profile);
  const noise = noiseOf(profile);
  found.noise = noise;
  const first = firstEchoSample(profile, noise, peak, expectedSample);
  if (!(noise > 0 && first + RISE_SAMPLES < PROFILE_SAMPLES)) return;
  let top = first;
  while (top < first + RISE_SAMPLES && powerAt(profile, top + 1) > powerAt(profile, top)) top++;

  const level = f32(EDGE_SHARE) * powerAt(profile, top);
  let above = top;
  while (above > 0 && powerAt(profile, above - 1) > level) above--;
  if (above === 0) return;
  // A pulse's flank is nearly straight in amplitude.
  const upper = sqrt(powerAt(profile, above));
  const crossingBefore = (upper - sqrt(level)) / (upper - sqrt(powerAt(profile, above - 1)));
  found.surfaceSample = f32(above) - crossingBefore + f32(EDGE_LEAD_SAMPLES);
  found.surfaceVariance = f32(CLUTTER_VARIANCE) + (f32(NOISE_VARIANCE) * noise) / powerAt(profile, top);
  found.snr = peak / noise;
}

function peakOf(profile: usize): f32 {
  let peak = splat(0);
  for (let at = profile; at < profile + PROFILE_BYTES; at += VECTOR) peak = f32x4.pmax(peak, v128.load(at));
  return greatest(peak);
}

/** The second quietest block: a strong correction can gather the window's zero padding in the quietest. */
function noiseOf(profile: usize): f32 {
  let quietest = f32.POSITIVE_INFINITY;
  let second = quietest;
  for (let block = profile; block < profile + PROFILE_BYTES; block += NOISE_BLOCK_SAMPLES * FLOAT) {
    let sums = splat(0);
    for (let at = 0; at < NOISE_BLOCK_SAMPLES * FLOAT; at += VECTOR) sums = add(sums, v128.load(block + at));
    second = min(second, max(quietest, total(sums)));
    quietest = min(quietest, total(sums));
  }
  return second / f32(NOISE_BLOCK_SAMPLES);
}

function firstEchoSample(profile: usize, noise: f32, peak: f32, expectedSample: f32): i32 {
  const floor = f32(ABOVE_NOISE) * noise;
  const isSure = peak > f32(SURE_SNR) * noise;
  const strong = isSure ? firstAbove(profile, max(floor, f32(STRONG_SHARE) * peak), 0, f32(PROFILE_SAMPLES)) : NOWHERE;
  const reach = f32(EXPECTED_REACH_SAMPLES);
  // A strong echo just beyond the reach would be found there by its own flank.
  if (!(f32(strong) > expectedSample + 2 * reach)) return strong;
  const threshold = max(floor, f32(EXPECTED_SHARE) * peak);
  return min(strong, firstAbove(profile, threshold, expectedSample - reach, expectedSample + reach));
}

function firstAbove(profile: usize, threshold: f32, from: f32, to: f32): i32 {
  const end = min(i32(ceil(to)), PROFILE_SAMPLES);
  for (let sample = max(i32(ceil(from)), 0); sample < end; sample++)
    if (powerAt(profile, sample) > threshold) return sample;
  return NOWHERE;
}
