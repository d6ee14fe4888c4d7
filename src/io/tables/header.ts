import { splitHeadings } from "./cells.js";
import { looksMissing, looksNumeric } from "./numbers.js";
import { namesQuantity, type Quantity, unitInSi } from "./quantities.js";
import { holdsNumbers, type Line, type Spreadsheet } from "./spreadsheet.js";
import { badTable, quote } from "./text.js";

export interface Header {
  /** One for each quantity asked for. */
  columns: { index: number; unitInSi: number }[];
  /** The lines below it, less any that repeat it. */
  body: Line[];
}

interface Candidate {
  line: Line;
  headings: string[];
  /** The next line, if it gives the columns' units. */
  unitsLine?: Line;
}

const RULED_LINE = /^[\s\-=|+:]+$/;

/** Finds the header among the titles and comments above the numbers. It may be a comment, have a row of units, or a line for each column. */
export function findHeader(sheet: Spreadsheet, quantities: readonly Quantity[]): Header {
  const { file, lines } = sheet;
  const example = `a header such as "${quantities.map(({ heading }) => heading).join(",")}"`;
  const firstRow = findFirstRow(lines);
  if (!firstRow) {
    const last = lines.at(-1);
    const found = last ? `no line holds two bare numbers: the last is ${quote(last.text)}` : "the file is empty";
    throw badTable(file, found, `${example}, then rows of numbers with no units`);
  }

  const candidates = listCandidates(sheet, firstRow, quantities);
  const header = chooseHeader(candidates, quantities);
  const blocks = findDeclaredBlocks(lines).filter(({ headings }) => headings.length >= quantities.length);
  const declared = blocks.filter(({ headings }) => namesAll(headings, quantities));
  if (declared.length > 0 && (!header || hasUnits(declared[0], quantities)))
    return declaredHeader(sheet, declared, quantities);
  if (!header) {
    const advice = "Name each column, with its unit; or keep an archive's table beside its PDS3 label.";
    throw badTable(file, describeMissing(blocks.at(-1) ?? candidates.at(-1), quantities), example, advice);
  }
  const body = lines.filter(
    ({ number, text }) =>
      number > (header.unitsLine ?? header.line).number && text !== header.line.text && !RULED_LINE.test(text),
  );
  checkWidths(sheet, header.line.number, header.headings.length, body);
  return { columns: quantities.map((quantity) => findColumn(file, header.headings, quantity)), body };
}

function declaredHeader(sheet: Spreadsheet, blocks: readonly DeclaredBlock[], quantities: readonly Quantity[]): Header {
  const [{ line, headings, body }, second] = blocks;
  if (second) {
    const found = `lines ${line.number} and ${second.line.number} each declare such a table`;
    throw badTable(sheet.file, found, "one", "Keep one profile in a file.");
  }
  // Between blanks, columns may follow that are not declared. Between commas, more cells mean decimal commas.
  const width = sheet.delimiter === "," ? headings.length : Math.max(headings.length, body[0].cells.length);
  checkWidths(sheet, line.number, width, body);
  return { columns: quantities.map((quantity) => findColumn(sheet.file, headings, quantity)), body };
}

/** A title such as "Orbit 8700 SZA 60" holds numbers too, but has words where the table's rows have none. */
function findFirstRow(lines: readonly Line[]): Line | undefined {
  const rows = lines.filter(holdsNumbers);
  const wordColumns = ({ cells }: Line): string =>
    cells.flatMap((cell, column) => (looksNumeric(cell) || looksMissing(cell) ? [] : [column])).join();
  const middle = rows[Math.floor(rows.length / 2)];
  return rows.find((row) => ["", wordColumns(middle)].includes(wordColumns(row)));
}

function listCandidates(
  { lines, delimiter }: Spreadsheet,
  firstRow: Line,
  quantities: readonly Quantity[],
): Candidate[] {
  const above = lines.slice(0, lines.indexOf(firstRow));
  const split = above.map(({ text }) => splitHeadings(text, delimiter, firstRow.cells.length));
  return above.map((line, at) => {
    const next = split[at + 1] ?? [];
    if (!isUnitsRow(next, quantities)) return { line, headings: split[at] };
    const headings = split[at].map((name, column) => `${name} ${next[column] ?? ""}`.trim());
    return { line, headings, unitsLine: above[at + 1] };
  });
}

/**
 * Titles and comments can name the quantities too. The last such line that is no comment is the header, unless it lacks
 * units and a comment below it has them.
 */
function chooseHeader(candidates: readonly Candidate[], quantities: readonly Quantity[]): Candidate | undefined {
  const naming = candidates.filter(({ headings }) => namesAll(headings, quantities));
  const plain = naming.findLast(({ line }) => !line.comment);
  if (plain && hasUnits(plain, quantities)) return plain;
  const below = naming.filter(({ line }) => line.number > (plain?.line.number ?? 0));
  return below.findLast((candidate) => hasUnits(candidate, quantities)) ?? plain ?? below.at(-1);
}

function hasUnits({ headings }: Candidate, quantities: readonly Quantity[]): boolean {
  return quantities.every((quantity) =>
    headings.some((text) => namesQuantity(text, quantity) && unitInSi(text, quantity)),
  );
}

function namesAll(headings: readonly string[], quantities: readonly Quantity[]): boolean {
  const columns = quantities.map((quantity) => headings.findIndex((heading) => namesQuantity(heading, quantity)));
  return !columns.includes(-1) && new Set(columns).size === columns.length;
}

function isUnitsRow(cells: readonly string[], quantities: readonly Quantity[]): boolean {
  const isUnit = (cell: string): boolean => quantities.some((quantity) => unitInSi(cell, quantity));
  return cells.some(isUnit) && !cells.some((cell) => looksNumeric(cell) || namesQuantity(cell, quantities[0]));
}

function describeMissing(last: Candidate | undefined, quantities: readonly Quantity[]): string {
  if (!last) return "the table has no header, so its columns and units are unknown";
  const missing = quantities.filter((quantity) => !last.headings.some((heading) => namesQuantity(heading, quantity)));
  const names = (missing.length > 0 ? missing : quantities).map(({ name }) => name).join(" or ");
  return `line ${last.line.number}, ${quote(last.line.text)}, names no column of ${names}`;
}

/** A row of another width would put numbers under the wrong headings. Between blanks, so would a short one. */
function checkWidths({ file, delimiter }: Spreadsheet, headerLine: number, width: number, body: readonly Line[]): void {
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
  const likeliest = withUnit.filter((heading) => quantity.rather?.test(heading));
  const [heading, ...rivals] = [exact, likeliest, withUnit, named].find((choice) => choice.length > 0) ?? [];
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

/** A run of rows under lines that declare its columns one by one. */
interface DeclaredBlock {
  /** The last of the declarations. */
  line: Line;
  /** Empty for a column that is not declared. */
  headings: string[];
  body: Line[];
}

/** "Column 1 is altitude (m)", "col 2: Ne [cm-3]", "Field #3 = ...", or in a comment just "2) Ne [cm-3]". */
const NAMED = /^[\s"]*(?:col(?:umn)?|field)\.?\s*#?(\d{1,3})(?!\d)(?:\s+is\b)?[\s:=.),;-]*(.*\p{L}.*)$/iu;
const NUMBERED = /^\s*[([]?(\d{1,3})[\s:=.)\]-]+(\p{L}.*)$/u;

/** The Mars Climate Database writes one such block for each variable. */
function findDeclaredBlocks(lines: readonly Line[]): DeclaredBlock[] {
  const blocks: DeclaredBlock[] = [];
  for (const line of lines) {
    const [, column, heading] = NAMED.exec(line.text) ?? (line.comment ? NUMBERED.exec(line.text) : null) ?? [];
    const open = blocks.at(-1);
    if (column === "1") {
      blocks.push({ line, headings: [heading], body: [] });
    } else if (open && column && open.body.length === 0) {
      while (open.headings.length < Number(column)) open.headings.push("");
      open.headings[Number(column) - 1] = heading;
      open.line = line;
    } else if (open && (open.body.length > 0 || holdsNumbers(line))) {
      open.body.push(line);
    }
  }
  return blocks.filter(({ body }) => body.length > 0);
}
