// The twin of shaders/phase-correction.wgsl.
import { FIRST_KEPT_BIN, LAYER_TERMS } from "../src/kernels/layout";
import { FILTER_BYTES, QUAD, QUADS, storeQuad, TRACE_BYTES, turnsToPhasors } from "./complex";
import { BIN_SPACING_MHZ, CARRIER_BIN, SAMPLES } from "./instrument";
import { add, FLOAT, LANES, mul, mulAdd, splat, sub, VECTOR } from "./simd";

/** The latest correction's phasor for each kept bin. */
export const PHASORS = memory.data(FILTER_BYTES, VECTOR);
/** The host puts `layerExcessTerms` here. */
export const LAYER_EXCESS = memory.data(LAYER_TERMS * FLOAT, VECTOR);

/** A view of a packed correction; src/kernels/phase-correction.ts gives the equation. */
@unmanaged
export class Correction {
  trace: f32;
  centreMhz: f32;
  sense: f32;
  delaySamples: f32;
  quadraticTurns: f32;
  cubicTurns: f32;
  quarticTurns: f32;
  gain: f32;
  a1Turns: f32;
  a2Turns: f32;
  a3Turns: f32;
  layerTurns: f32;
  plasmaMhzSquared: f32;
  fading1Turns: f32;
  fading2Turns: f32;
  fading3Turns: f32;
}

export function correctionAt(corrections: usize, job: i32): Correction {
  return changetype<Correction>(corrections + job * offsetof<Correction>());
}

export function traceOf(correction: Correction, spectra: usize): usize {
  return spectra + i32(correction.trace) * TRACE_BYTES;
}

/** For each quad of kept bins: how many bins they lie from the carrier, and how many MHz. */
const OFFSETS = memory.data(FILTER_BYTES, VECTOR);
for (let quad = 0; quad < QUADS; quad++) {
  const fromCarrier = add(splat(f32(FIRST_KEPT_BIN - CARRIER_BIN + 4 * quad)), LANES);
  storeQuad(OFFSETS + quad * QUAD, fromCarrier, mul(fromCarrier, splat(BIN_SPACING_MHZ)));
}
const ONE = memory.data<f32>([1]);

/**
 * Fills `PHASORS`. Until the last step, a quad holds its turns and then 1/f. Each step is a short loop with its terms in
 * registers, and is left out where they are zero.
 */
export function evaluateCorrection(correction: Correction): void {
  storePolynomial(correction);
  if (correction.a1Turns !== 0 || correction.a2Turns !== 0 || correction.a3Turns !== 0) addSeries(correction);
  if (correction.layerTurns !== 0) addLayer(correction);
  if (correction.fading1Turns !== 0 || correction.fading2Turns !== 0 || correction.fading3Turns !== 0) {
    addFlips(correction);
  }
  turnsToPhasors(PHASORS, FILTER_BYTES);
}

function storePolynomial(correction: Correction): void {
  const turnsPerBin = splat(correction.delaySamples / f32(SAMPLES));
  const quadratic = splat(correction.quadraticTurns);
  const cubic = splat(correction.cubicTurns);
  const quartic = splat(correction.quarticTurns);
  // Both 1/f and its odd powers then carry the sense.
  const centre = splat(correction.sense * correction.centreMhz);
  const one = v128.load32_splat(ONE);
  for (let at = 0; at < FILTER_BYTES; at += QUAD) {
    const x = v128.load(OFFSETS + at, VECTOR);
    const polynomial = mul(mul(x, x), mulAdd(quadratic, x, mulAdd(cubic, x, quartic)));
    storeQuad(PHASORS + at, mulAdd(polynomial, v128.load(OFFSETS + at), turnsPerBin), f32x4.div(one, add(centre, x)));
  }
}

function addSeries(correction: Correction): void {
  const a1 = splat(correction.a1Turns);
  const a2 = splat(correction.a2Turns);
  const a3 = splat(correction.a3Turns);
  for (let at = PHASORS; at < PHASORS + FILTER_BYTES; at += QUAD) {
    const perMhz = v128.load(at, VECTOR);
    const u = mul(perMhz, perMhz);
    v128.store(at, sub(v128.load(at), mul(perMhz, mulAdd(a1, u, mulAdd(a2, u, a3)))));
  }
}

function term(power: i32, t: v128, higher: v128): v128 {
  return mulAdd(v128.load32_splat(LAYER_EXCESS + power * FLOAT), t, higher);
}

function addLayer(correction: Correction): void {
  const turns = splat(correction.layerTurns);
  const plasma = splat(correction.plasmaMhzSquared);
  const one = v128.load32_splat(ONE);
  for (let at = PHASORS; at < PHASORS + FILTER_BYTES; at += QUAD) {
    const perMhz = v128.load(at, VECTOR);
    const x = f32x4.pmin(one, mul(plasma, mul(perMhz, perMhz)));
    const root = f32x4.sqrt(sub(one, x));
    const t = sub(add(root, root), one);
    const tt = mul(t, t);
    // Two short chains are quicker than one long one.
    const even = term(0, tt, term(2, tt, term(4, tt, term(6, tt, v128.load32_splat(LAYER_EXCESS + 8 * FLOAT)))));
    const odd = term(1, tt, term(3, tt, term(5, tt, term(7, tt, v128.load32_splat(LAYER_EXCESS + 9 * FLOAT)))));
    v128.store(at, sub(v128.load(at), mul(mul(mul(turns, perMhz), x), mulAdd(even, t, odd))));
  }
}

function addFlips(correction: Correction): void {
  const first = splat(2 * correction.fading1Turns);
  const second = splat(2 * correction.fading2Turns);
  const third = splat(2 * correction.fading3Turns);
  for (let at = PHASORS; at < PHASORS + FILTER_BYTES; at += QUAD) {
    const u = mul(v128.load(at, VECTOR), v128.load(at, VECTOR));
    const halfTurns = f32x4.nearest(mul(u, mulAdd(first, u, mulAdd(second, u, third))));
    v128.store(at, mulAdd(v128.load(at), halfTurns, splat(0.5)));
  }
}
