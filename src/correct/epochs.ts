// A calibration as `correct` uses it: the instrument's settings for each span of time in which it stood still.

import { MILLISECONDS_PER_DAY, parseUtc } from "../core/utc.js";
import type { Pass } from "../marsis/pds/pass.js";
import type { BandSettings, InstrumentSettings } from "../marsis/settings.js";
import { SAMPLES_PER_MICROSECOND } from "../marsis/units.js";
import { SECONDS_PER_MICROSECOND } from "../physics/constants.js";
import { OFFSETS, TERMS, UNMEASURED_COVARIANCE } from "./fit/instrument-offsets.js";
import type { Provenance } from "./result.js";
import { CALIBRATION_TUNING } from "./tuning/calibration.js";
import { LOSS_TUNING } from "./tuning/losses.js";

/** What `calibratePasses` measures and a calibration file holds. Plain data, so it can be sent to a worker. */
export interface Calibration {
  /** Names it in the outputs. */
  name?: string;
  /** In the order of time. */
  epochs: readonly Epoch[];
}

export interface Epoch {
  /** The middles of the first and the last pass that it was measured on. Files before version 3 have none. */
  span?: { fromUtc: string; toUtc: string };
  bands: InstrumentSettings;
}

export interface PassSettings {
  /** Within an epoch's span, and with all its bands measured, it is that epoch's own `bands`. */
  instrument: InstrumentSettings;
  epoch?: Provenance["calibrationEpoch"];
  /** From the pass to that epoch's span. */
  daysOutside?: number;
}

/** The nearest epoch's settings. Outside its span they are less certain, and the TEC's sigma follows them. */
export function settingsOfPass({ epochs }: Calibration, { geometry }: Pick<Pass, "geometry">): PassSettings {
  const timeMs = middleTimeMs(geometry.utc.length, (frame) => parseUtc(geometry.utc[frame]));
  const daysAfter = epochs.map(({ span }) => (span ? daysOutside(timeMs, span) : 0));
  const byDistance = [...epochs.keys()].sort((a, b) => Math.abs(daysAfter[a]) - Math.abs(daysAfter[b]) || a - b);
  const [nearest] = byDistance;
  const { span, bands } = epochs[nearest];
  const doubt = doubtOf(daysAfter, nearest);
  const instrument = bands.map((own, band) => {
    if (own.response || own.delayCovariance) return doubt > 0 ? widened(own, band, doubt) : own;
    const lender = byDistance.map((epoch) => epochs[epoch].bands[band]).find(({ response }) => response);
    return lender
      ? { fixedDelaySeconds: lender.fixedDelaySeconds, sense: lender.sense, response: lender.response }
      : own;
  });
  return {
    instrument: instrument.every((settings, band) => settings === bands[band]) ? bands : instrument,
    ...(span && { epoch: { number: nearest + 1, ...span }, daysOutside: Math.abs(daysAfter[nearest]) }),
  };
}

/** The time by which a pass is placed: that of the first frame from its middle on that has one. NaN if none has. */
export function middleTimeMs(frames: number, timeMsOf: (frame: number) => number): number {
  for (let step = 0; step < frames; step++) {
    const timeMs = timeMsOf(((frames >> 1) + step) % frames);
    if (!Number.isNaN(timeMs)) return timeMs;
  }
  return Number.NaN;
}

/** Negative before the span, 0 within it. */
function daysOutside(timeMs: number, { fromUtc, toUtc }: NonNullable<Epoch["span"]>): number {
  return (Math.min(timeMs - parseUtc(fromUtc), 0) + Math.max(timeMs - parseUtc(toUtc), 0)) / MILLISECONDS_PER_DAY;
}

/**
 * The share of an unmeasured band's variance that is added. It grows as a random walk's does; and between two epochs,
 * where the step may lie anywhere, it is whole at the middle. A pass with no time could be of any epoch.
 */
function doubtOf(daysAfter: readonly number[], nearest: number): number {
  if (Number.isNaN(daysAfter[nearest])) return 1;
  const days = Math.abs(daysAfter[nearest]);
  if (days === 0) return 0;
  const daysToNext = Math.abs(daysAfter[nearest + Math.sign(daysAfter[nearest])] ?? Number.POSITIVE_INFINITY);
  return Math.min(1, days / CALIBRATION_TUNING.epochs.driftDays + (2 * days) / (days + daysToNext));
}

function widened(settings: BandSettings, band: number, doubt: number): BandSettings {
  const delayCovariance = settings.delayCovariance?.map((row, term) => {
    const own = band * TERMS + term;
    return row.with(
      own,
      row[own] + (doubt * UNMEASURED_COVARIANCE[own * OFFSETS + own]) / SAMPLES_PER_MICROSECOND ** 2,
    );
  });
  if (!delayCovariance) return settings;
  const fixedDelaySigmaSeconds = Math.sqrt(delayCovariance[0][band * TERMS]) * SECONDS_PER_MICROSECOND;
  const gain = settings.gain && {
    ...settings.gain,
    covarianceDb2: settings.gain.covarianceDb2.map((db2, other) =>
      other === band ? db2 + doubt * LOSS_TUNING.gains.prior.db ** 2 : db2,
    ),
  };
  return { ...settings, fixedDelaySigmaSeconds, delayCovariance, ...(gain && { gain }) };
}
