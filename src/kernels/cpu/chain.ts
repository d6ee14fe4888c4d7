// Weighted least squares for four unknowns in each of a chain of frames, with outliers set aside and the noise learnt.
// wasm/host solves it, on the host with either back end: each frame waits for the one before.
import type { Address, Kernels } from "./module.js";
import { onHost, type Scratch } from "./scratch.js";

/** Unknowns a frame. */
export const STATES = 4;
const BLOCK = STATES * STATES;

/** In the order of the WebAssembly's records, as are the next two. */
export const CHAIN = ["length", "kinds", "sharing", "outlierSigmas", "noiseWindowFrames", "borrowedResiduals"] as const;

export const SERIES = [
  "isLearnt",
  "leastScale",
  "minRobustWeight",
  "memory",
  "fixedStep",
  "shareStep",
  "priorMean",
  "priorWeight",
  "firstWeight",
] as const;

export const EQUATION = {
  gradient0: 0,
  gradient1: 1,
  gradient2: 2,
  gradient3: 3,
  /** What was measured, less what the present states give. */
  misfit: 4,
  /** Infinite where there is no equation. Its variance is this times the scale that is learnt. */
  nominalVariance: 5,
  scale: 6,
  /** 1 for an ordinary residual, toward 0 for an outlier. */
  robustWeight: 7,
  /** What the solution leaves of the misfit, and the variance of the fitted value. */
  residual: 8,
  fittedVariance: 9,
} as const;
export const EQUATION_DOUBLES = 10;

/** The scale of a nominal variance: where it starts, and the least that is learnt. */
export interface NoiseLimits {
  start: number;
  least: number;
  /** Keeps an equation from ever being set wholly aside. */
  minRobustWeight?: number;
}

/** What is expected of one unknown before anything is measured. */
export interface Unknown {
  /** How much of a frame's value the next one keeps: 1 for a random walk. */
  memory: number;
  /** The nominal change between frames: a fixed part, and a share of the value. */
  step: { fixed: number; share: number };
  /** Without it, the steps are as given. */
  noise?: NoiseLimits;
  /** The value toward which it is drawn, and with what weight: in the first frame, and in each of the others. */
  prior: { mean: number; firstWeight: number; weight: number };
}

export interface ChainPlan {
  length: number;
  /** One for each kind of measurement. A frame has at most one of each. */
  noises: readonly NoiseLimits[];
  unknowns: readonly Unknown[];
  /** Multiplies every measurement's variance, for kinds whose errors go together. */
  sharing: number;
  /** src/correct/tuning gives their reasons. */
  learning: { outlierSigmas: number; noiseWindowFrames: number; borrowedResiduals: number };
}

/** A chain while it lies in the WebAssembly's memory. */
export interface OpenChain {
  kernels: Kernels;
  scratch: Scratch;
  address: Address;
}

export class Chain {
  readonly length: number;
  /** The point at which the equations are linearised, and what it lacks of the last solution: `STATES` a frame. */
  readonly states: Float64Array;
  readonly change: Float64Array;
  /** An `EQUATION` for each frame of each kind, and then of each unknown's steps. */
  readonly equations: Float64Array;
  private readonly covariances: Float64Array;
  private readonly kinds: number;
  /** All of the above, as `openChain` expects it. */
  private readonly doubles: Float64Array;

  constructor({ length, noises, unknowns, sharing, learning }: ChainPlan) {
    this.length = length;
    this.kinds = noises.length;
    const header = { length, kinds: noises.length, sharing, ...learning };
    const series = [...noises.map((noise) => seriesOf({ noise })), ...unknowns.map(seriesOf)];
    const head = [...CHAIN.map((name) => header[name]), ...series.flat()];
    const states = head.length + series.length * length * EQUATION_DOUBLES;
    const covariances = states + 2 * length * STATES;
    this.doubles = new Float64Array(covariances + length * BLOCK);
    this.doubles.set(head);
    this.equations = this.doubles.subarray(head.length, states);
    this.states = this.doubles.subarray(states, states + length * STATES);
    this.change = this.doubles.subarray(states + length * STATES, covariances);
    this.covariances = this.doubles.subarray(covariances);
    for (const [at, noise] of [...noises, ...unknowns.map(({ noise }) => noise)].entries())
      this.startSeries(at, noise?.start ?? 1);
  }

  /** Where an equation begins in `equations`. */
  equationAt(kind: number, frame: number): number {
    return (kind * this.length + frame) * EQUATION_DOUBLES;
  }

  /** A new equation has no outlier's past. With an infinite variance there is none. */
  restart(kind: number, frame: number, nominalVariance: number): void {
    const at = this.equationAt(kind, frame);
    this.equations[at + EQUATION.nominalVariance] = nominalVariance;
    this.equations[at + EQUATION.robustWeight] = 1;
  }

  setMemory(state: number, memory: number): void {
    this.doubles[CHAIN.length + (this.kinds + state) * SERIES.length + SERIES.indexOf("memory")] = memory;
  }

  /** Of `a` . unknowns with `b` . unknowns, in the last solution. */
  covariance(frame: number, a: readonly number[], b: readonly number[]): number {
    let sum = 0;
    for (let i = 0; i < a.length; i++)
      for (let j = 0; j < b.length; j++) sum += a[i] * b[j] * this.covariances[frame * BLOCK + i * STATES + j];
    return sum;
  }

  /** Lends the chain to the kernels, and takes back what they make of it. */
  open<T>(work: (chain: OpenChain) => T): T {
    const { doubles } = this;
    return onHost((scratch) => {
      // The solver's own arrays follow: a block and two vectors a frame.
      const address = scratch.allocate(
        doubles.byteLength + this.length * (BLOCK + 2 * STATES) * doubles.BYTES_PER_ELEMENT,
      );
      scratch.doubles(address, doubles.length).set(doubles);
      const result = work({ kernels: scratch.kernels, scratch, address });
      doubles.set(scratch.doubles(address, doubles.length));
      return result;
    });
  }

  /** Each copy doubles what is filled. */
  private startSeries(series: number, scale: number): void {
    if (this.length === 0) return;
    const own = this.equations.subarray(this.equationAt(series, 0), this.equationAt(series + 1, 0));
    own[EQUATION.scale] = scale;
    this.restart(series, 0, Number.POSITIVE_INFINITY);
    for (let filled = EQUATION_DOUBLES; filled < own.length; filled *= 2) own.copyWithin(filled, 0, filled);
  }
}

function seriesOf({ noise, memory, step, prior }: Partial<Unknown>): number[] {
  const series = {
    isLearnt: noise && 1,
    leastScale: noise?.least,
    minRobustWeight: noise?.minRobustWeight,
    memory,
    fixedStep: step?.fixed,
    shareStep: step?.share,
    priorMean: prior?.mean,
    priorWeight: prior?.weight,
    firstWeight: prior?.firstWeight,
  };
  return SERIES.map((name) => series[name] ?? 0);
}
