// Applies a correction and averages neighbouring bins, which keeps only the samples around the echo: a candidate then
// costs a 32-point transform, not a 512-point one. A thread makes four of the 32 groups of one trace.

@group(0) @binding(0) var<storage, read> corrections: array<Correction>;
@group(0) @binding(1) var<storage, read> spectra: array<vec4u>;
// Packed. By Doppler filter, quad of groups, then job, as the search's neighbouring threads take neighbouring jobs.
@group(0) @binding(2) var<storage, read_write> groups: array<vec4u>;
// By quad of groups, then job: the bins' mean power, the groups' power, and that times their offset from the carrier.
@group(0) @binding(3) var<storage, read_write> energies: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> measurements: array<Measurement>;

const QUADS_PER_GROUP = QUADS / BIN_GROUPS;

// Moves the lanes down by one, and puts the mean of a group's bins in the last.
fn pushMean(means: Quad, bins: Quad) -> Quad {
  let mean = vec4f(1.0 / BINS_PER_GROUP) * bins;
  return Quad(vec4f(means[0].yzw, mean.x), vec4f(means[1].yzw, mean.y));
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let jobs = arrayLength(&corrections);
  let job = id.x / GROUP_QUADS;
  let part = id.x % GROUP_QUADS;
  if (job >= jobs) { return; }
  let correction = corrections[job];
  let first = firstQuadOf(correction);
  var means = array<Quad, DOPPLER_FILTERS>();
  var energy = vec4f();
  var quad = 4 * part * QUADS_PER_GROUP;
  var group = 4 * part;
  loop {
    var sums = array<Quad, DOPPLER_FILTERS>();
    loop {
      let rotation = correctionPhasor(correction, f32(4 * quad) + LANES);
      let minus = times(unpack(spectra[first + quad]), rotation);
      let zero = times(unpack(spectra[first + QUADS + quad]), rotation);
      let plus = times(unpack(spectra[first + 2 * QUADS + quad]), rotation);
      sums = array(sums[0] + minus, sums[1] + zero, sums[2] + plus);
      energy += power(minus) + power(zero) + power(plus);
      continuing { quad++; break if quad == (group + 1) * QUADS_PER_GROUP; }
    }
    means = array(pushMean(means[0], sums[0]), pushMean(means[1], sums[1]), pushMean(means[2], sums[2]));
    continuing { group++; break if group == 4 * part + 4; }
  }
  let at = part * jobs + job;
  groups[at] = pack(means[0]);
  groups[at + GROUP_QUADS * jobs] = pack(means[1]);
  groups[at + 2 * GROUP_QUADS * jobs] = pack(means[2]);
  let grouped = power(means[0]) + power(means[1]) + power(means[2]);
  let toSums = correction.gain * BINS_PER_GROUP;
  measurements[job].spectrum[part] = grouped * toSums * toSums;
  energies[at] = vec4f(total(energy) / BINS_PER_GROUP, total(grouped), dot(grouped, groupOffsetsMhz(f32(part))), 0);
}
