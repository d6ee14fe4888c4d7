import { IonofocusError } from "../core/errors.js";
import type { Scaling } from "./cell-values.js";
import { cellSizeDegOf, type Lattice } from "./lattice.js";
import type { Reading } from "./reading.js";

/** What a MEGDR radius grid's values are counted from. Radii are kept so throughout, which suits 32-bit floats. */
export const MEGDR_OFFSET_METERS = 3_396_000;
export const BYTES_PER_CELL = 2;

export interface CellWindow {
  column: number;
  row: number;
  columns: number;
  rows: number;
}

/** The MEGDR set has four kinds of grid, all of one size and shape. Topography is height above the areoid. */
export type GridKind = "radius" | "topography" | "areoid" | "counts";

/** One file of a DEM. */
export interface Grid extends Lattice {
  name: string;
  columns: number;
  rows: number;
  /** What its name or its label says that it holds. */
  claim?: { kind: GridKind; evidence: string };
  /** The sphere or ellipsoid that it declares. */
  body?: { radiusMeters: number; flattening: number };
  /** It says that its heights count from that body. */
  isAboveEllipsoid?: boolean;
  /** Where they may be other than planetocentric. */
  latitudes?: { isPlanetographic: boolean; isSure: boolean };
  scaling: Scaling;
  isGeotiff?: boolean;
  /** What had to be assumed to read it. */
  notes?: readonly string[];
  /** A window that lies within the grid, row after row: metres with the file's scale and offset, NaN for no data. */
  read(window: CellWindow): Reading<Float32Array>;
}

/** Whether it goes all round the planet, and comes within five degrees of both poles. */
export function isGlobal(grid: Grid): boolean {
  const { projection, columns, rows, stepX } = grid;
  return projection.kind === "cylindrical" && (columns + 1) * stepX >= 360 && rows * cellSizeDegOf(grid) >= 170;
}

export function refuseDem(
  file: string,
  found: string,
  expected: string | undefined,
  advice?: string,
  flagAdvice?: string,
): never {
  throw new IonofocusError({ code: "bad-dem", file, found, expected, advice, flagAdvice });
}

/** For a file that no command can make a DEM of. */
export function refuseAsNoDem(file: string, found: string, expected: string): never {
  const advice = "Use MOLA's megr90n000cb.img, or a finer megr grid.";
  refuseDem(file, found, expected, advice, "`ionofocus fetch ancillary` downloads one.");
}
