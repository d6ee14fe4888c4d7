import { clamp } from "../../core/numeric.js";
import type { Address } from "../../kernels/cpu/module.js";
import { FLOAT_BYTES, onHost, type Scratch } from "../../kernels/cpu/scratch.js";
import { SAMPLES } from "../../marsis/instrument.js";
import { packColour } from "../plot/colour.js";
import type { ColourMap, ColourScale, Interval, Size } from "../plot/index.js";
import type { IndexedRaster } from "../plot/surface.js";
import type { Echoes } from "./echoes.js";

/** Of a gap, an empty frame, or samples that were cropped away. No colour map holds it, and it is too dull for an echo. */
export const NO_DATA_COLOUR = "#7d93ad";

/** How frames and samples lie over a raster's pixels. */
export interface Placement extends Size {
  /** Each frame's edges, in pixels from the left. */
  lefts: Float64Array;
  rights: Float64Array;
  /** The fractional sample that lies some pixels from the top; NaN where there is none. */
  sampleAt(frame: number, pixels: number): number;
  /** Whether that is the same for every frame. */
  isLevel: boolean;
}

/** The last of a raster's 256 colours is kept for no data. */
const MOST_LEVELS = 255;
const ROUNDING_SLACK = 1e-6;
/** Of a float's 31 bits besides the sign, these are worth less than 0.02 dB. */
const IGNORED_BITS = 15;

/** A raster's colours: those of a map from low to high, and then that of no data. */
export function rasterColours(map: ColourMap): ColourMap {
  const levels = Math.min(map.length, MOST_LEVELS);
  const colours = new Uint32Array(levels + 1).map(
    (_, level) => map[Math.round((level * (map.length - 1)) / (levels - 1))],
  );
  colours[levels] = packColour(NO_DATA_COLOUR);
  return colours;
}

/**
 * The one way in which echoes become pixels. A pixel takes the frames whose middles lie in it, or else the frame that it
 * lies in. Where frames or samples share a pixel their powers are averaged, so that no echo falls between pixels.
 */
export function echoRaster(echoes: Echoes, placement: Placement, { map, domain }: ColourScale): IndexedRaster {
  const { width, height } = placement;
  const colours = rasterColours(map);
  const entries = onHost((scratch) => {
    const pixels = scratch.allocate(width * height);
    scratch.bytes(pixels, width * height).fill(colours.length - 1);
    paintColumns(scratch, echoes, placement, shadesOf(domain, colours.length - 1), pixels);
    return scratch.bytes(pixels, width * height).slice();
  });
  return { width, height, entries, colours };
}

function paintColumns(scratch: Scratch, echoes: Echoes, placement: Placement, shades: Shades, pixels: Address): void {
  const { width, height, lefts, rights } = placement;
  const { noisePower } = echoes;
  const { addToColumn, paintColumn } = scratch.kernels;
  const amplitudes = scratch.allocate(SAMPLES * FLOAT_BYTES);
  const levels = scratch.upload(shades.levels);
  const rows = scratch.allocate(height * PIXEL_ROW_FLOATS * FLOAT_BYTES);
  const powers = scratch.zeros(height * FLOAT_BYTES);
  const [ofFrame, placed] = [scratch.floats(amplitudes, SAMPLES), scratch.floats(rows, height * PIXEL_ROW_FLOATS)];
  const middleOf = (frame: number): number => (lefts[frame] + rights[frame]) / 2;
  let isPlaced = false;

  for (let x = 0, next = 0; x < width; ) {
    while (next < lefts.length && middleOf(next) < x) next++;
    let from = next;
    let to = next;
    while (to < lefts.length && middleOf(to) < x + 1) to++;
    if (from === to && from > 0 && rights[from - 1] > x + 0.5) from--;
    else if (from === to && to < lefts.length && lefts[to] <= x + 0.5) to++;
    const end = to - from === 1 ? clamp(Math.floor(rights[from] + 0.5), x + 1, width) : x + 1;

    let count = 0;
    for (let frame = from; frame < to; frame++) count += Number(noisePower[frame] > 0);
    for (let frame = from; frame < to; frame++) {
      if (!(noisePower[frame] > 0)) continue;
      if (!isPlaced) placeRows(placement, frame, placed);
      isPlaced = placement.isLevel;
      ofFrame.set(echoes.amplitudes.subarray(frame * SAMPLES, (frame + 1) * SAMPLES));
      addToColumn(height, 1 / Math.sqrt(count * noisePower[frame]), rows, amplitudes, powers);
    }
    if (count > 0)
      paintColumn(
        height,
        width,
        end - x,
        IGNORED_BITS,
        shades.firstBits,
        shades.levels.length,
        levels,
        powers,
        pixels + x,
      );
    x = end;
  }
}

/** A level for each power between a scale's ends, by the float's leading bits: logarithms would take most of the time. */
interface Shades {
  firstBits: number;
  levels: Uint8Array;
}

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

function leadingBits(power: number): number {
  float[0] = power;
  return floatBits[0] >>> IGNORED_BITS;
}

function shadesOf([low, high]: Interval, count: number): Shades {
  const bitsAt = (level: number): number => leadingBits(10 ** ((low + ((high - low) * level) / count) / 10));
  const firstBits = bitsAt(0);
  const levels = new Uint8Array(bitsAt(count) - firstBits + 1).fill(count - 1);
  for (let level = 0; level < count - 1; level++)
    levels.fill(level, bitsAt(level) - firstBits, bitsAt(level + 1) - firstBits);
  return { firstBits, levels };
}

/** The samples that a row of pixels takes, in the order of the WebAssembly's record. */
export const PIXEL_ROW = {
  /** A row that is thinner than a sample has a span of 0, and lies `firstShare` of the way to the next sample. */
  firstSample: 0,
  span: 1,
  /** Otherwise: how much of its first and last sample is outside it, and one over its thickness. */
  firstShare: 2,
  lastShare: 3,
  weight: 4,
} as const;
export const PIXEL_ROW_FLOATS = 5;

function placeRows({ sampleAt, height }: Placement, frame: number, rows: Float32Array): void {
  for (let y = 0, at = 0, top = sampleAt(frame, 0); y < height; y++, at += PIXEL_ROW_FLOATS) {
    const bottom = sampleAt(frame, y + 1);
    const isThick = bottom - top > 1 - ROUNDING_SLACK;
    const start = isThick ? top + 0.5 : (top + bottom) / 2;
    const first = Math.floor(start + ROUNDING_SLACK);
    const end = Math.ceil(bottom + 0.5 - ROUNDING_SLACK);
    rows[at + PIXEL_ROW.firstSample] = first & (SAMPLES - 1);
    rows[at + PIXEL_ROW.span] = isThick ? (end - first) | 0 : 0;
    rows[at + PIXEL_ROW.firstShare] = start - first;
    rows[at + PIXEL_ROW.lastShare] = end - (bottom + 0.5);
    rows[at + PIXEL_ROW.weight] = 1 / (bottom - top);
    top = bottom;
  }
}
