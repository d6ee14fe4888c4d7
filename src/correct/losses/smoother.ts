import { Chain, EQUATION, type NoiseLimits, STATES, type Unknown } from "../../kernels/cpu/chain.js";
import { TUNING } from "../tuning/index.js";
import { LOSS_TUNING } from "../tuning/losses.js";

/** An unknown that wanders about zero along the track: its scatter, and that of its change from frame to frame. */
export interface Wander {
  sigma: number;
  step: number;
  /** With this, the step's variance is learnt along the track, as a multiple of the one given. */
  noise?: NoiseLimits;
}

/** The first weighs the outliers, and the others learn the noise too. */
const ROUNDS = 3;
const UNUSED: Wander = { sigma: 1, step: 1 };

function unknownOf({ sigma, step, noise }: Wander): Unknown {
  return {
    memory: Math.sqrt(1 - (step / sigma) ** 2),
    step: { fixed: step, share: 0 },
    noise,
    prior: { mean: 0, firstWeight: 1 / sigma ** 2, weight: 0 },
  };
}

/** A linear Kalman smoother of up to four unknowns, on the solver of the ionosphere's fit. Its noise is learnt. */
export class Smoother {
  private readonly chain: Chain;

  /** A frame has at most one of each of the `kinds` of measurement. `sharing` is the chain's. */
  constructor(length: number, wanders: readonly Wander[], kinds = 1, sharing = 1) {
    this.chain = new Chain({
      length,
      noises: new Array(kinds).fill(LOSS_TUNING.absorption.noise),
      unknowns: Array.from({ length: STATES }, (_, state) => unknownOf(wanders[state] ?? UNUSED)),
      sharing,
      learning: TUNING.fit,
    });
  }

  /** A measurement of `gradient` . unknowns. */
  add(kind: number, frame: number, value: number, variance: number, gradient: readonly number[]): void {
    const { chain } = this;
    const at = chain.equationAt(kind, frame);
    for (let state = 0; state < gradient.length; state++)
      chain.equations[at + EQUATION.gradient0 + state] = gradient[state];
    chain.equations[at + EQUATION.misfit] = value;
    chain.restart(kind, frame, variance);
  }

  /** The states stay at zero, so their change is the solution. */
  smooth(rounds: number = ROUNDS): void {
    this.chain.open(({ kernels, address }) => {
      for (let round = 0; round < rounds; round++) {
        kernels.solveChain(address);
        kernels.reweighChain(address, 1);
      }
      kernels.solveChain(address);
    });
  }

  /** The estimate of `gradient` . unknowns. */
  value(frame: number, gradient: readonly number[]): number {
    let sum = 0;
    for (let state = 0; state < gradient.length; state++)
      sum += gradient[state] * this.chain.change[frame * STATES + state];
    return sum;
  }

  variance(frame: number, gradient: readonly number[]): number {
    return this.chain.covariance(frame, gradient, gradient);
  }

  covariance(frame: number, a: readonly number[], b: readonly number[]): number {
    return this.chain.covariance(frame, a, b);
  }
}
