// The amplitude of each interference line in each Doppler filter. A thread takes one trace, and its lines in turn.
// The 16 bins around a line give 16 cells of time. A tone fills them all, and the chirp's echo only a few, which get
// little weight. So subtracting the tone leaves the echo whole, where a notch would echo the surface as a false layer.
// With cells y and the tone's own t, the amplitude is  sum(w y conj(t)) / sum(w |t|^2),  w = quiet / (misfit + quiet).

fn taperedBins(source: Source, nth: u32, part: u32) -> Looks {
  let looks = decode(source, u32(lines[source.firstLine + nth].firstBin) / 4 + part, nth);
  let taper = lines[source.firstLine + nth].taper[part];
  return Looks(tapered(looks[0], taper), tapered(looks[1], taper), tapered(looks[2], taper));
}

// Sixteen time cells.
struct Cells { re: mat4x4f, im: mat4x4f }

fn cellsOf(quads: array<Quad, 4>) -> Cells {
  return Cells(
    mat4x4f(quads[0][0], quads[1][0], quads[2][0], quads[3][0]), mat4x4f(quads[0][1], quads[1][1], quads[2][1], quads[3][1]));
}

fn each(a: mat4x4f, b: mat4x4f) -> mat4x4f {
  return mat4x4f(a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]);
}

fn sumOf(cells: mat4x4f) -> f32 {
  return total(cells[0] + cells[1] + cells[2] + cells[3]);
}

fn powerOf(cells: Cells) -> mat4x4f {
  return each(cells.re, cells.re) + each(cells.im, cells.im);
}

fn inversesOf(cells: mat4x4f, added: f32) -> mat4x4f {
  return mat4x4f(1 / (cells[0] + added), 1 / (cells[1] + added), 1 / (cells[2] + added), 1 / (cells[3] + added));
}

// Each loop turns its array by one, where an index would send the array to memory.
fn fitLine(source: Source, nth: u32) -> Quad {
  var bins = array<Looks, 4>();
  var part = 0u;
  loop {
    bins = array(bins[1], bins[2], bins[3], taperedBins(source, nth, part));
    continuing { part++; break if part == 4; }
  }
  var cells = array(
    cellsOf(inverse16(bins[0][0], bins[1][0], bins[2][0], bins[3][0])),
    cellsOf(inverse16(bins[0][1], bins[1][1], bins[2][1], bins[3][1])),
    cellsOf(inverse16(bins[0][2], bins[1][2], bins[2][2], bins[3][2])));
  let tone = cellsOf(lines[source.firstLine + nth].cells);

  var fitted = Quad();
  var misfits = mat4x4f();
  var turn = 0;
  loop {
    // The harmonic mean is that of the quiet cells. Adding it keeps one that is quiet by chance from ruling.
    let quiet = LINE_BINS / sumOf(inversesOf(misfits, MIN_CELL_POWER));
    let weights = inversesOf(misfits, quiet) * quiet;
    let weighed = Cells(each(weights, tone.re), each(weights, tone.im));
    let norm = sumOf(each(weights, powerOf(tone)));
    misfits = mat4x4f();
    var doppler = 0;
    loop {
      let own = cells[0];
      cells = array(cells[1], cells[2], own);
      let re = sumOf(each(own.re, weighed.re) + each(own.im, weighed.im)) / norm;
      let im = sumOf(each(own.im, weighed.re) - each(own.re, weighed.im)) / norm;
      fitted = Quad(vec4f(fitted[0].yz, re, 0), vec4f(fitted[1].yz, im, 0));
      misfits += powerOf(Cells(own.re - tone.re * re + tone.im * im, own.im - tone.re * im - tone.im * re));
      continuing { doppler++; break if doppler == DOPPLER_FILTERS; }
    }
    continuing { turn++; break if turn == LINE_FIT_ROUNDS; }
  }
  return fitted;
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= arrayLength(&traceFilters)) { return; }
  let source = sourceOf(id.x);
  for (var nth = 0u; nth < traceFilters[id.x].lineCount; nth++) {
    amplitudes[id.x * MAX_LINES + nth] = fitLine(source, nth);
  }
}
