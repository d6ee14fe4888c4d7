import { METERS_PER_KM } from "../../physics/constants.js";
import { declaredFills, findFills, type Level, leaveOut, looksLikeFill } from "./fill-values.js";
import { findHeader } from "./header.js";
import { ALTITUDE, type Quantity } from "./quantities.js";
import { holdsNumbers, readRows, type Spreadsheet } from "./spreadsheet.js";
import { badTable } from "./text.js";

/** Outside these, the numbers are radii, or are not in the unit that the header gives. */
const PLAUSIBLE_KM = { lowestBottom: -100, highestBottom: 2000, lowestTop: 10, highestTop: 20_000 } as const;
/** Beyond what any wrong unit gives: a fill value such as 1e20. */
const ABSURD_METERS = 1e14;

/** The rows from the lowest up, each altitude once. Whatever was passed over or rearranged is added to `notes`. */
export function readAltitudeTable(sheet: Spreadsheet, quantity: Quantity, notes: string[]): Level[] {
  const { file } = sheet;
  const { columns, body } = findHeader(sheet, [ALTITUDE, quantity]);
  const [altitudeColumn, valueColumn] = columns;
  const declared = declaredFills(sheet.lines.filter((line) => !holdsNumbers(line)));
  const rows = readRows(sheet, body, [altitudeColumn.index, valueColumn.index], notes).map(
    ({ line, values: [altitude, written] }) => ({
      line,
      altitudeMeters: altitudeOf(altitude, altitudeColumn.unitInSi),
      value: declared.includes(written) ? Number.NaN : written * valueColumn.unitInSi,
      written,
    }),
  );
  const isIncomplete = (row: Level): boolean => Number.isNaN(row.altitudeMeters + row.value);
  const sorted = ascending(
    rows.filter((row) => !isIncomplete(row)),
    notes,
  );
  const missing = [...rows.filter(isIncomplete), ...findFills(sorted, quantity.ceiling)];
  const levels = withoutRepeats(file, leaveOut(sorted, missing, "rows with a fill or missing value", notes));
  checkLevelCount(file, levels);
  checkAltitudes(file, levels);
  return levels;
}

/** NaN for a fill value. 999 km and 99999 m are altitudes like any other. */
function altitudeOf(written: number, unitInSi: number): number {
  const meters = written * unitInSi;
  const isOutside = meters > ALTITUDE.ceiling || written <= -99;
  return (isOutside && looksLikeFill(written)) || Math.abs(meters) > ABSURD_METERS ? Number.NaN : meters;
}

export function checkLevelCount(file: string, levels: readonly Level[]): void {
  if (levels.length < 2) throw badTable(file, `the table has ${levels.length} usable altitude(s)`, "at least two");
}

function ascending(levels: readonly Level[], notes: string[]): Level[] {
  const rises = levels.slice(1).map((level, below) => level.altitudeMeters - levels[below].altitudeMeters);
  if (rises.some((rise) => rise > 0) && rises.some((rise) => rise < 0)) {
    notes.push("the altitudes go both up and down; the rows are sorted and taken as one profile");
  }
  return levels.toSorted((a, b) => a.altitudeMeters - b.altitudeMeters);
}

function withoutRepeats(file: string, sorted: readonly Level[]): Level[] {
  return sorted.filter((level, index) => {
    const below = sorted[index - 1];
    if (below?.altitudeMeters !== level.altitudeMeters) return true;
    if (below.value === level.value) return false;
    const found = `lines ${below.line} and ${level.line} give different values at ${level.altitudeMeters / METERS_PER_KM} km`;
    throw badTable(file, found, "one value for each altitude", "Keep one profile in a file.");
  });
}

function checkAltitudes(file: string, levels: readonly Level[]): void {
  const bottomKm = levels[0].altitudeMeters / METERS_PER_KM;
  const topKm = levels[levels.length - 1].altitudeMeters / METERS_PER_KM;
  const { lowestBottom, highestBottom, lowestTop, highestTop } = PLAUSIBLE_KM;
  if (bottomKm >= lowestBottom && bottomKm <= highestBottom && topKm >= lowestTop && topKm <= highestTop) return;
  throw badTable(
    file,
    `the altitudes run from ${bottomKm} to ${topKm} km`,
    "heights of the ionosphere above the ground",
    "Check the unit in the header, and that the column is not the distance from the planet's centre.",
  );
}
