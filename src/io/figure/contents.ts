import { columnOf } from "../formats/columns.js";
import { badResult } from "../formats/netcdf/read.js";
import { nameOf } from "../formats/stored-result.js";
import type { Picks } from "../picks/picks.js";
import { lossPlot, reflectivityPlot, type TrackPlot, tecPlot } from "../radargram/curves.js";
import { bandsOf } from "../radargram/draw.js";
import { clutterEchoes, echoColours, echoesOf, imageOf } from "../radargram/echoes.js";
import { powerRatioPlot, type Reflector, reflectorsOf } from "../radargram/reflectors.js";
import { COLOUR_MAPS, type FigureOptions } from "./options.js";
import type { EchoPanel, Horizon } from "./panels.js";
import { cannotDraw, type Section } from "./section.js";
import { THEME } from "./sheet.js";

/** The panels of a figure, from the top, and the curves over its images. */
export interface Contents {
  radargrams: EchoPanel[];
  clutter?: EchoPanel;
  horizons: Horizon[];
  reflectors: Reflector[];
  plots: TrackPlot[];
}

/** From Okabe and Ito's set: both show on black, on white and on either colour map. */
const SURFACE_COLOUR = "#56b4e9";
const FIRST_RETURN_COLOUR = "#e69f00";
/** Room for a spreadsheet's rounding. */
const SAME_FRAME_SECONDS = 60;
const CLUTTER_ADVICE = "Correct the product again with a DEM and --format nc,clutter.";

export function chooseContents(section: Section, options: FigureOptions, demSamples?: Float64Array): Contents {
  const { result } = section;
  const measured = options.channels.map((channel) => {
    if (result.radargram[channel].length > 0) return echoesOf(section, channel);
    throw badResult(nameOf(result), `it has no variable radargram_f${channel + 1}`);
  });
  const fitting = echoColours(measured, COLOUR_MAPS[options.colours]);
  const colours = { ...fitting, domain: options.rangeDb ?? fitting.domain };
  const radargrams = options.channels.map((channel, i) => {
    const bands = [...new Set(bandsOf(section, channel).filter((mhz) => mhz > 0))].map(String);
    const named = bands.length === 0 ? "" : `, ${new Intl.ListFormat("en-GB").format(bands)} MHz`;
    return { title: `F${channel + 1}${named}`, echoes: measured[i], colours, channel, changesBand: bands.length > 1 };
  });
  const { picks } = options;
  if (picks) checkPicks(section, picks);
  const reflectors = picks ? reflectorsOf(section, picks) : [];
  const contents = {
    reflectors,
    radargrams,
    horizons: chooseHorizons(section, options, demSamples),
    plots: [...(picks ? [powerRatioPlot(reflectors, THEME)] : []), ...choosePlots(section, options)],
  };
  if (!options.extras.includes("clutter")) return contents;

  if (!result.clutter?.amplitude.length) throw cannotDraw(result, "it holds no cluttergram", CLUTTER_ADVICE);
  const echoes = clutterEchoes(imageOf(section, result.clutter.amplitude), measured);
  return { ...contents, clutter: { title: "Cluttergram (simulated)", echoes, colours } };
}

/** Frames are matched by number, so another pass's picks would be drawn as if they were this one's. */
function checkPicks({ result }: Section, picks: Picks): void {
  const { ephemerisTimeSeconds } = result.pass.geometry;
  const times = new Map(Array.from(columnOf(result, "frame"), (frame, row) => [frame, ephemerisTimeSeconds[row]]));
  const stray = picks.frame.findIndex(
    (frame, row) =>
      picks.orbit[row] !== result.pass.orbit ||
      Math.abs(picks.ephemeris_time_s[row] - (times.get(frame) ?? Number.NaN)) > SAME_FRAME_SECONDS,
  );
  if (stray < 0) return;
  const found = `the picks are of another product, of orbit ${picks.orbit[stray]}`;
  throw cannotDraw(result, found, "Give the table that `pick` made from this result.");
}

function choosePlots(section: Section, { extras, channels }: FigureOptions): TrackPlot[] {
  const losses = extras.includes("losses") ? (["absorption", "fading"] as const) : [];
  return [
    ...(extras.includes("tec") ? [tecPlot(section, THEME)] : []),
    ...losses.map((kind) => lossPlot(section, THEME, kind, channels)),
    ...(extras.includes("reflectivity") ? [reflectivityPlot(section, THEME)] : []),
  ];
}

function chooseHorizons(section: Section, { extras }: FigureOptions, demSamples?: Float64Array): Horizon[] {
  const horizons: Horizon[] = [];
  if (demSamples && extras.includes("surface")) {
    horizons.push({ label: "DEM surface", colour: SURFACE_COLOUR, samples: demSamples });
  }
  if (extras.includes("first-return")) {
    const samples = section.crop(section.result.clutter?.firstReturn.sample);
    if (!samples.some(Number.isFinite)) throw cannotDraw(section.result, "it holds no first returns", CLUTTER_ADVICE);
    horizons.push({ label: "first return", colour: FIRST_RETURN_COLOUR, samples });
  }
  return horizons;
}

/** The colour of the first returns on the map, where the figure is about them. */
export function firstReturnColour({ extras }: FigureOptions): string | undefined {
  return extras.includes("first-return") ? FIRST_RETURN_COLOUR : undefined;
}
