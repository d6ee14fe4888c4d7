import type { NamedBytes } from "../../core/bytes.js";
import type { Result } from "../../correct/result.js";
import { parseUtc } from "../../io/formats/axes.js";
import { COLUMNS, columnOf, ORIGINAL_COLUMNS } from "../../io/formats/columns.js";
import { damagedTable, readWrittenTable, type TableForm } from "../../io/tables/written-table.js";
import { marsYears, solarLongitudesDeg, sunDistancesAu } from "../../marsis/pds/season.js";

/** A product's csv, by column name, in the order of its frames. Unknown is NaN; `utc` is milliseconds since 1970. */
export type ResultTable = Readonly<Record<string, Float64Array>>;

export const RESULT_FORM: TableForm = {
  columns: COLUMNS,
  required: ORIGINAL_COLUMNS.length,
  landmark: "tec_m2",
  remake: "correct --force",
};

/** Reads a csv that `correct` wrote, as it stands or as a spreadsheet saved it again. */
export function readResultTable(file: NamedBytes): ResultTable {
  const table = readWrittenTable(file, RESULT_FORM);
  if (table.frame.length === 0)
    throw damagedTable(RESULT_FORM, file.name, "the table has no rows", "one for each frame");
  checkFrames(file.name, table.frame);
  return withSeason(table);
}

/** The same table of a result in memory. A column that was not read is unknown. */
export function tableOfStored(result: Result): ResultTable {
  const numbers = (name: string): Float64Array =>
    name === "utc" ? Float64Array.from(result.pass.geometry.utc, parseUtc) : columnOf(result, name);
  return Object.fromEntries(COLUMNS.map(({ name }) => [name, numbers(name)]));
}

/** A result of ionofocus 0.1 has no season, but it follows from the times. */
function withSeason(table: ResultTable): ResultTable {
  if (!table.mars_year.every(Number.isNaN)) return table;
  const { ephemeris_time_s: ephemerisTimeSeconds } = table;
  return {
    ...table,
    solar_longitude_deg: solarLongitudesDeg({ ephemerisTimeSeconds }),
    sun_distance_au: sunDistancesAu({ ephemerisTimeSeconds }),
    mars_year: marsYears({ ephemerisTimeSeconds }),
  };
}

function checkFrames(file: string, frames: Float64Array): void {
  const odd = frames.findIndex((frame, row) => frame !== row);
  if (odd < 0) return;
  const found = frames[odd] < odd ? `frame ${frames[odd]} has two rows` : `frame ${odd} has no row`;
  throw damagedTable(RESULT_FORM, file, found, "one row for each frame");
}
