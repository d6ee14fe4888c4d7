import { IonofocusError } from "../../core/errors.js";
import type { FrameCounts, SevereCounts } from "../../core/flags.js";
import type { Provenance, RecordedMethod } from "../../correct/result.js";
import type { InstrumentSettings } from "../../marsis/settings.js";
import { readFile } from "../file-calls.js";
import { readFailure, systemErrorCode } from "../file-errors.js";

export const RECORD_FORMAT_VERSION = 1;

/** What the file system says of an input file. While it is unchanged, so is the file. */
export interface FileStamp {
  name: string;
  bytes: number;
  modifiedMs: number;
  changedMs: number;
}

export interface FileIdentity {
  name: string;
  crc32: string;
}

/** Everything but the input and the back end that a result depends on. */
export interface RecordedSettings {
  version: string;
  method: RecordedMethod;
  grid?: Provenance["grid"];
  /** In a record, the product's own table. */
  coefficients?: FileIdentity;
  dem: FileIdentity | null;
  fieldModel: FileIdentity | null;
  /** Without the tables of a measured response. In a record, they are those of the product's own epoch. */
  instrument: InstrumentSettings;
  calibration?: FileIdentity;
  compensateAbsorption: boolean;
}

/** Lies beside a product's outputs. It is put in place after them, so it vouches that they are whole. */
export interface RunRecord extends Pick<Provenance, "calibrationEpoch" | "fadingUndone"> {
  formatVersion: number;
  productId: string;
  orbit: number;
  frames: number;
  /** Not in the records of 0.1. */
  frameCounts?: FrameCounts;
  /** Not in the records before 0.3. */
  severeCounts?: SevereCounts;
  /** Those of bands 1 to 4 that the product uses. Not in the records of 0.1. */
  bands?: number[];
  /** Of those, the ones that no calibration had measured. Not in the records before 0.3. */
  uncertainBands?: number[];
  /** From the pass to the span of its epoch, where it lies outside. */
  daysOutsideEpoch?: number;
  simulated: boolean;
  input: { path: string; files: FileStamp[]; crc32: string };
  /** For the outputs that have no place to say it. A record of 0.1 lacks it. */
  coordinates?: string;
  settings: RecordedSettings;
  backend: "gpu" | "cpu";
  device: string;
  /** Each file's size in bytes, by its name. */
  outputs: Record<string, number>;
  /** Signs that the instrument differs from its settings. */
  warnings: readonly string[];
}

export function runRecordName(stem: string): string {
  return `${stem}_run.json`;
}

export function encodeRunRecord(record: RunRecord): string {
  return `${JSON.stringify(record, null, 2)}\n`;
}

/** Hears what is wrong with a record that is there, in words that follow "its run record". */
type OnDamage = (damage: string) => void;

/** Undefined where the record is missing or damaged: the product is then not finished. A newer format is refused. */
export function readRunRecord(path: string, onDamage?: OnDamage): Promise<RunRecord | undefined> {
  return recordFrom(path, () => readFile(path, "utf8"), onDamage);
}

/** As `readRunRecord`, with the text from `read`. */
export async function recordFrom(
  path: string,
  read: () => string | Promise<string>,
  onDamage?: OnDamage,
): Promise<RunRecord | undefined> {
  let record: Partial<RunRecord> | null;
  try {
    record = JSON.parse((await read()).replace(/^\uFEFF/, ""));
  } catch (error) {
    if (error instanceof SyntaxError) onDamage?.("is not JSON");
    if (error instanceof SyntaxError || ["ENOENT", "ENOTDIR"].includes(systemErrorCode(error) ?? "")) return undefined;
    throw readFailure(error, path);
  }
  if (Number(record?.formatVersion) > RECORD_FORMAT_VERSION) {
    throw new IonofocusError({
      code: "bad-record",
      file: path,
      found: `the record has format version ${Number(record?.formatVersion)}`,
      expected: `${RECORD_FORMAT_VERSION}`,
      advice: "A newer ionofocus wrote it: upgrade, or correct the product again with --force.",
    });
  }
  if (isWhole(record)) return record;
  onDamage?.("is incomplete");
  return undefined;
}

function isWhole(record: Partial<RunRecord> | null): record is RunRecord {
  if (record?.formatVersion !== RECORD_FORMAT_VERSION) return false;
  const { frames, orbit, simulated, input, settings, outputs, warnings } = record;
  const hasProduct = Number.isInteger(frames) && Number.isInteger(orbit) && typeof simulated === "boolean";
  const hasInput = typeof input?.path === "string" && Array.isArray(input.files) && input.files.every(Boolean);
  const hasWarnings = Array.isArray(warnings) && warnings.every((warning) => typeof warning === "string");
  const hasCounts = [record.frameCounts, record.severeCounts, record.bands, record.uncertainBands]
    .flatMap((counts) => Object.values(counts ?? {}))
    .every(Number.isInteger);
  const hasSettings = typeof settings?.method === "string";
  return hasProduct && hasInput && hasWarnings && hasCounts && hasSettings && outputs instanceof Object;
}
