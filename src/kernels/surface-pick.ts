// The twin of shaders/surface-pick.wgsl, for the CPU and for the host. layout.ts explains the constants.
import {
  ABOVE_NOISE,
  CLUTTER_VARIANCE,
  EDGE_LEAD_SAMPLES,
  EDGE_SHARE,
  EXPECTED_REACH_SAMPLES,
  EXPECTED_SHARE,
  NOISE_BLOCK_SAMPLES,
  NOISE_VARIANCE,
  RISE_SAMPLES,
  STRONG_SHARE,
  SURE_SNR,
} from "./layout.js";

/** The surface in a focused power profile. */
export interface SurfacePick {
  sample: number;
  /** Nominal: its scale is learnt later, from the scatter along the track. */
  variance: number;
  /** The profile's highest power over its noise. */
  snr: number;
}

interface Levels {
  noise: number;
  peak: number;
}

/**
 * Times the surface by its leading edge, because clutter from either side of the track only ever comes later.
 * `expectedSample` is NaN, or far outside the profile, where nothing is expected.
 */
export function pickSurface(
  profile: Float32Array,
  expectedSample: number,
  levels: Levels = levelsOf(profile),
): SurfacePick | undefined {
  const first = firstEchoSample(profile, levels, expectedSample);
  if (!(levels.noise > 0 && first + RISE_SAMPLES < profile.length)) return undefined;
  let top = first;
  while (top < first + RISE_SAMPLES && profile[top + 1] > profile[top]) top++;

  const level = EDGE_SHARE * profile[top];
  let above = top;
  while (above > 0 && profile[above - 1] > level) above--;
  if (above === 0) return undefined;
  return {
    sample: above - crossingBefore(profile[above - 1], profile[above], level) + EDGE_LEAD_SAMPLES,
    variance: CLUTTER_VARIANCE + (NOISE_VARIANCE * levels.noise) / profile[top],
    snr: levels.peak / levels.noise,
  };
}

/** Infinite where there is no echo. */
function firstEchoSample(profile: Float32Array, levels: Levels, expectedSample: number): number {
  const isSure = levels.peak > SURE_SNR * levels.noise;
  const strong = isSure ? firstAbove(profile, levels, STRONG_SHARE, 0, profile.length) : Number.POSITIVE_INFINITY;
  const to = expectedSample + EXPECTED_REACH_SAMPLES;
  // A strong echo just beyond the reach would be found there by its own flank.
  if (!(strong > to + EXPECTED_REACH_SAMPLES)) return strong;
  return Math.min(strong, firstAbove(profile, levels, EXPECTED_SHARE, expectedSample - EXPECTED_REACH_SAMPLES, to));
}

function firstAbove(profile: Float32Array, { noise, peak }: Levels, share: number, from: number, to: number): number {
  const threshold = Math.max(ABOVE_NOISE * noise, share * peak);
  const end = Math.min(to, profile.length);
  for (let sample = Math.max(Math.ceil(from), 0); sample < end; sample++)
    if (profile[sample] > threshold) return sample;
  return Number.POSITIVE_INFINITY;
}

/** A pulse's flank is nearly straight in amplitude. */
function crossingBefore(lower: number, upper: number, level: number): number {
  return (Math.sqrt(upper) - Math.sqrt(level)) / (Math.sqrt(upper) - Math.sqrt(lower));
}

/** The noise is the second quietest block: a strong correction can gather the window's zero padding in the quietest. */
export function levelsOf(profile: Float32Array): Levels {
  let peak = 0;
  let quietest = Number.POSITIVE_INFINITY;
  let second = Number.POSITIVE_INFINITY;
  for (let block = 0; block < profile.length; block += NOISE_BLOCK_SAMPLES) {
    let sum = 0;
    for (let sample = block; sample < block + NOISE_BLOCK_SAMPLES; sample++) {
      const power = profile[sample];
      sum += power;
      if (power > peak) peak = power;
    }
    second = Math.min(second, Math.max(quietest, sum));
    quietest = Math.min(quietest, sum);
  }
  return { noise: second / NOISE_BLOCK_SAMPLES, peak };
}
