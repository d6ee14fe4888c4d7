// Applies a correction and averages neighbouring bins, which keeps only the samples around the echo: a candidate then
// costs a 32-point transform, not a 512-point one. A thread makes four of the 32 groups of one trace.

@group(0) @binding(0) var<storage, read> corrections: array<Correction>;
@group(0) @binding(1) var<storage, read> spectra: array<vec4u>;
// Packed. By Doppler filter, quad of groups, then job, as the search's neighbouring threads take neighbouring jobs.
@group(0) @binding(2) var<storage, read_write> groups: array<array<u32, 4>>;
// By quad of groups, then job: the bins' mean power, the groups' power, and that times their offset from the carrier.
@group(0) @binding(3) var<storage, read_write> energies: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> measurements: array<Measurement>;

const QUADS_PER_GROUP = QUADS / BIN_GROUPS;

// Of some bins: each Doppler filter's sum, and the power of all.
struct Sums { looks: array<Quad, DOPPLER_FILTERS>, energy: vec4f }

fn plusQuad(sums: Sums, correction: Correction, quad: u32) -> Sums {
  let rotation = correctionPhasor(correction, f32(4 * quad) + LANES);
  let at = firstQuadOf(correction) + quad;
  let minus = times(unpack(spectra[at]), rotation);
  let zero = times(unpack(spectra[at + QUADS]), rotation);
  let plus = times(unpack(spectra[at + 2 * QUADS]), rotation);
  let looks = array(sums.looks[0] + minus, sums.looks[1] + zero, sums.looks[2] + plus);
  return Sums(looks, sums.energy + power(minus) + power(zero) + power(plus));
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let jobs = arrayLength(&corrections);
  let job = id.x / GROUP_QUADS;
  let part = id.x % GROUP_QUADS;
  if (job >= jobs) { return; }
  let correction = corrections[job];
  let toSums = correction.gain * BINS_PER_GROUP;
  var energy = vec4f();
  var group = 4 * part;
  loop {
    const_assert QUADS_PER_GROUP == 3;
    let quad = group * QUADS_PER_GROUP;
    let sums = plusQuad(plusQuad(plusQuad(Sums(), correction, quad), correction, quad + 1), correction, quad + 2);
    // A lane for each Doppler filter.
    let means = Quad(
      vec4f(total(sums.looks[0][0]), total(sums.looks[1][0]), total(sums.looks[2][0]), 0),
      vec4f(total(sums.looks[0][1]), total(sums.looks[1][1]), total(sums.looks[2][1]), 0)) * (1.0 / BINS_PER_GROUP);
    let words = pack(means);
    let at = part * jobs + job;
    groups[at][group % 4] = words.x;
    groups[at + GROUP_QUADS * jobs][group % 4] = words.y;
    groups[at + 2 * GROUP_QUADS * jobs][group % 4] = words.z;
    let grouped = total(power(means));
    measurements[job].spectrum[group] = grouped * toSums * toSums;
    energy += vec4f(total(sums.energy) / BINS_PER_GROUP, grouped, grouped * groupOffsetsMhz(f32(group) / 4).x, 0);
    continuing { group++; break if group == 4 * part + 4; }
  }
  energies[part * jobs + job] = energy;
}
