// Inverse transforms that stay in registers. Nothing here loops or indexes by a variable: either would send the values
// to memory.

// Delays a transform of 32 values by half a step. Power needs twice the samples of its amplitude.
const HALF = TAU / 64 * LANES;
const HALF_STEP = Block(
  Quad(cos(HALF), sin(HALF)), Quad(cos(HALF + TAU / 16), sin(HALF + TAU / 16)),
  Quad(cos(HALF + TAU * 2 / 16), sin(HALF + TAU * 2 / 16)), Quad(cos(HALF + TAU * 3 / 16), sin(HALF + TAU * 3 / 16)),
  Quad(cos(HALF + TAU * 4 / 16), sin(HALF + TAU * 4 / 16)), Quad(cos(HALF + TAU * 5 / 16), sin(HALF + TAU * 5 / 16)),
  Quad(cos(HALF + TAU * 6 / 16), sin(HALF + TAU * 6 / 16)), Quad(cos(HALF + TAU * 7 / 16), sin(HALF + TAU * 7 / 16)));

fn partOfStep(step: Quad, count: f32) -> Quad {
  return Quad(1 + (step[0] - 1) * count, step[1] * count);
}

// `HALF_STEP` for a count of 1, and no delay for 0.
fn halfSteps(count: f32) -> Block {
  return Block(
    partOfStep(HALF_STEP[0], count), partOfStep(HALF_STEP[1], count), partOfStep(HALF_STEP[2], count),
    partOfStep(HALF_STEP[3], count), partOfStep(HALF_STEP[4], count), partOfStep(HALF_STEP[5], count),
    partOfStep(HALF_STEP[6], count), partOfStep(HALF_STEP[7], count));
}

// For twiddles whose first lane is 1.
fn twiddled(a: Quad, by: Quad) -> Quad {
  let turned = times(a, by);
  return Quad(vec4f(a[0].x, turned[0].yzw), vec4f(a[1].x, turned[1].yzw));
}

// Each lane is a transform of its own.
fn inverse4(a: Quad, b: Quad, c: Quad, d: Quad) -> array<Quad, 4> {
  let evenSum = a + c;
  let evenDifference = a - c;
  let oddSum = b + d;
  let oddDifference = timesJ(b - d);
  return array(evenSum + oddSum, evenDifference + oddDifference, evenSum - oddSum, evenDifference - oddDifference);
}

fn inverse8(x: Block) -> Block {
  let even = inverse4(x[0], x[2], x[4], x[6]);
  let odd = inverse4(x[1], x[3], x[5], x[7]);
  let odd1 = (odd[1] + timesJ(odd[1])) * sqrt(0.5);
  let odd2 = timesJ(odd[2]);
  let odd3 = (timesJ(odd[3]) - odd[3]) * sqrt(0.5);
  return Block(
    even[0] + odd[0], even[1] + odd1, even[2] + odd2, even[3] + odd3,
    even[0] - odd[0], even[1] - odd1, even[2] - odd2, even[3] - odd3);
}

fn inverseAcrossLanes(a: Quad, b: Quad, c: Quad, d: Quad) -> array<Quad, 4> {
  let re = transpose(mat4x4f(a[0], b[0], c[0], d[0]));
  let im = transpose(mat4x4f(a[1], b[1], c[1], d[1]));
  return inverse4(Quad(re[0], im[0]), Quad(re[1], im[1]), Quad(re[2], im[2]), Quad(re[3], im[3]));
}

// One transform of 16 values in order: 4 points along each lane, a twiddle, then 4 points across the lanes.
fn inverse16(a: Quad, b: Quad, c: Quad, d: Quad) -> array<Quad, 4> {
  const A = TAU / 16 * LANES;
  let y = inverse4(a, b, c, d);
  return inverseAcrossLanes(
    y[0], twiddled(y[1], Quad(cos(A), sin(A))),
    twiddled(y[2], Quad(cos(2 * A), sin(2 * A))), twiddled(y[3], Quad(cos(3 * A), sin(3 * A))));
}

// One transform of 32 values in order, likewise.
fn inverse32(x: Block) -> Block {
  const A = TAU / 32 * LANES;
  let y = inverse8(x);
  let low = inverseAcrossLanes(
    y[0], twiddled(y[1], Quad(cos(A), sin(A))),
    twiddled(y[2], Quad(cos(2 * A), sin(2 * A))), twiddled(y[3], Quad(cos(3 * A), sin(3 * A))));
  let high = inverseAcrossLanes(
    twiddled(y[4], Quad(cos(4 * A), sin(4 * A))), twiddled(y[5], Quad(cos(5 * A), sin(5 * A))),
    twiddled(y[6], Quad(cos(6 * A), sin(6 * A))), twiddled(y[7], Quad(cos(7 * A), sin(7 * A))));
  return Block(low[0], high[0], low[1], high[1], low[2], high[2], low[3], high[3]);
}
