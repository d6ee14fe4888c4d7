// The a1 x a2 x a3 grid as a matrix product. With the surface's delay known, a candidate's score on an echo S is
//
//     sum over the Doppler filters of | sum over bins k of S[k] W(u_k) |^2,   W(u) = exp(2 pi j (a1 u + a2 u^3 + a3 u^5)),
//
// where u = -sense / f in 1/MHz, and the terms are in turns. Counted from the grid's middle, W is smooth, so it equals
// its polynomial through a few Chebyshev nodes: W(u_k) = sum over nodes m of L_m(u_k) W(u_m). The sum over the bins is
// then taken once for an echo, and a candidate costs a sum over the nodes.
import { CARRIER_BIN } from "../marsis/instrument.js";
import { BIN_SPACING_MHZ, type SeriesTurns } from "../marsis/units.js";
import { FIRST_KEPT_BIN, KEPT_BINS, SERIES_TILE } from "./layout.js";

/** A list of candidates in one band, as `searchSeries` takes it. */
export interface SeriesFactors {
  /** To be added to each correction: the offsets count from it. */
  middle: SeriesTurns;
  /** In turns: four candidates' a1, their a2, their a3, and so on. The last fills up its `SERIES_TILE`. */
  offsets: Float32Array;
  /** Each node's u. Where there are `KEPT_BINS` of them, they are the bins themselves. */
  nodes: Float32Array;
  /** L, by bin, then node. */
  weights: Float32Array;
}

export const SERIES_TERMS = 3;
/** What the product `best` gives of each job. */
export const SERIES_BEST = { index: 0, power: 1 } as const;
export const SERIES_BEST_FLOATS = 2;
const MIN_NODES = 2 * SERIES_TILE;

/** `candidates` is (a1, a2, a3) in turns, one after another. The sums are good to about 1e-4 of the strongest. */
export function factorSeries(candidates: Float64Array, centreMhz: number, sense: number): SeriesFactors {
  const bins = new Float64Array(KEPT_BINS);
  for (let bin = 0; bin < KEPT_BINS; bin++) {
    bins[bin] = -sense / (centreMhz + sense * (bin + FIRST_KEPT_BIN - CARRIER_BIN) * BIN_SPACING_MHZ);
  }
  const middle = [0, 1, 2].map((term) => middleOf(candidates, term));
  const offsets = packOffsets(candidates, middle);
  const count = nodesNeeded(offsets, bins[0], bins[KEPT_BINS - 1]);
  // The weights are real, so a node costs an echo half of what a candidate would cost it without nodes.
  const isCheaper = count * (candidateCount({ offsets }) + KEPT_BINS / 2) < KEPT_BINS * candidateCount({ offsets });
  return {
    middle: { a1Turns: middle[0], a2Turns: middle[1], a3Turns: middle[2] },
    offsets,
    ...(isCheaper ? chebyshevNodes(bins, count) : binsAsNodes(bins)),
  };
}

/** With the padding. */
export function candidateCount({ offsets }: Pick<SeriesFactors, "offsets">): number {
  return offsets.length / SERIES_TERMS;
}

function middleOf(candidates: Float64Array, term: number): number {
  let least = Number.POSITIVE_INFINITY;
  let greatest = Number.NEGATIVE_INFINITY;
  for (let at = term; at < candidates.length; at += SERIES_TERMS) {
    // A candidate that is no number spoils only its own score.
    if (!Number.isFinite(candidates[at])) continue;
    least = Math.min(least, candidates[at]);
    greatest = Math.max(greatest, candidates[at]);
  }
  return (least + greatest) / 2;
}

function packOffsets(candidates: Float64Array, middle: readonly number[]): Float32Array {
  const count = candidates.length / SERIES_TERMS;
  const offsets = new Float32Array(inWholeTiles(count) * SERIES_TERMS);
  for (let index = 0; index < inWholeTiles(count); index++) {
    const first = SERIES_TERMS * index - 2 * (index % 4);
    for (let term = 0; term < SERIES_TERMS; term++) {
      offsets[first + 4 * term] = candidates[SERIES_TERMS * Math.min(index, count - 1) + term] - middle[term];
    }
  }
  return offsets;
}

/**
 * On -1 <= t <= 1, exp(j r t) has the Chebyshev coefficients 2 J_n(r) (the Jacobi-Anger expansion), which fall below 1e-4
 * by n = r + 4 r^(1/3) + 1. Here r is the steepest slope of any candidate's phase, in radians over half the band.
 */
function nodesNeeded(offsets: Float32Array, from: number, to: number): number {
  let steepest = 0;
  for (const u of [from, (from + to) / 2, to]) {
    for (let first = 0; first < offsets.length; first += 4 * SERIES_TERMS) {
      for (let at = first; at < first + 4; at++) {
        const slope = offsets[at] + u * u * (3 * offsets[at + 4] + 5 * u * u * offsets[at + 8]);
        steepest = Math.max(steepest, Math.abs(slope));
      }
    }
  }
  const radians = Math.PI * steepest * Math.abs(to - from);
  return Math.max(MIN_NODES, inWholeTiles(radians + 4 * Math.cbrt(radians) + 1));
}

/** By the barycentric formula: L_m(u) is (-1)^m sin(angle_m) / (u - u_m), over the sum of these for every m. */
function chebyshevNodes(bins: Float64Array, count: number): Pick<SeriesFactors, "nodes" | "weights"> {
  const [from, to] = [bins[0], bins[KEPT_BINS - 1]];
  const angles = Float64Array.from({ length: count }, (_, node) => (Math.PI * (node + 0.5)) / count);
  const nodes = angles.map((angle) => (from + to + (to - from) * Math.cos(angle)) / 2);
  const numerators = angles.map((angle, node) => (-1) ** node * Math.sin(angle));
  const weights = new Float32Array(KEPT_BINS * count);
  for (let bin = 0; bin < KEPT_BINS; bin++) {
    let sum = 0;
    for (let node = 0; node < count; node++) sum += numerators[node] / (bins[bin] - nodes[node]);
    for (let node = 0; node < count; node++) {
      weights[bin * count + node] = numerators[node] / (bins[bin] - nodes[node]) / sum;
    }
  }
  return { nodes: Float32Array.from(nodes), weights };
}

function binsAsNodes(bins: Float64Array): Pick<SeriesFactors, "nodes" | "weights"> {
  const weights = new Float32Array(KEPT_BINS * KEPT_BINS);
  for (let bin = 0; bin < KEPT_BINS; bin++) weights[bin * (KEPT_BINS + 1)] = 1;
  return { nodes: Float32Array.from(bins), weights };
}

function inWholeTiles(count: number): number {
  return SERIES_TILE * Math.ceil(count / SERIES_TILE);
}
