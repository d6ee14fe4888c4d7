import { clamp } from "../../core/numeric.js";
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
  const { width, height, lefts, rights } = placement;
  const { amplitudes, noisePower } = echoes;
  const colours = rasterColours(map);
  const shades = shadesOf(domain, colours.length - 1);
  const entries = new Uint8Array(width * height).fill(colours.length - 1);
  const rows = new Rows(height);
  const middleOf = (frame: number): number => (lefts[frame] + rights[frame]) / 2;
  let isPlaced = false;

  for (let x = 0, next = 0; x < width; ) {
    while (next < lefts.length && middleOf(next) < x) next++;
    let [from, to] = [next, next];
    while (to < lefts.length && middleOf(to) < x + 1) to++;
    if (from === to && from > 0 && rights[from - 1] > x + 0.5) from--;
    else if (from === to && to < lefts.length && lefts[to] <= x + 0.5) to++;
    const end = to - from === 1 ? clamp(Math.floor(rights[from] + 0.5), x + 1, width) : x + 1;

    let count = 0;
    for (let frame = from; frame < to; frame++) count += Number(noisePower[frame] > 0);
    for (let frame = from; frame < to; frame++) {
      if (!(noisePower[frame] > 0)) continue;
      if (!isPlaced) rows.place(placement, frame);
      isPlaced = placement.isLevel;
      rows.add(amplitudes, frame * SAMPLES, 1 / (count * noisePower[frame]));
    }
    if (count > 0) rows.paint(entries, width, x, end, shades);
    x = end;
  }
  return { width, height, entries, colours };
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

const INFINITY_BITS = leadingBits(Infinity);

function shadesOf([low, high]: Interval, count: number): Shades {
  const bitsAt = (level: number): number => leadingBits(10 ** ((low + ((high - low) * level) / count) / 10));
  const firstBits = bitsAt(0);
  const levels = new Uint8Array(bitsAt(count) - firstBits + 1).fill(count - 1);
  for (let level = 0; level < count - 1; level++)
    levels.fill(level, bitsAt(level) - firstBits, bitsAt(level + 1) - firstBits);
  return { firstBits, levels };
}

/** One column of pixels, and the samples that each of its rows takes. */
class Rows {
  /** A row that is thinner than a sample has a span of 0, and lies `firstShare` of the way to the next sample. */
  readonly #firstSample: Int32Array;
  readonly #span: Int32Array;
  /** Otherwise: how much of its first and last sample is outside it, and one over its thickness. */
  readonly #firstShare: Float64Array;
  readonly #lastShare: Float64Array;
  readonly #weight: Float64Array;
  readonly #powers: Float32Array;
  readonly #powerBits: Int32Array;

  constructor(readonly height: number) {
    this.#firstSample = new Int32Array(height);
    this.#span = new Int32Array(height);
    this.#firstShare = new Float64Array(height);
    this.#lastShare = new Float64Array(height);
    this.#weight = new Float64Array(height);
    this.#powers = new Float32Array(height);
    this.#powerBits = new Int32Array(this.#powers.buffer);
  }

  place({ sampleAt }: Placement, frame: number): void {
    for (let y = 0, top = sampleAt(frame, 0); y < this.height; y++) {
      const bottom = sampleAt(frame, y + 1);
      const isThick = bottom - top > 1 - ROUNDING_SLACK;
      const start = isThick ? top + 0.5 : (top + bottom) / 2;
      const first = Math.floor(start + ROUNDING_SLACK);
      const end = Math.ceil(bottom + 0.5 - ROUNDING_SLACK);
      this.#firstSample[y] = first;
      this.#span[y] = isThick ? end - first : 0;
      this.#firstShare[y] = start - first;
      this.#lastShare[y] = end - (bottom + 0.5);
      this.#weight[y] = 1 / (bottom - top);
      top = bottom;
    }
  }

  /** Adds one frame's power. Where a row is thinner than a sample, the amplitude is interpolated. */
  add(amplitudes: Float32Array, start: number, gain: number): void {
    const [firstSample, spans, powers] = [this.#firstSample, this.#span, this.#powers];
    const [firstShare, lastShare, weight] = [this.#firstShare, this.#lastShare, this.#weight];
    for (let y = 0; y < powers.length; y++) {
      const sample = firstSample[y];
      const span = spans[y];
      let amplitude = amplitudes[start + (sample & (SAMPLES - 1))];
      if (span === 0) {
        amplitude += (amplitudes[start + ((sample + 1) & (SAMPLES - 1))] - amplitude) * firstShare[y];
        powers[y] += gain * amplitude * amplitude;
        continue;
      }
      let sum = amplitude * amplitude * (1 - firstShare[y]);
      for (let i = 1; i < span; i++) {
        amplitude = amplitudes[start + ((sample + i) & (SAMPLES - 1))];
        sum += amplitude * amplitude;
      }
      powers[y] += gain * weight[y] * (sum - amplitude * amplitude * lastShare[y]);
    }
  }

  /** Writes the powers into some columns of a raster, and starts again. */
  paint(entries: Uint8Array, width: number, from: number, to: number, { firstBits, levels }: Shades): void {
    const powerBits = this.#powerBits;
    const last = levels.length - 1;
    for (let y = 0; y < powerBits.length; y++) {
      const bits = (powerBits[y] << 1) >>> (IGNORED_BITS + 1);
      powerBits[y] = 0;
      if (bits > INFINITY_BITS) continue;
      // Noise falls either side of the darkest colour at random, which a branch would foresee badly.
      const above = bits - firstBits;
      const level = levels[Math.min(above & ~(above >> 31), last)];
      for (let at = y * width + from, end = y * width + to; at < end; at++) entries[at] = level;
    }
  }
}
