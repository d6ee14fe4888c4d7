import { extname } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { IonofocusError } from "../core/errors.js";
import { composeFigure } from "../io/figure/figure.js";
import {
  COLOUR_MAPS,
  DEFAULT_FIGURE,
  EXTRAS,
  type Extra,
  type FigureOptions,
  needsDem,
  SURFACE_SOURCES,
  VERTICALS,
} from "../io/figure/options.js";
import { warningsOf } from "../io/formats/provenance.js";
import { printableAscii } from "../io/formats/text.js";
import type { Interval } from "../io/plot/index.js";
import { writeFileAtomically } from "../node/atomic-write.js";
import { encodeFigure, FIGURE_FORMATS, type FigureFormat } from "../node/figure-file.js";
import { loadResult } from "../node/result-file.js";
import { tableOfStored } from "../studies/catalog/result-table.js";
import { selectRows } from "../studies/find/selection.js";
import { trackOfTable } from "../studies/find/track.js";
import type { ElevationModel } from "../terrain/elevation-model.js";
import { parsePermittivity, wholeNumber } from "./arguments.js";
import { chooseDems, demOption, openDemAloud, requireDems } from "./dem-option.js";
import { addPlaceOptions, type SelectionFlags, selectionOf } from "./selection-options.js";

const CHANNEL_CHOICES = { f1: [0], f2: [1], both: [0, 1] } as const;

interface PlotFlags
  extends Pick<
      FigureOptions,
      "frames" | "limits" | "surfaceFrom" | "colours" | "title" | "widthMm" | "panelHeightMm" | "dpi"
    >,
    Pick<SelectionFlags, "near" | "withinKm" | "box"> {
  out: { path: string; format: FigureFormat };
  channel: keyof typeof CHANNEL_CHOICES;
  vertical?: FigureOptions["vertical"];
  permittivity?: number;
  flatten?: boolean;
  db?: Interval;
  with?: readonly Extra[];
  dem?: string[];
  native?: boolean;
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
    .addOption(choice("--channel <name>", "which radargrams", Object.keys(CHANNEL_CHOICES)).default("both"))
    .option("--with <list>", `any of ${EXTRAS.join(",")}`, parseExtras)
    .addOption(demOption())
    .optionsGroup("Along the track:")
    .option("--frames <first:last>", "only these frames; either end may be left out", parseFrames);
  addPlaceOptions(command)
    .optionsGroup("Down:")
    .addOption(choice("--vertical <axis>", "default: height, or depth with --permittivity", VERTICALS))
    .option("--permittivity <number>", "of the ground, for depth; water ice has about 3.1", parsePermittivity)
    .option("--flatten", "make the surface level, and measure from it")
    .addOption(choice("--surface-from <source>", "for --flatten and depth", SURFACE_SOURCES).default(surfaceFrom))
    .option("--limits <from:to>", "the ends of the axis, in km or us (default: around the echoes)", parseLimits)
    .optionsGroup("Appearance:")
    .option("--db <low:high>", "the ends of the colour scale, above the noise (default: 0 to the surface)", parseDb)
    .addOption(choice("--colours <name>", "inverted is black on white", Object.keys(COLOUR_MAPS)).default(colours))
    .option("--title <text>", 'in place of the orbit; "" leaves out the heading')
    .option("--width-mm <mm>", "of the figure", wholeNumber(80, 1200), widthMm)
    .option("--panel-height-mm <mm>", "of each radargram", wholeNumber(15, 600))
    .option("--dpi <number>", "of a PNG, and of the images in an SVG or PDF", wholeNumber(72, 1200), dpi)
    .addOption(new Option("--native", "one pixel a sample").conflicts(["widthMm", "panelHeightMm", "dpi"]))
    .action(runPlot);
}

async function runPlot(path: string, flags: PlotFlags): Promise<void> {
  const options = optionsOf(flags);
  const place = selectionOf(flags);
  const result = await loadResult(path);
  const rowsInside =
    (place.near ?? place.box) && new Set(selectRows(trackOfTable(tableOfStored(result), result.pass.orbit), place));
  const figure = await composeFigure(result, { ...options, rowsInside, dem: await chooseDem(flags.dem, options) });
  await writeFileAtomically(flags.out.path, await encodeFigure(figure, flags.out.format));
  for (const warning of warningsOf(result)) console.error(`Warning from \`correct\`: ${printableAscii(warning)}`);
  console.error(`${figure.description}\nWrote ${flags.out.path}`);
}

function optionsOf(flags: PlotFlags): FigureOptions {
  const { channel, db, with: extras = [], permittivity, flatten = false, native = false } = flags;
  const vertical = flags.vertical ?? (permittivity ? "depth" : "height");
  if (vertical === "depth" && !permittivity) {
    throw wrongCall(
      "--vertical depth",
      "depth needs the ground's permittivity",
      "Add --permittivity: water ice has about 3.1.",
    );
  }
  if (vertical !== "depth" && permittivity) {
    throw wrongCall("--permittivity", `it has no effect on ${vertical}`, "Leave it out, or use --vertical depth.");
  }
  if (vertical === "depth" && native && !flatten) {
    throw wrongCall("--native", "samples in the ground are closer than those above it", "Add --flatten.");
  }
  const channels = CHANNEL_CHOICES[channel];
  const { frames, limits, surfaceFrom, colours, title, widthMm, panelHeightMm, dpi } = flags;
  return {
    ...{ channels, extras, frames, vertical, permittivity: permittivity ?? 1, flatten, surfaceFrom, limits },
    ...{ rangeDb: db, colours, title, widthMm, panelHeightMm, dpi, native },
  };
}

async function chooseDem(given: string[] | undefined, options: FigureOptions): Promise<ElevationModel | undefined> {
  if (needsDem(options)) return openDemAloud(requireDems(given, "for the surface"));
  if (!options.extras.includes("map")) return undefined;
  const paths = chooseDems(given);
  if (paths.length > 0) return openDemAloud(paths);
  if (!given) console.error("With no DEM the map has no relief. Give --dem, or run `ionofocus fetch ancillary`.");
  return undefined;
}

function wrongCall(option: string, found: string, advice: string): IonofocusError {
  return new IonofocusError({ code: "usage", file: option, found, advice });
}

function parseOut(path: string): PlotFlags["out"] {
  const format = FIGURE_FORMATS.find((name) => extname(path).toLowerCase() === `.${name}`);
  if (format) return { path, format };
  throw new InvalidArgumentError("Expected a name that ends in .png, .svg or .pdf.");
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
