import { existsSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { grouped } from "../../core/bytes.js";
import { IonofocusError } from "../../core/errors.js";
import { formatUtc } from "../../core/utc.js";
import { methodOfRecord } from "../../correct/result.js";
import { OUTPUT_FORMAT_VERSION } from "../../io/formats/provenance.js";
import { IMAGE_SUFFIXES, resultFromColumns, type StoredParts } from "../../io/formats/stored-result.js";
import { PICKS_SUFFIX } from "../../io/picks/picks.js";
import { SAMPLES } from "../../marsis/instrument.js";
import type { ViewedResult } from "../../studies/browse/messages.js";
import { type Outline, outlineOf } from "../../studies/browse/outline.js";
import { loadPicks } from "../picks-file.js";
import { readNamedFile } from "../read-file.js";
import { loadResult } from "../result-file.js";
import { chooseTableFile, loadEntry, openResult } from "../results/entries.js";
import type { ResultFiles } from "../results/search.js";
import { problemOf } from "../run/outcome.js";
import type { RunRecord } from "../run/record.js";
import { checkWithin, idOf, pathsOf, type ResultFolder } from "./folder.js";

const UNRECORDED = "There is no run record, so how this result was made, and whether it is simulated, is unknown.";

type OnDamage = (error: unknown) => void;

/** From the csv, which is the quicker to read; if that is spoilt, the NetCDF file may still serve. */
export async function readOutline(folder: ResultFolder, files: ResultFiles): Promise<Outline> {
  checkWithin(folder, ...pathsOf(files));
  const { track, simulated } = await openResult(files).catch((error) =>
    files.csv && files.netcdf ? openResult({ ...files, csv: undefined }) : Promise.reject(error),
  );
  const outline = outlineOf(idOf(files), track, simulated ?? false);
  return (await isNetcdfSpoilt(files)) ? { ...outline, damaged: true } : outline;
}

/** Beside a csv. A file of the recorded size is taken on trust, and one that a user has compressed still opens. */
async function isNetcdfSpoilt(files: ResultFiles): Promise<boolean> {
  const { csv, netcdf, stem } = files;
  if (!csv || !netcdf) return false;
  const { record } = await chooseTableFile(files);
  if (record && (record.outputs[`${stem}.nc`] ?? statSync(netcdf).size) === statSync(netcdf).size) return false;
  return loadResult(netcdf, { images: false, columns: [] }).then(
    () => false,
    () => true,
  );
}

/** Whatever is sound of a result and its picks, with a message for each file that is not. */
export async function readViewedResult(folder: ResultFolder, files: ResultFiles): Promise<ViewedResult> {
  checkWithin(folder, ...pathsOf(files));
  const damage: string[] = [];
  const onDamage: OnDamage = (error) => damage.push(new IonofocusError(problemOf(error, idOf(files))).message);
  const { path, record } = await chooseTableFile(files);
  const beside = (suffix: string): string | undefined => {
    const found = join(dirname(path), files.stem + suffix);
    return existsSync(found) ? found : undefined;
  };
  // A product that was corrected again with other formats leaves files of the earlier run, which its record omits.
  const isCurrent = (suffix: string): boolean => !record || files.stem + suffix in record.outputs;
  const sound = async <T>(file: string | undefined, read: (path: string) => T | Promise<T>): Promise<T | undefined> => {
    try {
      if (file === undefined) return undefined;
      checkWithin(folder, file);
      return await read(file);
    } catch (error) {
      onDamage(error);
      return undefined;
    }
  };
  const picks = await sound(beside(PICKS_SUFFIX), loadPicks);
  const netcdf = isCurrent(".nc") ? files.netcdf : undefined;
  if (netcdf && netcdf === path) return { result: await loadResult(netcdf, { onDamage }), picks, damage };

  const faultsBefore = damage.length;
  const whole = await sound(netcdf, (file) => loadResult(file, { onDamage }));
  const hasImages = isCurrent(IMAGE_SUFFIXES.radargram_f1) && beside(IMAGE_SUFFIXES.radargram_f1);
  if (whole && (damage.length === faultsBefore || !hasImages)) return { result: whole, picks, damage };
  const table = await readCsvResult(files, record);
  const images: Record<string, Float32Array | undefined> = {};
  for (const [name, suffix] of Object.entries(IMAGE_SUFFIXES).filter(([, each]) => isCurrent(each))) {
    images[name] = await sound(beside(suffix), (file) => readImage(file, table.frameCount));
  }
  return { result: resultFromColumns({ ...table, images, onDamage }), picks, damage };
}

async function readCsvResult(files: ResultFiles, record?: RunRecord): Promise<StoredParts> {
  const { orbit, simulated, version, method, dem, warnings, table } = await loadEntry(files);
  const { utc: milliseconds, ...columns } = table;
  return {
    name: idOf(files),
    formatVersion: OUTPUT_FORMAT_VERSION,
    frameCount: milliseconds.length,
    pass: {
      stem: files.stem,
      productId: record?.productId ?? files.stem.toUpperCase(),
      orbit: orbit ?? Number.NaN,
      simulated: simulated ?? false,
      warnings: record ? [] : [UNRECORDED],
    },
    provenance: {
      version: version ?? undefined,
      method: methodOfRecord(method),
      coefficients: record?.settings.coefficients?.name,
      dem: dem === "none" ? null : (dem ?? undefined),
    },
    warnings,
    utc: Array.from(milliseconds, formatUtc),
    columns,
  };
}

async function readImage(path: string, frames: number): Promise<Float32Array> {
  const expectedBytes = frames * SAMPLES * Float32Array.BYTES_PER_ELEMENT;
  const checkSize = (size: number): void => {
    if (size === expectedBytes) return;
    throw new IonofocusError({
      code: "bad-result",
      file: path,
      found: `it has ${grouped(size)} bytes`,
      expected: `${grouped(expectedBytes)}, for the ${grouped(frames)} frames of its csv`,
      advice: "Copy it again, or correct the product again with --force.",
    });
  };
  return new Float32Array((await readNamedFile(path, { checkSize })).bytes.buffer);
}
