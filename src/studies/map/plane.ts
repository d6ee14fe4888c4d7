import { IonofocusError } from "../../core/errors.js";
import { MARS_SPHERE } from "../../io/formats/coordinate-system.js";
import { MARS_MEAN_RADIUS_METERS, METERS_PER_KM, RADIANS_PER_DEGREE } from "../../physics/constants.js";
import { wrap360 } from "../../physics/sphere.js";
import type { Box, Selection } from "../find/selection.js";

/** Longitude and latitude as they are, or stereographic about the north or the south pole. */
export const PROJECTIONS = ["cylindrical", "north", "south"] as const;
export type Projection = (typeof PROJECTIONS)[number];

/** Square cells on a projection's plane, row after row from the top. Lengths are degrees, or metres on a polar map. */
export interface Cells {
  projection: Projection;
  cellSize: number;
  /** The outer edges of the first column and the first row. Both are multiples of the cell's size. */
  left: number;
  top: number;
  columns: number;
  rows: number;
}

export const METERS_PER_DEGREE: number = MARS_SPHERE.radiusMeters * RADIANS_PER_DEGREE;
/** Where a polar map ends unless a place is selected. Its corners reach further. */
export const POLAR_CAP_DEG = 60;
/** In cells. It keeps 0.3 / 0.1 from falling short of 3. */
const SLACK = 1e-9;

/** 1 about the north pole, and -1 about the south pole. */
export function poleSign(projection: Projection): number {
  return projection === "north" ? 1 : -1;
}

/** True to scale at the pole, with the prime meridian below the north pole or above the south pole. */
function stereographic(projection: Projection, latitudeDeg: number, longitudeDeg: number): [number, number] {
  const [sign, longitude] = [poleSign(projection), longitudeDeg * RADIANS_PER_DEGREE];
  const radius = 2 * MARS_SPHERE.radiusMeters * Math.tan(((90 - sign * latitudeDeg) * RADIANS_PER_DEGREE) / 2);
  return [radius * Math.sin(longitude), -sign * radius * Math.cos(longitude)];
}

/** The cells that cover a selection's place; with none, the planet or the polar cap. */
export function cellsOver(projection: Projection, cellSize: number, selection: Selection): Cells {
  const box = boxAround(selection);
  const [xs, ys] = projection === "cylindrical" ? cylindricalEdges(box) : polarEdges(projection, box);
  const [first, last] = [Math.floor(xs[0] / cellSize + SLACK), Math.ceil(xs[1] / cellSize - SLACK)];
  const [bottom, top] = [Math.floor(ys[0] / cellSize + SLACK), Math.ceil(ys[1] / cellSize - SLACK)];
  const [columns, rows] = [Math.max(last - first, 1), Math.max(top - bottom, 1)];
  return { projection, cellSize, left: first * cellSize, top: top * cellSize, columns, rows };
}

/** A place's cell as row x columns + column; -1 off the map. A cell holds its left and its lower edge. */
export function cellAt(cells: Cells, latitudeDeg: number, longitudeDeg: number): number {
  const { projection, cellSize, left, top, columns, rows } = cells;
  const [x, y] =
    projection === "cylindrical"
      ? [left + wrap360(longitudeDeg - left + SLACK * cellSize), latitudeDeg]
      : stereographic(projection, latitudeDeg, longitudeDeg);
  // The map's last cells also hold their other edges, where a pole or the side of a box may lie.
  const indexOf = (cell: number, count: number): number =>
    cell < count + 2 * SLACK ? Math.min(Math.floor(cell + SLACK), count - 1) : -1;
  const [column, fromBottom] = [indexOf((x - left) / cellSize, columns), indexOf((y - top) / cellSize + rows, rows)];
  return column >= 0 && fromBottom >= 0 ? (rows - 1 - fromBottom) * columns + column : -1;
}

function boxAround({ box, near }: Selection): Box | undefined {
  if (box || !near) return box;
  const { latitudeDeg, longitudeDeg, withinKm } = near;
  const reachDeg = (withinKm * METERS_PER_KM) / MARS_MEAN_RADIUS_METERS / RADIANS_PER_DEGREE;
  const holdsPole = Math.abs(latitudeDeg) + reachDeg >= 90;
  const sine = Math.sin(reachDeg * RADIANS_PER_DEGREE) / Math.cos(latitudeDeg * RADIANS_PER_DEGREE);
  const halfDeg = holdsPole ? 180 : Math.asin(sine) / RADIANS_PER_DEGREE;
  return {
    latitudeDeg: [Math.max(latitudeDeg - reachDeg, -90), Math.min(latitudeDeg + reachDeg, 90)],
    longitudeDeg: [longitudeDeg - halfDeg, longitudeDeg + halfDeg],
  };
}

type Edges = [readonly number[], readonly number[]];

/** Longitudes are numbered as the box numbers them; across the prime meridian, from below zero. */
function cylindricalEdges(box: Box = { latitudeDeg: [-90, 90], longitudeDeg: [-180, 180] }): Edges {
  const [west, east] = box.longitudeDeg;
  const width = east - west >= 360 ? 360 : wrap360(east - west);
  const start = west > east && west > 180 ? west - 360 : west;
  return [[start, start + width], box.latitudeDeg];
}

/** A sector's bounds lie at its corners, or where its outer arc crosses an axis. */
function polarEdges(projection: Projection, box?: Box): Edges {
  const sign = poleSign(projection);
  const towardPole = box?.latitudeDeg.map((latitude) => sign * latitude) ?? [POLAR_CAP_DEG, 90];
  if (Math.max(...towardPole) <= 0) {
    const found = `the selected place does not reach the ${projection}ern hemisphere`;
    throw new IonofocusError({ code: "usage", found, advice: "Choose another projection." });
  }
  const [[west, east]] = cylindricalEdges(box);
  const axes = [0, 1, 2, 3].map((turns) => 90 * (Math.ceil(west / 90) + turns)).filter((axis) => axis < east);
  const corners = towardPole.flatMap((latitude) =>
    [west, east, ...axes].map((longitude) => stereographic(projection, sign * Math.max(latitude, 0), longitude)),
  );
  const ends = (axis: number): number[] => [Math.min, Math.max].map((end) => end(...corners.map((at) => at[axis])));
  return [ends(0), ends(1)];
}
