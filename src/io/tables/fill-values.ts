import type { Line } from "./spreadsheet.js";

/** One row of a table of something against altitude, in SI. */
export interface Level {
  line: number;
  altitudeMeters: number;
  value: number;
  /** The value as the file has it, in the column's own unit. */
  written: number;
}

/** The ends of 16- and 32-bit integers. */
const INTEGER_LIMITS = new Set([2 ** 15 - 1, 2 ** 15, 2 ** 16 - 1, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1]);
/** A longer run of nines is a round number that arithmetic has just missed. */
const LONG_RUN = /^(?:9{4,13}|8{4,13}|7{4,13})$/;
const SHORT_RUN = /^(?:999|888|777)$/;
const DECLARATION =
  /(?:fill|missing|no[\s_-]?data|invalid|null)[\s_a-z]{0,20}[\s:="]+([+-]?\d+\.?\d*(?:e[+-]?\d+)?)(?![\w.]|\s+(?!\W|for\b|in\b|is\b))/i;
/** A measurement that happens to look like a fill value follows its neighbours this closely. */
const LONG_RUN_TOLERANCE = 0.01;
/** Three digits happen once in a thousand rows, so alone they must be further out. */
const SHORT_RUN_FACTOR = 2;

function digitsOf(written: number): string {
  return Math.abs(written)
    .toExponential()
    .replace(/\.|e.*/g, "");
}

/** Whether a number is spelt as a fill value is, in any notation: 9999, -9.999e3, 0.99999, 65535. */
export function looksLikeFill(written: number): boolean {
  const digits = digitsOf(written);
  if (LONG_RUN.test(digits) || INTEGER_LIMITS.has(Math.abs(written))) return true;
  return written < 0 && (SHORT_RUN.test(digits) || [-1, -9, -99].includes(written));
}

/** What lines such as "# fill value: -1e31" or "_FillValue = 5" declare. */
export function declaredFills(lines: readonly Line[]): number[] {
  return lines.flatMap(({ text }) => DECLARATION.exec(text)?.slice(1).map(Number) ?? []).filter(Boolean);
}

/**
 * The levels, in ascending order, whose value stands for none: one that is spelt as a fill value and does not follow
 * its neighbours, or a few constants that lie above `ceiling` and far above all the rest.
 */
export function findFills(levels: readonly Level[], ceiling: number): Level[] {
  const highest = highestCredible(levels, ceiling);
  const isSuspect = ({ value, written }: Level): boolean =>
    value > highest || looksLikeFill(written) || SHORT_RUN.test(digitsOf(written));
  const sound = levels.filter((level) => !isSuspect(level));
  let above = 0;
  return levels.filter((level, row) => {
    if (!isSuspect(level)) return false;
    if (level.value < 0 || level.value > highest) return true;
    while (sound[above]?.altitudeMeters < level.altitudeMeters) above++;
    if (sound.length === 0) return false;
    const isRepeated = levels[row - 1]?.value === level.value || levels[row + 1]?.value === level.value;
    const fits = isRepeated || looksLikeFill(level.written) ? follows : liesNear;
    return !fits(level, sound[above - 1] ?? sound[above], sound[above] ?? sound[above - 1]);
  });
}

/** A column in the wrong unit is too large as well, but rises to its greatest value by steps. */
function highestCredible(levels: readonly Level[], ceiling: number): number {
  const greatest = [...new Set(levels.map(({ value }) => value))].sort((a, b) => b - a);
  const isGapBelow = (rank: number): boolean =>
    greatest[rank] >= ceiling && greatest[rank + 1] > 0 && greatest[rank + 1] < Math.min(ceiling, greatest[rank] / 3);
  const positive = greatest.filter((value) => value > 0).length;
  const last = [3, 2, 1, 0].find((rank) => isGapBelow(rank) && positive > 3 * (rank + 1));
  return last === undefined ? Number.POSITIVE_INFINITY : greatest[last + 1];
}

function liesNear({ value }: Level, below: Level, above: Level): boolean {
  const [least, most] = [Math.min(below.value, above.value), Math.max(below.value, above.value)];
  return value >= least / SHORT_RUN_FACTOR && value <= most * SHORT_RUN_FACTOR;
}

function follows({ altitudeMeters, value }: Level, below: Level, above: Level): boolean {
  const share = (altitudeMeters - below.altitudeMeters) / (above.altitudeMeters - below.altitudeMeters);
  const fraction = Number.isFinite(share) ? share : 0;
  const linear = below.value + fraction * (above.value - below.value);
  const exponential = below.value * (above.value / below.value) ** fraction;
  return [linear, exponential].some((expected) => Math.abs(value / expected - 1) <= LONG_RUN_TOLERANCE);
}

export const OUT_OF_LINE = "rows far out of line with their neighbours, as fill values are,";

/** Rows of one value, with the rows next to them. At an end of the table, the one neighbour stands for both. */
export interface Run {
  value: number;
  below: Level;
  above: Level;
  isAtEnd: boolean;
  /** The greater of the steps in altitude to the two. */
  stepMeters: number;
}

export function findOddRuns(levels: readonly Level[], isOdd: (run: Run) => boolean): Level[] {
  const odd: Level[] = [];
  for (let start = 0, end = 1; end <= levels.length; end++) {
    const { value, altitudeMeters } = levels[start];
    if (levels[end]?.value === value) continue;
    const [below, above] = [levels[start - 1] ?? levels[end], levels[end] ?? levels[start - 1]];
    if (!below) break;
    const stepMeters = Math.max(
      altitudeMeters - below.altitudeMeters,
      above.altitudeMeters - levels[end - 1].altitudeMeters,
    );
    if (isOdd({ value, below, above, isAtEnd: below === above, stepMeters })) {
      for (let row = start; row < end; row++) odd.push(levels[row]);
    }
    start = end;
  }
  return odd;
}

/** The levels without `rows`, which are named in a note. */
export function leaveOut(levels: readonly Level[], rows: readonly Level[], what: string, notes: string[]): Level[] {
  const dropped = new Set(rows);
  if (dropped.size > 0) notes.push(`${what} are left out (${listLines([...dropped])})`);
  return levels.filter((level) => !dropped.has(level));
}

/** As in "line 7" or "5 lines, from line 3". */
export function listLines(levels: readonly Level[]): string {
  const first = levels.reduce((least, { line }) => Math.min(least, line), Number.POSITIVE_INFINITY);
  return levels.length === 1 ? `line ${first}` : `${levels.length} lines, from line ${first}`;
}
