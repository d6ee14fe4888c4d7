import { viewOf } from "../core/bytes.js";
import type { ComplexArray } from "../core/fft.js";
import { clamp } from "../core/numeric.js";
import { type Channel, SAMPLES } from "../marsis/instrument.js";
import {
  AGC,
  BAND_FIELDS,
  EXPONENT_BIAS,
  FULL_SCALE,
  MAGNITUDE_MASK,
  realVectorIndex,
  SCIENCE,
  SIGN_BIT,
  vectorOffset,
} from "../marsis/pds/science-layout.js";
import type { Clock } from "./clock.js";
import type { Echo } from "./echo.js";
import type { Scene } from "./scene.js";

const PULSE_RATE_HZ = 127.267;

export function writeScienceHeader(record: Uint8Array, scene: Scene, clock: Clock): void {
  const view = viewOf(record);
  view.setUint16(SCIENCE.frameId, scene.frame);
  view.setUint32(SCIENCE.clockWhole, clock.whole);
  view.setUint16(SCIENCE.clockFraction, clock.fraction);
  view.setFloat32(SCIENCE.pulseRateHz, PULSE_RATE_HZ);
  BAND_FIELDS.forEach(({ offset, shift }, channel) => {
    record[offset] |= scene.bands[channel] << shift;
  });
}

/** Attenuates one channel as the AGC would, and compresses it to 8 bits. */
export function writeChannel(record: Uint8Array, channel: Channel, { spectra, triggerTicks }: Echo): void {
  const level = agcLevel(spectra);
  const gain = 10 ** (-(AGC.minDb + AGC.stepDb * level) / 20);
  record[SCIENCE.agcLevels + channel] = level;
  viewOf(record).setUint16(SCIENCE.trigger + 2 * channel, triggerTicks);
  spectra.forEach(({ re, im }, filter) => {
    writeVector(record, realVectorIndex(channel, filter), re, gain);
    writeVector(record, realVectorIndex(channel, filter) + 1, im, gain);
  });
}

/** One more step of attenuation for each step by which the power exceeds the noise's. */
function agcLevel(spectra: readonly ComplexArray[]): number {
  let energy = 0;
  for (const { re, im } of spectra) {
    for (let bin = 0; bin < SAMPLES; bin++) energy += re[bin] * re[bin] + im[bin] * im[bin];
  }
  const powerDb = 10 * Math.log10(energy / (SAMPLES * spectra.length));
  return clamp(Math.round(powerDb / AGC.stepDb), 0, AGC.levelMask);
}

function writeVector(record: Uint8Array, vector: number, values: Float64Array, gain: number): void {
  let largest = 0;
  for (let bin = 0; bin < SAMPLES; bin++) largest = Math.max(largest, Math.abs(values[bin]));
  const exponent = Math.floor(Math.log2(gain * largest)) + 1;
  const scale = (gain * FULL_SCALE) / 2 ** exponent;
  const start = vectorOffset(vector);
  record[SCIENCE.exponents + vector] = exponent + EXPONENT_BIAS;
  for (let bin = 0; bin < SAMPLES; bin++) {
    const magnitude = Math.min(Math.trunc(Math.abs(values[bin]) * scale + 0.5), MAGNITUDE_MASK);
    record[start + bin] = magnitude | (SIGN_BIT * Number(values[bin] < 0));
  }
}
