import type { Pass } from "../../src/marsis/pds/pass.js";
import { type ElevationModel, ellipsoidRadiusMeters } from "../../src/terrain/elevation-model.js";
import { simulated } from "../support/passes.js";
import type { Surface } from "./grids.js";

const { pass } = simulated({ frames: 12 });
export const RADIUS_METERS = 3_390_000;

/** Up to 12 frames at [latitude, longitude], so high above a sphere. */
export function passOver(places: number[][], heightMeters = 400e3): Pass {
  const column = (value: (place: number[]) => number) => Float64Array.from(places, value);
  const geometry = {
    ...pass.geometry,
    latitudeDeg: column((place) => place[0]),
    longitudeDeg: column((place) => place[1]),
    altitudeMeters: column((place) => RADIUS_METERS + heightMeters - ellipsoidRadiusMeters(place[0])),
  };
  return { ...pass, frameCount: places.length, geometry };
}

export function onSphere(relief: Surface = () => 0): ElevationModel {
  const surfaceHeightMeters: Surface = (latitudeDeg, longitudeDeg) =>
    RADIUS_METERS + relief(latitudeDeg, longitudeDeg) - ellipsoidRadiusMeters(latitudeDeg);
  return { name: "sphere", cellSizeDeg: 1 / 128, surfaceHeightMeters };
}
