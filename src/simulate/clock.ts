import { METERS_PER_AU, solarLongitudeDeg, sunDistanceAu } from "../physics/mars-orbit.js";
import type { SimulationSettings } from "./settings.js";

const J2000_UTC_MILLISECONDS = Date.UTC(2000, 0, 1, 12);
/** Ephemeris time less UTC in 2010. Leap seconds are not simulated. */
const EPHEMERIS_LEAD_SECONDS = 66.184;
/** Orbits with no date count from an arbitrary day in 2010, an hour apart, so that each has its own clock. */
const UNDATED = { firstEphemerisSeconds: 3.2e8, orbitSeconds: 3600, orbitCycle: 10_000 };
const UNDATED_SEASON: Season = { solarLongitudeDeg: 30, sunDistanceMeters: 2.44e11 };
/** The spacecraft's clock started in 2003. */
const CLOCK_START_EPHEMERIS_SECONDS = 1.05e8;
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:T(\d\d:\d\d(?::\d\d(?:\.\d+)?)?)Z?)?$/;

type Dated = Pick<SimulationSettings, "orbit" | "date">;

export interface Clock {
  ephemerisTimeSeconds: number;
  utc: string;
  /** The spacecraft's clock, in seconds and 2^-16 s. */
  whole: number;
  fraction: number;
}

export interface Season {
  solarLongitudeDeg: number;
  sunDistanceMeters: number;
}

export function clockOf({ orbit, date }: Dated, secondsIntoPass: number): Clock {
  const startSeconds =
    date === undefined
      ? UNDATED.firstEphemerisSeconds + (orbit % UNDATED.orbitCycle) * UNDATED.orbitSeconds
      : (utcMillisecondsOf(date) - J2000_UTC_MILLISECONDS) / 1e3 + EPHEMERIS_LEAD_SECONDS;
  const ephemerisTimeSeconds = startSeconds + secondsIntoPass;
  const utcMilliseconds = J2000_UTC_MILLISECONDS + Math.round(1e3 * (ephemerisTimeSeconds - EPHEMERIS_LEAD_SECONDS));
  const clockSeconds = ephemerisTimeSeconds - CLOCK_START_EPHEMERIS_SECONDS;
  return {
    ephemerisTimeSeconds,
    utc: new Date(utcMilliseconds).toISOString().replace("Z", ""),
    whole: Math.floor(clockSeconds),
    fraction: Math.floor((clockSeconds % 1) * 2 ** 16),
  };
}

/** That of Mars on the pass's date. Passes with no date share one season. */
export function seasonOf(pass: Dated): Season {
  if (pass.date === undefined) return UNDATED_SEASON;
  const seconds = clockOf(pass, 0).ephemerisTimeSeconds;
  return { solarLongitudeDeg: solarLongitudeDeg(seconds), sunDistanceMeters: sunDistanceAu(seconds) * METERS_PER_AU };
}

/** Of 2008-03-01 or 2008-03-01T12:30, in UTC whatever the computer's zone. NaN of anything else. */
export function utcMillisecondsOf(date: string): number {
  const [, day, time = "00:00"] = ISO_DATE.exec(date) ?? [];
  const milliseconds = Date.parse(`${day}T${time}Z`);
  // Date.parse takes 30 February for a day in March.
  return Number.isFinite(milliseconds) && new Date(milliseconds).toISOString().startsWith(day)
    ? milliseconds
    : Number.NaN;
}
