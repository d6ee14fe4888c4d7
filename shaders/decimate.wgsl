// Applies a screen and adds neighbouring bins, which keeps only the samples around the echo: a candidate then costs a
// 32-point transform, not a 512-point one. A thread makes four of the 32 groups of one row.

struct Decimated {
  groups: array<Block, DOPPLER_FILTERS>,
  // The energy before the adding, in eight parts. What the groups lack of it is noise.
  energies: array<f32, 8>,
  // The groups' energy times their offset from the carrier, in eight parts.
  moments: array<f32, 8>,
}

@group(0) @binding(3) var<storage, read_write> decimated: array<Decimated>;

const QUADS_PER_GROUP = QUADS / BIN_GROUPS;

struct Group { re: vec3f, im: vec3f, energy: f32 }

fn addGroup(screen: Screen, group: u32) -> Group {
  var sum = Group();
  for (var quad = group * QUADS_PER_GROUP; quad < (group + 1) * QUADS_PER_GROUP; quad++) {
    let correction = screenPhasor(screen, quad);
    let at = firstQuadOf(screen) + quad;
    let a = times(spectra[at], correction);
    let b = times(spectra[at + QUADS], correction);
    let c = times(spectra[at + 2 * QUADS], correction);
    sum.re += vec3f(total(a[0]), total(b[0]), total(c[0]));
    sum.im += vec3f(total(a[1]), total(b[1]), total(c[1]));
    sum.energy += total(power(a) + power(b) + power(c));
  }
  return sum;
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let job = id.x / 8;
  let part = id.x % 8;
  if (job >= arrayLength(&decimated)) { return; }
  let screen = screens[job];
  let a = addGroup(screen, 4 * part);
  let b = addGroup(screen, 4 * part + 1);
  let c = addGroup(screen, 4 * part + 2);
  let d = addGroup(screen, 4 * part + 3);
  let re = transpose(mat4x3f(a.re, b.re, c.re, d.re));
  let im = transpose(mat4x3f(a.im, b.im, c.im, d.im));
  decimated[job].groups[0][part] = Quad(re[0], im[0]);
  decimated[job].groups[1][part] = Quad(re[1], im[1]);
  decimated[job].groups[2][part] = Quad(re[2], im[2]);
  decimated[job].energies[part] = a.energy + b.energy + c.energy + d.energy;
  let grouped = power(Quad(re[0], im[0])) + power(Quad(re[1], im[1])) + power(Quad(re[2], im[2]));
  decimated[job].moments[part] = dot(grouped, groupOffsetsMhz(f32(part)));
}
