/**
 * A phase correction for one trace, that is one channel of one frame. With x the offset from the carrier in MHz and
 * f = centre + sense x, the spectrum is turned by
 *
 *     delay x / 1.4 + quadratic x^2 + cubic x^3 + quartic x^4 - sense (a1/f + a2/f^3 + a3/f^5 + layer E(fp^2/f^2) / f)
 *
 * turns, where E is what a Chapman layer adds to its first-order phase. Turns and MHz keep every term within f32.
 *
 * Faraday rotation multiplies an echo by cos(2 pi r), where r = u (fading1 + u (fading2 + u fading3)) is the round trip's
 * rotation in turns and u = 1/f^2. The spectrum is also multiplied by the sign of that cosine, which adds no noise.
 */
export interface PhaseCorrection {
  trace: number;
  centreMhz: number;
  sense: number;
  /** The sample of the receive window that is moved to sample 0. */
  delaySamples: number;
  quadraticTurns: number;
  cubicTurns: number;
  quarticTurns: number;
  /** Multiplies multilooked amplitudes. */
  gain: number;
  a1Turns: number;
  a2Turns: number;
  a3Turns: number;
  /** The part of `a1Turns` that belongs to the layer. */
  layerTurns: number;
  plasmaMhzSquared: number;
  /** Absent is 0. */
  fading1Turns?: number;
  fading2Turns?: number;
  fading3Turns?: number;
}

/** `struct Correction` in the shaders and `class Correction` in the WebAssembly have the same order. */
export const CORRECTION_FLOATS = 16;
const GAIN_FLOAT = 7;

/** Corrections as the kernels take them, which is also how they pass between threads. */
export type PackedCorrections = Float32Array;

export function correctionCount(corrections: PackedCorrections): number {
  return corrections.length / CORRECTION_FLOATS;
}

export function correctionRange(corrections: PackedCorrections, from: number, to: number): PackedCorrections {
  return corrections.subarray(from * CORRECTION_FLOATS, to * CORRECTION_FLOATS);
}

export function correctionGain(corrections: PackedCorrections, index: number): number {
  return corrections[index * CORRECTION_FLOATS + GAIN_FLOAT];
}

/** A copy, with each gain multiplied by its trace's factor. */
export function withGainsTimes(corrections: PackedCorrections, byTrace: Float32Array): PackedCorrections {
  const scaled = corrections.slice();
  for (let at = 0; at < scaled.length; at += CORRECTION_FLOATS) scaled[at + GAIN_FLOAT] *= byTrace[scaled[at]];
  return scaled;
}

/** A copy, with each gain replaced by its trace's. */
export function withGains(corrections: PackedCorrections, byTrace: Float32Array): PackedCorrections {
  const copy = corrections.slice();
  for (let at = 0; at < copy.length; at += CORRECTION_FLOATS) copy[at + GAIN_FLOAT] = byTrace[copy[at]];
  return copy;
}

export function packCorrections(corrections: readonly PhaseCorrection[]): PackedCorrections {
  const packed = new Float32Array(corrections.length * CORRECTION_FLOATS);
  let at = 0;
  for (const correction of corrections) {
    packed[at++] = correction.trace;
    packed[at++] = correction.centreMhz;
    packed[at++] = correction.sense;
    packed[at++] = correction.delaySamples;
    packed[at++] = correction.quadraticTurns;
    packed[at++] = correction.cubicTurns;
    packed[at++] = correction.quarticTurns;
    packed[at++] = correction.gain;
    packed[at++] = correction.a1Turns;
    packed[at++] = correction.a2Turns;
    packed[at++] = correction.a3Turns;
    packed[at++] = correction.layerTurns;
    packed[at++] = correction.plasmaMhzSquared;
    packed[at++] = correction.fading1Turns ?? 0;
    packed[at++] = correction.fading2Turns ?? 0;
    packed[at++] = correction.fading3Turns ?? 0;
  }
  return packed;
}
