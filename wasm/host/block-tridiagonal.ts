// Weighted least squares for a chain of frames, each tied only to the next. The normal matrix is block tridiagonal, so the
// solution and its covariance take time in proportion to the length: this is a Kalman smoother in information form.
import { allocateZeros, DOUBLE, Doubles } from "./arrays";
import {
  addMultiple,
  addTimes,
  BLOCK,
  blocks,
  Chain,
  change,
  covariances,
  equationAt,
  exists,
  gradientOf,
  kinds,
  length,
  linkCovariances,
  links,
  openChain,
  STATES,
  seriesAt,
  states,
  sumOfPair,
  weightOf,
} from "./chain-records";

const DIAGONAL = STATES + 1;
const carried = changetype<Doubles>(memory.data(STATES * DOUBLE, 16));

/** Leaves in `change` what the states lack of the solution, and its covariances. */
export function solveChain(chain: Chain): void {
  openChain(chain);
  blocks.clear(length * BLOCK);
  change.clear(length * STATES);
  links.clear(length * STATES);
  for (let kind = 0; kind < kinds; kind++) addMeasurements(kind, 1 / chain.sharing);
  for (let state = 0; state < STATES; state++) addPriors(state);
  factor();
  solve(change);
  propagateCovariances();
}

function addMeasurements(kind: i32, share: f64): void {
  for (let frame = 0; frame < length; frame++) {
    const equation = equationAt(kind, frame);
    if (!exists(equation)) continue;
    const weight = share * weightOf(equation);
    const gradient = gradientOf(equation);
    const block = blocks.from(frame * BLOCK);
    addMultiple(block, weight * gradient[0], gradient);
    addMultiple(block.from(4), weight * gradient[1], gradient);
    addMultiple(block.from(8), weight * gradient[2], gradient);
    addMultiple(block.from(12), weight * gradient[3], gradient);
    addMultiple(change.from(frame * STATES), weight * equation.misfit, gradient);
  }
}

/** One unknown's prior in each frame, and its step to the next: that frame's value less `memory` times this one's. */
function addPriors(state: i32): void {
  const series = seriesAt(kinds + state);
  const memory = series.memory;
  for (let frame = 0; frame < length; frame++) {
    const at = frame * STATES + state;
    const diagonal = frame * BLOCK + state * DIAGONAL;
    const priorWeight = frame === 0 ? series.firstWeight : series.priorWeight;
    blocks[diagonal] += priorWeight;
    change[at] += priorWeight * (series.priorMean - states[at]);
    if (frame + 1 === length) break;
    const step = equationAt(kinds + state, frame);
    const sigma = series.fixedStep + series.shareStep * abs(states[at]);
    step.nominalVariance = sigma * sigma;
    step.misfit = memory * states[at] - states[at + STATES];
    const weight = weightOf(step);
    blocks[diagonal] += weight * memory * memory;
    blocks[diagonal + BLOCK] += weight;
    links[at] = weight * memory;
    change[at] -= weight * step.misfit * memory;
    change[at + STATES] += weight * step.misfit;
  }
}

function factor(): void {
  for (let frame = 0; frame < length; frame++) {
    const block = blocks.from(frame * BLOCK);
    const link = links.from(frame * STATES);
    invertInPlace(block);
    if (frame + 1 === length) break;
    for (let i = 0; i < STATES; i++)
      for (let j = i; j < STATES; j++) block[BLOCK + i * STATES + j] -= link[i] * block[i * STATES + j] * link[j];
  }
}

// From here on a frame's four states are two pairs, which stay in registers from one frame to the next.

/** The pair at `half`, 0 or 2, of a symmetric block times a vector. */
function product(block: Doubles, half: i32, low: v128, high: v128): v128 {
  const first = f64x2.mul(block.pair(half), v128.shuffle<f64>(low, low, 0, 0));
  const third = f64x2.mul(block.pair(8 + half), v128.shuffle<f64>(high, high, 0, 0));
  return f64x2.add(
    addTimes(first, block.pair(4 + half), v128.shuffle<f64>(low, low, 1, 1)),
    addTimes(third, block.pair(12 + half), v128.shuffle<f64>(high, high, 1, 1)),
  );
}

/**
 * Turns a right-hand side r into the solution x, in place. With S the inverted blocks and L the links:  u = r + L y  of
 * the frame before and  y = S u  going forward, then  x = y + S L x  of the frame after.
 */
export function solve(vector: Doubles): void {
  let low = f64x2.splat(0);
  let high = low;
  for (let frame = 0; frame < length; frame++) {
    const own = vector.from(frame * STATES);
    const block = blocks.from(frame * BLOCK);
    const uLow = f64x2.add(own.pair(0), low);
    const uHigh = f64x2.add(own.pair(2), high);
    const yLow = product(block, 0, uLow, uHigh);
    const yHigh = product(block, 2, uLow, uHigh);
    own.setPair(0, yLow);
    own.setPair(2, yHigh);
    low = f64x2.mul(links.pair(frame * STATES), yLow);
    high = f64x2.mul(links.pair(frame * STATES + 2), yHigh);
  }
  for (let frame = length - 2; frame >= 0; frame--) {
    const own = vector.from(frame * STATES);
    const block = blocks.from(frame * BLOCK);
    low = f64x2.mul(links.pair(frame * STATES), own.pair(STATES));
    high = f64x2.mul(links.pair(frame * STATES + 2), own.pair(STATES + 2));
    own.setPair(0, f64x2.add(own.pair(0), product(block, 0, low, high)));
    own.setPair(2, f64x2.add(own.pair(2), product(block, 2, low, high)));
  }
}

/**
 * Gives the lower triangle of  r' M^-1 r,  row after row, for `count` chosen right-hand sides r of those that lie end to
 * end in `vectors`. That needs only the forward half of `solve`: it is the sum of  u' y  over the frames.
 */
export function storeInverseProducts(vectors: Doubles, chosen: Doubles, count: i32, products: Doubles): void {
  // Each right-hand side's latest y, and then a pair of sums for each product.
  const ys = allocateZeros(count * STATES + count * (count + 1));
  const sums = ys.from(count * STATES);
  for (let frame = 0; frame < length; frame++) {
    const block = blocks.from(frame * BLOCK);
    const link = links.from(max(frame - 1, 0) * STATES);
    for (let i = 0, sum = 0; i < count; i++) {
      const r = vectors.from((i32(chosen[i]) * length + frame) * STATES);
      const y = ys.from(i * STATES);
      const low = addTimes(r.pair(0), link.pair(0), y.pair(0));
      const high = addTimes(r.pair(2), link.pair(2), y.pair(2));
      y.setPair(0, product(block, 0, low, high));
      y.setPair(2, product(block, 2, low, high));
      for (let at = 0; at <= i * STATES; at += STATES, sum += 2)
        sums.setPair(sum, addTimes(addTimes(sums.pair(sum), ys.pair(at), low), ys.pair(at + 2), high));
    }
  }
  for (let at = 0; 2 * at < count * (count + 1); at++) products[at] = sumOfPair(sums.pair(2 * at));
  heap.free(changetype<usize>(ys));
}

/** P = S + G P' G^T, with S the inverted block, G = S x links, and P' the next frame's covariance. */
function propagateCovariances(): void {
  const last = max(length - 1, 0) * BLOCK;
  for (let at = last; at < length * BLOCK; at++) covariances[at] = blocks[at];
  for (let frame = length - 2; frame >= 0; frame--) {
    const block = blocks.from(frame * BLOCK);
    const covariance = covariances.from(frame * BLOCK);
    const link = links.from(frame * STATES);
    for (let i = 0, row = 0; i < STATES; i++, row += STATES) {
      const gLow = f64x2.mul(link.pair(0), block.pair(row));
      const gHigh = f64x2.mul(link.pair(2), block.pair(row + 2));
      carried.setPair(0, product(covariance.from(BLOCK), 0, gLow, gHigh));
      carried.setPair(2, product(covariance.from(BLOCK), 2, gLow, gHigh));
      linkCovariances[frame * STATES + i] = carried[i];
      const low = f64x2.mul(link.pair(0), carried.pair(0));
      const high = f64x2.mul(link.pair(2), carried.pair(2));
      covariance.setPair(row, f64x2.add(block.pair(row), product(block, 0, low, high)));
      covariance.setPair(row + 2, f64x2.add(block.pair(row + 2), product(block, 2, low, high)));
    }
  }
}

export function stateVariance(frame: i32, state: i32): f64 {
  return covariances[frame * BLOCK + state * DIAGONAL];
}

export function measurementVariance(frame: i32, gradient: Doubles): f64 {
  const p = covariances.from(frame * BLOCK);
  const low = gradient.pair(0);
  const high = gradient.pair(2);
  return sumOfPair(addTimes(f64x2.mul(low, product(p, 0, low, high)), high, product(p, 2, low, high)));
}

export function stepVariance(frame: i32, state: i32, memory: f64): f64 {
  const between = linkCovariances[frame * STATES + state];
  return stateVariance(frame + 1, state) + memory * (memory * stateVariance(frame, state) - 2 * between);
}

/**
 * From an upper triangle to the whole inverse, by symmetric Gauss-Jordan; a positive definite matrix needs no pivoting.
 * Each turn sweeps the first state and moves it to the end, and four turns leave minus the inverse.
 */
function invertInPlace(m: Doubles): void {
  let aa = m[0];
  let ab = m[1];
  let ac = m[2];
  let ad = m[3];
  let bb = m[5];
  let bc = m[6];
  let bd = m[7];
  let cc = m[10];
  let cd = m[11];
  let dd = m[15];
  for (let turn = 0; turn < STATES; turn++) {
    const inverse = 1 / aa;
    const b = ab;
    const c = ac;
    const d = ad;
    aa = bb - b * b * inverse;
    ab = bc - b * c * inverse;
    ac = bd - b * d * inverse;
    bb = cc - c * c * inverse;
    bc = cd - c * d * inverse;
    cc = dd - d * d * inverse;
    ad = b * inverse;
    bd = c * inverse;
    cd = d * inverse;
    dd = -inverse;
  }
  m[0] = -aa;
  m[5] = -bb;
  m[10] = -cc;
  m[15] = -dd;
  m[1] = m[4] = -ab;
  m[2] = m[8] = -ac;
  m[3] = m[12] = -ad;
  m[6] = m[9] = -bc;
  m[7] = m[13] = -bd;
  m[11] = m[14] = -cd;
}
