import { ByteWriter, type ColumnSource, ParquetWriter, type SchemaElement } from "hyparquet-writer";
import { formatUtc } from "../../core/utc.js";
import { VERSION } from "../../core/version.js";
import { COLUMNS, COLUMNS_BEFORE_LOSSES, type Column } from "../../io/formats/columns.js";
import { csvText, encodeLines, numberText } from "../../io/formats/text.js";
import type { ResultTable } from "./result-table.js";

/** Raised when the name, unit or meaning of a column changes. */
const CATALOG_FORMAT_VERSION = 1;

/** One product's rows, and what they share. Null is unknown. */
export interface CatalogEntry {
  product: string;
  orbit: number | null;
  simulated: boolean | null;
  method: string | null;
  /** The file's path below the folder that was searched. */
  source: string;
  version: string | null;
  dem: string | null;
  calibration: string | null;
  /** Which of the calibration's, from 1. */
  calibration_epoch: number | null;
  /** Signs that the instrument differs from its settings. */
  warnings: readonly string[];
  table: ResultTable;
}

/** A product that the catalog should hold, and does not. */
export interface MissingProduct {
  /** Its subfolder and stem. */
  product: string;
  cause: string;
}

type Type = Omit<SchemaElement, "name">;

const TEXT: Type = { type: "BYTE_ARRAY", converted_type: "UTF8", repetition_type: "OPTIONAL" };
const INTEGER: Type = { type: "INT32", repetition_type: "OPTIONAL" };
const BOOLEAN: Type = { type: "BOOLEAN", repetition_type: "OPTIONAL" };

/** A column that is the same in all of a product's rows. */
interface SharedColumn {
  name: string;
  type: Type;
  cell(entry: CatalogEntry): string | number | boolean | null;
}

function shared(name: Exclude<keyof CatalogEntry, "table" | "warnings">, type: Type): SharedColumn {
  return { name, type, cell: (entry) => entry[name] };
}

const LEADING = [
  shared("product", TEXT),
  shared("orbit", INTEGER),
  shared("simulated", BOOLEAN),
  shared("method", TEXT),
  shared("source", TEXT),
];
/** Added in 0.2, so they follow the columns of that release. */
const TRAILING: SharedColumn[] = [
  shared("version", TEXT),
  shared("dem", TEXT),
  shared("calibration", TEXT),
  { name: "instrument_in_doubt", type: BOOLEAN, cell: ({ warnings }) => warnings.length > 0 },
];
const COLUMN_TYPES: Readonly<Record<Column["kind"], Type>> = {
  integer: { type: "INT32", repetition_type: "REQUIRED" },
  real: { type: "DOUBLE", repetition_type: "OPTIONAL" },
  time: { type: "INT64", converted_type: "TIMESTAMP_MILLIS", repetition_type: "OPTIONAL" },
};
/** In the table's order: each release's follow those of the one before. */
const FIELDS: readonly (SharedColumn | Column)[] = [
  ...LEADING,
  ...COLUMNS_BEFORE_LOSSES,
  ...TRAILING,
  ...COLUMNS.slice(COLUMNS_BEFORE_LOSSES.length),
  shared("calibration_epoch", INTEGER),
];
const SCHEMA: SchemaElement[] = [
  { name: "root", num_children: FIELDS.length },
  ...FIELDS.map((field) => ({ name: field.name, ...("cell" in field ? field.type : COLUMN_TYPES[field.kind]) })),
];

/** A row group ends with the product that takes it past this. Only one group is ever in memory. */
const ROWS_PER_GROUP = 50_000;

/** A Parquet file, in pieces. Each piece is valid only until the next is asked for. `missing` is read after the last entry. */
export async function* encodeCatalogParquet(
  entries: AsyncIterable<CatalogEntry> | Iterable<CatalogEntry>,
  missing: readonly MissingProduct[] = [],
  rowsPerGroup = ROWS_PER_GROUP,
): AsyncGenerator<Uint8Array> {
  const bytes = new ByteWriter();
  const parquet = new ParquetWriter({
    writer: bytes,
    schema: SCHEMA,
    createdBy: `ionofocus version ${VERSION}`,
    kvMetadata: [
      { key: "ionofocus.format_version", value: String(CATALOG_FORMAT_VERSION) },
      { key: "ionofocus.columns", value: JSON.stringify(COLUMNS, ["name", "units", "description"]) },
    ],
  });
  let group: CatalogEntry[] = [];
  for await (const entry of entries) {
    group.push(entry);
    if (rowCount(group) < rowsPerGroup) continue;
    await writeGroup(parquet, group);
    group = [];
    yield bytes.getBytes();
    bytes.index = 0;
  }
  if (group.length > 0) await writeGroup(parquet, group);
  parquet.kvMetadata?.push({ key: "ionofocus.missing_products", value: JSON.stringify(missing) });
  await parquet.finish();
  yield bytes.getBytes();
}

function rowCount(group: readonly CatalogEntry[]): number {
  return group.reduce((rows, { table }) => rows + table.frame.length, 0);
}

async function writeGroup(parquet: ParquetWriter, group: readonly CatalogEntry[]): Promise<void> {
  const gather = (cell: (entry: CatalogEntry, row: number) => unknown): unknown[] => {
    const cells: unknown[] = [];
    for (const entry of group) for (let row = 0; row < entry.table.frame.length; row++) cells.push(cell(entry, row));
    return cells;
  };
  const repeated = ({ name, cell }: SharedColumn): ColumnSource => ({ name, data: gather(cell) });
  const measured = ({ name, kind }: Column): ColumnSource => ({
    name,
    data: gather(({ table }, row) => toCell(table[name][row], kind)),
    // Measurements seldom repeat, so the search for a dictionary would be wasted.
    encoding: kind === "integer" ? undefined : "PLAIN",
  });
  const columnData = FIELDS.map((field) => ("cell" in field ? repeated(field) : measured(field)));
  await parquet.write({ columnData, rowGroupSize: rowCount(group) });
}

function toCell(value: number, kind: Column["kind"]): number | bigint | null {
  if (Number.isNaN(value)) return null;
  return kind === "time" ? BigInt(value) : value;
}

/** The same table as csv, a piece for each product. Its numbers are written as a result's csv has them. */
export async function* encodeCatalogCsv(entries: AsyncIterable<CatalogEntry>): AsyncGenerator<Uint8Array> {
  yield encodeLines([FIELDS.map(({ name }) => name).join(",")]);
  for await (const entry of entries) {
    const columns = FIELDS.map((field) => textsOf(field, entry));
    yield encodeLines(Array.from(entry.table.frame, (_, row) => columns.map((text) => text(row)).join(",")));
  }
}

function textsOf(field: SharedColumn | Column, entry: CatalogEntry): (row: number) => string {
  if ("cell" in field) {
    const text = csvText(String(field.cell(entry) ?? ""));
    return () => text;
  }
  const values = entry.table[field.name];
  return field.kind === "time" ? (row) => formatUtc(values[row]) : (row) => numberText(values[row], field.notation);
}
