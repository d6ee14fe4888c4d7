// The twin of shaders/series-search.wgsl. Four candidates' phasors are made once, and serve every trace.
import { KEPT_BINS } from "../src/kernels/layout";
import { imaginaryProduct, norm, QUAD, realProduct, turnsToPhasors } from "./complex";
import { NODE_BYTES } from "./series-nodes";
import { add, FLOAT, mul, splat, VECTOR } from "./simd";

const PHASORS = memory.data(KEPT_BINS * QUAD, VECTOR);

export function seriesSearch(
  jobs: i32,
  nodeCount: i32,
  candidates: i32,
  echoes: usize,
  nodes: usize,
  offsets: usize,
  powers: usize,
): void {
  for (let candidate = 0; candidate < candidates; candidate += 4) {
    makePhasors(offsets + 3 * candidate * FLOAT, nodes, nodeCount);
    for (let job = 0; job < jobs; job++) {
      v128.store(
        powers + (job * candidates + candidate) * FLOAT,
        score(echoes + job * nodeCount * NODE_BYTES, nodeCount),
      );
    }
  }
}

function makePhasors(terms: usize, nodes: usize, count: i32): void {
  for (let node = 0; node < count; node++) {
    const u = v128.load32_splat(nodes + node * FLOAT);
    const beyondFirst = add(v128.load(terms, VECTOR), mul(mul(u, u), v128.load(terms, 2 * VECTOR)));
    v128.store(PHASORS + node * QUAD, mul(u, add(v128.load(terms), mul(mul(u, u), beyondFirst))));
  }
  turnsToPhasors(PHASORS, count * QUAD);
}

function score(echo: usize, count: i32): v128 {
  let aRe = splat(0);
  let aIm = aRe;
  let bRe = aRe;
  let bIm = aRe;
  let cRe = aRe;
  let cIm = aRe;
  let at = echo;
  for (let phasor = PHASORS; phasor < PHASORS + count * QUAD; phasor += QUAD) {
    const cos = v128.load(phasor);
    const sin = v128.load(phasor, VECTOR);
    let re = v128.load32_splat(at);
    let im = v128.load32_splat(at, FLOAT);
    aRe = add(aRe, realProduct(re, im, cos, sin));
    aIm = add(aIm, imaginaryProduct(re, im, cos, sin));
    re = v128.load32_splat(at, 2 * FLOAT);
    im = v128.load32_splat(at, 3 * FLOAT);
    bRe = add(bRe, realProduct(re, im, cos, sin));
    bIm = add(bIm, imaginaryProduct(re, im, cos, sin));
    re = v128.load32_splat(at, 4 * FLOAT);
    im = v128.load32_splat(at, 5 * FLOAT);
    cRe = add(cRe, realProduct(re, im, cos, sin));
    cIm = add(cIm, imaginaryProduct(re, im, cos, sin));
    at += NODE_BYTES;
  }
  return add(norm(aRe, aIm), add(norm(bRe, bIm), norm(cRe, cIm)));
}
