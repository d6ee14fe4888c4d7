import { LuDecomposition, Matrix } from "ml-matrix";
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

/** What echoes say of the offsets q: a log-likelihood of  pull . q - q . information q / 2. */
export interface Evidence {
  information: Matrix;
  pull: Matrix;
}

export interface OffsetEstimate {
  offsets: readonly number[];
  covariance: Matrix;
  /** The echoes are at odds with the prior, which was widened to let them speak. */
  contradicted: boolean;
  /** Of the widened prior against the one given. */
  logOdds: number;
}

export function offsetsOfBand(offsets: ArrayLike<number>, band: number): Dispersion {
  const at = band * TERMS;
  return { delay: offsets[at], delaySlope: offsets[at + 1], delayCurvature: offsets[at + 2] };
}

/** A diagonal covariance with the same sigmas in every band. */
export function covarianceOf({ delay, delaySlope, delayCurvature }: Dispersion): Matrix {
  return Matrix.diag(BAND_CENTRES_HZ.flatMap(() => [delay ** 2, delaySlope ** 2, delayCurvature ** 2]));
}

export const UNMEASURED_COVARIANCE: Matrix = covarianceOf(UNMEASURED_SIGMA);

/** How well the settings are known: exactly, as a calibration measured them, or hardly at all. */
export function priorCovariance(instrument: InstrumentSettings): Matrix {
  const covariance = Matrix.zeros(OFFSETS, OFFSETS);
  const measured = instrument.map(({ exact, delayCovariance }) => (exact ? undefined : delayCovariance));
  for (let row = 0; row < OFFSETS; row++) {
    const band = Math.floor(row / TERMS);
    const { exact, fixedDelaySigmaSeconds = 0 } = instrument[band];
    const stated = row % TERMS === 0 ? (fixedDelaySigmaSeconds * SAMPLE_RATE_HZ) ** 2 : 0;
    // A delay measured without the response is no surer than the default: a bend would have passed for TEC.
    if (!exact) covariance.set(row, row, UNMEASURED_COVARIANCE.get(row, row) + stated);
    measured[band]?.[row % TERMS].forEach((squareMicroseconds, column) => {
      if (measured[Math.floor(column / TERMS)])
        covariance.set(row, column, squareMicroseconds * SAMPLES_PER_MICROSECOND ** 2);
    });
  }
  return covariance;
}

export function noEvidence(): Evidence {
  return { information: Matrix.zeros(OFFSETS, OFFSETS), pull: Matrix.zeros(OFFSETS, 1) };
}

export function addEvidence(total: Evidence, more: Evidence): void {
  total.information.add(more.information);
  total.pull.add(more.pull);
}

/** The same evidence, for offsets that count from `origin`. */
export function evidenceFrom(origin: readonly number[], { information, pull }: Evidence): Evidence {
  return { information, pull: Matrix.sub(pull, information.mmul(Matrix.columnVector(origin))) };
}

/** The offsets' posterior under a prior of zero mean, or under a far wider one where the echoes demand it. */
export function estimateOffsets(prior: Matrix, evidence: Evidence): OffsetEstimate {
  const given = posterior(prior, evidence);
  const widened = posterior(Matrix.mul(UNMEASURED_COVARIANCE, TUNING.offsets.widening ** 2).add(prior), evidence);
  const logOdds = widened.logEvidence - given.logEvidence;
  const contradicted =
    logOdds > TUNING.offsets.contradictionLogOdds &&
    BAND_CENTRES_HZ.some((_, band) => notableTerms(widened.offsets, band).length > 0);
  const { offsets, covariance } = contradicted ? widened : given;
  return { offsets, covariance, contradicted, logOdds };
}

/** The terms in which a band is notably off. */
export function notableTerms(offsets: readonly number[], band: number): (keyof Dispersion)[] {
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
  prior: Matrix,
  { information, pull }: Evidence,
): { offsets: number[]; covariance: Matrix; logEvidence: number } {
  const factors = new LuDecomposition(prior.mmul(information).add(Matrix.eye(OFFSETS)));
  const covariance = factors.solve(prior);
  const offsets = covariance.mmul(pull);
  const logEvidence = (offsets.dot(pull) - Math.log(factors.determinant)) / 2;
  return { offsets: offsets.to1DArray(), covariance, logEvidence };
}
