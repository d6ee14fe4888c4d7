import { type CorrectOptions, correctPass } from "../../correct/correct.js";
import type { Backend } from "../../kernels/backend.js";
import { loadPass } from "../product-files.js";
import type { FoundProduct } from "./find-products.js";
import type { Finished } from "./outcome.js";
import type { RunSettings } from "./settings.js";
import { writeProduct } from "./write-product.js";

/** One product, from its files to its outputs, on the calling thread. */
export async function processProduct(
  product: FoundProduct,
  backend: Backend,
  options: CorrectOptions,
  settings: RunSettings,
): Promise<Finished> {
  const pass = await loadPass(product.files);
  return writeProduct(product, await correctPass(pass, backend, options), settings);
}
