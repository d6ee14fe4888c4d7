import { clamp } from "../../core/numeric.js";
import { frameLevels, LEVEL } from "../../correct/echo-power.js";
import { CHANNELS, type PerChannel, perChannel, SAMPLES } from "../../marsis/instrument.js";
import { PICKING } from "./tuning.js";

/** What the picking needs of a result. Images have 512 linear amplitudes a frame; the rest, one entry a frame. */
export interface Echoes {
  radargram: PerChannel<Float32Array>;
  cluttergram?: Float32Array;
  /** As the fit found it; NaN where it did not. */
  surfaceSample: Float64Array;
  /** The distance between the two echoes into which Faraday fading may split one. */
  splitSamples: Float64Array;
  /** The noise's amplitude, for a radargram that was cropped too closely to show it. */
  noise?: PerChannel<Float64Array>;
}

/** Power over the noise at a sample of one frame, on the circular axis. NaN where the radargram was cropped. */
export type Profile = (sample: number) => number;

/** One frame's echo, with its surface. */
export interface Sounding {
  channels: PerChannel<Profile>;
  /** The mean of the channels that have an echo. */
  both: Profile;
  /** The peak of the surface's echo, between samples. */
  surface: number;
  /** The sample from which whole lags count. */
  origin: number;
}

/** The surface is timed by its leading edge, and a rough one peaks up to this much later. */
const SURFACE_REACH_SAMPLES = 2;
/** An echo's energy is summed over a gate that is flat for one sample to each side, and closed at two. */
const GATE_HALF_SAMPLES = 2;

export function powerProfile(amplitudes: Float32Array, frame: number, scale = 1): Profile {
  const first = frame * SAMPLES;
  return (sample) => scale * amplitudes[first + (sample & (SAMPLES - 1))] ** 2;
}

/** Undefined where the frame shows no surface. */
export function soundingOf({ radargram, surfaceSample, noise }: Echoes, frame: number): Sounding | undefined {
  if (Number.isNaN(surfaceSample[frame])) return undefined;
  const scales = perChannel((channel) => {
    const amplitude =
      frameLevels(radargram[channel].subarray(frame * SAMPLES, (frame + 1) * SAMPLES))[LEVEL.noise] ||
      noise?.[channel][frame];
    return amplitude ? amplitude ** -2 : 0;
  });
  const channels = perChannel((channel) => powerProfile(radargram[channel], frame, scales[channel] || Number.NaN));
  const [first, second = first] = CHANNELS.filter((channel) => scales[channel] > 0).map((channel) => channels[channel]);
  if (!first) return undefined;
  const both: Profile = (sample) => (first(sample) + second(sample)) / 2;
  const surface = peakNear(both, surfaceSample[frame], SURFACE_REACH_SAMPLES);
  const origin = Math.round(surface);
  return both(origin) >= PICKING.leastSurfaceSnr ? { channels, both, surface, origin } : undefined;
}

/** The strongest sample within `reach`, moved to the top of a Gaussian through its neighbours. */
export function peakNear(profile: Profile, sample: number, reach: number): number {
  const middle = Math.round(sample);
  let top = middle;
  for (let at = middle - reach; at <= middle + reach; at++) if (profile(at) > profile(top)) top = at;
  const [rise, fall] = [Math.log(profile(top) / profile(top - 1)), Math.log(profile(top) / profile(top + 1))];
  return top + (rise + fall > 0 ? clamp((rise - fall) / (2 * (rise + fall)), -0.5, 0.5) || 0 : 0);
}

/** The mean power in the gate around a peak. It hardly depends on where the peak falls between samples. */
export function gatePower(profile: Profile, peak: number): number {
  let sum = 0;
  for (let at = Math.floor(peak) - 1; at <= Math.floor(peak) + GATE_HALF_SAMPLES; at++) {
    sum += Math.min(GATE_HALF_SAMPLES - Math.abs(at - peak), 1) * profile(at);
  }
  return sum / (2 * GATE_HALF_SAMPLES - 1);
}

/** The lower of two stretches beside an echo, since another echo may stand in one. `side` is -1 before it, 1 after. */
export function flankOf(profile: Profile, sample: number, side: number): number {
  const start = sample + side * PICKING.lobeSamples;
  const [a, b, c] = [profile(start), profile(start + side), profile(start + 2 * side)];
  return Math.max(1, Math.min((a + b) / 2, (b + c + profile(start + 3 * side)) / 3));
}
