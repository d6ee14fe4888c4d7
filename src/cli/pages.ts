import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Command, Option } from "commander";
import { IonofocusError } from "../core/errors.js";
import { cacheFolder } from "../node/cache.js";
import type { RunningSite } from "../node/static-site.js";
import { parsePath, wholeNumber } from "./arguments.js";
import { chooseDems, demOption, openDemAloud } from "./dem-option.js";
import { counted } from "./wording.js";

const HIGHEST_PORT = 65535;
const USUAL_PORTS = { demo: 8700, view: 8701 };
const PROBLEMS_PRINTED = 10;

interface ViewFlags {
  port: number;
  dem?: string[];
}

export function addDemoCommand(program: Command): void {
  program
    .command("demo")
    .description("serve the browser demo to this machine")
    .addOption(portOption(USUAL_PORTS.demo))
    .action(async ({ port }: { port: number }) => {
      const { serveSite } = await import("../node/static-site.js");
      await serveUntilInterrupted(await serveSite(builtSiteFolder(), port));
    });
}

export function addViewCommand(program: Command): void {
  program
    .command("view")
    .description("browse a folder of results on a map, in a browser on this machine")
    .argument("<folder>", "what correct wrote, searched to any depth", parsePath)
    .addOption(portOption(USUAL_PORTS.view))
    .addOption(demOption())
    .action(view);
}

async function view(path: string, flags: ViewFlags): Promise<void> {
  const [{ findViewed, checkWithin }, { serveResults }] = await Promise.all([
    import("../node/view/folder.js"),
    import("../node/view/serve.js"),
  ]);
  const siteFolder = builtSiteFolder();
  const folder = await findViewed(path);
  // The simulator's passes lie on a planet of its own.
  const planet = flags.dem ? undefined : folder.simulatedDem;
  if (planet) checkWithin(folder, planet);
  const demPaths = planet ? [planet] : chooseDems(flags.dem);
  const dem = demPaths.length > 0 ? await openDemAloud(demPaths) : undefined;
  if (!dem && !flags.dem)
    console.error("The map has no relief. `ionofocus fetch ancillary` gets a DEM, or name one with --dem.");
  const site = await serveResults(folder, { siteFolder, port: flags.port, cacheFolder: cacheFolder(), dem });
  site.listed.then(({ read, problems }) => {
    for (const message of problems.slice(0, PROBLEMS_PRINTED)) console.error(`ionofocus: ${message}`);
    const leftOut = problems.length > 0 ? `, and left out ${problems.length}, which the page names` : "";
    console.error(`Listed ${counted(read.length, "result")}${leftOut}.`);
  });
  await serveUntilInterrupted(site);
}

function portOption(usual: number): Option {
  return new Option("--port <number>", "the port to listen on; 0 takes any free one")
    .argParser(wholeNumber(0, HIGHEST_PORT))
    .default(usual);
}

function builtSiteFolder(): string {
  const folder = join(fileURLToPath(import.meta.url), "..", "demo");
  if (existsSync(join(folder, "index.html"))) return folder;
  throw new IonofocusError({
    code: "missing-file",
    file: folder,
    found: "the pages have not been built",
    advice: "Run `npm run build` in the checkout.",
  });
}

async function serveUntilInterrupted(site: RunningSite): Promise<void> {
  const stopped = new Promise((resolve) => process.once("SIGINT", resolve).once("SIGTERM", resolve));
  console.log(`Open ${site.url} in a browser. Ctrl-C stops the server.`);
  await stopped;
  await site.close();
}
