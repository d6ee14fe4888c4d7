// Follows the field model's error along a track: the forward-backward algorithm of a hidden Markov chain. Cell j of a
// frame stands for the model's field plus j cells.
import { add, FLOAT, LANES, mul, mulAdd, splat, total, VECTOR } from "../simd";
import { FieldFrame, FieldSettings, frameAt, rowBytes } from "./field-records";

/** One sigma to each side of the median. */
const LOW_QUANTILE: f32 = 0.159;

// The rows of one step of the chain, each by its cell 0.
let decays: usize = 0;
let pulls: usize = 0;
let sources: usize = 0;
let spread: usize = 0;

/** Enters each frame's quantiles of the field's size. It uses up `likelihoods`, which take `bytes`. */
export function followField(count: i32, settings: FieldSettings, frames: usize, likelihoods: usize, bytes: i32): void {
  const halfBytes = (i32(settings.maxReach) + 4) * FLOAT;
  const chances = heap.alloc(2 * bytes + 8 * halfBytes);
  /** What makes each cell's steps add up to 1. */
  const norms = chances + bytes;
  decays = norms + bytes + halfBytes;
  pulls = decays + 2 * halfBytes;
  sources = pulls + 2 * halfBytes;
  spread = sources + 2 * halfBytes;
  // A row's last vector reaches beyond its cells, where zeros must meet finite numbers.
  for (let at = decays - halfBytes; at < spread + halfBytes; at += FLOAT) store<f32>(at, 1);

  const first = frameAt(frames, 0);
  prepareStep(first, first, settings);
  for (let at = 0, cell = pulls - edgeOf(first); at < rowBytes(first); at += VECTOR) {
    v128.store(chances + at, mul(mul(v128.load(cell + at), v128.load(cell + at)), v128.load(likelihoods + at)));
  }
  let row = 0;
  for (let frame = 1; frame < count; frame++) {
    const before = frameAt(frames, frame - 1);
    stepForward(before, frameAt(frames, frame), settings, chances + row, norms + row, likelihoods + row);
    row += rowBytes(before);
  }
  for (let frame = count - 1; frame >= 0; frame--) {
    enterQuantiles(frameAt(frames, frame), settings.cellNanotesla, chances + row, decays - halfBytes + FLOAT);
    if (frame === 0) break;
    const before = frameAt(frames, frame - 1);
    row -= rowBytes(before);
    stepBack(before, frameAt(frames, frame), settings, chances + row, norms + row, likelihoods + row);
  }
  heap.free(chances);
}

/** From a row's first cell to its cell 0. */
function edgeOf(frame: FieldFrame): i32 {
  return i32(frame.reach) * FLOAT;
}

/** The rows are those of the frame before, and the frame's own follow them. Chances are given up to a factor. */
function stepForward(
  before: FieldFrame,
  frame: FieldFrame,
  settings: FieldSettings,
  chances: usize,
  norms: usize,
  likelihoods: usize,
): void {
  const edge = prepareStep(before, frame, settings);
  diffuse(pulls, edge, settings.jumpChance);
  const bytes = rowBytes(before);
  const from = edgeOf(before);
  let sum = splat(0);
  for (let at = 0; at < bytes; at += VECTOR) {
    const norm = f32x4.div(splat(1), v128.load(spread - from + at));
    v128.store(norms + at, norm);
    v128.store(sources - from + at, mul(v128.load(chances + at), norm));
    sum = add(sum, v128.load(chances + at));
  }
  diffuse(sources, edge, settings.jumpChance);
  const scale = splat(1 / total(sum));
  const to = edgeOf(frame);
  for (let at = 0, end = rowBytes(frame); at < end; at += VECTOR) {
    const prior = mul(mul(scale, v128.load(spread - to + at)), v128.load(pulls - to + at));
    v128.store(chances + bytes + at, mul(prior, v128.load(likelihoods + bytes + at)));
  }
}

/** Going back, `likelihoods` takes in all the frames after each. */
function stepBack(
  before: FieldFrame,
  frame: FieldFrame,
  settings: FieldSettings,
  chances: usize,
  norms: usize,
  likelihoods: usize,
): void {
  const edge = prepareStep(before, frame, settings);
  const bytes = rowBytes(before);
  const from = edgeOf(frame);
  let sum = splat(0);
  for (let at = 0, end = rowBytes(frame); at < end; at += VECTOR) {
    const source = mul(v128.load(likelihoods + bytes + at), v128.load(pulls - from + at));
    v128.store(sources - from + at, source);
    sum = add(sum, source);
  }
  diffuse(sources, edge, settings.jumpChance);
  const scale = splat(1 / total(sum));
  const to = edgeOf(before);
  for (let at = 0; at < bytes; at += VECTOR) {
    const later = mul(mul(scale, v128.load(spread - to + at)), v128.load(norms + at));
    v128.store(likelihoods + at, mul(v128.load(likelihoods + at), later));
    v128.store(chances + at, mul(v128.load(chances + at), later));
  }
}

/**
 * Sets `decays` and `pulls` for the step into a frame, clears `sources`, and gives the edge of the wider row. A pull is
 * the prior's square root: a step is drawn toward the model by it, and the chain settles at its square.
 */
function prepareStep(before: FieldFrame, frame: FieldFrame, settings: FieldSettings): i32 {
  const edge = max(edgeOf(before), edgeOf(frame));
  const one = splat(1);
  const four = splat(4);
  const least = splat(frame.stepNanotesla / settings.cellNanotesla);
  const growth = splat(settings.stepShareOfError);
  const perCell = splat(settings.cellNanotesla / (2 * frame.sigmaNanotesla));
  let cells = add(splat(f32(-edge / FLOAT)), LANES);
  for (let at = -edge; at <= edge; at += VECTOR) {
    const step = mulAdd(least, growth, f32x4.abs(cells));
    const halfSigmas = mul(cells, perCell);
    v128.store(decays + at, f32x4.div(step, add(step, one)));
    v128.store(pulls + at, f32x4.div(one, mulAdd(one, halfSigmas, halfSigmas)));
    v128.store(sources + at, splat(0));
    cells = add(cells, four);
  }
  return edge;
}

/** Spreads each cell over the others into `spread`, falling exponentially: a sweep each way, and both at once. */
function diffuse(values: usize, edge: i32, jumpChance: f32): void {
  let sum = splat(0);
  let at = -edge;
  for (; at + VECTOR <= edge; at += VECTOR) sum = add(sum, v128.load(values + at));
  let floor = total(sum);
  for (; at <= edge; at += FLOAT) floor += load<f32>(values + at);
  floor *= jumpChance;
  const into = spread;
  const by = decays;
  let up: f32 = 0;
  let down: f32 = 0;
  // Until the sweeps cross, each is the first to write a cell.
  for (at = -edge; at < 0; at += FLOAT) {
    const decay = load<f32>(by + at);
    up += load<f32>(values + at);
    down *= decay;
    store<f32>(into + at, up + floor);
    store<f32>(into - at, down + floor);
    up *= decay;
    down += load<f32>(values - at);
  }
  store<f32>(into, floor);
  for (; at <= edge; at += FLOAT) {
    const decay = load<f32>(by + at);
    up += load<f32>(values + at);
    down *= decay;
    store<f32>(into + at, load<f32>(into + at) + up);
    store<f32>(into - at, load<f32>(into - at) + down);
    up *= decay;
    down += load<f32>(values - at);
  }
}

/** Of the field's size: the pattern does not tell its sign. */
function enterQuantiles(frame: FieldFrame, cellNanotesla: f32, chances: usize, bySize: usize): void {
  const reach = i32(frame.reach);
  const modelCells = abs(frame.modelNanotesla) / cellNanotesla;
  const outward = frame.modelNanotesla < 0 ? -FLOAT : FLOAT;
  const zero = i32(modelCells);
  const least = max(zero - reach, 0);
  const middle = chances + reach * FLOAT;
  const sizes = zero + reach - least + 1;
  let sum: f32 = 0;
  for (let size = 0; size < sizes; size++) {
    const opposite = -1 - zero - size - least;
    const own = load<f32>(middle + outward * (size + least - zero));
    sum += opposite < -reach ? own : own + load<f32>(middle + outward * opposite);
    store<f32>(bySize + size * FLOAT, sum);
  }
  const firstCell = f32(least - zero) + modelCells - 0.5;
  frame.lowNanotesla = max(firstCell + cellsBelow(LOW_QUANTILE * sum, bySize, sizes), 0) * cellNanotesla;
  frame.nanotesla = max(firstCell + cellsBelow(0.5 * sum, bySize, sizes), 0) * cellNanotesla;
  frame.highNanotesla = max(firstCell + cellsBelow((1 - LOW_QUANTILE) * sum, bySize, sizes), 0) * cellNanotesla;
}

/** Where running sums reach `wanted`, with a part of the cell in which they do. */
function cellsBelow(wanted: f32, sums: usize, count: i32): f32 {
  let low = 0;
  for (let high = count - 1; low < high; ) {
    const middle = (low + high) >> 1;
    if (load<f32>(sums + middle * FLOAT) < wanted) low = middle + 1;
    else high = middle;
  }
  const below = low > 0 ? load<f32>(sums + (low - 1) * FLOAT) : 0;
  return f32(low) + (wanted - below) / (load<f32>(sums + low * FLOAT) - below);
}
