import type { Spectra } from "../../kernels/backend.js";
import { timeModelledEcho } from "../../kernels/cpu/measure.js";
import { LEAD_SAMPLES, PROFILE_SAMPLES } from "../../kernels/layout.js";
import { MEASUREMENT, MEASUREMENT_FLOATS, NOTHING_EXPECTED, SEARCH, SEARCH_FLOATS } from "../../kernels/measurement.js";
import { type PhaseCorrection, packCorrections } from "../../kernels/phase-correction.js";
import { hannPulse } from "../../marsis/chirp.js";
import { BANDWIDTH_HZ, CHIRP_SAMPLES, WINDOW_SAMPLES } from "../../marsis/instrument.js";
import { SAMPLES_PER_MICROSECOND } from "../../marsis/units.js";
import { HZ_PER_MHZ } from "../../physics/constants.js";
import { TUNING } from "../tuning/index.js";
import { addDispersion, DELAY_CURVATURE_PER_CUBIC, DELAY_SLOPE_PER_QUADRATIC, layerCorrection } from "./corrections.js";
import {
  type Dispersion,
  isMeasurable,
  layerDispersion,
  NO_DISPERSION,
  offsetDispersion,
  type Passband,
  passbandAround,
} from "./dispersion.js";
import type { Trace } from "./frames.js";
import { type Layer, layerDelaySamples, rotationTurnsPerNanotesla } from "./layer.js";

/** Where a trace's echo is thought to be, and behind what ionosphere. */
export interface Guess {
  trace: Trace;
  layer: Layer;
  heightSamples: number;
  /** Where the surface is expected, above `heightSamples`. The coarse search has no such expectation. */
  surfaceAboveSamples?: number;
  /** What the instrument is thought to add, beyond its settings. */
  offset?: Dispersion;
  /** The size of the field that splits the echo. */
  fieldNanotesla?: number;
}

/** What one trace says by itself. */
export interface Observation {
  /** Where the measurement started. */
  guess: Guess;
  passband: Passband;
  /** Of the surface echo. The delay counts from an echo off the ellipsoid through a vacuum. */
  value: Dispersion;
  variance: Dispersion;
  /** Peak power over noise. */
  snr: number;
}

/** What one call of the kernels found in some traces, in their order. */
export interface Measurements {
  /** Where each measurement started. */
  guesses: readonly Guess[];
  /** A `MEASUREMENT` for each, as the kernels gave it. */
  raw: Float32Array;
  /** `undefined` for a trace without an echo. */
  observations: (Observation | undefined)[];
}

/** How far from its guess the focus search looks. */
export type Reach = keyof typeof TUNING.measurement.focusGrids;

/** The (quadratic, cubic) phases that the focus search tries, in turns. */
export const FOCUS_GRIDS: Record<Reach, Float32Array[]> = { wide: gridsOf("wide"), narrow: gridsOf("narrow") };

function gridsOf(reach: Reach): Float32Array[] {
  const { focusGrids, focusStepTurns, stencilSteps } = TUNING.measurement;
  const stencil = { quadratics: 3, cubics: 3, steps: stencilSteps };
  return [...focusGrids[reach], stencil].map(({ quadratics, cubics, steps }) => {
    const offsets: number[] = [];
    for (let cubic = -(cubics - 1) / 2; cubic < cubics / 2; cubic++) {
      for (let quadratic = -(quadratics - 1) / 2; quadratic < quadratics / 2; quadratic++)
        offsets.push(quadratic * steps * focusStepTurns.quadratic, cubic * steps * focusStepTurns.cubic);
    }
    return Float32Array.from(offsets);
  });
}

/** Focuses each echo from its guess, then times its surface. */
export async function observe(spectra: Spectra, guesses: readonly Guess[], reach: Reach): Promise<Measurements> {
  const corrections = packCorrections(guesses.map(guessedCorrection));
  const raw = await spectra.measureEchoes(corrections, searchesOf(guesses), { grids: FOCUS_GRIDS[reach] });
  return measurementsOf(guesses, raw);
}

function searchesOf(guesses: readonly Guess[]): Float32Array {
  const searches = new Float32Array(guesses.length * SEARCH_FLOATS);
  for (let job = 0; job < guesses.length; job++) {
    const above = guesses[job].surfaceAboveSamples;
    searches[job * SEARCH_FLOATS + SEARCH.expectedSample] =
      above === undefined ? NOTHING_EXPECTED : LEAD_SAMPLES - above;
  }
  return searches;
}

/** What the kernels' measurements say, given where each started. */
export function measurementsOf(guesses: readonly Guess[], raw: Float32Array): Measurements {
  const observations: (Observation | undefined)[] = [];
  for (let job = 0; job < guesses.length; job++) {
    const found = observation(guesses[job], raw, job * MEASUREMENT_FLOATS);
    observations.push(found && arrivesInWindow(found) ? found : undefined);
  }
  return { guesses, raw, observations };
}

export function guessedCorrection({ trace, heightSamples, layer, offset = NO_DISPERSION }: Guess): PhaseCorrection {
  return addDispersion(layerCorrection(trace, heightSamples, layer), offset);
}

/** What an echo with this passband would show if the guess were right. */
function guessedDispersion(guess: Guess, passband: Passband): Dispersion {
  const ofLayer = layerDispersion(guess.layer, guess.trace, passband);
  const ofOffset = offsetDispersion(guess.offset ?? NO_DISPERSION, passband);
  return {
    delay: ofLayer.delay + ofOffset.delay - guess.heightSamples,
    delaySlope: ofLayer.delaySlope + ofOffset.delaySlope,
    delayCurvature: ofLayer.delayCurvature + ofOffset.delayCurvature,
  };
}

/** The two pulses lie within this many samples of their middle. */
const SPLIT_REACH_SAMPLES = 16;
const splitProfile = new Float32Array(PROFILE_SAMPLES);

/**
 * How early a faded echo is timed. It is the sum of two pulses, one for each circular mode, which the rotation's change
 * with frequency sets apart. They are measured as they are: each is cleaner than the echo with its nulls' signs undone.
 */
export function splitLeadSamples({ trace, layer, fieldNanotesla = 0 }: Guess): number {
  if (fieldNanotesla === 0) return 0;
  const turnsAt = (offsetMhz: number): number =>
    fieldNanotesla * rotationTurnsPerNanotesla(layer, trace.centreMhz + offsetMhz);
  const { nodeSpacingMhz } = TUNING.measurement;
  const apartSamples =
    (SAMPLES_PER_MICROSECOND * (turnsAt(-nodeSpacingMhz) - turnsAt(nodeSpacingMhz))) / (2 * nodeSpacingMhz);
  const interference = 2 * Math.cos(4 * Math.PI * turnsAt(0));
  const middle = SPLIT_REACH_SAMPLES;
  for (let sample = 0; sample < 2 * middle; sample++) {
    const early = hannPulse(sample - middle + apartSamples);
    const late = hannPulse(sample - middle - apartSamples);
    splitProfile[sample] = early * early + late * late + interference * early * late;
  }
  return middle - timeModelledEcho(splitProfile, TUNING.ground.floorShare) || 0;
}

function samplesIntoChirp(offsetMhz: number): number {
  return CHIRP_SAMPLES * (0.5 + (offsetMhz * HZ_PER_MHZ) / BANDWIDTH_HZ);
}

/** Where in the receive window the part of the chirp at this offset from the carrier comes back. */
export function arrivalSample({ trace, layer, heightSamples }: Guess, offsetMhz: number): number {
  const delay = layerDelaySamples(layer, trace.centreMhz + trace.sense * offsetMhz) - heightSamples;
  return trace.ellipsoidSample + delay + samplesIntoChirp(offsetMhz);
}

function arrivesInWindow({ guess, value, passband }: Observation): boolean {
  const sample = guess.trace.ellipsoidSample + value.delay + samplesIntoChirp(passband.middleMhz);
  return Math.min(sample, WINDOW_SAMPLES - sample) > TUNING.measurement.windowMarginSamples;
}

/**
 * A phase of q x^2 + c x^3 turns delays the frequency x by 2 q x + 3 c x^2 microseconds. The variances are nominal: their
 * common scale is learnt later, from the scatter along the track.
 */
function observation(guess: Guess, measured: Float32Array, at: number): Observation | undefined {
  const snr = measured[at + MEASUREMENT.snr];
  if (!(snr > 0 && measured[at + MEASUREMENT.peaked] > 0 && isMeasurable(guess.layer, guess.trace))) return undefined;
  const passband = passbandAround(measured[at + MEASUREMENT.centroidMhz]);
  const guessed = guessedDispersion(guess, passband);
  const found = offsetDispersion(
    {
      delay: measured[at + MEASUREMENT.surfaceSample] - LEAD_SAMPLES + splitLeadSamples(guess),
      delaySlope: DELAY_SLOPE_PER_QUADRATIC * measured[at + MEASUREMENT.quadraticTurns],
      delayCurvature: DELAY_CURVATURE_PER_CUBIC * measured[at + MEASUREMENT.cubicTurns],
    },
    passband,
  );
  return {
    guess,
    passband,
    value: {
      delay: guessed.delay + found.delay,
      delaySlope: guessed.delaySlope + found.delaySlope,
      delayCurvature: guessed.delayCurvature + found.delayCurvature,
    },
    variance: {
      delay: measured[at + MEASUREMENT.surfaceVariance],
      delaySlope: DELAY_SLOPE_PER_QUADRATIC ** 2 / measured[at + MEASUREMENT.quadraticBend],
      delayCurvature: DELAY_CURVATURE_PER_CUBIC ** 2 / measured[at + MEASUREMENT.cubicBend],
    },
    snr,
  };
}
