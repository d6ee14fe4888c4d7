import { fileNameOf, type NamedBytes } from "../../core/bytes.js";
import { type LabelObject, numberOf, objectsIn, parseLabel, textOf } from "../../marsis/pds/label.js";
import { ELECTRON_DENSITY, namesQuantity } from "./quantities.js";
import { type Line, readSpreadsheet, type Spreadsheet } from "./spreadsheet.js";
import { badTable, readLines } from "./text.js";

// The archives' tables have no header: a label beside them names the columns. Here they are given one.

/** MAVEN ROSE's mvn_rse_l3_edp_*.tab, by its PDS4 label: one record of the observation, then one for each level. */
const ROSE = { cells: 25, timeColumns: [10, 11], headings: ["RADIUS (km)", "ALTITUDEMOLA (km)", "NELEC (m^-3)"] };
const UTC = /^\d{4}-\d\d-\d\dT/;
/** PDS3 ends a table's lines in CR LF, and its pointers count both. */
const LINE_END_BYTES = 2;
const FILL_KEYWORDS = ["MISSING_CONSTANT", "INVALID_CONSTANT", "NULL_CONSTANT", "NOT_APPLICABLE_CONSTANT"];

/** A profile's sheet: by its label where that describes the file, as MAVEN ROSE's where it looks so, else as it is. */
export function readArchivedSheet(table: NamedBytes, label: NamedBytes | undefined, notes: string[]): Spreadsheet {
  const texts = readLines(table.name, table.bytes);
  const source = label ?? (/^\s*PDS_VERSION_ID/.test(texts[0]) ? table : undefined);
  const labelled = source && labelledSheet(table.name, texts, source, notes);
  if (labelled) return labelled;
  if (source === table || /^\s*<\?xml/.test(texts[0])) {
    const found = "this is a label, and holds no table of electron density";
    throw badTable(table.name, found, "a table", "Name the table's own file, which lies beside it.");
  }
  const sheet = readSpreadsheet(table.name, table.bytes);
  return roseSheet(sheet) ?? sheet;
}

function withHeadings(file: string, headings: string[], rows: readonly Line[]): Spreadsheet {
  const line = (number: number, cells: string[]): Line => ({ number, comment: false, cells, text: cells.join("\t") });
  return { file, delimiter: "\t", lines: [line(0, headings), ...rows.map(({ number, cells }) => line(number, cells))] };
}

function roseSheet({ file, lines }: Spreadsheet): Spreadsheet | undefined {
  const written = lines.filter(({ comment }) => !comment);
  const rows = UTC.test(written[0]?.cells[0]) ? written.slice(1) : written;
  const isLevel = ({ cells }: Line): boolean =>
    cells.length === ROSE.cells && ROSE.timeColumns.every((column) => UTC.test(cells[column]));
  if (rows.length === 0 || !isLevel(rows[0])) return undefined;
  const odd = rows.find((row) => !isLevel(row));
  if (odd) {
    const expected = `${ROSE.cells}, as a level of a MAVEN ROSE profile has`;
    throw badTable(file, `line ${odd.number} has ${odd.cells.length} cells`, expected, "The file may be cut short.");
  }
  const levels = rows.map((row) => ({ ...row, cells: row.cells.slice(0, ROSE.headings.length) }));
  return withHeadings(file, ROSE.headings, levels);
}

function labelledSheet(
  file: string,
  texts: readonly string[],
  label: NamedBytes,
  notes: string[],
): Spreadsheet | undefined {
  const objects = objectsIn(parseLabel(label));
  const table = objects.find((object) =>
    columnsOf(object).some((column) => namesQuantity(headingOf(column), ELECTRON_DENSITY)),
  );
  const holder = objects.find(({ values }) => values.has(`^${table?.name}`));
  if (!table || !holder) return undefined;
  const start = startByte(file, holder, table.name);
  if (start === undefined) return undefined;
  let first = 0;
  for (let offset = 0; offset < start && first < texts.length; first++) offset += texts[first].length + LINE_END_BYTES;
  const count = numberOf(table.values.get("ROWS")) ?? texts.length;
  const columns = columnsOf(table);
  const rows = texts
    .slice(first, first + count)
    .map((text, at) => ({ number: first + at + 1, text, comment: false, cells: columns.map((c) => cellOf(text, c)) }))
    .filter(({ text }) => text.trim() !== "");
  if (table.values.has("ROWS") && rows.length < count) {
    notes.push(`the label gives ${count} rows, and the table has ${rows.length}`);
  }
  return withHeadings(file, columns.map(headingOf), rows);
}

/** From 0. Undefined where the pointer is to another file. */
function startByte(file: string, holder: LabelObject, tableName: string): number | undefined {
  const parts = [holder.values.get(`^${tableName}`) ?? []].flat();
  const name = parts.find((part) => typeof part === "string");
  if (name && name.toLowerCase() !== fileNameOf(file).toLowerCase().replace(/\.gz$/, "")) return undefined;
  const place = parts.find((part) => typeof part !== "string") ?? 1;
  const unitBytes = typeof place === "number" ? (numberOf(holder.values.get("RECORD_BYTES")) ?? 1) : 1;
  return ((numberOf(place) ?? 1) - 1) * unitBytes;
}

function columnsOf({ children }: LabelObject): LabelObject[] {
  return children.filter(({ name }) => name === "COLUMN");
}

function headingOf({ values }: LabelObject): string {
  return `${textOf(values.get("NAME") ?? "")} (${textOf(values.get("UNIT") ?? "")})`;
}

function cellOf(row: string, { values }: LabelObject): string {
  const start = (numberOf(values.get("START_BYTE")) ?? 1) - 1;
  const cell = row.slice(start, start + (numberOf(values.get("BYTES")) ?? 0)).trim();
  return FILL_KEYWORDS.some((keyword) => numberOf(values.get(keyword)) === Number(cell)) ? "" : cell;
}
