import { decodeText } from "../../../src/core/decode-text.js";
import { IonofocusError } from "../../../src/core/errors.js";
import { findText, type LabelObject, parseLabel } from "../../../src/marsis/pds/label.js";
import { groupByStem, groupProductFiles, type ProductFiles } from "../../../src/marsis/pds/product-group.js";
import { parseProductName } from "../../../src/marsis/pds/product-name.js";
import { kindByName } from "../../../src/terrain/grid-kind.js";
import type { Ancillary, Labelled, Product } from "../worker/source.js";
import type { PickedFiles } from "./picking.js";

/** A GeoTIFF, or any .img file but a radargram or a cluttergram that `ionofocus correct` wrote. */
const GRID_NAME = /(?<!_f[12]|_clutter)\.(?:img|tiff?)$/i;
/** Labels and calibrations are far smaller. */
const MAX_TEXT_BYTES = 4e6;
const OPENING_BYTES = 64;
/** Also found in a calibration that is damaged, which its reader can then explain. */
const CALIBRATION_MARK = /"format"\s*:\s*"ionofocus-calibration"/;

/**
 * The products that the new files belong to, those that can be corrected first. Files picked earlier count too, so a
 * product may arrive one file at a time. A stray part of a renamed product is offered only if there is nothing better.
 */
export async function productsAmong(added: PickedFiles, all: PickedFiles): Promise<Product[]> {
  const isNew = (product: ProductFiles): boolean => pathsOf(product).some((path) => added.has(path));
  const whole = groupProductFiles(all.keys()).filter(isNew);
  const found = whole.length > 0 ? whole : await straysOfMarsis(groupByStem(all.keys()).filter(isNew), all);
  const rank = ({ refusal, science, geometry }: ProductFiles): number => (refusal ? 2 : science && geometry ? 0 : 1);
  return found
    .sort((a, b) => rank(a) - rank(b))
    .map((paths) => ({ paths, files: new Map(pathsOf(paths).map((path) => [path, all.get(path) as File])) }));
}

/** Any label has a name that a renamed product's might have, so one that comes alone must say that it is MARSIS's. */
async function straysOfMarsis(strays: ProductFiles[], all: PickedFiles): Promise<ProductFiles[]> {
  const kept: ProductFiles[] = [];
  for (const stray of strays) {
    const label = stray.label === undefined ? undefined : await labelIn(all.get(stray.label));
    const isOfProduct = label && instrumentOf(label) === "MARSIS" && findText(label, "INSTRUMENT_MODE_ID");
    if (stray.science || stray.geometry || isOfProduct) kept.push(stray);
  }
  return kept;
}

/** The names of the files without which a product cannot be read. */
export function missingFiles({ stem, science, geometry, refusal }: ProductFiles): string[] {
  return refusal ? [] : [...(science ? [] : [`${stem}_f.dat`]), ...(geometry ? [] : [`${stem}_g.dat`])];
}

/** A file that comes by itself joins the product that lacks it, in whichever folder that came. */
export function joinedToWaiting(picked: PickedFiles, products: readonly Product[]): PickedFiles {
  const waiting = products.map(({ paths }) => paths).filter((paths) => missingFiles(paths).length > 0);
  return new Map(
    [...picked].map(([path, file]) => {
      const name = path === file.name ? parseProductName(path) : undefined;
      const product = name && waiting.find((paths) => paths.stem === name.stem && !paths[name.role]);
      return [(product?.folder ?? "") + path, file];
    }),
  );
}

export async function ancillaryAmong(picked: PickedFiles): Promise<Ancillary> {
  const [dem, file] = await Promise.all([demAmong(picked), calibrationAmong(picked)]);
  return { ...(dem && { dem }), ...(file && { calibration: [{ file }] as const }) };
}

/** The newest file that says that it is a calibration, whatever its name. */
async function calibrationAmong(picked: PickedFiles): Promise<File | undefined> {
  const candidates = [...picked.values()].filter(({ name, size }) => size < MAX_TEXT_BYTES && !parseProductName(name));
  for (const file of candidates.sort((a, b) => b.lastModified - a.lastModified)) {
    const isJson = /^\s*(\{|$)/.test(decodeText(await bytesIn(file.slice(0, OPENING_BYTES))));
    if (isJson && CALIBRATION_MARK.test(decodeText(await bytesIn(file)))) return file;
  }
  return undefined;
}

/**
 * The grids among the files, each with its label. An image whose label names another instrument is none. Beside radii,
 * the archive's topography and shot counts are passed over, as they are in a folder given to `--dem`.
 */
export async function demAmong(picked: PickedFiles): Promise<Labelled[] | undefined> {
  const byPath = new Map([...picked].map(([path, file]) => [path.toLowerCase(), file]));
  const grids: Labelled[] = [];
  for (const [path, file] of [...byPath].filter(([name]) => GRID_NAME.test(name))) {
    const label = byPath.get(path.replace(GRID_NAME, ".lbl"));
    const parsed = await labelIn(label);
    const isTwin = grids.some((grid) => grid.file.name === file.name && grid.file.size === file.size);
    if (!isTwin && ((parsed && instrumentOf(parsed)) ?? "MOLA").includes("MOLA")) grids.push({ file, label });
  }
  const kinds = grids.map(({ file }) => kindByName(file.name));
  const wanted = grids.filter(
    (_, i) => !kinds.includes("radius") || (kinds[i] !== "topography" && kinds[i] !== "counts"),
  );
  return wanted.length > 0 ? wanted : undefined;
}

export async function nothingUsable(picked: PickedFiles): Promise<IonofocusError> {
  const [[path, file] = []] = picked;
  const label = picked.size === 1 ? await labelIn(file) : undefined;
  const instrument = label && instrumentOf(label);
  const foreign = instrument && instrument !== "MARSIS" ? `this is a label of ${instrument}` : undefined;
  return new IonofocusError({
    code: "missing-file",
    file: picked.size === 1 ? path : undefined,
    found:
      picked.size === 1
        ? (foreign ?? "this is no file of a MARSIS product, no DEM and no calibration")
        : "No MARSIS product is among these files",
    expected: "a name like e_08700_ss3_trk_cmp_m.lbl, or one that ends in _f.dat or _g.dat",
    advice: "Choose a product's three files or its folder, or the file that `ionofocus calibrate` wrote.",
  });
}

async function labelIn(file: File | undefined): Promise<LabelObject | undefined> {
  if (!file || file.size > MAX_TEXT_BYTES) return undefined;
  try {
    return parseLabel({ name: file.name, bytes: await bytesIn(file) });
  } catch {
    return undefined;
  }
}

function instrumentOf(label: LabelObject): string | undefined {
  return findText(label, "INSTRUMENT_ID")?.toUpperCase().slice(0, 40);
}

/** None, if it cannot be read: a file that nobody asked for is no reason to stop. */
async function bytesIn(blob: Blob): Promise<Uint8Array> {
  return new Uint8Array(await blob.arrayBuffer().catch(() => new ArrayBuffer(0)));
}

function pathsOf({ label, science, geometry }: ProductFiles): string[] {
  return [label, science, geometry].filter((path) => path !== undefined);
}
