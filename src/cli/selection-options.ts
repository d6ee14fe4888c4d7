import { type Command, InvalidArgumentError } from "commander";
import { IonofocusError } from "../core/errors.js";
import { MILLISECONDS_PER_DAY, parseUtc } from "../io/formats/axes.js";
import { BAND_CENTRES_HZ } from "../marsis/instrument.js";
import { HZ_PER_MHZ } from "../physics/constants.js";
import type { Place } from "../physics/sphere.js";
import {
  ALL_BITS,
  BIT_NAMES,
  type BitChoice,
  type Condition,
  checkColumn,
  NO_BIT_NAMES,
  RESULT_COLUMN_NAMES,
} from "../studies/find/conditions.js";
import type { Box, Range, Selection } from "../studies/find/selection.js";

export interface SelectionFlags {
  near?: Place;
  withinKm?: number;
  box?: Box;
  orbit?: Range[];
  from?: Range;
  to?: Range;
  marsYear?: Range[];
  ls?: Range;
  sza?: Range;
  localTime?: Range;
  band?: number[];
  where?: Condition[];
  flag?: BitChoice;
  severe?: BitChoice;
}

const HEADING = "Selection (a frame must meet all that are given):";
const DEFAULT_WITHIN_KM = 100;
const BANDS_MHZ = BAND_CENTRES_HZ.map((hertz) => hertz / HZ_PER_MHZ);
const NUMBER = /^[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i;
const TIME = String.raw`(\d\d:\d\d)(?::(\d\d(?:\.\d+)?))?(?:Z|([-+])([01]\d):?([0-5]\d)?)?`;
/** By month and day, or by day of year as the PDS writes it; pandas ends a time in +00:00. */
const PERIOD = new RegExp(String.raw`^(\d{4})(?:-(?:(\d\d)(?:$|-(\d\d))|(\d{3}))(?:[T ]${TIME})?)?$`);

export function addPlaceOptions(command: Command): Command {
  return command
    .option("--near <lat,lon>", "a place, such as -81,193 or 81S,167W; planetocentric", parsePlace)
    .option("--within-km <km>", `how far from that place (default: ${DEFAULT_WITHIN_KM})`, parsePositive("kilometres"))
    .option("--box <south,north,west,east>", "degrees; eastward from west, so 350,10 spans the meridian", parseBox);
}

/** The options that choose frames of products and of results alike. */
export function addSelectionOptions(command: Command): Command {
  return addPlaceOptions(command.optionsGroup(HEADING))
    .option("--orbit <list>", "orbits and ranges, such as 8700,8750-8800", parseWholeRanges)
    .option("--from <date>", "UTC: a year, month, day or time, such as 2010-03 or 2010-084", parsePeriod)
    .option("--to <date>", "the same; all of that year, month or day is included", parsePeriod)
    .option("--mars-year <list>", "such as 29 or 28-30", parseWholeRanges)
    .option("--ls <from,to>", "season, as solar longitude in degrees; 330,30 spans the new year", span(360, true))
    .option("--sza <from,to>", "solar zenith angle in degrees; 90,180 is the night", span(180, false))
    .option("--local-time <from,to>", "hours; 22,2 spans midnight", span(24, true))
    .option("--band <list>", `either channel's centre in MHz: ${BANDS_MHZ.join(", ")}`, parseBands)
    .optionsGroup("Options:");
}

/** Those of `addSelectionOptions`, and those that ask what only a result knows. */
export function addResultSelectionOptions(command: Command): Command {
  const names = (column: keyof typeof BIT_NAMES): string => bitWordsOf(column).join(", ");
  return addSelectionOptions(command)
    .optionsGroup(HEADING)
    .option("--where <test>", "a column's range, as snr_f1_db=20,40 or 'tec_m2>1e15'; may be repeated", parseConditions)
    .option("--flag <list>", `any of ${names("flag")}, or of their numbers`, bitChoice("flag"))
    .option("--severe <list>", `any of ${names("severe")}, or of their numbers`, bitChoice("severe"))
    .optionsGroup("Options:");
}

/** `columns` are those that --where may name. */
export function selectionOf(flags: SelectionFlags, columns = RESULT_COLUMN_NAMES): Selection {
  for (const { column } of flags.where ?? []) checkColumn("--where", column, columns);
  const { near, withinKm, from, to } = flags;
  if (withinKm !== undefined && !near) {
    throw new IonofocusError({
      code: "usage",
      file: "--within-km",
      found: "no place is given",
      expected: "--near LAT,LON",
    });
  }
  const timeMs: Range = [from?.[0] ?? Number.NEGATIVE_INFINITY, to?.[1] ?? Number.POSITIVE_INFINITY];
  if (timeMs[0] > timeMs[1])
    throw new IonofocusError({ code: "usage", file: "--from", found: "it is later than --to" });
  return {
    near: near && { ...near, withinKm: withinKm ?? DEFAULT_WITHIN_KM },
    box: flags.box,
    orbits: flags.orbit,
    timeMs: (from ?? to) && timeMs,
    marsYears: flags.marsYear,
    solarLongitudeDeg: flags.ls,
    solarZenithAngleDeg: flags.sza,
    localTimeHours: flags.localTime,
    bandsMhz: flags.band,
    where: flags.where,
    flag: flags.flag,
    severe: flags.severe,
  };
}

/** A figure copied from a paper has a typographic minus, and may have a degree sign. */
function cellsOf(text: string): string[] {
  return text
    .replace(/[−–]/g, "-")
    .replace(/[°º]/g, "")
    .split(",")
    .map((cell) => cell.trim());
}

function numberOf(cell: string): number {
  return NUMBER.test(cell) ? Number(cell) : Number.NaN;
}

/** Signed, or followed by one of `letters`: the positive direction's, then the negative's. */
function degreesOf(cell: string, letters: "NS" | "EW"): number {
  const side = letters.indexOf(cell.slice(-1).toUpperCase());
  const degrees = side < 0 || /^[-+]/.test(cell) ? numberOf(cell) : (1 - 2 * side) * numberOf(cell.slice(0, -1).trim());
  return Math.abs(degrees) <= (letters === "NS" ? 90 : 360) ? degrees : Number.NaN;
}

function parsePlace(text: string): Place {
  const cells = cellsOf(text);
  const [latitudeDeg, longitudeDeg] = cells.map((cell, i) => degreesOf(cell, i === 0 ? "NS" : "EW"));
  if (cells.length === 2 && !Number.isNaN(latitudeDeg + longitudeDeg)) return { latitudeDeg, longitudeDeg };
  throw new InvalidArgumentError("Expected a latitude from -90 to 90, then an east longitude, such as -81,193.");
}

function parseBox(text: string): Box {
  const cells = cellsOf(text);
  const [south, north, west, east] = cells.map((cell, i) => degreesOf(cell, i < 2 ? "NS" : "EW"));
  if (cells.length === 4 && south <= north && !Number.isNaN(west + east)) {
    return { latitudeDeg: [south, north], longitudeDeg: [west, east] };
  }
  throw new InvalidArgumentError("Expected two rising latitudes, then two east longitudes, such as -85,-75,180,210.");
}

export function parsePositive(unit: string): (text: string) => number {
  return (text) => {
    if (numberOf(text) > 0) return Number(text);
    throw new InvalidArgumentError(`Expected a number of ${unit} above 0.`);
  };
}

export function parseRange(text: string): Range {
  const [low, high, ...more] = cellsOf(text.replace(":", ",")).map(numberOf);
  if (low < high && Number.isFinite(high - low) && more.length === 0) return [low, high];
  throw new InvalidArgumentError("Expected a low and a high value, such as -12:-4.");
}

function span(most: number, wraps: boolean): (text: string) => Range {
  return (text) => {
    const ends = cellsOf(text).map(numberOf);
    const isOrdered = wraps || ends[0] <= ends[1];
    if (ends.length === 2 && isOrdered && ends.every((end) => end >= 0 && end <= most)) return [ends[0], ends[1]];
    throw new InvalidArgumentError(`Expected two ${wraps ? "" : "rising "}numbers from 0 to ${most}, with a comma.`);
  };
}

/** Blanks and new lines also part the list, so that it can be the output of `find --orbits`. */
function parseWholeRanges(text: string, earlier: readonly Range[] = []): Range[] {
  const ranges = text
    .trim()
    .split(/[\s,]+/)
    .map((cell): Range => {
      const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(cell) ?? [];
      if (Number(first) <= Number(last)) return [Number(first), Number(last)];
      throw new InvalidArgumentError("Expected whole numbers or rising ranges, such as 28,30-32.");
    });
  return [...earlier, ...ranges];
}

function parseBands(text: string, earlier: readonly number[] = []): number[] {
  const bands = cellsOf(text).map(numberOf);
  if (bands.every((band) => BANDS_MHZ.includes(band))) return [...earlier, ...bands];
  throw new InvalidArgumentError(`Expected centre frequencies in MHz, of ${BANDS_MHZ.join(", ")}.`);
}

/** NAME=FROM,TO, where either end may be left out; or NAME, one of < <= = >= >, and a number. */
function parseConditions(text: string, earlier: readonly Condition[] = []): Condition[] {
  const [, column, is, rest = ""] = /^\s*(\w+)\s*(<=|>=|<|>|=)=?(.*)$/.exec(text) ?? [];
  const cells = cellsOf(rest.replace(":", ","));
  const signs = is === "=" && cells.length === 2 ? [">=", "<="] : [is];
  const conditions = cells.flatMap((cell, at) =>
    cell === "" ? [] : [{ column, is: signs[at] as Condition["is"], value: numberOf(cell) }],
  );
  const isSound = conditions.length > 0 && conditions.every(({ value }) => Number.isFinite(value));
  if (isSound && cells.length === signs.length && !(conditions[0].value > conditions[1]?.value)) {
    return [...earlier, ...conditions];
  }
  throw new InvalidArgumentError("Expected a column and a rising range, such as snr_f1_db=20,40 or 'tec_m2>1e15'.");
}

function bitWordsOf(column: keyof typeof BIT_NAMES): string[] {
  return [NO_BIT_NAMES[column], "any", "all", ...Object.keys(BIT_NAMES[column])];
}

/** A name may also be spelt as the library or the NetCDF file spells it. */
function bitChoice(column: keyof typeof BIT_NAMES): (text: string, earlier?: BitChoice) => BitChoice {
  const plain = (word: string): string => word.toLowerCase().replace(/(?<=[a-z])[-_]/g, "");
  const named = Object.entries({ ...BIT_NAMES[column], [NO_BIT_NAMES[column]]: 0, none: 0 });
  const known = named.reduce((sum, [, bits]) => sum | bits, 0);
  const choiceOf = (word: string): BitChoice => {
    if (word === "any" || word === "all") return { bits: ALL_BITS, orNone: word === "all" };
    const bits = /^\d{1,9}$/.test(word) ? Number(word) : named.find(([name]) => plain(name) === word)?.[1];
    if (bits !== undefined && (bits & ~known) === 0) return { bits, orNone: bits === 0 };
    throw new InvalidArgumentError(`Expected some of ${bitWordsOf(column).join(", ")}, or a sum of their bits.`);
  };
  return (text, earlier = { bits: 0 }) =>
    cellsOf(text)
      .map((cell) => choiceOf(plain(cell)))
      .reduce((all, one) => ({ bits: all.bits | one.bits, orNone: all.orNone || one.orNone }), earlier);
}

/** The first and the last millisecond of a year, month, day, minute or second. */
function parsePeriod(text: string): Range {
  const [, year, month, day, dayOfYear, minute, second, sign, offsetHours = 0, offsetMinutes = 0] =
    PERIOD.exec(text.trim()) ?? [];
  const date = dayOfYear ?? `${month ?? "01"}-${day ?? "01"}`;
  const clock = parseUtc(`${year}-${date}T${minute ?? "00:00"}:${second ?? "00"}`);
  // Day 0, or day 366 of a common year, falls in another year.
  if (new Date(clock).getUTCFullYear() !== Number(year)) {
    throw new InvalidArgumentError("Expected a date such as 2010, 2010-03-25, 2010-084 or 2010-03-25T14:30.");
  }
  const start = clock - (sign === "-" ? -1 : 1) * (60 * Number(offsetHours) + Number(offsetMinutes)) * 60e3;
  if (!day && !dayOfYear) return [start, Date.UTC(Number(year), Number(month ?? 12)) - 1];
  if (second?.includes(".")) return [start, start];
  return [start, start + (second ? 1e3 : minute ? 60e3 : MILLISECONDS_PER_DAY) - 1];
}
