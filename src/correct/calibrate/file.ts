import { EigenvalueDecomposition } from "ml-matrix";
import { fileNameOf } from "../../core/bytes.js";
import { decodeText } from "../../core/decode-text.js";
import { IonofocusError } from "../../core/errors.js";
import { VERSION } from "../../core/version.js";
import { BAND_CENTRES_HZ } from "../../marsis/instrument.js";
import { type BandResponse, RESPONSE_KNOTS, RESPONSE_OFFSETS_HZ } from "../../marsis/response.js";
import type { BandSettings, InstrumentSettings } from "../../marsis/settings.js";
import { HZ_PER_MHZ, SECONDS_PER_MICROSECOND } from "../../physics/constants.js";
import { OFFSETS, priorCovariance, TERMS } from "../fit/instrument-offsets.js";
import { senseName, senseOf } from "../instrument/sense.js";
import type { BandCalibration, Calibration } from "./calibrate.js";
import type { Calibration as Epochs } from "./epochs.js";

const CALIBRATION_FORMAT = "ionofocus-calibration";
const CALIBRATION_FORMAT_VERSION = 2;
/** Version 1 has only the delays and the senses, under the same names. */
const READABLE_VERSIONS: readonly unknown[] = [1, 2];
/** Ten times the delays in use: a larger number is in some other unit. */
const MAX_DELAY_MICROSECONDS = 50;
const ADVICE = "Mend the file, or make it again with `ionofocus calibrate`.";

const MAX_DB = 60;
const MAX_PHASE_RAD = 100;
const MAX_COVARIANCE = 1e5;

/** `dem` names what the echoes were timed against. Nothing in the file depends on when or where it was made. */
export function encodeCalibration({ bands, dissenters, ...source }: Calibration, dem: string): string {
  const { products, frames, simulated, orbits } = source;
  const content = {
    format: CALIBRATION_FORMAT,
    formatVersion: CALIBRATION_FORMAT_VERSION,
    ionofocusVersion: VERSION,
    source: { dem, products, frames, simulated, orbits, leftOut: dissenters },
    bands: bands.map(encodeBand),
  };
  // A list of numbers goes on one line.
  const text = JSON.stringify(content, null, 2).replace(/\[\n[-+.,e\d\s]+\]/g, (list) => list.replace(/\s+/g, ""));
  return `${text}\n`;
}

function encodeBand(calibration: BandCalibration, band: number): object {
  const { fixedDelaySeconds, fixedDelaySigmaSeconds, sense, vote, echoes, response, delayCovariance } = calibration;
  const rounded = (value: number): number => Number(value.toFixed(3));
  const microseconds = (seconds: number): number => rounded(seconds / SECONDS_PER_MICROSECOND);
  return {
    band: band + 1,
    centreMhz: BAND_CENTRES_HZ[band] / HZ_PER_MHZ,
    echoes,
    fixedDelayMicroseconds: microseconds(fixedDelaySeconds),
    fixedDelaySigmaMicroseconds: fixedDelaySigmaSeconds ? microseconds(fixedDelaySigmaSeconds) : null,
    fixedDelayDetermined: fixedDelaySigmaSeconds !== undefined,
    sense: senseName(sense),
    senseVotes: vote,
    senseDetermined: senseOf(vote) !== undefined,
    response: response
      ? {
          offsetKhz: RESPONSE_OFFSETS_HZ.map((offsetHz) => offsetHz / 1e3),
          gainDb: response.gainDb.map(rounded),
          gainSigmaDb: calibration.gainSigmaDb?.map(rounded),
          phaseRad: response.phaseRad.map(rounded),
          phaseSigmaRad: calibration.phaseSigmaRad?.map(rounded),
          noiseDb: response.noiseDb.map(rounded),
        }
      : null,
    delayCovariance: delayCovariance?.map((row) => row.map((value) => Number(value.toFixed(5)))) ?? null,
  };
}

/** The instrument settings in a file that `calibrate` wrote. */
export function readCalibration(name: string, bytes: Uint8Array): InstrumentSettings {
  let parsed: unknown;
  try {
    parsed = JSON.parse(decodeText(bytes));
  } catch (error) {
    refuse(name, `it is not JSON (${(error as Error).message.replace(/\s+/g, " ")})`);
  }
  const { format, formatVersion, bands } = fieldsOf(parsed);
  if (format !== CALIBRATION_FORMAT) refuse(name, `its "format" is ${shown(format)}`, shown(CALIBRATION_FORMAT));
  if (!READABLE_VERSIONS.includes(formatVersion)) {
    const advice = "If a later ionofocus wrote it, upgrade.";
    refuse(name, `its "formatVersion" is ${shown(formatVersion)}`, READABLE_VERSIONS.join(" or "), advice);
  }
  const entries = (Array.isArray(bands) ? bands : []).map(fieldsOf);
  const instrument = BAND_CENTRES_HZ.map((_, index): BandSettings => {
    const band = index + 1;
    const matches = entries.filter((entry) => entry.band === band);
    if (matches.length !== 1) refuse(name, `its "bands" has ${matches.length} entries for band ${band}`, "one");
    return readBand(name, band, matches[0]);
  });
  const covariance = priorCovariance(instrument);
  const variances = new EigenvalueDecomposition(covariance).realEigenvalues;
  if (!variances.every((variance) => variance >= 0)) {
    refuse(name, 'its bands\' "delayCovariance" give a negative variance', "the rows of one calibration, unchanged");
  }
  return instrument;
}

function readBand(name: string, band: number, entry: Record<string, unknown>): BandSettings {
  const refuseField = (field: string, expected: string): never =>
    refuse(name, `band ${band}'s "${field}" is ${shown(entry[field])}`, expected);
  const seconds = (field: string, least: number): number => {
    const value = entry[field];
    if (typeof value === "number" && value >= least && value <= MAX_DELAY_MICROSECONDS) {
      return value * SECONDS_PER_MICROSECOND;
    }
    return refuseField(field, `a number from ${least} to ${MAX_DELAY_MICROSECONDS}`);
  };
  const sense = typeof entry.sense === "string" && entry.sense.trim().toLowerCase();
  if (sense !== "upright" && sense !== "inverted") refuseField("sense", '"upright" or "inverted"');
  return {
    fixedDelaySeconds: seconds("fixedDelayMicroseconds", -MAX_DELAY_MICROSECONDS),
    ...(isGiven(entry.fixedDelaySigmaMicroseconds) && {
      fixedDelaySigmaSeconds: seconds("fixedDelaySigmaMicroseconds", 0),
    }),
    sense: sense === "upright" ? 1 : -1,
    ...(isGiven(entry.response) && { response: readResponse(name, band, fieldsOf(entry.response)) }),
    ...(isGiven(entry.delayCovariance) && { delayCovariance: readCovariance(name, band, entry.delayCovariance) }),
  };
}

function readResponse(name: string, band: number, fields: Record<string, unknown>): BandResponse {
  const list = (field: string, limit: number): number[] =>
    readNumbers(name, `band ${band}'s "${field}"`, fields[field], RESPONSE_KNOTS, limit);
  return {
    gainDb: list("gainDb", MAX_DB),
    phaseRad: list("phaseRad", MAX_PHASE_RAD),
    noiseDb: list("noiseDb", MAX_DB),
  };
}

function readCovariance(name: string, band: number, rows: unknown): number[][] {
  const field = `band ${band}'s "delayCovariance"`;
  if (!Array.isArray(rows) || rows.length !== TERMS)
    refuse(name, `${field} is ${shown(rows)}`, `${TERMS} lists of numbers`);
  return rows.map((row: unknown) => readNumbers(name, `a row of ${field}`, row, OFFSETS, MAX_COVARIANCE));
}

function readNumbers(name: string, field: string, list: unknown, length: number, limit: number): number[] {
  const expected = `${length} numbers from ${-limit} to ${limit}`;
  if (!Array.isArray(list)) refuse(name, `${field} is ${shown(list)}`, expected);
  if (list.length !== length) refuse(name, `${field} has ${list.length} entries`, expected);
  return list.map((value: unknown) =>
    typeof value === "number" && Math.abs(value) <= limit
      ? value
      : refuse(name, `${field} holds ${shown(value)}`, expected),
  );
}

function isGiven(value: unknown): boolean {
  return value !== undefined && value !== null;
}

function refuse(file: string, found: string, expected?: string, advice = ADVICE): never {
  throw new IonofocusError({ code: "bad-calibration", file, found, expected, advice });
}

function fieldsOf(value: unknown): Record<string, unknown> {
  return typeof value === "object" && value !== null ? { ...value } : {};
}

function shown(value: unknown): string {
  return JSON.stringify(value)?.slice(0, 60) ?? "missing";
}

/** The epochs in a file that `calibrate` wrote. */
export function decodeCalibration(name: string, bytes: Uint8Array): Epochs {
  return { name: fileNameOf(name), epochs: [{ bands: readCalibration(name, bytes) }] };
}
