import type { NamedBytes } from "../../core/bytes.js";
import { decodeText } from "../../core/decode-text.js";
import type { IonofocusError } from "../../core/errors.js";
import { parseUtc } from "../formats/axes.js";
import type { Column } from "../formats/columns.js";
import { type DecimalMark, looksNumeric, parseNumber } from "./numbers.js";
import { readSpreadsheet } from "./spreadsheet.js";
import { badTable, quote } from "./text.js";

/** A kind of csv that one of our commands writes. Its first column is `frame`, and it has `utc` and `ephemeris_time_s`. */
export interface TableForm {
  columns: readonly Pick<Column, "name" | "kind">[];
  /** How many of the first columns every release wrote. */
  required: number;
  /** A column by whose name the header is found. */
  landmark: string;
  /** The command that writes the table again, with its flags. */
  remake: string;
}

/** A file's rows, with their cells in the form's order. Those of an older release end early. */
interface Cells {
  rows: { line: number; cells: readonly string[] }[];
  toNumber(cell: string): number;
}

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

/**
 * Reads the table as it stands or as a spreadsheet saved it again: by column name, in the order of its frames.
 * Unknown is NaN; a time is milliseconds since 1970.
 */
export function readWrittenTable(file: NamedBytes, form: TableForm): Record<string, Float64Array> {
  const { rows, toNumber } = cellsAsWritten(decodeText(file.bytes), form) ?? cellsAsResaved(file, form);
  rows.sort((a, b) => toNumber(a.cells[0]) - toNumber(b.cells[0]));
  const columns = form.columns.map((column, index) => {
    const { parse, accepts, expected } = ruleFor(column, toNumber);
    // A sum of bits that an older release did not write has none set.
    const absent = column.kind === "integer" && index >= form.required ? "0" : "";
    const values = new Float64Array(rows.length);
    rows.forEach(({ line, cells }, row) => {
      const cell = cells[index] || absent;
      values[row] = cell === "" ? Number.NaN : parse(cell);
      if (accepts(values[row]) || (column.kind !== "integer" && (cell === "" || UNKNOWN.test(cell)))) return;
      throw damagedTable(
        form,
        file.name,
        `line ${line} has ${cell ? quote(cell) : "nothing"} for ${column.name}`,
        expected,
      );
    });
    return [column.name, values];
  });
  return Object.fromEntries(columns);
}

/** The names in a header line, if it is as the command writes it or once did: releases only add columns. */
export function namesAsWritten(header: string, { columns, required }: TableForm): readonly string[] | undefined {
  const names = columns.slice(0, Math.max(header.split(",").length, required)).map(({ name }) => name);
  return header === `${names.join(",")}\n` ? names : undefined;
}

export function damagedTable({ remake }: TableForm, file: string, found: string, expected: string): IonofocusError {
  return badTable(file, found, expected, `Write it again with \`ionofocus ${remake}\`.`);
}

/** The quick way, for the millions of rows that nobody has touched. */
function cellsAsWritten(text: string, form: TableForm): Cells | undefined {
  const header = text.slice(0, text.indexOf("\n") + 1);
  const names = namesAsWritten(header, form);
  if (names && text === header) return { rows: [], toNumber: Number };
  const body = text.slice(header.length, -1);
  if (!names || !text.endsWith("\n") || NOT_AS_WRITTEN.test(body)) return undefined;
  const rows = body.split("\n").map((line, index) => ({ line: index + 2, cells: line.split(",") }));
  return rows.every(({ cells }) => cells.length === names.length && cells[0] !== "")
    ? { rows, toNumber: Number }
    : undefined;
}

function cellsAsResaved({ name: file, bytes }: NamedBytes, form: TableForm): Cells {
  const names = form.columns.map(({ name }) => name);
  const { lines } = readSpreadsheet(file, bytes);
  const header = lines.find(({ cells }) => cells.some((cell) => cell.toLowerCase() === form.landmark));
  if (!header)
    throw damagedTable(form, file, "no line is the table's header", `column names, such as ${form.landmark}`);
  const headings = header.cells.map((cell) => cell.toLowerCase());
  const positions = names.map((name, index) => {
    const count = headings.filter((heading) => heading === name).length;
    if (count === 0 && index >= form.required) return -1;
    if (count !== 1)
      throw damagedTable(form, file, `line ${header.number} names ${name} ${count} times`, "each column once");
    return headings.indexOf(name);
  });
  const body = lines.filter(({ number, comment, text }) => number > header.number && !comment && text !== header.text);
  // A spreadsheet may drop a row's last empty cells; but a short row with no end of line was cut.
  const unended = /[\r\n]$/.test(decodeText(bytes)) ? undefined : lines.at(-1)?.number;
  const rows = body.map(({ number, cells }) => {
    const fewest = number === unended ? headings.length : positions[form.required - 1] + 1;
    if (cells.length > headings.length || cells.length < fewest) {
      throw damagedTable(
        form,
        file,
        `line ${number} has ${cells.length} cells`,
        `${headings.length}, as the header has`,
      );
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
  const [utc, seconds] = [names.indexOf("utc"), names.indexOf("ephemeris_time_s")];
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

function ruleFor({ kind, name }: TableForm["columns"][number], parse: Rule["parse"]): Rule {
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
