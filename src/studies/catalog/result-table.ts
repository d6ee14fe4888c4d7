import type { NamedBytes } from "../../core/bytes.js";
import { decodeText } from "../../core/decode-text.js";
import type { IonofocusError } from "../../core/errors.js";
import type { Result } from "../../correct/result.js";
import { parseUtc } from "../../io/formats/axes.js";
import { COLUMNS, type Column, columnOf, ORIGINAL_COLUMNS } from "../../io/formats/columns.js";
import { type DecimalMark, looksNumeric, parseNumber } from "../../io/tables/numbers.js";
import { readSheet } from "../../io/tables/sheet.js";
import { badTable, quote } from "../../io/tables/text.js";
import { marsYears, solarLongitudesDeg, sunDistancesAu } from "../../marsis/pds/season.js";

/** A product's csv, by column name, in the order of its frames. Unknown is NaN; `utc` is milliseconds since 1970. */
export type ResultTable = Readonly<Record<string, Float64Array>>;

/** A file's rows, with their cells in the order of `COLUMNS`. Those of an older result end early. */
interface Cells {
  rows: { line: number; cells: readonly string[] }[];
  toNumber(cell: string): number;
}

const NAMES = COLUMNS.map(({ name }) => name);
const NOT_AS_WRITTEN = /[^-+.,:\deT\n]/;
/** What other programs write for an empty cell. */
const UNKNOWN = /^(?:nan|#?n\/?a|null|none)$/i;
/** A value outside these has slipped into the wrong column, or lost its decimal mark. */
const LIMITS: Readonly<Record<string, readonly [number, number]>> = {
  latitude_deg: [-90, 90],
  longitude_deg: [-180, 360],
  sza_deg: [0, 180],
};
const LOCAL_TIME = /^(\w+)[-/. ](\w+),?[-/. ](\d+) +(\d\d?)(:\d\d:\d\d(?:[.,]\d+)?)$/;
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const J2000_MS = Date.UTC(2000, 0, 1, 12);
/** Ephemeris time runs about a minute ahead of UTC. */
const MAX_CLOCK_DIFFERENCE_MS = 120_000;
const LARGEST_INTEGER = 2 ** 31 - 1;

/** Reads a csv that `correct` wrote, as it stands or as a spreadsheet saved it again. */
export function readResultTable(file: NamedBytes): ResultTable {
  const { rows, toNumber } = cellsAsWritten(decodeText(file.bytes)) ?? cellsAsResaved(file);
  if (rows.length === 0) throw damaged(file.name, "the table has no rows", "one for each frame");
  rows.sort((a, b) => toNumber(a.cells[0]) - toNumber(b.cells[0]));
  const columns = COLUMNS.map((column, index) => {
    const { parse, accepts, expected } = ruleFor(column, toNumber);
    const values = new Float64Array(rows.length);
    rows.forEach(({ line, cells }, row) => {
      // A result that has no such column measured neither loss.
      const cell = cells[index] || (column.name === "measured" ? "0" : "");
      values[row] = cell === "" ? Number.NaN : parse(cell);
      if (accepts(values[row]) || (column.kind !== "integer" && (cell === "" || UNKNOWN.test(cell)))) return;
      throw damaged(file.name, `line ${line} has ${cell ? quote(cell) : "nothing"} for ${column.name}`, expected);
    });
    return [column.name, values];
  });
  const table: ResultTable = Object.fromEntries(columns);
  checkFrames(file.name, table.frame);
  return withSeason(table);
}

/** The same table of a result in memory. A column that was not read is unknown. */
export function tableOfStored(result: Result): ResultTable {
  const numbers = (name: string): Float64Array =>
    name === "utc" ? Float64Array.from(result.pass.geometry.utc, parseUtc) : columnOf(result, name);
  return Object.fromEntries(NAMES.map((name) => [name, numbers(name)]));
}

/** The names in a csv's header line, if it is as `correct` writes it or once did: releases only add columns. */
export function namesAsWritten(header: string): readonly string[] | undefined {
  const names = NAMES.slice(0, Math.max(header.split(",").length, ORIGINAL_COLUMNS.length));
  return header === `${names.join(",")}\n` ? names : undefined;
}

/** A result of ionofocus 0.1 has no season, but it follows from the times. */
function withSeason(table: ResultTable): ResultTable {
  if (!table.mars_year.every(Number.isNaN)) return table;
  const { ephemeris_time_s: ephemerisTimeSeconds } = table;
  return {
    ...table,
    solar_longitude_deg: solarLongitudesDeg({ ephemerisTimeSeconds }),
    sun_distance_au: sunDistancesAu({ ephemerisTimeSeconds }),
    mars_year: marsYears({ ephemerisTimeSeconds }),
  };
}

export function damaged(file: string, found: string, expected: string): IonofocusError {
  return badTable(file, found, expected, "Write it again with `ionofocus correct --force`.");
}

/** The quick way, for the millions of rows that nobody has touched. */
function cellsAsWritten(text: string): Cells | undefined {
  const header = text.slice(0, text.indexOf("\n") + 1);
  const names = namesAsWritten(header);
  if (names && text === header) return { rows: [], toNumber: Number };
  const body = text.slice(header.length, -1);
  if (!names || !text.endsWith("\n") || NOT_AS_WRITTEN.test(body)) return undefined;
  const rows = body.split("\n").map((line, index) => ({ line: index + 2, cells: line.split(",") }));
  return rows.every(({ cells }) => cells.length === names.length && cells[0] !== "")
    ? { rows, toNumber: Number }
    : undefined;
}

function cellsAsResaved({ name: file, bytes }: NamedBytes): Cells {
  const { lines } = readSheet(file, bytes);
  const header = lines.find(({ cells }) => cells.some((cell) => cell.toLowerCase() === "tec_m2"));
  if (!header) throw damaged(file, "no line is the table's header", "the column names that `correct` writes");
  const headings = header.cells.map((cell) => cell.toLowerCase());
  const positions = NAMES.map((name, index) => {
    const count = headings.filter((heading) => heading === name).length;
    if (count === 0 && index >= ORIGINAL_COLUMNS.length) return -1;
    if (count !== 1) throw damaged(file, `line ${header.number} names ${name} ${count} times`, "each column once");
    return headings.indexOf(name);
  });
  const body = lines.filter(({ number, comment, text }) => number > header.number && !comment && text !== header.text);
  // A spreadsheet may drop a row's last empty cells; but a short row with no end of line was cut.
  const unended = /[\r\n]$/.test(decodeText(bytes)) ? undefined : lines.at(-1)?.number;
  const rows = body.map(({ number, cells }) => {
    const fewest = number === unended ? headings.length : headings.indexOf("severe") + 1;
    if (cells.length > headings.length || cells.length < fewest) {
      throw damaged(file, `line ${number} has ${cells.length} cells`, `${headings.length}, as the header has`);
    }
    return { line: number, cells: positions.map((position) => cells[position] ?? "") };
  });
  const mark = decimalMark(rows.flatMap(({ cells }) => cells));
  const otherMark = mark === "." ? "," : ".";
  // A spreadsheet leaves alone what it took for text, so both marks may occur.
  const toNumber = (cell: string): number => {
    const value = parseNumber(cell, mark);
    return Number.isNaN(value) ? parseNumber(cell, otherMark) : value;
  };
  const [utc, seconds] = [NAMES.indexOf("utc"), NAMES.indexOf("ephemeris_time_s")];
  for (const { cells } of rows) cells[utc] = isoTimeOf(cells[utc], toNumber(cells[seconds]));
  return { rows, toNumber };
}

/** A date in a spreadsheet's local form, such as 01/02/2010, is taken only as the day that the row's ephemeris time gives. */
function isoTimeOf(cell: string, ephemerisTimeSeconds: number): string {
  const [, first, second, third, hour, rest] = LOCAL_TIME.exec(cell) ?? [];
  if (!rest) return cell;
  const twoDigits = (part: string): string =>
    (/^\d/.test(part) ? part : String(MONTHS.indexOf(part.slice(0, 3).toLowerCase()) + 1)).padStart(2, "0");
  const orders = [
    [first, second, third],
    [third, second, first],
    [third, first, second],
  ];
  const readings = orders.map((date) => `${date.map(twoDigits).join("-")}T${twoDigits(hour)}${rest}`);
  const expectedMs = J2000_MS + 1000 * ephemerisTimeSeconds;
  return readings.find((text) => Math.abs(parseUtc(text) - expectedMs) < MAX_CLOCK_DIFFERENCE_MS) ?? cell;
}

/** The mark that reads more cells. A cell such as 1,234 reads with both, but a latitude's five decimals with one. */
function decimalMark(cells: readonly string[]): DecimalMark {
  const numbers = cells.filter(looksNumeric);
  const unread = (mark: DecimalMark): number => numbers.filter((cell) => Number.isNaN(parseNumber(cell, mark))).length;
  return unread(",") < unread(".") ? "," : ".";
}

interface Rule {
  parse(cell: string): number;
  accepts(value: number): boolean;
  expected: string;
}

function ruleFor({ kind, name }: Column, parse: Rule["parse"]): Rule {
  if (kind === "time") {
    return { parse: parseUtc, accepts: Number.isFinite, expected: "a time such as 2010-01-25T15:31:40.000" };
  }
  if (kind === "integer") {
    const accepts = (value: number): boolean => Number.isInteger(value) && value >= 0 && value <= LARGEST_INTEGER;
    return { parse, accepts, expected: "a whole number" };
  }
  if (!(name in LIMITS)) return { parse, accepts: Number.isFinite, expected: "a number" };
  const [least, most] = LIMITS[name];
  return { parse, accepts: (value) => value >= least && value <= most, expected: `a number from ${least} to ${most}` };
}

function checkFrames(file: string, frames: Float64Array): void {
  const odd = frames.findIndex((frame, row) => frame !== row);
  if (odd < 0) return;
  const found = frames[odd] < odd ? `frame ${frames[odd]} has two rows` : `frame ${odd} has no row`;
  throw damaged(file, found, "one row for each frame");
}
