import { closeSync, fstatSync, openSync, readSync, type Stats, statSync } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { basename, dirname, join, parse, resolve } from "node:path";
import { crc32 } from "node:zlib";
import type { ByteSource, NamedBytes } from "../core/bytes.js";
import { IonofocusError } from "../core/errors.js";
import type { Survey } from "../terrain/compare-grids.js";
import type { Datum } from "../terrain/datum.js";
import type { ElevationModel } from "../terrain/elevation-model.js";
import { readAuxXml } from "../terrain/gdal-statements.js";
import { isAuxXml, isSidecarOf } from "../terrain/geotiff.js";
import { kindByName } from "../terrain/grid-kind.js";
import { mosaicOf } from "../terrain/mosaic.js";
import { type DemFile, openGrid, refusePicture, surveyGrids } from "../terrain/open-dem.js";
import { readFailure, reading, systemErrorCode } from "./file-errors.js";
import { readLabelFile, readNamedFile, regularFileSize } from "./read-file.js";
import { walkFolders } from "./walk.js";

/** A file that is read in parts, as it was when the DEM was checked. */
interface KnownFile {
  path: string;
  sizeBytes: number;
  stamp: string;
}

interface GridFile extends KnownFile {
  label?: NamedBytes;
  /** Read once, as a GIS that shows the DEM writes its statistics there. */
  auxXml?: NamedBytes;
  sidecars: readonly KnownFile[];
}

/** A DEM that has been found and checked. Plain data, from which any thread can open it. */
export interface DemPlan extends Omit<Survey, "grids"> {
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
  const [found, names, named]: [GridFile[], string[], string[]] = [[], [], []];
  for (const path of paths) {
    const isFolder = (await reading(path, () => stat(path))).isDirectory();
    const files = isFolder ? await gridsInFolder(path) : [await gridFile(path, await namesIn(dirname(path)))];
    found.push(...files);
    names.push(basename(isFolder ? resolve(path) : files[0].path));
    if (!isFolder) named.push(files[0].path);
  }
  const { grids, ...findings } = await surveyGrids(found.map(demFileOf));
  const kept = new Set(grids.map(({ grid }) => grid.name));
  for (const path of named) if (!kept.has(path)) refusePicture(path);
  return {
    name: names.join(", "),
    files: found.filter(({ path }) => kept.has(path)),
    datums: grids.map(({ datum }) => datum),
    hasGeotiff: grids.some(({ grid }) => grid.isGeotiff),
    ...findings,
  };
}

export async function openPlannedDem({ name, files, datums, notes }: DemPlan): Promise<ElevationModel> {
  const grids = files.map(async (file, index) => ({
    grid: (await openGrid(demFileOf(file))) ?? refusePicture(file.path),
    datum: datums[index],
  }));
  return mosaicOf(name, await Promise.all(grids), notes);
}

/** A thread opens a run's DEM once, so that what it has read serves the next products too. */
const openDems = new WeakMap<DemPlan, Promise<ElevationModel>>();

/** For the next product. It throws if the files are no longer those that were planned. */
export function demOf(plan: DemPlan): Promise<ElevationModel> {
  checkDemUnchanged(plan);
  const dem = openDems.get(plan) ?? openPlannedDem(plan);
  openDems.set(plan, dem);
  return dem;
}

/** Throws if a file was replaced or removed. Reading finds that too, but what is cached is not read again. */
export function checkDemUnchanged({ files }: DemPlan): void {
  for (const file of files.flatMap((grid) => [grid, ...grid.sidecars])) {
    readingKnown(file, () => checkStamp(file, statSync(file.path)));
  }
}

/** Of the labels, of what an .aux.xml states, and of each other file's content: all of it up to 4 MiB. */
export function demChecksum({ files }: DemPlan): string {
  let sum = 0;
  for (const grid of files) {
    for (const source of [grid, ...grid.sidecars].map(sourceOf)) {
      const step = Math.max(CHECKSUM.pieceBytes, Math.ceil(source.sizeBytes / CHECKSUM.pieces));
      for (let at = 0; at < source.sizeBytes; at += step) sum = crc32(source.read(at, CHECKSUM.pieceBytes), sum);
    }
    if (grid.label?.bytes.length) sum = crc32(grid.label.bytes, sum);
    for (const statement of Object.entries(grid.auxXml ? readAuxXml(grid.auxXml) : {}))
      sum = crc32(statement.join(), sum);
  }
  return sum.toString(16).padStart(8, "0");
}

async function gridsInFolder(folder: string): Promise<GridFile[]> {
  const neighbours = new Map<string, string[]>();
  for await (const { files, error } of walkFolders(folder, new Set())) {
    if (error) throw error;
    const names = files.map((path) => basename(path));
    for (const path of files)
      if (GRID_EXTENSION.test(path) && !basename(path).startsWith(".")) neighbours.set(path, names);
  }
  const paths = [...neighbours.keys()];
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
  for (const path of wanted) files.push(await gridFile(path, neighbours.get(path) ?? []));
  return files;
}

/** `neighbours` are the names of the files in its folder. */
async function gridFile(given: string, neighbours: readonly string[]): Promise<GridFile> {
  const isLabel = LABEL_EXTENSION.test(given);
  const path = isLabel ? imageBeside(given, neighbours) : given;
  const labelPath = isLabel ? given : (sibling(given, ".lbl", neighbours) ?? sibling(given, ".lbl.txt", neighbours));
  const isRaw = /\.img$/i.test(path);
  const sidecars = isRaw
    ? []
    : neighbours.filter((name) => isSidecarOf(basename(path), name)).map((name) => join(dirname(path), name));
  const auxPath = sidecars.find(isAuxXml);
  return {
    ...(await knownFile(path)),
    label: labelPath === undefined ? undefined : await readLabelFile(labelPath),
    auxXml: auxPath === undefined ? undefined : await readNamedFile(auxPath),
    sidecars: await Promise.all(sidecars.filter((other) => other !== auxPath).map(knownFile)),
  };
}

function knownFile(path: string): Promise<KnownFile> {
  return reading(path, async () => ({
    path,
    sizeBytes: await regularFileSize(path),
    stamp: stampOf(await stat(path)),
  }));
}

/** A copy can be given the old file's size and time of writing, but not its time of change. */
function stampOf({ size, mtimeMs, ctimeMs }: Stats): string {
  return `${size} ${mtimeMs} ${ctimeMs}`;
}

function checkStamp(file: KnownFile, status: Stats): void {
  if (stampOf(status) !== file.stamp) throw changed(file, "changed or replaced");
}

function readingKnown<T>(file: KnownFile, read: () => T): T {
  try {
    return read();
  } catch (error) {
    const isGone = ["ENOENT", "ENOTDIR", "ESTALE"].includes(systemErrorCode(error) ?? "");
    throw isGone ? changed(file, "removed") : readFailure(error, file.path);
  }
}

function changed({ path }: KnownFile, how: string): IonofocusError {
  const advice = "Put it back, or start again with the DEM as it is now.";
  return new IonofocusError({
    code: "changed-dem",
    file: path,
    found: `the DEM was ${how} while it was in use`,
    advice,
  });
}

function demFileOf(file: GridFile): DemFile {
  const sidecars = [...file.sidecars.map(sourceOf), ...(file.auxXml ? [file.auxXml] : [])];
  return { image: sourceOf(file), label: file.label, sidecars };
}

let scratch = new Uint8Array();

/** The file stays open only for a burst of reads, so a DEM needs no closing and may have thousands of files. */
function sourceOf(file: KnownFile): ByteSource {
  const absolute = resolve(file.path);
  let descriptor: number | undefined;
  const open = (): number => {
    const opened = openSync(absolute, "r");
    queueMicrotask(() => {
      descriptor = undefined;
      closeSync(opened);
    });
    checkStamp(file, fstatSync(opened));
    return opened;
  };
  return {
    name: file.path,
    sizeBytes: file.sizeBytes,
    read: (offset, length) =>
      readingKnown(file, () => {
        descriptor ??= open();
        if (scratch.length < length) scratch = new Uint8Array(length);
        return scratch.subarray(0, readSync(descriptor, scratch, 0, length, offset));
      }),
  };
}

function imageBeside(labelPath: string, neighbours: readonly string[]): string {
  const imagePath = sibling(labelPath.replace(LABEL_EXTENSION, ".lbl"), ".img", neighbours);
  if (imagePath) return imagePath;
  throw new IonofocusError({
    code: "missing-file",
    file: labelPath,
    found: "the label has no grid beside it",
    expected: `${parse(labelPath).name}.img, in upper or lower case`,
    advice: "Give the .img file of a radius grid (megr).",
    flagAdvice: "`ionofocus fetch ancillary` downloads one.",
  });
}

/** The file of the same name with another extension, in any case. */
function sibling(path: string, extension: string, neighbours: readonly string[]): string | undefined {
  const { dir, name } = parse(path);
  const wanted = (name + extension).toLowerCase();
  const found = neighbours.find((candidate) => candidate.toLowerCase() === wanted);
  return found && join(dir, found);
}

function namesIn(folder: string): Promise<string[]> {
  return readdir(folder).catch(() => []);
}
