// An echo's colour: its level and its slope across the band, once the fading is divided out. Absorption changes both.

import { clamp } from "../../core/numeric.js";
import { DB_PER_E_FOLD } from "../../physics/constants.js";
import type { FittedField } from "../fit/track.js";
import { LOSS_TUNING } from "../tuning/losses.js";
import { expectedPattern } from "./fading.js";
import { fieldSigmaNanotesla } from "./field.js";
import { type AbsorptionModel, particleLaw } from "./model.js";
import { SUB_BAND_MHZ, SUB_BANDS, type SubBands } from "./sub-bands.js";

const { speckle } = LOSS_TUNING.absorption;
const { looks } = LOSS_TUNING.subBands;
/** The variance of frequency over all the sub-bands. */
const WHOLE_BAND_MHZ2 = (SUB_BANDS * SUB_BAND_MHZ) ** 2 / 12;
/** Of the way to the band's edge. That is a slope of 27 dB/MHz, and only noise moves the energy further. */
const MAX_CENTROID_SHARE = 0.6;

/** A level in dB or a slope in dB/MHz, beyond what the model's absorption gives. */
export interface Reading {
  value: number;
  variance: number;
  /** Its change with the model's absorption doubled, with 1 dB from particles, and with one sigma more of the field. */
  perModel: number;
  perParticleDb: number;
  perFieldSigma: number;
}

export interface Colour {
  /** At `frequencyMhz`, the middle of what the fading leaves. */
  level: Reading;
  frequencyMhz: number;
  /** Toward higher frequencies. */
  slope: Reading;
}

/** The weights' sum, and the mean and variance of frequency under them. */
interface Moments {
  sum: number;
  meanMhz: number;
  varianceMhz2: number;
}

const weights = new Float64Array(SUB_BANDS);

function momentsOf(subBands: SubBands, trace: number): Moments {
  let sum = 0;
  let first = 0;
  let second = 0;
  for (let k = subBands.heardFrom[trace]; k < subBands.heardTo[trace]; k++) {
    const mhz = subBands.frequencyMhz(trace, k);
    sum += weights[k];
    first += weights[k] * mhz;
    second += weights[k] * mhz * mhz;
  }
  return { sum, meanMhz: first / sum, varianceMhz2: second / sum - (first / sum) ** 2 + SUB_BAND_MHZ ** 2 / 12 };
}

function patternMoments(subBands: SubBands, trace: number, nanotesla: number, sigmaNanotesla: number): Moments {
  expectedPattern(subBands, trace, nanotesla, sigmaNanotesla, weights);
  return momentsOf(subBands, trace);
}

/** Undefined for a trace without an echo. */
export function colourOf(
  subBands: SubBands,
  trace: number,
  field: FittedField,
  model: AbsorptionModel,
): Colour | undefined {
  if (!subBands.hasEcho(trace) || Number.isNaN(model.db[trace])) return undefined;
  const frame = trace >> 1;
  const sigma = fieldSigmaNanotesla(field, frame);
  const low = patternMoments(subBands, trace, field.lowNanotesla[frame], 0);
  const high = patternMoments(subBands, trace, field.highNanotesla[frame], 0);
  const pattern = patternMoments(subBands, trace, field.nanotesla[frame], sigma);
  const { meanMhz, varianceMhz2 } = pattern;
  const heard = subBands.heardTo[trace] - subBands.heardFrom[trace];

  const { centreMhz } = subBands.traces[trace];
  const exponent = model.exponent[trace];
  const modelDb = model.db[trace] * (meanMhz / centreMhz) ** -exponent;
  const particleDb = particleLaw(meanMhz);
  const levelDb = (power: number): number => DB_PER_E_FOLD * Math.log((power * heard) / pattern.sum) + modelDb;
  const fadeDb = (other: Moments): number => DB_PER_E_FOLD * Math.log(other.sum / pattern.sum);

  for (let k = 0, at = trace * SUB_BANDS; k < SUB_BANDS; k++, at++)
    weights[k] = subBands.power[at] - subBands.noise[at];
  // Over an even band, an exponential's centroid is the Langevin function of its slope. This is Cohen's inverse of it.
  const halfWidthMhz = Math.sqrt(3 * varianceMhz2);
  const shift = (momentsOf(subBands, trace).meanMhz - meanMhz) / halfWidthMhz;
  const share = clamp(shift, -MAX_CENTROID_SHARE, MAX_CENTROID_SHARE);
  const eFolds = (share * (3 - share * share)) / (1 - share * share);
  const noiseShare = subBands.meanNoise[trace] / subBands.meanEcho[trace];
  const noiseDb2 = (DB_PER_E_FOLD ** 2 * noiseShare * (2 + noiseShare)) / (looks * heard);
  // Near a null, an error of the field that is new in each frame moves both as much as one that lasts.
  const fadingDb2 = (fadeDb(high) ** 2 + fadeDb(low) ** 2) / 2;
  const slopePerFieldSigma = (DB_PER_E_FOLD * (high.meanMhz - low.meanMhz)) / (2 * varianceMhz2);
  const level = {
    value: levelDb(subBands.meanEcho[trace] * (eFolds / Math.sinh(eFolds) || 1)),
    variance: speckle.levelDb ** 2 + noiseDb2 + fadingDb2,
    perModel: -modelDb,
    perParticleDb: -particleDb,
    perFieldSigma: (fadeDb(high) - fadeDb(low)) / 2,
  };
  const slope = {
    value: (DB_PER_E_FOLD * eFolds) / halfWidthMhz - (exponent * modelDb) / meanMhz,
    variance: (speckle.slopeDbPerMhz ** 2 * WHOLE_BAND_MHZ2 + noiseDb2 + fadingDb2) / varianceMhz2,
    perModel: (exponent * modelDb) / meanMhz,
    perParticleDb: (particleLaw(meanMhz - SUB_BAND_MHZ) - particleLaw(meanMhz + SUB_BAND_MHZ)) / (2 * SUB_BAND_MHZ),
    perFieldSigma: slopePerFieldSigma,
  };
  return { level, frequencyMhz: meanMhz, slope };
}

/** F1's level over F2's. The ground's brightness, its roughness and the range all drop out. */
export function ratioOf(f1: Reading, f2: Reading): Reading {
  return {
    value: f1.value - f2.value,
    variance: f1.variance + f2.variance,
    perModel: f1.perModel - f2.perModel,
    perParticleDb: f1.perParticleDb - f2.perParticleDb,
    perFieldSigma: f1.perFieldSigma - f2.perFieldSigma,
  };
}
