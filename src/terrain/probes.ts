// A few cells of a grid, from which to judge what it holds without reading it all.

import { clamp } from "../core/numeric.js";
import type { Place } from "../physics/sphere.js";
import { toMeters } from "./cell-values.js";
import type { Grid, Reading } from "./grid.js";
import { locate, placeOfCell, placesOf } from "./lattice.js";

export interface Probe extends Place {
  column: number;
  row: number;
  value: number;
}

/** The finer nets are for a grid that is mostly empty, such as one orbit's strip. */
const PROBES_A_SIDE = [6, 18, 54];
const ENOUGH_PROBES = 12;

/** The cells with data, of a net over the whole grid. */
export function* probeEvenly(grid: Grid): Reading<Probe[]> {
  let probes: Probe[] = [];
  for (const side of PROBES_A_SIDE) {
    probes = [];
    for (let knot = 0; knot < side * side; knot++) {
      const column = Math.floor((((knot % side) + 0.5) * grid.columns) / side);
      const row = Math.floor(((Math.floor(knot / side) + 0.5) * grid.rows) / side);
      const value = yield* cellValue(grid, column, row);
      if (!Number.isNaN(value)) probes.push({ ...placeOfCell(grid, column, row), column, row, value });
    }
    if (probes.length >= ENOUGH_PROBES) break;
  }
  return probes;
}

/** The value of the cell nearest to each place. */
export function* probeAt(grid: Grid, places: readonly Place[]): Reading<number[]> {
  const positions = locate(grid, placesOf(places));
  const values: number[] = [];
  for (const [at, x] of positions.x.entries()) {
    const row = clamp(Math.round(positions.y[at]), 0, grid.rows - 1);
    values.push(yield* cellValue(grid, clamp(Math.round(x), 0, grid.columns - 1), row));
  }
  return values;
}

/** What programs write where they have no data and were given no value for it. */
const FILLS = [0, -9999, -999, -99999, -999999, 9999, 99999, 32767, 65535, -(2 ** 31)];
/** Real ground hardly ever has one of those in all of so many cells a side, at one of the few places that are tried. */
const PATCH_CELLS = 3;

/** The value of a fill that the file does not declare, as a warp or a clip leaves in the corners. */
export function* findFill(grid: Grid): Reading<number | undefined> {
  const fills = toMeters(Float32Array.from(FILLS), grid.scaling);
  const [columns, rows] = [Math.min(PATCH_CELLS, grid.columns), Math.min(PATCH_CELLS, grid.rows)];
  const [side] = PROBES_A_SIDE;
  const net = Array.from({ length: side ** 2 }, (_, knot) => [(knot % side) + 0.5, Math.floor(knot / side) + 0.5]);
  const corners = [0, side].flatMap((x) => [0, side].map((y) => [x, y]));
  let [fill, hasGround]: [number | undefined, boolean] = [undefined, false];
  for (const [x, y] of [...net, ...corners]) {
    const column = Math.min(Math.floor((x * grid.columns) / side), grid.columns - columns);
    const row = Math.min(Math.floor((y * grid.rows) / side), grid.rows - rows);
    const patch = yield* grid.read({ column, row, columns, rows });
    if (fills.includes(patch[0]) && patch.every((value) => Object.is(value, patch[0]))) fill ??= patch[0];
    else hasGround = true;
  }
  return hasGround ? fill : undefined;
}

function* cellValue(grid: Grid, column: number, row: number): Reading<number> {
  return (yield* grid.read({ column, row, columns: 1, rows: 1 }))[0];
}
