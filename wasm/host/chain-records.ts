// A chain of frames and the equations in their unknowns. src/kernels/cpu/chain.ts lays it out, and explains the members.
import { Doubles } from "./arrays";

/** Unknowns a frame. */
export const STATES = 4;
export const BLOCK = STATES * STATES;

@unmanaged
export class Chain {
  length: f64;
  kinds: f64;
  sharing: f64;
  outlierSigmas: f64;
  noiseWindowFrames: f64;
  borrowedResiduals: f64;
}

@unmanaged
export class Series {
  isLearnt: f64;
  leastScale: f64;
  minRobustWeight: f64;
  memory: f64;
  fixedStep: f64;
  shareStep: f64;
  priorMean: f64;
  priorWeight: f64;
  firstWeight: f64;
}

@unmanaged
export class Equation {
  gradient0: f64;
  gradient1: f64;
  gradient2: f64;
  gradient3: f64;
  misfit: f64;
  nominalVariance: f64;
  scale: f64;
  robustWeight: f64;
  residual: f64;
  fittedVariance: f64;
}

// The chain that was last opened. Each exported kernel opens its own first.
export let length = 0;
export let kinds = 0;
export let states = changetype<Doubles>(0);
export let change = changetype<Doubles>(0);
export let covariances = changetype<Doubles>(0);
/** Between each state and the same state of the next frame. */
export let linkCovariances = changetype<Doubles>(0);
/** The diagonal blocks of the normal matrix; once it is factored, the inverses of their Schur complements. */
export let blocks = changetype<Doubles>(0);
/** Minus the diagonal of the block between a frame and the next, which has no other entries. */
export let links = changetype<Doubles>(0);
let firstSeries: usize = 0;
let firstEquation: usize = 0;

export function openChain(chain: Chain): void {
  length = i32(chain.length);
  kinds = i32(chain.kinds);
  firstSeries = changetype<usize>(chain) + offsetof<Chain>();
  firstEquation = firstSeries + (kinds + STATES) * offsetof<Series>();
  states = changetype<Doubles>(firstEquation + (kinds + STATES) * length * offsetof<Equation>());
  change = states.from(length * STATES);
  covariances = change.from(length * STATES);
  linkCovariances = covariances.from(length * BLOCK);
  blocks = linkCovariances.from(length * STATES);
  links = blocks.from(length * BLOCK);
}

/** The kinds of measurement come first, and then each unknown's steps. */
export function seriesAt(series: i32): Series {
  return changetype<Series>(firstSeries + series * offsetof<Series>());
}

export function equationAt(series: i32, frame: i32): Equation {
  return changetype<Equation>(firstEquation + (series * length + frame) * offsetof<Equation>());
}

export function gradientOf(equation: Equation): Doubles {
  return changetype<Doubles>(equation);
}

export function exists(equation: Equation): bool {
  return equation.nominalVariance < Infinity;
}

export function varianceOf(equation: Equation): f64 {
  return equation.scale * equation.nominalVariance;
}

export function weightOf(equation: Equation): f64 {
  return equation.robustWeight / varianceOf(equation);
}

/** a + b c, for two doubles at once. */
export function addTimes(a: v128, b: v128, c: v128): v128 {
  return f64x2.add(a, f64x2.mul(b, c));
}

export function sumOfPair(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Over the four states, as is the next. */
export function dot(a: Doubles, b: Doubles): f64 {
  return sumOfPair(addTimes(f64x2.mul(a.pair(0), b.pair(0)), a.pair(2), b.pair(2)));
}

export function addMultiple(target: Doubles, factor: f64, vector: Doubles): void {
  target.setPair(0, addTimes(target.pair(0), f64x2.splat(factor), vector.pair(0)));
  target.setPair(2, addTimes(target.pair(2), f64x2.splat(factor), vector.pair(2)));
}
