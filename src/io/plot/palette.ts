import type { Address } from "../../kernels/cpu/module.js";
import { onHost, type Scratch } from "../../kernels/cpu/scratch.js";
import type { Size } from "./surface.js";

const PALETTE_ENTRIES = 256;
/** Colours that agree in the top six bits of each channel count as one. */
const BINS = 1 << 18;
/** A prime, so that the sample does not keep to the same columns. */
const SAMPLED_EVERY = 11;
const PIXEL_BYTES = 4;

/**
 * Chooses some given colours, and a figure's commonest up to 256; any other colour takes the nearest of them. That suits
 * flat colours and short colour maps, not photographs. Each pixel's entry goes into `lines`, whose rows have one more byte
 * in front. A pixel that is more than half clear is passed over. Returns the red, green and blue of each entry.
 */
export function indexColours(rgba: Uint8Array, size: Size, given: ArrayLike<number>, lines: Uint8Array): Uint8Array {
  const { width, height } = size;
  return onHost((scratch) => {
    const pixels = scratch.upload(rgba);
    const colours = [...Array.from(given), ...commonestColours(scratch, pixels, width * height)].slice(
      0,
      PALETTE_ENTRIES,
    );
    const [palette, entryOfBin] = [scratch.upload(Int32Array.from(colours)), scratch.zeros(2 * BINS)];
    const entries = scratch.upload(lines);
    for (let y = 0; y < height; y++) {
      const row = pixels + y * width * PIXEL_BYTES;
      scratch.kernels.indexPixels(width, colours.length, palette, entryOfBin, row, entries + y * (width + 1) + 1);
    }
    lines.set(scratch.bytes(entries, lines.length));
    return Uint8Array.from(colours.flatMap((colour) => [colour & 0xff, (colour >>> 8) & 0xff, (colour >>> 16) & 0xff]));
  });
}

/** The first colour met in each bin, from the fullest bin down. */
function commonestColours(scratch: Scratch, pixels: Address, length: number): number[] {
  const list = scratch.allocate(2 * PIXEL_BYTES * Math.min(BINS, Math.ceil(length / SAMPLED_EVERY)));
  const met = scratch.kernels.countColours(length, SAMPLED_EVERY, pixels, scratch.zeros(4 * BINS), list);
  const counted = new Int32Array(scratch.kernels.memory.buffer, list, 2 * met);
  // Numbers sort without a call for each comparison.
  const ranks = new Float64Array(met).map((_, at) => at - counted[2 * at + 1] * BINS).sort();
  return Array.from(ranks.subarray(0, PALETTE_ENTRIES), (rank) => counted[2 * (rank - BINS * Math.floor(rank / BINS))]);
}
