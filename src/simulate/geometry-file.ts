import { viewOf } from "../core/bytes.js";
import { GEOMETRY, GEOMETRY_RECORD_BYTES, TARGET_CHARACTERS } from "../marsis/pds/geometry-layout.js";
import { METERS_PER_KM, RADIANS_PER_DEGREE } from "../physics/constants.js";
import { ellipsoidRadiusMeters } from "../terrain/elevation-model.js";
import { type Clock, clockOf, type Season, seasonOf } from "./clock.js";
import type { SimulationSettings } from "./settings.js";
import { ANGULAR_SPEED_RAD_PER_SECOND, type TrackPoint } from "./track.js";

const ascii = new TextEncoder();

/** The velocity and antenna vectors, which nothing here reads, stay zero. */
export function encodeGeometry(track: readonly TrackPoint[], settings: SimulationSettings): Uint8Array {
  const season = seasonOf(settings);
  const bytes = new Uint8Array(track.length * GEOMETRY_RECORD_BYTES);
  track.forEach((point, row) => {
    const record = bytes.subarray(row * GEOMETRY_RECORD_BYTES, (row + 1) * GEOMETRY_RECORD_BYTES);
    writeIdentity(record, clockOf(settings, point.seconds), settings.orbit);
    writePlace(viewOf(record), point, season);
  });
  return bytes;
}

function writeIdentity(record: Uint8Array, clock: Clock, orbit: number): void {
  const view = viewOf(record);
  view.setUint32(GEOMETRY.clockWhole, clock.whole);
  view.setUint16(GEOMETRY.clockFraction, clock.fraction);
  view.setFloat64(GEOMETRY.ephemerisTimeSeconds, clock.ephemerisTimeSeconds);
  view.setUint32(GEOMETRY.orbit, orbit);
  record.set(ascii.encode(clock.utc), GEOMETRY.utc);
  record.set(ascii.encode("MARS".padEnd(TARGET_CHARACTERS)), GEOMETRY.target);
}

function writePlace(view: DataView, point: TrackPoint, season: Season): void {
  const radiusKm = (ellipsoidRadiusMeters(point.latitudeDeg) + point.altitudeMeters) / METERS_PER_KM;
  const [latitude, longitude] = [point.latitudeDeg * RADIANS_PER_DEGREE, point.longitudeDeg * RADIANS_PER_DEGREE];
  const up = [Math.cos(latitude) * Math.cos(longitude), Math.cos(latitude) * Math.sin(longitude), Math.sin(latitude)];
  for (const [axis, share] of up.entries()) view.setFloat64(GEOMETRY.positionKm + 8 * axis, radiusKm * share);
  view.setFloat64(GEOMETRY.altitudeKm, point.altitudeMeters / METERS_PER_KM);
  view.setFloat64(GEOMETRY.longitudeDeg, point.longitudeDeg);
  view.setFloat64(GEOMETRY.latitudeDeg, point.latitudeDeg);
  view.setFloat64(GEOMETRY.radialSpeedKmPerSecond, point.radialSpeedMetersPerSecond / METERS_PER_KM);
  view.setFloat64(GEOMETRY.tangentialSpeedKmPerSecond, radiusKm * ANGULAR_SPEED_RAD_PER_SECOND);
  view.setFloat64(GEOMETRY.solarLongitudeDeg, season.solarLongitudeDeg);
  view.setFloat64(GEOMETRY.sunDistanceKm, season.sunDistanceMeters / METERS_PER_KM);
  view.setFloat64(GEOMETRY.localTimeHours, point.localTimeHours);
  view.setFloat64(GEOMETRY.solarZenithAngleDeg, point.solarZenithAngleDeg);
}
