import { clamp } from "../../core/numeric.js";
import { SAMPLES } from "../../marsis/instrument.js";
import { packColour } from "../plot/colour.js";
import type { ColourScale, Size } from "../plot/index.js";
import type { Raster } from "../plot/surface.js";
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

const NO_DATA = packColour(NO_DATA_COLOUR) | 0;
const ROUNDING_SLACK = 1e-6;
/** Of a float's 31 bits besides the sign, these are worth less than 0.02 dB. */
const IGNORED_BITS = 15;

/**
 * The one way in which echoes become pixels. A pixel takes the frames whose middles lie in it, or else the frame that it
 * lies in. Where frames or samples share a pixel their powers are averaged, so that no echo falls between pixels.
 */
export function echoRaster(echoes: Echoes, placement: Placement, colours: ColourScale): Raster {
  const { width, height, lefts, rights } = placement;
  const pixels = new Int32Array(width * height).fill(NO_DATA);
  const shades = shadesOf(colours);
  const edges = new Float64Array(height + 1);
  const powers = new Float32Array(height);
  const powerBits = new Int32Array(powers.buffer);
  let isPlaced = false;

  for (let x = 0, next = 0; x < width; ) {
    const middleOf = (frame: number): number => (lefts[frame] + rights[frame]) / 2;
    while (next < lefts.length && middleOf(next) < x) next++;
    let [from, to] = [next, next];
    while (to < lefts.length && middleOf(to) < x + 1) to++;
    if (from === to && rights[from - 1] > x + 0.5) from--;
    else if (from === to && lefts[to] <= x + 0.5) to++;
    const end = to - from === 1 ? clamp(Math.floor(rights[from] + 0.5), x + 1, width) : x + 1;

    let count = 0;
    powers.fill(0);
    for (let frame = from; frame < to; frame++) {
      if (Number.isNaN(echoes.noisePower[frame])) continue;
      if (!isPlaced) for (let y = 0; y <= height; y++) edges[y] = placement.sampleAt(frame, y);
      isPlaced = placement.isLevel;
      addTrace(echoes.amplitudes, frame * SAMPLES, 1 / echoes.noisePower[frame], edges, powers);
      count++;
    }
    if (count > 1) for (let y = 0; y < height; y++) powers[y] /= count;
    if (count > 0) paintColumns(pixels, width, x, end, powerBits, shades);
    x = end;
  }
  return { width, height, rgba: new Uint8ClampedArray(pixels.buffer) };
}

/** Adds one frame's power in each row. Where a row is thinner than a sample, the amplitude is interpolated. */
function addTrace(
  amplitudes: Float32Array,
  start: number,
  gain: number,
  edges: Float64Array,
  rows: Float32Array,
): void {
  for (let y = 0; y < rows.length; y++) {
    const top = edges[y];
    const bottom = edges[y + 1];
    if (bottom - top > 1 - ROUNDING_SLACK) {
      let sample = Math.floor(top + 0.5);
      let amplitude = amplitudes[start + (sample & (SAMPLES - 1))];
      let sum = amplitude * amplitude * (sample + 0.5 - top);
      while (sample + 0.5 + ROUNDING_SLACK < bottom) {
        amplitude = amplitudes[start + (++sample & (SAMPLES - 1))];
        sum += amplitude * amplitude;
      }
      rows[y] += (gain * (sum - amplitude * amplitude * (sample + 0.5 - bottom))) / (bottom - top);
    } else {
      const middle = (top + bottom) / 2;
      const sample = Math.floor(middle);
      const before = amplitudes[start + (sample & (SAMPLES - 1))];
      const amplitude = before + (amplitudes[start + ((sample + 1) & (SAMPLES - 1))] - before) * (middle - sample);
      rows[y] += gain * amplitude * amplitude;
    }
  }
}

/** A colour for each power between a scale's ends, by the float's leading bits: logarithms would take most of the time. */
interface Shades {
  firstBits: number;
  colours: Int32Array;
}

const leadingBits = (power: number): number => new Int32Array(Float32Array.of(power).buffer)[0] >>> IGNORED_BITS;
const INFINITY_BITS = leadingBits(Infinity);

function shadesOf({ map, domain: [low, high] }: ColourScale): Shades {
  const bitsAt = (level: number): number => leadingBits(10 ** ((low + ((high - low) * level) / map.length) / 10));
  const firstBits = bitsAt(0);
  const colours = new Int32Array(bitsAt(map.length) - firstBits + 1);
  for (let level = 0, from = 0; level < map.length; level++) {
    const to = level + 1 < map.length ? bitsAt(level + 1) - firstBits : colours.length;
    colours.fill(map[level], from, to);
    from = to;
  }
  return { firstBits, colours };
}

function paintColumns(
  pixels: Int32Array,
  width: number,
  from: number,
  to: number,
  powerBits: Int32Array,
  { firstBits, colours }: Shades,
): void {
  const last = colours.length - 1;
  for (let y = 0; y < powerBits.length; y++) {
    const bits = (powerBits[y] << 1) >>> (IGNORED_BITS + 1);
    if (bits > INFINITY_BITS) continue;
    // Noise falls either side of the darkest colour at random, which a branch would foresee badly.
    const above = bits - firstBits;
    const colour = colours[Math.min(above & ~(above >> 31), last)];
    for (let at = y * width + from, end = y * width + to; at < end; at++) pixels[at] = colour;
  }
}
