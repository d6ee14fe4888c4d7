import { readdir, realpath } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { IonofocusError, type Problem } from "../../core/errors.js";
import { CSV_SUFFIX } from "../../io/formats/csv.js";
import { PICKS_SUFFIX } from "../../io/picks/picks.js";
import { parseProductName } from "../../marsis/pds/product-name.js";
import { reading } from "../file-errors.js";
import { type Findings, listProducts, requireSome } from "../run/find-products.js";
import { problemOf } from "../run/outcome.js";
import { runRecordName } from "../run/record.js";
import { listTrees, type Trees } from "../walk.js";

/** The files of one corrected product that hold its table. It has a csv or a NetCDF file, or both. */
export interface ResultFiles {
  stem: string;
  /** Where it lies below the folder that was searched, with a last "/"; after that folder, if there were several. */
  subfolder: string;
  /** The same without that folder, as an output folder mirrors it. */
  relative?: string;
  csv?: string;
  netcdf?: string;
  record?: string;
}

export interface FoundResults {
  results: ResultFiles[];
  failures: Problem[];
}

const ENDINGS = { csv: CSV_SUFFIX, netcdf: ".nc", record: runRecordName("") } as const;
type Role = keyof typeof ENDINGS;
const ROLES = Object.keys(ENDINGS) as Role[];

/** Each result once, in a fixed order, and the subfolders that cannot be listed. Throws for a missing path. */
export async function findResults(paths: readonly string[]): Promise<FoundResults> {
  return resultsIn(paths, await listTrees(paths));
}

/** As `findResults`, but throws where there is none. */
export async function requireResults(paths: readonly string[]): Promise<FoundResults> {
  const found = await findResults(paths);
  if (found.results.length > 0) return found;
  throw new IonofocusError(
    found.failures[0] ?? {
      code: "missing-file",
      file: paths.join(", "),
      found: "there are no results here or below",
      expected: `files named *${CSV_SUFFIX}, or their NetCDF files`,
      advice: "Run `ionofocus correct` with csv or nc among its formats, and name its --out folder here.",
    },
  );
}

async function resultsIn(paths: readonly string[], trees: Trees): Promise<FoundResults> {
  const found = new Map<string, ResultFiles>();
  const failures: Problem[] = [];
  const add = (realFolder: string, result: ResultFiles): void => {
    const key = join(realFolder, result.stem);
    if (!found.has(key)) found.set(key, result);
  };
  for (const path of new Set(paths)) {
    const listings = trees.get(path);
    if (listings) {
      for (const { error, files, relative, realPath, path: folder } of listings) {
        if (error) failures.push(problemOf(error, folder));
        const subfolder = paths.length > 1 ? join(folder, "/") : relative;
        for (const result of resultsAmong(files, subfolder).filter(isOurs)) add(realPath, { ...result, relative });
      }
    } else if (roleOf(path)) {
      const folder = dirname(path);
      const siblings = (await reading(folder, () => readdir(folder))).map((name) => join(folder, name));
      const result = resultsAmong(siblings, join(folder, "/")).find(({ stem }) => stem === roleOf(path)?.stem);
      // The file that was named is the one that is read.
      if (result) add(await realpath(folder), roleOf(path)?.role === "netcdf" ? { ...result, csv: undefined } : result);
    }
  }
  return { results: [...found.values()], failures };
}

/** Each table that `pick` wrote, once. A result's file stands for the table beside it. */
export async function findPicks(paths: readonly string[]): Promise<{ tables: string[]; failures: Problem[] }> {
  const trees = await listTrees(paths);
  const listings = [...trees.values()].flat();
  const named = paths
    .filter((path) => !trees.has(path))
    .map((path) => (roleOf(path) ? join(dirname(path), roleOf(path)?.stem + PICKS_SUFFIX) : path));
  const tables = new Map<string, string>();
  for (const path of [...named, ...listings.flatMap(({ files }) => files)]) {
    const isTable = path.toLowerCase().endsWith(PICKS_SUFFIX) && !basename(path).startsWith(".");
    const real = isTable && (await realpath(path).catch(() => undefined));
    if (real) tables.set(real, path);
  }
  const failures = listings.flatMap(({ error, path }) => (error ? problemOf(error, path) : []));
  return { tables: [...tables.values()], failures };
}

/** Products and results alike. Throws where the paths hold neither. */
export async function findPasses(paths: readonly string[]): Promise<Findings & { results: ResultFiles[] }> {
  const trees = await listTrees(paths);
  const { results } = await resultsIn(paths, trees);
  const findings = await listProducts(
    paths.filter((path) => results.length === 0 || !roleOf(path)),
    trees,
  );
  if (results.length === 0) {
    requireSome(findings, {
      code: "missing-file",
      file: paths.join(", "),
      found: "found no MARSIS product, and no result",
      expected: `files named like e_08700_ss3_trk_cmp_m_g.dat, *${CSV_SUFFIX} or e_08700_ss3_trk_cmp_m.nc, at any depth`,
      advice: "Check the path. `ionofocus fetch` downloads products, and `ionofocus simulate` makes one.",
    });
  }
  return { ...findings, results };
}

/** Hidden files are left out: macOS puts a `._` twin beside every file on a foreign disk. */
function roleOf(path: string): { role: Role; stem: string } | undefined {
  const name = basename(path).toLowerCase();
  const role = name.startsWith(".") ? undefined : ROLES.find((candidate) => name.endsWith(ENDINGS[candidate]));
  return role && { role, stem: name.slice(0, -ENDINGS[role].length) };
}

export function resultsAmong(paths: readonly string[], subfolder: string): ResultFiles[] {
  const results = new Map<string, ResultFiles>();
  for (const path of paths) {
    const name = roleOf(path);
    if (name) results.set(name.stem, { stem: name.stem, subfolder, ...results.get(name.stem), [name.role]: path });
  }
  return [...results.values()].filter(({ csv, netcdf }) => csv ?? netcdf);
}

/** A NetCDF file met in a folder may be anyone's, or a join of ours. */
function isOurs({ stem, csv, record }: ResultFiles): boolean {
  return (csv ?? record ?? orbitInName(stem)) !== undefined;
}

export function orbitInName(stem: string): number | undefined {
  return parseProductName(`${stem}.lbl`)?.orbit;
}
