// Scores candidate corrections of a decimated echo. A thread takes one trace through all the grids, and so loads its echo
// once. The score is
//
//     - sum over 64 delays of log(power / mean power + noise),
//
// the likelihood of a Gaussian echo of unknown shape, so clutter and layers do not bias it. Averaging n bins keeps all of
// a compact echo and 1/n of the noise, so  noise = (the bins' power / the groups' - 1) / (n - 1).

@group(0) @binding(0) var<storage, read> groups: array<vec4u>;
@group(0) @binding(1) var<storage, read> energies: array<vec4f>;
// (quadratic, cubic) in turns, from the best of the grid before; and the grid's number. A later grid lacks its middle,
// whose score is known. The last is 3 x 3.
@group(0) @binding(2) var<storage, read> offsets: array<vec3f>;
// That grid's (score, quadratic, cubic), by candidate, then job.
@group(0) @binding(3) var<storage, read_write> stencil: array<vec3f>;

const STENCIL_POINTS = 9;
const MIDDLE = STENCIL_POINTS / 2;

// One Doppler filter's groups, packed.
alias Words = array<vec4u, GROUP_QUADS>;

fn wordsOf(job: u32, jobs: u32, doppler: u32) -> Words {
  let at = doppler * GROUP_QUADS * jobs + job;
  return Words(
    groups[at], groups[at + jobs], groups[at + 2 * jobs], groups[at + 3 * jobs],
    groups[at + 4 * jobs], groups[at + 5 * jobs], groups[at + 6 * jobs], groups[at + 7 * jobs]);
}

fn correction(terms: vec2f, quad: f32) -> Quad {
  let x = groupOffsetsMhz(quad);
  return phasor(x * (terms.x * x + terms.y * (x * x - CUBIC_BALANCE)));
}

// One logarithm serves sixteen values: their product fits f32.
fn sumOfLogs(values: mat4x4f, scale: f32, noise: f32) -> f32 {
  let scaled = values * scale;
  let products = (scaled[0] + noise) * (scaled[1] + noise) * (scaled[2] + noise) * (scaled[3] + noise);
  return log(products.x * products.y * products.z * products.w);
}

fn plusEcho(sum: Real32, words: Words, by: Block) -> Real32 {
  return plusPower(sum, inverse32(timesBlock(by, Block(
    unpack(words[0]), unpack(words[1]), unpack(words[2]), unpack(words[3]),
    unpack(words[4]), unpack(words[5]), unpack(words[6]), unpack(words[7])))));
}

// The even delays, and then the odd. In this order no array of sums has to outlast a turn of the loop.
fn scoreOf(terms: vec2f, echo: array<Words, DOPPLER_FILTERS>, energy: f32) -> f32 {
  let phasors = Block(
    correction(terms, 0), correction(terms, 1), correction(terms, 2), correction(terms, 3),
    correction(terms, 4), correction(terms, 5), correction(terms, 6), correction(terms, 7));
  var score = 0.0;
  var parity = 0.0;
  loop {
    let by = timesBlock(phasors, halfSteps(parity));
    let powers = plusEcho(plusEcho(plusEcho(Real32(), echo[0], by), echo[1], by), echo[2], by);
    let scale = BIN_GROUPS / max(total32(powers), 1e-20);
    let noise = clamp((energy * scale - 1) / (BINS_PER_GROUP - 1), NOISE_FLOOR_SHARE, 1);
    score -= sumOfLogs(powers.low, scale, noise) + sumOfLogs(powers.high, scale, noise);
    continuing { parity += 1; break if parity == 2; }
  }
  return score;
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let jobs = arrayLength(&energies) / GROUP_QUADS;
  let job = id.x;
  if (job >= jobs) { return; }
  var energy = 0.0;
  for (var part = 0u; part < GROUP_QUADS; part++) { energy += energies[part * jobs + job].x; }
  var echo = array<Words, DOPPLER_FILTERS>();
  for (var doppler = 0u; doppler < DOPPLER_FILTERS; doppler++) { echo = array(echo[1], echo[2], wordsOf(job, jobs, doppler)); }
  let count = arrayLength(&offsets);
  var grid = 0.0;
  var centre = vec3f();
  var best = vec3f(-1e30, 0, 0);
  var index = 0u;
  loop {
    let offset = offsets[index];
    centre = select(centre, best, offset.z > grid);
    grid = offset.z;
    let terms = centre.yz + offset.xy;
    let candidate = vec3f(scoreOf(terms, echo, energy), terms);
    best = select(best, candidate, candidate.x > best.x);
    let fromEnd = count - index;
    if (fromEnd < STENCIL_POINTS) { stencil[(STENCIL_POINTS - fromEnd - u32(fromEnd > MIDDLE)) * jobs + job] = candidate; }
    continuing { index++; break if index == count; }
  }
  stencil[MIDDLE * jobs + job] = centre;
}
