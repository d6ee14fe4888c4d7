import { stat } from "node:fs/promises";
import { type Command, InvalidArgumentError, Option } from "commander";
import { grouped } from "../core/bytes.js";
import { IonofocusError, type Problem } from "../core/errors.js";
import { CSV_SUFFIX } from "../io/formats/csv.js";
import { ensureWritableFolder } from "../node/atomic-write.js";
import {
  buildCatalog,
  CATALOG_FORMATS,
  type CatalogFormat,
  type CatalogSummary,
  type MergedProduct,
} from "../node/results/catalog.js";
import { CHECKSUM } from "../node/results/entries.js";
import { expectedProducts } from "../node/results/expected.js";
import { findResults, type ResultFiles } from "../node/results/search.js";
import { describeFit } from "../studies/catalog/fit-report.js";
import { parsePath } from "./arguments.js";
import { asWrongCall, EXIT } from "./exit-status.js";
import { describeDoubtful, firstFew, workThrough } from "./result-work.js";
import { addResultSelectionOptions, type SelectionFlags, selectionOf } from "./selection-options.js";
import { counted } from "./wording.js";

interface CatalogFlags extends SelectionFlags {
  out?: string;
  format: CatalogFormat[];
  keepDoubtful?: boolean;
  expect?: string[];
}

const MAX_NAMED_ABSENT = 50;
const SETTING_NAMES = { method: "method", dem: "DEM", calibration: "calibration", version: "version" } as const;

export function addCatalogCommand(program: Command): void {
  const command = program
    .command("catalog")
    .description("merge results into one table, fit TEC against solar zenith angle, and map the night side")
    .argument("<folder...>", "where `correct` wrote its csv or nc files; searched to any depth")
    .option("-o, --out <folder>", "where the table, the fit and the figures go (default: the first folder)", parsePath)
    .addOption(
      new Option("--format <list>", "of the table; csv takes three times the room")
        .argParser(parseFormats)
        .default(CATALOG_FORMATS, CATALOG_FORMATS.join(",")),
    )
    .option(
      "--expect <path>",
      "what correct was given; each product there with no result is named (default: those that slurm listed); may be repeated",
      (path, earlier: string[] = []) => [...earlier, parsePath(path)],
    )
    .option("--keep-doubtful", "also merge results that warned of their instrument's settings");
  addResultSelectionOptions(command).action((folders, flags) => runCatalog(folders, flags));
}

async function runCatalog(folders: string[], flags: CatalogFlags): Promise<void> {
  const { out = folders[0], format: formats, keepDoubtful = false } = flags;
  const selection = selectionOf(flags);
  const expected = await expectedProducts(folders, flags.expect).catch(asWrongCall);
  const { results, failures } = await resultsIn(folders, expected.length > 0).catch(asWrongCall);
  await ensureWritableFolder(out).catch(asWrongCall);
  const work = { files: results.length, rounds: formats.length, failures, interrupted: "no catalog was written" };
  await workThrough(work, async (control, notes) => {
    const doubtful: string[] = [];
    let absent: readonly string[] = [];
    const summary = await buildCatalog(results, out, {
      ...{ ...control, selection, formats, keepDoubtful, expected },
      onAbsent(products) {
        absent = products;
        if (absent.length > 0) process.exitCode = EXIT.failed;
      },
      onDoubtful: ({ source, warnings }) => doubtful.push(`${source}: ${warnings[0]}`),
    }).finally(() =>
      notes.push(
        ...describeDoubtful(doubtful, "left out", ", or add --keep-doubtful"),
        ...describeAbsent(absent, expected.length),
      ),
    );
    return [...describeSummary(summary, failures.length), ...cautions(summary.products)];
  });
}

function describeAbsent(products: readonly string[], expected: number): string[] {
  if (products.length === 0) return [];
  return [
    `The catalog lacks ${grouped(products.length)} of ${counted(expected, "product")}, for want of a result. ` +
      "The log of correct says why, and its rerun does only what is left.",
    ...firstFew(products, MAX_NAMED_ABSENT).map((product) => `  ${product}`),
  ];
}

function parseFormats(text: string): CatalogFormat[] {
  const names = text.toLowerCase().split(/\s*,\s*/);
  const formats = CATALOG_FORMATS.filter((format) => names.includes(format));
  if (formats.length === new Set(names).size) return formats;
  throw new InvalidArgumentError(`Expected ${CATALOG_FORMATS.join(" or ")}, or both with a comma.`);
}

async function resultsIn(
  folders: readonly string[],
  areExpected: boolean,
): Promise<{ results: ResultFiles[]; failures: Problem[] }> {
  const found = await findResults(folders);
  for (const folder of folders) {
    if ((await stat(folder)).isDirectory()) continue;
    const advice = "Name the folder that was given to `correct` as --out.";
    throw new IonofocusError({ code: "usage", file: folder, found: "this is a file", expected: "a folder", advice });
  }
  if (found.results.length > 0 || areExpected) return found;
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

function describeSummary(summary: CatalogSummary, failures: number): string[] {
  const { products, unselected, report, paths, noFigures } = summary;
  const { fit, survey } = report;
  const frames = products.reduce((sum, product) => sum + product.frames, 0);
  const simulated = products.filter((product) => product.simulated).length;
  return [
    `Merged ${counted(products.length, "product")}${simulated > 0 ? ` (${grouped(simulated)} simulated)` : ""}: ` +
      `${counted(frames, "frame")}, ${grouped(survey.goodFrames)} good.` +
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
