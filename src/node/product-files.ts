import { readdir, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { folderOf } from "../core/bytes.js";
import { IonofocusError } from "../core/errors.js";
import type { Pass } from "../marsis/pds/pass.js";
import { groupByStem, groupProductFiles, type ProductFiles } from "../marsis/pds/product-group.js";
import { parseProductName } from "../marsis/pds/product-name.js";
import { readProduct } from "../marsis/pds/read-pass.js";
import { reading } from "./file-errors.js";
import { readNamedFile } from "./read-file.js";

/** Finds a product's files, in any case, from any one of them or from a folder that holds just that product. */
export async function locateProduct(path: string): Promise<ProductFiles> {
  const status = await reading(path, () => stat(path));
  if (status.isDirectory()) return onlyProductIn(path);
  const name = parseProductName(basename(path));
  if (!name) {
    throw new IonofocusError({
      code: "missing-file",
      file: path,
      found: "this is no file of a MARSIS product",
      expected: "a name like e_08700_ss3_trk_cmp_m.lbl, or one that ends in _f.dat or _g.dat",
      advice: "Name one of a product's three files.",
    });
  }
  const own = folderOf(join(dirname(path), basename(path)));
  const groups = groupByStem(await pathsIn(dirname(path)));
  const siblings = groups.find(({ folder, stem }) => folder === own && stem === name.stem);
  const refusal = name.refusal && { ...name.refusal, file: path };
  return { stem: name.stem, folder: own, ...siblings, [name.role]: path, refusal };
}

/** Reads a product from disk, given its files or a path as for `locateProduct`. */
export async function loadPass(product: string | ProductFiles): Promise<Pass> {
  const files = typeof product === "string" ? await locateProduct(product) : product;
  return readProduct(files, (path, checkSize) => readNamedFile(path, { checkSize }));
}

async function onlyProductIn(folder: string): Promise<ProductFiles> {
  const products = groupProductFiles(await pathsIn(folder));
  if (products.length === 1) return products[0];
  throw new IonofocusError({
    code: "missing-file",
    file: folder,
    found: `the folder holds ${products.length || "no"} MARSIS products, not counting its subfolders`,
    expected: "one",
    advice: "Name one of a product's three files.",
  });
}

async function pathsIn(folder: string): Promise<string[]> {
  return (await reading(folder, () => readdir(folder))).map((name) => join(folder, name));
}
