import { type Command, InvalidArgumentError, Option } from "commander";
import { DEM_FILE_NAMES } from "../node/cache.js";
import { parsePath } from "./path-argument.js";
import { wholeNumber } from "./whole-number.js";

export interface FetchFlags {
  out?: string;
  baseUrl?: string;
  connections: number;
  retries: number;
  demResolution: string;
  dryRun?: boolean;
}

/** The archive is a shared public service. */
const CONNECTIONS = { usual: 3, most: 8 };
const RETRIES = { usual: 4, most: 20 };

export function addFetchCommand(program: Command): void {
  program
    .command("fetch")
    .description("download SS3 products from the PDS, or the DEM and the crustal field model")
    .argument("<what...>", "orbits (8700), ranges (8700-8750), all, or ancillary")
    .option("-o, --out <folder>", "where the files go (default: your cache folder)", parsePath)
    .option("--base-url <url>", "a mirror of the PDS's mex/ folder, or a folder with the ancillary files", parseUrl)
    .option("--connections <count>", "downloads at once", wholeNumber(1, CONNECTIONS.most), CONNECTIONS.usual)
    .option("--retries <count>", "further tries for each file", wholeNumber(0, RETRIES.most), RETRIES.usual)
    .addOption(
      new Option("--dem-resolution <cells>", "the DEM's cells a degree")
        .choices(Object.keys(DEM_FILE_NAMES))
        .default("4", "4"),
    )
    .option("--dry-run", "list what is missing, with its total size, and download none of it")
    .action(async (what, flags) => (await import("./fetch-action.js")).fetchFiles(what, flags));
}

function parseUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search || url.hash) {
    throw new InvalidArgumentError("Expected a folder's plain http:// or https:// address.");
  }
  return url.href.replace(/\/?$/, "/");
}
