import type { PassRecord, Result } from "../../correct/result.js";
import { COLUMNS, type Notation } from "./columns.js";
import { csvText, encodeLines, numberText } from "./text.js";

export const CSV_SUFFIX = "_iono.csv";

const [COMMA, NEWLINE, MINUS, POINT, ZERO] = Array.from(",\n-.0", (character) => character.charCodeAt(0));
/** Room for the longest number that `toFixed` writes, and its comma. */
const MOST_NUMBER_BYTES = 48;
/** Up to here a scaled number is a small integer, and its rounding error is far below `TIE_MARGIN`. */
const MOST_SCALED = 2 ** 30;
const TIE_MARGIN = 1e-5;

/** Digits go straight into the file, since a string for each cell is slow. */
export function encodeCsv(result: Result): Uint8Array {
  const encoder = new TextEncoder();
  const columns = COLUMNS.map((column) =>
    column.kind === "time"
      ? { texts: column.values(result).map(csvText) }
      : { numbers: new Float64Array(column.values(result)), notation: column.notation },
  );
  const header = encoder.encode(`${COLUMNS.map(({ name }) => name).join(",")}\n`);
  const { frameCount } = result.pass;
  const textBytes = 3 * columns.flatMap(({ texts = [] }) => texts).join("").length;
  const file = new Uint8Array(header.length + textBytes + frameCount * columns.length * MOST_NUMBER_BYTES);
  file.set(header);
  let at = header.length;
  for (let frame = 0; frame < frameCount; frame++) {
    for (let i = 0; i < columns.length; i++) {
      const { texts, numbers, notation } = columns[i];
      if (texts) at += encoder.encodeInto(texts[frame], file.subarray(at)).written;
      else at = writeNumber(file, at, numbers[frame], notation);
      file[at++] = i + 1 < columns.length ? COMMA : NEWLINE;
    }
  }
  return file.slice(0, at);
}

/** Writes what `numberText` gives, and returns where it ends. */
export function writeNumber(file: Uint8Array, start: number, value: number, notation: Notation): number {
  const { decimals, exponent } = notation;
  let at = start;
  let scale = 1;
  for (let i = 0; i < decimals; i++) scale *= 10;
  const scaled = Math.abs(value) * scale;
  if (exponent || !(scaled < MOST_SCALED) || Math.abs(scaled - Math.floor(scaled) - 0.5) < TIE_MARGIN) {
    const text = numberText(value, notation);
    for (let i = 0; i < text.length; i++) file[at++] = text.charCodeAt(i);
    return at;
  }
  let rest = (scaled + 0.5) | 0;
  if (value < 0 && rest > 0) file[at++] = MINUS;
  let digits = decimals + 1;
  for (let limit = 10 * scale; limit <= rest; limit *= 10) digits++;
  const end = at + digits + Number(decimals > 0);
  at = end;
  for (let digit = 0; digit < digits; digit++) {
    if (digit === decimals && digit > 0) file[--at] = POINT;
    file[--at] = ZERO + (rest % 10);
    rest = (rest / 10) | 0;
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
