// A table of a1, a2 and a3: with named columns, as our csv has them, or the archive's 14 with no header.
import type { NamedBytes } from "../../core/bytes.js";
import { decodeText } from "../../core/decode-text.js";
import { median } from "../../core/statistics.js";
import { parseUtc } from "../../core/utc.js";
import type { CoefficientRow, CoefficientTable } from "../../correct/methods/given.js";
import { A1_PER_TEC } from "../../physics/phase.js";
import { splitHeadings } from "./cells.js";
import { looksMissing } from "./numbers.js";
import { holdsNumbers, type Line, readRows, readSpreadsheet, type Spreadsheet } from "./spreadsheet.js";
import { badTable, quote } from "./text.js";

/** Each column's headings, in lower case and without marks or units. */
const HEADINGS = {
  frame: /^(?:frame|pulse)(?:number|no)?$/,
  seconds: /^(?:ephemeristimes?|et)$/,
  utc: /^utc$/,
  tec: /^tec(?:m2)?$/,
  a1: /^a1$/,
  a2: /^a2$/,
  a3: /^a3$/,
  flag: /^flag$/,
} as const;
type Name = keyof typeof HEADINGS;
const NAMES = Object.keys(HEADINGS) as Name[];
const TERMS = ["a1", "a2", "a3"] as const;

interface Layout {
  /** -1 for a column that the table lacks. */
  columns: Record<Name, number>;
  width: number;
  body: Line[];
  /** The flag of a good row: 0 in our csv, and 1 in the archive's columns. */
  goodFlag: number;
}

const ARCHIVE = { columns: { frame: 0, seconds: 1, utc: -1, tec: 9, a1: 10, a2: 11, a3: 12, flag: 13 }, width: 14 };
/** Of our `ddr` format. */
const MISSING = { coefficient: -1e32, seconds: -999_999_999.999 };

/**
 * From a thousandth of the thinnest night side to several times noon's ionosphere. With MHz or kHz for Hz, a table's
 * typical values fall below these.
 */
const SI_RANGES = { a1: [1e6, 1e11], a2: [1e14, 1e25], a3: [1e22, 1e38] } as const;
const IN_SI = "a two-way phase in radians of a1/f + a2/f^3 + a3/f^5 with f in Hz: by day about 1e10, 2e22 and 1e35";
/** Turns for radians make a factor of 6.3, and one way for two a factor of 2. */
const MAX_TEC_MISFIT = 1.4;
const LEAST_TEC_PER_M2 = 1e12;

/** Reads a table for the option `coefficients`. A row that lacks one of the three is left out. */
export function readCoefficients({ name: file, bytes }: NamedBytes): CoefficientTable {
  const sheet = readSpreadsheet(file, bytes);
  const { columns, width, body, goodFlag } = layoutOf(sheet);
  const unended = /\n$/.test(decodeText(bytes)) ? undefined : body.at(-1);
  for (const line of body.filter(holdsNumbers)) {
    // A spreadsheet may drop a row's last empty cells; but between blanks, a missing cell shifts the others.
    const mayBeShort = sheet.delimiter !== " " && line !== unended;
    if (line.cells.length > width || (line.cells.length < width && !mayBeShort))
      throw badTable(
        file,
        `line ${line.number} has ${line.cells.length} cells`,
        `${width}, as the table's others have`,
      );
  }
  const numeric = (["a1", "a2", "a3", "frame", "seconds", "tec", "flag"] as const).map((name) => columns[name]);
  const lines = new Map(body.map((line) => [line.number, line]));
  const read = readRows(sheet, body, numeric, []).filter(({ values }) =>
    values.slice(0, TERMS.length).every((value) => !Number.isNaN(value) && value !== MISSING.coefficient),
  );
  const rows = read.map(({ line, values: [a1, a2, a3, frame, seconds, , flag] }): CoefficientRow => {
    if (frame < 0 || frame % 1 > 0) throw badTable(file, `line ${line} has frame ${frame}`, "a whole number from 0");
    return {
      line,
      frame,
      ephemerisTimeSeconds: seconds === MISSING.seconds ? Number.NaN : seconds,
      utcMs: columns.seconds < 0 ? utcOf(file, line, lines.get(line)?.cells[columns.utc] ?? "") : Number.NaN,
      series: { a1, a2, a3 },
      isDoubtful: !Number.isNaN(flag) && flag !== goodFlag,
    };
  });
  if (rows.length === 0) throw badTable(file, "no row has all of a1, a2 and a3", "three coefficients for each frame");
  checkUnits(
    file,
    rows,
    read.map(({ values }) => values[5]),
  );
  return { name: file, rows };
}

function layoutOf({ file, delimiter, lines }: Spreadsheet): Layout {
  const width = lines.find(holdsNumbers)?.cells.length;
  if (!width) throw badTable(file, "no line is a row of numbers", "three coefficients for each frame");
  const headingsOf = ({ text }: Line): string[] =>
    splitHeadings(text, delimiter, width).map((cell) => cell.toLowerCase().replace(/\(.*\)|\[.*\]|[^a-z\d]/g, ""));
  const header = lines.find((line) => !holdsNumbers(line) && headingsOf(line).includes("a1"));
  if (!header) {
    const body = lines.slice(lines.findIndex(holdsNumbers));
    if (width === ARCHIVE.width) return { ...ARCHIVE, body, goodFlag: 1 };
    const expected = `a header with a1, a2, a3 and ephemeris_time_s, utc or frame; or the archive's ${ARCHIVE.width} columns`;
    throw badTable(file, `no line names a column a1, and the rows have ${width} columns`, expected);
  }
  const headings = headingsOf(header);
  const placeOf = (name: Name): number => {
    const places = [...headings.keys()].filter((at) => HEADINGS[name].test(headings[at]));
    if (places.length > 1) throw badTable(file, `line ${header.number} names ${name} twice`, "each column once");
    return places[0] ?? -1;
  };
  const columns = Object.fromEntries(NAMES.map((name) => [name, placeOf(name)])) as Layout["columns"];
  const lacking = TERMS.find((term) => columns[term] < 0);
  if (lacking) throw badTable(file, `line ${header.number} names no ${lacking}`, "columns a1, a2 and a3");
  if (columns.frame < 0 && columns.seconds < 0 && columns.utc < 0)
    throw badTable(file, "no column says which frame a row is for", "ephemeris_time_s, utc or frame");
  return {
    columns,
    width: headings.length,
    body: lines.filter(({ number, text }) => number > header.number && text !== header.text),
    goodFlag: headings.includes("pulsenumber") ? 1 : 0,
  };
}

function utcOf(file: string, line: number, cell: string): number {
  const milliseconds = parseUtc(cell);
  if (Number.isFinite(milliseconds) || looksMissing(cell)) return milliseconds;
  throw badTable(file, `line ${line} has ${quote(cell)} for utc`, "a time such as 2010-01-25T15:31:40.000");
}

function checkUnits(file: string, rows: readonly CoefficientRow[], tecs: readonly number[]): void {
  const refuse = (found: string): never => {
    throw badTable(file, `the coefficients are in other units: ${found}`, IN_SI, "Convert the table.");
  };
  for (const term of TERMS) {
    const [least, most] = SI_RANGES[term];
    const typical = median(rows.map(({ series }) => Math.abs(series[term])).filter((size) => size > 0));
    if (typical < least || typical > most) refuse(`${term} is typically ${typical.toExponential(1)}`);
    const wild = rows.find(({ series }) => Math.abs(series[term]) > most);
    if (wild) throw badTable(file, `line ${wild.line} has ${wild.series[term].toExponential(1)} for ${term}`, IN_SI);
  }
  if (median(rows.map(({ series }) => series.a1)) < 0) refuse("a1 is negative, as with the phase's other sign");
  const ratios = rows.flatMap(({ series }, at) =>
    tecs[at] > LEAST_TEC_PER_M2 ? series.a1 / (A1_PER_TEC * tecs[at]) : [],
  );
  const ratio = median(ratios);
  if (Math.abs(Math.log(ratio)) > Math.log(MAX_TEC_MISFIT))
    refuse(`a1 is ${ratio.toPrecision(2)} times what the table's own TEC makes it`);
}
