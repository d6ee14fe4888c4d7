import type { NamedBytes } from "../core/bytes.js";
import { Random } from "../core/random.js";
import { RADIANS_PER_DEGREE } from "../physics/constants.js";
import { type Place, unitVector } from "../physics/sphere.js";
import { ellipsoidRadiusMeters } from "../terrain/elevation-model.js";
import { BYTES_PER_CELL, MEGDR_OFFSET_METERS } from "../terrain/grid.js";
import { STREAM } from "./streams.js";

export const SIMULATED_DEM_NAME = "simulated_dem.img";

const PLANET_SEED = 4;
const CELLS_PER_DEGREE = 4;
const ROWS = 180 * CELLS_PER_DEGREE;
const COLUMNS = 2 * ROWS;

/** Rolling terrain, from basins to hills: waves around the planet, and their height. */
const SWELLS = [
  { waves: 3, meters: 1500 },
  { waves: 8, meters: 900 },
  { waves: 19, meters: 520 },
  { waves: 43, meters: 260 },
  { waves: 101, meters: 130 },
];
const CRATERS = { count: 1400, minRadiusDeg: 0.5, maxRadiusDeg: 2, depthMetersPerDeg: 800, maxLatitudeDeg: 68 };
const ICE_CAP = { edgeLatitudeDeg: 75, thicknessMeters: 3000 };
/** Some 700 km across, so that a pass crosses several. */
const PROVINCE_COUNT = 300;

const PROVINCES = Array.from({ length: PROVINCE_COUNT }, (_, province) => {
  const random = new Random(PLANET_SEED, STREAM.provinces, province);
  const latitudeDeg = Math.asin(random.uniform(-1, 1)) / RADIANS_PER_DEGREE;
  return { centre: unitVector(latitudeDeg, random.uniform(0, 360)), rank: random.uniform() };
});

let grid: Uint8Array | undefined;

/** The radius grid of an invented planet of the size and shape of Mars, in the MEGDR format. */
export function simulatedDemFile(): NamedBytes {
  grid ??= buildGrid();
  return { name: SIMULATED_DEM_NAME, bytes: grid.slice() };
}

/** A dome over the north pole. */
export function iceThicknessMeters(latitudeDeg: number): number {
  const outward = (90 - latitudeDeg) / (90 - ICE_CAP.edgeLatitudeDeg);
  return ICE_CAP.thicknessMeters * Math.max(0, 1 - outward * outward) ** 1.3;
}

/** Where the ground's permittivity stands between the planet's least, 0, and its greatest, 1: that of the nearest province. */
export function permittivityRank({ latitudeDeg, longitudeDeg }: Place): number {
  if (iceThicknessMeters(latitudeDeg) > 0) return 0;
  const [x, y, z] = unitVector(latitudeDeg, longitudeDeg);
  const nearness = PROVINCES.map(({ centre }) => x * centre[0] + y * centre[1] + z * centre[2]);
  return PROVINCES[nearness.indexOf(Math.max(...nearness))].rank;
}

function buildGrid(): Uint8Array {
  const random = new Random(PLANET_SEED);
  const heights = new Float32Array(ROWS * COLUMNS);
  for (const { waves, meters } of SWELLS) addSwell(heights, waves, meters, random);
  for (let crater = 0; crater < CRATERS.count; crater++) addCrater(heights, random);
  const view = new DataView(new ArrayBuffer(BYTES_PER_CELL * heights.length));
  for (let row = 0; row < ROWS; row++) {
    const latitudeDeg = latitudeOf(row);
    const base = ellipsoidRadiusMeters(latitudeDeg) - MEGDR_OFFSET_METERS + iceThicknessMeters(latitudeDeg);
    for (let cell = row * COLUMNS; cell < (row + 1) * COLUMNS; cell++) {
      view.setInt16(BYTES_PER_CELL * cell, Math.round(base + heights[cell]));
    }
  }
  return new Uint8Array(view.buffer);
}

function latitudeOf(row: number): number {
  return 90 - (row + 0.5) / CELLS_PER_DEGREE;
}

/** A product of waves in latitude and longitude, which fades toward the poles, where the meridians meet. */
function addSwell(heights: Float32Array, waves: number, meters: number, random: Random): void {
  const [northPhase, eastPhase] = [random.uniform(0, 2 * Math.PI), random.uniform(0, 2 * Math.PI)];
  const eastward = Float32Array.from({ length: COLUMNS }, (_, column) =>
    Math.sin((2 * Math.PI * Math.ceil(waves / 3) * column) / COLUMNS + eastPhase),
  );
  for (let row = 0; row < ROWS; row++) {
    const latitude = latitudeOf(row) * RADIANS_PER_DEGREE;
    const amplitude = meters * Math.cos(latitude) * Math.sin(waves * latitude + northPhase);
    addToRow(heights, row, amplitude, eastward);
  }
}

/** By itself, so that V8 compiles it after a few rows: every GPU run waits for this planet. */
function addToRow(heights: Float32Array, row: number, amplitude: number, shape: Float32Array): void {
  for (let column = 0; column < COLUMNS; column++) heights[row * COLUMNS + column] += amplitude * shape[column];
}

/** A flat-floored bowl with a raised rim. */
function addCrater(heights: Float32Array, random: Random): void {
  const { minRadiusDeg, maxRadiusDeg, depthMetersPerDeg, maxLatitudeDeg } = CRATERS;
  const radiusDeg = minRadiusDeg + (maxRadiusDeg - minRadiusDeg) * random.uniform() ** 2;
  const centreRow = Math.round((90 - random.uniform(-maxLatitudeDeg, maxLatitudeDeg)) * CELLS_PER_DEGREE);
  const centreColumn = Math.floor(random.uniform(0, COLUMNS));
  const rowRadius = radiusDeg * CELLS_PER_DEGREE;
  const columnRadius = rowRadius / Math.cos(latitudeOf(centreRow) * RADIANS_PER_DEGREE);
  const [rowReach, columnReach] = [Math.ceil(1.6 * rowRadius), Math.ceil(1.6 * columnRadius)];
  for (let down = -rowReach; down <= rowReach; down++) {
    for (let across = -columnReach; across <= columnReach; across++) {
      const outward = Math.sqrt((down / rowRadius) ** 2 + (across / columnRadius) ** 2);
      const cell = (centreRow + down) * COLUMNS + ((centreColumn + across + COLUMNS) % COLUMNS);
      heights[cell] += depthMetersPerDeg * radiusDeg * craterShape(outward);
    }
  }
}

/** Height in depths, against distance in radii: -1 on the floor, a quarter on the rim, 0 from 1.6 outward. */
function craterShape(outward: number): number {
  const square = outward * outward;
  return outward < 1 ? 1.25 * square * square - 1 : 0.25 * (Math.max(0, 1.6 - outward) / 0.6) ** 2;
}
