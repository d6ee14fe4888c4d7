import { type Prior, TUNING } from "../tuning/index.js";
import { type BlockTridiagonal, STATES } from "./block-tridiagonal.js";
import { VarianceComponent } from "./variance-components.js";

/** Ties one unknown to its value in the next frame. How tightly is learnt, so that real structure is kept. */
export class Continuity {
  constructor(
    private readonly state: number,
    private readonly prior: Prior,
    private readonly length: number,
    readonly noise = new VarianceComponent(length - 1, prior.noise),
  ) {}

  /** The same steps, with nothing to draw the value back toward zero. */
  asRandomWalk(): Continuity {
    return new Continuity(this.state, { ...this.prior, memory: 1 }, this.length, this.noise);
  }

  /** In each frame, a share of the scatter of a value that its memory keeps drawing back. A random walk has none. */
  spreads(share: number): Float64Array {
    const { memory } = this.prior;
    const steps = this.noise.nominalVariance.length;
    const spreads = new Float64Array(steps + 1);
    if (memory === 1 || steps === 0) return spreads;
    for (let frame = 0; frame <= steps; frame++)
      spreads[frame] = share * Math.sqrt(this.noise.variance(Math.min(frame, steps - 1)) / (1 - memory * memory));
    return spreads;
  }

  add(states: Float64Array, solver: BlockTridiagonal, rightSide: Float64Array): void {
    const { state } = this;
    const { memory, step, value } = this.prior;
    const priorWeight = 1 / (value.sigma ** 2 * Math.min(solver.length, TUNING.fit.priorFrames));
    for (let frame = 0; frame < solver.length; frame++) {
      const at = frame * STATES + state;
      solver.addPrior(frame, state, priorWeight);
      rightSide[at] += priorWeight * (value.mean - states[at]);
      if (frame + 1 === solver.length) break;
      const stepSigma = step.fixed + step.share * Math.abs(states[at]);
      this.noise.nominalVariance[frame] = stepSigma * stepSigma;
      const weight = this.noise.weight(frame);
      const misfit = memory * states[at] - states[at + STATES];
      solver.addStep(frame, state, memory, weight);
      rightSide[at] -= weight * misfit * memory;
      rightSide[at + STATES] += weight * misfit;
    }
  }

  /** `change` has not yet been added to `states`. */
  recordResiduals(states: Float64Array, solver: BlockTridiagonal, change: Float64Array): void {
    const { state } = this;
    const { memory } = this.prior;
    for (let frame = 0; frame + 1 < solver.length; frame++) {
      const at = frame * STATES + state;
      this.noise.residual[frame] = states[at + STATES] + change[at + STATES] - memory * (states[at] + change[at]);
      this.noise.fittedVariance[frame] = solver.stepVariance(frame, state, memory);
    }
    this.noise.reweigh();
  }
}
