import { ELLIPSOID_SAMPLE, SAMPLE_RATE_HZ } from "../../marsis/instrument.js";
import { METERS_PER_KM, SECONDS_PER_MICROSECOND, SPEED_OF_LIGHT_METERS_PER_SECOND } from "../../physics/constants.js";

export { MILLISECONDS_PER_DAY, parseUtc } from "../../core/utc.js";

/** Two-way time of a radargram's sample, after an echo from the ellipsoid. */
export function sampleDelayMicroseconds(sample: number): number {
  return (sample - ELLIPSOID_SAMPLE) / SAMPLE_RATE_HZ / SECONDS_PER_MICROSECOND;
}

/** Height above the ellipsoid of what a sample shows, if the wave travelled in vacuum. */
export function sampleHeightKm(sample: number): number {
  return (((ELLIPSOID_SAMPLE - sample) / SAMPLE_RATE_HZ) * SPEED_OF_LIGHT_METERS_PER_SECOND) / 2 / METERS_PER_KM;
}

/** The inverse of `sampleHeightKm`. */
export function sampleAtHeightKm(heightKm: number): number {
  return ELLIPSOID_SAMPLE - heightKm / sampleHeightKm(ELLIPSOID_SAMPLE - 1);
}
