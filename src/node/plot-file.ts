import { extname } from "node:path";
import { IonofocusError } from "../core/errors.js";
import { ARGUMENTS, checkOptions, type Kind, OPTIONS } from "../correct/options.js";
import type { Result } from "../correct/result.js";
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
import { checkResult } from "../io/formats/stored-result.js";
import type { Interval } from "../io/plot/index.js";
import { tableOfStored } from "../studies/catalog/result-table.js";
import { type Selection, selectRows } from "../studies/find/selection.js";
import { trackOfTable } from "../studies/find/track.js";
import { PERMITTIVITY_RANGE } from "../studies/pick/pick.js";
import { writeFileAtomically } from "./atomic-write.js";
import { encodeFigure, FIGURE_FORMATS, type FigureFormat } from "./figure-file.js";
import { checkPath } from "./result-file.js";

export const PLOT_CHANNELS = { f1: [0], f2: [1], both: [0, 1] } as const;
export const PLOT_SIZES = { widthMm: [80, 1200], panelHeightMm: [15, 600], dpi: [72, 1200] } as const;
export const FIGURE_NAME_EXPECTED = "a name that ends in .png, .svg or .pdf";

/** The flags of `plot`, in camel case and with the same defaults. */
export interface PlotOptions
  extends Partial<Omit<FigureOptions, "channels" | "extras" | "rangeDb" | "rowsInside">>,
    Pick<Selection, "near" | "box"> {
  channel?: keyof typeof PLOT_CHANNELS;
  with?: readonly Extra[];
  /** The ends of the colour scale, in dB above the noise. */
  db?: Interval;
}

const oneOf = (names: readonly string[]): Kind => ({
  accepts: (value) => names.includes(value as string),
  expected: `one of ${names.join(", ")}`,
});
const between = ([least, most]: Interval): Kind => ({
  accepts: (value) => typeof value === "number" && value >= least && value <= most,
  expected: `a number from ${least} to ${most}`,
});
const pair = (expected: string, test: (first: number, second: number) => boolean): Kind => ({
  accepts: (value) =>
    Array.isArray(value) &&
    value.length === 2 &&
    value.every((end) => typeof end === "number") &&
    test(value[0], value[1]),
  expected,
});
const FINITE_PAIR = pair("two numbers", (first, second) => Number.isFinite(first + second));

const KINDS: Record<keyof PlotOptions, Kind> = {
  channel: oneOf(Object.keys(PLOT_CHANNELS)),
  with: {
    accepts: (value) => Array.isArray(value) && value.every(oneOf(EXTRAS).accepts),
    expected: `a list of some of ${EXTRAS.join(", ")}`,
  },
  dem: OPTIONS.dem,
  picks: {
    accepts: (value) => Object(value).reflector instanceof Float64Array,
    expected: "what `pickReflectors` or `loadPicks` gives",
  },
  frames: pair("the first and last frame, such as [100, 250]", (first, last) => first <= last),
  near: {
    accepts: (value) =>
      ["latitudeDeg", "longitudeDeg", "withinKm"].every((name) => Number.isFinite(Object(value)[name])),
    expected: "{ latitudeDeg, longitudeDeg, withinKm }",
  },
  box: {
    accepts: (value) => ["latitudeDeg", "longitudeDeg"].every((name) => FINITE_PAIR.accepts(Object(value)[name])),
    expected: "{ latitudeDeg: [south, north], longitudeDeg: [west, east] }",
  },
  vertical: oneOf(VERTICALS),
  permittivity: between(PERMITTIVITY_RANGE),
  flatten: ARGUMENTS.boolean,
  surfaceFrom: oneOf(SURFACE_SOURCES),
  limits: pair("two different numbers, such as [-4, 6]", (from, to) => Number.isFinite(from - to) && from !== to),
  db: pair("a low and a high level, such as [3, 35]", (low, high) => Number.isFinite(high - low) && low < high),
  colours: oneOf(Object.keys(COLOUR_MAPS)),
  title: ARGUMENTS.text,
  widthMm: between(PLOT_SIZES.widthMm),
  panelHeightMm: between(PLOT_SIZES.panelHeightMm),
  dpi: between(PLOT_SIZES.dpi),
  native: ARGUMENTS.boolean,
};

export function figureFormatOf(path: string): FigureFormat | undefined {
  return FIGURE_FORMATS.find((name) => extname(path).toLowerCase() === `.${name}`);
}

/** Draws a result's radargram for a paper, as PNG, SVG or PDF by the path's ending. It returns what a caption needs. */
export async function plotResult(result: Result, path: string, options: PlotOptions = {}): Promise<string> {
  checkResult("plotResult", result);
  checkPath("plotResult", path, `${FIGURE_NAME_EXPECTED}, as its second argument`);
  const format = figureFormatOf(path);
  if (!format) {
    throw new IonofocusError({
      code: "usage",
      file: path,
      found: "this names no kind of figure",
      expected: FIGURE_NAME_EXPECTED,
    });
  }
  for (const warning of checkOptions(options, KINDS)) console.warn(warning);
  const given: PlotOptions = Object.fromEntries(
    Object.entries(options).filter(([, value]) => (value ?? undefined) !== undefined),
  );
  const { near, box } = given;
  const rowsInside =
    (near ?? box) && new Set(selectRows(trackOfTable(tableOfStored(result), result.pass.orbit), { near, box }));
  const figure = await composeFigure(result, { ...figureOptionsOf(given), rowsInside });
  await writeFileAtomically(path, await encodeFigure(figure, format));
  return figure.description;
}

function figureOptionsOf({ channel = "both", with: extras = [], db, ...rest }: PlotOptions): FigureOptions {
  const { picks, dem, native, flatten } = rest;
  const vertical = rest.vertical ?? (rest.permittivity ? "depth" : "height");
  const permittivity = rest.permittivity ?? (vertical === "depth" ? picks?.permittivity[0] : 1);
  const refuse = (option: string, found: string, advice: string): IonofocusError =>
    new IonofocusError({ code: "usage", file: option, found, advice });
  if (!permittivity) {
    throw refuse(
      "--vertical depth",
      "depth needs the ground's permittivity",
      "Add --permittivity: water ice has about 3.1.",
    );
  }
  if (vertical !== "depth" && rest.permittivity) {
    throw refuse("--permittivity", `it has no effect on ${vertical}`, "Leave it out, or use --vertical depth.");
  }
  if (vertical === "depth" && native && !flatten) {
    throw refuse("--native", "samples in the ground are closer than those above it", "Add --flatten.");
  }
  if (extras.includes("picks") && !picks) {
    throw refuse(
      "plotResult",
      "there are no picks to draw",
      "Pass the option `picks`, from `pickReflectors` or `loadPicks`.",
    );
  }
  const options = {
    ...DEFAULT_FIGURE,
    ...rest,
    channels: PLOT_CHANNELS[channel],
    extras,
    rangeDb: db,
    vertical,
    permittivity,
  };
  if (dem || !needsDem(options)) return options;
  throw refuse("plotResult", "the DEM's surface needs a DEM", "Pass the option `dem`, from `loadDem`.");
}
