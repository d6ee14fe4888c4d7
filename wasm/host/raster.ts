// The inner loops of src/io/radargram/raster.ts: frames become a column of powers, and that a column of pixels.
import { SAMPLES } from "../instrument";
import { Floats } from "./arrays";

/** The samples that a row of pixels takes. src/io/radargram/raster.ts explains the members. */
@unmanaged
export class PixelRow {
  firstSample: f32;
  span: f32;
  firstShare: f32;
  lastShare: f32;
  weight: f32;
}

/** Adds the power of one frame's amplitudes times `gain`. Where a row is thinner than a sample, the amplitude is interpolated. */
export function addToColumn(height: i32, gain: f32, rows: usize, amplitudes: Floats, powers: Floats): void {
  const last = SAMPLES - 1;
  for (let y = 0; y < height; y++) {
    const row = changetype<PixelRow>(rows + y * offsetof<PixelRow>());
    const sample = wholeOf(row.firstSample);
    let amplitude = gain * amplitudes[sample];
    if (row.span === 0) {
      amplitude += (gain * amplitudes[(sample + 1) & last] - amplitude) * row.firstShare;
      powers[y] += amplitude * amplitude;
      continue;
    }
    let sum = amplitude * amplitude * (1 - row.firstShare);
    for (let at = sample + 1, end = sample + wholeOf(row.span); at < end; at++) {
      amplitude = gain * amplitudes[at & last];
      sum += amplitude * amplitude;
    }
    powers[y] += row.weight * (sum - amplitude * amplitude * row.lastShare);
  }
}

/** Adding 1.5 x 2^23 leaves a whole number in the low bits, without a conversion's checks. */
function wholeOf(value: f32): i32 {
  return reinterpret<i32>(value + 12582912) - reinterpret<i32>(f32(12582912));
}

/**
 * Writes the powers into `columns` pixels of each row, and clears them. `levels` has `levelCount` shades, one for each
 * value of a power's leading bits from `firstBits` on. A NaN leaves its pixels as they are.
 */
export function paintColumn(
  height: i32,
  width: i32,
  columns: i32,
  ignoredBits: i32,
  firstBits: i32,
  levelCount: i32,
  levels: usize,
  powers: Floats,
  pixels: usize,
): void {
  for (let y = 0; y < height; y++) {
    const power = abs(powers[y]);
    if (F32.isNaN(power)) continue;
    const level = load<u8>(levels + min(max((reinterpret<i32>(power) >> ignoredBits) - firstBits, 0), levelCount - 1));
    for (let at = pixels + y * width, end = at + columns; at < end; at++) store<u8>(at, level);
  }
  powers.clear(height);
}
