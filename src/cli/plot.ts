import { dirname } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { IonofocusError } from "../core/errors.js";
import {
  COLOUR_MAPS,
  DEFAULT_FIGURE,
  EXTRAS,
  type Extra,
  needsDem,
  SURFACE_SOURCES,
  VERTICALS,
} from "../io/figure/options.js";
import { warningsOf } from "../io/formats/provenance.js";
import { printableAscii } from "../io/formats/text.js";
import type { Picks } from "../io/picks/picks.js";
import type { Interval } from "../io/plot/index.js";
import { loadPicks, picksPathBeside } from "../node/picks-file.js";
import {
  FIGURE_NAME_EXPECTED,
  figureFormatOf,
  PLOT_CHANNELS,
  PLOT_SIZES,
  type PlotOptions,
  plotResult,
} from "../node/plot-file.js";
import { loadResult } from "../node/result-file.js";
import { shellPath } from "../node/shell-quote.js";
import type { ElevationModel } from "../terrain/elevation-model.js";
import { parsePath, parsePermittivity, wholeNumber } from "./arguments.js";
import { chooseDems, demOption, openDemAloud, requireDems } from "./dem-option.js";
import { addPlaceOptions, type SelectionFlags, selectionOf } from "./selection-options.js";

interface PlotFlags
  extends Omit<PlotOptions, "dem" | "picks" | "near" | "box">,
    Pick<SelectionFlags, "near" | "withinKm" | "box"> {
  out: string;
  dem?: string[];
  picks?: string;
}

export function addPlotCommand(program: Command): void {
  const choice = (flags: string, description: string, choices: readonly string[]): Option =>
    new Option(flags, description).choices(choices);
  const { surfaceFrom, colours, widthMm, dpi } = DEFAULT_FIGURE;
  const command = program
    .command("plot")
    .description("draw a result's radargram for a paper, as PNG, SVG or PDF")
    .argument("<result.nc>", "a NetCDF file that `correct` wrote")
    .requiredOption("-o, --out <file>", "the figure; its name ends in .png, .svg or .pdf", parseOut)
    .optionsGroup("What it shows:")
    .addOption(choice("--channel <name>", "which radargrams", Object.keys(PLOT_CHANNELS)).default("both"))
    .option("--with <list>", `any of ${EXTRAS.join(",")}`, parseExtras)
    .option("--picks <file>", "the table that `pick` wrote (default for --with picks: beside the result)", parsePath)
    .addOption(demOption())
    .optionsGroup("Along the track:")
    .option("--frames <first:last>", "only these frames; either end may be left out", parseFrames);
  addPlaceOptions(command)
    .optionsGroup("Down:")
    .addOption(choice("--vertical <axis>", "default: height, or depth with --permittivity", VERTICALS))
    .option(
      "--permittivity <number>",
      "of the ground, for depth (default: the picks'); water ice has about 3.1",
      parsePermittivity,
    )
    .option("--flatten", "make the surface level, and measure from it: depth is then below the surface")
    .addOption(choice("--surface-from <source>", "for --flatten and depth", SURFACE_SOURCES).default(surfaceFrom))
    .option("--limits <from:to>", "the ends of the axis, in km or us (default: around the echoes)", parseLimits)
    .optionsGroup("Appearance:")
    .option("--db <low:high>", "the ends of the colour scale, above the noise (default: 0 to the surface)", parseDb)
    .addOption(choice("--colours <name>", "inverted is black on white", Object.keys(COLOUR_MAPS)).default(colours))
    .option("--title <text>", 'in place of the orbit; "" leaves out the heading')
    .option("--width-mm <mm>", "of the figure", wholeNumber(...PLOT_SIZES.widthMm), widthMm)
    .option("--panel-height-mm <mm>", "of each radargram", wholeNumber(...PLOT_SIZES.panelHeightMm))
    .option("--dpi <number>", "of a PNG, and of the images in an SVG or PDF", wholeNumber(...PLOT_SIZES.dpi), dpi)
    .addOption(new Option("--native", "one pixel a sample").conflicts(["widthMm", "panelHeightMm", "dpi"]))
    .action(runPlot);
}

async function runPlot(path: string, flags: PlotFlags): Promise<void> {
  const { out, withinKm, ...options } = flags;
  const { near, box } = selectionOf({ near: flags.near, withinKm, box: flags.box });
  const result = await loadResult(path);
  const inputs = { picks: choosePicks(path, flags), dem: await chooseDem(flags) };
  const caption = await plotResult(result, out, { ...options, near, box, ...inputs });
  for (const warning of warningsOf(result)) console.error(`Warning from \`correct\`: ${printableAscii(warning)}`);
  console.error(`${caption}\nWrote ${out}`);
}

function choosePicks(resultPath: string, flags: PlotFlags): Picks | undefined {
  if (!flags.picks && !flags.with?.includes("picks")) return undefined;
  const path = flags.picks ?? picksPathBeside(resultPath);
  if (path) return loadPicks(path);
  const pick = `ionofocus pick ${shellPath(resultPath)} --out ${shellPath(dirname(resultPath))}`;
  const advice = `Run \`${pick}\`, or name the table with --picks.`;
  throw new IonofocusError({ code: "usage", file: resultPath, found: "no table of picks lies beside it", advice });
}

async function chooseDem({
  dem: given,
  with: extras = [],
  surfaceFrom,
}: PlotFlags): Promise<ElevationModel | undefined> {
  if (needsDem({ extras, surfaceFrom })) return openDemAloud(requireDems(given, "for the surface"));
  if (!extras.includes("map")) return undefined;
  const paths = chooseDems(given);
  if (paths.length > 0) return openDemAloud(paths);
  if (!given) console.error("With no DEM the map has no relief. Give --dem, or run `ionofocus fetch ancillary`.");
  return undefined;
}

function parseOut(path: string): string {
  if (figureFormatOf(path)) return path;
  throw new InvalidArgumentError(`Expected ${FIGURE_NAME_EXPECTED}.`);
}

/** A second --with adds to the first. */
function parseExtras(text: string, earlier: readonly Extra[] = []): Extra[] {
  const names = text.toLowerCase().match(/[^\s,]+/g) ?? [];
  if (names.length > 0 && names.every((name) => EXTRAS.includes(name as Extra)))
    return [...earlier, ...(names as Extra[])];
  throw new InvalidArgumentError(`Expected some of ${EXTRAS.join(", ")}, with commas between them.`);
}

function parseFrames(text: string): Interval {
  const [, first, last] = /^(\d*)[:-](\d*)$/.exec(text.trim()) ?? [];
  const frames = [Number(first), last === "" ? Infinity : Number(last)] as const;
  if (frames[0] <= frames[1] && !text.trim().startsWith("-")) return frames;
  throw new InvalidArgumentError("Expected the first and last frame, such as 100:250.");
}

/** NaN unless it is two finite numbers. */
function pairOf(text: string): Interval {
  const ends = text
    .replaceAll("−", "-")
    .split(":")
    .map((end) => (end.trim() === "" ? Number.NaN : Number(end)));
  return ends.length === 2 && ends.every(Number.isFinite) ? [ends[0], ends[1]] : [Number.NaN, Number.NaN];
}

function parseLimits(text: string): Interval {
  const [from, to] = pairOf(text);
  if (Math.abs(to - from) > 0) return [from, to];
  throw new InvalidArgumentError("Expected two different numbers, such as -4:6.");
}

function parseDb(text: string): Interval {
  const [low, high] = pairOf(text);
  if (low < high) return [low, high];
  throw new InvalidArgumentError("Expected a low and a high level, such as 3:35.");
}
