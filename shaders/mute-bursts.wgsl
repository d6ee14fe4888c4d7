// Turns down a strong line that is too brief to have been found along the track. A thread judges four quads of bins of
// one trace.

@group(0) @binding(4) var<storage, read> quadPowers: array<vec4f>;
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

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= arrayLength(&quadPowers)) { return; }
  const PARTS = QUADS / 4;
  let part = id.x % PARTS;
  let own = quadPowers[id.x];
  var below = own.xxxx;
  var above = own.wwww;
  if (part > 0) { below = quadPowers[id.x - 1]; }
  if (part < PARTS - 1) { above = quadPowers[id.x + 1]; }
  // A line is narrow: it towers over the quads 2 and 3 away. The middle two of those four ignore a second line.
  let farBelow = vec4f(below.yzw, own.x);
  let nearBelow = vec4f(below.zw, own.xy);
  let nearAbove = vec4f(own.zw, above.xy);
  let farAbove = vec4f(own.w, above.xyz);
  let lesser = max(min(farBelow, farAbove), min(nearBelow, nearAbove));
  let greater = min(max(farBelow, farAbove), max(nearBelow, nearAbove));
  let surrounding = (lesser + greater) / 2;
  // A bright reflector makes fringes whose troughs lie just there. But a fringe rises again beyond.
  let background = max(surrounding, (below + above) / 2);
  let isBurst = max(own, max(vec4f(below.w, own.xyz), vec4f(own.yzw, above.x))) > BURST_CONTRAST * background;
  if (!any(isBurst)) { return; }
  for (var lane = 0u; lane < 4; lane++) {
    if (isBurst[lane]) { turnDown(id.x / PARTS, 4 * part + lane, BURST_SKIRT_CONTRAST * surrounding[lane] / 4); }
  }
}
