// The twin of shaders/phase-correction.wgsl.
import { FIRST_KEPT_BIN, LAYER_TERMS } from "../src/kernels/layout";
import { FILTER_BYTES, QUAD, QUADS, storePhasors, TRACE_BYTES } from "./complex";
import { BIN_SPACING_MHZ, CARRIER_BIN, SAMPLES } from "./instrument";
import { add, FLOAT, horner, LANES, mul, splat, sub, VECTOR } from "./simd";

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

function term(power: i32, t: v128, higher: v128): v128 {
  return add(v128.load32_splat(LAYER_EXCESS + power * FLOAT), mul(t, higher));
}

function layerExcess(peakRatio: v128): v128 {
  const x = f32x4.pmin(splat(1), peakRatio);
  const t = horner(-1, f32x4.sqrt(sub(splat(1), x)), splat(2));
  const tt = mul(t, t);
  // Two short chains are quicker than one long one.
  const even = term(0, tt, term(2, tt, term(4, tt, term(6, tt, v128.load32_splat(LAYER_EXCESS, 8 * FLOAT)))));
  const odd = term(1, tt, term(3, tt, term(5, tt, term(7, tt, v128.load32_splat(LAYER_EXCESS, 9 * FLOAT)))));
  return mul(x, add(even, mul(t, odd)));
}

/** Fills `PHASORS`. The phases come first, since short loops let the processor overlap their turns. */
export function evaluateCorrection(correction: Correction): void {
  const turnsPerBin = splat(correction.delaySamples / f32(SAMPLES));
  let fromCarrier = add(splat(f32(FIRST_KEPT_BIN - CARRIER_BIN)), LANES);
  for (let at = PHASORS; at < PHASORS + QUADS * QUAD; at += QUAD) {
    const x = mul(fromCarrier, splat(BIN_SPACING_MHZ));
    const high = horner(correction.cubicTurns, x, splat(correction.quarticTurns));
    const polynomial = mul(mul(x, x), horner(correction.quadraticTurns, x, high));
    v128.store(at, add(mul(fromCarrier, turnsPerBin), polynomial));
    v128.store(at, f32x4.div(splat(1), horner(correction.centreMhz, x, splat(correction.sense))), VECTOR);
    fromCarrier = add(fromCarrier, splat(4));
  }
  for (let at = PHASORS; at < PHASORS + QUADS * QUAD; at += QUAD) {
    const perMhz = v128.load(at, VECTOR);
    const perMhzSquared = mul(perMhz, perMhz);
    const high = horner(correction.a2Turns, perMhzSquared, splat(correction.a3Turns));
    const layer = mul(
      splat(correction.layerTurns),
      layerExcess(mul(splat(correction.plasmaMhzSquared), perMhzSquared)),
    );
    const ionosphere = mul(perMhz, add(horner(correction.a1Turns, perMhzSquared, high), layer));
    v128.store(at, sub(v128.load(at), mul(splat(correction.sense), ionosphere)));
  }
  if (correction.fading1Turns !== 0 || correction.fading2Turns !== 0 || correction.fading3Turns !== 0) {
    addFlips(correction);
  }
  for (let at = PHASORS; at < PHASORS + QUADS * QUAD; at += QUAD) storePhasors(at, v128.load(at));
}

function addFlips(correction: Correction): void {
  for (let at = PHASORS; at < PHASORS + QUADS * QUAD; at += QUAD) {
    const u = mul(v128.load(at, VECTOR), v128.load(at, VECTOR));
    const fading = horner(
      correction.fading1Turns,
      u,
      horner(correction.fading2Turns, u, splat(correction.fading3Turns)),
    );
    v128.store(at, add(v128.load(at), mul(f32x4.nearest(mul(add(u, u), fading)), splat(0.5))));
  }
}
