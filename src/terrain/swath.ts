// A strip of ground along the track, as a mesh on a great circle. It has no north or east, so it crosses the poles and
// the prime meridian as it does any other place.

import { FACET_METERS, MAX_FACET_COLUMNS, MAX_FACET_ROWS, REFERENCE_RADIUS_METERS } from "../kernels/facet-layout.js";
import type { Geometry } from "../marsis/pds/pass.js";
import { RADIANS_PER_DEGREE } from "../physics/constants.js";
import { type Place, unitVector, wrap360 } from "../physics/sphere.js";
import { type Lines, pickPlaces } from "./lines.js";

type Vector = readonly [number, number, number];

/** A frame's place on a swath. Here and below, lengths are arcs of the reference sphere. */
export interface Station {
  frame: number;
  alongMeters: number;
  /** To the left of the direction of flight. */
  acrossMeters: number;
}

export interface Swath {
  /** Unit vectors: to the first frame's nadir, then forward and to the left from there. */
  axes: readonly [Vector, Vector, Vector];
  stations: readonly Station[];
}

/** Rows of vertices across a swath, `FACET_METERS` apart in each row, from right to left. */
export interface Mesh {
  rows: number;
  columns: number;
  rowSpacingMeters: number;
  firstAlongMeters: number;
  firstAcrossMeters: number;
}

/** The planet turns under the orbit, so a track leaves a great circle: by half a kilometre over this length. */
const MAX_LENGTH_METERS = 400e3;
const MAX_STRAY_METERS = 1500;
const MAX_FRAMES = 128;

/** Covers the frames, which must have places, in order. */
export function swathsOf(geometry: Geometry, frames: readonly number[]): Swath[] {
  if (frames.length === 0) return [];
  const halves = (): Swath[] => {
    const half = Math.ceil(frames.length / 2);
    return [...swathsOf(geometry, frames.slice(0, half)), ...swathsOf(geometry, frames.slice(half))];
  };
  if (frames.length > MAX_FRAMES) return halves();
  const axes = axesOf(geometry, frames[0], frames[frames.length - 1]);
  const stations = frames.map((frame) => {
    const nadir = nadirOf(geometry, frame);
    const [up, forward, left] = axes.map((axis) => dot(axis, nadir));
    const [along, across] = [Math.atan2(forward, up), Math.asin(left)];
    return { frame, alongMeters: along * REFERENCE_RADIUS_METERS, acrossMeters: across * REFERENCE_RADIUS_METERS };
  });
  const fits = ({ alongMeters, acrossMeters }: Station): boolean =>
    Math.abs(alongMeters) <= MAX_LENGTH_METERS && Math.abs(acrossMeters) <= MAX_STRAY_METERS;
  return frames.length === 1 || stations.every(fits) ? [{ axes, stations }] : halves();
}

/** A lone frame takes its heading from a neighbour. With none, any will do. */
function axesOf(geometry: Geometry, first: number, last: number): Swath["axes"] {
  const up = nadirOf(geometry, first);
  const normals = [
    cross(up, nadirOf(geometry, last)),
    cross(up, nadirOf(geometry, first + 1)),
    cross(nadirOf(geometry, first - 1), up),
    cross(up, [0, 0, 1]),
    cross(up, [1, 0, 0]),
  ];
  const normal = normals.find((vector) => Math.hypot(...vector) > 1e-8) as Vector;
  const length = Math.hypot(...normal);
  const left: Vector = [normal[0] / length, normal[1] / length, normal[2] / length];
  return [up, cross(left, up), left];
}

/** A mesh that reaches so far before and behind every station, and so far to either side. */
export function meshOf({ stations }: Swath, reach: { along: number; across: number }, rowSpacingMeters: number): Mesh {
  const alongs = stations.map(({ alongMeters }) => alongMeters);
  const margin = Math.min(reach.along, (MAX_FACET_ROWS * rowSpacingMeters) / 2) + 3 * rowSpacingMeters;
  const firstAlongMeters = Math.min(...alongs) - margin;
  const columns = Math.min(4 * Math.ceil(reach.across / (2 * FACET_METERS)), MAX_FACET_COLUMNS) + 2;
  return {
    rows: Math.ceil((Math.max(...alongs) + margin - firstAlongMeters) / rowSpacingMeters) + 1,
    columns,
    rowSpacingMeters,
    firstAlongMeters,
    firstAcrossMeters: (-(columns - 1) * FACET_METERS) / 2,
  };
}

export function placeOnSwath(swath: Swath, alongMeters: number, acrossMeters: number): Place {
  return placesAcross(swath, alongMeters)(acrossMeters);
}

function placesAcross({ axes: [up, forward, left] }: Swath, alongMeters: number): (acrossMeters: number) => Place {
  const along = alongMeters / REFERENCE_RADIUS_METERS;
  const middle = up.map((upward, axis) => Math.cos(along) * upward + Math.sin(along) * forward[axis]);
  return (acrossMeters) => {
    const side = Math.tan(acrossMeters / REFERENCE_RADIUS_METERS);
    const x = middle[0] + side * left[0];
    const y = middle[1] + side * left[1];
    const z = middle[2] + side * left[2];
    return {
      latitudeDeg: Math.atan(z / Math.sqrt(x * x + y * y)) / RADIANS_PER_DEGREE,
      longitudeDeg: wrap360(Math.atan2(y, x) / RADIANS_PER_DEGREE),
    };
  };
}

/** A row is taken as straight in latitude and longitude over as many vertices as keep it this near its true line. */
const MAX_SAG_METERS = 20;

/** A mesh's vertices, row after row. */
export function linesOfMesh(swath: Swath, mesh: Mesh): Lines {
  const { rows, columns, rowSpacingMeters, firstAlongMeters, firstAcrossMeters } = mesh;
  const [latitudes, longitudes, firstPoints]: number[][] = [[], [], [0]];
  /** Each line's start, among those places. Its end is the next. */
  const starts: number[] = [];
  for (let row = 0; row < rows; row++) {
    const placeAt = placesAcross(swath, firstAlongMeters + row * rowSpacingMeters);
    for (let column = 0; ; ) {
      const { latitudeDeg, longitudeDeg } = placeAt(firstAcrossMeters + column * FACET_METERS);
      latitudes.push(latitudeDeg);
      longitudes.push(longitudeDeg);
      if (column === columns) break;
      starts.push(latitudes.length - 1);
      column = Math.min(column + straightVertices(latitudeDeg), columns);
      firstPoints.push(row * columns + column);
    }
  }
  const places = { latitudeDeg: latitudes, longitudeDeg: longitudes };
  return {
    starts: pickPlaces(places, starts),
    ends: pickPlaces(places, starts, 1),
    firstPoints: new Uint32Array(firstPoints),
  };
}

/** A chord of length d sags by about d^2 / 8 r, where r is the distance to the pole. */
function straightVertices(latitudeDeg: number): number {
  const toPoleMeters = (90 - Math.abs(latitudeDeg)) * RADIANS_PER_DEGREE * REFERENCE_RADIUS_METERS;
  return Math.max(1, Math.floor(Math.sqrt(8 * MAX_SAG_METERS * toPoleMeters) / FACET_METERS));
}

function nadirOf({ latitudeDeg, longitudeDeg }: Geometry, frame: number): Vector {
  return unitVector(latitudeDeg[frame], longitudeDeg[frame]);
}

function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}
