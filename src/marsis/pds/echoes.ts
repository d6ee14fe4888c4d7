import type { ComplexArray } from "../../core/fft.js";
import type { Channel } from "../instrument.js";
import type { Pass } from "./pass.js";
import {
  EXPONENT_BIAS,
  FULL_SCALE,
  realVectorIndex,
  SCIENCE,
  SCIENCE_RECORD_BYTES,
  VECTORS_PER_CHANNEL,
  vectorOffset,
} from "./science-layout.js";
import { decodeSpectra } from "./spectra.js";

/**
 * All that the estimator needs of a pass's echoes, however they are stored. Another product type would give these, a
 * `Reception` and a `Geometry`, and bring its own unpacking kernel.
 */
export interface Echoes {
  /** Frames `from` up to `to`, for the kernels to unpack. */
  packed(from: number, to: number): Uint8Array;
  /** From the kernels' unit to amplitudes with the AGC undone. It is 0 for a trace that holds nothing of use. */
  gain(frame: number, channel: Channel): number;
  /** Each Doppler filter's spectrum, unpacked on the host. */
  spectra(frame: number, channel: Channel): ComplexArray[];
}

/** Real exponents lie within a few tens of the bias. Far beyond, amplitudes would leave the range of f32. */
const MAX_EXPONENT_FROM_BIAS = 48;

export function echoesOf(pass: Pass): Echoes {
  return {
    packed: (from, to) => pass.science.subarray(from * SCIENCE_RECORD_BYTES, to * SCIENCE_RECORD_BYTES),
    gain: (frame, channel) => gainOf(pass, frame, channel),
    spectra: (frame, channel) => decodeSpectra(pass, frame, channel),
  };
}

function gainOf({ science, reception }: Pass, frame: number, channel: Channel): number {
  const record = frame * SCIENCE_RECORD_BYTES;
  const firstVector = realVectorIndex(channel, 0);
  let exponent = 0;
  for (let vector = firstVector; vector < firstVector + VECTORS_PER_CHANNEL; vector++) {
    exponent = Math.max(exponent, science[record + SCIENCE.exponents + vector]);
  }
  const from = record + vectorOffset(firstVector);
  const to = record + vectorOffset(firstVector + VECTORS_PER_CHANNEL);
  if (Math.abs(exponent - EXPONENT_BIAS) > MAX_EXPONENT_FROM_BIAS || isPadding(science, from, to)) return 0;
  return (10 ** (reception[channel].attenuationDb[frame] / 20) * 2 ** (exponent - EXPONENT_BIAS)) / FULL_SCALE;
}

/** The value with which missing packets are padded is unconfirmed, so any constant counts. */
function isPadding(bytes: Uint8Array, from: number, to: number): boolean {
  for (let at = from + 1; at < to; at++) if (bytes[at] !== bytes[from]) return false;
  return true;
}
