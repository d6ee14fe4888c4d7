import { IonofocusError } from "../core/errors.js";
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
  /** A window that lies within the grid, row after row: metres with the file's scale and offset, NaN for no data. */
  read(window: CellWindow): Reading<Float32Array>;
}

/** From a file's numbers to metres. */
export interface Scaling {
  scale: number;
  offset: number;
  /** The number that marks a cell with no data; NaN for none. */
  empty: number;
}

/** A float beyond this marks an empty cell, whether or not the file says so. */
const MAX_VALUE = 1e30;

/** In place. */
export function toMeters(cells: Float32Array, { scale, offset, empty }: Scaling): Float32Array {
  const mark = Math.fround(empty);
  for (let at = 0; at < cells.length; at++) {
    const stored = cells[at];
    cells[at] = stored !== mark && Math.abs(stored) < MAX_VALUE ? stored * scale + offset : Number.NaN;
  }
  return cells;
}

/** Whether it goes all round the planet, and comes within five degrees of both poles. */
export function isGlobal(grid: Grid): boolean {
  const { projection, columns, rows, stepX } = grid;
  return projection.kind === "cylindrical" && (columns + 1) * stepX >= 360 && rows * cellSizeDegOf(grid) >= 170;
}

export const RADIUS_GRID_ADVICE =
  "Use megr90n000cb.img or a finer megr grid; `ionofocus fetch ancillary` downloads one.";

export function refuseDem(file: string, found: string, expected: string, advice: string = RADIUS_GRID_ADVICE): never {
  throw new IonofocusError({ code: "bad-dem", file, found, expected, advice });
}
