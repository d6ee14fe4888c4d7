// Turns down a strong line that is too brief to have been found along the track. A thread goes through one trace from
// burst to burst.

@group(0) @binding(4) var<storage, read> quadPowers: array<f32>;
@group(0) @binding(5) var<storage, read_write> spectra: array<vec4u>;

// Bursts are rare, so the bins' own powers are worked out again rather than kept.
fn turnDown(trace: u32, quad: u32, allowedPower: f32) {
  let powers = summedPower(decode(sourceOf(trace), quad, traceFilters[trace].lineCount));
  let gain = select(vec4f(1), allowedPower / powers, powers > vec4f(allowedPower));
  for (var doppler = 0u; doppler < DOPPLER_FILTERS; doppler++) {
    let at = (trace * DOPPLER_FILTERS + doppler) * QUADS + quad;
    spectra[at] = pack(tapered(unpack(spectra[at]), gain));
  }
}

// Each end's value is repeated beyond it.
fn powerAt(trace: u32, quad: u32) -> f32 {
  return quadPowers[trace * QUADS + min(quad, QUADS - 1)];
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let trace = id.x;
  if (trace * QUADS >= arrayLength(&quadPowers)) { return; }
  // The powers around the quad before `next`.
  var above = vec4f(powerAt(trace, 0), powerAt(trace, 1), powerAt(trace, 2), powerAt(trace, 3));
  var own = above.x;
  var below = above.xxxx;
  var next = 0u;
  loop {
    var surrounding = 0.0;
    var isBurst = false;
    loop {
      below = vec4f(below.yzw, own);
      own = above.x;
      above = vec4f(above.yzw, powerAt(trace, next + 4));
      // A line is narrow: it towers over the quads 2 and 3 away. The middle two of those four ignore a second line.
      let lesser = max(min(below.y, above.z), min(below.z, above.y));
      let greater = min(max(below.y, above.z), max(below.z, above.y));
      surrounding = (lesser + greater) / 2;
      // A bright reflector makes fringes whose troughs lie just there. But a fringe rises again beyond.
      let background = max(surrounding, (below.x + above.w) / 2);
      isBurst = max(own, max(below.w, above.x)) > BURST_CONTRAST * background;
      continuing { next++; break if isBurst || next == QUADS; }
    }
    if (isBurst) { turnDown(trace, next - 1, BURST_SKIRT_CONTRAST * surrounding / 4); }
    continuing { break if next == QUADS; }
  }
}
