import type { PassRecord, Result } from "../../correct/result.js";
import { COLUMNS, type Column, type Notation } from "./columns.js";
import { csvText, encodeLines, numberText } from "./text.js";

export const CSV_SUFFIX = "_iono.csv";

export function encodeCsv(result: Result): Uint8Array {
  const cells = COLUMNS.map((column) => columnCells(column, result));
  return encodeLines([COLUMNS.map(({ name }) => name).join(","), ...rowsOf(cells)]);
}

function rowsOf(columns: readonly string[][]): string[] {
  const rows: string[] = [];
  const cells: string[] = [];
  for (let frame = 0; frame < columns[0].length; frame++) {
    for (let at = 0; at < columns.length; at++) cells[at] = columns[at][frame];
    rows.push(cells.join(","));
  }
  return rows;
}

function columnCells(column: Column, result: Result): string[] {
  if (column.kind === "time") return column.values(result).map(csvText);
  return numberCells(new Float64Array(column.values(result)), column.notation);
}

function numberCells(values: Float64Array, notation: Notation): string[] {
  const cells: string[] = [];
  for (let at = 0; at < values.length; at++) cells.push(numberText(values[at], notation));
  return cells;
}

const DEGREES = { decimals: 5 };
const METERS = { decimals: 1 };

/**
 * The track that the RAGU viewer looks for beside a 512-sample `_f1.img` or `_f2.img`.
 * RAGU takes the columns by position and misreads any number of them but three.
 */
export function encodeRaguNavigation({ geometry }: PassRecord): Uint8Array {
  const rows = Array.from(geometry.latitudeDeg, (latitudeDeg, frame) =>
    [
      numberText(latitudeDeg, DEGREES),
      numberText(geometry.longitudeDeg[frame], DEGREES),
      numberText(geometry.altitudeMeters[frame], METERS),
    ].join(","),
  );
  return encodeLines(["latitude_deg,longitude_deg,elevation_m", ...rows]);
}
