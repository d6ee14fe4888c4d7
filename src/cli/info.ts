import type { Command } from "commander";

export function addInfoCommand(program: Command): void {
  program
    .command("info")
    .description("describe products: their orbits, tracks, bands and gaps, and anything odd in them")
    .argument("<path...>", "any file of a product, or a folder to search to any depth")
    .option("--json", "print a JSON object for each product")
    .action(async (paths, flags) => (await import("./info-action.js")).info(paths, flags));
}
