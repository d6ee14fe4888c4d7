import type { Format } from "../../io/outputs.js";
import { ensureWritableFolder } from "../atomic-write.js";
import { loadSkia, whyNoPictures } from "../canvas.js";
import { compareText } from "../walk.js";
import { type Findings, findProducts, withoutClashes } from "./find-products.js";
import { loadSettings, type RunSettings, type SettingsRequest } from "./settings.js";

export interface PlanRequest extends SettingsRequest {
  paths: readonly string[];
  shard?: Shard;
}

export interface Plan extends Findings {
  settings: RunSettings;
  /** Where the png was asked for and cannot be drawn. */
  pictureNote?: string;
}

/** Checks all that can be checked before any work, and finds the run's products. It throws for a wrong call. */
export async function planRun(request: PlanRequest): Promise<Plan> {
  const { paths, shard, out } = request;
  const { formats, pictureNote } = writableFormats(request.formats);
  const settings = await loadSettings({ ...request, formats });
  const { products, skipped, failures } = await withoutClashes(await findProducts(paths));
  if (products.length > 0) await ensureWritableFolder(out);
  const ours = shard ? selectShard(products, shard) : products;
  // What belongs to no product is reported once, by the first shard.
  if (shard && shard.index > 0) return { settings, pictureNote, products: ours, skipped: [], failures: [] };
  return { settings, pictureNote, products: ours, skipped, failures };
}

function writableFormats(asked: readonly Format[]): { formats: readonly Format[]; pictureNote?: string } {
  const formats = asked.filter((format) => format !== "png");
  // With nothing else to write, it throws.
  if (formats.length === 0) loadSkia();
  const why = formats.length < asked.length && whyNoPictures();
  return why ? { formats, pictureNote: `No png is written: ${why}` } : { formats: asked };
}

/** The `index`-th of `count` parts, from 0. */
export interface Shard {
  index: number;
  count: number;
}

interface Sized {
  /** Unique, and the same wherever the tree is mounted. */
  key: string;
  frames: number;
}

/** Deals the products, largest first, each to the lightest shard so far. They keep their order. */
export function selectShard<T extends Sized>(products: readonly T[], { index, count }: Shard): T[] {
  const loads = new Float64Array(Math.min(count, products.length));
  const chosen = new Set<T>();
  for (const product of products.toSorted((a, b) => b.frames - a.frames || compareText(a.key, b.key))) {
    const lightest = loads.reduce((best, load, shard) => (load < loads[best] ? shard : best), 0);
    loads[lightest] += Math.max(product.frames, 1);
    if (lightest === index) chosen.add(product);
  }
  return products.filter((product) => chosen.has(product));
}
