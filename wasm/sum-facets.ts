// The twin of shaders/sum-facets.wgsl. It walks a frame's facets row by row, four at a time.
import {
  BINS_PER_SAMPLE,
  FACET_COLUMNS,
  FACET_METERS,
  FACET_ROWS,
  FIRST_ACROSS,
  FIRST_ALONG,
  FIRST_VERTEX,
  FOOTPRINT_FLOATS,
  LEVEL_SLOPE_VARIANCE,
  LOWEST_GROUND_METERS,
  MAX_FACET_COLUMNS,
  MIDDLE_RANGE,
  NEAREST_FLOATS,
  PULSE_TAPS,
  REFERENCE_RADIUS_METERS,
  ROUGHNESS_GAIN,
  ROW_GAINS,
  ROW_SPACING,
  SPACECRAFT_HEIGHT,
} from "../src/kernels/facet-layout";
import { METERS_PER_SAMPLE, SAMPLES } from "./instrument";
import { add, FLOAT, horner, LANES, mul, splat, sub, totals, VECTOR } from "./simd";

const NO_RANGE: f32 = 1e9;
const PER_FACET: f32 = 1 / f32(FACET_METERS);
const ROW_BYTES = (MAX_FACET_COLUMNS + 4) * FLOAT;
/** The ranges of three rows of vertices in turn, less the middle range. */
const RANGES = memory.data(3 * ROW_BYTES, VECTOR);
const BINS = SAMPLES * BINS_PER_SAMPLE;
/** With half the pulse's length to spare at each end, where the circular axis goes on. */
const SUMS = heap.alloc((BINS + PULSE_TAPS) * FLOAT) + (PULSE_TAPS / 2) * FLOAT;

function field(footprint: usize, index: i32): f32 {
  return load<f32>(footprint + index * FLOAT);
}

/** `heights` must be followed by a vector's worth of memory that can be read. */
export function sumFacets(frames: i32, footprints: usize, heights: usize, pulse: usize, echoes: usize): void {
  for (let frame = 0; frame < frames; frame++) {
    const footprint = footprints + frame * FOOTPRINT_FLOATS * FLOAT;
    const echo = echoes + frame * (SAMPLES + NEAREST_FLOATS) * FLOAT;
    memory.fill(SUMS, 0, BINS * FLOAT);
    scatter(footprint, heights + i32(field(footprint, FIRST_VERTEX)) * FLOAT, echo + SAMPLES * FLOAT);
    gather(pulse, echo);
  }
}

function rangesAt(row: i32): usize {
  return RANGES + (row % 3) * ROW_BYTES;
}

function scatter(footprint: usize, heights: usize, nearest: usize): void {
  const columns = i32(field(footprint, FACET_COLUMNS));
  const rows = i32(field(footprint, FACET_ROWS));
  const stride = (columns + 2) * FLOAT;
  let leastRange = NO_RANGE;
  v128.store(nearest, splat(0));
  for (let row = -2; row < rows; row++) {
    measureRanges(footprint, heights + (row + 2) * stride, row + 2);
    if (row < 0) continue;
    const range = addRow(footprint, heights + (row + 1) * stride + FLOAT, row);
    if (range >= leastRange) continue;
    leastRange = range;
    let column = 0;
    while (load<f32>(rangesAt(row + 1) + (column + 1) * FLOAT) !== range) column++;
    store<f32>(nearest, f32(row + 1));
    store<f32>(nearest, f32(column + 1), FLOAT);
  }
}

function measureRanges(footprint: usize, heights: usize, row: i32): void {
  const ranges = rangesAt(row);
  const spacecraft = field(footprint, SPACECRAFT_HEIGHT);
  const middle = field(footprint, MIDDLE_RANGE);
  const along = field(footprint, FIRST_ALONG) + f32(row) * field(footprint, ROW_SPACING);
  const outward: f32 = 1 + spacecraft / f32(REFERENCE_RADIUS_METERS);
  const perHeight = splat(outward / f32(REFERENCE_RADIUS_METERS));
  let across = horner(field(footprint, FIRST_ACROSS), LANES, splat(f32(FACET_METERS)));
  const end = (i32(field(footprint, FACET_COLUMNS)) + 2) * FLOAT;
  for (let at = 0; at < end; at += VECTOR) {
    const height = v128.load(heights + at);
    const drop = sub(splat(spacecraft), height);
    const level = mul(horner(outward, height, perHeight), horner(along * along, across, across));
    const squares = add(mul(sub(splat(spacecraft - middle), height), add(drop, splat(middle))), level);
    v128.store(ranges + at, f32x4.div(squares, add(f32x4.sqrt(add(mul(drop, drop), level)), splat(middle))));
    across = add(across, splat(f32(FACET_METERS) * 4));
  }
}

/** Gives the row's least range. */
function addRow(footprint: usize, heights: usize, row: i32): f32 {
  const behind = rangesAt(row) + FLOAT;
  const here = rangesAt(row + 1);
  const ahead = rangesAt(row + 2) + FLOAT;
  const spacing = field(footprint, ROW_SPACING);
  const perSpacing = splat(0.5 / spacing);
  const perBend = splat(f32(FACET_METERS) / (spacing * spacing));
  const gain = splat(field(footprint, ROW_GAINS + row));
  const binsPerMeter = splat(f32(BINS_PER_SAMPLE) / METERS_PER_SAMPLE);
  const middleBin = i32x4.splat(BINS / 2);
  const lastBin = i32x4.splat(BINS - 1);
  const sums = SUMS;
  let least = splat(NO_RANGE);
  const end = i32(field(footprint, FACET_COLUMNS)) * FLOAT;
  for (let at = 0; at < end; at += VECTOR) {
    const range = v128.load(here + at, FLOAT);
    const twice = add(range, range);
    const front = v128.load(ahead + at);
    const back = v128.load(behind + at);
    const left = v128.load(here + at, 2 * FLOAT);
    const right = v128.load(here + at);
    const bend = squared(
      mul(sub(add(front, back), twice), perBend),
      mul(sub(add(left, right), twice), splat(PER_FACET)),
    );
    const tilt = squared(mul(sub(front, back), perSpacing), mul(sub(left, right), splat(PER_FACET / 2)));
    const variance = horner(f32(LEVEL_SLOPE_VARIANCE), bend, splat(f32(ROUGHNESS_GAIN)));
    const width = add(variance, tilt);
    const isGround = f32x4.gt(v128.load(heights + at), splat(f32(LOWEST_GROUND_METERS)));
    const power = v128.and(f32x4.div(mul(gain, variance), mul(width, width)), isGround);
    // Adding 1.5 * 2^23 rounds to a whole number, and leaves it in the low bits.
    const rounded = horner(12582912, range, binsPerMeter);
    const offsets = i32x4.shl(v128.and(i32x4.add(rounded, middleBin), lastBin), 2);
    addTo(sums + i32x4.extract_lane(offsets, 0), f32x4.extract_lane(power, 0));
    addTo(sums + i32x4.extract_lane(offsets, 1), f32x4.extract_lane(power, 1));
    addTo(sums + i32x4.extract_lane(offsets, 2), f32x4.extract_lane(power, 2));
    addTo(sums + i32x4.extract_lane(offsets, 3), f32x4.extract_lane(power, 3));
    least = f32x4.pmin(least, v128.bitselect(range, least, isGround));
  }
  const pairs = f32x4.pmin(least, v128.shuffle<f32>(least, least, 2, 3, 0, 1));
  return min(f32x4.extract_lane(pairs, 0), f32x4.extract_lane(pairs, 1));
}

function squared(x: v128, y: v128): v128 {
  return add(mul(x, x), mul(y, y));
}

function addTo(address: usize, power: f32): void {
  store<f32>(address, load<f32>(address) + power);
}

function gather(pulse: usize, echo: usize): void {
  const spare = (PULSE_TAPS / 2) * FLOAT;
  memory.copy(SUMS - spare, SUMS + BINS * FLOAT - spare, spare);
  memory.copy(SUMS + BINS * FLOAT, SUMS, spare);
  for (let sample = 0; sample < SAMPLES; sample += 4) {
    // A vector of sums is one sample's bins.
    const first = SUMS - spare + sample * VECTOR;
    let a = splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let tap = 0; tap < PULSE_TAPS * FLOAT; tap += VECTOR) {
      const weights = v128.load(pulse + tap);
      a = add(a, mul(weights, v128.load(first + tap)));
      b = add(b, mul(weights, v128.load(first + tap, VECTOR)));
      c = add(c, mul(weights, v128.load(first + tap, 2 * VECTOR)));
      d = add(d, mul(weights, v128.load(first + tap, 3 * VECTOR)));
    }
    v128.store(echo + sample * FLOAT, totals(a, b, c, d));
  }
}
