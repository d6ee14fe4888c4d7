import { SAMPLES } from "../../marsis/instrument.js";
import { badResult } from "../formats/netcdf/read.js";
import { brightestDb, clutterEchoes, clutterRangeDb, type Echoes, measureEchoes } from "../formats/picture/echoes.js";
import { nameOf } from "../formats/stored-result.js";
import { COLOUR_MAPS, type FigureOptions } from "./options.js";
import type { EchoPanel, Horizon } from "./panels.js";
import { cannotDraw, type Section } from "./section.js";

/** The images of a figure, from the top, and the curves over them. */
export interface Contents {
  radargrams: (EchoPanel & { title: string; echoes: Echoes })[];
  clutter?: EchoPanel & { title: string };
  horizons: Horizon[];
}

/** From Okabe and Ito's set: both show on black, on white and on either colour map. */
const SURFACE_COLOUR = "#56b4e9";
const FIRST_RETURN_COLOUR = "#e69f00";
const CLUTTER_ADVICE = "Correct the product again with a DEM and --format nc,clutter.";

export function chooseContents(section: Section, options: FigureOptions, demSamples?: Float64Array): Contents {
  const { result } = section;
  const map = COLOUR_MAPS[options.colours];
  const measured = options.channels.map((channel) => {
    const name = `radargram_f${channel + 1}`;
    const amplitudes = imageOf(section, result.radargram[channel]);
    if (!amplitudes) throw badResult(nameOf(result), `it has no variable ${name}`);
    return measureEchoes(amplitudes);
  });
  const topDb = brightestDb(measured);
  const rangeDb = options.rangeDb ?? [0, topDb];
  const colours = { map, domain: rangeDb, label: "dB above noise" };
  const radargrams = options.channels.map((channel, i) => {
    const bandsMhz = section.column(`band_f${channel + 1}_mhz`);
    return { title: `F${channel + 1}${listBands(bandsMhz)}`, echoes: measured[i], bandsMhz, colours };
  });
  const horizons = chooseHorizons(section, options, demSamples);
  if (!options.extras.includes("clutter")) return { radargrams, horizons };

  const amplitudes = imageOf(section, result.clutter?.amplitude);
  if (!amplitudes) throw cannotDraw(result, "it holds no cluttergram", CLUTTER_ADVICE);
  const echoes = clutterEchoes(amplitudes);
  const domain = clutterRangeDb(echoes, rangeDb, topDb);
  const clutter = { title: "Cluttergram (simulated)", echoes, colours: { map, domain, label: "dB re mirror" } };
  return { radargrams, clutter, horizons };
}

function imageOf({ first, count }: Section, image?: Float32Array): Float32Array | undefined {
  return image?.length ? image.subarray(first * SAMPLES, (first + count) * SAMPLES) : undefined;
}

/** `, 4 and 5 MHz` */
function listBands(bandsMhz: Float64Array): string {
  const bands = [...new Set(bandsMhz.filter((band) => band > 0))].map((band) => String(Number(band.toFixed(1))));
  return bands.length === 0 ? "" : `, ${new Intl.ListFormat("en-GB").format(bands)} MHz`;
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
