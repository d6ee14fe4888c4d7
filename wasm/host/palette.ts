// The inner loop of src/io/plot/palette.ts. Pixels are packed RGBA, and one that is more than half clear is positive.
import { VECTOR } from "../simd";

const PIXEL = 4;

/** Colours that agree in the top six bits of each channel count as one. */
function binOf(pixel: i32): i32 {
  return ((pixel >>> 2) & 0x3f) | ((pixel >>> 4) & 0xfc0) | ((pixel >>> 6) & 0x3f000);
}

/**
 * Gives each pixel that is not clear its nearest of `count` colours. `entryOfBin` has 16 bits for each bin, which are 0
 * until it is first met, and then its entry plus 1.
 */
export function indexPixels(
  length: i32,
  count: i32,
  colours: usize,
  entryOfBin: usize,
  pixels: usize,
  entries: usize,
): void {
  for (let at = 0; at < length; ) {
    const pixel = load<i32>(pixels + at * PIXEL);
    const bin = entryOfBin + 2 * binOf(pixel);
    if (pixel < 0 && load<u16>(bin) === 0) store<u16>(bin, nearestEntry(count, colours, pixel) + 1);
    const entry = u8(load<u16>(bin) - 1);
    if (pixel < 0) store<u8>(entries + at, entry);
    // Most of a figure is long runs of one colour.
    for (at++; at + 16 <= length && areAll(pixels + at * PIXEL, i32x4.splat(pixel)); at += 16)
      if (pixel < 0) v128.store(entries + at, i8x16.splat(entry));
  }
}

/** Of sixteen pixels. */
function areAll(pixels: usize, pixel: v128): bool {
  const first = v128.or(v128.xor(v128.load(pixels), pixel), v128.xor(v128.load(pixels, VECTOR), pixel));
  const second = v128.or(
    v128.xor(v128.load(pixels, 2 * VECTOR), pixel),
    v128.xor(v128.load(pixels, 3 * VECTOR), pixel),
  );
  return !v128.any_true(v128.or(first, second));
}

function nearestEntry(count: i32, colours: usize, pixel: i32): i32 {
  let nearest = 0;
  let least = i32.MAX_VALUE;
  for (let entry = 0; entry < count; entry++) {
    const colour = load<i32>(colours + entry * PIXEL);
    let distance = 0;
    for (let shift = 0; shift < 24; shift += 8) distance += abs(((colour >> shift) & 0xff) - ((pixel >> shift) & 0xff));
    if (distance >= least) continue;
    least = distance;
    nearest = entry;
  }
  return nearest;
}

/** Counts every `step`-th pixel in its bin. Lists the first colour met in each bin, and returns how many those are. */
export function countColours(length: i32, step: i32, pixels: usize, counts: usize, colours: usize): i32 {
  let met = 0;
  for (let at = 0; at < length; at += step) {
    const pixel = load<i32>(pixels + at * PIXEL);
    if (pixel >= 0) continue;
    const count = counts + 4 * binOf(pixel);
    if (load<i32>(count) === 0) store<i32>(colours + 2 * PIXEL * met++, pixel);
    store<i32>(count, load<i32>(count) + 1);
  }
  // Each colour is followed by its bin's count.
  for (let at = colours; at < colours + 2 * PIXEL * met; at += 2 * PIXEL)
    store<i32>(at, load<i32>(counts + 4 * binOf(load<i32>(at))), PIXEL);
  return met;
}
