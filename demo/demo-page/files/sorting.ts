import { IonofocusError } from "../../../src/core/errors.js";
import { groupByStem, groupProductFiles, type ProductFiles } from "../../../src/marsis/pds/product-group.js";
import { parseProductName } from "../../../src/marsis/pds/product-name.js";
import { kindByName } from "../../../src/terrain/grid-kind.js";
import { isSidecarOf } from "../../../src/terrain/open-dem.js";
import type { Ancillary, Labelled, Product } from "../worker/source.js";
import { type Content, contentOf, stemOf } from "./content.js";
import type { PickedFiles } from "./picking.js";

/** What some new files add. */
export interface Sorted {
  /** Those that can be corrected come first. */
  products: Product[];
  ancillary: Ancillary;
  /** The grids whose labels or sidecars came without them. */
  awaited: string[];
}

type Given = Content & { path: string; file: File };
type GridLabel = Given & { kind: "grid label" };

/** Tells the user's files by their content. It remembers them, so that a product or a DEM may come a file at a time. */
export class FileSorter {
  readonly #files: PickedFiles = new Map();
  /** The grids that came last, whether or not they could be used: a tile cannot until its label comes. */
  #grids: (Labelled & { path: string })[] = [];
  #looseLabels: GridLabel[] = [];
  #looseSidecars: File[] = [];

  /** Throws if none of the files is of any use. */
  async sort(picked: PickedFiles): Promise<Sorted> {
    const given: Given[] = [];
    for (const [path, file] of picked) given.push({ ...(await contentOf(file)), path, file });
    const products = this.#productsAmong(given);
    const dem = this.#demAmong(given);
    const [calibration, fieldModel] = (["calibration", "field model"] as const).map((kind) => newest(given, kind));
    const ancillary = { ...(dem && { dem }), ...(calibration && { calibration }), ...(fieldModel && { fieldModel }) };
    if (products.length > 0 || Object.keys(ancillary).length > 0) return { products, ancillary, awaited: [] };
    const awaited = given.flatMap((each) => {
      if (each.kind === "sidecar") return [`the GeoTIFF that ${each.file.name} describes`];
      return each.kind === "grid label" ? [each.imageName.toLowerCase()] : [];
    });
    if (awaited.length === 0) throw nothingUsable(given);
    return { products, ancillary, awaited };
  }

  forget(kind: keyof Ancillary): void {
    if (kind === "dem") this.#grids = [];
  }

  /** A stray part of a renamed product is offered only if there is nothing better. */
  #productsAmong(given: readonly Given[]): Product[] {
    const added = new Map(given.map((each) => [this.#joinedPath(each), each]));
    for (const [path, { file }] of added) this.#files.set(path, file);
    const isNew = (product: ProductFiles): boolean => pathsOf(product).some((path) => added.has(path));
    const isOfMarsis = (product: ProductFiles): boolean =>
      pathsOf(product).some((path) => added.get(path)?.kind.startsWith("product"));
    const whole = groupProductFiles(this.#files.keys()).filter(isNew);
    const found = whole.length > 0 ? whole : groupByStem(this.#files.keys()).filter(isOfMarsis);
    const rank = ({ refusal, science, geometry }: ProductFiles): number => (refusal ? 2 : science && geometry ? 0 : 1);
    return found
      .sort((a, b) => rank(a) - rank(b))
      .map((paths) => ({ paths, files: new Map(pathsOf(paths).map((path) => [path, this.#files.get(path) as File])) }));
  }

  /** A file that comes by itself joins the product that lacks it, in whichever folder that came. */
  #joinedPath({ path, file }: Given): string {
    const name = path === file.name ? parseProductName(path) : undefined;
    const lacksIt = (product: ProductFiles): boolean =>
      product.stem === name?.stem && !product[name.role] && missingFiles(product).length > 0;
    return ((name && groupByStem(this.#files.keys()).find(lacksIt)?.folder) ?? "") + path;
  }

  /** New grids replace the last ones, and a new label or sidecar joins one of either. Undefined if nothing has changed. */
  #demAmong(given: readonly Given[]): Labelled[] | undefined {
    const fresh = wantedGrids(given);
    const labels = [...given.filter((each) => each.kind === "grid label"), ...this.#looseLabels];
    const sidecars = [
      ...given.filter(({ kind }) => kind === "sidecar").map(({ file }) => file),
      ...this.#looseSidecars,
    ];
    const before = this.#grids;
    this.#grids = (fresh.length > 0 ? fresh : before).map((grid: Labelled & { path: string }) => {
      const label =
        labels.find(({ path }) => stemOf(path) === stemOf(grid.path)) ??
        labels.find(({ file, imageName }) => [file.name, imageName].map(stemOf).includes(stemOf(grid.file.name)));
      const own = [...sidecars.filter(({ name }) => isSidecarOf(grid.file.name, name)), ...(grid.sidecars ?? [])];
      const newest = own.filter((file) => file === own.find(({ name }) => name === file.name));
      return { path: grid.path, file: grid.file, label: label?.file ?? grid.label, sidecars: newest };
    });
    this.#looseLabels = labels.filter(({ file }) => !this.#grids.some(({ label }) => label === file));
    this.#looseSidecars = sidecars.filter(({ name }) => !this.#grids.some(({ file }) => isSidecarOf(file.name, name)));
    const earlier = new Set(before.flatMap(filesOf));
    return this.#grids.flatMap(filesOf).every((file) => earlier.has(file)) ? undefined : this.#grids;
  }
}

export function filesOf({ file, label, sidecars = [] }: Labelled): File[] {
  return [file, ...(label ? [label] : []), ...sidecars];
}

/** The names of the files without which a product cannot be read. */
export function missingFiles({ stem, science, geometry, refusal }: ProductFiles): string[] {
  return refusal ? [] : [...(science ? [] : [`${stem}_f.dat`]), ...(geometry ? [] : [`${stem}_g.dat`])];
}

/**
 * Each grid once. An image whose label names another instrument is none. Beside radii, the archive's topography and
 * shot counts are passed over, as they are in a folder given to `--dem`.
 */
function wantedGrids(given: readonly Given[]): Given[] {
  const foreign = given
    .filter((each) => each.kind === "other label" && each.instrument)
    .map(({ path }) => stemOf(path));
  const grids = given.filter(({ kind, path }) => kind === "grid" && !foreign.includes(stemOf(path)));
  const hasRadii = grids.some(({ path }) => kindByName(path) === "radius");
  return grids.filter(({ file: { name, size } }, index) => {
    const isTwin = grids.findIndex(({ file }) => file.name === name && file.size === size) < index;
    return !isTwin && !(hasRadii && ["topography", "counts"].includes(kindByName(name) ?? ""));
  });
}

function newest(given: readonly Given[], wanted: Content["kind"]): [Labelled] | undefined {
  const files = given.filter(({ kind }) => kind === wanted).map(({ file }) => file);
  const [file] = files.sort((a, b) => b.lastModified - a.lastModified);
  return file && [{ file }];
}

function nothingUsable(given: readonly Given[]): IonofocusError {
  const only = given.length === 1 ? given[0] : undefined;
  const instrument = only?.kind === "other label" && only.instrument !== "MARSIS" ? only.instrument : undefined;
  const kinds = "no file of a MARSIS product, no DEM, no calibration and no field model";
  return new IonofocusError({
    code: "missing-file",
    file: only?.path,
    found: instrument ? `this is a label of ${instrument}` : only ? `this is ${kinds}` : `These files hold ${kinds}`,
    advice:
      "A product's files have names like e_08700_ss3_trk_cmp_m_f.dat, and a calibration is what `ionofocus calibrate` wrote.",
  });
}

function pathsOf({ label, science, geometry }: ProductFiles): string[] {
  return [label, science, geometry].filter((path) => path !== undefined);
}
