import { IonofocusError, type Problem } from "../../core/errors.js";
import { PICK_COLUMN_NAMES } from "../../io/picks/picks.js";
import { RESULT_COLUMN_NAMES } from "../../studies/find/conditions.js";
import { admitsOrbit } from "../../studies/find/selection.js";
import { columnsOfMap, type GriddedMap, Gridder, type GridOptions } from "../../studies/map/grid.js";
import { loadPicks } from "../picks-file.js";
import { eachSound, type WorkControl } from "./each.js";
import { CHECKSUM, openResult } from "./entries.js";
import { findPicks, findResults, orbitInName, type ResultFiles, requireResults } from "./search.js";

/** A table of picks is a path. */
export type MapSource = ResultFiles | string;

/** The tables of picks if a column is theirs alone, or if the paths hold nothing else; otherwise the results. */
export async function findMapSources(
  paths: readonly string[],
  options: GridOptions,
): Promise<{ sources: MapSource[]; failures: Problem[] }> {
  const columns = columnsOfMap(options);
  const ofPicks = columns.find((name) => !RESULT_COLUMN_NAMES.includes(name));
  const ofResults = columns.find((name) => !PICK_COLUMN_NAMES.some((known) => known === name));
  if (ofPicks && ofResults) {
    const found = `${ofPicks} is a column of picks and ${ofResults} one of results, and a map is made of one or the other`;
    throw new IonofocusError({ code: "usage", found });
  }
  const { results, failures } = ofPicks ? { results: [], failures: [] } : await findResults(paths);
  if (results.length > 0) return { sources: results, failures };
  const picks = await findPicks(paths);
  if (picks.tables.length > 0 && !ofResults) return { sources: picks.tables, failures: picks.failures };
  if (!ofPicks) await requireResults(paths);
  const found = `${ofPicks} is a column of picks, and there is no table of picks here or below`;
  throw new IonofocusError({
    code: "missing-file",
    file: paths.join(", "),
    found,
    advice: "Run `ionofocus pick` first.",
  });
}

/** Reads one file at a time, and of a NetCDF file only the columns that count. `admitsDoubtful` is asked of a result that warned of its instrument. */
export async function gridFiles(
  sources: readonly MapSource[],
  options: GridOptions,
  control: WorkControl & { admitsDoubtful(path: string, warnings: readonly string[]): boolean },
): Promise<GriddedMap> {
  const gridder = new Gridder(options);
  const add = async (source: MapSource): Promise<void> => {
    if (typeof source === "string") return gridder.addPicks(loadPicks(source));
    const namedOrbit = orbitInName(source.stem);
    if (namedOrbit !== undefined && !admitsOrbit(options.selection ?? {}, namedOrbit)) return;
    const { track, simulated, path, warnings, ...making } = await openResult(source, columnsOfMap(options));
    if (warnings.length > 0 && !control.admitsDoubtful(path, warnings)) return;
    // A NetCDF file by itself knows no checksum.
    gridder.addFrames(track, simulated, `${making.calibration?.replace(CHECKSUM, "")} ${making.calibration_epoch}`);
  };
  for await (const _ of eachSound(sources, control, add));
  return gridder.finish();
}
