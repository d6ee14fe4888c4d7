import { closeSync, openSync, readSync } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { basename, join, parse, resolve } from "node:path";
import { crc32 } from "node:zlib";
import type { ByteSource, NamedBytes } from "../core/bytes.js";
import { IonofocusError } from "../core/errors.js";
import type { ElevationModel } from "../terrain/elevation-model.js";
import { isTiff } from "../terrain/geotiff.js";
import { type Datum, kindByName } from "../terrain/grid-kind.js";
import { mosaicOf } from "../terrain/mosaic.js";
import { type DemFile, openGrid, surveyGrids } from "../terrain/open-dem.js";
import { readFailure, reading } from "./file-errors.js";
import { readLabelFile, regularFileSize } from "./read-file.js";
import { walkFolders } from "./walk.js";

interface GridFile {
  path: string;
  sizeBytes: number;
  label?: NamedBytes;
}

/** A DEM that has been found and checked. Plain data, from which any thread can open it. */
export interface DemPlan {
  name: string;
  files: readonly GridFile[];
  datums: readonly Datum[];
  hasGeotiff: boolean;
}

const GRID_EXTENSION = /\.(img|tiff?)$/i;
/** A browser adds the .txt. */
const LABEL_EXTENSION = /\.lbl(\.txt)?$/i;
/** A larger file is known by this many evenly spaced pieces, as reading gigabytes would hold up every run. */
const CHECKSUM = { pieces: 64, pieceBytes: 2 ** 16 };

/**
 * Opens a DEM on disk: MOLA MEGDR grids (by image or by label), GeoTIFFs, and folders of them. At each place the finest
 * grid counts. Cells are read when they are needed.
 */
export async function loadDem(paths: string | readonly string[]): Promise<ElevationModel> {
  return openPlannedDem(await planDem(typeof paths === "string" ? [paths] : paths));
}

export async function planDem(paths: readonly string[]): Promise<DemPlan> {
  const files: GridFile[] = [];
  const names: string[] = [];
  for (const path of paths) {
    const isFolder = (await reading(path, () => stat(path))).isDirectory();
    const found = isFolder ? await gridsInFolder(path) : [await gridFile(path)];
    files.push(...found);
    names.push(basename(isFolder ? resolve(path) : found[0].path));
  }
  const name = names.join(", ");
  const grids = await surveyGrids(files.map(demFileOf));
  // Only the whole shows whether topography has its areoid.
  mosaicOf(name, grids);
  return { name, files, datums: grids.map(({ datum }) => datum), hasGeotiff: files.map(sourceOf).some(isTiff) };
}

export async function openPlannedDem({ name, files, datums }: DemPlan): Promise<ElevationModel> {
  const grids = files.map(async (file, index) => ({ grid: await openGrid(demFileOf(file)), datum: datums[index] }));
  return mosaicOf(name, await Promise.all(grids));
}

/** Of the labels, and of each grid's content: all of it up to 4 MiB. */
export function demChecksum({ files }: DemPlan): string {
  let sum = 0;
  for (const file of files) {
    const source = sourceOf(file);
    const step = Math.max(CHECKSUM.pieceBytes, Math.ceil(file.sizeBytes / CHECKSUM.pieces));
    for (let at = 0; at < file.sizeBytes; at += step) sum = crc32(source.read(at, CHECKSUM.pieceBytes), sum);
    if (file.label?.bytes.length) sum = crc32(file.label.bytes, sum);
  }
  return sum.toString(16).padStart(8, "0");
}

async function gridsInFolder(folder: string): Promise<GridFile[]> {
  const paths: string[] = [];
  for await (const { files, error } of walkFolders(folder, new Set())) {
    if (error) throw error;
    paths.push(...files.filter((path) => GRID_EXTENSION.test(path) && !basename(path).startsWith(".")));
  }
  // The archive keeps shot counts and topography beside the radii that they repeat.
  const hasRadii = paths.some((path) => kindByName(path) === "radius");
  const wanted = paths.filter(
    (path) => kindByName(path) !== "counts" && !(hasRadii && kindByName(path) === "topography"),
  );
  if (wanted.length === 0) {
    const expected = "MEGDR grids (.img) or GeoTIFFs (.tif)";
    throw new IonofocusError({ code: "missing-file", file: folder, found: "the folder holds no DEM", expected });
  }
  const files: GridFile[] = [];
  for (const path of wanted) files.push(await gridFile(path));
  return files;
}

async function gridFile(given: string): Promise<GridFile> {
  const isLabel = LABEL_EXTENSION.test(given);
  const path = isLabel ? await imageBeside(given) : given;
  const labelPath = isLabel ? given : ((await sibling(given, ".lbl")) ?? (await sibling(given, ".lbl.txt")));
  return {
    path,
    sizeBytes: await reading(path, () => regularFileSize(path)),
    label: labelPath === undefined ? undefined : await readLabelFile(labelPath),
  };
}

function demFileOf(file: GridFile): DemFile {
  return { image: sourceOf(file), label: file.label };
}

let scratch = new Uint8Array();

/** The file stays open only for a burst of reads, so a DEM needs no closing and may have thousands of files. */
function sourceOf({ path, sizeBytes }: GridFile): ByteSource {
  const absolute = resolve(path);
  let descriptor: number | undefined;
  const open = (): number => {
    const opened = openSync(absolute, "r");
    queueMicrotask(() => {
      descriptor = undefined;
      closeSync(opened);
    });
    return opened;
  };
  return {
    name: path,
    sizeBytes,
    read(offset, length) {
      try {
        descriptor ??= open();
        if (scratch.length < length) scratch = new Uint8Array(length);
        return scratch.subarray(0, readSync(descriptor, scratch, 0, length, offset));
      } catch (error) {
        throw readFailure(error, path);
      }
    },
  };
}

async function imageBeside(labelPath: string): Promise<string> {
  const imagePath = await sibling(labelPath.replace(LABEL_EXTENSION, ".lbl"), ".img");
  if (imagePath) return imagePath;
  throw new IonofocusError({
    code: "missing-file",
    file: labelPath,
    found: "the label has no grid beside it",
    expected: `${parse(labelPath).name}.img, in upper or lower case`,
    advice: "Give the .img file of a radius grid (megr); `ionofocus fetch ancillary` downloads one.",
  });
}

/** The file of the same name with another extension, in any case. */
async function sibling(path: string, extension: string): Promise<string | undefined> {
  const { dir, name } = parse(path);
  const wanted = (name + extension).toLowerCase();
  const names = await readdir(dir || ".").catch(() => []);
  const found = names.find((candidate) => candidate.toLowerCase() === wanted);
  return found && join(dir, found);
}
