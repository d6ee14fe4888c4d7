import { viewOf } from "../../core/bytes.js";
import { DB_PER_NEPER } from "../../physics/constants.js";
import { CARRIER_BIN, CHANNELS, type Channel, SAMPLES } from "../instrument.js";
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

/**
 * All that the estimator needs of a pass's echoes, however they are stored. Another product type would give these, a
 * `Reception` and a `Geometry`, and bring its own unpacking kernel.
 */
export interface Echoes {
  /** Frames `from` up to `to`, for the kernels to unpack. */
  packed(from: number, to: number): Uint8Array;
  /**
   * For each channel of those frames in turn: from the kernels' unit to amplitudes with the AGC undone. It is 0 for a
   * trace that holds nothing of use, or only repeats another.
   */
  gains(from: number, to: number): Float64Array;
}

/** Real exponents lie within a few tens of the bias. Far beyond, amplitudes would leave the range of f32. */
const MAX_EXPONENT_FROM_BIAS = 48;
const TRACE_BYTES = VECTORS_PER_CHANNEL * SAMPLES;

export function echoesOf(pass: Pass): Echoes {
  return {
    packed: (from, to) => pass.science.subarray(from * SCIENCE_RECORD_BYTES, to * SCIENCE_RECORD_BYTES),
    gains: (from, to) => gainsOf(pass, from, to),
  };
}

function gainsOf(pass: Pass, from: number, to: number): Float64Array {
  const gains = new Float64Array(CHANNELS.length * (to - from));
  for (let trace = 0; trace < gains.length; trace++)
    gains[trace] = gainOf(pass, from + (trace >> 1), CHANNELS[trace & 1]);
  for (const { frame, channel } of repeatedTraces(pass, from, to))
    gains[CHANNELS.length * (frame - from) + channel] = 0;
  return gains;
}

/** Noise never gives the same bytes twice, so these are copies: of an earlier trace in the range, or of one just before it. */
export function repeatedTraces({ science }: Pass, from: number, to: number): { frame: number; channel: Channel }[] {
  const view = viewOf(science);
  const seen = new Map<number, number>();
  const repeats: { frame: number; channel: Channel }[] = [];
  for (let trace = 2 * Math.max(from - 1, 0); trace < 2 * to; trace++) {
    const start = (trace >> 1) * SCIENCE_RECORD_BYTES + SCIENCE.vectors + (trace & 1) * TRACE_BYTES;
    // Within the band, and a small integer, which a Map holds unboxed.
    const key = (view.getInt32(start + CARRIER_BIN + 4) ^ view.getInt32(start + SAMPLES + CARRIER_BIN + 8)) >> 2;
    const earlier = seen.get(key);
    seen.set(key, start);
    if (earlier === undefined || trace < 2 * from || isPadding(science, start, start + TRACE_BYTES)) continue;
    if (isSame(science, earlier, start)) repeats.push({ frame: trace >> 1, channel: CHANNELS[trace & 1] });
  }
  return repeats;
}

function isSame(science: Uint8Array, first: number, second: number): boolean {
  for (let at = 0; at < TRACE_BYTES; at++) if (science[first + at] !== science[second + at]) return false;
  return true;
}

function gainOf({ science, reception }: Pass, frame: number, channel: Channel): number {
  const record = frame * SCIENCE_RECORD_BYTES;
  const firstVector = realVectorIndex(channel, 0);
  let exponent = 0;
  for (let vector = firstVector; vector < firstVector + VECTORS_PER_CHANNEL; vector++) {
    exponent = Math.max(exponent, science[record + SCIENCE.exponents + vector]);
  }
  const from = record + vectorOffset(firstVector);
  if (Math.abs(exponent - EXPONENT_BIAS) > MAX_EXPONENT_FROM_BIAS || isPadding(science, from, from + TRACE_BYTES))
    return 0;
  return (
    Math.exp(reception[channel].attenuationDb[frame] / DB_PER_NEPER + Math.LN2 * (exponent - EXPONENT_BIAS)) /
    FULL_SCALE
  );
}

/** The value with which missing packets are padded is unconfirmed, so any constant counts. */
function isPadding(bytes: Uint8Array, from: number, to: number): boolean {
  for (let at = from + 1; at < to; at++) if (bytes[at] !== bytes[from]) return false;
  return true;
}
