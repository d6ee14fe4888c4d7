import { IonofocusError } from "../core/errors.js";
import type { Scaling } from "./cell-values.js";
import { cellSizeDegOf, type Lattice } from "./lattice.js";

/** What a MEGDR radius grid's values are counted from. Radii are kept so throughout, which suits 32-bit floats. */
export const MEGDR_OFFSET_METERS = 3_396_000;
export const BYTES_PER_CELL = 2;

export interface CellWindow {
  column: number;
  row: number;
  columns: number;
  rows: number;
}

/** The cells where some columns cross some rows, each in rising order. */
export interface CellNet {
  columns: readonly number[];
  rows: readonly number[];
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
  /** The same of cells that lie far apart, without reading what is between them. Only a grid as it is stored has it. */
  pick?(net: CellNet): Reading<Float32Array>;
}

/**
 * Work that reads a DEM, and yields whatever it has to wait for. A MEGDR grid never waits and a GeoTIFF does, so the
 * same code serves callers that can wait and callers that cannot.
 */
export type Reading<T> = Generator<Promise<unknown>, T, unknown>;

export function* waitFor<T>(promise: Promise<T>): Reading<T> {
  return (yield promise) as T;
}

// biome-ignore lint/correctness/useYield: there is nothing to wait for.
export function* atOnce<T>(value: T): Reading<T> {
  return value;
}

/** Lets unfinished work free what it holds. */
function abandon(reading: Reading<unknown>): void {
  reading.return(undefined);
}

export async function whenRead<T>(reading: Reading<T>): Promise<T> {
  try {
    let step = reading.next();
    while (!step.done) step = reading.next(await step.value);
    return step.value;
  } finally {
    abandon(reading);
  }
}

export function readAtOnce<T>(reading: Reading<T>, file: string): T {
  const step = reading.next();
  if (step.done) return step.value;
  step.value.catch(() => undefined);
  abandon(reading);
  throw new IonofocusError({
    code: "usage",
    file,
    found: "this part of the DEM has yet to be decoded",
    advice: "Ask for a GeoTIFF's heights with `await surfaceHeights(dem, places)`.",
  });
}

/** Whether it goes all round the planet, and comes within five degrees of both poles. */
export function isGlobal(grid: Grid): boolean {
  const { projection, columns, rows, stepX } = grid;
  return projection.kind === "cylindrical" && (columns + 1) * stepX >= 360 && rows * cellSizeDegOf(grid) >= 170;
}

/** Every so many of a grid's cells, as a grid over the same ground with cells of up to a size. */
export function thinned(grid: Grid, cellSizeDeg: number): Grid {
  // By a power of two, so that a set's tiles stay on one lattice.
  const factor = 2 ** Math.floor(Math.log2(cellSizeDeg / cellSizeDegOf(grid)));
  const { pick, ...rest } = grid;
  if (!(pick && factor > 1)) return grid;
  const [columns, rows] = [grid.columns, grid.rows].map((count) => Math.ceil(count / factor));
  const [across, down] = [grid.columns / columns, grid.rows / rows];
  const middles = (first: number, length: number, step: number): number[] =>
    Array.from({ length }, (_, at) => Math.floor((first + at + 0.5) * step));
  return {
    ...rest,
    columns,
    rows,
    stepX: grid.stepX * across,
    stepY: grid.stepY * down,
    read: (window) =>
      pick({
        columns: middles(window.column, window.columns, across),
        rows: middles(window.row, window.rows, down),
      }),
  };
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
