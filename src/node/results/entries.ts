import { readFileSync } from "node:fs";
import { basename } from "node:path";
import type { NamedBytes } from "../../core/bytes.js";
import { IonofocusError } from "../../core/errors.js";
import { type Result, recordedMethod } from "../../correct/result.js";
import { ORIGINAL_COLUMNS } from "../../io/formats/columns.js";
import { CSV_SUFFIX } from "../../io/formats/csv.js";
import { badResult } from "../../io/formats/netcdf/read.js";
import { nameOf } from "../../io/formats/stored-result.js";
import { checkTableSize } from "../../io/tables/text.js";
import { damagedTable } from "../../io/tables/written-table.js";
import { calibrationKind } from "../../marsis/settings.js";
import type { CatalogEntry } from "../../studies/catalog/catalog-table.js";
import { RESULT_FORM, readResultTable, tableOfStored } from "../../studies/catalog/result-table.js";
import { isAsWritten, TRACK_COLUMNS, type Track, trackOfCsv, trackOfTable } from "../../studies/find/track.js";
import { readNamedFileSync } from "../read-file.js";
import { loadResult } from "../result-file.js";
import { checksumOf } from "../run/input-identity.js";
import { type FileIdentity, type RecordedSettings, type RunRecord, recordFrom } from "../run/record.js";
import { orbitInName, type ResultFiles } from "./search.js";

/** A result's table, and what is known of how it was made. */
export interface ResultEntry extends CatalogEntry {
  /** The file that was read. */
  path: string;
  /** Its size is no longer the recorded one. */
  edited: boolean;
}

/** The file that holds a result's table. */
export interface TableFile {
  path: string;
  isCsv: boolean;
  record?: RunRecord;
  recordedBytes?: number;
}

export interface OpenTrack {
  track: Track;
  /** Null where nothing says. */
  simulated: boolean | null;
  /** Of the ionofocus that made a result. */
  version?: string | null;
  /** The file to give to the next command. */
  path: string;
  close?(): void;
}

type Making = Omit<CatalogEntry, "product" | "source" | "table">;

/** The csv if there is one, as it is the quicker to read; but not a file that a later run left behind. */
export async function chooseTableFile({ stem, csv, netcdf, record: recordPath }: ResultFiles): Promise<TableFile> {
  const record =
    recordPath === undefined ? undefined : await recordFrom(recordPath, () => readFileSync(recordPath, "utf8"));
  const choices = [
    { path: csv, isCsv: true, recordedBytes: record?.outputs[stem + CSV_SUFFIX] },
    { path: netcdf, isCsv: false, recordedBytes: record?.outputs[`${stem}.nc`] },
  ];
  for (const { path, ...choice } of choices) {
    if (path !== undefined && (!record || choice.recordedBytes !== undefined)) return { path, record, ...choice };
  }
  throw new IonofocusError({
    code: "bad-record",
    file: csv ?? netcdf,
    found: `the product was corrected again after this file was written, and without ${csv ? "csv" : "nc"}`,
    advice: "Correct it with csv or nc among the formats, or remove this file.",
  });
}

/**
 * The track of a csv that its run record vouches for, in a tenth of the time that its whole table takes.
 * `checked` also looks for damage that left its size as it was.
 */
export function untouchedTrack({ path, isCsv, record, recordedBytes }: TableFile, checked = false): Track | undefined {
  if (!isCsv || !record) return undefined;
  const { bytes } = readCsvFile(path);
  const track =
    bytes.length === recordedBytes && (!checked || isAsWritten(bytes)) ? trackOfCsv(bytes, record.orbit) : undefined;
  return track?.rows === record.frames ? track : undefined;
}

/** `columns` are those beyond the track's that will be asked for. Of a NetCDF file, no others are read. */
export async function openResult(files: ResultFiles, columns: readonly string[] = []): Promise<OpenTrack & Making> {
  const file = await chooseTableFile(files);
  const { record } = file;
  const path = files.netcdf && (!record || `${files.stem}.nc` in record.outputs) ? files.netcdf : file.path;
  const track = untouchedTrack(file, columns.length > 0);
  if (track && record) return { ...recorded(record), track, path };
  const { table, ...making } = await loadEntry(files, [...TRACK_COLUMNS, ...columns]);
  return { ...making, track: trackOfTable(table, making.orbit ?? Number.NaN), path };
}

function readCsvFile(path: string): NamedBytes {
  return readNamedFileSync(path, { checkSize: (size) => checkTableSize(path, size) });
}

/** Of a NetCDF file, only `columns` are read, if they are given. */
export async function loadEntry(files: ResultFiles, columns?: readonly string[]): Promise<ResultEntry> {
  const { path, isCsv, record, recordedBytes } = await chooseTableFile(files);
  const names = { product: files.stem, source: files.subfolder + basename(path), path };
  if (!isCsv) {
    const stored = await loadResult(path, { images: false, columns });
    checkStored(stored, columns);
    return {
      ...names,
      ...(record ? recorded(record) : attributed(stored)),
      table: tableOfStored(stored),
      edited: false,
    };
  }
  const file = readCsvFile(path);
  const table = readResultTable(file);
  if (record && table.frame.length !== record.frames) {
    throw damagedTable(
      RESULT_FORM,
      path,
      `the table has ${table.frame.length} rows`,
      `${record.frames}, as its run record says`,
    );
  }
  const edited = record !== undefined && file.bytes.length !== recordedBytes;
  return { ...names, ...(record ? recorded(record) : await unrecorded(files)), table, edited };
}

function checkStored(result: Result, wanted?: readonly string[]): void {
  const lacking = ORIGINAL_COLUMNS.map((column) => column.name).filter(
    (column) => (wanted?.includes(column) ?? true) && result.stored?.lacks.includes(column),
  );
  if (lacking.length > 0)
    throw badResult(nameOf(result), `it lacks ${lacking.join(", ")}`, "Name the file that it was cut from.");
}

function recorded({ orbit, simulated, settings, warnings, calibrationEpoch }: RunRecord): Making {
  const dems = [settings.dem ?? []].flat().map(describeFile);
  return {
    orbit,
    simulated,
    method: settings.method,
    version: settings.version ?? null,
    dem: dems.join(", ") || "none",
    calibration: calibrationOf(settings),
    calibration_epoch: calibrationEpoch?.number ?? null,
    warnings,
  };
}

/** What `describeFile` puts after a name. */
export const CHECKSUM = / \([0-9a-f]{8}\)/g;

/** A checksum follows each name, since two files of one name may differ. */
function describeFile({ name, crc32 }: FileIdentity): string {
  return `${name} (${crc32})`;
}

/** A record of 0.1 names no calibration file, but holds all that the file said. */
function calibrationOf({ calibration, instrument }: RecordedSettings): string {
  if (calibration) return describeFile(calibration);
  const name = calibrationKind(instrument);
  if (name !== "custom") return name;
  return describeFile({ name, crc32: checksumOf([new TextEncoder().encode(JSON.stringify(instrument ?? null))]) });
}

function attributed({ pass: { orbit, simulated }, provenance, warnings }: Result): Making {
  const method = recordedMethod(provenance) ?? null;
  const { version = null, dem, calibration = null } = provenance;
  const calibration_epoch = provenance.calibrationEpoch?.number ?? null;
  return {
    orbit,
    simulated,
    method,
    version,
    dem: dem === null ? "none" : (dem ?? null),
    calibration,
    calibration_epoch,
    warnings,
  };
}

async function unrecorded({ stem, netcdf }: ResultFiles): Promise<Making> {
  const stored = netcdf && (await loadResult(netcdf, { images: false, columns: [] }).catch(() => undefined));
  if (stored) return attributed(stored);
  const orbit = orbitInName(stem) ?? null;
  return {
    orbit,
    simulated: null,
    method: null,
    version: null,
    dem: null,
    calibration: null,
    calibration_epoch: null,
    warnings: [],
  };
}
