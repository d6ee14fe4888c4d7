import { runsOf } from "../../marsis/pds/record-faults.js";
import { type Place, wrap360 } from "../../physics/sphere.js";
import { type Box, distanceKm, type Selection, selectRows } from "./selection.js";
import type { Track } from "./track.js";

/** The part of a pass that meets a selection. The names are those that `find` prints; NaN is unknown. */
export interface Crossing {
  /** From the point, or from the middle of the box. */
  closest_km: number;
  /** The values after `frame_ranges` are this frame's. With no place to be close to, it is the middle one. */
  closest_frame: number;
  frames_inside: number;
  /** The first and last frame of each unbroken run. */
  frame_ranges: [number, number][];
  /** Milliseconds since 1970. */
  utc: number;
  latitude_deg: number;
  longitude_deg: number;
  altitude_km: number;
  sza_deg: number;
  local_time_h: number;
  solar_longitude_deg: number;
  mars_year: number;
  band_f1_mhz: number;
  band_f2_mhz: number;
}

export function crossingOf(track: Track, selection: Selection): Crossing | undefined {
  const rows = selectRows(track, selection);
  if (rows.length === 0) return undefined;
  const target = selection.near ?? (selection.box && middleOf(selection.box));
  const distances = target ? rows.map((row) => distanceKm(target, track, row)) : [];
  const closest = target ? distances.reduce((best, km, i) => (km < distances[best] ? i : best), 0) : rows.length >> 1;
  const row = rows[closest];
  const [f1 = Number.NaN, f2 = Number.NaN] = track.bandsMhz?.(row) ?? [];
  return {
    closest_km: distances[closest] ?? Number.NaN,
    closest_frame: track.frame(row),
    frames_inside: rows.length,
    frame_ranges: runsOf(rows).map(([first, last]) => [track.frame(first), track.frame(last)]),
    utc: track.timeMs(row),
    latitude_deg: track.latitudeDeg(row),
    longitude_deg: wrap360(track.longitudeDeg(row)),
    altitude_km: track.altitudeKm(row),
    sza_deg: track.solarZenithAngleDeg(row),
    local_time_h: track.localTimeHours(row),
    solar_longitude_deg: track.solarLongitudeDeg(row),
    mars_year: track.marsYear(row),
    band_f1_mhz: f1,
    band_f2_mhz: f2,
  };
}

/** Of a polar cap, it is the pole. */
function middleOf({ latitudeDeg: [south, north], longitudeDeg: [west, east] }: Box): Place {
  const isRing = east - west >= 360;
  const pole = isRing ? [south, north].find((latitude) => Math.abs(latitude) === 90) : undefined;
  return { latitudeDeg: pole ?? (south + north) / 2, longitudeDeg: west + (isRing ? 360 : wrap360(east - west)) / 2 };
}
