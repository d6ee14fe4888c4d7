// A DEM's cells from their bytes, and points from its cells. A lane is a cell, or a point.
import { BLOCK_FLOATS, BLOCK_STRIDE, MARGIN_CELLS } from "../../src/kernels/block-layout";
import { add, FLOAT, LANES, mulAdd, splat, sub, VECTOR } from "../simd";
import { Floats } from "./arrays";

/** From big-endian cells of 16 bits. Those up to `greatestEmpty` become NaN. Both arrays go on to a whole vector. */
export function molaToMeters(count: i32, gain: f32, base: f32, greatestEmpty: f32, bytes: usize, cells: usize): void {
  for (let at = 0; at < count; at += 4) {
    const stored = v128.load64_zero(bytes + 2 * at);
    const swapped = v128.or(i16x8.shl(stored, 8), i16x8.shr_u(stored, 8));
    const values = f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(swapped));
    const meters = mulAdd(splat(base), values, splat(gain));
    v128.store(cells + at * FLOAT, v128.bitselect(meters, splat(NaN), f32x4.gt(values, splat(greatestEmpty))));
  }
}

/** Adds to each value, and makes it `outside` unless it is then between its row's two limits. A vector is to spare. */
export function keepWithin(rows: i32, columns: i32, added: f32, outside: f32, limits: Floats, values: usize): void {
  for (let row = 0; row < rows; row++) {
    const least = splat(limits[2 * row]);
    const most = splat(limits[2 * row + 1]);
    for (let point = row * columns, end = point + columns; point < end; point += 4) {
      const sums = add(v128.load(values + point * FLOAT), splat(added));
      const isWithin = v128.and(f32x4.gt(sums, least), f32x4.lt(sums, most));
      storeWithin(values, point, end, v128.bitselect(sums, splat(outside), isWithin));
    }
  }
}

@unmanaged
class Segment {
  from: f64;
  to: f64;
  x: f64;
  y: f64;
  stepX: f64;
  stepY: f64;
}

/** Enters some segments' points in `values` and `weights`, which have a vector to spare at their ends. */
export function sampleBlock(
  count: i32,
  isFeathered: bool,
  block: usize,
  segments: usize,
  values: usize,
  weights: usize,
): void {
  const bounds = changetype<Floats>(block).from(2 * BLOCK_FLOATS);
  for (let at = 0; at < count; at++) {
    const segment = changetype<Segment>(segments + at * offsetof<Segment>());
    interpolate(block, segment, values);
    if (isFeathered && isNearEdge(bounds, segment)) interpolate(block + BLOCK_FLOATS * FLOAT, segment, weights);
    else
      for (let point = i32(segment.from), end = i32(segment.to); point < end; point += 4)
        storeWithin(weights, point, end, splat(1));
  }
}

function isNearEdge(bounds: Floats, segment: Segment): bool {
  const endX = segment.x + (segment.to - segment.from) * segment.stepX;
  const endY = segment.y + (segment.to - segment.from) * segment.stepY;
  return (
    max(segment.x, endX) + MARGIN_CELLS > bounds[0] &&
    min(segment.x, endX) - MARGIN_CELLS < bounds[1] &&
    max(segment.y, endY) + MARGIN_CELLS > bounds[2] &&
    min(segment.y, endY) - MARGIN_CELLS < bounds[3]
  );
}

/** Leaves alone the points from `end` on. */
function storeWithin(target: usize, point: i32, end: i32, four: v128): void {
  const at = target + point * FLOAT;
  const left = end - point;
  v128.store(at, left >= 4 ? four : v128.bitselect(four, v128.load(at), f32x4.lt(LANES, splat(f32(left)))));
}

/** Each of two cells, and the one to its right. */
function twoPairs(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

function alongRow(cells: usize, offsets: v128, share: v128): v128 {
  const low = twoPairs(cells + i32x4.extract_lane(offsets, 0), cells + i32x4.extract_lane(offsets, 1));
  const high = twoPairs(cells + i32x4.extract_lane(offsets, 2), cells + i32x4.extract_lane(offsets, 3));
  const left = v128.shuffle<f32>(low, high, 0, 2, 4, 6);
  return mulAdd(left, share, sub(v128.shuffle<f32>(low, high, 1, 3, 5, 7), left));
}

/** Bilinear between the centres of cells. */
function interpolate(cells: usize, segment: Segment, target: usize): void {
  // Places count from the segment's first cell, so that their rounding does not depend on where the block begins.
  const x = splat(f32(segment.x - floor(segment.x)));
  const y = splat(f32(segment.y - floor(segment.y)));
  // Adding 2^23 leaves a whole number in the low bits.
  const firstCell = splat(f32(8388608 + floor(segment.x) + floor(segment.y) * BLOCK_STRIDE));
  const stepX = splat(f32(segment.stepX));
  const stepY = splat(f32(segment.stepY));
  const lastStep = splat(f32(segment.to - segment.from - 1));
  let steps = LANES;
  for (let point = i32(segment.from), end = i32(segment.to); point < end; point += 4) {
    const across = mulAdd(x, f32x4.pmin(steps, lastStep), stepX);
    const down = mulAdd(y, f32x4.pmin(steps, lastStep), stepY);
    const column = f32x4.floor(across);
    const row = f32x4.floor(down);
    const cell = mulAdd(add(column, firstCell), row, splat(f32(BLOCK_STRIDE)));
    const offsets = i32x4.shr_u(i32x4.shl(cell, 16), 14);
    const upper = alongRow(cells, offsets, sub(across, column));
    const lower = alongRow(cells + BLOCK_STRIDE * FLOAT, offsets, sub(across, column));
    storeWithin(target, point, end, mulAdd(upper, sub(down, row), sub(lower, upper)));
    steps = add(steps, splat(4));
  }
}

/** Lists the lines that have a point of less than full weight, and counts them. */
export function listSharedLines(lines: i32, firstPoints: usize, weights: usize, shared: usize): i32 {
  let count = 0;
  for (let line = 0; line < lines; line++) {
    let at = weights + load<u32>(firstPoints + 4 * line) * FLOAT;
    const end = weights + load<u32>(firstPoints + 4 * line, 4) * FLOAT;
    while (at + VECTOR <= end && i32x4.all_true(f32x4.ge(v128.load(at), splat(1)))) at += VECTOR;
    while (at < end && load<f32>(at) >= 1) at += FLOAT;
    if (at < end) store<u32>(shared + 4 * count++, line);
  }
  return count;
}
