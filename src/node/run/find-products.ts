import { realpath, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { folderOf } from "../../core/bytes.js";
import { IonofocusError, type Problem } from "../../core/errors.js";
import { groupProductFiles, type ProductFiles } from "../../marsis/pds/product-group.js";
import { parseProductName } from "../../marsis/pds/product-name.js";
import { SCIENCE_RECORD_BYTES } from "../../marsis/pds/science-layout.js";
import { forEachConcurrently } from "../concurrently.js";
import { locateProduct } from "../product-files.js";
import { compareText, type Listing, listTrees, type Trees } from "../walk.js";
import { stampFiles } from "./input-identity.js";
import { isForeign, problemOf } from "./outcome.js";
import type { FileStamp } from "./record.js";

/** Calls to the file system at once: a network disk answers many as fast as one. */
export const FILE_SYSTEM_LANES = 16;

export interface FoundProduct {
  /** For `loadPass`. */
  files: ProductFiles;
  /** One of its files, by which messages call it. */
  path: string;
  /** Where it lies below the folder that was searched, with a last "/"; "" at the top. */
  subfolder: string;
  /** The subfolder and the stem. */
  key: string;
  /** Whether the caller named one of its files, and not a folder. */
  named: boolean;
  /** By the size of its largest file. */
  frames: number;
  stamps: FileStamp[];
}

export interface Findings {
  /** In the order of their keys. */
  products: FoundProduct[];
  /** Products of other modes and targets, met in folders. */
  skipped: Problem[];
  /** Named files that are none of ours, products in the 2007 format, and folders that cannot be read. */
  failures: Problem[];
}

/** Finds each product once, however many paths and links lead to it. Throws for a missing path, or no product. */
export async function findProducts(paths: readonly string[]): Promise<Findings> {
  const findings = requireSome(await listProducts(paths, await listTrees(paths)), nothingFound(paths));
  await forEachConcurrently(findings.products, { lanes: FILE_SYSTEM_LANES }, async (product) => {
    product.stamps = await stampFiles(product.files);
    product.frames = Math.floor(Math.max(0, ...product.stamps.map(({ bytes }) => bytes)) / SCIENCE_RECORD_BYTES);
  });
  return findings;
}

/** Throws `absence` where no product was found, unless a named file has a problem that says more. */
export function requireSome(findings: Findings, absence: Problem): Findings {
  const { products, skipped, failures } = findings;
  if (products.length + skipped.length > 0 || failures.some(({ code }) => code !== "missing-file")) return findings;
  throw new IonofocusError(failures[0] ?? absence);
}

/** As `findProducts`, but there may be none, and `frames` and `stamps` are left empty. */
export async function listProducts(paths: readonly string[], trees: Trees): Promise<Findings> {
  const search = new Search();
  for (const listings of trees.values()) search.addTree(listings);
  for (const path of paths.filter((path) => !trees.has(path))) await search.addNamedFile(path);
  search.findings.products.sort((a, b) => compareText(a.key, b.key));
  return search.findings;
}

/** Keeps the first of the products that would write the same files. Each other one fails, unless it is the same data. */
export async function withoutClashes({ products, skipped, failures }: Findings): Promise<Findings> {
  const owners = new Map<string, FoundProduct>();
  const clashes: Problem[] = [];
  for (const product of products) {
    const owner = owners.get(product.key);
    if (!owner) owners.set(product.key, product);
    else if (!(await isSameFile(owner.path, product.path))) clashes.push(clash(product, owner));
  }
  return { products: [...owners.values()], skipped, failures: [...failures, ...clashes] };
}

class Search {
  readonly findings: Findings = { products: [], skipped: [], failures: [] };
  private readonly seen = new Map<string, FoundProduct>();

  addTree(listings: readonly Listing[]): void {
    for (const listing of listings) {
      if (listing.error) this.findings.failures.push(problemOf(listing.error, listing.path));
      for (const files of productsIn(listing)) {
        const product = describe(files, listing.relative, false);
        if (files.refusal && isForeign(files.refusal)) this.findings.skipped.push(files.refusal);
        else this.add(product, listing.realPath);
      }
    }
  }

  async addNamedFile(path: string): Promise<void> {
    try {
      const files = await locateProduct(path);
      const realFolder = await realpath(dirname(path));
      const known = this.seen.get(identityOf(files, realFolder));
      if (known) known.named = true;
      else this.add(describe(files, "", true), realFolder);
    } catch (error) {
      this.findings.failures.push(problemOf(error, path));
    }
  }

  private add(product: FoundProduct, realFolder: string): void {
    this.seen.set(identityOf(product.files, realFolder), product);
    if (product.files.refusal) this.findings.failures.push(product.files.refusal);
    else this.findings.products.push(product);
  }
}

/** An archive that was zipped on Windows can unpack to names such as DATA\E_08700_..., in which the folder stays. */
function identityOf({ folder, stem }: ProductFiles, realFolder: string): string {
  return join(realFolder, basename(folder + stem));
}

/** A second science file whose name differs only in case counts as a product of its own, so that it is not lost unseen. */
function productsIn({ files }: Listing): ProductFiles[] {
  const products = new Map(groupProductFiles(files).map((product) => [product.folder + product.stem, product]));
  const twins = files.flatMap((path) => {
    const name = parseProductName(path);
    const product = name?.role === "science" && !name.refusal ? products.get(folderOf(path) + name.stem) : undefined;
    const isTwin = product && product.science !== path && product.science?.toLowerCase() === path.toLowerCase();
    return isTwin ? [{ ...product, science: path }] : [];
  });
  return [...products.values(), ...twins];
}

function describe(files: ProductFiles, subfolder: string, named: boolean): FoundProduct {
  const path = files.science ?? files.label ?? files.geometry ?? files.stem;
  return { files, path, subfolder, key: subfolder + files.stem, named, frames: 0, stamps: [] };
}

async function isSameFile(a: string, b: string): Promise<boolean> {
  const [first, second] = await Promise.all([a, b].map((path) => stat(path, { bigint: true }).catch(() => undefined)));
  return first !== undefined && first.dev === second?.dev && first.ino === second.ino;
}

function nothingFound(paths: readonly string[]): Problem {
  return {
    code: "missing-file",
    file: paths.join(", "),
    found: "found no MARSIS product",
    expected: "files named like e_08700_ss3_trk_cmp_m_f.dat, at any depth",
    advice: "Check the path. `ionofocus fetch` downloads products, and `ionofocus simulate` makes one.",
  };
}

function clash(product: FoundProduct, owner: FoundProduct): Problem {
  return {
    code: "output-clash",
    file: product.path,
    found: `its outputs would replace those of ${owner.path}`,
    advice: "Keep the two in different folders and name a folder above both, or give each its own --out.",
  };
}
