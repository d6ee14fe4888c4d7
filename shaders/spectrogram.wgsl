// Power against delay in each 32-bin sub-band, where even a heavily dispersed echo is compact. A thread takes the even or
// the odd cells of one sub-band, and scales them to a fixed mean so that every sub-band has the same vote.

@group(0) @binding(0) var<storage, read> corrections: array<Correction>;
@group(0) @binding(1) var<storage, read> spectra: array<vec4u>;
// By job and sub-band. Word n holds a byte for each of cells n, n + 16, n + 32 and n + 48, round the circle, so that the
// search takes four cells in one load at any shift.
@group(0) @binding(2) var<storage, read_write> spectrograms: array<u32>;

fn storeTurns(at: u32, levels: vec4f) {
  let word = pack4x8unorm(levels);
  spectrograms[at] = word;
  spectrograms[at + 16] = (word >> 8) | (word << 24);
  spectrograms[at + 32] = (word >> 16) | (word << 16);
  spectrograms[at + 48] = (word >> 24) | (word << 8);
}

fn storeFourCells(at: u32, levels: mat4x4f) {
  let byCell = transpose(levels);
  storeTurns(at, byCell[0]);
  storeTurns(at + 2, byCell[1]);
  storeTurns(at + 4, byCell[2]);
  storeTurns(at + 6, byCell[3]);
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let row = id.x / 2;
  let parity = id.x % 2;
  if (row >= arrayLength(&corrections) * SUB_BANDS) { return; }
  let first = firstQuadOf(corrections[row / SUB_BANDS]) + 8 * (row % SUB_BANDS);
  var powers = Real32();
  var at = first;
  loop {
    let bins = Block(
      unpack(spectra[at]), unpack(spectra[at + 1]), unpack(spectra[at + 2]), unpack(spectra[at + 3]),
      unpack(spectra[at + 4]), unpack(spectra[at + 5]), unpack(spectra[at + 6]), unpack(spectra[at + 7]));
    powers = plusPower(powers, inverse32(timesBlock(bins, halfSteps(f32(parity)))));
    continuing { at += QUADS; break if at == first + DOPPLER_FILTERS * QUADS; }
  }
  let scale = 32.0 * SPECTROGRAM_MEAN / 255 / max(total32(powers), 1e-20);
  let cell = row * DELAY_CELLS + parity;
  storeFourCells(cell, mat4x4f(powers.low[0], powers.low[2], powers.high[0], powers.high[2]) * scale);
  storeFourCells(cell + 8, mat4x4f(powers.low[1], powers.low[3], powers.high[1], powers.high[3]) * scale);
}
