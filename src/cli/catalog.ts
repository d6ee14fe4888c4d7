import type { Command } from "commander";
import { parsePath } from "./path-argument.js";

export function addCatalogCommand(program: Command): void {
  program
    .command("catalog")
    .description(
      "merge results into one Parquet table, and draw TEC against solar zenith angle and over the night side",
    )
    .argument("<folder>", "where `correct` wrote its csv files; searched to any depth")
    .option("-o, --out <folder>", "where the table and the figures go (default: the folder searched)", parsePath)
    .action(async (folder: string, { out = folder }: { out?: string }) => {
      const { runCatalog } = await import("./catalog-action.js");
      await runCatalog(folder, out);
    });
}
