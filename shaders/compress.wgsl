// From science records to range-compressed spectra, without their steady interference lines. Four threads share a
// trace, four bins each at a time, so neighbouring threads read and write neighbouring words.

// Scaled so that the products fit a packed word.
@group(0) @binding(4) var<storage, read> matchedFilters: array<Quad>;
// Of each four bins, before the matched filter.
@group(0) @binding(5) var<storage, read_write> quadPowers: array<f32>;
// Packed. By trace, Doppler filter, then bin.
@group(0) @binding(6) var<storage, read_write> spectra: array<vec4u>;

// A software adapter is slow at `clamp`, which must look out for NaN.
fn within(values: vec4f) -> vec4f {
  const LIMIT = vec4f(PACKED_LIMIT);
  return select(select(values, LIMIT, values > LIMIT), -LIMIT, values < -LIMIT);
}

fn packWithin(values: Quad) -> vec4u {
  return pack(Quad(within(values[0]), within(values[1])));
}

fn store(trace: u32, matchedFilter: u32, quad: u32, looks: Looks) {
  quadPowers[trace * QUADS + quad] = total(summedPower(looks));
  let matched = matchedFilters[matchedFilter * QUADS + quad];
  let at = trace * DOPPLER_FILTERS * QUADS + quad;
  spectra[at] = packWithin(times(looks[0], matched));
  spectra[at + QUADS] = packWithin(times(looks[1], matched));
  spectra[at + 2 * QUADS] = packWithin(times(looks[2], matched));
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let trace = id.x / TRACE_THREADS;
  if (trace * DOPPLER_FILTERS * QUADS >= arrayLength(&spectra)) { return; }
  let settings = traceFilters[trace];
  let source = sourceOf(trace);
  var quad = id.x % TRACE_THREADS;
  // One of these loops does all the work. A software adapter would pay for an empty loop over lines in every quad.
  for (; quad < QUADS && settings.lineCount == 0; quad += TRACE_THREADS) {
    store(trace, settings.matchedFilter, quad, received(source, quad));
  }
  for (; quad < QUADS; quad += TRACE_THREADS) {
    store(trace, settings.matchedFilter, quad, decode(source, quad, settings.lineCount));
  }
}
