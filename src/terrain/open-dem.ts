import { type ByteSource, fileNameOf, type NamedBytes, sourceOfBytes } from "../core/bytes.js";
import { IonofocusError } from "../core/errors.js";
import { compareGrids, refuseLoneGrid, type Survey } from "./compare-grids.js";
import { type SurveyedGrid, withDatum } from "./datum.js";
import type { ElevationModel } from "./elevation-model.js";
import { openGeotiff } from "./geotiff.js";
import { type Grid, type Reading, readAtOnce, refuseDem, whenRead } from "./grid.js";
import { datumOf } from "./grid-kind.js";
import { checkLandmarks } from "./landmarks.js";
import { openMegdr } from "./megdr.js";
import { mosaicOf } from "./mosaic.js";
import { isTiff } from "./tiff.js";

export { isSidecar, isSidecarOf } from "./geotiff.js";

/** A GeoTIFF, or a MEGDR grid with its label if it has one. */
export interface DemFile {
  image: ByteSource | NamedBytes;
  label?: NamedBytes;
  /** The files that say more of a GeoTIFF, under their own names: its .aux.xml, its .msk, its world file, its .prj. */
  sidecars?: readonly (ByteSource | NamedBytes)[];
}

/** One DEM from any number of files. At each place the finest grid counts. Pictures among them are passed over. */
export async function openDem(files: readonly DemFile[]): Promise<ElevationModel> {
  const { grids, notes } = await surveyGrids(files);
  return mosaicOf(grids.map(({ grid }) => fileNameOf(grid.name)).join(", "), grids, notes);
}

/** Reads one MOLA MEGDR radius grid in place. A global one, of any resolution, needs no label. */
export function readMegdr(image: NamedBytes, labelFile?: NamedBytes): ElevationModel {
  const surveyed = readAtOnce(survey(openMegdr(sourceOfBytes(image), labelFile)), image.name);
  if (surveyed.datum.kind !== "radius") refuseLoneGrid(surveyed);
  return mosaicOf(fileNameOf(image.name), [surveyed], notesOf(surveyed));
}

/** Undefined for a picture. */
export async function openGrid({ image, label, sidecars = [] }: DemFile): Promise<Grid | undefined> {
  const [source, ...others] = [image, ...sidecars].map((file) => ("bytes" in file ? sourceOfBytes(file) : file));
  return isTiff(source) ? openGeotiff(source, others) : openMegdr(source, label);
}

/** Opens each file, finds what its values mean, and checks it against Mars and against the others. */
export async function surveyGrids(files: readonly DemFile[]): Promise<Survey> {
  if (files.length === 0) throw new IonofocusError({ code: "usage", found: "no DEM file was given" });
  const [surveyed, notes]: [SurveyedGrid[], string[]] = [[], []];
  for (const file of files) {
    const grid = await openGrid(file);
    if (grid) surveyed.push(await whenRead(survey(grid)));
    else notes.push(`${fileNameOf(file.image.name)} is a picture, and is passed over.`);
  }
  if (surveyed.length === 0) refusePicture(files[0].image.name);
  const compared = await compareGrids(surveyed);
  return { ...compared, notes: [...notes, ...surveyed.flatMap(notesOf), ...compared.notes] };
}

export function refusePicture(name: string): never {
  const advice = "Get the DEM itself, not its shaded or coloured relief.";
  refuseDem(name, "it has colours or 8 bits a cell, as a picture does", "one band of heights", advice);
}

function* survey(grid: Grid): Reading<SurveyedGrid> {
  const datum = yield* datumOf(grid);
  yield* checkLandmarks(withDatum(grid, datum), datum);
  return { grid, datum };
}

function notesOf({ grid: { name, scaling, notes = [] }, datum: { fillMeters } }: SurveyedGrid): readonly string[] {
  if (fillMeters === undefined) return notes;
  const stored = Math.round((fillMeters / scaling.metersPerUnit - scaling.offset) / scaling.scale);
  return [...notes, `${fileNameOf(name)} has patches of ${stored}, which is taken to mean no data.`];
}
