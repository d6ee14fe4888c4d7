import { ensureWritableFolder } from "../atomic-write.js";
import { type Findings, findProducts, withoutClashes } from "./find-products.js";
import { loadSettings, type RunSettings, type SettingsRequest } from "./settings.js";
import { type Shard, selectShard } from "./shard.js";

export interface PlanRequest extends SettingsRequest {
  paths: readonly string[];
  shard?: Shard;
}

export interface Plan extends Findings {
  settings: RunSettings;
}

/** Checks all that can be checked before any work, and finds the run's products. It throws for a wrong call. */
export async function planRun(request: PlanRequest): Promise<Plan> {
  const { paths, shard, out } = request;
  const settings = await loadSettings(request);
  const { products, skipped, failures } = await withoutClashes(await findProducts(paths));
  if (products.length > 0) await ensureWritableFolder(out);
  const ours = shard ? selectShard(products, shard) : products;
  // What belongs to no product is reported once, by the first shard.
  if (shard && shard.index > 0) return { settings, products: ours, skipped: [], failures: [] };
  return { settings, products: ours, skipped, failures };
}
