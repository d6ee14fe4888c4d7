import { type NamedBytes, viewOf } from "../../core/bytes.js";
import { parseUtc } from "../../io/formats/axes.js";
import { namesAsWritten } from "../../io/tables/written-table.js";
import { usableRows, utcOf } from "../../marsis/pds/geometry.js";
import { GEOMETRY, GEOMETRY_RECORD_BYTES } from "../../marsis/pds/geometry-layout.js";
import { countRecords } from "../../marsis/pds/record-count.js";
import { frameSolarLongitudeDeg } from "../../marsis/pds/season.js";
import { marsYear, sunDistanceAu } from "../../physics/mars-orbit.js";
import { RESULT_FORM, type ResultTable } from "../catalog/result-table.js";

/** NaN where unknown. */
export type Quantity = (row: number) => number;

/**
 * Where, when and in which bands a pass was recorded. A value is read only when it is asked for: a search refuses
 * nearly every frame of an archive by its latitude alone.
 */
export interface Track {
  orbit: number;
  rows: number;
  /** The row itself, unless a user cropped the file. */
  frame: Quantity;
  /** UTC, since 1970. */
  timeMs: Quantity;
  latitudeDeg: Quantity;
  longitudeDeg: Quantity;
  altitudeKm: Quantity;
  solarZenithAngleDeg: Quantity;
  localTimeHours: Quantity;
  solarLongitudeDeg: Quantity;
  marsYear: Quantity;
  /** Of F1 and F2. Undefined where only the geometry file is at hand. */
  bandsMhz?(row: number): readonly number[];
  /** Only a result has it. */
  flag?: Quantity;
  /** Any column by its name; unknown throughout where the table lacks it. Only a result or its picks have it. */
  column?(name: string): Quantity;
}

/** The columns of a result that its track is made of. */
export const TRACK_COLUMNS = [
  "frame",
  "utc",
  "ephemeris_time_s",
  "latitude_deg",
  "longitude_deg",
  "altitude_km",
  "sza_deg",
  "local_time_h",
  "solar_longitude_deg",
  "band_f1_mhz",
  "band_f2_mhz",
  "flag",
] as const;

export function trackOfGeometry(file: NamedBytes): Track {
  const rows = countRecords(file, "geometry");
  const usable = usableRows(file, rows);
  const view = viewOf(file.bytes);
  const field =
    (offset: number): Quantity =>
    (row) =>
      usable[row] ? view.getFloat64(row * GEOMETRY_RECORD_BYTES + offset) : Number.NaN;
  return {
    orbit: view.getUint32(usable.indexOf(true) * GEOMETRY_RECORD_BYTES + GEOMETRY.orbit),
    rows,
    frame: (row) => row,
    timeMs: (row) => (usable[row] ? parseUtc(utcOf(view, row)) : Number.NaN),
    latitudeDeg: field(GEOMETRY.latitudeDeg),
    longitudeDeg: field(GEOMETRY.longitudeDeg),
    altitudeKm: field(GEOMETRY.altitudeKm),
    solarZenithAngleDeg: field(GEOMETRY.solarZenithAngleDeg),
    localTimeHours: field(GEOMETRY.localTimeHours),
    ...season(field(GEOMETRY.ephemerisTimeSeconds), field(GEOMETRY.solarLongitudeDeg)),
  };
}

export function trackOfTable(table: ResultTable, orbit: number): Track {
  const column = (name: string): Quantity => {
    const values = table[name];
    return values ? (row) => values[row] : () => Number.NaN;
  };
  return trackOfColumns(column, table.frame.length, orbit);
}

// Literals, which the build puts into the loops.
const NEWLINE = 0x0a;
const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;

/** For a csv that is known to be untouched, as no cell is checked. Undefined if its header is not ours. */
export function trackOfCsv(bytes: Uint8Array, orbit: number): Track | undefined {
  const starts: number[] = [];
  for (let end = bytes.indexOf(NEWLINE); end >= 0; end = bytes.indexOf(NEWLINE, end + 1)) starts.push(end + 1);
  const text = (from: number, to: number): string => String.fromCharCode(...bytes.subarray(from, to));
  const names = namesAsWritten(new TextDecoder().decode(bytes.subarray(0, starts[0])), RESULT_FORM);
  if (!names) return undefined;
  const column = (name: string): Quantity => {
    const index = names.indexOf(name);
    // As in the whole table, a sum of bits that an older release did not write has none set.
    const absent = RESULT_FORM.columns.find((known) => known.name === name)?.kind === "integer" ? 0 : Number.NaN;
    if (index < 0) return () => absent;
    if (name !== "utc") return (row) => decimalAt(bytes, afterCommas(bytes, index, starts[row], starts[row + 1] - 1));
    return (row) => {
      const at = afterCommas(bytes, index, starts[row], starts[row + 1] - 1);
      return parseUtc(text(at, bytes.indexOf(COMMA, at)));
    };
  };
  return trackOfColumns(column, starts.length - 1, orbit);
}

/** By byte: 0 for those of numbers and times, 1 for a comma, and else more than any row has commas. */
const BYTE_WEIGHTS = new Uint16Array(256).map((_, byte) =>
  byte === COMMA ? 1 : /[-+.:\deT]/.test(String.fromCharCode(byte)) ? 0 : 1000,
);

/** Whether each row of a csv has as many cells as its header, and nothing in them but numbers and times. */
export function isAsWritten(bytes: Uint8Array): boolean {
  let end = bytes.indexOf(NEWLINE);
  const commas = bytes.subarray(0, end).filter((byte) => byte === COMMA).length;
  for (let start = end + 1; start < bytes.length; start = end + 1) {
    end = bytes.indexOf(NEWLINE, start);
    let weight = 0;
    for (let at = start; at < end; at++) weight += BYTE_WEIGHTS[bytes[at]];
    if (weight !== commas) return false;
  }
  return true;
}

function afterCommas(bytes: Uint8Array, count: number, start: number, end: number): number {
  let at = start;
  for (let left = count; left > 0 && at < end; at++) if (bytes[at] === COMMA) left--;
  return at;
}

/** A number of at most 15 digits, exactly as `Number` reads it; NaN for an empty cell. */
function decimalAt(bytes: Uint8Array, start: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let digits = 0;
  let scale = 0;
  let at = first;
  for (; bytes[at] >= POINT && bytes[at] <= NINE; at++) {
    if (bytes[at] === POINT) scale = 1;
    else {
      digits = 10 * digits + bytes[at] - ZERO;
      scale *= 10;
    }
  }
  if (bytes[at] > NINE) {
    while (bytes[at] !== COMMA && bytes[at] > NEWLINE) at++;
    return Number(String.fromCharCode(...bytes.subarray(start, at)));
  }
  return at === first ? Number.NaN : (first > start ? -digits : digits) / (scale || 1);
}

function trackOfColumns(column: (name: string) => Quantity, rows: number, orbit: number): Track {
  const bands = [column("band_f1_mhz"), column("band_f2_mhz")];
  const seconds = column("ephemeris_time_s");
  const statedAu = column("sun_distance_au");
  const ofSeason = season(seconds, column("solar_longitude_deg"));
  // A result of ionofocus 0.1 lacks these, but they follow from its times.
  const seasonal: Partial<Record<string, Quantity>> = {
    solar_longitude_deg: ofSeason.solarLongitudeDeg,
    mars_year: ofSeason.marsYear,
    sun_distance_au: (row) => statedAu(row) || sunDistanceAu(seconds(row)),
  };
  return {
    orbit,
    rows,
    frame: column("frame"),
    timeMs: column("utc"),
    latitudeDeg: column("latitude_deg"),
    longitudeDeg: column("longitude_deg"),
    altitudeKm: column("altitude_km"),
    solarZenithAngleDeg: column("sza_deg"),
    localTimeHours: column("local_time_h"),
    ...ofSeason,
    bandsMhz: (row) => bands.map((band) => band(row)),
    flag: column("flag"),
    column: (name) => seasonal[name] ?? column(name),
  };
}

function season(seconds: Quantity, statedDeg: Quantity): Pick<Track, "solarLongitudeDeg" | "marsYear"> {
  return {
    solarLongitudeDeg: (row) => frameSolarLongitudeDeg(seconds(row), statedDeg(row)),
    marsYear: (row) => marsYear(seconds(row), statedDeg(row)),
  };
}
