// The second half of the 512-point inverse transform. A thread takes line n of one job, which holds samples n, n + 16,
// n + 32 and so on, and combines the three Doppler filters. Neighbouring threads read neighbouring words. There is an
// entry point for each `MultilookProduct`, and one for the profile in which the surface is picked.

@group(0) @binding(0) var<storage, read> corrections: array<Correction>;
@group(0) @binding(1) var<storage, read> lines: array<array<array<u32, LINES>, TRANSFORM_COLUMNS>>;
@group(0) @binding(2) var<storage, read_write> multilooked: array<f32>;

const LINES = SAMPLES / TRANSFORM_COLUMNS;

fn samplesOf(job: u32, doppler: u32, line: u32) -> Block {
  let c = &lines[job * DOPPLER_FILTERS + doppler];
  return inverse32(Block(
    unpack(vec4u((*c)[0][line], (*c)[1][line], (*c)[2][line], (*c)[3][line])),
    unpack(vec4u((*c)[4][line], (*c)[5][line], (*c)[6][line], (*c)[7][line])),
    unpack(vec4u((*c)[8][line], (*c)[9][line], (*c)[10][line], (*c)[11][line])),
    unpack(vec4u((*c)[12][line], (*c)[13][line], (*c)[14][line], (*c)[15][line])),
    unpack(vec4u((*c)[16][line], (*c)[17][line], (*c)[18][line], (*c)[19][line])),
    unpack(vec4u((*c)[20][line], (*c)[21][line], (*c)[22][line], (*c)[23][line])),
    unpack(vec4u((*c)[24][line], (*c)[25][line], (*c)[26][line], (*c)[27][line])),
    unpack(vec4u((*c)[28][line], (*c)[29][line], (*c)[30][line], (*c)[31][line]))));
}

// The lines hold means of a column's bins, not sums.
fn gainOf(job: u32) -> f32 {
  return corrections[job].gain * (KEPT_BINS / TRANSFORM_COLUMNS);
}

fn roots(powers: mat4x4f) -> mat4x4f {
  return mat4x4f(sqrt(powers[0]), sqrt(powers[1]), sqrt(powers[2]), sqrt(powers[3]));
}

fn lineMagnitudes(job: u32, line: u32) -> Real32 {
  var sum = Real32();
  var doppler = 0u;
  loop {
    let powers = plusPower(Real32(), samplesOf(job, doppler, line));
    sum = Real32(sum.low + roots(powers.low), sum.high + roots(powers.high));
    continuing { doppler++; break if doppler == DOPPLER_FILTERS; }
  }
  let gain = gainOf(job);
  return Real32(sum.low * gain, sum.high * gain);
}

fn storeFour(at: u32, step: u32, values: vec4f) {
  multilooked[at] = values.x;
  multilooked[at + step] = values.y;
  multilooked[at + 2 * step] = values.z;
  multilooked[at + 3 * step] = values.w;
}

fn storeSixteen(at: u32, step: u32, values: mat4x4f) {
  storeFour(at, step, values[0]);
  storeFour(at + 4 * step, step, values[1]);
  storeFour(at + 8 * step, step, values[2]);
  storeFour(at + 12 * step, step, values[3]);
}

fn storeThirtyTwo(at: u32, step: u32, values: Real32) {
  storeSixteen(at, step, values.low);
  storeSixteen(at + 16 * step, step, values.high);
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn echo(@builtin(global_invocation_id) id: vec3u) {
  let job = id.x / LINES;
  let line = id.x % LINES;
  if (job >= arrayLength(&corrections)) { return; }
  storeThirtyTwo(job * SAMPLES + line, LINES, lineMagnitudes(job, line));
}

// By sample, then job.
@compute @workgroup_size(WORKGROUP_THREADS)
fn profile(@builtin(global_invocation_id) id: vec3u) {
  const_assert PROFILE_SAMPLES == 8 * LINES;
  let jobs = arrayLength(&corrections);
  let job = id.x / LINES;
  let line = id.x % LINES;
  if (job >= jobs) { return; }
  var sum = mat2x4f();
  var doppler = 0u;
  loop {
    let samples = samplesOf(job, doppler, line);
    sum += mat2x4f(power(samples[0]), power(samples[1]));
    continuing { doppler++; break if doppler == DOPPLER_FILTERS; }
  }
  sum *= gainOf(job) * gainOf(job);
  storeFour(line * jobs + job, LINES * jobs, sum[0]);
  storeFour((line + 4 * LINES) * jobs + job, LINES * jobs, sum[1]);
}

// A sum for each line, which the host adds up.
@compute @workgroup_size(WORKGROUP_THREADS)
fn echoTotal(@builtin(global_invocation_id) id: vec3u) {
  if (id.x / LINES >= arrayLength(&corrections)) { return; }
  multilooked[id.x] = total32(lineMagnitudes(id.x / LINES, id.x % LINES));
}

fn partOf(z: Block, by: vec2f) -> Real32 {
  return Real32(mat4x4f(z[0] * by, z[1] * by, z[2] * by, z[3] * by), mat4x4f(z[4] * by, z[5] * by, z[6] * by, z[7] * by));
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn complex(@builtin(global_invocation_id) id: vec3u) {
  let job = id.x / LINES;
  let line = id.x % LINES;
  if (job >= arrayLength(&corrections)) { return; }
  // The transform counts frequency from the first kept bin. Undoing that turns all of a line's samples alike.
  const_assert (CARRIER_BIN - FIRST_KEPT_BIN) * LINES % SAMPLES == 0;
  let toCarrier = transpose(phasor(vec4f(f32(line) * (FIRST_KEPT_BIN - CARRIER_BIN) / SAMPLES)))[0] * gainOf(job);
  var doppler = 0u;
  loop {
    let samples = samplesOf(job, doppler, line);
    let at = 2 * ((job * DOPPLER_FILTERS + doppler) * SAMPLES + line);
    storeThirtyTwo(at, 2 * LINES, partOf(samples, toCarrier * vec2f(1, -1)));
    storeThirtyTwo(at + 1, 2 * LINES, partOf(samples, toCarrier.yx));
    continuing { doppler++; break if doppler == DOPPLER_FILTERS; }
  }
}
