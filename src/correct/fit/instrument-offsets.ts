import { narrowCovariance } from "../../kernels/cpu/track.js";
import { BAND_CENTRES_HZ, SAMPLE_RATE_HZ } from "../../marsis/instrument.js";
import type { InstrumentSettings } from "../../marsis/settings.js";
import { SAMPLES_PER_MICROSECOND } from "../../marsis/units.js";
import type { Dispersion } from "../autofocus/dispersion.js";
import { TUNING } from "../tuning/index.js";

// The instrument's offsets: how each band's own group delay differs from its settings. They are the part of a response
// that looks like an ionosphere, so the fit takes them as unknowns. Band after band, they are a delay in samples, a
// delay slope in samples/MHz and a delay curvature in samples/MHz^2, as `offsetDispersion` applies them.

export const TERMS = 3;
export const OFFSETS: number = TERMS * BAND_CENTRES_HZ.length;

export const UNMEASURED_SIGMA: Dispersion = TUNING.offsets.unmeasuredSigma;

/** A row and a column for each offset, row after row. */
export type OffsetMatrix = Float64Array;

/** What echoes say of the offsets q: a log-likelihood of  pull . q - q . information q / 2. */
export interface Evidence {
  information: OffsetMatrix;
  pull: Float64Array;
}

export interface OffsetEstimate {
  offsets: Float64Array;
  covariance: OffsetMatrix;
  /** The echoes are at odds with the prior, which was widened to let them speak. */
  contradicted: boolean;
  /** Of the widened prior against the one given. */
  logOdds: number;
}

export function offsetsOfBand(offsets: ArrayLike<number>, band: number): Dispersion {
  const at = band * TERMS;
  return { delay: offsets[at], delaySlope: offsets[at + 1], delayCurvature: offsets[at + 2] };
}

/** A diagonal covariance with the same sigmas in every band, times `scale`. */
export function covarianceOf({ delay, delaySlope, delayCurvature }: Dispersion, scale = 1): OffsetMatrix {
  const covariance = new Float64Array(OFFSETS * OFFSETS);
  const sigmas = [delay, delaySlope, delayCurvature];
  for (let at = 0; at < OFFSETS; at++) covariance[at * OFFSETS + at] = (scale * sigmas[at % TERMS]) ** 2;
  return covariance;
}

/** Of two vectors, or of two matrices. */
export function plus(a: ArrayLike<number>, b: ArrayLike<number>, sign: 1 | -1 = 1): Float64Array {
  const sum = new Float64Array(a.length);
  for (let at = 0; at < sum.length; at++) sum[at] = a[at] + sign * b[at];
  return sum;
}

export function times(matrix: OffsetMatrix, offsets: ArrayLike<number>): Float64Array {
  const product = new Float64Array(OFFSETS);
  for (let row = 0; row < OFFSETS; row++)
    for (let at = 0; at < OFFSETS; at++) product[row] += matrix[row * OFFSETS + at] * offsets[at];
  return product;
}

export const UNMEASURED_COVARIANCE: OffsetMatrix = covarianceOf(UNMEASURED_SIGMA);
const WIDENING = covarianceOf(UNMEASURED_SIGMA, TUNING.offsets.widening);

/** How well the settings are known: exactly, as a calibration measured them, or hardly at all. */
export function priorCovariance(instrument: InstrumentSettings): OffsetMatrix {
  const covariance = new Float64Array(OFFSETS * OFFSETS);
  const measured = instrument.map(({ exact, delayCovariance }) => (exact ? undefined : delayCovariance));
  for (let row = 0; row < OFFSETS; row++) {
    const band = Math.floor(row / TERMS);
    const { exact, fixedDelaySigmaSeconds = 0 } = instrument[band];
    const stated = row % TERMS === 0 ? (fixedDelaySigmaSeconds * SAMPLE_RATE_HZ) ** 2 : 0;
    // A delay measured without the response is no surer than the default: a bend would have passed for TEC.
    if (!exact) covariance[row * OFFSETS + row] = UNMEASURED_COVARIANCE[row * OFFSETS + row] + stated;
    measured[band]?.[row % TERMS].forEach((squareMicroseconds, column) => {
      if (measured[Math.floor(column / TERMS)])
        covariance[row * OFFSETS + column] = squareMicroseconds * SAMPLES_PER_MICROSECOND ** 2;
    });
  }
  return covariance;
}

export const NO_EVIDENCE: Evidence = {
  information: new Float64Array(OFFSETS * OFFSETS),
  pull: new Float64Array(OFFSETS),
};

export function pooled(a: Evidence, b: Evidence): Evidence {
  return { information: plus(a.information, b.information), pull: plus(a.pull, b.pull) };
}

/** Its information, and then its pull. */
export function evidenceIn(numbers: Float64Array): Evidence {
  const pullAt = OFFSETS * OFFSETS;
  return { information: numbers.subarray(0, pullAt), pull: numbers.subarray(pullAt, pullAt + OFFSETS) };
}

/** The same evidence, for offsets that count from `origin`. */
export function evidenceFrom(origin: ArrayLike<number>, { information, pull }: Evidence): Evidence {
  return { information, pull: plus(pull, times(information, origin), -1) };
}

/** The offsets' posterior under a prior of zero mean, or under a far wider one where the echoes demand it. */
export function estimateOffsets(prior: OffsetMatrix, evidence: Evidence): OffsetEstimate {
  const given = posterior(prior, evidence);
  const widened = posterior(plus(WIDENING, prior), evidence);
  const logOdds = widened.logEvidence - given.logEvidence;
  const contradicted =
    logOdds > TUNING.offsets.contradictionLogOdds &&
    BAND_CENTRES_HZ.some((_, band) => notableTerms(widened.offsets, band).length > 0);
  const { offsets, covariance } = contradicted ? widened : given;
  return { offsets, covariance, contradicted, logOdds };
}

/** The terms in which a band is notably off. */
export function notableTerms(offsets: ArrayLike<number>, band: number): (keyof Dispersion)[] {
  const ofBand = offsetsOfBand(offsets, band);
  return (["delay", "delaySlope", "delayCurvature"] as const).filter(
    (term) => Math.abs(ofBand[term]) > TUNING.offsets.notable[term],
  );
}

/**
 * With prior covariance C, information N and pull g:  P = (1 + C N)^-1 C,  q = P g,  and the marginal likelihood's
 * logarithm is  (g . q - ln det(1 + C N)) / 2.  C is never inverted, so it may be zero.
 */
export function posterior(
  prior: OffsetMatrix,
  { information, pull }: Evidence,
): { offsets: Float64Array; covariance: OffsetMatrix; logEvidence: number } {
  const { covariance, logDeterminant } = narrowCovariance(prior, information);
  const offsets = times(covariance, pull);
  const explained = offsets.reduce((sum, offset, at) => sum + offset * pull[at], 0);
  return { offsets, covariance, logEvidence: (explained - logDeterminant) / 2 };
}
