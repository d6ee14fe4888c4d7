// Finds the echo and its rough dispersion with no knowledge of either. A thread takes one sweep of one row, and adds
// the spectrogram along that sweep at every delay.

@group(0) @binding(0) var<storage, read> spectrograms: array<f32>;
// Each sub-band's shift, in cells.
@group(0) @binding(1) var<storage, read> sweeps: array<array<vec4u, SUB_BANDS / 4>>;
// (score, sweep, cell)
@group(0) @binding(2) var<storage, read_write> candidates: array<vec4f>;

fn fourSubBands(first: u32, shifted: vec4u) -> f32 {
  // Even cells are stored before odd ones.
  let at = first + DELAY_CELLS * vec4u(0, 1, 2, 3) + ((shifted >> vec4u(1)) & vec4u(31)) + ((shifted & vec4u(1)) << vec4u(5));
  return spectrograms[at.x] + spectrograms[at.y] + spectrograms[at.z] + spectrograms[at.w];
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= arrayLength(&candidates)) { return; }
  let sweep = id.x % arrayLength(&sweeps);
  let first = id.x / arrayLength(&sweeps) * SUB_BANDS * DELAY_CELLS;
  let shifts = sweeps[sweep];
  var bestScore = 0.0;
  var bestCell = 0u;
  for (var cell = 0u; cell < DELAY_CELLS; cell++) {
    let score = fourSubBands(first, shifts[0] + cell)
      + fourSubBands(first + 4 * DELAY_CELLS, shifts[1] + cell)
      + fourSubBands(first + 8 * DELAY_CELLS, shifts[2] + cell);
    bestCell = select(bestCell, cell, score > bestScore);
    bestScore = max(bestScore, score);
  }
  candidates[id.x] = vec4f(bestScore, f32(sweep), f32(bestCell), 0);
}
