import type { LonLat } from "../../io/plot/track-axis.js";
import { MARS_MEAN_RADIUS_METERS } from "../../physics/constants.js";
import { centralAngleRad, type Place } from "../../physics/sphere.js";
import type { Track } from "../find/track.js";
import { simplifyLine } from "./arcs.js";

/** What a list and a map need of a result. It survives JSON, so what is unknown is left out. */
export interface Outline {
  /** The result's path within the folder, without the endings of its files. */
  id: string;
  orbit?: number;
  simulated: boolean;
  /** Of the first frame that has one, to the minute. */
  utc?: string;
  frames: number;
  goodFrames: number;
  /** One of its files is known to be spoilt. */
  damaged?: boolean;
  /** The least and the greatest. */
  zenithDeg?: [number, number];
  bandsMhz: number[];
  /** The ground track, broken where the recording paused. */
  lines: LonLat[][];
}

/** With the rounding below, an outline stays within 1 km of every frame. A footprint is ten times as wide. */
const TOLERANCE_KM = 0.9;
const DEGREE_DECIMALS = 3;
const MINUTE_CHARACTERS = "2010-01-25T15:31".length;
/** Frames are about 5 km apart. A longer step is a pause in the recording. */
const MAX_STEP_RAD = 50e3 / MARS_MEAN_RADIUS_METERS;

export function outlineOf(id: string, track: Track, simulated: boolean): Outline {
  const zenithDeg: [number, number] = [Infinity, -Infinity];
  const bandsMhz = new Set<number>();
  let startMs = Number.NaN;
  let goodFrames = 0;
  for (let row = 0; row < track.rows; row++) {
    const angle = track.solarZenithAngleDeg(row);
    if (angle < zenithDeg[0]) zenithDeg[0] = angle;
    if (angle > zenithDeg[1]) zenithDeg[1] = angle;
    for (const band of track.bandsMhz?.(row) ?? []) if (band > 0) bandsMhz.add(band);
    if (Number.isNaN(startMs)) startMs = track.timeMs(row);
    if (track.flag?.(row) === 0) goodFrames++;
  }
  return {
    id,
    orbit: Number.isFinite(track.orbit) ? track.orbit : undefined,
    simulated,
    utc: Number.isNaN(startMs) ? undefined : new Date(startMs).toISOString().slice(0, MINUTE_CHARACTERS),
    frames: track.rows,
    goodFrames,
    zenithDeg: Number.isFinite(zenithDeg[0]) ? zenithDeg : undefined,
    bandsMhz: [...bandsMhz].map(rounded).sort((a, b) => a - b),
    lines: linesOf(track).map((line) => simplifyLine(line, TOLERANCE_KM).map(([x, y]) => [rounded(x), rounded(y)])),
  };
}

function linesOf(track: Track): LonLat[][] {
  const lines: LonLat[][] = [];
  let last: Place | undefined;
  for (let row = 0; row < track.rows; row++) {
    const place = { latitudeDeg: track.latitudeDeg(row), longitudeDeg: track.longitudeDeg(row) };
    if (!Number.isFinite(place.latitudeDeg + place.longitudeDeg)) continue;
    if (!last || centralAngleRad(last, place) > MAX_STEP_RAD) lines.push([]);
    lines[lines.length - 1].push([place.longitudeDeg, place.latitudeDeg]);
    last = place;
  }
  return lines;
}

function rounded(value: number): number {
  return Math.round(value * 10 ** DEGREE_DECIMALS) / 10 ** DEGREE_DECIMALS;
}
