import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { fileNameOf, grouped } from "../../core/bytes.js";
import { decodeText } from "../../core/decode-text.js";
import { IonofocusError } from "../../core/errors.js";
import { parseUtc } from "../../core/utc.js";
import { VERSION } from "../../core/version.js";
import { BAND_CENTRES_HZ } from "../../marsis/instrument.js";
import type { Pass } from "../../marsis/pds/pass.js";
import { type BandResponse, RESPONSE_KNOTS, RESPONSE_OFFSETS_HZ } from "../../marsis/response.js";
import type { BandGain, BandSettings, InstrumentSettings } from "../../marsis/settings.js";
import { HZ_PER_MHZ, SECONDS_PER_MICROSECOND } from "../../physics/constants.js";
import { type Calibration, type Epoch, settingsOfPass } from "../epochs.js";
import { OFFSETS, priorCovariance, TERMS } from "../fit/instrument-offsets.js";
import { senseName, senseOf } from "../instrument/sense.js";
import type { MeasuredBand, MeasuredCalibration } from "./calibrate.js";

const CALIBRATION_FORMAT = "ionofocus-calibration";
const CALIBRATION_FORMAT_VERSION = 3;
/** Versions 1 and 2 have one epoch's `bands` at the top, and version 1 only its delays and senses. */
const READABLE_VERSIONS: readonly unknown[] = [1, 2, 3];
/** An epoch takes about 10 kB, and no archive is cut into more than 400. */
const MAX_FILE_BYTES = 32e6;
/** Ten times the delays in use: a larger number is in some other unit. */
const MAX_DELAY_MICROSECONDS = 50;
const ADVICE = "Mend the file, or make it again with `ionofocus calibrate`.";

const MAX_DB = 60;
/** A gain's level is that of the archive's counts, which could be any. */
const MAX_GAIN_DB = 1000;
const MAX_PHASE_RAD = 100;
const MAX_COVARIANCE = 1e5;

/** The text of a calibration file. Nothing in it depends on when or where it was made. */
export function encodeCalibration({ epochs, dem, fieldModel, simulated, outliers }: MeasuredCalibration): string {
  const total = (count: "products" | "frames"): number => epochs.reduce((sum, epoch) => sum + epoch[count], 0);
  const orbits = [...new Set(epochs.flatMap((epoch) => epoch.orbits))].sort((a, b) => a - b);
  const content = {
    format: CALIBRATION_FORMAT,
    formatVersion: CALIBRATION_FORMAT_VERSION,
    ionofocusVersion: VERSION,
    source: {
      dem,
      fieldModel,
      products: total("products"),
      frames: total("frames"),
      simulated,
      orbits,
      leftOut: outliers,
    },
    epochs: epochs.map(({ span, bands, ...source }, at) => ({
      epoch: at + 1,
      ...span,
      ...source,
      bands: bands.map(encodeBand),
    })),
  };
  // A list of numbers goes on one line.
  const text = JSON.stringify(content, null, 2).replace(/\[\n[-+.,e\d\s]+\]/g, (list) => list.replace(/\s+/g, ""));
  return `${text}\n`;
}

function encodeBand(calibration: MeasuredBand, band: number): object {
  const { fixedDelaySeconds, fixedDelaySigmaSeconds, sense, vote, echoes, response, delayCovariance, gain } =
    calibration;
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
    gain: gain
      ? {
          db: rounded(gain.db),
          slopeDbPerMhz: rounded(gain.slopeDbPerMhz),
          covarianceDb2: gain.covarianceDb2.map((value) => Number(value.toFixed(5))),
        }
      : null,
  };
}

/** Refuses, before it is read, what is too large to be a calibration. */
export function checkCalibrationSize(name: string, sizeBytes: number): void {
  if (sizeBytes <= MAX_FILE_BYTES) return;
  const advice = "Give the JSON file that `ionofocus calibrate` wrote.";
  refuse(name, `it has ${grouped(sizeBytes)} bytes`, `a calibration, of at most ${grouped(MAX_FILE_BYTES)}`, advice);
}

/** The epochs in a file that `calibrate` wrote, for the option `calibration` of `correctPass`. */
export function decodeCalibration(name: string, bytes: Uint8Array): Calibration {
  checkCalibrationSize(name, bytes.length);
  let parsed: unknown;
  try {
    parsed = JSON.parse(decodeText(bytes));
  } catch (error) {
    refuse(name, `it is not JSON (${(error as Error).message.replace(/\s+/g, " ")})`);
  }
  const { format, formatVersion, bands, epochs } = fieldsOf(parsed);
  if (format !== CALIBRATION_FORMAT) refuse(name, `its "format" is ${shown(format)}`, shown(CALIBRATION_FORMAT));
  if (!READABLE_VERSIONS.includes(formatVersion)) {
    const advice = "If a later ionofocus wrote it, upgrade.";
    refuse(name, `its "formatVersion" is ${shown(formatVersion)}`, "the number 1, 2 or 3", advice);
  }
  const hasEpochs = formatVersion === CALIBRATION_FORMAT_VERSION;
  return { name: fileNameOf(name), epochs: hasEpochs ? readEpochs(name, epochs) : [{ bands: readBands(name, bands) }] };
}

/** One set of settings from a calibration file: those for `pass`, which is needed where the file has several epochs. */
export function readCalibration(name: string, bytes: Uint8Array, pass?: Pick<Pass, "geometry">): InstrumentSettings {
  const calibration = decodeCalibration(name, bytes);
  if (pass?.geometry) return settingsOfPass(calibration, pass).instrument;
  const { epochs } = calibration;
  if (epochs.length === 1) return epochs[0].bands;
  const advice =
    "Give the pass as a third argument, or give `correctPass` the whole file as its option `calibration`, " +
    "from `loadCalibration` or `decodeCalibration`.";
  return refuse(
    name,
    `it holds ${epochs.length} epochs, and no one set of settings suits every pass`,
    undefined,
    advice,
  );
}

function readEpochs(file: string, list: unknown): Epoch[] {
  if (!Array.isArray(list) || list.length === 0)
    refuse(file, `its "epochs" is ${shown(list)}`, "a list of one or more");
  let latestMs = Number.NEGATIVE_INFINITY;
  return list.map(fieldsOf).map((entry, at) => {
    const name = `${file}: epoch ${at + 1}`;
    const time = (field: string): string => {
      const utc = typeof entry[field] === "string" ? entry[field].trim() : "";
      if (!(parseUtc(utc) >= latestMs)) {
        const expected = "a time such as 2008-03-01T04:00:00, and none earlier than those before it";
        refuse(name, `its "${field}" is ${shown(entry[field])}`, expected);
      }
      latestMs = parseUtc(utc);
      return utc;
    };
    return { span: { fromUtc: time("fromUtc"), toUtc: time("toUtc") }, bands: readBands(name, entry.bands) };
  });
}

function readBands(name: string, list: unknown): InstrumentSettings {
  const entries = (Array.isArray(list) ? list : []).map(fieldsOf);
  const instrument = BAND_CENTRES_HZ.map((_, index): BandSettings => {
    const band = index + 1;
    const matches = entries.filter((entry) => entry.band === band);
    if (matches.length !== 1) refuse(name, `its "bands" has ${matches.length} entries for band ${band}`, "one");
    return readBand(name, band, matches[0]);
  });
  const ofGains = instrument.map(({ gain }) =>
    instrument.map((other, at) => (other.gain && gain ? gain.covarianceDb2[at] : 0)),
  );
  const covariances = {
    delayCovariance: Matrix.from1DArray(OFFSETS, OFFSETS, priorCovariance(instrument)),
    covarianceDb2: ofGains,
  };
  for (const [field, covariance] of Object.entries(covariances)) {
    if (new EigenvalueDecomposition(covariance).realEigenvalues.every((variance) => variance >= -1e-9)) continue;
    refuse(name, `its bands' "${field}" give a negative variance`, "the rows of one calibration, unchanged");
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
    ...(isGiven(entry.gain) && { gain: readGain(name, band, fieldsOf(entry.gain)) }),
  };
}

function readGain(name: string, band: number, fields: Record<string, unknown>): BandGain {
  const named = (field: string): string => `band ${band}'s gain's "${field}"`;
  const number = (field: string, limit: number): number => {
    const value = fields[field];
    if (typeof value === "number" && Math.abs(value) <= limit) return value;
    return refuse(name, `${named(field)} is ${shown(value)}`, `a number from ${-limit} to ${limit}`);
  };
  const bands = BAND_CENTRES_HZ.length;
  return {
    db: number("db", MAX_GAIN_DB),
    slopeDbPerMhz: number("slopeDbPerMhz", MAX_DB),
    covarianceDb2: readNumbers(name, named("covarianceDb2"), fields.covarianceDb2, bands, MAX_COVARIANCE),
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
