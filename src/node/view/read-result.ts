import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { grouped } from "../../core/bytes.js";
import { IonofocusError } from "../../core/errors.js";
import { METHODS, type Result } from "../../correct/result.js";
import { OUTPUT_FORMAT_VERSION } from "../../io/formats/provenance.js";
import { resultFromColumns, type StoredParts } from "../../io/formats/stored-result.js";
import { SAMPLES } from "../../marsis/instrument.js";
import { type Outline, outlineOf } from "../../studies/browse/outline.js";
import { readNamedFile } from "../read-file.js";
import { loadResult } from "../result-file.js";
import { chooseTableFile, loadEntry, openResult } from "../results/entries.js";
import type { ResultFiles } from "../results/search.js";
import type { RunRecord } from "../run/record.js";
import { checkWithin, idOf, pathsOf, type ResultFolder } from "./folder.js";

/** By their names in a NetCDF file. */
const IMAGE_SUFFIXES = { radargram_f1: "_f1.img", radargram_f2: "_f2.img", cluttergram: "_clutter.img" };
const UNRECORDED = "There is no run record, so how this result was made, and whether it is simulated, is unknown.";

/** From the csv, which is the quicker to read; if that is spoilt, the NetCDF file may still serve. */
export async function readOutline(folder: ResultFolder, files: ResultFiles): Promise<Outline> {
  checkWithin(folder, ...pathsOf(files));
  const { track, simulated } = await openResult(files).catch((error) =>
    files.csv && files.netcdf ? openResult({ ...files, csv: undefined }) : Promise.reject(error),
  );
  return outlineOf(idOf(files), track, simulated ?? false);
}

/** From the NetCDF file; without one, from the csv and whichever img files lie beside it. */
export async function readWholeResult(folder: ResultFolder, files: ResultFiles): Promise<Result> {
  checkWithin(folder, ...pathsOf(files));
  const { path, record } = await chooseTableFile(files);
  // A product that was corrected again with other formats leaves files of the earlier run, which its record omits.
  const isCurrent = (suffix: string): boolean => !record || files.stem + suffix in record.outputs;
  if (files.netcdf && isCurrent(".nc")) return loadResult(files.netcdf);
  const result = await readCsvResult(files, record);
  const images: Record<string, Float32Array> = {};
  for (const [name, suffix] of Object.entries(IMAGE_SUFFIXES)) {
    const imagePath = join(dirname(path), files.stem + suffix);
    if (!isCurrent(suffix) || !existsSync(imagePath)) continue;
    checkWithin(folder, imagePath);
    images[name] = await readImage(imagePath, result.frameCount);
  }
  return resultFromColumns({ ...result, images });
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
      method: METHODS.find((known) => known === method),
      dem: dem === "none" ? null : (dem ?? undefined),
    },
    warnings,
    utc: Array.from(milliseconds, (time) => (Number.isNaN(time) ? "" : new Date(time).toISOString().slice(0, -1))),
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
