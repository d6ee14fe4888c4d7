// Scores a1, a2, a3 candidates, as the complex matrix product of src/kernels/series-factors.ts. A thread takes a tile of
// eight candidates by two traces, whose sums stay in registers. It makes its phasors, which is quicker than loading them.

// By job, then node.
@group(0) @binding(0) var<storage, read> echoes: array<mat3x2f>;
@group(0) @binding(1) var<storage, read> nodes: array<f32>;
// Four candidates' a1, a2 and a3, in turns.
@group(0) @binding(2) var<storage, read> offsets: array<mat3x4f>;
// By job, then candidate.
@group(0) @binding(3) var<storage, read_write> powers: array<mat2x4f>;

// Of four candidates, in each Doppler filter.
alias Sums = array<Quad, DOPPLER_FILTERS>;

fn plusNode(sums: Sums, phasors: Quad, echo: mat3x2f) -> Sums {
  return Sums(
    sums[0] + rotated(phasors, echo[0]), sums[1] + rotated(phasors, echo[1]), sums[2] + rotated(phasors, echo[2]));
}

fn powerOf(sums: Sums) -> vec4f {
  return power(sums[0]) + power(sums[1]) + power(sums[2]);
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let tiles = arrayLength(&offsets) / 2;
  let count = arrayLength(&nodes);
  let jobs = arrayLength(&echoes) / count;
  let tile = id.x % tiles;
  let first = 2 * (id.x / tiles);
  if (first >= jobs) { return; }
  let second = min(first + 1, jobs - 1);
  let low = offsets[2 * tile];
  let high = offsets[2 * tile + 1];
  var firstLow = Sums();
  var firstHigh = Sums();
  var secondLow = Sums();
  var secondHigh = Sums();
  for (var node = 0u; node < count; node++) {
    let u = nodes[node];
    let terms = u * vec3f(1, u * u, u * u * u * u);
    let firstEcho = echoes[first * count + node];
    let secondEcho = echoes[second * count + node];
    let lowPhasors = phasor(low * terms);
    firstLow = plusNode(firstLow, lowPhasors, firstEcho);
    secondLow = plusNode(secondLow, lowPhasors, secondEcho);
    let highPhasors = phasor(high * terms);
    firstHigh = plusNode(firstHigh, highPhasors, firstEcho);
    secondHigh = plusNode(secondHigh, highPhasors, secondEcho);
  }
  powers[first * tiles + tile] = mat2x4f(powerOf(firstLow), powerOf(firstHigh));
  powers[second * tiles + tile] = mat2x4f(powerOf(secondLow), powerOf(secondHigh));
}
