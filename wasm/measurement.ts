// The twin of shaders/measurement.wgsl.
import { BIN_GROUPS, GATE_SAMPLES } from "../src/kernels/layout";
import { FLOAT } from "./simd";

@unmanaged
export class Search {
  expectedSample: f32;
  firstTemplate: f32;
  templateCount: f32;
}

@unmanaged
export class TemplateLayer {
  a1Turns: f32;
  layerTurns: f32;
  plasmaMhzSquared: f32;
  delaySamples: f32;
}

@unmanaged
export class Measurement {
  templateIndex: f32;
  cell: f32;
  quadraticTurns: f32;
  cubicTurns: f32;
  quadraticBend: f32;
  cubicBend: f32;
  centroidMhz: f32;
  peaked: f32;
  surfaceSample: f32;
  surfaceVariance: f32;
  snr: f32;
  noise: f32;
}

/** A class cannot hold arrays in place, so the spectrum and the profile follow it. */
export const SPECTRUM_OFFSET = i32(offsetof<Measurement>());
export const GATE_OFFSET = SPECTRUM_OFFSET + BIN_GROUPS * FLOAT;
export const MEASUREMENT_BYTES = GATE_OFFSET + GATE_SAMPLES * FLOAT;

export function measurementAt(measurements: usize, job: i32): Measurement {
  return changetype<Measurement>(measurements + job * MEASUREMENT_BYTES);
}
