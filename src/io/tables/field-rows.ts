import type { NumericRow, Spreadsheet } from "./spreadsheet.js";
import { badTable } from "./text.js";

// Besides "n m g h", models are published with one value a line: h has a negative order (SHTOOLS's "dov", and SHC
// files), repeats the order of its g, or is marked by a letter.

const TAG = /^[gh]$/i;
const WHOLE_NUMBER = /^\d+$/;

/** Turns "h 2 1 value" and "2 1 h value" into "2 -1 value". */
export function withoutRowTags(sheet: Spreadsheet): Spreadsheet {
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

export function inOneValueRows(rows: readonly NumericRow[]): boolean {
  return rows.some(({ values: [, m] }) => m < 0) || rows.every(({ values: [, , , h] }) => Number.isNaN(h));
}

/** Rows of degree, order, g and h. A fourth column, which is the value's error, is passed over. */
export function pairCoefficients(file: string, rows: readonly NumericRow[]): NumericRow[] {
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
