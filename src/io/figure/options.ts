import type { Channel } from "../../marsis/instrument.js";
import type { ElevationModel } from "../../terrain/elevation-model.js";
import type { Picks } from "../picks/picks.js";
import { type ColourMap, GREY, type Interval, MAGMA, VIRIDIS } from "../plot/index.js";

export const VERTICALS = ["height", "delay", "depth"] as const;
export const SURFACE_SOURCES = ["echo", "dem"] as const;
export const EXTRAS = ["clutter", "surface", "first-return", "picks", "tec", "losses", "reflectivity", "map"] as const;
export type Extra = (typeof EXTRAS)[number];

export const COLOUR_MAPS = {
  grey: GREY,
  inverted: GREY.toReversed(),
  magma: MAGMA,
  viridis: VIRIDIS,
} as const satisfies Record<string, ColourMap>;

/** What a figure of one result shows. Whatever is left out is chosen from the echoes. */
export interface FigureOptions {
  channels: readonly Channel[];
  /** The first and last frame, by their numbers in the product. */
  frames?: Interval;
  /** The file's rows that lie in a place. The stretch from the first to the last is kept. */
  rowsInside?: ReadonlySet<number>;

  vertical: (typeof VERTICALS)[number];
  /** Of the ground, relative to vacuum. It counts only for depth. */
  permittivity: number;
  flatten: boolean;
  /** The surface that flattening and depth start from. */
  surfaceFrom: (typeof SURFACE_SOURCES)[number];
  /** The ends of the vertical axis in its own unit, in either order. */
  limits?: Interval;

  /** The ends of the colour scale, in dB above the noise. */
  rangeDb?: Interval;
  colours: keyof typeof COLOUR_MAPS;
  extras: readonly Extra[];
  dem?: ElevationModel;
  /** Drawn over the echoes, with a panel of their power. */
  picks?: Picks;
  /** "" leaves out the heading, but never the notice that echoes are simulated. */
  title?: string;

  widthMm: number;
  /** Of each radargram. */
  panelHeightMm?: number;
  dpi: number;
  /** One pixel for each sample of each frame. It sets the sizes and the resolution. */
  native: boolean;
}

/** Two columns of a journal's page, at the resolution that journals ask of halftones. */
export const DEFAULT_FIGURE: FigureOptions = {
  channels: [0, 1],
  vertical: "height",
  permittivity: 1,
  flatten: false,
  surfaceFrom: "echo",
  colours: "grey",
  extras: [],
  widthMm: 180,
  dpi: 300,
  native: false,
};

/** Whether a figure cannot be drawn without `dem`. A map only loses its relief. */
export function needsDem({ extras, surfaceFrom }: Pick<FigureOptions, "extras"> & Partial<FigureOptions>): boolean {
  return extras.includes("surface") || surfaceFrom === "dem";
}
