import { clamp } from "../../core/numeric.js";
import { wrap360 } from "../../physics/sphere.js";
import { aboveEllipsoidMeters, type ElevationModel, overviewOf, surfaceRadii } from "../../terrain/elevation-model.js";

// A map's relief is one grid for the whole planet, whatever files the DEM is in: metres above the ellipsoid, twice as
// wide as high, from the north pole and from longitude 0 eastward.

export type Relief = Pick<ElevationModel, "cellSizeDeg" | "surfaceHeightMeters">;

/** A coarser DEM gains nothing from the finer grid, which is 8 MB. */
const ROWS = { coarse: 720, fine: 1440 };
/** So short a piece of a parallel is straight on any map, to a tenth of a cell. */
const CELLS_A_LINE = 16;
const NO_HEIGHT = -(2 ** 15);

export async function sampleRelief(dem: ElevationModel): Promise<Int16Array> {
  const rows = 180 / dem.cellSizeDeg >= ROWS.fine ? ROWS.fine : ROWS.coarse;
  const columns = 2 * rows;
  const overview = overviewOf(dem, 180 / rows);
  const cells = new Int16Array(rows * columns);
  const cellDeg = 180 / rows;
  const eastward = (first: number): Float64Array =>
    new Float64Array(columns / CELLS_A_LINE).map((_, line) => (first + line * CELLS_A_LINE + 0.5) * cellDeg);
  const [west, east] = [eastward(0), eastward(CELLS_A_LINE)];
  const firstPoints = new Uint32Array(west.length + 1).map((_, line) => line * CELLS_A_LINE);
  for (let row = 0; row < rows; row++) {
    const latitudeDeg = new Float64Array(west.length).fill(90 - (row + 0.5) * cellDeg);
    const [starts, ends] = [west, east].map((longitudeDeg) => ({ latitudeDeg, longitudeDeg }));
    const radii = await surfaceRadii(overview, { starts, ends, firstPoints });
    const levelMeters = aboveEllipsoidMeters(0, latitudeDeg[0]);
    for (let column = 0; column < columns; column++) {
      cells[row * columns + column] = Number.isNaN(radii[column]) ? NO_HEIGHT : Math.round(radii[column] + levelMeters);
    }
  }
  return cells;
}

/** Bilinear between the cells' centres. */
export function reliefOf(cells: Int16Array): Relief {
  const rows = Math.sqrt(cells.length / 2);
  const columns = 2 * rows;
  const cellSizeDeg = 180 / rows;
  const heights = Float32Array.from(cells).map((meters) => (meters === NO_HEIGHT ? Number.NaN : meters));
  function alongRow(row: number, x: number): number {
    const column = Math.floor(x);
    const west = heights[row * columns + (column % columns)];
    return west + (x - column) * (heights[row * columns + ((column + 1) % columns)] - west);
  }
  return {
    cellSizeDeg,
    surfaceHeightMeters(latitudeDeg, longitudeDeg) {
      const x = wrap360(longitudeDeg - cellSizeDeg / 2) / cellSizeDeg;
      const y = clamp((90 - latitudeDeg) / cellSizeDeg - 0.5, 0, rows - 1);
      const row = Math.min(Math.floor(y), rows - 2);
      const north = alongRow(row, x);
      return north + (y - row) * (alongRow(row + 1, x) - north);
    },
  };
}
