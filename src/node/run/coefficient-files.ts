// Finds each product's table among those of `--coefficients`. A table is read only when its product's turn comes.
import { basename } from "node:path";
import type { NamedBytes } from "../../core/bytes.js";
import { IonofocusError } from "../../core/errors.js";
import type { CoefficientTable } from "../../correct/methods/given.js";
import { readCoefficients } from "../../io/tables/coefficient-table.js";
import { parseProductName } from "../../marsis/pds/product-name.js";
import { readTableFile } from "../model-files.js";
import { listTrees } from "../walk.js";
import type { FoundProduct } from "./find-products.js";
import { identify } from "./input-identity.js";
import type { FileIdentity } from "./record.js";

interface TableFile {
  path: string;
  /** Below the folder that was named. */
  subfolder: string;
  /** In lower case, without `.gz`. */
  name: string;
}

/** One table for all products, read already, or the tables of a folder. */
export type CoefficientFiles = IdentifiedTable | { folder: string; files: readonly TableFile[] };

export interface IdentifiedTable {
  table: CoefficientTable;
  identity: FileIdentity;
}

const TABLE_NAME = /^[^.].*\.(?:csv|tsv|tab|txt)$/;
/** Our own two, the fuller first. */
const OWN_ENDINGS = ["_iono.csv", "_ddr.tab"];

export async function findCoefficients(path: string): Promise<CoefficientFiles> {
  const listings = (await listTrees([path])).get(path);
  if (!listings) return identified(await readTableFile(path));
  const files = listings.flatMap(({ files, relative, error }) => {
    if (error) throw error;
    return files
      .map((file) => ({ path: file, subfolder: relative, name: basename(file).toLowerCase().replace(/\.gz$/, "") }))
      .filter(({ name }) => TABLE_NAME.test(name));
  });
  if (files.length > 0) return { folder: path, files };
  const expected = "tables of coefficients named *.csv, *.tsv, *.tab or *.txt";
  throw new IonofocusError({ code: "missing-file", file: path, found: "there is no table here or below", expected });
}

export async function coefficientsOf(source: CoefficientFiles, product: FoundProduct): Promise<IdentifiedTable> {
  return "table" in source ? source : identified(await readTableFile(pathFor(source, product)));
}

/** Without parsing the table. Undefined where the product has none. */
export async function identityOf(source: CoefficientFiles, product: FoundProduct): Promise<FileIdentity | undefined> {
  try {
    return "table" in source ? source.identity : identify(await readTableFile(pathFor(source, product)));
  } catch (error) {
    // The product is then redone, and fails with this error.
    if (error instanceof IonofocusError) return undefined;
    throw error;
  }
}

function identified(file: NamedBytes): IdentifiedTable {
  return { table: readCoefficients(file), identity: identify(file) };
}

/** By the first rule that any table meets: one of our own names, the product's name, or its orbit's number. */
function pathFor({ folder, files }: { folder: string; files: readonly TableFile[] }, product: FoundProduct): string {
  const { stem } = product.files;
  const orbit = parseProductName(`${stem}.lbl`)?.orbit;
  const holdsOrbit = new RegExp(`(?<![\\da-z])(?:orbit)?0*${orbit}(?!\\d)`);
  const rules = [
    ...OWN_ENDINGS.map((ending) => (name: string) => name === stem + ending),
    (name: string) => name.startsWith(stem) && /[._-]/.test(name[stem.length]),
    (name: string) => orbit !== undefined && holdsOrbit.test(name),
  ];
  for (const rule of rules) {
    const named = files.filter(({ name }) => rule(name));
    const mirrored = named.filter(({ subfolder }) => subfolder === product.subfolder);
    const [first, second] = mirrored.length > 0 ? mirrored : named;
    if (first && !second) return first.path;
    if (!first) continue;
    const found = `both ${first.path} and ${second.path} are named for ${stem}`;
    throw new IonofocusError({ code: "bad-table", file: folder, found, expected: "one table for each product" });
  }
  throw new IonofocusError({
    code: "missing-file",
    file: folder,
    found: `no table is named for ${stem}: these are of other orbits`,
    expected: "a file whose name holds the product's name or its orbit's number",
  });
}
