import { join } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { Problem } from "../core/errors.js";
import { ensureWritableFolder } from "../node/atomic-write.js";
import { cacheFolder, DEM_FILE_NAMES, DEM_TILE_FOLDERS, type DemResolution } from "../node/cache.js";
import { ancillaryFiles } from "../node/fetch/ancillary.js";
import { type FetchOptions, fetchSets, measureSets, missingFiles } from "../node/fetch/fetch-sets.js";
import { productFiles } from "../node/fetch/products.js";
import type { MissingFiles, Wanted } from "../node/fetch/remote-file.js";
import { PDS_BASE_URL, parseOrbitRange } from "../node/fetch/volumes.js";
import { shellPath } from "../node/shell-quote.js";
import { parsePath, wholeNumber } from "./arguments.js";
import { asWrongCall, EXIT } from "./exit-status.js";
import { watchForInterrupt } from "./interrupt.js";
import { Progress } from "./progress.js";
import { counted, describeBytes, describeDuration, describeProblem } from "./wording.js";

interface FetchFlags {
  out?: string;
  baseUrl?: string;
  connections: number;
  retries: number;
  demResolution: string;
  areoid?: boolean;
  geometryOnly?: boolean;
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
    .option(
      "--retries <count>",
      "further tries of a download that does not advance",
      wholeNumber(0, RETRIES.most),
      RETRIES.usual,
    )
    .addOption(
      new Option("--dem-resolution <cells>", "the DEM's cells a degree")
        .choices(Object.keys({ ...DEM_FILE_NAMES, ...DEM_TILE_FOLDERS }))
        .default("4", "4"),
    )
    .option("--areoid", "with ancillary: also the areoid, for a DEM of heights above it")
    .option("--geometry-only", "only labels and geometry files, 3% of the bytes: enough for `ionofocus find`")
    .option("--dry-run", "list what is missing, with its total size, and download none of it")
    .action((what, flags) => fetchFiles(what, flags));
}

function parseUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search || url.hash) {
    throw new InvalidArgumentError("Expected a folder's plain http:// or https:// address.");
  }
  return url.href.replace(/\/?$/, "/");
}

/** The products, or the ancillary files. */
interface Order {
  noun: string;
  folder: string;
  /** What to do once all of it is there. */
  nextStep?: string;
  look(options: FetchOptions): Promise<Wanted>;
}

async function fetchFiles(what: string[], flags: FetchFlags): Promise<void> {
  const orders = ordersOf(what, flags);
  const interrupt = watchForInterrupt();
  const { connections, retries, dryRun } = flags;
  const options = { connections, retries, signal: interrupt.signal, ...reportingTo(console.error) };
  try {
    for (const order of orders) {
      if (!(await fill(order, options, dryRun))) process.exitCode = EXIT.failed;
    }
  } catch (error) {
    if (!interrupt.signal.aborted) throw error;
    console.error("Stopped. The same command goes on from here.");
    process.exitCode = interrupt.exitStatus;
  }
}

function ordersOf(what: readonly string[], { out, baseUrl, demResolution, areoid, geometryOnly }: FetchFlags): Order[] {
  // A list from a file may bring a byte-order mark and carriage returns, which count as blanks.
  const words = what
    .join(" ")
    .toLowerCase()
    .match(/[^\s,]+/g) ?? [""];
  const ranges = words.filter((word) => word !== "ancillary").map(parseOrbitRange);
  const orders: Order[] = [];
  if (words.includes("ancillary")) {
    const folder = out || cacheFolder();
    const nextStep = out ? "Give them to `ionofocus correct` with --dem and --field-model." : undefined;
    const resolution = Number(demResolution) as DemResolution;
    orders.push({
      noun: "ancillary file",
      folder,
      nextStep,
      look: async () => ancillaryFiles({ folder, resolution, areoid, mirrorUrl: baseUrl }),
    });
  }
  if (ranges.length > 0) {
    const request = {
      ranges,
      baseUrl: baseUrl ?? PDS_BASE_URL,
      folder: out || join(cacheFolder(), "edr"),
      geometryOnly,
    };
    const nextStep = geometryOnly
      ? `To search them: ionofocus find ${shellPath(request.folder)} --near LAT,LON --within-km 100 --orbits`
      : `To correct them: ionofocus correct ${shellPath(request.folder)} --out results`;
    orders.push({ noun: "product", folder: request.folder, nextStep, look: (http) => productFiles(request, http) });
  }
  return orders;
}

/** Returns whether all went well. */
async function fill(order: Order, options: FetchOptions, dryRun = false): Promise<boolean> {
  if (!dryRun) await ensureWritableFolder(order.folder).catch(asWrongCall);
  const wanted = await order.look(options);
  for (const problem of wanted.failures) console.error(describeProblem(problem));
  if (wanted.sets.length === 0) return wanted.failures.length === 0;
  const missing = await missingFiles(wanted.sets, options.signal);
  const inPlace = wanted.sets.length - missing.length;
  if (inPlace > 0) console.error(`Already in ${order.folder}: ${counted(inPlace, order.noun)}.`);
  if (missing.length === 0) return wanted.failures.length === 0;
  const failures = await (dryRun ? listMissing : downloadMissing)(order, missing, options);
  return wanted.failures.length + failures.length === 0;
}

async function listMissing(order: Order, missing: readonly MissingFiles[], options: FetchOptions): Promise<Problem[]> {
  const sets = missing.map(({ files }) => files);
  for (const { url } of sets.flat()) console.log(url);
  const { bytes, exact, failures } = await measureSets(sets, options);
  for (const problem of failures) console.error(describeProblem(problem));
  const size = bytes === undefined ? "of unknown size" : `${exact ? "" : "about "}${describeBytes(bytes)} in all`;
  console.error(`Would fetch ${counted(sets.length, order.noun)}, ${size}, to ${order.folder}`);
  return failures;
}

async function downloadMissing(order: Order, sets: readonly MissingFiles[], options: FetchOptions): Promise<Problem[]> {
  const total = counted(sets.length, order.noun);
  const unsummed = sets.flatMap(({ files }) => files).filter(({ checksum }) => !checksum).length;
  if (unsummed > 0)
    console.error(`No checksum is known for ${counted(unsummed, "file")}: sizes and structure are checked.`);
  const progress = new Progress();
  let ended = 0;
  const advance = (): void => progress.update(++ended / sets.length, `${ended} of ${total}`);
  const { fetched, bytes, failures, stoppedBy } = await fetchSets(sets, {
    ...options,
    ...reportingTo((line) => progress.log(line)),
    onFetched: advance,
    onFailure: (problem) => {
      progress.log(describeProblem(problem));
      advance();
    },
  }).finally(() => progress.stop());
  console.error(`Fetched ${fetched} of ${total} (${describeBytes(bytes)}) to ${order.folder}`);
  options.signal?.throwIfAborted();
  if (stoppedBy) console.error(`Stopped early, as ${stoppedBy.found}. ${stoppedBy.advice ?? ""}`);
  if (failures.length > 0) console.error(`${failures.length} failed. The same command fetches only what is missing.`);
  else if (order.nextStep) console.error(order.nextStep);
  return failures;
}

function reportingTo(log: (line: string) => void): Pick<FetchOptions, "onRetry" | "onNote"> {
  return {
    onNote: log,
    onRetry: ({ problem }, waitMs) =>
      log(`${problem.file}: ${problem.found}. Trying again in ${describeDuration(waitMs / 1000)}.`),
  };
}
