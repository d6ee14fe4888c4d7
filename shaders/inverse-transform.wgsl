// The first half of a 512-point inverse transform, seen as 16 x 32, with the correction applied on the way in. A thread
// takes a few of the 32 columns of one trace in turn. Column c has bins c, c + 32, c + 64 and so on. Two dispatches with no
// barrier beat a transform shared by a workgroup.

// Rows of a fixed length, here and in the second half: an index is then checked against a constant, not the buffer's size.
alias Spectrum = array<u32, KEPT_BINS>;

@group(0) @binding(0) var<storage, read> corrections: array<Correction>;
@group(0) @binding(1) var<storage, read> spectra: array<Spectrum>;
// Packed, as means of a column's bins. By job, Doppler filter, column, then line.
@group(0) @binding(2) var<storage, read_write> lines: array<array<vec4u, 4>>;

const COLUMNS = TRANSFORM_COLUMNS;

fn fourRows(row: u32, at: u32) -> Quad {
  let bins = &spectra[row];
  return unpack(vec4u((*bins)[at], (*bins)[at + COLUMNS], (*bins)[at + 2 * COLUMNS], (*bins)[at + 3 * COLUMNS]));
}

fn transformColumn(job: u32, correction: Correction, column: u32) {
  // A column has 12 kept values; its last four are zero.
  let bins = f32(column) + COLUMNS * LANES;
  let a = correctionPhasor(correction, bins);
  let b = correctionPhasor(correction, bins + 4 * COLUMNS);
  let c = correctionPhasor(correction, bins + 8 * COLUMNS);
  let steps = phasor(f32(column) / SAMPLES * (LANES + 1));
  let twiddles = Quad(vec4f(1, steps[0].xyz), vec4f(0, steps[1].xyz)) * (f32(COLUMNS) / KEPT_BINS);
  let fourSteps = transpose(steps)[3];
  let second = rotated(twiddles, fourSteps);
  let third = rotated(second, fourSteps);
  let fourth = rotated(third, fourSteps);
  let first = u32(correction.trace) * DOPPLER_FILTERS;
  var doppler = 0u;
  loop {
    let row = first + doppler;
    let values = inverse16(
      times(fourRows(row, column), a), times(fourRows(row, column + 4 * COLUMNS), b),
      times(fourRows(row, column + 8 * COLUMNS), c), Quad());
    lines[(job * DOPPLER_FILTERS + doppler) * COLUMNS + column] = array(
      pack(times(values[0], twiddles)), pack(times(values[1], second)),
      pack(times(values[2], third)), pack(times(values[3], fourth)));
    continuing { doppler++; break if doppler == DOPPLER_FILTERS; }
  }
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let job = id.x / TRACE_THREADS;
  if (job * DOPPLER_FILTERS * COLUMNS >= arrayLength(&lines)) { return; }
  let correction = corrections[job];
  var column = id.x % TRACE_THREADS;
  loop {
    transformColumn(job, correction, column);
    continuing { column += TRACE_THREADS; break if column >= COLUMNS; }
  }
}
