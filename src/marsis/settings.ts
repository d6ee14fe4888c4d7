import type { BandResponse } from "./response.js";

/** How strongly a band receives, once its response is divided out. Decibels are of power. */
export interface BandGain {
  /** The surface's energy in the radargram, from level ground of the epoch's mean reflectivity at 300 km. */
  db: number;
  /** What the response leaves of a tilt, toward higher radio frequencies. */
  slopeDbPerMhz: number;
  /** Of `db` with that of bands 1 to 4. */
  covarianceDb2: readonly number[];
}

/** What the archive's documents leave open about one band. */
export interface BandSettings {
  /** Delay inside the instrument, subtracted from every echo's time. */
  fixedDelaySeconds: number;
  /** Where it has been measured. */
  fixedDelaySigmaSeconds?: number;
  /** +1 where a higher bin is a higher radio frequency, -1 where the receiver inverts the band. */
  sense: 1 | -1;
  /** Where it has been measured. Every method divides it out. */
  response?: BandResponse;
  /**
   * How well a calibration knows the band's group delay: three rows, for its mean in us, its slope in us/MHz and its
   * curvature in us/MHz^2, of their covariance with the same three of bands 1 to 4. Without it the band is uncertain.
   */
  delayCovariance?: readonly (readonly number[])[];
  /** Where it has been measured. Without it the band's absorption cannot be. */
  gain?: BandGain;
  /** Declares these settings exact. */
  exact?: boolean;
}

/** Bands 1 to 4, in order. */
export type InstrumentSettings = readonly BandSettings[];

export function isUncertain({ exact, delayCovariance }: BandSettings): boolean {
  return !exact && !delayCovariance;
}

const EQUAL_GAIN: BandGain = { db: 0, slopeDbPerMhz: 0, covarianceDb2: [0, 0, 0, 0] };

/** The nominal instrument receives all bands alike. */
export function gainOf({ gain, exact }: BandSettings): BandGain | undefined {
  return gain ?? (exact ? EQUAL_GAIN : undefined);
}

/** Of a band's gain over the mean of the bands that have one. Their common level is far less certain, and is no loss. */
export function relativeGainSigmaDb(instrument: InstrumentSettings, band: number): number {
  const gains = instrument.map(gainOf);
  const count = gains.filter((gain) => gain).length;
  const weights = gains.map((gain, other) => (gain ? Number(other === band) - 1 / count : 0));
  const rows = gains.map((gain) => gain?.covarianceDb2.reduce((sum, db2, at) => sum + weights[at] * db2, 0) ?? 0);
  return Math.sqrt(rows.reduce((sum, row, at) => sum + weights[at] * row, 0));
}

/** The delays are those of the GRaSP processor. They, and band 1's inversion, are unconfirmed. */
export const DEFAULT_INSTRUMENT: InstrumentSettings = [
  { fixedDelaySeconds: 5.31e-6, sense: -1 },
  { fixedDelaySeconds: 5.04e-6, sense: 1 },
  { fixedDelaySeconds: 4.67e-6, sense: 1 },
  { fixedDelaySeconds: 4.49e-6, sense: 1 },
];

/** The nominal instrument, declared exact, as in an ideal simulation. */
export const IDEAL_INSTRUMENT: InstrumentSettings = DEFAULT_INSTRUMENT.map((band) => ({ ...band, exact: true }));

export function calibrationKind(instrument: InstrumentSettings): "none" | "ideal" | "custom" {
  const isSameAs = (other: InstrumentSettings): boolean => JSON.stringify(instrument) === JSON.stringify(other);
  return isSameAs(DEFAULT_INSTRUMENT) ? "none" : isSameAs(IDEAL_INSTRUMENT) ? "ideal" : "custom";
}
