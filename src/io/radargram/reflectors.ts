import { type Picks, rowsByReflector } from "../picks/picks.js";
import type { MarkStyle, Marks, Theme } from "../plot/index.js";
import { drawTag, type TrackPlot } from "./curves.js";
import type { AlongTrack } from "./track.js";

/** One reflector's picks in the frames on show: one value a frame, NaN where it has none. */
export interface Reflector {
  number: number;
  colour: string;
  /** Where it stands in the radargram: the picks that the terrain does not explain, and those that it does. */
  samples: Float64Array;
  clutterSamples: Float64Array;
  powerRatioDb: Float64Array;
  powerRatioSigmaDb: Float64Array;
}

/** From Okabe and Ito's set: they show on black and on white, and none is the colour of a flag or of a horizon. */
const COLOURS = ["#009e73", "#cc79a7", "#0072b2", "#8f8500"];
export const CLUTTER_PICK_STYLE = { label: "clutter pick", colour: "#b5651d", dash: [2, 3] };
/** Thin, so that the echo shows on both sides. */
const LINE_WIDTH = 1.2;

/** Those with a pick in the track's frames, which are matched by their numbers in the product. */
export function reflectorsOf(track: AlongTrack, picks: Picks): Reflector[] {
  const frameOf = new Map(Array.from(track.column("frame"), (number, frame) => [number, frame]));
  let coloursUsed = 0;
  return [...rowsByReflector(picks)].flatMap(([number, allRows]) => {
    const rows = allRows.filter((row) => frameOf.has(picks.frame[row]));
    if (rows.length === 0) return [];
    const byFrame = (column: Float64Array, isClutter = false): Float64Array => {
      const values = new Float64Array(track.count).fill(Number.NaN);
      for (const row of rows) {
        if ((picks.clutter[row] === 1) === isClutter) values[frameOf.get(picks.frame[row]) as number] = column[row];
      }
      return values;
    };
    const samples = byFrame(picks.sample);
    return {
      number,
      colour: samples.some(Number.isFinite) ? COLOURS[coloursUsed++ % COLOURS.length] : CLUTTER_PICK_STYLE.colour,
      samples,
      clutterSamples: byFrame(picks.sample, true),
      powerRatioDb: byFrame(picks.power_ratio_db),
      powerRatioSigmaDb: byFrame(picks.power_ratio_sigma_db),
    };
  });
}

/** Each reflector as a line with its number. `valueAt` puts a frame's sample on the y axis. */
export function drawReflectors(
  marks: Marks,
  track: AlongTrack,
  reflectors: readonly Reflector[],
  valueAt: (frame: number, sample: number) => number,
): void {
  const xs = track.broken(track.centres);
  const placed = (samples: Float64Array): Float64Array => samples.map((sample, frame) => valueAt(frame, sample));
  const line = (samples: Float64Array, style: MarkStyle): void =>
    marks.line(xs, track.broken(placed(samples)), { ...style, label: undefined, width: LINE_WIDTH });
  for (const { samples, clutterSamples, colour } of reflectors) {
    line(clutterSamples, CLUTTER_PICK_STYLE);
    line(samples, { colour });
  }
  for (const { samples, colour, number } of reflectors) {
    drawTag(marks, track, { colour, values: placed(samples), tag: String(number) });
  }
}

/** Clutter has no place in it: its power says nothing of what is buried. */
export function powerRatioPlot(reflectors: readonly Reflector[], theme: Theme): TrackPlot {
  return {
    title: "Power over the surface",
    label: "Power ratio",
    unit: "dB",
    curves: reflectors.map(({ number, colour, powerRatioDb, powerRatioSigmaDb }) => ({
      colour,
      tag: String(number),
      values: powerRatioDb,
      sigma: powerRatioSigmaDb,
    })),
    shaded: [],
    level: { value: 0, colour: theme.mutedInk },
    absence: reflectors.length > 0 ? "Every pick is clutter" : "No reflector was picked",
  };
}
