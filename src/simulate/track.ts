import { clamp } from "../core/numeric.js";
import { Random } from "../core/random.js";
import { RADIANS_PER_DEGREE } from "../physics/constants.js";
import { wrap360 } from "../physics/sphere.js";
import { seasonOf } from "./clock.js";
import type { SimulationSettings } from "./settings.js";
import { STREAM } from "./streams.js";

export const PERICENTRE_ALTITUDE_METERS = 300e3;
export const ANGULAR_SPEED_RAD_PER_SECOND: number = 0.06 * RADIANS_PER_DEGREE;
const FRAME_SECONDS = 1.6;
const INCLINATION_RAD = 86.3 * RADIANS_PER_DEGREE;
const OBLIQUITY_RAD = 25.19 * RADIANS_PER_DEGREE;
/** Mars Express climbs this much in this time either side of pericentre. A longer pass climbs more slowly. */
const CLIMB = { meters: 500e3, seconds: 750 };

export interface TrackPoint {
  /** From the first frame. */
  seconds: number;
  /** Where the frame's middle lies among the frames, from 0 to 1. */
  shareOfPass: number;
  latitudeDeg: number;
  longitudeDeg: number;
  altitudeMeters: number;
  radialSpeedMetersPerSecond: number;
  solarZenithAngleDeg: number;
  localTimeHours: number;
}

/** A great circle, with pericentre at its middle. The solar zenith angle is as set, however short the pass. */
export function buildTrack(settings: SimulationSettings): TrackPoint[] {
  const times = frameTimes(settings);
  const duration = times[times.length - 1];
  const climbRate = CLIMB.meters / Math.max(CLIMB.seconds, duration / 2) ** 2;
  const middle = Math.asin(clampUnit(Math.sin(settings.latitudeDeg * RADIANS_PER_DEGREE) / Math.sin(INCLINATION_RAD)));
  const nodeLongitudeDeg =
    settings.longitudeDeg === undefined
      ? new Random(settings.seed, STREAM.longitude).uniform(0, 360)
      : settings.longitudeDeg - eastOfNodeDeg(middle);
  const season = seasonOf(settings).solarLongitudeDeg * RADIANS_PER_DEGREE;
  const subsolarLatitude = Math.asin(Math.sin(OBLIQUITY_RAD) * Math.sin(season));
  const [firstZenithDeg, lastZenithDeg] = settings.solarZenithAngleDeg;
  return times.map((seconds, frame) => {
    const sincePericentre = seconds - duration / 2;
    const fromNode = middle + ANGULAR_SPEED_RAD_PER_SECOND * sincePericentre;
    const latitude = Math.asin(Math.sin(INCLINATION_RAD) * Math.sin(fromNode));
    const solarZenithAngleDeg = firstZenithDeg + ((lastZenithDeg - firstZenithDeg) * seconds) / (duration || 1);
    return {
      seconds,
      shareOfPass: (frame + 0.5) / times.length,
      latitudeDeg: latitude / RADIANS_PER_DEGREE,
      longitudeDeg: wrap360(nodeLongitudeDeg + eastOfNodeDeg(fromNode)),
      altitudeMeters: PERICENTRE_ALTITUDE_METERS + climbRate * sincePericentre ** 2,
      radialSpeedMetersPerSecond: 2 * climbRate * sincePericentre,
      solarZenithAngleDeg,
      localTimeHours: morningHours(latitude, subsolarLatitude, solarZenithAngleDeg * RADIANS_PER_DEGREE),
    };
  });
}

function eastOfNodeDeg(fromNode: number): number {
  return Math.atan2(Math.cos(INCLINATION_RAD) * Math.sin(fromNode), Math.cos(fromNode)) / RADIANS_PER_DEGREE;
}

function frameTimes({ frames, gaps }: SimulationSettings): number[] {
  return Array.from({ length: frames }, (_, frame) =>
    gaps.reduce((sum, gap) => sum + (frame > 0 && frame >= gap.at * frames ? gap.seconds : 0), frame * FRAME_SECONDS),
  );
}

/** The hour before noon at which the Sun comes nearest to that zenith angle. */
function morningHours(latitude: number, subsolarLatitude: number, zenithAngle: number): number {
  const hourCosine =
    (Math.cos(zenithAngle) - Math.sin(latitude) * Math.sin(subsolarLatitude)) /
    (Math.cos(latitude) * Math.cos(subsolarLatitude));
  return 12 * (1 - Math.acos(clampUnit(hourCosine)) / Math.PI);
}

function clampUnit(value: number): number {
  return clamp(value, -1, 1);
}
