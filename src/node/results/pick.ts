import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { IonofocusError } from "../../core/errors.js";
import { formatUtc } from "../../core/utc.js";
import type { Result } from "../../correct/result.js";
import { CSV_SUFFIX } from "../../io/formats/csv.js";
import { IMAGE_SUFFIXES, REMAKE_ADVICE, resultFromColumns } from "../../io/formats/stored-result.js";
import { encodePicks, encodePicksGeojson } from "../../io/picks/files.js";
import { PICKS_GEOJSON_SUFFIX, PICKS_SUFFIX, type Picks } from "../../io/picks/picks.js";
import { SAMPLES } from "../../marsis/instrument.js";
import { type PickOptions, pickReflectors } from "../../studies/pick/pick.js";
import { writeFilesAtomically } from "../atomic-write.js";
import { readNamedFile } from "../read-file.js";
import { loadResult } from "../result-file.js";
import { eachSound, type WorkControl } from "./each.js";
import { chooseTableFile, loadEntry } from "./entries.js";
import type { ResultFiles } from "./search.js";

export interface PickedResult {
  result: Result;
  picks: Picks;
  paths: string[];
}

/** Picks each result in turn, and writes its tables into `out`, which mirrors the subfolders; or else beside it. */
export function pickResults(
  results: readonly ResultFiles[],
  { out, ...options }: PickOptions & { out?: string },
  control: WorkControl,
): AsyncGenerator<PickedResult> {
  const owners = new Map<string, string>();
  return eachSound(results, control, async (files) => {
    const source = files.netcdf ?? files.csv ?? files.stem;
    const base = join(out === undefined ? dirname(source) : join(out, files.relative ?? ""), files.stem);
    if (owners.has(base)) {
      const found = `its picks would replace those of ${owners.get(base)}`;
      const advice = "Name the folder that holds both, or leave out --out.";
      throw new IonofocusError({ code: "output-clash", file: source, found, advice });
    }
    owners.set(base, source);
    const result = await loadEchoes(files);
    const picks = pickReflectors(result, options);
    const outputs = [
      { path: base + PICKS_SUFFIX, content: encodePicks(picks) },
      { path: base + PICKS_GEOJSON_SUFFIX, content: encodePicksGeojson(picks, result.pass) },
    ];
    await writeFilesAtomically(outputs);
    return { result, picks, paths: outputs.map(({ path }) => path) };
  });
}

/** From the NetCDF file, or else from the csv and the img files; but from nothing that a later run left behind. */
async function loadEchoes(files: ResultFiles): Promise<Result> {
  const { path, record } = await chooseTableFile(files);
  const isCurrent = (suffix: string): boolean => !record || files.stem + suffix in record.outputs;
  if (files.netcdf && isCurrent(".nc")) return loadResult(files.netcdf);
  const { table, orbit, simulated, warnings } = await loadEntry(files);
  const frameCount = table.frame.length;
  const images: Partial<Record<string, Float32Array>> = {};
  for (const [name, suffix] of Object.entries(IMAGE_SUFFIXES)) {
    const imagePath = path.slice(0, -CSV_SUFFIX.length) + suffix;
    if (isCurrent(suffix) && existsSync(imagePath)) images[name] = await loadImage(imagePath, frameCount);
  }
  const { stem } = files;
  return resultFromColumns({
    ...{ name: path, formatVersion: 1, frameCount, columns: table, images, warnings, provenance: {} },
    pass: { stem, productId: stem.toUpperCase(), orbit: orbit ?? Number.NaN, simulated: !!simulated, warnings: [] },
    utc: Array.from(table.utc, formatUtc),
  });
}

async function loadImage(path: string, frames: number): Promise<Float32Array> {
  const expectedBytes = frames * SAMPLES * Float32Array.BYTES_PER_ELEMENT;
  const checkSize = (size: number): void => {
    if (size === expectedBytes) return;
    const [found, expected] = [`the file has ${size} bytes`, `${expectedBytes}, for ${frames} frames`];
    throw new IonofocusError({ code: "bad-result", file: path, found, expected, advice: REMAKE_ADVICE });
  };
  return new Float32Array((await readNamedFile(path, { checkSize })).bytes.buffer);
}
