import { chapmanProfile } from "./chapman.js";
import { groupIndexExcess, indexDeficit } from "./phase.js";
import { refractiveIndex } from "./plasma.js";
import { tecPerM2 } from "./profile.js";

// What a Chapman layer adds to its first-order phase, delay and rotation depends on X at its peak alone: one curve each.

const SLABS = 48;
const UNIT_LAYER = chapmanProfile({ peakDensityPerM3: 1, peakAltitudeMeters: 10, scaleHeightMeters: 1 }, SLABS);
const UNIT_TEC = tecPerM2(UNIT_LAYER);

/** The delay grows without bound at X = 1, so its curve goes on straight from here. */
const LAST_DELAY_RATIO = 0.98;
const DELAY_STEPS = 490;
export const STEPS_PER_RATIO: number = DELAY_STEPS / LAST_DELAY_RATIO;
/** `layerDelayExcess` and `layerRotationExcess` at each step of X. */
export const DELAY_EXCESS: Float64Array = curveOf(groupIndexExcess);
export const ROTATION_EXCESS: Float64Array = curveOf((x) => x / (2 * refractiveIndex(x)));

function curveOf(perMeter: (x: number) => number): Float64Array {
  return Float64Array.from({ length: DELAY_STEPS + 1 }, (_, step) =>
    excessOverFirstOrder(perMeter, step / STEPS_PER_RATIO),
  );
}

function excessOverFirstOrder(perMeter: (x: number) => number, peakRatio: number): number {
  if (peakRatio <= 0) return 0;
  const { thicknessMeters, densityPerM3 } = UNIT_LAYER;
  let sum = 0;
  for (let slab = 0; slab < SLABS; slab++) sum += thicknessMeters[slab] * perMeter(peakRatio * densityPerM3[slab]);
  return sum / ((peakRatio / 2) * UNIT_TEC) - 1;
}

/**
 * Phase over first-order phase, less 1: integral of (1 - n) dz / integral of X/2 dz - 1, a pure number. It follows from
 * `phaseRad`, and is valid for a Chapman layer with a peak X from 0 to 1.
 */
export function layerPhaseExcess(peakRatio: number): number {
  return excessOverFirstOrder(indexDeficit, peakRatio);
}

function delayStep(peakRatio: number): number {
  return Math.min(Math.floor(peakRatio * STEPS_PER_RATIO), DELAY_STEPS - 1);
}

function along(curve: Float64Array, peakRatio: number): number {
  const step = delayStep(peakRatio);
  return curve[step] + (peakRatio * STEPS_PER_RATIO - step) * (curve[step + 1] - curve[step]);
}

/**
 * Group delay over first-order delay, less 1: integral of (1/n - 1) dz / integral of X/2 dz - 1, a pure number. It
 * follows from `groupDelaySeconds`, and is valid for a Chapman layer with a peak X from 0 to 0.98.
 */
export function layerDelayExcess(peakRatio: number): number {
  return along(DELAY_EXCESS, peakRatio);
}

/**
 * Faraday angle over first-order angle, less 1: integral of X/n dz / integral of X dz - 1, a pure number. It follows
 * from `faradayRad` in a weak field, and is valid for a Chapman layer with a peak X from 0 to 0.98.
 */
export function layerRotationExcess(peakRatio: number): number {
  return along(ROTATION_EXCESS, peakRatio);
}
