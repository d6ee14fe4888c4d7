// Power against delay in each 32-bin sub-band, where even a heavily dispersed echo is compact. A thread takes one
// sub-band of one row, and scales it to a mean of 1 so that every sub-band has the same vote.

@group(0) @binding(0) var<storage, read> rows: array<u32>;
@group(0) @binding(1) var<storage, read> spectra: array<Block>;
// Even cells, then odd cells.
@group(0) @binding(2) var<storage, read_write> spectrograms: array<array<Real32, 2>>;

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= arrayLength(&spectrograms)) { return; }
  let first = rows[id.x / SUB_BANDS] * DOPPLER_FILTERS * SUB_BANDS + id.x % SUB_BANDS;
  let nextCell = phaseRamp(1.0 / DELAY_CELLS);
  var even = Real32();
  var odd = Real32();
  for (var doppler = 0u; doppler < DOPPLER_FILTERS; doppler++) {
    let bins = spectra[first + doppler * SUB_BANDS];
    even = plusPower(even, inverse32(bins));
    odd = plusPower(odd, inverse32(timesBlock(bins, nextCell)));
  }
  let scale = 32 / max(total32(even), 1e-20);
  spectrograms[id.x] = array(Real32(even.low * scale, even.high * scale), Real32(odd.low * scale, odd.high * scale));
}
