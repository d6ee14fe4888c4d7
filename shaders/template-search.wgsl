// Finds the echo and its rough dispersion with no knowledge of either. A thread takes one template of one trace, and adds
// the spectrogram along that template at every delay:  score(cell) = sum over sub-bands of level(cell + shift).

@group(0) @binding(0) var<storage, read> searches: array<Search>;
// Packed as in spectrogram.wgsl, four sub-bands a row.
@group(0) @binding(1) var<storage, read> spectrograms: array<array<u32, 4 * DELAY_CELLS>>;
// Each sub-band's shift, in cells.
@group(0) @binding(2) var<storage, read> shifts: array<array<vec4u, SUB_BANDS / 4>>;
// Starts at zero.
@group(0) @binding(3) var<storage, read_write> best: array<atomic<u32>>;

const WORDS = DELAY_CELLS / 4;

fn fourSubBands(row: u32, cells: vec4u) -> vec4u {
  let at = DELAY_CELLS * vec4u(0, 1, 2, 3) + (cells & vec4u(DELAY_CELLS - 1));
  let words = &spectrograms[row];
  return vec4u((*words)[at.x], (*words)[at.y], (*words)[at.z], (*words)[at.w]);
}

// Adds bytes 0 and 2 of twelve words, in the two halves of one.
fn addAlternateBytes(a: vec4u, b: vec4u, c: vec4u) -> u32 {
  const MASK = vec4u(0x00ff00ff);
  return dot((a & MASK) + (b & MASK) + (c & MASK), vec4u(1));
}

// The dispatch has a row for each job, as long as the longest bank.
@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let search = searches[id.y];
  let first = id.y * (SUB_BANDS / 4);
  if (f32(id.x) >= search.templateCount || first >= arrayLength(&spectrograms)) { return; }
  let index = u32(search.firstTemplate) + id.x;
  let shift = shifts[index];
  var highest = vec4u();
  var cell = 0u;
  loop {
    let a = fourSubBands(first, shift[0] + cell);
    let b = fourSubBands(first + 1, shift[1] + cell);
    let c = fourSubBands(first + 2, shift[2] + cell);
    let even = addAlternateBytes(a, b, c);
    let odd = addAlternateBytes(a >> vec4u(8), b >> vec4u(8), c >> vec4u(8));
    let scores = vec4u(even & 0xffff, odd & 0xffff, even >> 16, odd >> 16);
    highest = max(highest, scores * SCORE_UNIT + (DELAY_CELLS - 1 - cell - WORDS * vec4u(0, 1, 2, 3)));
    continuing { cell++; break if cell == WORDS; }
  }
  let winner = max(max(highest.x, highest.y), max(highest.z, highest.w));
  atomicMax(&best[id.y], winner + (MAX_TEMPLATES - 1 - index) * INDEX_UNIT);
}
