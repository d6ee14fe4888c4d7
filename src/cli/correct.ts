import { type Command, InvalidArgumentError } from "commander";
import type { Shard } from "../node/run/shard.js";
import { addCorrectOptions } from "./correct-options.js";

export function addCorrectCommand(program: Command): void {
  addCorrectOptions(program.command("correct"))
    .description("refocus the echoes and measure the TEC of one product, or of a whole tree")
    .option("--shard <i/n>", "do only the i-th of n parts of equal size, counted from 0", parseShard)
    .action(async (paths, flags) => (await import("./correct-action.js")).correct(paths, flags));
}

function parseShard(text: string): Shard {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index < count) return { index, count };
  throw new InvalidArgumentError("Expected I/N with I from 0 to N-1, such as 0/4.");
}
