import { type ComplexArray, complexZeros, fft } from "../core/fft.js";
import { sinc } from "../core/numeric.js";
import {
  BANDWIDTH_HZ,
  BIN_SPACING_HZ,
  CARRIER_BIN,
  CHIRP_SAMPLES,
  CHIRP_SECONDS,
  SAMPLE_RATE_HZ,
  SAMPLES,
} from "./instrument.js";

/**
 * The spectrum of the ideal pulse in stored bin order: an up-chirp in every band, of unit amplitude, from sample 0.
 * Multiplying an echo's spectrum by its conjugate puts the peak at the sample where the echo begins.
 */
export function referenceChirp(): ComplexArray {
  const startHz = CARRIER_BIN * BIN_SPACING_HZ - BANDWIDTH_HZ / 2;
  const rateHzPerSecond = BANDWIDTH_HZ / CHIRP_SECONDS;
  const chirp = complexZeros(SAMPLES);
  for (let sample = 0; sample < CHIRP_SAMPLES; sample++) {
    const seconds = sample / SAMPLE_RATE_HZ;
    const phase = 2 * Math.PI * (startHz + (rateHzPerSecond * seconds) / 2) * seconds;
    chirp.re[sample] = Math.cos(phase);
    chirp.im[sample] = Math.sin(phase);
  }
  fft(chirp);
  return chirp;
}

/** A Hann window over the 1 MHz band, zero outside it, in stored bin order. */
export function bandWindow(): Float64Array {
  return Float64Array.from({ length: SAMPLES }, (_, bin) => {
    const share = ((bin - CARRIER_BIN) * BIN_SPACING_HZ) / BANDWIDTH_HZ;
    return Math.abs(share) < 0.5 ? Math.cos(Math.PI * share) ** 2 : 0;
  });
}

/** A point echo's amplitude under that window, this many samples from its peak, which is 1. */
export function hannPulse(samples: number): number {
  const cycles = (samples * BANDWIDTH_HZ) / SAMPLE_RATE_HZ;
  // The window's three sincs, over one denominator.
  const lobes = 1 - cycles * cycles;
  return Math.abs(lobes) < 1e-8 ? 0.5 : sinc(cycles) / lobes;
}

/**
 * What range compression multiplies each stored bin by: the window over the chirp, scaled so that a mirror's peak is as
 * high as with the windowed conjugate. That would leave the chirp's ripple, squared, and so a false echo 144 samples either
 * side of a surface, 43 dB down.
 */
export function rangeFilter(): ComplexArray {
  const [{ re, im }, window] = [referenceChirp(), bandWindow()];
  const powers = re.map((value, bin) => value * value + im[bin] ** 2);
  const meanPower = window.reduce((sum, weight, bin) => sum + weight * powers[bin], 0) / window.reduce((a, b) => a + b);
  const gains = window.map((weight, bin) => (weight * meanPower) / powers[bin]);
  return { re: gains.map((gain, bin) => gain * re[bin]), im: gains.map((gain, bin) => -gain * im[bin]) };
}
