import { join } from "node:path";
import { IonofocusError } from "../../core/errors.js";
import {
  type CatalogEntry,
  encodeCatalogCsv,
  encodeCatalogParquet,
  type MissingProduct,
} from "../../studies/catalog/catalog-table.js";
import {
  drawFitFigure,
  encodeFitReport,
  FIGURE_SIZE,
  type FitReport,
  reportFit,
} from "../../studies/catalog/fit-report.js";
import type { ResultTable } from "../../studies/catalog/result-table.js";
import { NIGHT_SIDE_DEG, TecSurvey } from "../../studies/catalog/tec-survey.js";
import { admitsOrbit, describeSelection, type Selection, selectRows } from "../../studies/find/selection.js";
import { trackOfTable } from "../../studies/find/track.js";
import { composeMapFigure } from "../../studies/map/figure.js";
import { Gridder } from "../../studies/map/grid.js";
import { writeFilesAtomically } from "../atomic-write.js";
import { renderPng, whyNoPictures } from "../canvas.js";
import { encodeFigure } from "../figure-file.js";
import { eachSound, type WorkControl } from "./each.js";
import { chooseTableFile, loadEntry, type ResultEntry, untouchedTrack } from "./entries.js";
import { orbitInName, type ResultFiles } from "./search.js";

export type CatalogFormat = "parquet" | "csv";
const TABLE_ENCODERS: Record<
  CatalogFormat,
  (entries: AsyncIterable<CatalogEntry>, missing: readonly MissingProduct[]) => AsyncGenerator<Uint8Array>
> = { parquet: encodeCatalogParquet, csv: encodeCatalogCsv };
export const CATALOG_FORMATS = Object.keys(TABLE_ENCODERS) as CatalogFormat[];

/** Progress counts each result once for each format. An interruption leaves the old files as they were. */
export interface CatalogOptions extends WorkControl {
  selection: Selection;
  formats: readonly CatalogFormat[];
  /** Also merge results that warn of the instrument. */
  keepDoubtful: boolean;
  /** The subfolder and stem of each product that should have a result. */
  expected: readonly string[];
  /** Hears at the start of those that have none. */
  onAbsent(products: readonly string[]): void;
  /** A result with selected frames is left out, as its instrument was in doubt. */
  onDoubtful(entry: ResultEntry): void;
}

/** A product that was merged, without its rows. */
export type MergedProduct = Omit<ResultEntry, "table"> & { frames: number };

export interface CatalogSummary {
  products: MergedProduct[];
  /** Results with no frame in the selection. */
  unselected: number;
  report: FitReport;
  paths: string[];
  /** Why the figures could not be drawn. */
  noFigures?: string;
}

const PIXEL_RATIO = 1.5;
const NIGHT_MAP = {
  column: "tec_m2",
  cellDeg: 2,
  selection: { where: [{ column: "sza_deg", is: ">=", value: NIGHT_SIDE_DEG }] },
} as const;

/** Merges results into tables, a fit and two figures in `out`. A damaged result is reported and left out. */
export async function buildCatalog(
  results: readonly ResultFiles[],
  out: string,
  options: CatalogOptions,
): Promise<CatalogSummary> {
  const { selection, formats } = options;
  const phrases = describeSelection(selection);
  const [survey, night] = [new TecSurvey(), new Gridder(NIGHT_MAP)];
  const [merged, products]: [ResultFiles[], MergedProduct[]] = [[], []];
  const leftOut = { unselected: 0, doubtful: 0 };
  const mayBeSelected = (name: string): boolean => {
    const orbit = orbitInName(name);
    return orbit === undefined || admitsOrbit(selection, orbit);
  };
  const present = new Set(results.map(keyOf));
  const absent = options.expected.filter((key) => !present.has(key) && mayBeSelected(key));
  options.onAbsent(absent);
  const missing: MissingProduct[] = absent.map((product) => ({ product, cause: "it has no result" }));

  async function selected(files: ResultFiles): Promise<ResultEntry | undefined> {
    if (!mayBeSelected(files.stem)) return undefined;
    const track = phrases.length > 0 ? untouchedTrack(await chooseTableFile(files), true) : undefined;
    if (track && selectRows(track, selection).length === 0) return undefined;
    const entry = await loadEntry(files);
    const rows = selectRows(trackOfTable(entry.table, entry.orbit ?? Number.NaN), selection);
    return rows.length > 0 ? { ...entry, table: rowsOf(entry.table, rows) } : undefined;
  }

  async function* merge(): AsyncGenerator<CatalogEntry> {
    const read = async (one: ResultFiles): Promise<[ResultFiles, ResultEntry | undefined]> => {
      try {
        return [one, await selected(one)];
      } catch (error) {
        missing.push({ product: keyOf(one), cause: "its result cannot be read" });
        throw error;
      }
    };
    for await (const [files, entry] of eachSound(results, options, read)) {
      if (!entry) leftOut.unselected++;
      else if (entry.warnings.length > 0 && !options.keepDoubtful) {
        leftOut.doubtful++;
        missing.push({ product: keyOf(files), cause: "its instrument was in doubt" });
        options.onDoubtful(entry);
      } else {
        const { table, ...product } = entry;
        merged.push(files);
        products.push({ ...product, frames: table.frame.length });
        survey.add(table, entry.simulated);
        night.addFrames(trackOfTable(table, Number.NaN), entry.simulated);
        yield entry;
      }
    }
    if (products.length === 0) throw nothingMerged(leftOut, phrases);
  }

  /** Files are written in turn, and the rows do not fit in memory. A failure now would make the tables differ. */
  async function* readAgain(): AsyncGenerator<CatalogEntry> {
    const control: WorkControl = {
      signal: options.signal,
      onProgress: (done) => options.onProgress?.(results.length * (1 + done / merged.length)),
      onFailure(problem) {
        throw new IonofocusError(problem);
      },
    };
    for await (const entry of eachSound(merged, control, selected)) if (entry) yield entry;
  }

  let made: FitReport | undefined;
  const report = (): FitReport => {
    made ??= reportFit(survey, phrases);
    return made;
  };
  const figures = {
    "tec_against_sza.png": () => renderPng(FIGURE_SIZE, (context) => drawFitFigure(context, report()), PIXEL_RATIO),
    async "night_tec_map.png"() {
      const map = night.finish(true);
      const captioned = { ...map, selection: [...map.selection, ...phrases] };
      return encodeFigure(await composeMapFigure(captioned, { title: "Night-side TEC", dpi: 200 }), "png");
    },
  };
  const noFigures = whyNoPictures();
  const outputs = [
    ...formats.map(
      (format, at) => [`catalog.${format}`, TABLE_ENCODERS[format](at === 0 ? merge() : readAgain(), missing)] as const,
    ),
    ["chapman_fit.json", later(() => Buffer.from(encodeFitReport(report(), missing)))] as const,
    ...Object.entries(noFigures ? {} : figures).map(([name, draw]) => [name, later(draw)] as const),
  ].map(([name, content]) => ({ path: join(out, name), content }));
  await writeFilesAtomically(outputs);
  const paths = outputs.map(({ path }) => path);
  return { products, unselected: leftOut.unselected, report: report(), paths, noFigures };
}

function keyOf({ relative = "", stem }: ResultFiles): string {
  return relative + stem;
}

/** Made only when its turn comes, once the table has been written and every result is counted. */
async function* later(make: () => Promise<Uint8Array> | Uint8Array): AsyncGenerator<Uint8Array> {
  yield await make();
}

function rowsOf(table: ResultTable, rows: readonly number[]): ResultTable {
  if (rows.length === table.frame.length) return table;
  const columns = Object.entries(table).map(([name, values]) => [name, Float64Array.from(rows, (row) => values[row])]);
  return Object.fromEntries(columns);
}

function nothingMerged(leftOut: { unselected: number; doubtful: number }, phrases: readonly string[]): IonofocusError {
  const unmet = leftOut.unselected > 0 ? `no frame meets the selection (${phrases.join("; ")})` : undefined;
  const cause = leftOut.doubtful > 0 ? "no result is left" : (unmet ?? "no result could be read");
  return new IonofocusError({ code: "bad-table", found: `${cause}, so no catalog was written` });
}
