import type { ComplexArray } from "../../core/fft.js";
import { type Channel, DOPPLER_FILTERS, SAMPLES } from "../instrument.js";
import type { Pass } from "./pass.js";
import {
  EXPONENT_BIAS,
  FULL_SCALE,
  MAGNITUDE_MASK,
  realVectorIndex,
  SCIENCE,
  SCIENCE_RECORD_BYTES,
  SIGN_BIT,
  vectorOffset,
} from "./science-layout.js";

/** A table, as a branch on a random sign is mispredicted half the time. */
const BYTE_VALUES = Float64Array.from(
  { length: 256 },
  (_, byte) => (byte & SIGN_BIT ? -1 : 1) * (byte & MAGNITUDE_MASK),
);

/** One frame's science record, in place. */
export function scienceRecord(science: Uint8Array, frame: number): Uint8Array {
  return science.subarray(frame * SCIENCE_RECORD_BYTES, (frame + 1) * SCIENCE_RECORD_BYTES);
}

/**
 * The spectra of Doppler filters -1, 0 and +1 in stored bin order, decompressed and with the AGC undone.
 * This is the plain float64 form of what the kernels do.
 */
export function decodeSpectra(pass: Pass, frame: number, channel: Channel): ComplexArray[] {
  const record = scienceRecord(pass.science, frame);
  const gain = 10 ** (pass.reception[channel].attenuationDb[frame] / 20);
  return Array.from({ length: DOPPLER_FILTERS }, (_, filter) => {
    const real = realVectorIndex(channel, filter);
    return { re: decodeVector(record, real, gain), im: decodeVector(record, real + 1, gain) };
  });
}

function decodeVector(record: Uint8Array, vector: number, gain: number): Float64Array {
  const values = new Float64Array(SAMPLES);
  const step = (gain * 2 ** (record[SCIENCE.exponents + vector] - EXPONENT_BIAS)) / FULL_SCALE;
  const bytes = record.subarray(vectorOffset(vector), vectorOffset(vector) + SAMPLES);
  for (let bin = 0; bin < SAMPLES; bin++) {
    values[bin] = step * BYTE_VALUES[bytes[bin]];
  }
  return values;
}
