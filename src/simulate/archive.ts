import { checkDate, checkWhole, resolveSettings, type SimulationOptions } from "./options.js";
import type { ScenarioName } from "./scenarios.js";
import { type Simulation, simulatePass } from "./simulate.js";

/** Many passes of one instrument over one planet. The options of a single pass apply to all. */
export type ArchiveOptions = SimulationOptions & {
  /** By default, as many as the longest of the lists below has entries. */
  passes?: number;
  /** Taken in turn. */
  scenarios?: readonly ScenarioName[];
  /** Taken in turn. Without them, passes whose scenario has a longitude lie side by side, and the rest anywhere. */
  longitudesDeg?: readonly number[];
  /**
   * They share the passes equally. A date such as "2008-03-01" starts a series of successive orbits, and a span such
   * as "2008-01-01..2023-01-01" spreads its passes evenly, from end to end.
   */
  dates?: readonly string[];
};

const MAX_PASSES = 20_000;
/** About the period of Mars Express. */
const ORBIT_MILLISECONDS = 7 * 3600e3;
const TRACK_SPACING_DEG = 2;

/** Simulates one pass at a time, so that memory does not grow. A wrong option throws before the first. */
export function simulateArchive(options: ArchiveOptions = {}): Iterable<Simulation> {
  const plan = planArchive(options);
  return {
    *[Symbol.iterator]() {
      for (const pass of plan) yield simulatePass(pass);
    },
  };
}

/** The checked options of each pass. Orbits and seeds count up from the first pass's, in order of time. */
export function planArchive(options: ArchiveOptions): SimulationOptions[] {
  const { passes, scenarios = [], longitudesDeg = [], dates = [], ...shared } = options;
  const count = passes ?? Math.max(1, scenarios.length, longitudesDeg.length, dates.length);
  checkWhole("number of passes", count, Math.max(1, dates.length), MAX_PASSES);
  const first = resolveSettings(shared);
  const starts = startDates(dates.length > 0 || first.date === undefined ? dates : [first.date], count);
  return Array.from({ length: count }, (_, index) => {
    const pass = {
      ...shared,
      scenario: scenarios[index % scenarios.length] ?? shared.scenario,
      seed: first.seed + index,
      orbit: first.orbit + index,
      date: starts[index],
      longitudeDeg: longitudesDeg[index % longitudesDeg.length] ?? shared.longitudeDeg,
    };
    const { longitudeDeg } = resolveSettings(pass);
    if (pass.longitudeDeg !== undefined || longitudeDeg === undefined) return pass;
    const round = Math.floor(index / (scenarios.length || 1));
    return { ...pass, longitudeDeg: (longitudeDeg + TRACK_SPACING_DEG * round) % 360 };
  });
}

function startDates(dates: readonly string[], count: number): string[] {
  const firstPassOf = (entry: number): number => Math.ceil((entry * count) / dates.length);
  return dates
    .flatMap((date, entry) => startsWithin(date, firstPassOf(entry + 1) - firstPassOf(entry)))
    .sort((a, b) => a - b)
    .map((milliseconds) => new Date(milliseconds).toISOString());
}

function startsWithin(dateOrSpan: string, count: number): number[] {
  const [from, to] = String(dateOrSpan)
    .split(/\.\.(.*)/s, 2)
    .map((date) => checkDate("date", date));
  const step = to === undefined ? ORBIT_MILLISECONDS : (to - from) / Math.max(1, count - 1);
  return Array.from({ length: count }, (_, pass) => from + pass * step);
}
