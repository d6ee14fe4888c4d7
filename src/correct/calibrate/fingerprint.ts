// What tells one state of the instrument from another, and the odds that two groups of products differ in it. A
// fingerprint leaves out the slope of a band's gain, which absorption changes, so a solar event hardly shows in it.

import { BAND_CENTRES_HZ } from "../../marsis/instrument.js";
import { KNOT_WEIGHTS, RESPONSE_KNOTS, rmsOverBand } from "../../marsis/response.js";
import {
  covarianceOf,
  type Evidence,
  estimateOffsets,
  evidenceFrom,
  evidenceIn,
  OFFSETS,
  type OffsetMatrix,
  plus,
  posterior,
  times,
  UNMEASURED_COVARIANCE,
  UNMEASURED_SIGMA,
} from "../fit/instrument-offsets.js";
import { lessCubic, rippleOf } from "../instrument/ripple.js";
import { senseName, senseOf } from "../instrument/sense.js";
import { describeOffsets } from "../symptoms.js";
import { CALIBRATION_TUNING } from "../tuning/calibration.js";
import type { Survey } from "./survey.js";

/** Sums over products, all surveyed with the same settings, so that fingerprints add and subtract. */
export type Fingerprint = Float64Array;

const { changeLogOdds, change, scatter, systematicShare, curveDegreesOfFreedom, senseLogOdds } =
  CALIBRATION_TUNING.epochs;

const BANDS = [...BAND_CENTRES_HZ.keys()];
const CURVES = [
  { curve: "phaseRad", sigma: "phaseSigmaRad", name: "phase", unit: "rad" },
  { curve: "gainDb", sigma: "gainSigmaDb", name: "gain", unit: "dB" },
] as const;

// The offsets' information and pull; each band's sense; then for each band and curve, with w = 1 / sigma^2, the sums of
// w, of w sigma, and of w times each knot's value.
const PULL_AT = OFFSETS * OFFSETS;
const SENSES_AT = PULL_AT + OFFSETS;
const CURVE = { weight: 0, sigma: 1, values: 2, floats: 2 + RESPONSE_KNOTS };
const curveAt = (band: number, curve: number): number =>
  SENSES_AT + BANDS.length + (band * CURVES.length + curve) * CURVE.floats;
export const NO_FINGERPRINT: Fingerprint = new Float64Array(curveAt(BANDS.length, 0));

/** Subtracting fingerprints may leave a rounding error in place of zero. */
const MIN_WEIGHT = 1e-4;
/** Each of the two groups has its own. */
const SHARED_ERRORS = covarianceOf(CALIBRATION_TUNING.solution.sharedSigma, Math.SQRT2);
const CHANGE_COVARIANCE = covarianceOf(UNMEASURED_SIGMA, change.offsetShare);

export function fingerprintOf({ information, pull, bands }: Survey): Fingerprint {
  const print = NO_FINGERPRINT.slice();
  print.set(information);
  print.set(pull, PULL_AT);
  for (const [band, { vote, sums, echoes }] of bands.entries()) {
    print[SENSES_AT + band] = senseOf(vote) ?? 0;
    if (!sums || echoes < CALIBRATION_TUNING.solution.minEchoes) continue;
    const ripple = rippleOf(Float64Array.from(sums));
    for (const [index, { curve, sigma }] of CURVES.entries()) {
      const weight = rmsOverBand(ripple[sigma]) ** -2;
      const values = lessCubic(ripple[curve]).map((value) => weight * value);
      print.set([weight, Math.sqrt(weight), ...values], curveAt(band, index));
    }
  }
  return print;
}

/** Natural logarithms of the odds that something differs, against that nothing does. */
export interface Difference {
  logOdds: number;
  /** From the senses and the ripple alone, which no ionosphere can mimic. */
  responseLogOdds: number;
}

/** The offsets, and each curve and sense of each band, may each have changed or not, at even odds. */
export function differenceOf(a: Fingerprint, b: Fingerprint): Difference {
  let responseLogOdds = 0;
  for (const band of BANDS) {
    responseLogOdds += reversalLogOdds(a, b, band);
    for (const curve of CURVES.keys()) responseLogOdds += eitherWay(curveDifference(a, b, band, curve).logOdds);
  }
  const { unchanged, evidence } = offsetsAgainst(a, b);
  const changed = plus(unchanged, CHANGE_COVARIANCE);
  const offsetLogOdds = posterior(changed, evidence).logEvidence - posterior(unchanged, evidence).logEvidence;
  return { logOdds: responseLogOdds + eitherWay(offsetLogOdds), responseLogOdds };
}

/** How far the offsets have moved from the first group to the second. What the two do not both show counts as 0. */
export function offsetChange(earlier: Fingerprint, later: Fingerprint): number[] {
  const { unchanged, evidence } = offsetsAgainst(earlier, later);
  const all = plus(unchanged, CHANGE_COVARIANCE);
  const { offsets } = posterior(all, evidence);
  const residual = evidenceFrom(offsets, evidence).pull;
  return [...times(CHANGE_COVARIANCE, residual)];
}

/** A sentence for each way in which a product differs from others. */
export function describeDifference(own: Fingerprint, others: Fingerprint): string[] {
  const reversed = BANDS.filter((band) => reversalLogOdds(own, others, band) > 0).map(
    (band) => `Band ${band + 1} focuses only when taken as ${senseName(own[SENSES_AT + band] > 0 ? 1 : -1)}.`,
  );
  const curves = BANDS.flatMap((band) =>
    CURVES.flatMap(({ name, unit }, curve) => {
      const { rms, logOdds } = curveDifference(own, others, band, curve);
      const sentence = `Band ${band + 1}'s ${name} differs from the others' by ${rms.toFixed(2)} ${unit} rms.`;
      return logOdds > changeLogOdds / 2 ? [sentence] : [];
    }),
  );
  const { unchanged, evidence } = offsetsAgainst(others, own);
  const reasons = [
    ...reversed,
    ...describeOffsets(estimateOffsets(unchanged, evidence).offsets, "the others' do"),
    ...curves,
  ];
  return reasons.length > 0 ? reasons : ["Its delays and ripple, taken together, differ from the others'."];
}

/** ln((1 + odds) / 2). */
function eitherWay(logOdds: number): number {
  return Math.max(logOdds, 0) + Math.log1p(Math.exp(-Math.abs(logOdds))) - Math.LN2;
}

function reversalLogOdds(a: Fingerprint, b: Fingerprint, band: number): number {
  const [first, second] = [a[SENSES_AT + band], b[SENSES_AT + band]];
  return first * second < 0 ? senseLogOdds * Math.min(Math.abs(first), Math.abs(second)) : 0;
}

/** The difference is Gaussian, with variance v if nothing changed and v + c if the curve did. */
function curveDifference(
  a: Fingerprint,
  b: Fingerprint,
  band: number,
  curve: number,
): { rms: number; logOdds: number } {
  const at = curveAt(band, curve);
  const [weightA, weightB] = [a[at + CURVE.weight], b[at + CURVE.weight]];
  if (weightA < MIN_WEIGHT || weightB < MIN_WEIGHT) return { rms: 0, logOdds: 0 };
  let square = 0;
  for (let knot = 0, value = at + CURVE.values; knot < RESPONSE_KNOTS; knot++, value++)
    square += KNOT_WEIGHTS[knot] * (a[value] / weightA - b[value] / weightB) ** 2;
  const name = CURVES[curve].curve;
  const varianceOf = (print: Fingerprint, weight: number): number =>
    1 / weight + ((systematicShare * print[at + CURVE.sigma]) / weight) ** 2 + scatter[name] ** 2;
  const [v, c] = [varianceOf(a, weightA) + varianceOf(b, weightB), change[name] ** 2];
  const logOdds = (curveDegreesOfFreedom / 2) * (square * (1 / v - 1 / (v + c)) - Math.log1p(c / v));
  return { rms: Math.sqrt(square), logOdds };
}

/** What `b` says of the offsets, counted from those of `a`; and their covariance if nothing changed. */
function offsetsAgainst(a: Fingerprint, b: Fingerprint): { unchanged: OffsetMatrix; evidence: Evidence } {
  const { offsets, covariance } = posterior(UNMEASURED_COVARIANCE, evidenceIn(a));
  return { unchanged: plus(covariance, SHARED_ERRORS), evidence: evidenceFrom(offsets, evidenceIn(b)) };
}
