import { Matrix, solve } from "ml-matrix";
import { clamp } from "../../core/numeric.js";
import { CENTRE_KNOT, KNOT_WEIGHTS, lessMean, RESPONSE_KNOTS, RESPONSE_OFFSETS_HZ } from "../../marsis/response.js";
import { HZ_PER_MHZ } from "../../physics/constants.js";
import { TUNING } from "../tuning/index.js";

// A band's response from the spectra of corrected echoes, by the phase gradient method (Wahl et al. 1994). The ground
// gives each echo another spectrum G(f), but the mean of G(f + df) G*(f) is the same at every f. So the mean of that
// product over many echoes keeps only the response's own change from one knot to the next.

/** What is added up at each knot. A step's sums count only where an echo holds both its knots. */
export const SUM = {
  lowerPower: 0,
  upperPower: 1,
  crossRe: 2,
  crossIm: 3,
  weight: 4,
  absorptionDb: 5,
  noise: 6,
} as const;
export const SUMS_A_KNOT = 7;
export const FOLD_FLOATS: number = RESPONSE_KNOTS * SUMS_A_KNOT;
/** The echoes are dealt into this many groups, whose scatter gives the uncertainty. */
export const FOLDS = 8;

/** One band's sums, fold after fold. */
export type SpectrumSums = Float64Array;

/** What the settings in use leave of a band's response, at each knot. */
export interface Ripple {
  gainDb: number[];
  /** Less its best cubic. That part looks like an ionosphere, and is the fit's to find. */
  phaseRad: number[];
  noiseDb: number[];
  gainSigmaDb: number[];
  phaseSigmaRad: number[];
}

export function isMeasuredKnot(knot: number): boolean {
  return Math.abs(RESPONSE_OFFSETS_HZ[knot]) < TUNING.response.measuredMhz * HZ_PER_MHZ;
}

/** Beyond the measured knots, the outermost of them stands for the rest. */
export function heldAtEdges(values: readonly number[]): number[] {
  const reach = RESPONSE_OFFSETS_HZ.findLastIndex((_, knot) => isMeasuredKnot(knot)) - CENTRE_KNOT;
  return values.map((_, knot) => values[clamp(knot, CENTRE_KNOT - reach, CENTRE_KNOT + reach)]);
}

export function noSums(): SpectrumSums {
  return new Float64Array(FOLDS * FOLD_FLOATS);
}

export function addSums(total: SpectrumSums, more: ArrayLike<number>): void {
  for (let at = 0; at < total.length; at++) total[at] += more[at];
}

const KNOT_SPACING_MHZ = (RESPONSE_OFFSETS_HZ[1] - RESPONSE_OFFSETS_HZ[0]) / HZ_PER_MHZ;

/** How much more steeply one set of echoes' gain rises with the bin than another's, in dB/MHz, where both have any. */
export function tiltOver(sums: ArrayLike<number>, reference: SpectrumSums): number {
  const [own, other] = [sums, reference].map(totalOf);
  let [found, expected] = [0, 0];
  for (let knot = 0; knot < RESPONSE_KNOTS; knot++) {
    if (!isMeasuredStep(own, knot) || !isMeasuredStep(other, knot)) continue;
    const step = sumAt(other, knot, "upperPower") / sumAt(other, knot, "lowerPower");
    found += KNOT_WEIGHTS[knot] * (sumAt(own, knot, "upperPower") / sumAt(own, knot, "lowerPower"));
    expected += KNOT_WEIGHTS[knot] * step;
  }
  return (10 * Math.log10(found / expected)) / KNOT_SPACING_MHZ;
}

/** The sums that the same echoes would give with their gain tilted so. */
export function tilted(sums: ArrayLike<number>, dbPerMhz: number): SpectrumSums {
  const factor = 10 ** ((dbPerMhz * KNOT_SPACING_MHZ) / 10);
  return Float64Array.from(sums, (sum, at) => (at % SUMS_A_KNOT === SUM.upperPower ? factor * sum : sum));
}

function totalOf(sums: ArrayLike<number>): Float64Array {
  const total = new Float64Array(FOLD_FLOATS);
  for (let at = 0; at < sums.length; at++) total[at % FOLD_FLOATS] += sums[at];
  return total;
}

/** The uncertainties are a jackknife's over the folds. */
export function rippleOf(sums: SpectrumSums): Ripple {
  const folds = Array.from({ length: FOLDS }, (_, fold) => sums.subarray(fold * FOLD_FLOATS, (fold + 1) * FOLD_FLOATS));
  const total = totalOf(sums);
  const whole = curvesOf(total);
  const partial = folds
    .filter((fold) => fold.some((sum) => sum !== 0))
    .map((fold) => curvesOf(total.map((sum, at) => sum - fold[at])));
  const unmeasured = outward((knot) => Number(!isMeasuredStep(total, knot))).map(Math.abs);
  const sigmas = (curve: "gainDb" | "phaseRad"): number[] =>
    whole[curve].map((value, knot) => {
      const squares = partial.reduce((sum, curves) => sum + (curves[curve][knot] - value) ** 2, 0);
      const scatter =
        partial.length > 1
          ? (squares * (partial.length - 1)) / partial.length
          : TUNING.response.unmeasuredStep[curve] ** 2;
      return Math.sqrt(
        scatter + TUNING.response.minSigma[curve] ** 2 + unmeasured[knot] * TUNING.response.unmeasuredStep[curve] ** 2,
      );
    });
  const absorptionDb = outward((knot) => sumAt(total, knot, "absorptionDb") / sumAt(total, knot, "weight") || 0);
  return {
    ...whole,
    noiseDb: noiseOf(total),
    gainSigmaDb: sigmas("gainDb").map((db, knot) =>
      Math.hypot(db, TUNING.response.absorptionError * absorptionDb[knot]),
    ),
    phaseSigmaRad: sigmas("phaseRad"),
  };
}

function sumAt(sums: Float64Array, knot: number, name: keyof typeof SUM): number {
  return sums[knot * SUMS_A_KNOT + SUM[name]];
}

/** Taking one fold's sums from the total may leave a rounding error in place of zero. */
const MIN_POWER = 1e-9;

function isMeasuredStep(sums: Float64Array, knot: number): boolean {
  return sumAt(sums, knot, "lowerPower") > MIN_POWER && sumAt(sums, knot, "upperPower") > MIN_POWER;
}

function curvesOf(sums: Float64Array): Pick<Ripple, "gainDb" | "phaseRad"> {
  const curve = (step: (knot: number) => number): number[] =>
    outward((knot) => (isMeasuredStep(sums, knot) ? step(knot) : 0));
  return {
    gainDb: lessMean(
      curve((knot) => 10 * Math.log10(sumAt(sums, knot, "upperPower") / sumAt(sums, knot, "lowerPower"))),
    ),
    phaseRad: lessCubic(curve((knot) => Math.atan2(sumAt(sums, knot, "crossIm"), sumAt(sums, knot, "crossRe")))),
  };
}

function noiseOf(sums: Float64Array): number[] {
  const step = (knot: number): number => 10 * Math.log10(sumAt(sums, knot + 1, "noise") / sumAt(sums, knot, "noise"));
  return lessMean(outward((knot) => (Number.isFinite(step(knot)) ? step(knot) : 0)));
}

/** Adds up the steps from each knot to the next, from 0 at the carrier toward both edges. */
function outward(step: (lowerKnot: number) => number): number[] {
  const values = new Array<number>(RESPONSE_KNOTS).fill(0);
  for (let knot = CENTRE_KNOT; knot + 1 < RESPONSE_KNOTS; knot++) values[knot + 1] = values[knot] + step(knot);
  for (let knot = CENTRE_KNOT - 1; knot >= 0; knot--) values[knot] = values[knot + 1] - step(knot);
  return values;
}

const POWERS = new Matrix(RESPONSE_OFFSETS_HZ.map((hz) => [0, 1, 2, 3].map((power) => (hz / HZ_PER_MHZ) ** power)));
const WEIGHTED_POWERS = POWERS.transpose().mulRowVector([...KNOT_WEIGHTS]);

/** Gives a curve's best cubic's coefficients. */
const CUBIC_FIT = solve(WEIGHTED_POWERS.mmul(POWERS), WEIGHTED_POWERS);

export function lessCubic(values: readonly number[]): number[] {
  const column = Matrix.columnVector(values);
  return column.sub(POWERS.mmul(CUBIC_FIT.mmul(column))).to1DArray();
}
