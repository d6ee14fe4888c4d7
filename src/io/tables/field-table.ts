import { fileNameOf, type NamedBytes } from "../../core/bytes.js";
import { METERS_PER_KM } from "../../physics/constants.js";
import { coefficientCount, coefficientIndex, type FieldModel } from "../../physics/crustal-field.js";
import { splitHeadings } from "./cells.js";
import { findReferenceRadius, MARS_FIELD } from "./field-preamble.js";
import { looksNumeric } from "./numbers.js";
import {
  holdsNumbers,
  type Line,
  type NumericRow,
  readRows,
  readSpreadsheet,
  type Spreadsheet,
} from "./spreadsheet.js";
import { badTable, quote } from "./text.js";

/** Three times the finest published model of Mars. */
const HIGHEST_DEGREE = 400;
/** That of the models of Morschhauser 2014, Langlais 2019 and Gao 2021. */
const USUAL_RADIUS_METERS = 3_393_500;
/** Mars's greatest coefficient is a few nT. Gravity's is 0.002; Mercury's 190 nT, and Earth's 29,000. */
const GREATEST_NANOTESLA = { least: 0.01, usual: 100, most: 5000 } as const;
const ROW_FORM = "rows of degree, order, g and h";
/** Without h at order 0, plain, and with the errors of g and h. */
const SHTOOLS_WIDTHS = [3, 4, 6];
const OTHER_UNIT = /(?<!n)t$|(?<!nano)tesla$/;
/** Headings, with everything but letters removed: of g and h, and of all four columns. */
const COEFFICIENT_HEADINGS = [/^(g|c)([nl]m|mn)?(.?t|(nano)?tesla)?$/, /^(h|s)([nl]m|mn)?(.?t|(nano)?tesla)?$/];
const HEADINGS = [/^(n|l|deg|degree[nl]?)$/, /^(m|ord|orderm?)$/, ...COEFFICIENT_HEADINGS];

/** Reads Gauss coefficients in nT: a table with the columns n, m, g and h, SHTOOLS text, or one value a line. */
export function readFieldModel({ name: file, bytes }: NamedBytes): FieldModel {
  const sheet = withoutRowTags(readSpreadsheet(file, bytes));
  const notes: string[] = [];
  const { columns, start, fits } = findLayout(sheet);
  const statedRadiusMeters = findReferenceRadius(file, sheet.lines.slice(0, start));
  if (!statedRadiusMeters)
    notes.push(`it gives no reference radius; ${USUAL_RADIUS_METERS / METERS_PER_KM} km is assumed`);
  const body = sheet.lines.slice(start).filter(({ text }) => text !== sheet.lines[start - 1]?.text);
  const odd = body.find((line) => !fits(line.cells.length) && holdsNumbers(line));
  if (odd) {
    const found = `line ${odd.number}, ${quote(odd.text)}, has ${odd.cells.length} cells`;
    throw badTable(file, found, ROW_FORM, 'To keep other columns, name them all in a header such as "n,m,g,h,other".');
  }
  const read = readRows(sheet, body, columns, notes);
  const rows = inOneValueRows(read) ? pairCoefficients(file, read) : read;
  for (const row of rows) checkRow(file, row);
  notes.push(...checkStrength(file, rows, statedRadiusMeters !== undefined));
  return {
    name: fileNameOf(file),
    referenceRadiusMeters: statedRadiusMeters ?? USUAL_RADIUS_METERS,
    ...collectCoefficients(file, rows),
    notes,
  };
}

/** Refuses what cannot be Mars's field in nT. A strong one that is said to be Mars's, or a bare dipole, draws a note. */
function checkStrength(file: string, rows: readonly NumericRow[], hasMarsRadius: boolean): string[] {
  const greatest = rows.reduce((most, { values: [, , g, h] }) => Math.max(most, Math.abs(g), Math.abs(h || 0)), 0);
  const isDipole = rows.every(({ values: [n] }) => n <= 1);
  const found = `the greatest coefficient is ${Number(greatest.toPrecision(4))}`;
  const { least, usual, most } = GREATEST_NANOTESLA;
  if (greatest > 0 && greatest < least) {
    const advice = "If it is a magnetic field, convert it to nT.";
    throw badTable(file, `${found}, as in a model of gravity, or one in tesla`, `${MARS_FIELD} in nT`, advice);
  }
  if (greatest <= usual) return [];
  if (greatest <= most && (hasMarsRadius || isDipole)) return [`${found} nT, where Mars's is a few nT`];
  const advice = greatest <= most ? 'If it is meant for Mars, put "# reference radius 3393.5 km" above it.' : undefined;
  const meaning = "as in Earth's or another planet's field, a shape in metres, or a fill value";
  throw badTable(file, `${found}, ${meaning}`, `${MARS_FIELD}, whose coefficients are a few nT`, advice);
}

interface Layout {
  /** Of degree, order, g and h. */
  columns: number[];
  /** The index of the first line of coefficients. */
  start: number;
  /** How many cells a row may have. */
  fits(cells: number): boolean;
}

/** By a header if there is one. SHTOOLS text has none, and may open with any lines. */
function findLayout(sheet: Spreadsheet): Layout {
  const firstBare = sheet.lines.findIndex(looksLikeCoefficient);
  const named = findNamedLayout(sheet, firstBare < 0 ? sheet.lines.length : firstBare);
  if (named) return named;
  if (firstBare < 0) throw badTable(sheet.file, "no line holds a Gauss coefficient", ROW_FORM);
  return { columns: [...HEADINGS.keys()], start: firstBare, fits: (cells) => SHTOOLS_WIDTHS.includes(cells) };
}

function findNamedLayout({ file, delimiter, lines }: Spreadsheet, searchedLines: number): Layout | undefined {
  const width = lines.findLast(holdsNumbers)?.cells.length;
  if (!width) return undefined;
  for (const [at, line] of lines.slice(0, searchedLines).entries()) {
    const headings = splitHeadings(line.text, delimiter, width);
    const columns = HEADINGS.map((pattern) => headings.findIndex((heading) => pattern.test(lettersOf(heading))));
    if (columns.includes(-1) || (delimiter === " " && headings.length !== width)) continue;
    checkCoefficientHeadings(file, line, headings);
    const start = lines.findIndex((below, index) => index > at && holdsNumbers(below));
    return start < 0 ? undefined : { columns, start, fits: (cells) => cells <= headings.length };
  }
  return undefined;
}

function lettersOf(heading: string): string {
  return heading.toLowerCase().replace(/\P{L}/gu, "");
}

function checkCoefficientHeadings(file: string, line: Line, headings: readonly string[]): void {
  for (const pattern of COEFFICIENT_HEADINGS) {
    const fitting = headings.filter((heading) => pattern.test(lettersOf(heading)));
    if (fitting.length > 1) {
      const found = `the coefficients could be any of ${fitting.map(quote).join(", ")}`;
      throw badTable(file, found, "one column of g and one of h", "Remove or rename the others.");
    }
    if (OTHER_UNIT.test(lettersOf(fitting[0]))) {
      throw badTable(file, `line ${line.number} says ${quote(line.text)}`, "coefficients in nT", "Convert them.");
    }
  }
}

function looksLikeCoefficient({ comment, cells: [degree, order, g = ""] }: Line): boolean {
  return !comment && isDegreeAndOrder(Number(degree || Number.NaN), Number(order)) && looksNumeric(g);
}

function isDegreeAndOrder(n: number, m: number): boolean {
  return Number.isInteger(n) && Number.isInteger(m) && m >= 0 && m <= n && n <= HIGHEST_DEGREE;
}

function collectCoefficients(
  file: string,
  rows: readonly NumericRow[],
): Pick<FieldModel, "degree" | "gNanotesla" | "hNanotesla"> {
  const degree = rows.reduce((most, { values: [n] }) => Math.max(most, n), 1);
  const gNanotesla = new Float64Array(coefficientCount(degree));
  const hNanotesla = new Float64Array(coefficientCount(degree));
  const lineOf = new Uint32Array(coefficientCount(degree));
  for (const { line, values } of rows) {
    const [n, m, g, h] = values;
    const index = coefficientIndex(n, m);
    if (lineOf[index] && (gNanotesla[index] !== g || hNanotesla[index] !== (h || 0))) {
      throw badTable(
        file,
        `lines ${lineOf[index]} and ${line} both give degree ${n}, order ${m}`,
        "each coefficient once",
      );
    }
    lineOf[index] = line;
    gNanotesla[index] = g;
    hNanotesla[index] = h || 0;
  }
  checkComplete(file, degree, lineOf);
  return { degree, gNanotesla, hNanotesla };
}

function checkRow(file: string, { line, values: [n, m, g, h] }: NumericRow): void {
  if (!isDegreeAndOrder(n, m)) {
    const expected = `whole numbers with 0 <= order <= degree <= ${HIGHEST_DEGREE}`;
    throw badTable(file, `line ${line} has degree ${n} and order ${m}`, expected);
  }
  if (Number.isNaN(g) || (Number.isNaN(h) && m > 0)) throw badTable(file, `line ${line} lacks g or h`, ROW_FORM);
  if (n === 0 && g !== 0) {
    const found = `line ${line} has ${g} at degree 0, as a model of ${g === 1 ? "gravity" : "shape or gravity"} has`;
    throw badTable(file, found, `${MARS_FIELD}, which has no such term`);
  }
  if (m === 0 && h) {
    throw badTable(file, `line ${line} has h = ${h} at order 0`, "0", 'Name the columns in a header, as in "n,m,g,h".');
  }
}

function checkComplete(file: string, degree: number, lineOf: Uint32Array): void {
  for (let n = 1; n <= degree; n++) {
    for (let m = 0; m <= n; m++) {
      if (lineOf[coefficientIndex(n, m)]) continue;
      const advice = "The file may be cut short. If the coefficient is meant to be zero, write it out.";
      throw badTable(file, `degree ${n}, order ${m} is missing`, `every coefficient up to degree ${degree}`, advice);
    }
  }
}

// Besides "n m g h", models are published with one value a line: h has a negative order (SHTOOLS's "dov", and SHC
// files), repeats the order of its g, or is marked by a letter.

const TAG = /^[gh]$/i;
const WHOLE_NUMBER = /^\d+$/;

/** Turns "h 2 1 value" and "2 1 h value" into "2 -1 value". */
function withoutRowTags(sheet: Spreadsheet): Spreadsheet {
  const lines = sheet.lines.map((line) => {
    const at = [0, 2].find((column) => TAG.test(line.cells[column] ?? ""));
    if (at === undefined) return line;
    const [degree, order, ...rest] = line.cells.toSpliced(at, 1);
    if (!WHOLE_NUMBER.test(degree) || !WHOLE_NUMBER.test(order)) return line;
    if (line.cells[at].toLowerCase() === "g") return { ...line, cells: [degree, order, ...rest] };
    // There is no h at order 0.
    return Number(order) === 0 ? { ...line, comment: true } : { ...line, cells: [degree, `-${order}`, ...rest] };
  });
  return { ...sheet, lines };
}

function inOneValueRows(rows: readonly NumericRow[]): boolean {
  return rows.some(({ values: [, m] }) => m < 0) || rows.every(({ values: [, , , h] }) => Number.isNaN(h));
}

/** Rows of degree, order, g and h. A fourth column, which is the value's error, is passed over. */
function pairCoefficients(file: string, rows: readonly NumericRow[]): NumericRow[] {
  const isSigned = rows.some(({ values: [, m] }) => m < 0);
  const pairs = new Map<string, NumericRow>();
  for (const { line, values } of rows) {
    const [n, m, value] = values;
    const key = `${n} ${Math.abs(m)}`;
    const pair = pairs.get(key) ?? { line, values: [n, Math.abs(m), Number.NaN, Number.NaN] };
    const slot = (isSigned ? m < 0 : pairs.has(key)) ? 3 : 2;
    if (!Number.isNaN(pair.values[slot]) && pair.values[slot] !== value) {
      throw badTable(file, `line ${line} gives degree ${n}, order ${m} again`, "each coefficient once");
    }
    pair.values[slot] = value;
    pairs.set(key, pair);
  }
  return [...pairs.values()];
}
