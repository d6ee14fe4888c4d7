// Phase, group delay, absorption and Faraday rotation along many vertical paths, at many frequencies.
//
// One thread sums one segment of a path at one frequency. Neighbouring threads take neighbouring frequencies, so
// they read the same slabs and nothing is shared or synchronised. Frequencies are in MHz, which keeps every
// product well inside the range of f32. The host scales the sums, and discards those of waves that cannot pass.

struct Sizes {
  segments: u32,
  frequencies: u32,
}

struct Segment {
  first_slab: u32,
  end_slab: u32,
  gyrofrequency: f32,
}

struct Slab {
  thickness_m: f32,
  plasma_frequency_squared: f32,
  // v / 2 pi, so that Z is this over the wave's frequency.
  collision_frequency: f32,
}

override WORKGROUP_SIZE: u32;

@group(0) @binding(0) var<uniform> sizes: Sizes;
@group(0) @binding(1) var<storage> segments: array<Segment>;
@group(0) @binding(2) var<storage> slabs: array<Slab>;
@group(0) @binding(3) var<storage> frequencies: array<f32>;
// The integrals of 1 - n, 1/n - 1, |Im n| and n+ - n-, in metres.
@group(0) @binding(4) var<storage, read_write> sums: array<vec4f>;

fn refractive_index(x: f32) -> f32 {
  return sqrt(max(1 - x, MIN_INDEX_SQUARED));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= sizes.segments * sizes.frequencies) {
    return;
  }
  let segment = segments[id.x / sizes.frequencies];
  let period = 1 / frequencies[id.x % sizes.frequencies];
  let y = segment.gyrofrequency * period;
  // The circular modes see X / (1 + Y) and X / (1 - Y).
  let mode_factors = 1 / max(vec2f(1 + y, 1 - y), vec2f(MIN_INDEX_SQUARED));

  var sum = vec4f(0);
  for (var i = segment.first_slab; i < segment.end_slab; i++) {
    let slab = slabs[i];
    let x = slab.plasma_frequency_squared * period * period;
    let n = refractive_index(x);
    // Differences of indices are written as quotients: subtracted directly, they would keep few digits.
    let deficit = x / (1 + n);
    let splitting = x / (refractive_index(x * mode_factors.x) + refractive_index(x * mode_factors.y));
    let loss = extinction(vec4f(x), vec4f(slab.collision_frequency * period)).x;
    sum += slab.thickness_m * vec4f(deficit, deficit / n, loss, splitting);
  }
  sum.w *= 2 * y * mode_factors.x * mode_factors.y;
  sums[id.x] = sum;
}
