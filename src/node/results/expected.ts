// Which products a folder of results should hold. A shard that never ran leaves no trace, so something else must say.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { decodeText } from "../../core/decode-text.js";
import { IonofocusError } from "../../core/errors.js";
import { readTableFile } from "../model-files.js";
import { findProducts } from "../run/find-products.js";

const FORMAT_VERSION = 1;

/** Where `slurm` lists the products that it gave to its array. */
export function productListPath(out: string): string {
  return join(out, "slurm", "products.json");
}

export function encodeProductList(keys: readonly string[]): string {
  return `${JSON.stringify({ formatVersion: FORMAT_VERSION, products: keys }, null, 2)}\n`;
}

/** Each one's subfolder and stem: of the products in `inputs`, or else in the folders' own lists. */
export async function expectedProducts(folders: readonly string[], inputs?: readonly string[]): Promise<string[]> {
  const keys = inputs
    ? (await findProducts(inputs)).products.map(({ key }) => key)
    : (await Promise.all(folders.map(productListPath).filter(existsSync).map(readProductList))).flat();
  return [...new Set(keys)];
}

async function readProductList(file: string): Promise<string[]> {
  const text = decodeText((await readTableFile(file)).bytes);
  try {
    const { formatVersion, products } = JSON.parse(text);
    if (formatVersion === FORMAT_VERSION && products.every((key: unknown) => typeof key === "string")) return products;
  } catch {
    // Refused below, like any other content.
  }
  throw new IonofocusError({
    code: "bad-record",
    file,
    found: `this is no list of products in format ${FORMAT_VERSION}`,
    advice: "Run `ionofocus slurm` again, or name the products with --expect.",
  });
}
