import { extname } from "node:path";
import { IonofocusError } from "../core/errors.js";
import type { Figure } from "../io/figure/sheet.js";
import { composeMapFigure, type MapFigureOptions } from "../studies/map/figure.js";
import { encodeMapGeotiff } from "../studies/map/geotiff.js";
import type { GriddedMap } from "../studies/map/grid.js";
import { encodeMapNetcdf } from "../studies/map/netcdf.js";
import { type FileToWrite, writeFilesAtomically } from "./atomic-write.js";
import { encodeFigure, FIGURE_FORMATS } from "./figure-file.js";
import { checkPath } from "./result-file.js";

const MAP_FORMATS = ["tif", "nc", ...FIGURE_FORMATS] as const;
export const MAP_NAME_EXPECTED: string = `a name that ends in ${MAP_FORMATS.map((format) => `.${format}`).join(", ")}`;

export function mapFormatOf(path: string): (typeof MAP_FORMATS)[number] | undefined {
  const ending = extname(path).toLowerCase().replace("tiff", "tif");
  return MAP_FORMATS.find((format) => ending === `.${format}`);
}

/** Writes a map as GeoTIFF, NetCDF, PNG, SVG or PDF, by each path's ending: all of them, or none. */
export async function writeMap(
  map: GriddedMap,
  paths: string | readonly string[],
  options: MapFigureOptions = {},
): Promise<void> {
  if (!(map?.median instanceof Float32Array)) {
    const expected = "what `await gridResults(...)` gives";
    throw new IonofocusError({ code: "usage", file: "writeMap", found: "its first argument is no map", expected });
  }
  let figure: Figure | undefined;
  const files: FileToWrite[] = [];
  for (const path of new Set([paths].flat())) {
    checkPath("writeMap", path, MAP_NAME_EXPECTED);
    const format = mapFormatOf(path);
    if (format === "tif") files.push({ path, content: await encodeMapGeotiff(map) });
    else if (format === "nc") files.push({ path, content: encodeMapNetcdf(map) });
    else if (format) {
      figure ??= await composeMapFigure(map, options);
      files.push({ path, content: await encodeFigure(figure, format) });
    } else {
      const found = "this names no kind of map";
      throw new IonofocusError({ code: "usage", file: path, found, expected: MAP_NAME_EXPECTED });
    }
  }
  await writeFilesAtomically(files);
}
