// Weighted least squares for a chain of frames, each tied only to the next. The normal matrix is block tridiagonal, so the
// solution and its covariance take time in proportion to the length: this is a Kalman smoother in information form.
import {
  addMultiple,
  BLOCK,
  blocks,
  Chain,
  change,
  covariances,
  DOUBLE,
  Doubles,
  dot,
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
  weightOf,
} from "./chain-records";

const DIAGONAL = STATES + 1;

/** Leaves in `change` what the states lack of the solution, and its covariances. */
export function solveChain(chain: Chain): void {
  openChain(chain);
  blocks.clear(length * BLOCK);
  change.clear(length * STATES);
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

const linked = changetype<Doubles>(memory.data(STATES * DOUBLE, 16));

/** Writes into `linked` a frame's links times a vector. */
function link(frame: i32, vector: Doubles): void {
  const own = links.from(frame * STATES);
  linked[0] = own[0] * vector[0];
  linked[1] = own[1] * vector[1];
  linked[2] = own[2] * vector[2];
  linked[3] = own[3] * vector[3];
}

/** Adds a symmetric block times a vector. */
function addProduct(target: Doubles, block: Doubles, vector: Doubles): void {
  addMultiple(target, vector[0], block);
  addMultiple(target, vector[1], block.from(4));
  addMultiple(target, vector[2], block.from(8));
  addMultiple(target, vector[3], block.from(12));
}

/** With S the inverted blocks and L the links:  u = r + L y of the frame before,  and  y = S u.  It leaves u in `linked`. */
function stepForward(frame: i32, r: Doubles, before: Doubles, y: Doubles): void {
  if (frame > 0) link(frame - 1, before);
  else linked.clear(STATES);
  addMultiple(linked, 1, r);
  y[0] = y[1] = y[2] = y[3] = 0;
  addProduct(y, blocks.from(frame * BLOCK), linked);
}

/** Turns a right-hand side r into the solution x, in place: y going forward, then  x = y + S L x of the frame after. */
export function solve(vector: Doubles): void {
  for (let frame = 0; frame < length; frame++) {
    const own = vector.from(frame * STATES);
    stepForward(frame, own, own.from(-STATES), own);
  }
  for (let frame = length - 2; frame >= 0; frame--) {
    link(frame, vector.from((frame + 1) * STATES));
    addProduct(vector.from(frame * STATES), blocks.from(frame * BLOCK), linked);
  }
}

/**
 * Adds to `products` the lower triangle of  r' M^-1 r  for `count` right-hand sides r, which lie end to end. That needs
 * only the forward half of `solve`: it is the sum of  u' y  over the frames.
 */
export function addInverseProducts(vectors: Doubles, count: i32, products: Doubles): void {
  const y = changetype<Doubles>(heap.alloc(count * STATES * DOUBLE));
  for (let frame = 0; frame < length; frame++) {
    for (let i = 0; i < count; i++) {
      const own = y.from(i * STATES);
      stepForward(frame, vectors.from((i * length + frame) * STATES), own, own);
      // A band's columns are zero until it is first used.
      if (dot(linked, linked) === 0) continue;
      for (let j = 0; j <= i; j++) products[i * count + j] += dot(y.from(j * STATES), linked);
    }
  }
  heap.free(changetype<usize>(y));
}

const carried = changetype<Doubles>(memory.data(STATES * DOUBLE, 16));

/** P = S + G P' G^T, with S the inverted block, G = S x links, and P' the next frame's covariance. */
function propagateCovariances(): void {
  memory.copy(changetype<usize>(covariances), changetype<usize>(blocks), length * BLOCK * DOUBLE);
  for (let frame = length - 2; frame >= 0; frame--) {
    const block = blocks.from(frame * BLOCK);
    const covariance = covariances.from(frame * BLOCK);
    for (let i = 0; i < STATES; i++) {
      link(frame, block.from(i * STATES));
      carried[0] = carried[1] = carried[2] = carried[3] = 0;
      addProduct(carried, covariance.from(BLOCK), linked);
      linkCovariances[frame * STATES + i] = carried[i];
      link(frame, carried);
      addProduct(covariance.from(i * STATES), block, linked);
    }
  }
}

export function stateVariance(frame: i32, state: i32): f64 {
  return covariances[frame * BLOCK + state * DIAGONAL];
}

export function measurementVariance(frame: i32, gradient: Doubles): f64 {
  const p = covariances.from(frame * BLOCK);
  return (
    gradient[0] * dot(p, gradient) +
    gradient[1] * dot(p.from(4), gradient) +
    gradient[2] * dot(p.from(8), gradient) +
    gradient[3] * dot(p.from(12), gradient)
  );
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
