import { type ByteSource, fileNameOf, grouped, type NamedBytes } from "../core/bytes.js";
import { findNumber, findText, type LabelObject, objectsIn, parseLabel } from "../marsis/pds/label.js";
import { RADIANS_PER_DEGREE } from "../physics/constants.js";
import { decoderOf, metersPerUnitOf, molaToMeters, reverseBytes, type Scaling, toMeters } from "./cell-values.js";
import { reprojectionAdvice } from "./geotiff-lattice.js";
import { atOnce, BYTES_PER_CELL, type CellNet, type CellWindow, type Grid, refuseAsNoDem, refuseDem } from "./grid.js";
import { claimByName } from "./grid-kind.js";
import type { Lattice } from "./lattice.js";

/** A global grid has a whole number of cells to ten degrees. */
const ROW_MULTIPLE = 18;
const NO_LABEL: LabelObject = parseLabel({ name: "", bytes: new TextEncoder().encode("PDS_VERSION_ID = PDS3\nEND") });
const ATTACHED_LABEL_BYTES = 2 ** 16;
/** Of a grid no more than so many windows wide, one read with what lies between the rows is quicker than one a row. */
const MAX_OVERREAD = 8;
const NUMBER_KINDS = { UNSIGNED: "unsigned", INTEGER: "signed", REAL: "float" } as const;
const EMPTY_KEYWORDS = ["MISSING_CONSTANT", "MISSING", "NULL", "CORE_NULL", "INVALID_CONSTANT"];
const CONVERT = "Convert it: `gdal_translate -co COMPRESS=DEFLATE -co TILED=YES IN OUT.tif`";
/** Other rasters that GDAL reads, by how they begin. */
const OTHER_FORMATS: Readonly<Record<string, RegExp>> = {
  "an ISIS cube": /^Object\s*=\s*IsisCube/,
  "a NetCDF or HDF file": /^(CDF.\0|.HDF\r\n)/s,
  "a VRT or a PDS4 label": /^\s*<(\?xml|VRTDataset)/,
  "a JPEG 2000 file": /^.{4}jP {2}/s,
  "an ERDAS Imagine file": /^EHFA_HEADER/,
  "a VICAR file": /^LBLSIZE=/,
  "an ASCII grid": /^ncols\s/i,
};

/** A MOLA MEGDR grid, or a PDS3 image like one. Without a label it is global, of big-endian 16-bit cells. */
export function openMegdr(source: ByteSource, labelFile?: NamedBytes): Grid {
  const { name } = source;
  const label = labelFile ? parseLabel(labelFile) : attachedLabel(source);
  const image = objectsIn(label).find(({ values }) => values.has("LINE_SAMPLES")) ?? label;
  const sampleType = findText(image, "SAMPLE_TYPE")?.toUpperCase() ?? "MSB_INTEGER";
  const bits = findNumber(image, "SAMPLE_BITS") ?? 8 * BYTES_PER_CELL;
  const kind = /UNSIGNED|INTEGER|(?<!VAX_)REAL/.exec(sampleType)?.[0] as keyof typeof NUMBER_KINDS;
  const decode = bits > 8 && decoderOf(NUMBER_KINDS[kind], bits);
  if (!decode)
    refuseDem(name, `cells of ${bits}-bit ${sampleType} are unsupported`, "wider integers, or floats", CONVERT);
  const littleEndian = /^(LSB|PC|VAX)_/.test(sampleType);
  const cellBytes = bits / 8;
  const start = ((findNumber(label, "^IMAGE") ?? 1) - 1) * (findNumber(label, "RECORD_BYTES") ?? 0);
  const [rows, columns] = sizeOf(source, image, start, cellBytes);
  const scaling: Scaling = {
    scale: findNumber(image, "SCALING_FACTOR") ?? 1,
    offset: findNumber(image, "OFFSET") ?? 0,
    metersPerUnit: metersPerUnitOf(findText(image, "UNIT")) ?? 1,
    empties: EMPTY_KEYWORDS.flatMap((keyword) => findNumber(image, keyword) ?? []),
  };
  const byName = claimByName(name);
  const storage = { start, columns, cellBytes };
  const metersOf = (bytes: Uint8Array<ArrayBuffer>): Float32Array => {
    if (sampleType === "MSB_INTEGER" && bits === 16 && scaling.empties.length === 0)
      return molaToMeters(bytes, scaling);
    if (!littleEndian) reverseBytes(bytes, cellBytes);
    return toMeters(decode(bytes.buffer, bytes.length / cellBytes), scaling);
  };
  return {
    name,
    columns,
    rows,
    ...latticeOf(name, label, rows, columns),
    claim: byName && byName.kind !== "radius" ? byName : (claimByLabel(label, image) ?? byName),
    body: bodyOf(label),
    scaling,
    read: (window) => atOnce(metersOf(readWindow(source, storage, window))),
    pick: (net) => atOnce(metersOf(readNet(source, storage, net))),
  };
}

interface Storage {
  /** The first cell's place in the file. */
  start: number;
  columns: number;
  cellBytes: number;
}

function readWhole(source: ByteSource, offset: number, length: number): Uint8Array {
  const bytes = source.read(offset, length);
  if (bytes.length < length) refuseDem(source.name, "the file has shrunk since it was opened", "a whole grid");
  return bytes;
}

function readNet(source: ByteSource, { start, columns, cellBytes }: Storage, net: CellNet): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(net.rows.length * net.columns.length * cellBytes);
  const [left, right] = [net.columns[0], net.columns[net.columns.length - 1] + 1];
  let at = 0;
  for (const row of net.rows) {
    const cells = readWhole(source, start + cellBytes * (row * columns + left), cellBytes * (right - left));
    for (const column of net.columns) {
      for (let byte = 0; byte < cellBytes; byte++) bytes[at++] = cells[cellBytes * (column - left) + byte];
    }
  }
  return bytes;
}

function readWindow(
  source: ByteSource,
  { start, columns, cellBytes }: Storage,
  window: CellWindow,
): Uint8Array<ArrayBuffer> {
  const [rowBytes, strideBytes] = [cellBytes * window.columns, cellBytes * columns];
  const bytes = new Uint8Array(window.rows * rowBytes);
  const rowsARead = columns <= MAX_OVERREAD * window.columns ? window.rows : 1;
  const length = (rowsARead - 1) * strideBytes + rowBytes;
  for (let top = 0; top < window.rows; top += rowsARead) {
    const cells = readWhole(source, start + (window.row + top) * strideBytes + cellBytes * window.column, length);
    for (let row = 0; row < rowsARead; row++) {
      bytes.set(cells.subarray(row * strideBytes, row * strideBytes + rowBytes), (top + row) * rowBytes);
    }
  }
  return bytes;
}

function bodyOf(label: LabelObject): Grid["body"] {
  const radiusKm = findNumber(label, "A_AXIS_RADIUS");
  return radiusKm ? { radiusMeters: Math.round(radiusKm * 1e3), flattening: 0 } : undefined;
}

function attachedLabel(source: ByteSource): LabelObject {
  const head = new TextDecoder("latin1").decode(source.read(0, ATTACHED_LABEL_BYTES));
  const other = Object.keys(OTHER_FORMATS).find((format) => OTHER_FORMATS[format].test(head));
  if (other) refuseDem(source.name, `it is ${other}, which is unsupported`, "a GeoTIFF or a MEGDR grid", CONVERT);
  const text = /^PDS_VERSION_ID.*?\nEND\s/s.exec(head)?.[0];
  return text ? parseLabel({ name: source.name, bytes: new TextEncoder().encode(text) }) : NO_LABEL;
}

function claimByLabel(label: LabelObject, image: LabelObject): Grid["claim"] {
  const name = findText(image, "NAME")?.toUpperCase() ?? "";
  const named = (["topography", "areoid", "counts", "radius"] as const).find((kind) =>
    name.includes(kind.slice(0, 5).toUpperCase()),
  );
  const kind = named ?? claimByName(findText(label, "PRODUCT_ID") ?? "")?.kind;
  return kind && { kind, evidence: "by its label" };
}

/** Rows and columns. */
function sizeOf(
  { name, sizeBytes }: ByteSource,
  image: LabelObject,
  start: number,
  cellBytes: number,
): [number, number] {
  const [lines, samples] = [findNumber(image, "LINES"), findNumber(image, "LINE_SAMPLES")];
  const found = `the file has ${grouped(sizeBytes)} bytes`;
  if (lines && samples) {
    const bytes = start + lines * samples * cellBytes;
    if (bytes === sizeBytes || (start > 0 && bytes < sizeBytes)) return [lines, samples];
    refuseDem(name, found, `${grouped(bytes)} for its label's ${lines} x ${samples} cells`, "Download it again.");
  }
  const rows = Math.sqrt(sizeBytes / (2 * cellBytes));
  // The letter before the last gives the cells to a degree: a for 1, b for 2, c for 4, and so on.
  const letter = /^meg[a-z]90n000([a-f])[a-z]\b/.exec(fileNameOf(name).toLowerCase())?.[1];
  const named = letter ? 180 * 2 ** "abcdef".indexOf(letter) : rows;
  if (named !== rows) {
    const expected = `${grouped(2 * named ** 2 * cellBytes)}, as its name says that it has ${named} x ${2 * named} cells`;
    refuseDem(name, rows < named ? `${found}, so it is cut short` : found, expected, "Download it again.");
  }
  const isNamedAsTile = /meg[a-z](\d\d[ns]\d{3}[gh]|_[ns]_)[^/\\]*$/i.test(name);
  if (rows > 0 && rows % ROW_MULTIPLE === 0 && !isNamedAsTile) return [rows, 2 * rows];
  refuseAsNoDem(
    name,
    `${found}, so it is cut short, a tile without its label, or no MEGDR grid`,
    "a GeoTIFF, a tile with its .lbl file beside it, or a global grid of N x 2N 16-bit cells",
  );
}

function latticeOf(name: string, label: LabelObject, rows: number, columns: number): Lattice {
  const text = (keyword: string): string => findText(label, keyword)?.toUpperCase().replaceAll("_", " ") ?? "";
  const projection = text("MAP_PROJECTION_TYPE") || "SIMPLE CYLINDRICAL";
  const isPolar = projection === "POLAR STEREOGRAPHIC";
  if (!isPolar && !/^(SIMPLE CYLINDRICAL|EQUIRECTANGULAR)$/.test(projection)) {
    const found = `its projection is ${projection}, which is unsupported`;
    refuseDem(name, found, "SIMPLE CYLINDRICAL or POLAR STEREOGRAPHIC", reprojectionAdvice(bodyOf(label)));
  }
  const axes = `${text("COORDINATE_SYSTEM_NAME")} ${text("POSITIVE_LONGITUDE_DIRECTION")}`;
  if (/GRAPHIC|WEST/.test(axes)) refuseAsNoDem(name, `its coordinates are ${axes.trim()}`, "PLANETOCENTRIC EAST");
  return (isPolar ? polarLattice : cylindricalLattice)(name, label, rows, columns);
}

/** From the label's bounds. Its projection offsets count from 0 in some sets and from 1 in others. */
function cylindricalLattice(name: string, label: LabelObject, rows: number, columns: number): Lattice {
  const bound = (keyword: string, global: number): number => findNumber(label, keyword) ?? global;
  const [north, south] = [bound("MAXIMUM_LATITUDE", 90), bound("MINIMUM_LATITUDE", -90)];
  const west = bound("WESTERNMOST_LONGITUDE", 0);
  const eastward = bound("EASTERNMOST_LONGITUDE", 360) - west;
  const [heightDeg, widthDeg] = [north - south, eastward > 0 ? eastward : eastward + 360];
  const cellsPerDegree = findNumber(label, "MAP_RESOLUTION") ?? columns / widthDeg;
  // The bounds are those of the outer cells' edges, as in MEGDR, or of their centres.
  const inset = Math.round(rows - heightDeg * cellsPerDegree);
  if (inset !== 0 && inset !== 1) {
    const found = `its label has MAXIMUM_LATITUDE = ${north} and MINIMUM_LATITUDE = ${south}`;
    refuseDem(name, found, `the bounds of ${rows} lines at ${cellsPerDegree} a degree`, "Download the label again.");
  }
  const [stepX, stepY] = [widthDeg / (columns - inset), -heightDeg / (rows - inset)];
  const [left, top] = [west - (inset * stepX) / 2, north - (inset * stepY) / 2];
  return { projection: { kind: "cylindrical" }, left, top, stepX, stepY };
}

/** MEGDR's polar maps are squares about the pole, where a cell is 1 / MAP_RESOLUTION of a degree. */
function polarLattice(name: string, label: LabelObject, rows: number, columns: number): Lattice {
  const pole = (findNumber(label, "CENTER_LATITUDE") ?? 0) / 90;
  const cellsPerDegree = findNumber(label, "MAP_RESOLUTION") ?? 0;
  const offsets = ["LINE", "SAMPLE"].map((axis) => findNumber(label, `${axis}_PROJECTION_OFFSET`) ?? rows / 2);
  const isCentred = rows === columns && offsets.every((offset) => Math.abs(offset - rows / 2) <= 1);
  if (!(Math.abs(pole) === 1 && cellsPerDegree > 0 && isCentred)) {
    const found = "a polar map that is no square about the pole is unsupported";
    refuseDem(name, found, "a polar MEGDR grid, with its MAP_RESOLUTION", CONVERT);
  }
  const meridianDeg = findNumber(label, "CENTER_LONGITUDE") ?? 0;
  // Any unit of length will do, so it is the cell.
  const meters = (2 * cellsPerDegree) / RADIANS_PER_DEGREE;
  const projection = { kind: "polar", pole, meridianDeg, eccentricity: 0, meters } as const;
  return { projection, left: -columns / 2, top: rows / 2, stepX: 1, stepY: -1 };
}
