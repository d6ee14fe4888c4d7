import { folderOf } from "../../core/bytes.js";
import { IonofocusError, type Problem } from "../../core/errors.js";
import { parseProductName } from "./product-name.js";

/** The files of one product that were found, by the paths that the caller gave. */
export interface ProductFiles {
  stem: string;
  /** What the paths hold before the file's name, with the last slash; "" for bare names. */
  folder: string;
  /** Absent where the files were renamed. */
  orbit?: number;
  label?: string;
  science?: string;
  geometry?: string;
  /** Set where the name shows another mode, another target or the 2007 format. */
  refusal?: Problem;
}

export type CompleteProductFiles = ProductFiles & { science: string; geometry: string };

/**
 * Sorts paths into products, ordered by path, and drops those of no product. Files with the archive's names count
 * even when some are missing; renamed ones only as a pair of NAME_f.dat and NAME_g.dat.
 */
export function groupProductFiles(paths: Iterable<string>): ProductFiles[] {
  return groupByStem(paths).filter(({ orbit, science, geometry }) => orbit !== undefined || (science && geometry));
}

/** As `groupProductFiles`, but keeps every group that might be a product. */
export function groupByStem(paths: Iterable<string>): ProductFiles[] {
  const products = new Map<string, ProductFiles>();
  for (const path of [...paths].sort()) {
    const name = parseProductName(path);
    if (!name) continue;
    const { role, ...identity } = name;
    const folder = folderOf(path);
    const product = products.get(folder + name.stem) ?? { ...identity, folder };
    product[role] ??= path;
    products.set(folder + name.stem, product);
  }
  return [...products.keys()].sort().map((key) => products.get(key) as ProductFiles);
}

/** Throws the product's refusal, or says which data file is missing. The label may be. */
export function requireComplete(product: ProductFiles): CompleteProductFiles {
  const { refusal, science, geometry } = product;
  if (refusal) throw new IonofocusError(refusal);
  if (science && geometry) return { ...product, science, geometry };
  const missing = [
    ...(science ? [] : [{ role: "science", name: `${product.stem}_f.dat` }]),
    ...(geometry ? [] : [{ role: "geometry", name: `${product.stem}_g.dat` }]),
  ];
  throw new IonofocusError({
    code: "missing-file",
    file: science ?? product.label ?? geometry,
    found: `the product has no ${missing.map(({ role }) => role).join(" or ")} file`,
    expected: `${missing.map(({ name }) => name).join(" and ")} beside it, in upper or lower case`,
    advice: "Download the product's _f.dat and _g.dat files, and keep them together.",
  });
}
