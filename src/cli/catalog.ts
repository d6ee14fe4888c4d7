import { stat } from "node:fs/promises";
import type { Command } from "commander";
import { grouped } from "../core/bytes.js";
import { IonofocusError, type Problem } from "../core/errors.js";
import { CSV_SUFFIX } from "../io/formats/csv.js";
import { ensureWritableFolder } from "../node/atomic-write.js";
import { buildCatalog, type CatalogSummary, type MergedProduct } from "../node/results/catalog.js";
import { findResults, type ResultFiles } from "../node/results/search.js";
import { describeFit } from "../studies/catalog/figures.js";
import { parsePath } from "./arguments.js";
import { asWrongCall, EXIT } from "./exit-status.js";
import { watchForInterrupt } from "./interrupt.js";
import { Progress } from "./progress.js";
import { addResultSelectionOptions, type SelectionFlags, selectionOf } from "./selection-options.js";
import { counted, describeProblem, withoutControlCodes } from "./wording.js";

interface CatalogFlags extends SelectionFlags {
  out?: string;
  keepDoubtful?: boolean;
}

/** A note names at most this many files or settings. */
const MAX_NAMED = 5;
const CHECKSUM = / \([0-9a-f]{8}\)/g;
const SETTING_NAMES = { method: "method", dem: "DEM", calibration: "calibration", version: "version" } as const;

export function addCatalogCommand(program: Command): void {
  const command = program
    .command("catalog")
    .description("merge results into one Parquet table, fit TEC against solar zenith angle, and map the night side")
    .argument("<folder...>", "where `correct` wrote its csv or nc files; searched to any depth")
    .option("-o, --out <folder>", "where the table, the fit and the figures go (default: the first folder)", parsePath)
    .option("--keep-doubtful", "also merge results that warned of their instrument's settings");
  addResultSelectionOptions(command).action((folders, flags) => runCatalog(folders, flags));
}

async function runCatalog(folders: string[], flags: CatalogFlags): Promise<void> {
  const { out = folders[0], keepDoubtful = false } = flags;
  const selection = selectionOf(flags);
  const { results, failures } = await resultsIn(folders).catch(asWrongCall);
  await ensureWritableFolder(out).catch(asWrongCall);
  for (const problem of failures) console.error(describeProblem(problem));
  const interrupt = watchForInterrupt();
  const progress = new Progress();
  const doubtful: string[] = [];
  try {
    const summary = await buildCatalog(results, out, {
      selection,
      keepDoubtful,
      signal: interrupt.signal,
      onFailure(problem) {
        failures.push(problem);
        progress.log(describeProblem(problem));
      },
      onDoubtful: ({ source, warnings }) => doubtful.push(`${source}: ${warnings[0]}`),
      onProgress: (done) =>
        progress.update(done / results.length, `${grouped(done)} of ${counted(results.length, "file")}`),
    }).finally(() => {
      progress.stop();
      print(describeDoubtful(doubtful));
    });
    print([...describeSummary(summary, failures.length), ...cautions(summary.products)]);
    if (failures.length > 0) process.exitCode = EXIT.failed;
  } catch (error) {
    if (!interrupt.signal.aborted) throw error;
    console.error("Interrupted: no catalog was written.");
    process.exitCode = interrupt.exitStatus;
  }
}

function print(lines: readonly string[]): void {
  for (const line of lines) console.error(withoutControlCodes(line));
}

async function resultsIn(folders: readonly string[]): Promise<{ results: ResultFiles[]; failures: Problem[] }> {
  const found = await findResults(folders);
  for (const folder of folders) {
    if ((await stat(folder)).isDirectory()) continue;
    const advice = "Name the folder that was given to `correct` as --out.";
    throw new IonofocusError({ code: "usage", file: folder, found: "this is a file", expected: "a folder", advice });
  }
  if (found.results.length > 0) return found;
  throw new IonofocusError(
    found.failures[0] ?? {
      code: "missing-file",
      file: folders.join(", "),
      found: "there are no results here or below",
      expected: `files named *${CSV_SUFFIX}, or their NetCDF files`,
      advice: "Run `ionofocus correct` with csv or nc among its formats, and name its --out folder here.",
    },
  );
}

function firstFew(items: readonly string[]): string[] {
  const more = items.length - MAX_NAMED;
  return more > 0 ? [...items.slice(0, MAX_NAMED), `and ${grouped(more)} more`] : [...items];
}

function describeDoubtful(results: readonly string[]): string[] {
  if (results.length === 0) return [];
  return [
    `Note: left out ${counted(results.length, "result")} whose instrument was in doubt. ` +
      "Calibrate and correct again, or add --keep-doubtful.",
    ...firstFew(results).map((line) => `  ${line}`),
  ];
}

function describeSummary(summary: CatalogSummary, failures: number): string[] {
  const { products, unselected, goodFrames, fit, paths, noFigures } = summary;
  const frames = products.reduce((sum, product) => sum + product.frames, 0);
  const simulated = products.filter((product) => product.simulated).length;
  return [
    `Merged ${counted(products.length, "product")}${simulated > 0 ? ` (${grouped(simulated)} simulated)` : ""}: ` +
      `${counted(frames, "frame")}, ${grouped(goodFrames)} good.` +
      (unselected > 0 ? ` ${grouped(unselected)} had no frame in the selection.` : "") +
      (failures > 0 ? ` ${grouped(failures)} failed.` : ""),
    fit ? `Chapman fit: ${describeFit(fit).join(", ")}.` : "No Chapman fit: too few good frames are sunlit.",
    ...paths.map((path) => `Wrote ${path}`),
    ...(noFigures ? [`No figures: ${noFigures}`] : []),
  ];
}

/** What a reader of the table and the figures would not expect. */
function cautions(products: readonly MergedProduct[]): string[] {
  const lastPath = new Map(products.map(({ product, path }) => [product, path]));
  const note = (applies: (product: MergedProduct) => boolean, text: string): string[] => {
    const some = products.filter(applies);
    return some.length > 0 ? [`Note: ${text} (${counted(some.length, "file")}, first ${some[0].source}).`] : [];
  };
  return [
    ...note(({ simulated }) => simulated === null, "with no readable run record, how a result was made is unknown"),
    ...note(({ edited }) => edited, "changed since `correct` wrote it; a spreadsheet may have rounded the numbers"),
    ...note(
      ({ product, path }) => lastPath.get(product) !== path,
      "a product lies in more than one folder, and every copy counts",
    ),
    ...note(({ warnings }) => warnings.length > 0, "kept although the instrument was in doubt"),
    ...Object.entries(SETTING_NAMES).flatMap(([setting, name]) =>
      describeMixture(
        name,
        products.map((product) => product[setting as keyof typeof SETTING_NAMES]),
      ),
    ),
  ];
}

/** Files go by their checksums where all are known, since a renamed file is the same; otherwise by their names too. */
function describeMixture(name: string, values: readonly (string | null)[]): string[] {
  const counts = new Map<string, number>();
  for (const value of values) if (value !== null) counts.set(value, (counts.get(value) ?? 0) + 1);
  const checksums = [...counts.keys()].flatMap((value) => value.match(CHECKSUM)?.sort().join() ?? []);
  const names = checksums.length < counts.size ? [...counts.keys()].map((value) => value.replace(CHECKSUM, "")) : [];
  if (new Set(checksums).size < 2 && new Set(names).size < 2) return [];
  const shares = [...counts].sort((a, b) => b[1] - a[1]).map(([value, count]) => `${value} in ${grouped(count)}`);
  return [`Note: the results differ in ${name}: ${firstFew(shares).join("; ")}.`];
}
