import { MARS_MEAN_RADIUS_METERS, METERS_PER_KM, RADIANS_PER_DEGREE } from "../../physics/constants.js";
import { centralAngleRad, type Place, wrap360 } from "../../physics/sphere.js";
import {
  type BitChoice,
  type Condition,
  describeChoice,
  describeCondition,
  meetsChoice,
  meetsCondition,
} from "./conditions.js";
import type { Quantity, Track } from "./track.js";

/** From and to, both included. */
export type Range = readonly [number, number];

/** Its longitudes run eastward from the first to the second, across the prime meridian if need be. */
export interface Box {
  latitudeDeg: Range;
  longitudeDeg: Range;
}

/** What a frame must meet: every part that is given. */
export interface Selection {
  near?: Place & { withinKm: number };
  box?: Box;
  orbits?: readonly Range[];
  /** UTC, since 1970. */
  timeMs?: Range;
  marsYears?: readonly Range[];
  /** It may wrap, as from 330 to 30. */
  solarLongitudeDeg?: Range;
  solarZenithAngleDeg?: Range;
  /** It may wrap, as from 22 to 2. */
  localTimeHours?: Range;
  /** Either channel is in one of these. A track whose bands are unknown is not held to it. */
  bandsMhz?: readonly number[];
  /** This and the following are met only by a track that has their columns, as a result's does. */
  where?: readonly Condition[];
  flag?: BitChoice;
  severe?: BitChoice;
}

type Test = (row: number) => boolean;

const RADIUS_KM = MARS_MEAN_RADIUS_METERS / METERS_PER_KM;
const DEGREES_PER_HOUR = 15;
/** Keeps rounding from losing a frame that lies on an edge. It is 0.06 mm on the ground. */
const SLACK_DEG = 1e-9;

/** The rows that meet a selection, in order. */
export function selectRows(track: Track, selection: Selection): number[] {
  if (!admitsOrbit(selection, track.orbit)) return [];
  const tests = testsOf(track, selection);
  const rows: number[] = [];
  for (let row = 0; row < track.rows; row++) {
    let passed = 0;
    while (passed < tests.length && tests[passed](row)) passed++;
    if (passed === tests.length) rows.push(row);
  }
  return rows;
}

export function admitsOrbit({ orbits }: Selection, orbit: number): boolean {
  return orbits?.some((range) => within(orbit, range)) ?? true;
}

/** The columns that a selection asks for beyond a pass's place, time and bands. */
export function columnsAskedBy({ where = [], flag, severe }: Selection): string[] {
  return [...where.map(({ column }) => column), ...(flag ? ["flag"] : []), ...(severe ? ["severe"] : [])];
}

/** Along a great circle on the mean radius: within 0.4% of the distance on the ellipsoid. */
export function distanceKm(place: Place, track: Track, row: number): number {
  const below = { latitudeDeg: track.latitudeDeg(row), longitudeDeg: track.longitudeDeg(row) };
  return RADIUS_KM * centralAngleRad(place, below);
}

/** The cheapest and the most selective come first. */
function testsOf(track: Track, selection: Selection): Test[] {
  const { near, box, timeMs, marsYears, solarLongitudeDeg, solarZenithAngleDeg, localTimeHours, bandsMhz } = selection;
  const inRange = (quantity: Quantity, range?: Range): Test | undefined =>
    range && ((row) => within(quantity(row), range));
  const ofColumn = (name: string, meets: (value: number) => boolean): Test => {
    const quantity = track.column?.(name);
    return quantity ? (row) => meets(quantity(row)) : () => false;
  };
  const { where = [], flag, severe } = selection;
  const reachDeg = (near?.withinKm ?? 0) / RADIUS_KM / RADIANS_PER_DEGREE + SLACK_DEG;
  const localAngleDeg = localTimeHours?.map((hours) => hours * DEGREES_PER_HOUR);
  const tests: (Test | undefined)[] = [
    inRange(track.latitudeDeg, near && [near.latitudeDeg - reachDeg, near.latitudeDeg + reachDeg]),
    inRange(track.latitudeDeg, box?.latitudeDeg),
    timeMs && timeTest(track, timeMs),
    near && ((row) => distanceKm(near, track, row) <= near.withinKm),
    // A pole has every longitude.
    box && ((row) => onArc(track.longitudeDeg(row), box.longitudeDeg) || Math.abs(track.latitudeDeg(row)) === 90),
    inRange(track.solarZenithAngleDeg, solarZenithAngleDeg),
    localAngleDeg && ((row) => onArc(track.localTimeHours(row) * DEGREES_PER_HOUR, localAngleDeg)),
    solarLongitudeDeg && ((row) => onArc(track.solarLongitudeDeg(row), solarLongitudeDeg)),
    marsYears && ((row) => marsYears.some((range) => within(track.marsYear(row), range))),
    bandsMhz && ((row) => track.bandsMhz?.(row).some((band) => bandsMhz.includes(band)) ?? true),
    flag && ofColumn("flag", (value) => meetsChoice(value, flag)),
    severe && ofColumn("severe", (value) => meetsChoice(value, severe)),
    ...where.map((condition) => ofColumn(condition.column, (value) => meetsCondition(value, condition))),
  ];
  return tests.filter((test) => test !== undefined);
}

/** Times are slow to read, and rise along a pass: its ends settle all its frames, unless a limit lies between them. */
function timeTest(track: Track, range: Range): Test {
  const [start, stop] = [track.timeMs(0), track.timeMs(track.rows - 1)];
  if (start <= stop && (stop < range[0] || start > range[1])) return () => false;
  if (within(start, range) && within(stop, range)) return (row) => !Number.isNaN(track.latitudeDeg(row));
  return (row) => within(track.timeMs(row), range);
}

function within(value: number, range: Range): boolean {
  return value >= range[0] && value <= range[1];
}

/** Ends that are a full turn apart, as 0 and 360 or -180 and 180, mean the whole circle. */
function onArc(degrees: number, [from, to]: readonly number[]): boolean {
  const width = to - from >= 360 ? 360 : wrap360(to - from);
  return wrap360(degrees - from + SLACK_DEG) <= width + 2 * SLACK_DEG;
}

/** A phrase for each part that is given. */
export function describeSelection(selection: Selection): string[] {
  const { near, box, orbits, timeMs, marsYears, solarLongitudeDeg, solarZenithAngleDeg, localTimeHours, bandsMhz } =
    selection;
  const span = ([from, to]: Range): string => (from === to ? `${from}` : `${from} to ${to}`);
  const instant = (word: string, ms: number): string[] =>
    Number.isFinite(ms)
      ? [`${word} ${new Date(ms).toISOString().replace(/T00:00:00.000Z|T23:59:59.999Z|(?:.000)?Z/, "")}`]
      : [];
  return [
    near && `within ${near.withinKm} km of ${near.latitudeDeg}°N ${near.longitudeDeg}°E`,
    box && `${span(box.latitudeDeg)}°N, ${span(box.longitudeDeg)}°E`,
    orbits && `orbit ${orbits.map(span).join(", ")}`,
    timeMs && [...instant("from", timeMs[0]), ...instant("to", timeMs[1])].join(" "),
    marsYears && `Mars year ${marsYears.map(span).join(", ")}`,
    solarLongitudeDeg && `Ls ${span(solarLongitudeDeg)}°`,
    solarZenithAngleDeg && `solar zenith angle ${span(solarZenithAngleDeg)}°`,
    localTimeHours && `local time ${span(localTimeHours)} h`,
    bandsMhz && `${bandsMhz.join(" or ")} MHz`,
    ...(selection.where ?? []).map(describeCondition),
    selection.flag && describeChoice("flag", selection.flag),
    selection.severe && describeChoice("severe", selection.severe),
  ].filter((phrase) => phrase !== undefined);
}
