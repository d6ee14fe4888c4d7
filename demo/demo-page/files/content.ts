import { decodeText } from "../../../src/core/decode-text.js";
import { PICKS_SUFFIX } from "../../../src/io/picks/picks.js";
import { readLines } from "../../../src/io/tables/text.js";
import { findText, type LabelObject, objectsIn, parseLabel } from "../../../src/marsis/pds/label.js";
import { parseProductName } from "../../../src/marsis/pds/product-name.js";
import { isSidecar } from "../../../src/terrain/open-dem.js";

/** What a file is. A product's data files and a GeoTIFF's sidecars have no mark, so they alone are known by their names. */
export type Content =
  | { kind: "product data" | "product label" | "grid" | "sidecar" | "calibration" | "field model" | "unknown" }
  | { kind: "grid label"; imageName: string }
  | { kind: "other label"; instrument?: string };

const HEAD_BYTES = 2 ** 14;
/** Labels and packed field models are far smaller. */
const MAX_TEXT_BYTES = 16e6;
const TIFF_MARK = /^(?:II[*+]\0|MM\0[*+])/;
const GZIP_MARK = "\x1f\x8b";
/** Also found in a calibration that is damaged, which its reader can then explain. */
const CALIBRATION_MARK = /^\s*\{.*"format"\s*:\s*"ionofocus-calibration"/s;
const LABEL_MARK = /^\s*(?:PDS_VERSION_ID|RECORD_TYPE)\s*=/m;
/** A row of degree 1, with or without a tag before it. */
const DIPOLE_ROW = /^[ \t"]*(?:[a-z]+[ \t,;"]+)?1[ \t,;"]+[01][ \t,;"]+[-+.\d]/im;
/** The outputs of ionofocus that would pass for a grid or a field model. */
const OUTPUT_NAME = new RegExp(`(?:_(?:f[12]|clutter)\\.img|${PICKS_SUFFIX})$`, "i");
/** A raw grid has no header either. One that is cut short is still taken, so that its reader can say so. */
const GRID_NAME = /\.(?:img|tiff?)$/i;
/** N x 2N cells of two bytes, at a cell a degree or finer. */
const MIN_GLOBE_ROWS = 180;

export async function contentOf(file: File): Promise<Content> {
  const role = parseProductName(file.name)?.role;
  if (role === "science" || role === "geometry") return { kind: "product data" };
  if (isSidecar(file.name)) return { kind: "sidecar" };
  if (OUTPUT_NAME.test(file.name)) return { kind: "unknown" };
  const head = await bytesIn(file.slice(0, HEAD_BYTES));
  const mark = String.fromCharCode(...head.subarray(0, 4));
  if (TIFF_MARK.test(mark)) return { kind: "grid" };
  const text = mark.startsWith(GZIP_MARK) ? await unpackedText(file) : decodeText(head);
  if (CALIBRATION_MARK.test(text)) return { kind: "calibration" };
  const isRaw = GRID_NAME.test(file.name) || (head.includes(0) && isSizeOfGlobe(file.size));
  if (LABEL_MARK.test(text) && !isRaw) return labelContent(file);
  if (role === "label") return { kind: "other label" };
  if (isRaw) return { kind: "grid" };
  return { kind: DIPOLE_ROW.test(text) ? "field model" : "unknown" };
}

async function labelContent(file: File): Promise<Content> {
  const label = await labelIn(file);
  if (!label) return { kind: "other label" };
  const instrument = findText(label, "INSTRUMENT_ID")?.toUpperCase().slice(0, 40);
  if (instrument === "MARSIS" && findText(label, "INSTRUMENT_MODE_ID")) return { kind: "product label" };
  const isOfImage = objectsIn(label).some(({ values }) => values.has("LINE_SAMPLES"));
  if (!isOfImage || !(instrument ?? "MOLA").includes("MOLA")) return { kind: "other label", instrument };
  const pointer = findText(label, "^IMAGE") ?? "";
  // A pointer to a record means that the cells follow the label in the same file.
  if (/^\d+$/.test(pointer) && file.size > HEAD_BYTES) return { kind: "grid" };
  return { kind: "grid label", imageName: /\.\w+$/.test(pointer) ? pointer : `${stemOf(file.name)}.img` };
}

/** A path in lower case, without its ending, nor the one that a browser adds on saving a label. */
export function stemOf(path: string): string {
  return path.toLowerCase().replace(/\.lbl\.txt$|\.\w+$/, "");
}

function isSizeOfGlobe(sizeBytes: number): boolean {
  const rows = Math.sqrt(sizeBytes / 4);
  return Number.isInteger(rows) && rows >= MIN_GLOBE_ROWS;
}

async function labelIn(file: File): Promise<LabelObject | undefined> {
  try {
    return parseLabel({ name: file.name, bytes: await bytesIn(file.slice(0, MAX_TEXT_BYTES)) });
  } catch {
    return undefined;
  }
}

async function unpackedText(file: File): Promise<string> {
  try {
    return file.size > MAX_TEXT_BYTES
      ? ""
      : readLines(file.name, await bytesIn(file))
          .join("\n")
          .slice(0, HEAD_BYTES);
  } catch {
    return "";
  }
}

/** None, if it cannot be read: a file that nobody asked for is no reason to stop. */
async function bytesIn(blob: Blob): Promise<Uint8Array> {
  return new Uint8Array(await blob.arrayBuffer().catch(() => new ArrayBuffer(0)));
}
