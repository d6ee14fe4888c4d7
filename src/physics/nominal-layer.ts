import { piecewiseLinear } from "../core/numeric.js";
import { fullExtinction, lossDb } from "./absorption.js";
import { type ChapmanLayer, chapmanProfile, layerAtZenithAngle } from "./chapman.js";
import { atmosphericCollisions } from "./collisions.js";
import { collisionRatio } from "./plasma.js";
import { tecPerM2 } from "./profile.js";
import { REFERENCE_IONOSPHERES } from "./reference-ionospheres.js";

// Echoes tell a layer's peak density and its content, but not its altitude or its shape. These come from here.

/** Under an overhead Sun. */
export const NOMINAL_LAYER: ChapmanLayer = { ...REFERENCE_IONOSPHERES.day, peakDensityPerM3: 1 };
export const TERMINATOR_DEG = 90;
/** Past this angle the sunlit layer is gone, and falling electrons keep up a lower one. */
const NIGHT_DEG = 105;
const NIGHT_PEAK_METERS = 140e3;
/** Enough for 1% up to X = 0.95. */
const SLABS = 32;

const shape = chapmanProfile(NOMINAL_LAYER, SLABS);
/** TEC over peak density. */
export const NOMINAL_THICKNESS_METERS: number = tecPerM2(shape);

const twilightPeakMeters = piecewiseLinear(
  [TERMINATOR_DEG, NIGHT_DEG],
  [layerAtZenithAngle(NOMINAL_LAYER, TERMINATOR_DEG).peakAltitudeMeters, NIGHT_PEAK_METERS],
);

/**
 * z0 + H ln Ch, in m, up to the terminator (Chapman 1931). From there the peak is assumed to sink in a straight line to
 * the night layer's altitude. For 0 to 180 degrees.
 */
export function nominalPeakAltitudeMeters(solarZenithAngleDeg: number): number {
  if (solarZenithAngleDeg > TERMINATOR_DEG) return twilightPeakMeters(Math.min(solarZenithAngleDeg, NIGHT_DEG));
  return layerAtZenithAngle(NOMINAL_LAYER, solarZenithAngleDeg).peakAltitudeMeters;
}

const collisions = atmosphericCollisions();
/** The collision frequency in each slab, at each whole degree of solar zenith angle. */
const collisionsByDegree = Array.from({ length: NIGHT_DEG + 2 }, (_, angleDeg) => {
  const riseMeters = nominalPeakAltitudeMeters(angleDeg) - NOMINAL_LAYER.peakAltitudeMeters;
  return shape.altitudeMeters.map((altitude) => collisions(altitude + riseMeters));
});

/**
 * The integral of `absorptionDb` for the nominal layer, one-way, in dB. Valid where X at its peak, `peakRatio`, is
 * below 1.
 */
export function nominalAbsorptionDb(peakRatio: number, frequencyHz: number, solarZenithAngleDeg: number): number {
  if (!(solarZenithAngleDeg >= 0)) return Number.NaN;
  const angleDeg = Math.min(solarZenithAngleDeg, NIGHT_DEG);
  const row = Math.floor(angleDeg);
  const before = collisionsByDegree[row];
  const after = collisionsByDegree[row + 1];
  const ratioPerHz = collisionRatio(1, frequencyHz);
  let pathMeters = 0;
  for (let slab = 0; slab < SLABS; slab++) {
    const collisionHz = before[slab] + (angleDeg - row) * (after[slab] - before[slab]);
    pathMeters +=
      shape.thicknessMeters[slab] * fullExtinction(peakRatio * shape.densityPerM3[slab], ratioPerHz * collisionHz);
  }
  return lossDb(pathMeters, frequencyHz);
}
