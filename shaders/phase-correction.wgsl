// The phase correction of one trace; src/kernels/phase-correction.ts gives the equation.

struct Correction {
  trace: f32, centreMhz: f32, sense: f32, delaySamples: f32,
  quadraticTurns: f32, cubicTurns: f32, quarticTurns: f32, gain: f32,
  a1Turns: f32, a2Turns: f32, a3Turns: f32, layerTurns: f32, plasmaMhzSquared: f32,
  fading1Turns: f32, fading2Turns: f32, fading3Turns: f32,
}

fn firstQuadOf(correction: Correction) -> u32 {
  return u32(correction.trace) * DOPPLER_FILTERS * QUADS;
}

// E(X), by the polynomial of `layerExcessTerms` in src/kernels/tables.ts.
fn layerExcess(peakRatio: vec4f) -> vec4f {
  const C = LAYER_EXCESS;
  const_assert LAYER_TERMS == 10;
  // A software adapter is slow at `min`, as at `clamp`.
  let x = select(peakRatio, vec4f(1), peakRatio > vec4f(1));
  let t = 2 * sqrt(1 - x) - 1;
  let high = C[5] + t * (C[6] + t * (C[7] + t * (C[8] + t * C[9])));
  return x * (C[0] + t * (C[1] + t * (C[2] + t * (C[3] + t * (C[4] + t * high)))));
}

// The correction of any four kept bins.
fn correctionPhasor(correction: Correction, bins: vec4f) -> Quad {
  let fromCarrier = bins + (FIRST_KEPT_BIN - CARRIER_BIN);
  let x = fromCarrier * BIN_SPACING_MHZ;
  let perMhz = 1 / (correction.centreMhz + correction.sense * x);
  let perMhzSquared = perMhz * perMhz;
  let series = correction.a1Turns + perMhzSquared * (correction.a2Turns + perMhzSquared * correction.a3Turns);
  let ionosphere = perMhz * (series + correction.layerTurns * layerExcess(correction.plasmaMhzSquared * perMhzSquared));
  let polynomial = x * x * (correction.quadraticTurns + x * (correction.cubicTurns + x * correction.quarticTurns));
  let fading = correction.fading1Turns + perMhzSquared * (correction.fading2Turns + perMhzSquared * correction.fading3Turns);
  // The rotation's cosine is negative where the nearest count of half turns is odd.
  let flips = 0.5 * nearest(2 * perMhzSquared * fading);
  return phasor(fromCarrier * (correction.delaySamples / SAMPLES) + polynomial - correction.sense * ionosphere + flips);
}
