// The reduction of every search: a thread keeps the first highest-scoring candidate of one job.

// (score, ...), job after job.
@group(0) @binding(0) var<storage, read> candidates: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> best: array<vec4f>;

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= arrayLength(&best)) { return; }
  let perJob = arrayLength(&candidates) / arrayLength(&best);
  var winner = id.x * perJob;
  var highest = candidates[winner].x;
  for (var index = winner + 1; index < (id.x + 1) * perJob; index++) {
    let score = candidates[index].x;
    winner = select(winner, index, score > highest);
    highest = max(highest, score);
  }
  best[id.x] = candidates[winner];
}
