export interface IndexedPixels {
  /** Red, green and blue of each entry. */
  palette: Uint8Array;
  indices: Uint8Array;
}

const PALETTE_ENTRIES = 256;
/** Colours that agree in the top six bits of each channel count as one. */
const BINS = 1 << 18;

/**
 * Keeps a figure's 256 commonest colours and gives every other pixel the nearest of them.
 * That suits flat colours and short colour maps, not photographs. Opacity is dropped.
 */
export function reduceToPalette(rgba: Uint8Array): IndexedPixels {
  const pixels = new Int32Array(rgba.buffer, rgba.byteOffset, rgba.length / 4);
  const { colours, counts } = countColours(pixels);
  const kept = colours.toSorted((a, b) => counts[binOf(b)] - counts[binOf(a)]).slice(0, PALETTE_ENTRIES);
  const palette = Uint8Array.from(kept.flatMap(channelsOf));
  const entryOfBin = new Uint8Array(BINS);
  for (const colour of colours) entryOfBin[binOf(colour)] = nearestEntry(palette, colour);
  return { palette, indices: lookUp(pixels, entryOfBin) };
}

function binOf(pixel: number): number {
  return ((pixel >>> 2) & 0x3f) | ((pixel >>> 4) & 0xfc0) | ((pixel >>> 6) & 0x3f000);
}

function channelsOf(pixel: number): number[] {
  return [pixel & 0xff, (pixel >>> 8) & 0xff, (pixel >>> 16) & 0xff];
}

/** The first colour met in each bin, and each bin's count. */
function countColours(pixels: Int32Array): { colours: number[]; counts: Uint32Array } {
  const colours: number[] = [];
  const counts = new Uint32Array(BINS);
  for (let start = 0, end = 0; start < pixels.length; start = end) {
    const colour = pixels[start];
    while (end < pixels.length && pixels[end] === colour) end++;
    const bin = binOf(colour);
    if (counts[bin] === 0) colours.push(colour);
    counts[bin] += end - start;
  }
  return { colours, counts };
}

function nearestEntry(palette: Uint8Array, colour: number): number {
  const [red, green, blue] = channelsOf(colour);
  let nearest = 0;
  let least = Infinity;
  for (let at = 0; at < palette.length; at += 3) {
    const distance = Math.abs(palette[at] - red) + Math.abs(palette[at + 1] - green) + Math.abs(palette[at + 2] - blue);
    if (distance < least) {
      least = distance;
      nearest = at / 3;
    }
  }
  return nearest;
}

function lookUp(pixels: Int32Array, entryOfBin: Uint8Array): Uint8Array {
  const indices = new Uint8Array(pixels.length);
  for (let i = 0; i < pixels.length; i++) indices[i] = entryOfBin[binOf(pixels[i])];
  return indices;
}
