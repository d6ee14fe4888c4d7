const J2000_UTC_MILLISECONDS = Date.UTC(2000, 0, 1, 12);
/** Ephemeris time less UTC, in the years after 2009. */
const EPHEMERIS_LEAD_SECONDS = 66.184;
/** Simulated orbits count from an arbitrary day in 2010, an hour apart, so that each has its own clock. */
const FIRST_EPHEMERIS_SECONDS = 3.2e8;
const ORBIT_SECONDS = 3600;
const ORBIT_CYCLE = 10_000;
/** The spacecraft's clock started in 2003. */
const CLOCK_START_EPHEMERIS_SECONDS = 1.05e8;

export interface Clock {
  ephemerisTimeSeconds: number;
  utc: string;
  /** The spacecraft's clock, in seconds and 2^-16 s. */
  whole: number;
  fraction: number;
}

export function clockOf(orbit: number, secondsIntoPass: number): Clock {
  const ephemerisTimeSeconds = FIRST_EPHEMERIS_SECONDS + (orbit % ORBIT_CYCLE) * ORBIT_SECONDS + secondsIntoPass;
  const utcMilliseconds = J2000_UTC_MILLISECONDS + Math.round(1e3 * (ephemerisTimeSeconds - EPHEMERIS_LEAD_SECONDS));
  const clockSeconds = ephemerisTimeSeconds - CLOCK_START_EPHEMERIS_SECONDS;
  return {
    ephemerisTimeSeconds,
    utc: new Date(utcMilliseconds).toISOString().replace("Z", ""),
    whole: Math.floor(clockSeconds),
    fraction: Math.floor((clockSeconds % 1) * 2 ** 16),
  };
}
