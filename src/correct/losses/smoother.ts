import { BlockTridiagonal, STATES } from "../fit/block-tridiagonal.js";
import { VarianceComponent } from "../fit/variance-components.js";
import type { NoiseLimits } from "../tuning/index.js";
import { LOSS_TUNING } from "../tuning/losses.js";

/** An unknown that wanders about zero along the track: its scatter, and that of its change from frame to frame. */
export interface Wander {
  sigma: number;
  step: number;
  /** With this, the step's variance is learnt along the track, as a multiple of the one given. */
  noise?: NoiseLimits;
}

/** One kind of measurement, at most one a frame. */
interface Series {
  values: Float64Array;
  gradients: Float64Array;
  noise: VarianceComponent;
}

/** The first weighs the outliers, and the others learn the noise too. */
const ROUNDS = 3;
const UNUSED: Wander = { sigma: 1, step: 1 };

function memoryOf({ sigma, step }: Wander): number {
  return Math.sqrt(1 - (step / sigma) ** 2);
}

/** A linear Kalman smoother of up to four unknowns, on the solver of the ionosphere's fit. Its noise is learnt. */
export class Smoother {
  private readonly solver: BlockTridiagonal;
  private readonly states: Float64Array;
  private readonly series: Series[] = [];
  private readonly steps: (VarianceComponent | undefined)[];
  private readonly gradient = new Float64Array(STATES);

  /** `sharing` multiplies every variance, for kinds of measurement whose errors go together. */
  constructor(
    private readonly length: number,
    private readonly wanders: readonly Wander[],
    private readonly sharing = 1,
  ) {
    this.solver = new BlockTridiagonal(length);
    this.states = new Float64Array(length * STATES);
    this.steps = wanders.map(({ step, noise }) => {
      const steps = noise && new VarianceComponent(length - 1, noise);
      steps?.nominalVariance.fill(step * step);
      return steps;
    });
  }

  /** A measurement of `gradient` . unknowns. */
  add(kind: number, frame: number, value: number, variance: number, gradient: readonly number[]): void {
    const { length } = this;
    while (this.series.length <= kind) {
      const noise = new VarianceComponent(length, LOSS_TUNING.absorption.noise);
      this.series.push({ values: new Float64Array(length), gradients: new Float64Array(length * STATES), noise });
    }
    const { values, gradients, noise } = this.series[kind];
    values[frame] = value;
    gradients.set(gradient, frame * STATES);
    noise.restart(frame, variance);
  }

  smooth(): void {
    for (let round = 0; round < ROUNDS; round++) {
      this.solve();
      for (const series of this.series) this.learn(series);
      for (const [state, steps] of this.steps.entries()) if (steps) this.learnSteps(state, steps);
    }
    this.solve();
  }

  /** The estimate of `gradient` . unknowns. */
  value(frame: number, gradient: readonly number[]): number {
    return gradient.reduce((sum, weight, state) => sum + weight * this.states[frame * STATES + state], 0);
  }

  variance(frame: number, gradient: readonly number[]): number {
    this.gradient.fill(0).set(gradient);
    return this.solver.measurementVariance(frame, this.gradient, 0);
  }

  covariance(frame: number, a: readonly number[], b: readonly number[]): number {
    const sum = a.map((weight, state) => weight + b[state]);
    return (this.variance(frame, sum) - this.variance(frame, a) - this.variance(frame, b)) / 2;
  }

  private solve(): void {
    const { solver, states, length } = this;
    solver.clear();
    states.fill(0);
    for (let state = 0; state < STATES; state++) {
      const wander = this.wanders[state] ?? UNUSED;
      const memory = memoryOf(wander);
      const steps = this.steps[state];
      solver.addPrior(0, state, 1 / wander.sigma ** 2);
      for (let frame = 0; frame + 1 < length; frame++)
        solver.addStep(frame, state, memory, steps ? steps.weight(frame) : 1 / (wander.step * wander.step));
    }
    for (const { values, gradients, noise } of this.series) {
      for (let frame = 0, at = 0; frame < length; frame++, at += STATES) {
        const weight = noise.weight(frame) / this.sharing;
        solver.addMeasurement(frame, gradients, at, weight);
        for (let state = 0; state < STATES; state++)
          states[at + state] += weight * values[frame] * gradients[at + state];
      }
    }
    solver.factor();
    solver.solve(states);
  }

  private learnSteps(state: number, steps: VarianceComponent): void {
    const memory = memoryOf(this.wanders[state]);
    for (let frame = 0, at = state; frame + 1 < this.length; frame++, at += STATES) {
      steps.residual[frame] = this.states[at + STATES] - memory * this.states[at];
      steps.fittedVariance[frame] = this.solver.stepVariance(frame, state, memory);
    }
    steps.reweigh();
    steps.learn();
  }

  private learn({ values, gradients, noise }: Series): void {
    for (let frame = 0, at = 0; frame < this.length; frame++, at += STATES) {
      let fitted = 0;
      for (let state = 0; state < STATES; state++) fitted += gradients[at + state] * this.states[at + state];
      noise.residual[frame] = values[frame] - fitted;
      noise.fittedVariance[frame] = this.solver.measurementVariance(frame, gradients, at) / this.sharing;
    }
    noise.reweigh();
    noise.learn();
  }
}
