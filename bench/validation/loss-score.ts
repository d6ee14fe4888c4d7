// A pass's measured losses, field and reflectivity against its truth.
import { SEVERE } from "../../src/core/flags.js";
import { median, quantile } from "../../src/core/statistics.js";
import type { CorrectedPass } from "../../src/correct/result.js";
import { BAND_CENTRES_HZ, CHANNELS, type PerChannel, SAMPLES } from "../../src/marsis/instrument.js";
import type { Simulation } from "../../src/simulate/simulate.js";

/** An echo is scored where a perfect correction gives this SNR, and is blacked out where none gives the second. */
export const CLEAR_DB = 20;
const BLACKED_OUT_DB = 0;
/** A smaller angle leaves too little pattern across the band. */
export const LARGE_ANGLE_DEG = 60;
/** `severe` is due above the first loss, and false below the second. Between them lie its own thresholds. */
export const LOSS_DB = { heavy: 13, light: 3 } as const;
/** A null this near the band's centre splits the surface. */
export const NULL_REACH_HZ = 0.3e6;
/** In samples about the surface. The shifts allow for a fixed delay that was never calibrated. */
const GATE = { before: 4, after: 6, maxShift: 3, shiftStep: 0.25 } as const;
/** A lower correlation marks a split surface. Echoes with no fading stay above it, even with no calibration. */
export const WHOLE_CORRELATION = 0.95;

/** Either is NaN where the result gives none. */
export interface Miss {
  error: number;
  sigma: number;
}

/** Each list has an entry for every echo or frame at which that thing can be judged. */
export interface LossOutcomes {
  lossDb: Miss[];
  anglePercent: Miss[];
  fieldPercent: Miss[];
  /** With the constant of the calibration still in it. */
  reflectivityDb: Miss[];
  fadedIsSplit: boolean[];
  unfadedIsSplit: boolean[];
  heavyIsMarked: boolean[];
  lightIsMarked: boolean[];
  blackoutIsMarked: boolean[];
}

/** `ground` is the radargram of the same ground through no ionosphere. */
export function lossOutcomes(
  { propagation, radargram }: Pick<CorrectedPass, "propagation" | "radargram">,
  { truth, pass }: Simulation,
  ground: PerChannel<Float32Array>,
): LossOutcomes {
  const at = (values: Float64Array | undefined, frame: number): number => values?.[frame] ?? Number.NaN;
  const frames = [...truth.tecPerM2.keys()];
  const echoes = frames.flatMap((frame) =>
    CHANNELS.filter((channel) => truth.snrDb[channel][frame] >= CLEAR_DB).map((channel) => {
      const angleDeg = Math.abs(truth.faradayDeg[channel][frame]);
      const isFaded = holdsNull(angleDeg, BAND_CENTRES_HZ[pass.reception[channel].band[frame]]);
      const likeness = correlation(radargram[channel], ground[channel], frame, truth.surfaceSample[frame]);
      return { frame, channel, angleDeg, isFaded, isSplit: !(likeness >= WHOLE_CORRELATION) };
    }),
  );
  const turned = echoes.filter(({ angleDeg }) => angleDeg > LARGE_ANGLE_DEG);
  const greater = (values: PerChannel<Float64Array>, frame: number): number =>
    Math.max(values[0][frame], values[1][frame]);
  const isMarked = (frame: number): boolean => (propagation.severe[frame] & ~SEVERE.fadingUnknown) > 0;
  return {
    lossDb: echoes.map(({ frame, channel }) => ({
      // The sigma must hold a fading that is unknown.
      error:
        propagation.absorptionDb[channel][frame] +
        (at(propagation.fadingDb?.[channel], frame) || 0) -
        truth.lossDb[channel][frame],
      sigma: at(propagation.lossSigmaDb?.[channel], frame),
    })),
    anglePercent: turned.map(({ frame, channel, angleDeg }) => ({
      error: 100 * (Math.abs(propagation.faradayDeg[channel][frame]) / angleDeg - 1),
      sigma: Number.NaN,
    })),
    fieldPercent: [...new Set(turned.map(({ frame }) => frame))].map((frame) => {
      const percentPerNanotesla = 100 / Math.abs(truth.fieldRadialNanotesla[frame]);
      return {
        error: percentPerNanotesla * at(propagation.fieldMeasuredNanotesla, frame) - 100,
        sigma: percentPerNanotesla * at(propagation.fieldMeasuredSigmaNanotesla, frame),
      };
    }),
    reflectivityDb: frames
      .filter((frame) => CHANNELS.every((channel) => truth.snrDb[channel][frame] >= CLEAR_DB))
      .map((frame) => ({
        error: at(propagation.reflectivityDb, frame) - truth.reflectivityDb[frame],
        sigma: at(propagation.reflectivitySigmaDb, frame),
      })),
    fadedIsSplit: echoes.filter(({ isFaded }) => isFaded).map(({ isSplit }) => isSplit),
    unfadedIsSplit: echoes.filter(({ isFaded }) => !isFaded).map(({ isSplit }) => isSplit),
    heavyIsMarked: frames.filter((frame) => greater(truth.lossDb, frame) > LOSS_DB.heavy).map(isMarked),
    lightIsMarked: frames.filter((frame) => greater(truth.lossDb, frame) < LOSS_DB.light).map(isMarked),
    blackoutIsMarked: frames
      .filter((frame) => greater(truth.snrDb, frame) < BLACKED_OUT_DB)
      .map((frame) => (propagation.severe[frame] & SEVERE.blackout) > 0),
  };
}

/** Reflectivity is relative, on one scale for the passes of one instrument. */
export function lessReflectivityScale(passes: readonly LossOutcomes[]): LossOutcomes[] {
  const errors = passes.flatMap(({ reflectivityDb }) => reflectivityDb.map(({ error }) => error));
  const scaleDb = median(errors.filter(Number.isFinite));
  return passes.map((pass) => ({
    ...pass,
    reflectivityDb: pass.reflectivityDb.map(({ error, sigma }) => ({ error: error - scaleDb, sigma })),
  }));
}

/** Each is NaN where there is nothing to judge. */
export interface MissScore {
  givenPercent: number;
  medianError: number;
  /** The 90th percentile. */
  highError: number;
  medianSigma: number;
  withinTwoSigmaPercent: number;
}

export function missScore(misses: readonly Miss[]): MissScore {
  const given = misses.filter(({ error }) => Number.isFinite(error));
  const bounded = given.filter(({ sigma }) => Number.isFinite(sigma));
  const sizes = given.map(({ error }) => Math.abs(error));
  return {
    givenPercent: (100 * given.length) / misses.length,
    medianError: median(sizes),
    highError: quantile(sizes, 0.9),
    medianSigma: median(bounded.map(({ sigma }) => sigma)),
    // A value with no sigma counts against the others.
    withinTwoSigmaPercent:
      bounded.length > 0 ? percentTrue(given.map(({ error, sigma }) => Math.abs(error) <= 2 * sigma)) : Number.NaN,
  };
}

export function percentTrue(answers: readonly boolean[]): number {
  return (100 * answers.filter(Boolean).length) / answers.length;
}

/** Nulls lie at odd multiples of 45 degrees, and the angle falls nearly as 1 / f^2. */
function holdsNull(angleDeg: number, centreHz: number): boolean {
  const nullsAbove = (frequencyHz: number): number => Math.round((angleDeg * (centreHz / frequencyHz) ** 2) / 90);
  return nullsAbove(centreHz - NULL_REACH_HZ) > nullsAbove(centreHz + NULL_REACH_HZ);
}

/** Of two traces' amplitudes about the surface, at the best shift. */
function correlation(radargram: Float32Array, ground: Float32Array, frame: number, surfaceSample: number): number {
  const surface = frame * SAMPLES + Math.round(surfaceSample);
  let best = 0;
  for (let shift = -GATE.maxShift; shift <= GATE.maxShift; shift += GATE.shiftStep) {
    const whole = Math.floor(shift);
    let [product, energy, groundEnergy] = [0, 0, 0];
    for (let at = surface - GATE.before; at < surface + GATE.after; at++) {
      const wanted = ground[at + whole] + (shift - whole) * (ground[at + whole + 1] - ground[at + whole]);
      product += radargram[at] * wanted;
      energy += radargram[at] ** 2;
      groundEnergy += wanted ** 2;
    }
    best = Math.max(best, product / Math.sqrt(energy * groundEnergy));
  }
  return best;
}
