import { fileNameOf, type NamedBytes } from "../../core/bytes.js";
import { decodeText } from "../../core/decode-text.js";
import { IonofocusError, type Problem } from "../../core/errors.js";
import { parseProductName } from "../../marsis/pds/product-name.js";

/** An SS3 product of Mars that a volume lists. */
export interface IndexEntry {
  stem: string;
  orbit: number;
  /** In the volume, in lower case, with a last "/". */
  folder: string;
}

export interface VolumeIndex {
  /** Of any mode or target. */
  rows: number;
  entries: IndexEntry[];
  /** Rows for such products whose path is no plain one inside the volume. A mangled name gives no orbit. */
  refused: { orbit?: number; problem: Problem }[];
}

const PLAIN_FOLDER = /^(?:[\w-]+\/)*$/;
const SHOWN_CHARACTERS = 100;

/** Reads `index/index.tab`. Only a row's label path is used; the other columns say nothing that it does not. */
export function readVolumeIndex({ name, bytes }: NamedBytes): VolumeIndex {
  const isLabel = (cell: string): boolean => cell.endsWith(".lbl");
  const rows = rowsOf(bytes).filter((cells) => cells.some(isLabel));
  if (rows.length === 0) {
    const expected = "rows that begin with a label's path, such as DATA/EDR0870X/E_08700_SS3_TRK_CMP_M.LBL";
    const found = "this is no index table";
    throw new IonofocusError({ code: "bad-table", file: name, found, expected, advice: "Check --base-url." });
  }
  const index: VolumeIndex = { rows: rows.length, entries: [], refused: [] };
  for (const cells of rows) {
    const upToLabel = cells.slice(0, cells.findIndex(isLabel) + 1);
    const path = upToLabel[upToLabel.length - 1];
    const product = parseProductName(path);
    if (product?.orbit === undefined && cells.some((cell) => cell.includes("ss3"))) {
      index.refused.push({ problem: badPath(name, upToLabel.join(" ").trim()) });
    }
    if (product?.orbit === undefined || product.refusal) continue;
    const { stem, orbit } = product;
    const folder = path.slice(0, -fileNameOf(path).length);
    if (PLAIN_FOLDER.test(folder)) index.entries.push({ stem, orbit, folder });
    else index.refused.push({ orbit, problem: badPath(name, path) });
  }
  return index;
}

/** Reads a table of MD5 sums and paths, in either order. The result is keyed by file name, in lower case. */
export function readChecksumTable(bytes: Uint8Array): Map<string, string> {
  const sums = new Map<string, string>();
  for (const cells of rowsOf(bytes)) {
    const sum = cells.find((cell) => /^[0-9a-f]{32}$/.test(cell));
    const path = cells.find((cell) => /\.(?:lbl|dat)$/.test(cell));
    if (sum && path) sums.set(fileNameOf(path), sum);
  }
  return sums;
}

/** No path holds a blank, a quote or a separator, so each of them can end a cell. */
function rowsOf(bytes: Uint8Array): string[][] {
  return decodeText(bytes)
    .toLowerCase()
    .split("\n")
    .filter((line) => !line.trimStart().startsWith("#"))
    .map((line) => line.split(/[\s,;|"'“”‘’]+/));
}

function badPath(table: string, path: string): Problem {
  return {
    code: "bad-table",
    file: table,
    found: `a row gives the path ${JSON.stringify(path.slice(0, SHOWN_CHARACTERS))}`,
    expected: "a plain path inside the volume, such as data/edr0870x/e_08700_ss3_trk_cmp_m.lbl",
    advice: "That product is not fetched. Try another mirror.",
  };
}
