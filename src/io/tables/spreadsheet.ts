import { type Delimiter, detectDelimiter, splitCells } from "./cells.js";
import { DECIMAL_MARKS, type DecimalMark, looksMissing, looksNumeric, parseNumber } from "./numbers.js";
import { badTable, quote, readLines } from "./text.js";

export interface Line {
  /** From 1, as an editor counts. */
  number: number;
  /** Without a leading comment mark. */
  text: string;
  comment: boolean;
  cells: string[];
}

/** The lines of a table that are not blank, cut into cells. Nothing is yet known of their meaning. */
export interface Spreadsheet {
  file: string;
  delimiter: Delimiter;
  lines: Line[];
}

export interface NumericRow {
  line: number;
  /** One for each column asked for. NaN where the cell is empty or holds a fill value. */
  values: number[];
}

/** A spreadsheet's #N/A, #DIV/0! or #NAME? is a cell, not a comment. */
const HASH = String.raw`#(?!N/A|DIV/0!|(?:VALUE|REF|NUM|NULL)!|NAME\?)`;
const COMMENT_MARK = new RegExp(String.raw`^\s*"?(?:${HASH}|%|!|//)+`);
const TRAILING_COMMENT = new RegExp(String.raw`\s(?:#|!|//)\s.*$|(?<=\d) +${HASH}[a-zA-Z].*$`);
/** Far more than any row needs. It keeps the patterns quick on a file that is no table. */
const LONGEST_LINE = 10_000;

export function readSpreadsheet(file: string, bytes: Uint8Array): Spreadsheet {
  const texts = readLines(file, bytes);
  const overlong = texts.findIndex((text) => text.length > LONGEST_LINE);
  if (overlong >= 0) {
    throw badTable(file, `line ${overlong + 1} has ${texts[overlong].length} characters`, "one row of a table a line");
  }
  const written = texts.map(uncomment).filter(({ text }) => text.trim() !== "");
  const delimiter = detectDelimiter(written.filter(({ comment }) => !comment).map(({ text }) => text));
  const lines = written.map((line) => ({ ...line, cells: splitCells(line.text, delimiter) }));
  return { file, delimiter, lines: lines.filter(({ cells }) => cells.length > 0) };
}

function uncomment(text: string, index: number): Omit<Line, "cells"> {
  const number = index + 1;
  if (!COMMENT_MARK.test(text)) return { number, comment: false, text: text.replace(TRAILING_COMMENT, "") };
  return { number, comment: true, text: text.replace(COMMENT_MARK, "").replaceAll('"', "") };
}

export function holdsNumbers({ comment, cells }: Line): boolean {
  return !comment && cells.filter(looksNumeric).length >= 2;
}

/** The numbers in some columns of `body`. Comments are passed over, and so is text below the last row of numbers. */
export function readRows(
  sheet: Spreadsheet,
  body: readonly Line[],
  columns: readonly number[],
  notes: string[],
): NumericRow[] {
  const lines = body.filter(({ comment }) => !comment);
  const end = lines.findLastIndex(({ cells }) => looksNumeric(cells[columns[0]] ?? "")) + 1;
  if (end < lines.length) notes.push(`the text from line ${lines[end].number} on is not part of the table`);
  const picked = lines.slice(0, end).map(({ number, cells }) => ({
    line: number,
    cells: columns.map((column) => cells[column] ?? ""),
  }));
  let decimal: DecimalMark | undefined;
  const read = (cell: string, line: number): number => {
    if (looksMissing(cell)) return Number.NaN;
    const point = parseNumber(cell, ".");
    const comma = parseNumber(cell, ",");
    // The likes of 9.9e999 are fill values.
    if (Math.abs(point) === Number.POSITIVE_INFINITY) return Number.NaN;
    if (!Number.isFinite(point) && !Number.isFinite(comma)) {
      throw badTable(sheet.file, `line ${line} has ${quote(cell)}`, "a number", "Mend the line, or start it with #.");
    }
    if (Number.isNaN(point)) return comma;
    if (Number.isNaN(comma) || point === comma) return point;
    decimal ??= settleDecimalMark(
      sheet,
      picked.flatMap(({ cells }) => cells),
      cell,
      line,
    );
    return decimal === "." ? point : comma;
  };
  return picked.map(({ line, cells }) => ({ line, values: cells.map((cell) => read(cell, line)) }));
}

/** The likes of 1.234 and 1,234 can be read in two ways. The other cells decide, or else the delimiter's custom. */
function settleDecimalMark(sheet: Spreadsheet, cells: readonly string[], doubtful: string, line: number): DecimalMark {
  const numbers = cells.filter(looksNumeric);
  const fitting = DECIMAL_MARKS.filter((mark) => numbers.every((cell) => !Number.isNaN(parseNumber(cell, mark))));
  if (fitting.length === 1) return fitting[0];
  const customary = sheet.delimiter === ";" ? "," : ".";
  if (fitting.length > 0 && doubtful.includes(customary)) return customary;
  throw badTable(
    sheet.file,
    `line ${line} has ${quote(doubtful)}, whose mark may set off decimals or thousands`,
    "numbers that can be read in one way only",
    "Save the table with commas between columns, decimal points, and no grouping of thousands.",
  );
}
