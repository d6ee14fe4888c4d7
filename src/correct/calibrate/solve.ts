// One epoch's settings, from surveys that were all made with the same earlier settings.

import { BAND_CENTRES_HZ } from "../../marsis/instrument.js";
import { equalisingGainDb, lessMean, RESPONSE_OFFSETS_HZ, rmsOverBand } from "../../marsis/response.js";
import { type BandSettings, DEFAULT_INSTRUMENT } from "../../marsis/settings.js";
import { SAMPLES_PER_MICROSECOND } from "../../marsis/units.js";
import { HZ_PER_MHZ, SECONDS_PER_MICROSECOND } from "../../physics/constants.js";
import { BAND_MEAN_SQUARE_MHZ2, type Dispersion } from "../autofocus/dispersion.js";
import {
  covarianceOf,
  type Evidence,
  estimateOffsets,
  evidenceFrom,
  NO_EVIDENCE,
  OFFSETS,
  type OffsetMatrix,
  offsetsOfBand,
  plus,
  pooled,
  TERMS,
  UNMEASURED_COVARIANCE,
  UNMEASURED_SIGMA,
} from "../fit/instrument-offsets.js";
import { addSums, heldAtEdges, noSums, type Ripple, rippleOf, tilted, tiltOver } from "../instrument/ripple.js";
import type { Sense } from "../instrument/sense.js";
import { solveGains } from "../losses/gains.js";
import { CALIBRATION_TUNING } from "../tuning/calibration.js";
import type { Survey } from "./survey.js";

/** The instrument as known so far. */
export interface Solution {
  /** What the echoes are corrected with next. It states no uncertainty, so that they alone speak. */
  instrument: readonly BandSettings[];
  /** How far those settings have been moved from the defaults, and the covariance of that. */
  offsets: readonly number[];
  covariance: OffsetMatrix;
  /** What the settings before these left. Undefined for a band with too few clear echoes. */
  ripples: readonly (Ripple | undefined)[];
}

/** How well one band's settings are known. Empty for a band that could not be measured. */
export interface BandUncertainty extends Pick<BandSettings, "fixedDelaySigmaSeconds" | "delayCovariance"> {
  /** At each knot of the response. */
  gainSigmaDb?: readonly number[];
  phaseSigmaRad?: readonly number[];
}

const { minEchoes, maxPhaseSigmaRad, sharedSigma, sigmaOverSpread, maxTiltDbPerMhz, settled } =
  CALIBRATION_TUNING.solution;

export function defaultSolution(senses: readonly Sense[]): Solution {
  const instrument = DEFAULT_INSTRUMENT.map((band, index) => ({ ...band, sense: senses[index] }));
  return { instrument, offsets: new Array(OFFSETS).fill(0), covariance: UNMEASURED_COVARIANCE, ripples: [] };
}

/** Moves the settings by what the surveys left over. A band that they could not measure goes back to its defaults. */
export function improve(before: Solution, surveys: readonly Survey[]): Solution {
  const ripples = before.instrument.map(({ sense }, band) => pooledRipple(surveys, band, sense));
  const { offsets: found, covariance } = pooledOffsets(before, surveys, ripples);
  const offsets = found.map((offset, at) => (ripples[Math.floor(at / TERMS)] ? offset : 0));
  const instrument = before.instrument.map(({ sense, response }, band): BandSettings => {
    const ripple = ripples[band];
    if (!ripple) return { ...DEFAULT_INSTRUMENT[band], sense };
    const [then, now] = [before.offsets, offsets].map((all) => offsetsOfBand(all, band));
    const [bentThen, bentNow] = [then, now].map(bendRad);
    const equalisedDb = response && equalisingGainDb(response);
    const unequalised = (db: readonly number[]): number[] =>
      lessMean(db.map((left, knot) => left - (equalisedDb?.[knot] ?? 0)));
    return {
      fixedDelaySeconds: DEFAULT_INSTRUMENT[band].fixedDelaySeconds + secondsOf(now.delay),
      sense,
      response: {
        gainDb: unequalised(ripple.gainDb),
        noiseDb: unequalised(ripple.noiseDb),
        phaseRad: heldAtEdges(
          ripple.phaseRad.map((rad, knot) => rad + (response?.phaseRad[knot] ?? 0) + bentNow[knot] - bentThen[knot]),
        ),
      },
    };
  });
  return { instrument, offsets, covariance, ripples };
}

/** Whether another survey, with the later settings, would change little. */
export function isSettled(before: Solution, after: Solution): boolean {
  return after.instrument.every(({ response }, band) => {
    const earlier = before.instrument[band].response;
    if (!response || !earlier) return !response;
    const moved = (curve: keyof typeof settled): number =>
      rmsOverBand(lessMean(response[curve].map((value, knot) => value - earlier[curve][knot])));
    return moved("phaseRad") < settled.phaseRad && moved("gainDb") < settled.gainDb;
  });
}

/**
 * Adds the bands' gains to what `improve` gave. A gain holds only with the passband that it was measured through, so the
 * passbands stay as the surveys had them: they are settled by now.
 */
export function withGains(before: Solution, after: Solution, surveys: readonly Survey[]): Solution {
  const hasResponse = (band: number): boolean => [before, after].every(({ instrument }) => instrument[band].response);
  const gains = solveGains(
    surveys.flatMap((survey) => survey.gains).map((pairs) => pairs.filter(({ bands }) => bands.every(hasResponse))),
  );
  const instrument = after.instrument.map((settings, band) => {
    const [surveyed, gain] = [before.instrument[band].response, gains[band]];
    if (!surveyed || !settings.response || !gain) return settings;
    return { ...settings, response: { ...surveyed, phaseRad: settings.response.phaseRad }, gain };
  });
  return { ...after, instrument };
}

/** Absorption beyond the model's tilts a band one way only, so a product's tilt is held to a little above the median. */
function pooledRipple(surveys: readonly Survey[], band: number, sense: Sense): Ripple | undefined {
  const ofBand = surveys.map(({ bands }) => bands[band]);
  if (ofBand.reduce((sum, { echoes }) => sum + echoes, 0) < minEchoes) return undefined;
  const each = ofBand.flatMap(({ sums }) => (sums ? [sums] : []));
  const [plain, levelled] = [noSums(), noSums()];
  for (const sums of each) addSums(plain, sums);
  const tilts = each.map((sums) => sense * tiltOver(sums, plain));
  const known = tilts.filter(Number.isFinite).sort((a, b) => a - b);
  const most = known[(known.length - 1) >> 1] + maxTiltDbPerMhz;
  for (const [at, sums] of each.entries())
    addSums(levelled, tilts[at] > most ? tilted(sums, sense * (most - tilts[at])) : sums);
  const ripple = rippleOf(levelled);
  return rmsOverBand(ripple.phaseSigmaRad) < maxPhaseSigmaRad ? ripple : undefined;
}

function pooledOffsets(
  before: Solution,
  surveys: readonly Survey[],
  ripples: Solution["ripples"],
): Pick<Solution, "offsets" | "covariance"> {
  const toDefaults = before.offsets.map((offset) => -offset);
  const evidence = evidenceFrom(toDefaults, surveys.reduce<Evidence>(pooled, NO_EVIDENCE));
  const { offsets: first } = estimateOffsets(UNMEASURED_COVARIANCE, evidence);
  // Only the prior tells a delay from a constant TEC. Delays found to be far off show that it was too narrow.
  const delays = [...BAND_CENTRES_HZ.keys()].filter((band) => ripples[band]).map((band) => first[band * TERMS]);
  const spread = Math.hypot(...delays) / Math.sqrt(Math.max(delays.length, 1));
  const delay = Math.max(UNMEASURED_SIGMA.delay, sigmaOverSpread * spread);
  const { offsets, covariance } = estimateOffsets(covarianceOf({ ...UNMEASURED_SIGMA, delay }), evidence);
  return { offsets: [...offsets], covariance: plus(covariance, covarianceOf(sharedSigma)) };
}

/**
 * `drift` is the offsets' change from the epoch's first half to its second. A steady drift leaves them off by as much
 * at either end, so half its square is added to their covariance.
 */
export function uncertaintiesOf({ covariance, ripples }: Solution, drift?: readonly number[]): BandUncertainty[] {
  const totalRow = (row: number): number[] =>
    Array.from(
      { length: OFFSETS },
      (_, at) => covariance[row * OFFSETS + at] + (drift ? (drift[row] * drift[at]) / 2 : 0),
    );
  const ofSlope = bendRad({ delay: 0, delaySlope: 1, delayCurvature: 0 });
  const ofCurvature = bendRad({ delay: 0, delaySlope: 0, delayCurvature: 1 });
  return ripples.map((ripple, band) => {
    if (!ripple) return {};
    const first = band * TERMS;
    const rows = [0, 1, 2].map((term) => totalRow(first + term));
    const bendVariance = (knot: number): number =>
      rows[1][first + 1] * ofSlope[knot] ** 2 +
      2 * rows[1][first + 2] * ofSlope[knot] * ofCurvature[knot] +
      rows[2][first + 2] * ofCurvature[knot] ** 2;
    return {
      fixedDelaySigmaSeconds: secondsOf(Math.sqrt(rows[0][first])),
      delayCovariance: rows.map((row) => row.map((squareSamples) => squareSamples / SAMPLES_PER_MICROSECOND ** 2)),
      gainSigmaDb: ripple.gainSigmaDb,
      phaseSigmaRad: ripple.phaseSigmaRad.map((rad, knot) => Math.sqrt(rad * rad + bendVariance(knot))),
    };
  });
}

function secondsOf(samples: number): number {
  return (samples / SAMPLES_PER_MICROSECOND) * SECONDS_PER_MICROSECOND;
}

/**
 * The phase at each knot whose group delay is  s x + c (x^2 - m),  with x in MHz from the carrier and m its mean square:
 * -2 pi (s x^2 / 2 + c (x^3 / 3 - m x)),  with s and c in microseconds.
 */
function bendRad({ delaySlope, delayCurvature }: Dispersion): number[] {
  return RESPONSE_OFFSETS_HZ.map((offsetHz) => {
    const x = offsetHz / HZ_PER_MHZ;
    const samplesMhz =
      (delaySlope * (x * x - BAND_MEAN_SQUARE_MHZ2)) / 2 + delayCurvature * (x ** 3 / 3 - BAND_MEAN_SQUARE_MHZ2 * x);
    return (-2 * Math.PI * samplesMhz) / SAMPLES_PER_MICROSECOND;
  });
}
