import { RADIANS_PER_DEGREE } from "../physics/constants.js";
import { keepWithin } from "./cell-values.js";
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

  /** The least and the most that each row can hold. */
  function limitsOf({ column, row: top, columns, rows }: CellWindow): Float32Array {
    const limits = new Float32Array(2 * rows);
    for (let row = top, at = 0; row < top + rows; row++) {
      if (grid.projection.kind === "cylindrical") {
        if (Number.isNaN(rowLevels[row])) rowLevels[row] = levelOf(0, row);
        limits[at++] = rowLevels[row] + least;
        limits[at++] = rowLevels[row] + most;
      } else {
        // The latitude changes along a row.
        const levels = [0, columns / 2, columns - 1].map((across) => levelOf(column + across, row));
        limits[at++] = Math.min(...levels) + least;
        limits[at++] = Math.max(...levels) + most;
      }
    }
    return limits;
  }

  function addBody(cells: Float32Array, { column, row, columns }: CellWindow): void {
    for (let at = 0; at < cells.length; at++)
      cells[at] += bodyMeters(grid, latitudeOf(column + (at % columns), row + Math.floor(at / columns)));
  }

  return {
    ...grid,
    pick: undefined,
    *read(window) {
      const cells = yield* stored.read(window);
      if (fillMeters !== undefined)
        for (let at = 0; at < cells.length; at++) if (cells[at] === fillMeters) cells[at] = Number.NaN;
      if (grid.isAboveEllipsoid) addBody(cells, window);
      keepWithin(cells, limitsOf(window), baseMeters, Number.NaN);
      return cells;
    },
  };
}
