import { bytesOf } from "../core/bytes.js";
import { IonofocusError } from "../core/errors.js";
import type { CorrectedPass, Result } from "../correct/result.js";
import { CHANNELS, DOPPLER_FILTERS, SAMPLES } from "../marsis/instrument.js";
import { CSV_SUFFIX, encodeCsv, encodeRaguNavigation } from "./formats/csv.js";
import { encodeComplexNpy } from "./formats/npy.js";
import { checkResult } from "./formats/stored-result.js";
import type { Surfaces } from "./plot/surface.js";

export const FORMATS = [
  "csv",
  "nc",
  "png",
  "img",
  "segy",
  "ragu",
  "ddr",
  "clutter",
  "complex",
  "geojson",
  "gis",
] as const;
export type Format = (typeof FORMATS)[number];
export const DEFAULT_FORMATS: readonly Format[] = ["csv", "nc", "png"];

export interface OutputFile {
  /** A file name, with no folder. */
  name: string;
  /** May share memory with the result that it was made from. */
  bytes: Uint8Array;
}

/** One file of a product. The larger encoders are loaded on first use. */
interface Output {
  suffix: string;
  /** The formats that include it. */
  formats: readonly Format[];
  /** Asked only of a result that has what its formats need. */
  encode(result: CorrectedPass, surfaces?: Surfaces): Uint8Array | undefined | Promise<Uint8Array>;
}

interface Need {
  formats: readonly Format[];
  isMet(result: Result): boolean;
  lack: string;
  advice: string;
}

const NEEDS: readonly Need[] = [
  {
    formats: ["nc", "png", "img", "segy", "ragu"],
    isMet: ({ radargram }) => radargram.every(({ length }) => length > 0),
    lack: "both radargrams",
    advice: "Load the whole NetCDF file, with its images.",
  },
  {
    formats: ["clutter"],
    isMet: ({ clutter }) => clutter !== undefined,
    lack: "a cluttergram",
    advice: "Correct the pass with the options { dem, keepClutter: true }.",
  },
  {
    formats: ["complex"],
    isMet: ({ complex }) => complex !== undefined,
    lack: "the complex echoes",
    advice: "Correct the pass with the option { keepComplex: true }.",
  },
  {
    formats: ["ddr"],
    isMet: ({ pass }) => "positionMeters" in pass.geometry,
    lack: "the spacecraft's position, which no result's file keeps",
    advice: "Write it from what `correctPass` gives.",
  },
];

const DDR_TABLE_SUFFIX = "_ddr.tab";

const OUTPUTS: readonly Output[] = [
  { suffix: CSV_SUFFIX, formats: ["csv"], encode: encodeCsv },
  {
    suffix: ".nc",
    formats: ["nc"],
    encode: async (result) => (await import("./formats/netcdf/netcdf.js")).encodeNetcdf(result),
  },
  {
    suffix: ".png",
    formats: ["png"],
    encode: async (result, surfaces) =>
      (await import("./formats/picture/picture.js")).encodePicture(result, checkedSurfaces(surfaces)),
  },
  ...CHANNELS.map(
    (channel): Output => ({
      suffix: `_f${channel + 1}.img`,
      // RAGU reads the img files as they are, so the two formats share them.
      formats: ["img", "ragu"],
      encode: ({ radargram }) => bytesOf(radargram[channel]),
    }),
  ),
  ...CHANNELS.map(
    (channel): Output => ({
      suffix: `_f${channel + 1}.sgy`,
      formats: ["segy"],
      encode: async (result) => (await import("./formats/segy/segy.js")).encodeSegy(result, channel),
    }),
  ),
  { suffix: "_nav.csv", formats: ["ragu"], encode: ({ pass }) => encodeRaguNavigation(pass) },
  {
    suffix: DDR_TABLE_SUFFIX,
    formats: ["ddr"],
    encode: async (result) => (await import("./formats/ddr/table.js")).encodeDdrTable(result),
  },
  {
    suffix: "_ddr.lbl",
    formats: ["ddr"],
    encode: async (result) =>
      (await import("./formats/ddr/label.js")).encodeDdrLabel(result, result.pass.stem + DDR_TABLE_SUFFIX),
  },
  { suffix: "_clutter.img", formats: ["clutter"], encode: ({ clutter }) => clutter && bytesOf(clutter.amplitude) },
  ...CHANNELS.map(
    (channel): Output => ({
      suffix: `_f${channel + 1}_complex.npy`,
      formats: ["complex"],
      encode: ({ complex, pass }) =>
        complex && encodeComplexNpy(complex[channel], [pass.frameCount, DOPPLER_FILTERS, SAMPLES]),
    }),
  ),
  {
    suffix: ".geojson",
    formats: ["geojson"],
    encode: async (result) => (await import("./formats/geojson.js")).encodeGeojson(result),
  },
  {
    suffix: "_track.geojson",
    formats: ["gis"],
    encode: async (result) => (await import("./formats/geojson.js")).encodeTrackGeojson(result),
  },
  {
    suffix: "_frames.geojson",
    formats: ["gis"],
    encode: async (result) => (await import("./formats/geojson.js")).encodeFramesGeojson(result),
  },
];

function outputsOf(formats: readonly Format[]): Output[] {
  return OUTPUTS.filter((output) => output.formats.some((format) => formats.includes(format)));
}

/** The files that `encodeOutputs` gives for a product, in its order. */
export function outputNames(stem: string, formats: readonly Format[]): string[] {
  return outputsOf(formats).map(({ suffix }) => stem + suffix);
}

/** Whether the pass should be corrected with `keepUncorrected`. */
export function needsUncorrected(formats: readonly Format[]): boolean {
  return formats.includes("png");
}

function checkFormats(caller: string, formats: readonly Format[]): void {
  const strays = Array.isArray(formats) ? formats.filter((format) => !FORMATS.includes(format)) : undefined;
  if (strays?.length === 0) return;
  const found = strays ? `there is no format ${JSON.stringify(strays[0])}` : "its formats are no list";
  throw new IonofocusError({ code: "usage", file: caller, found, expected: `a list of some of ${FORMATS.join(", ")}` });
}

/** Why the result cannot be written in a format, if it cannot. */
function refusalOf(caller: string, result: Result, format: Format): IonofocusError | undefined {
  const need = NEEDS.find(({ formats, isMet }) => formats.includes(format) && !isMet(result));
  if (!need) return undefined;
  const found = `the format ${format} needs ${need.lack}`;
  return new IonofocusError({ code: "usage", file: caller, found, advice: need.advice });
}

/** Throws unless the result can be written in every one of the formats. */
export function checkOutputs(caller: string, result: Result, formats: readonly Format[]): void {
  checkResult(caller, result);
  checkFormats(caller, formats);
  for (const format of formats) {
    const refusal = refusalOf(caller, result, format);
    if (refusal) throw refusal;
  }
}

/**
 * Turns a result into files. `surfaces` is `nodeSurfaces` or `browserSurfaces`; only the png uses it.
 * A format that needs what the result lacks is left out with a warning, so that `FORMATS` gives all that can be had.
 * Where that would leave no file, it is an error.
 */
export async function encodeOutputs(
  result: Result,
  formats: readonly Format[],
  surfaces?: Surfaces,
): Promise<OutputFile[]> {
  const caller = "encodeOutputs";
  checkResult(caller, result);
  checkFormats(caller, formats);
  const refusals = formats.map((format) => refusalOf(caller, result, format));
  if (refusals.length > 0 && refusals.every(Boolean)) throw refusals[0];
  for (const refusal of refusals) if (refusal) console.warn(refusal.message);
  const files: OutputFile[] = [];
  for (const { suffix, encode } of outputsOf(formats.filter((_, i) => !refusals[i]))) {
    const bytes = await encode(result as CorrectedPass, surfaces);
    if (bytes) files.push({ name: result.pass.stem + suffix, bytes });
  }
  return files;
}

function checkedSurfaces(surfaces?: Surfaces): Surfaces {
  if (typeof surfaces?.rasterise === "function") return surfaces;
  const advice = "Pass `nodeSurfaces` (from ionofocus/node) or `browserSurfaces` as the third argument.";
  throw new IonofocusError({ code: "usage", file: "encodeOutputs", found: "the format png needs a canvas", advice });
}
