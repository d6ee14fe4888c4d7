import { dirname, resolve } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { grouped } from "../core/bytes.js";
import { IonofocusError } from "../core/errors.js";
import { COLOUR_MAPS, DEFAULT_FIGURE } from "../io/figure/options.js";
import { ensureWritableFolder } from "../node/atomic-write.js";
import { FIGURE_FORMATS } from "../node/figure-file.js";
import { MAP_NAME_EXPECTED, mapFormatOf, writeMap } from "../node/map-file.js";
import { findMapSources, gridFiles, type MapSource } from "../node/results/map.js";
import { checkColumn } from "../studies/find/conditions.js";
import { type MapFigureOptions, STATISTICS } from "../studies/map/figure.js";
import { describeLeftOut, describeMap, type GridOptions, MAP_COLUMN_NAMES } from "../studies/map/grid.js";
import { PROJECTIONS } from "../studies/map/plane.js";
import { wholeNumber } from "./arguments.js";
import { chooseDems, demOption, openDemAloud } from "./dem-option.js";
import { asWrongCall } from "./exit-status.js";
import { describeDoubtful, workThrough } from "./result-work.js";
import {
  addResultSelectionOptions,
  parsePositive,
  parseRange,
  type SelectionFlags,
  selectionOf,
} from "./selection-options.js";
import { counted } from "./wording.js";

interface MapFlags extends SelectionFlags, Omit<GridOptions, "selection">, Omit<MapFigureOptions, "dem"> {
  out: string[];
  dem?: string[];
  skipDoubtful?: boolean;
}

export function addMapCommand(program: Command): void {
  const command = program
    .command("map")
    .description("grid a column of results or of picks: each cell's median, count and spread, for GIS or as a figure")
    .argument("<result...>", "a result's file, a table of picks, or a folder to search to any depth")
    .requiredOption("--column <name>", "such as reflectivity_db or tec_m2; or of picks, such as depth_m")
    .requiredOption("-o, --out <file>", "its name ends in .tif, .nc, .png, .svg or .pdf; may be repeated", parseOut)
    .option("--skip-doubtful", "leave out results that warned of their instrument's settings")
    .optionsGroup("Cells (--box or --near sets the map's edges; only good frames count, unless --flag is given):")
    .addOption(
      new Option("--projection <name>", "north and south are polar stereographic")
        .choices(PROJECTIONS)
        .default("cylindrical"),
    )
    .option("--cell-deg <degrees>", "a cell's size (default: 1)", parsePositive("degrees"))
    .addOption(
      new Option("--cell-km <km>", "the same on a polar map")
        .argParser(parsePositive("kilometres"))
        .conflicts("cellDeg"),
    )
    .option("--crop", "shrink the map to the cells that have values");
  addResultSelectionOptions(command)
    .optionsGroup("Figure:")
    .addOption(new Option("--show <statistic>", "what the colours are").choices(STATISTICS).default("median"))
    .option("--range <low:high>", "the ends of the colour scale (default: all but outlying cells)", parseRange)
    .addOption(new Option("--colours <name>", "of the cells").choices(Object.keys(COLOUR_MAPS)).default("viridis"))
    .addOption(demOption())
    .option("--title <text>", 'in place of the column\'s description; "" leaves out the heading')
    .option("--width-mm <mm>", "of the figure", wholeNumber(80, 600), DEFAULT_FIGURE.widthMm)
    .option("--dpi <number>", "of a PNG, and of the images in an SVG or PDF", wholeNumber(72, 600), DEFAULT_FIGURE.dpi)
    .action(runMap);
}

async function runMap(paths: string[], flags: MapFlags): Promise<void> {
  const { column, out, skipDoubtful } = flags;
  checkColumn("--column", column, MAP_COLUMN_NAMES, "results and picks");
  const options: GridOptions = { ...flags, selection: selectionOf(flags, MAP_COLUMN_NAMES) };
  const { sources, failures } = await findMapSources(paths, options).catch(asWrongCall);
  refuseToReplace(sources, out);
  const isDrawn = out.some((path) => FIGURE_FORMATS.some((format) => format === mapFormatOf(path)));
  const dems = isDrawn ? chooseDems(flags.dem) : [];
  const dem = dems.length > 0 ? await openDemAloud(dems) : undefined;
  for (const path of out) await ensureWritableFolder(dirname(path)).catch(asWrongCall);
  await workThrough({ files: sources.length, failures, interrupted: "no map was written" }, async (control, notes) => {
    const doubtful: string[] = [];
    const admitsDoubtful = (path: string, warnings: readonly string[]): boolean => {
      doubtful.push(`${path}: ${warnings[0]}`);
      return !skipDoubtful;
    };
    const [fate, advice] = skipDoubtful ? ["left out", ""] : ["kept", ", or add --skip-doubtful"];
    const map = await gridFiles(sources, options, { ...control, admitsDoubtful }).finally(() =>
      notes.push(...describeDoubtful(doubtful, fate, advice)),
    );
    await writeMap(map, out, { ...flags, dem });
    const filled = map.count.reduce((sum, count) => sum + Math.sign(count), 0);
    return [
      `Mapped ${column} in ${counted(filled, "cell")} of ${map.columns} x ${map.rows}: ${describeMap(map).join("; ")}.` +
        (failures.length > 0 ? ` ${grouped(failures.length)} failed.` : ""),
      ...(describeLeftOut(map) ? [`Left out: ${describeLeftOut(map)}.`] : []),
      ...(isDrawn && !dem && !flags.dem
        ? ["With no DEM the map has no relief. Give --dem, or run `ionofocus fetch ancillary`."]
        : []),
      ...out.map((path) => `Wrote ${path}`),
    ];
  });
}

function refuseToReplace(sources: readonly MapSource[], out: readonly string[]): void {
  const inputs = new Set(
    sources.flatMap((source) => (typeof source !== "string" && source.netcdf ? resolve(source.netcdf) : [])),
  );
  const file = out.find((path) => inputs.has(resolve(path)));
  if (file)
    throw new IonofocusError({
      code: "usage",
      file,
      found: "the map would replace this result",
      advice: "Give it another name.",
    });
}

function parseOut(path: string, earlier: readonly string[] = []): string[] {
  if (mapFormatOf(path)) return [...earlier, path];
  throw new InvalidArgumentError(`Expected ${MAP_NAME_EXPECTED}.`);
}
