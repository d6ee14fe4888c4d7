import type { PhaseCorrection } from "../../kernels/phase-correction.js";
import { ELLIPSOID_SAMPLE, SAMPLES } from "../../marsis/instrument.js";
import { A1_TURNS_PER_TEC, SAMPLES_PER_MICROSECOND, type SeriesTurns } from "../../marsis/units.js";
import { BAND_MEAN_SQUARE_MHZ2, type Dispersion } from "./dispersion.js";
import type { Trace } from "./frames.js";
import { type Layer, plasmaMhzSquared, rotationTurnsPerNanotesla } from "./layer.js";

/** The height that a radargram has at its sample 0. */
export const RADARGRAM_TOP_SAMPLES: number = ELLIPSOID_SAMPLE;

export const DELAY_SLOPE_PER_QUADRATIC: number = 2 * SAMPLES_PER_MICROSECOND;
export const DELAY_CURVATURE_PER_CUBIC: number = 3 * SAMPLES_PER_MICROSECOND;

/** Corrects nothing, and moves an echo from this height above the ellipsoid to sample 0. */
export function plainCorrection(trace: Trace, heightSamples: number): PhaseCorrection {
  return {
    trace: trace.index,
    centreMhz: trace.centreMhz,
    sense: trace.sense,
    delaySamples: (trace.ellipsoidSample - heightSamples) % SAMPLES,
    quadraticTurns: 0,
    cubicTurns: 0,
    quarticTurns: 0,
    gain: trace.gain,
    a1Turns: 0,
    a2Turns: 0,
    a3Turns: 0,
    layerTurns: 0,
    plasmaMhzSquared: 0,
    fading1Turns: 0,
    fading2Turns: 0,
    fading3Turns: 0,
  };
}

export function layerCorrection(trace: Trace, heightSamples: number, layer: Layer): PhaseCorrection {
  const correction = plainCorrection(trace, heightSamples);
  correction.a1Turns = A1_TURNS_PER_TEC * layer.tec;
  correction.layerTurns = correction.a1Turns * layer.share;
  correction.plasmaMhzSquared = plasmaMhzSquared(layer);
  return correction;
}

/** Makes a correction remove this dispersion over the whole band too. */
export function addDispersion(correction: PhaseCorrection, added: Dispersion): PhaseCorrection {
  correction.delaySamples += added.delay - added.delayCurvature * BAND_MEAN_SQUARE_MHZ2;
  correction.quadraticTurns += added.delaySlope / DELAY_SLOPE_PER_QUADRATIC;
  correction.cubicTurns += added.delayCurvature / DELAY_CURVATURE_PER_CUBIC;
  return correction;
}

/** To each side of a band's centre, where the rotation is matched: the window leaves a tenth of the power there. */
const FADING_NODE_MHZ = 0.3;

/**
 * Makes a correction flip back the parts of the band whose sign the fading changed. The rotation times f^2 is taken as
 * the parabola in u = 1 / f^2 through three frequencies that pass the layer.
 */
export function addFading(correction: PhaseCorrection, layer: Layer, fieldNanotesla: number): PhaseCorrection {
  const highMhz = correction.centreMhz + FADING_NODE_MHZ;
  const lowMhz = Math.max(correction.centreMhz - FADING_NODE_MHZ, 1.02 * Math.sqrt(plasmaMhzSquared(layer)));
  if (!(fieldNanotesla > 0 && lowMhz < highMhz - FADING_NODE_MHZ / 2)) return correction;
  const middleMhz = (lowMhz + highMhz) / 2;
  const [u0, u1, u2] = [lowMhz ** -2, middleMhz ** -2, highMhz ** -2];
  const r0 = (fieldNanotesla * rotationTurnsPerNanotesla(layer, lowMhz)) / u0;
  const r1 = (fieldNanotesla * rotationTurnsPerNanotesla(layer, middleMhz)) / u1;
  const r2 = (fieldNanotesla * rotationTurnsPerNanotesla(layer, highMhz)) / u2;
  const slope = (r1 - r0) / (u1 - u0);
  const bend = ((r2 - r1) / (u2 - u1) - slope) / (u2 - u0);
  correction.fading1Turns = r0 - u0 * slope + u0 * u1 * bend;
  correction.fading2Turns = slope - (u0 + u1) * bend;
  correction.fading3Turns = bend;
  return correction;
}

export function seriesCorrection(trace: Trace, heightSamples: number, series: SeriesTurns): PhaseCorrection {
  return Object.assign(plainCorrection(trace, heightSamples), series);
}
