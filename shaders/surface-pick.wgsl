// Times the surface in a focused power profile. A thread takes one job. wasm/surface-pick.ts explains the rules.

@group(0) @binding(0) var<storage, read> searches: array<Search>;
@group(0) @binding(1) var<storage, read> profiles: array<f32>;
@group(0) @binding(2) var<storage, read_write> measurements: array<Measurement>;

struct Levels { noise: f32, peak: f32 }

const NOWHERE = 2 * PROFILE_SAMPLES;

// The profiles lie by sample, then job, so that neighbouring threads read neighbouring words.
fn powerAt(job: u32, sample: i32) -> f32 {
  return profiles[u32(sample) * arrayLength(&searches) + job];
}

fn levelsOf(job: u32) -> Levels {
  var peak = 0.0;
  var quietest = 1e38;
  var second = 1e38;
  for (var block = 0; block < PROFILE_SAMPLES; block += NOISE_BLOCK_SAMPLES) {
    var sum = 0.0;
    for (var sample = block; sample < block + NOISE_BLOCK_SAMPLES; sample++) {
      let value = powerAt(job, sample);
      sum += value;
      peak = max(peak, value);
    }
    second = min(second, max(quietest, sum));
    quietest = min(quietest, sum);
  }
  return Levels(second / NOISE_BLOCK_SAMPLES, peak);
}

fn firstAbove(job: u32, levels: Levels, share: f32, start: f32, end: f32) -> i32 {
  let threshold = max(ABOVE_NOISE * levels.noise, share * levels.peak);
  for (var sample = i32(max(ceil(start), 0)); f32(sample) < min(end, PROFILE_SAMPLES); sample++) {
    if (powerAt(job, sample) > threshold) { return sample; }
  }
  return NOWHERE;
}

fn firstEchoSample(job: u32, levels: Levels) -> i32 {
  var strong = NOWHERE;
  if (levels.peak > SURE_SNR * levels.noise) { strong = firstAbove(job, levels, STRONG_SHARE, 0, PROFILE_SAMPLES); }
  let expected = searches[job].expectedSample;
  if (f32(strong) <= expected + 2 * EXPECTED_REACH_SAMPLES) { return strong; }
  let reach = expected + vec2f(-EXPECTED_REACH_SAMPLES, EXPECTED_REACH_SAMPLES);
  return min(strong, firstAbove(job, levels, EXPECTED_SHARE, reach.x, reach.y));
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let job = id.x;
  if (job * PROFILE_SAMPLES >= arrayLength(&profiles)) { return; }
  let levels = levelsOf(job);
  measurements[job].noise = levels.noise;
  for (var sample = 0; sample < GATE_SAMPLES; sample++) {
    measurements[job].profile[sample] = powerAt(job, LEAD_SAMPLES - GATE_LEAD_SAMPLES + sample);
  }
  let first = firstEchoSample(job, levels);
  if (levels.noise <= 0 || first + RISE_SAMPLES >= PROFILE_SAMPLES) { return; }
  var top = first;
  while (top < first + RISE_SAMPLES && powerAt(job, top + 1) > powerAt(job, top)) { top++; }

  let level = EDGE_SHARE * powerAt(job, top);
  var above = top;
  while (above > 0 && powerAt(job, above - 1) > level) { above--; }
  if (above == 0) { return; }
  let amplitudes = sqrt(vec3f(powerAt(job, above - 1), level, powerAt(job, above)));
  let crossing = (amplitudes.z - amplitudes.y) / (amplitudes.z - amplitudes.x);
  measurements[job].surfaceSample = f32(above) - crossing + EDGE_LEAD_SAMPLES;
  measurements[job].surfaceVariance = CLUTTER_VARIANCE + NOISE_VARIANCE * levels.noise / powerAt(job, top);
  measurements[job].snr = levels.peak / levels.noise;
}
