import { GYROFREQUENCY_HZ_PER_TESLA, PLASMA_CONSTANT, SPEED_OF_LIGHT_METERS_PER_SECOND } from "./constants.js";

// Throughout this folder: N is electron density, f the wave's frequency, w = 2 pi f, wp = 2 pi fp, v the collision
// frequency and z altitude, all in SI. X, Y and Z are the pure numbers below. docs/reference/references.md lists the sources.

/**
 * fp = sqrt(K N) = 8.98 sqrt(N), in Hz, with N in m^-3, for a cold plasma (Grima and Kofman). No wave of a lower
 * frequency passes.
 */
export function plasmaFrequencyHz(densityPerM3: number): number {
  return Math.sqrt(PLASMA_CONSTANT * densityPerM3);
}

/** N = f^2 / K, in m^-3: the density whose plasma frequency this is, and so the one that reflects it. */
export function criticalDensityPerM3(frequencyHz: number): number {
  return frequencyHz ** 2 / PLASMA_CONSTANT;
}

/** X = K N / f^2: the square of the plasma frequency over the wave's. A wave passes where X < 1. */
export function plasmaRatio(densityPerM3: number, frequencyHz: number): number {
  return densityPerM3 / criticalDensityPerM3(frequencyHz);
}

/** Y = wc / w with wc = e B / m, for the field along the path. It has the field's sign. */
export function gyroRatio(fieldTesla: number, frequencyHz: number): number {
  return (GYROFREQUENCY_HZ_PER_TESLA * fieldTesla) / frequencyHz;
}

/** Z = v / w: collisions in one radian of the wave. */
export function collisionRatio(collisionHz: number, frequencyHz: number): number {
  return collisionHz / (2 * Math.PI * frequencyHz);
}

/** w / c, in rad/m, in a vacuum. */
export function wavenumberRadPerMeter(frequencyHz: number): number {
  return (2 * Math.PI * frequencyHz) / SPEED_OF_LIGHT_METERS_PER_SECOND;
}

/**
 * n = sqrt(1 - X), a pure number. Valid for a cold plasma without field or collisions (Safaeinili et al. 2003). NaN
 * where X > 1.
 */
export function refractiveIndex(x: number): number {
  return Math.sqrt(1 - x);
}

/** The magnitudes of the terms in X, X^2 and X^3 of sqrt(1 - X). */
export const INDEX_SERIES = { first: 1 / 2, second: 1 / 8, third: 1 / 16 } as const;

/**
 * n = 1 - X/2 - X^2/8 - X^3/16 (Mouginot et al. 2008). Valid well below X = 1: it misses 1 - n by 1% at X = 0.45, and
 * by 10% at X = 0.85.
 */
export function refractiveIndexThirdOrder(x: number): number {
  return 1 - x * (INDEX_SERIES.first + x * (INDEX_SERIES.second + x * INDEX_SERIES.third));
}
