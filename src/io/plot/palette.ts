const PALETTE_ENTRIES = 256;
/** Colours that agree in the top six bits of each channel count as one. */
const BINS = 1 << 18;
/** A prime, so that the sample does not keep to the same columns. */
const SAMPLED_EVERY = 11;
/** From here on `fill` is worth its call. */
const LONG_RUN = 48;

/** Kept between pictures: fresh memory costs more than clearing it. */
const counts = new Int32Array(BINS);

/**
 * Some given colours, and a figure's commonest up to 256; any other colour takes the nearest of them. That suits flat
 * colours and short colour maps, not photographs. Pixels are packed RGBA; one that is more than half clear, and so
 * positive, is passed over.
 */
export class Palette {
  /** Red, green and blue of each entry. */
  readonly rgb: Uint8Array;
  /** -1 until the bin is first met. */
  readonly #entryOfBin = new Int16Array(BINS).fill(-1);

  constructor(pixels: Int32Array, given: ArrayLike<number> = []) {
    const colours = [...Array.from(given), ...commonestColours(pixels)].slice(0, PALETTE_ENTRIES);
    this.rgb = Uint8Array.from(colours.flatMap(channelsOf));
  }

  /** Writes the entry of each pixel that is not clear. */
  index(pixels: Int32Array, entries: Uint8Array): void {
    const entryOfBin = this.#entryOfBin;
    const count = pixels.length;
    // Most of a figure is long runs of one colour.
    for (let i = 0; i < count; ) {
      const pixel = pixels[i];
      const start = i++;
      while (
        i + 3 < count &&
        ((pixels[i] ^ pixel) | (pixels[i + 1] ^ pixel) | (pixels[i + 2] ^ pixel) | (pixels[i + 3] ^ pixel)) === 0
      )
        i += 4;
      if (pixel >= 0) continue;
      const known = entryOfBin[binOf(pixel)];
      const entry = known < 0 ? this.#assign(pixel) : known;
      if (i - start > LONG_RUN) entries.fill(entry, start, i);
      else for (let at = start; at < i; at++) entries[at] = entry;
    }
  }

  #assign(pixel: number): number {
    const entry = nearestEntry(this.rgb, pixel);
    this.#entryOfBin[binOf(pixel)] = entry;
    return entry;
  }
}

function binOf(pixel: number): number {
  return ((pixel >>> 2) & 0x3f) | ((pixel >>> 4) & 0xfc0) | ((pixel >>> 6) & 0x3f000);
}

function channelsOf(pixel: number): number[] {
  return [pixel & 0xff, (pixel >>> 8) & 0xff, (pixel >>> 16) & 0xff];
}

/** The first colour met in each bin, from the fullest bin down. */
function commonestColours(pixels: Int32Array): number[] {
  const colours: number[] = [];
  for (let i = 0; i < pixels.length; i += SAMPLED_EVERY) {
    if (pixels[i] < 0 && counts[binOf(pixels[i])]++ === 0) colours.push(pixels[i]);
  }
  // Numbers sort without a call for each comparison.
  const ranks = Float64Array.from(colours, (colour, at) => at - counts[binOf(colour)] * BINS).sort();
  for (const colour of colours) counts[binOf(colour)] = 0;
  return Array.from(ranks.subarray(0, PALETTE_ENTRIES), (rank) => colours[rank - BINS * Math.floor(rank / BINS)]);
}

function nearestEntry(rgb: Uint8Array, colour: number): number {
  const [red, green, blue] = channelsOf(colour);
  let nearest = 0;
  let least = Infinity;
  for (let at = 0; at < rgb.length; at += 3) {
    const distance = Math.abs(rgb[at] - red) + Math.abs(rgb[at + 1] - green) + Math.abs(rgb[at + 2] - blue);
    if (distance < least) {
      least = distance;
      nearest = at / 3;
    }
  }
  return nearest;
}
