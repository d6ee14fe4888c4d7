import { splitHeadings } from "./cells.js";
import { badTable, quote } from "./errors.js";
import { looksNumeric } from "./numbers.js";
import { namesQuantity, type Quantity, unitInSi } from "./quantities.js";
import { holdsNumbers, type Line, type Sheet } from "./sheet.js";

export interface Header {
  /** One for each quantity asked for. */
  columns: { index: number; unitInSi: number }[];
  /** The lines below it, less any that repeat it. */
  body: Line[];
}

/** Finds the header among the titles and comments above the numbers. It may itself be a comment, or have a row of units. */
export function findHeader(sheet: Sheet, quantities: readonly Quantity[]): Header {
  const { file, lines } = sheet;
  const example = `a header such as "${quantities.map(({ heading }) => heading).join(",")}"`;
  const firstRow = lines.find(holdsNumbers);
  if (!firstRow) throw badTable(file, "no line holds two numbers", `${example} and rows of numbers`);

  const above = lines.slice(0, lines.indexOf(firstRow));
  const headings = above.map((line) => splitHeadings(line.text, sheet.delimiter, firstRow.cells.length));
  const fits = (at: number): boolean => namesAll(headings[at], quantities);
  const plain = above.findLastIndex((line, at) => !line.comment && fits(at));
  const at = plain >= 0 ? plain : above.findLastIndex((_, at) => fits(at));
  if (at < 0)
    throw badTable(
      file,
      describeMissing(above.at(-1), headings.at(-1), quantities),
      example,
      "Name each column, with its unit.",
    );

  const units = isUnitsRow(headings[at + 1], quantities) ? headings[at + 1] : undefined;
  const names = headings[at].map((name, column) => `${name} ${units?.[column] ?? ""}`.trim());
  const body = lines
    .slice(at + (units ? 2 : 1))
    .filter(({ text }) => text !== above[at].text && !/^[\s\-=|+]+$/.test(text));
  checkWidths(sheet, above[at].number, names.length, body);
  return { columns: quantities.map((quantity) => findColumn(file, names, quantity)), body };
}

function namesAll(headings: readonly string[], quantities: readonly Quantity[]): boolean {
  const columns = quantities.map((quantity) => headings.findIndex((heading) => namesQuantity(heading, quantity)));
  return !columns.includes(-1) && new Set(columns).size === columns.length;
}

function isUnitsRow(cells: readonly string[] | undefined, quantities: readonly Quantity[]): boolean {
  if (!cells || cells.some(looksNumeric)) return false;
  return quantities.every((quantity) => cells.some((cell) => unitInSi(cell, quantity)));
}

function describeMissing(
  line: Line | undefined,
  headings: readonly string[] = [],
  quantities: readonly Quantity[],
): string {
  if (!line) return "the table has no header, so its columns and units are unknown";
  const missing = quantities.filter((quantity) => !headings.some((heading) => namesQuantity(heading, quantity)));
  const names = (missing.length > 0 ? missing : quantities).map(({ name }) => name).join(" or ");
  return `line ${line.number}, ${quote(line.text)}, names no column of ${names}`;
}

/** A row of another width would put numbers under the wrong headings. Between blanks, so would a short one. */
function checkWidths({ file, delimiter }: Sheet, headerLine: number, width: number, body: readonly Line[]): void {
  const odd = body.find(
    (line) => holdsNumbers(line) && (delimiter === " " ? line.cells.length !== width : line.cells.length > width),
  );
  if (!odd) return;
  throw badTable(
    file,
    `line ${odd.number} has ${odd.cells.length} cells`,
    `${width}, as the header on line ${headerLine} has`,
    delimiter === "," ? "With decimal commas, put semicolons between the columns." : "Give every column one heading.",
  );
}

function findColumn(file: string, headings: readonly string[], quantity: Quantity): Header["columns"][number] {
  const named = headings.filter((heading) => namesQuantity(heading, quantity));
  const exact = named.filter((heading) => heading.toLowerCase() === quantity.heading);
  const withUnit = named.filter((heading) => unitInSi(heading, quantity));
  const [heading, ...rivals] = [exact, withUnit, named].find((choice) => choice.length > 0) ?? [];
  if (heading === undefined || rivals.length > 0) {
    const found = `the ${quantity.name} could be any of ${(rivals.length > 0 ? [heading, ...rivals] : headings).map(quote).join(", ")}`;
    throw badTable(file, found, "one such column", "Remove or rename the others.");
  }
  const scale = unitInSi(heading, quantity);
  if (scale === undefined) {
    throw badTable(
      file,
      `the unit of the column ${quote(heading)} is not clear`,
      `plain values in ${quantity.units.map(({ label }) => label).join(" or ")}`,
      `Put the unit in the heading, as in "${quantity.heading}".`,
    );
  }
  return { index: headings.indexOf(heading), unitInSi: scale };
}
