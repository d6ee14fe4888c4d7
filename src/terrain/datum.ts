import { RADIANS_PER_DEGREE } from "../physics/constants.js";
import { aboveEllipsoidMeters } from "./elevation-model.js";
import { type CellWindow, type Grid, type GridKind, MEGDR_OFFSET_METERS } from "./grid.js";
import { EQUATORIAL_RADIUS_METERS, POLAR_RADIUS_METERS, placeOfCell } from "./lattice.js";

/** What a grid's values mean. Plain data, so that workers need not judge it again. */
export interface Datum {
  kind: Exclude<GridKind, "counts">;
  /** Added to a value, it gives a radius less `MEGDR_OFFSET_METERS`, or a height above the areoid. */
  baseMeters: number;
  /** How the kind is known, such as "by its name". */
  evidence: string;
  /** A value that stands for no data, though the file does not say so. */
  fillMeters?: number;
  isPlanetographic?: boolean;
}

export interface SurveyedGrid {
  grid: Grid;
  datum: Datum;
}

/** A little beyond the floor of Hellas and the top of Olympus Mons, from the areoid or from the ellipsoid. */
export const HEIGHT_METERS = { least: -9e3, most: 24e3 };

/** Where a file's heights count from the body that it declares: that body's radius, less `MEGDR_OFFSET_METERS`. */
export function bodyMeters({ body }: Grid, latitudeDeg: number): number {
  const { radiusMeters = EQUATORIAL_RADIUS_METERS, flattening = 1 - POLAR_RADIUS_METERS / EQUATORIAL_RADIUS_METERS } =
    body ?? {};
  const latitude = latitudeDeg * RADIANS_PER_DEGREE;
  return radiusMeters / Math.hypot(Math.cos(latitude), Math.sin(latitude) / (1 - flattening)) - MEGDR_OFFSET_METERS;
}

/** The grid as its datum has it. Once its kind is known, a height that Mars does not have is a hole. */
export function withDatum(stored: Grid, datum: Partial<Datum> & Pick<Datum, "baseMeters">): Grid {
  const { kind, baseMeters, fillMeters, isPlanetographic } = datum;
  const grid = isPlanetographic ? { ...stored, projection: { ...stored.projection, isPlanetographic } } : stored;

  const latitudeOf = (column: number, row: number): number => placeOfCell(grid, column, row).latitudeDeg;
  const levelOf = (column: number, row: number): number =>
    kind === "topography" ? 0 : -aboveEllipsoidMeters(0, latitudeOf(column, row));
  const { least, most } = kind ? HEIGHT_METERS : { least: Number.NEGATIVE_INFINITY, most: Number.POSITIVE_INFINITY };
  const rowLevels = new Float64Array(grid.rows).fill(Number.NaN);

  function applyToRow(cells: Float32Array, start: number, { column, columns }: CellWindow, row: number): void {
    if (grid.isAboveEllipsoid) {
      for (let at = 0; at < columns; at++) cells[start + at] += bodyMeters(grid, latitudeOf(column + at, row));
    }
    if (grid.projection.kind === "cylindrical") {
      if (Number.isNaN(rowLevels[row])) rowLevels[row] = levelOf(0, row);
      const level = rowLevels[row];
      keepWithin(cells, start, start + columns, baseMeters, level + least, level + most);
    } else {
      // The latitude changes along a row.
      const levels = [0, columns / 2, columns - 1].map((at) => levelOf(column + at, row));
      keepWithin(cells, start, start + columns, baseMeters, Math.min(...levels) + least, Math.max(...levels) + most);
    }
  }

  return {
    ...grid,
    pick: undefined,
    *read(window) {
      const cells = yield* stored.read(window);
      if (fillMeters !== undefined)
        for (let at = 0; at < cells.length; at++) if (cells[at] === fillMeters) cells[at] = Number.NaN;
      for (let row = 0; row < window.rows; row++) applyToRow(cells, row * window.columns, window, window.row + row);
      return cells;
    },
  };
}

function keepWithin(cells: Float32Array, from: number, to: number, added: number, least: number, most: number): void {
  for (let at = from; at < to; at++) {
    const meters = cells[at] + added;
    cells[at] = meters;
    if (!(meters > least && meters < most)) cells[at] = Number.NaN;
  }
}
