// The inner loops of the fit of the field along the path, which src/correct/losses/field.ts poses. They run on the host
// with either back end: each step of the chain waits for the one before.
import { FLOAT_BYTES, onHost } from "./scratch.js";

/** In the order of the WebAssembly's `FieldSettings`. src/correct/tuning/losses.ts gives their reasons. */
export const FIELD_SETTINGS = [
  "subBands",
  "cellNanotesla",
  "maxReach",
  "nullDepth",
  "freedoms",
  "indifference",
  "outlierChance",
  "stepShareOfError",
  "jumpChance",
] as const;

export const FIELD_FRAME = {
  /** The prior: the model's field, its error, and that error's step into this frame where it is small. */
  modelNanotesla: 0,
  sigmaNanotesla: 1,
  stepNanotesla: 2,
  /** The cells to each side of the model's field. */
  reach: 3,
  /** Between the sizes that are tried, at least a cell. 0 for a frame with no echo. */
  spacingNanotesla: 4,
  /** The bands' ratio in its sigmas is this offset plus so much for each e-fold that F1's pattern keeps more than F2's. */
  ratioPerLog: 5,
  ratioOffset: 6,
  /** With the traces' `slopePerDb`, the unit vector along which absorption moves the ratio and the slopes. */
  ratioPerDb: 7,
  /** Found: the roughness of the worse channel at the likeliest size, and the size's median with a sigma to each side. */
  roughness: 8,
  lowNanotesla: 9,
  nanotesla: 10,
  highNanotesla: 11,
} as const;
export const FIELD_FRAME_FLOATS = 12;

export const FIELD_TRACE = {
  heardFrom: 0,
  heardTo: 1,
  /** 1 over the echo's mean power. */
  perEcho: 2,
  /** Of the changes from one sub-band to the next, about their mean. 0 for a lost band. */
  roughnessPerSquare: 3,
  /** The spectrum's slope in its sigmas is this offset plus so much of the changes' sum. */
  slopePerChange: 4,
  slopeOffset: 5,
  slopePerDb: 6,
} as const;
export const FIELD_TRACE_FLOATS = 7;

export interface FieldProblem {
  settings: Record<(typeof FIELD_SETTINGS)[number], number>;
  /** A `FIELD_FRAME` each, and two `FIELD_TRACE`s. */
  frames: Float32Array;
  traces: Float32Array;
  /** By trace, then sub-band. */
  turnsPerNanotesla: Float32Array;
  power: Float32Array;
  noise: Float32Array;
}

/** Enters what is found in `frames`. Once their roughness is there, `widen` may change their reach, and says so. */
export function solveField(problem: FieldProblem, widen: () => boolean): void {
  const { frames, traces, turnsPerNanotesla, power, noise } = problem;
  const count = frames.length / FIELD_FRAME_FLOATS;
  onHost((scratch) => {
    const { kernels } = scratch;
    const settings = scratch.upload(Float32Array.from(FIELD_SETTINGS, (name) => problem.settings[name]));
    const spectra = [traces, turnsPerNanotesla, power, noise].map((table) => scratch.upload(table));
    const weigh = (): { records: number; likelihoods: number; bytes: number } => {
      const bytes = cellCount(frames) * FLOAT_BYTES;
      const [records, likelihoods] = [scratch.upload(frames), scratch.allocate(bytes)];
      kernels.weighFields(count, settings, records, ...spectra, likelihoods);
      frames.set(scratch.floats(records, frames.length));
      return { records, likelihoods, bytes };
    };
    const near = weigh();
    const { records, likelihoods, bytes } = widen() ? weigh() : near;
    kernels.followField(count, settings, records, likelihoods, bytes);
    frames.set(scratch.floats(records, frames.length));
  });
}

/** Each frame's in whole vectors. */
function cellCount(frames: Float32Array): number {
  let cells = 0;
  for (let at = FIELD_FRAME.reach; at < frames.length; at += FIELD_FRAME_FLOATS) cells += 4 * ((frames[at] >> 1) + 1);
  return cells;
}
