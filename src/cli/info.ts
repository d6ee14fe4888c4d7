import type { Command } from "commander";
import { describeSummary } from "./info-text.js";

export function addInfoCommand(program: Command): void {
  program
    .command("info")
    .description("describe a product: its orbit, track, bands and gaps, and anything odd in it")
    .argument("<path...>", "any file of a product, or a folder that holds one product")
    .option("--json", "print a JSON object for each product")
    .action((paths: string[], { json }: { json?: boolean }) => describeProducts(paths, json ?? false));
}

async function describeProducts(paths: readonly string[], json: boolean): Promise<void> {
  const { loadPass, locateProduct } = await import("../node/product-files.js");
  const { summarisePass } = await import("../archive/summary.js");
  const described = new Set<string>();
  for (const path of paths) {
    const files = await locateProduct(path);
    // A shell pattern names each of a product's files.
    if (described.has(files.folder + files.stem)) continue;
    described.add(files.folder + files.stem);
    const summary = summarisePass(await loadPass(files));
    console.log(json ? JSON.stringify(summary, null, 2) : describeSummary(summary));
  }
}
