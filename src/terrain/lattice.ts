import { RADIANS_PER_DEGREE } from "../physics/constants.js";
import type { Place } from "../physics/sphere.js";

/** Polar stereographic. Its x and y are metres from the pole. */
export interface PolarProjection {
  kind: "polar";
  /** 1 for the north pole, -1 for the south. */
  pole: number;
  /** It runs down the map from the north pole, and up it from the south. */
  meridianDeg: number;
  eccentricity: number;
  /** Distance from the pole for each unit of `polarTangent`. */
  meters: number;
}

/** Cylindrical x and y are longitude and latitude in degrees. */
export type Projection = ({ kind: "cylindrical" } | PolarProjection) & {
  /** The map's latitudes are those of the normals to Mars's ellipsoid. Ours are planetocentric. */
  isPlanetographic?: true;
};

export const EQUATORIAL_RADIUS_METERS = 3_396_190;
export const POLAR_RADIUS_METERS = 3_376_200;
/** The ratio of the tangents of a place's planetographic and planetocentric latitudes. */
const PLANETOGRAPHIC_RATIO = (EQUATORIAL_RADIUS_METERS / POLAR_RADIUS_METERS) ** 2;

function withTangentScaled(latitudeDeg: number, ratio: number): number {
  const latitude = latitudeDeg * RADIANS_PER_DEGREE;
  return Math.atan2(ratio * Math.sin(latitude), Math.cos(latitude)) / RADIANS_PER_DEGREE;
}

/** Where a grid's cells lie. */
export interface Lattice {
  projection: Projection;
  /** The outer corner of the first cell. */
  left: number;
  top: number;
  /** From one cell to the next. With north at the top, `stepY` is negative. */
  stepX: number;
  stepY: number;
}

/** Many places, one entry each. */
export interface Places {
  latitudeDeg: Float64Array;
  longitudeDeg: Float64Array;
}

/** Columns and rows, whole at the centres of cells. */
export interface CellPositions {
  x: Float64Array;
  y: Float64Array;
}

/**
 * t = tan(45 - lat / 2) ((1 + e sin lat) / (1 - e sin lat))^(e / 2), with lat counted toward the map's pole. A polar
 * stereographic map puts a place at a distance in proportion to t (Snyder 1987).
 */
export function polarTangent(latitudeDeg: number, eccentricity: number): number {
  const latitude = latitudeDeg * RADIANS_PER_DEGREE;
  const spherical = Math.tan(Math.PI / 4 - latitude / 2);
  if (eccentricity === 0) return spherical;
  const sine = eccentricity * Math.sin(latitude);
  return spherical * ((1 + sine) / (1 - sine)) ** (eccentricity / 2);
}

/** From north to south; on a polar map, at the pole. */
export function cellSizeDegOf({ projection, stepY }: Lattice): number {
  if (projection.kind === "cylindrical") return Math.abs(stepY);
  return (2 * Math.abs(stepY)) / projection.meters / RADIANS_PER_DEGREE;
}

/** On a cylindrical lattice, columns count eastward from its left edge, less than once round the planet. */
export function locate(lattice: Lattice, places: Places): CellPositions {
  const { projection, left, top } = lattice;
  const { longitudeDeg } = places;
  const latitudeDeg = projection.isPlanetographic
    ? places.latitudeDeg.map((degrees) => withTangentScaled(degrees, PLANETOGRAPHIC_RATIO))
    : places.latitudeDeg;
  const [x, y] = [new Float64Array(latitudeDeg.length), new Float64Array(latitudeDeg.length)];
  const [perX, perY] = [1 / lattice.stepX, 1 / lattice.stepY];
  if (projection.kind === "cylindrical") {
    for (let at = 0; at < latitudeDeg.length; at++) {
      let eastDeg = longitudeDeg[at] - left;
      if (eastDeg < 0 || eastDeg >= 360) eastDeg -= 360 * Math.floor(eastDeg / 360);
      x[at] = eastDeg * perX - 0.5;
      y[at] = (latitudeDeg[at] - top) * perY - 0.5;
    }
    return { x, y };
  }
  const { pole, meridianDeg, eccentricity, meters } = projection;
  for (let at = 0; at < latitudeDeg.length; at++) {
    const distance = meters * polarTangent(pole * latitudeDeg[at], eccentricity);
    const bearing = (longitudeDeg[at] - meridianDeg) * RADIANS_PER_DEGREE;
    x[at] = (distance * Math.sin(bearing) - left) * perX - 0.5;
    y[at] = (-pole * distance * Math.cos(bearing) - top) * perY - 0.5;
  }
  return { x, y };
}

/** The centre of a cell. */
export function placeOfCell(lattice: Lattice, column: number, row: number): Place {
  const place = placeOnMap(lattice, column, row);
  if (!lattice.projection.isPlanetographic) return place;
  return { ...place, latitudeDeg: withTangentScaled(place.latitudeDeg, 1 / PLANETOGRAPHIC_RATIO) };
}

function placeOnMap({ projection, left, top, stepX, stepY }: Lattice, column: number, row: number): Place {
  const [x, y] = [left + (column + 0.5) * stepX, top + (row + 0.5) * stepY];
  if (projection.kind === "cylindrical") return { latitudeDeg: y, longitudeDeg: x };
  const { pole, meridianDeg, eccentricity, meters } = projection;
  const tangent = Math.hypot(x, y) / meters;
  let latitudeDeg = 90;
  for (let round = 0; round < 4; round++) {
    const sine = eccentricity * Math.sin(latitudeDeg * RADIANS_PER_DEGREE);
    const spherical = tangent * ((1 - sine) / (1 + sine)) ** (eccentricity / 2);
    latitudeDeg = 90 - (2 * Math.atan(spherical)) / RADIANS_PER_DEGREE;
  }
  return { latitudeDeg: pole * latitudeDeg, longitudeDeg: meridianDeg + Math.atan2(x, -pole * y) / RADIANS_PER_DEGREE };
}

export function placesOf(places: readonly Place[]): Places {
  return {
    latitudeDeg: new Float64Array(places.map((place) => place.latitudeDeg)),
    longitudeDeg: new Float64Array(places.map((place) => place.longitudeDeg)),
  };
}
