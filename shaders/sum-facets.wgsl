// The echo of the ground alone: each facet's power, added at its delay. src/kernels/facet-layout.ts has the law.
//
// In `scatter` a thread walks along the track, down four columns of one frame's facets. Powers are added as whole
// numbers, so the sum is the same in any order. In `gather` a thread spreads the sums into four samples by the
// compressed pulse, and the first of a frame's threads also finds its nearest facet.

// Each workgroup row (y) is a frame.
@group(0) @binding(0) var<storage, read> footprints: array<array<f32, FOOTPRINT_FLOATS>>;
@group(0) @binding(1) var<storage, read> heights: array<f32>;
@group(0) @binding(2) var<storage, read_write> sums: array<atomic<u32>>;
// Each thread's least range, and that facet's number: row * MAX_FACET_COLUMNS + column.
@group(0) @binding(3) var<storage, read_write> nearest: array<vec2f>;

const BINS = SAMPLES * BINS_PER_SAMPLE;
// A level mirror returns 1. This leaves room for 32 in one bin, and keeps a facet that is 84 dB weaker.
const STEPS_PER_POWER = 134217728.0;
const NO_RANGE = 1e9;

// Ranges less the middle one, by the law of cosines about the centre of Mars, for small angles. A whole range's last
// digits are the driver's choice, and would pass for roughness.
fn rangesOf(height: vec4f, spacecraft: f32, middle: f32, along: f32, across: vec4f) -> vec4f {
  let drop = spacecraft - height;
  let spread = (1 + spacecraft * (1.0 / REFERENCE_RADIUS_METERS)) * (1 + height * (1.0 / REFERENCE_RADIUS_METERS));
  let level = spread * (along * along + across * across);
  return ((spacecraft - middle - height) * (drop + middle) + level) / (sqrt(drop * drop + level) + middle);
}

fn fourHeights(vertex: u32) -> vec4f {
  return vec4f(heights[vertex], heights[vertex + 1], heights[vertex + 2], heights[vertex + 3]);
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn scatter(@builtin(global_invocation_id) id: vec3u) {
  let footprint = &footprints[id.y];
  let columns = u32((*footprint)[FACET_COLUMNS]);
  if (4 * id.x >= columns) { return; }
  let spacing = (*footprint)[ROW_SPACING];
  let spacecraft = (*footprint)[SPACECRAFT_HEIGHT];
  let middle = (*footprint)[MIDDLE_RANGE];
  let firstAlong = (*footprint)[FIRST_ALONG];
  let column = f32(4 * id.x) + vec4f(0, 1, 2, 3);
  let across = (*footprint)[FIRST_ACROSS] + (column + 1) * FACET_METERS;
  let aside = across.xwxw + vec2f(-FACET_METERS, FACET_METERS).xyxy;
  let perSpacing = 0.5 / spacing;
  let perBend = FACET_METERS / (spacing * spacing);
  let stride = columns + 2;
  var vertex = u32((*footprint)[FIRST_VERTEX]) + 4 * id.x + 1;
  var behind = rangesOf(fourHeights(vertex), spacecraft, middle, firstAlong, across);
  var height = fourHeights(vertex + stride);
  var range = rangesOf(height, spacecraft, middle, firstAlong + spacing, across);
  var least = vec4f(NO_RANGE);
  var leastRow = vec4f(0);

  let rows = u32((*footprint)[FACET_ROWS]);
  for (var row = 0u; row < rows; row++) {
    vertex += stride;
    let along = firstAlong + f32(row + 1) * spacing;
    let heightAhead = fourHeights(vertex + stride);
    let ahead = rangesOf(heightAhead, spacecraft, middle, along + spacing, across);
    let sides = rangesOf(vec2f(heights[vertex - 1], heights[vertex + 4]).xyxy, spacecraft, middle, along, aside);
    let right = vec4f(sides.x, range.xyz);
    let left = vec4f(range.yzw, sides.y);
    // Range grows along a facet as the sine of the angle at which it is seen.
    let tilt = squared((ahead - behind) * perSpacing, (left - right) * (0.5 / FACET_METERS));
    let bend = squared((ahead + behind - 2 * range) * perBend, (left + right - 2 * range) * (1.0 / FACET_METERS));
    let variance = LEVEL_SLOPE_VARIANCE + ROUGHNESS_GAIN * bend;
    let width = variance + tilt;
    let isGround = height > vec4f(LOWEST_GROUND_METERS);
    let power = (*footprint)[ROW_GAINS + row] * STEPS_PER_POWER * variance / (width * width);
    let steps = vec4u(select(vec4f(0), power + 0.5, isGround));
    let bin = vec4i(round(range * (BINS_PER_SAMPLE / METERS_PER_SAMPLE))) + BINS / 2;
    let at = id.y * BINS + vec4u(bin & vec4i(BINS - 1));
    atomicAdd(&sums[at.x], steps.x);
    atomicAdd(&sums[at.y], steps.y);
    atomicAdd(&sums[at.z], steps.z);
    atomicAdd(&sums[at.w], steps.w);
    let isNearer = isGround & (range < least);
    least = select(least, range, isNearer);
    leastRow = select(leastRow, vec4f(f32(row)), isNearer);
    behind = range;
    range = ahead;
    height = heightAhead;
  }
  let facets = transpose(mat2x4f(least, leastRow * MAX_FACET_COLUMNS + column));
  nearest[firstNearest(id.y) + id.x] = nearer(nearer(facets[0], facets[1]), nearer(facets[2], facets[3]));
}

fn squared(x: vec4f, y: vec4f) -> vec4f {
  return x * x + y * y;
}

fn firstNearest(frame: u32) -> u32 {
  return frame * (MAX_FACET_COLUMNS / 4);
}

fn nearer(a: vec2f, b: vec2f) -> vec2f {
  return select(a, b, b.x < a.x);
}

@group(0) @binding(1) var<storage, read> totals: array<vec4u>;
@group(0) @binding(2) var<storage, read> pulse: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> echoes: array<array<vec4f, (SAMPLES + NEAREST_FLOATS) / 4>>;

// A vector of totals is one sample's bins.
fn binsOf(frame: u32, sample: u32) -> vec4f {
  return vec4f(totals[frame * SAMPLES + (sample & (SAMPLES - 1))]);
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn gather(@builtin(global_invocation_id) id: vec3u) {
  let first = 4 * id.x + SAMPLES - PULSE_TAPS / 8;
  var window = mat4x4f(vec4f(0), binsOf(id.y, first), binsOf(id.y, first + 1), binsOf(id.y, first + 2));
  var power = vec4f(0);
  for (var tap = 0u; tap < PULSE_TAPS / 4; tap++) {
    window = mat4x4f(window[1], window[2], window[3], binsOf(id.y, first + tap + 3));
    power += pulse[tap] * window;
  }
  echoes[id.y][id.x] = power * (1 / STEPS_PER_POWER);
  if (id.x == 0) { echoes[id.y][SAMPLES / 4] = findNearest(id.y); }
}

fn findNearest(frame: u32) -> vec4f {
  let threads = u32(footprints[frame][FACET_COLUMNS]) / 4;
  var least = vec2f(NO_RANGE, 0);
  for (var thread = 0u; thread < threads; thread++) {
    least = nearer(least, nearest[firstNearest(frame) + thread]);
  }
  let place = vec2u(u32(least.y) / MAX_FACET_COLUMNS, u32(least.y) % MAX_FACET_COLUMNS) + 1;
  return select(vec4f(vec2f(place), 0, 0), vec4f(0), least.x == NO_RANGE);
}
