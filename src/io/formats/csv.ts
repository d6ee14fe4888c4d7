import type { PassRecord, Result } from "../../correct/result.js";
import { COLUMNS, type Notation } from "./columns.js";
import { csvText, encodeLines, numberText } from "./text.js";

export const CSV_SUFFIX = "_iono.csv";

const [COMMA, NEWLINE, MINUS, PLUS, POINT, ZERO, E] = Array.from(",\n-+.0e", (character) => character.charCodeAt(0));
/** Room for the longest number that `toFixed` writes, and its comma. */
const MOST_NUMBER_BYTES = 48;
/** Up to here a scaled number is a small integer, and its rounding error is far below `TIE_MARGIN`. */
const MOST_SCALED = 2 ** 30;
const TIE_MARGIN = 1e-5;
/** A table, as `**` is slow. Beyond its ends a number is left to `numberText`. */
const MOST_POWER = 60;
const POWERS_OF_TEN = Float64Array.from({ length: 2 * MOST_POWER }, (_, at) => Number(`1e${at - MOST_POWER}`));

function tenTo(power: number): number {
  return POWERS_OF_TEN[power + MOST_POWER];
}

const NOTATIONS = COLUMNS.map((column) => {
  const { decimals = 0, exponent = false } = column.kind === "time" ? {} : column.notation;
  return { decimals, exponent };
});

/** Digits go straight into the file, since a string for each cell is slow. */
export function encodeCsv(result: Result): Uint8Array {
  const { frameCount } = result.pass;
  const numbers = new Float64Array(COLUMNS.length * frameCount);
  let [timeColumn, times]: [number, readonly string[]] = [-1, []];
  for (const [at, column] of COLUMNS.entries()) {
    if (column.kind === "time") [timeColumn, times] = [at, column.values(result)];
    else numbers.set(column.values(result), at * frameCount);
  }
  const encoder = new TextEncoder();
  const header = encoder.encode(`${COLUMNS.map(({ name }) => name).join(",")}\n`);
  const lines = encodeLines(times.map(csvText));
  const file = new Uint8Array(header.length + lines.length + numbers.length * MOST_NUMBER_BYTES);
  file.set(header);
  return file.slice(0, writeRows(file, header.length, numbers, timeColumn, lines));
}

/** `numbers` go column after column, and `times` line after line. Returns where the rows end. */
function writeRows(
  file: Uint8Array,
  start: number,
  numbers: Float64Array,
  timeColumn: number,
  times: Uint8Array,
): number {
  const frames = numbers.length / NOTATIONS.length;
  let at = start;
  for (let frame = 0, time = 0; frame < frames; frame++, time++) {
    for (let column = 0; column < NOTATIONS.length; column++) {
      if (column === timeColumn) while (times[time] !== NEWLINE) file[at++] = times[time++];
      else at = writeNumber(file, at, numbers[column * frames + frame], NOTATIONS[column]);
      file[at++] = COMMA;
    }
    file[at - 1] = NEWLINE;
  }
  return at;
}

/** Writes what `numberText` gives, and returns where it ends. */
export function writeNumber(file: Uint8Array, start: number, value: number, notation: Notation): number {
  if (!Number.isFinite(value)) return start;
  const { decimals, exponent } = notation;
  const size = Math.abs(value);
  const power = exponent && size > 0 ? Math.floor(Math.log10(size)) : 0;
  const scaled = size * tenTo(decimals - power);
  const digits = Math.round(scaled);
  const isSure = scaled < MOST_SCALED && Math.abs(scaled - digits) < 0.5 - TIE_MARGIN;
  const hasOneWholeDigit = size === 0 || (scaled > tenTo(decimals) && digits < tenTo(decimals + 1));
  if (!isSure || (exponent && !hasOneWholeDigit)) return writeText(file, start, numberText(value, notation));
  let at = start;
  if (value < 0 && digits > 0) file[at++] = MINUS;
  at = writeDigits(file, at, digits, decimals);
  if (!exponent) return at;
  file[at++] = E;
  file[at++] = power < 0 ? MINUS : PLUS;
  return writeDigits(file, at, Math.abs(power), 0);
}

function writeText(file: Uint8Array, start: number, text: string): number {
  return start + new TextEncoder().encodeInto(text, file.subarray(start)).written;
}

/** A whole number, with a point before its last `decimals` digits. */
function writeDigits(file: Uint8Array, start: number, whole: number, decimals: number): number {
  let digits = decimals + 1;
  while (tenTo(digits) <= whole) digits++;
  const end = start + digits + Number(decimals > 0);
  for (let digit = 0, at = end, rest = whole | 0; digit < digits; digit++) {
    if (digit === decimals && digit > 0) file[--at] = POINT;
    const higher = (rest / 10) | 0;
    file[--at] = ZERO + rest - 10 * higher;
    rest = higher;
  }
  return end;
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
