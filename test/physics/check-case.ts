import { expect } from "vitest";
import type { Path } from "../../src/kernels/path-integrals.js";
import { type ChapmanLayer, chapmanProfile } from "../../src/physics/chapman.js";

/** The case whose values were computed independently of this code. */
export const LAYER: ChapmanLayer = { peakDensityPerM3: 1e11, peakAltitudeMeters: 130e3, scaleHeightMeters: 11e3 };
export const PATH: Path = {
  profile: chapmanProfile(LAYER),
  collisions: (altitudeMeters) => 2e4 * Math.exp(-(altitudeMeters - 130e3) / 8e3),
  fieldTesla: 50e-9,
};

export const KNOWN = { tecPerM2: 4.546e15, a1: 7.6809e9, a2: 1.0182e22, a3: 3.26424e34, plasmaFrequencyHz: 2.8393e6 };

export const KNOWN_BY_FREQUENCY = [
  {
    mhz: 3,
    phaseRad: 3245.06,
    seriesRad: 3071.74,
    delayUs: 338.476,
    fullDb: 28.285,
    simpleDb: 16.459,
    faradayDeg: 64.322,
    firstOrderDeg: 34.198,
  },
  {
    mhz: 4,
    phaseRad: 2123.93,
    seriesRad: 2111.2,
    delayUs: 105.802,
    fullDb: 11.204,
    simpleDb: 9.258,
    faradayDeg: 23.973,
    firstOrderDeg: 19.236,
  },
  {
    mhz: 5,
    phaseRad: 1630.34,
    seriesRad: 1628.08,
    delayUs: 58.881,
    fullDb: 6.606,
    simpleDb: 5.925,
    faradayDeg: 13.954,
    firstOrderDeg: 12.311,
  },
];

export const FLOAT64_TOLERANCE = 1e-3;
export const GPU_TOLERANCE = 5e-3;

export function expectNear(actual: number, expected: number, tolerance: number = FLOAT64_TOLERANCE): void {
  expect(Math.abs(actual / expected - 1), `${actual} against ${expected}`).toBeLessThan(tolerance);
}

export const degrees = (radians: number): number => (radians * 180) / Math.PI;
