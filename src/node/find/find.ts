import type { Problem } from "../../core/errors.js";
import { type Crossing, crossingOf } from "../../studies/find/crossing.js";
import { admitsOrbit, columnsAskedBy, type Selection } from "../../studies/find/selection.js";
import { type OpenTrack, openResult } from "../results/entries.js";
import { orbitInName, type ResultFiles } from "../results/search.js";
import type { FoundProduct } from "../run/find-products.js";
import { isForeign, problemOf } from "../run/outcome.js";
import { compareText } from "../walk.js";
import { openProduct } from "./tracks.js";

export interface FoundPass extends Crossing {
  orbit: number;
  product: string;
  kind: "product" | "result";
  simulated: boolean | null;
  path: string;
}

export interface SearchControl {
  onFailure(problem: Problem): void;
  onProgress?(passesDone: number): void;
  /** A result was searched that a release made before losses were measured and blackouts marked. */
  onOlderResult?(): void;
}

/** The passes that meet a selection, by orbit. Where a product and its result both do, the result stands for both. */
export async function searchPasses(
  { products, results }: { products: readonly FoundProduct[]; results: readonly ResultFiles[] },
  selection: Selection,
  control: SearchControl,
): Promise<FoundPass[]> {
  const candidates = [
    ...products.map((product) => ({
      kind: "product" as const,
      stem: product.files.stem,
      file: product.path,
      open: (): OpenTrack => openProduct(product, selection.bandsMhz !== undefined),
    })),
    ...results.map((result) => ({
      kind: "result" as const,
      stem: result.stem,
      file: result.csv ?? result.netcdf ?? result.stem,
      open: (): Promise<OpenTrack> => openResult(result, columnsAskedBy(selection)),
    })),
  ];
  const found: { pass: FoundPass; identity: string }[] = [];
  for (const [done, { kind, stem, file, open }] of candidates.entries()) {
    control.onProgress?.(done);
    const namedOrbit = orbitInName(stem);
    if (namedOrbit !== undefined && !admitsOrbit(selection, namedOrbit)) continue;
    let opened: OpenTrack | undefined;
    try {
      opened = await open();
      const { track, simulated, path, version } = opened;
      if (/^0\.[12]\./.test(version ?? "")) control.onOlderResult?.();
      const crossing = crossingOf(track, selection);
      if (!crossing) continue;
      const pass = { orbit: track.orbit, product: stem, ...crossing, kind, simulated, path };
      found.push({ pass, identity: `${stem} ${track.rows} ${track.timeMs(0)}` });
    } catch (error) {
      const problem = problemOf(error, file);
      if (!isForeign(problem)) control.onFailure(problem);
    } finally {
      opened?.close?.();
    }
  }
  const corrected = new Set(found.filter(({ pass }) => pass.kind === "result").map(({ identity }) => identity));
  return found
    .filter(({ pass, identity }) => pass.kind === "result" || !corrected.has(identity))
    .map(({ pass }) => pass)
    .sort((a, b) => a.orbit - b.orbit || compareText(a.path, b.path));
}
