import { existsSync } from "node:fs";
import { readPicks } from "../io/picks/files.js";
import { PICKS_SUFFIX, type Picks } from "../io/picks/picks.js";
import { checkTableSize } from "../io/tables/text.js";
import { readNamedFileSync } from "./read-file.js";

export function loadPicks(path: string): Picks {
  return readPicks(readNamedFileSync(path, { checkSize: (size) => checkTableSize(path, size) }));
}

/** The table that `pick` left beside a result's NetCDF file, if there is one. */
export function picksPathBeside(netcdfPath: string): string | undefined {
  const path = netcdfPath.replace(/(?:\.nc)?$/i, PICKS_SUFFIX);
  return existsSync(path) ? path : undefined;
}
