// What the kernels that measure an echo share. src/kernels/measurement.ts explains the first three.

struct Search { expectedSample: f32, firstTemplate: f32, templateCount: f32 }

struct TemplateLayer { a1Turns: f32, layerTurns: f32, plasmaMhzSquared: f32, delaySamples: f32 }

struct Measurement {
  templateIndex: f32, cell: f32,
  quadraticTurns: f32, cubicTurns: f32, quadraticBend: f32, cubicBend: f32, centroidMhz: f32, peaked: f32,
  surfaceSample: f32, surfaceVariance: f32, snr: f32,
  noise: f32, spectrum: array<f32, BIN_GROUPS>, profile: array<f32, GATE_SAMPLES>,
}

// A template's score, its index and its cell in one number, so that the greatest is the first with the highest score.
const INDEX_UNIT = DELAY_CELLS;
const SCORE_UNIT = MAX_TEMPLATES * INDEX_UNIT;

const BINS_PER_GROUP = KEPT_BINS / BIN_GROUPS;
const GROUP_QUADS = BIN_GROUPS / 4;
