// The strongest of each job's a1, a2, a3 candidates, so that only it is read back. A thread takes one job.

// By job, then candidate.
@group(0) @binding(0) var<storage, read> powers: array<mat2x4f>;
// The first candidate with the greatest power, and that power.
@group(0) @binding(1) var<storage, read_write> best: array<vec2f>;

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= arrayLength(&best)) { return; }
  let tiles = arrayLength(&powers) / arrayLength(&best);
  var highest = vec4f();
  var winners = vec4f();
  for (var tile = 0u; tile < tiles; tile++) {
    let eight = powers[id.x * tiles + tile];
    let greater = max(eight[0], eight[1]);
    let candidates = f32(tile * SERIES_TILE) + select(LANES, LANES + 4, eight[1] > eight[0]);
    winners = select(winners, candidates, greater > highest);
    highest = max(highest, greater);
  }
  let peak = max(max(highest.x, highest.y), max(highest.z, highest.w));
  let tied = select(vec4f(f32(tiles * SERIES_TILE)), winners, highest == vec4f(peak));
  best[id.x] = vec2f(min(min(tied.x, tied.y), min(tied.z, tied.w)), peak);
}
