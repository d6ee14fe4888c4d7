import { type ByteSource, fileNameOf, type NamedBytes, sourceOfBytes } from "../core/bytes.js";
import { IonofocusError } from "../core/errors.js";
import type { ElevationModel } from "./elevation-model.js";
import { isTiff, openGeotiff } from "./geotiff.js";
import { type Grid, isGlobal } from "./grid.js";
import { type Datum, datumOf } from "./grid-kind.js";
import { openMegdr } from "./megdr.js";
import { mosaicOf, type SurveyedGrid } from "./mosaic.js";
import { type Reading, readAtOnce, whenRead } from "./reading.js";
import { checkAgainstGlobe, checkHeightsDatum, checkLandmarks } from "./shape-checks.js";

/** A GeoTIFF, or a MEGDR grid with its label if it has one. */
export interface DemFile {
  image: ByteSource | NamedBytes;
  label?: NamedBytes;
}

/** One DEM from any number of files. At each place the finest grid counts. */
export async function openDem(files: readonly DemFile[]): Promise<ElevationModel> {
  return mosaicOf(files.map(({ image }) => fileNameOf(image.name)).join(", "), await surveyGrids(files));
}

/** Reads one MOLA MEGDR radius grid in place. A global one, of any resolution, needs no label. */
export function readMegdr(image: NamedBytes, labelFile?: NamedBytes): ElevationModel {
  const surveyed = readAtOnce(survey(openMegdr(sourceOfBytes(image), labelFile)), image.name);
  return mosaicOf(fileNameOf(image.name), [surveyed]);
}

export async function openGrid({ image, label }: DemFile): Promise<Grid> {
  const source = "bytes" in image ? sourceOfBytes(image) : image;
  return isTiff(source) ? openGeotiff(source) : openMegdr(source, label);
}

/** Opens each file, finds what its values mean, and checks it against Mars and against the others. */
export async function surveyGrids(files: readonly DemFile[]): Promise<SurveyedGrid[]> {
  if (files.length === 0) throw new IonofocusError({ code: "usage", found: "no DEM file was given" });
  const grids: SurveyedGrid[] = [];
  for (const file of files) grids.push(await whenRead(survey(await openGrid(file))));
  await compareGrids(grids);
  return grids;
}

async function compareGrids(grids: readonly SurveyedGrid[]): Promise<void> {
  const asModel = (kind: Datum["kind"]): ElevationModel | undefined => {
    const found = grids.find(({ grid, datum }) => datum.kind === kind && isGlobal(grid));
    return found && mosaicOf(fileNameOf(found.grid.name), [{ ...found, datum: { ...found.datum, kind: "radius" } }]);
  };
  const [globe, areoid] = [asModel("radius"), asModel("areoid")];
  for (const { grid, datum } of grids) {
    if (!globe || isGlobal(grid)) continue;
    if (datum.kind === "radius") await whenRead(checkAgainstGlobe(grid, globe));
    if (datum.kind === "topography" && areoid) await whenRead(checkHeightsDatum(grid, areoid, globe));
  }
}

function* survey(grid: Grid): Reading<SurveyedGrid> {
  const datum = yield* datumOf(grid);
  yield* checkLandmarks(grid, datum);
  return { grid, datum };
}
