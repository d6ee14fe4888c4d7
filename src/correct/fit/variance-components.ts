import { type NoiseLimits, TUNING } from "../tuning/index.js";

const { outlierSigmas, noiseWindowFrames, borrowedResiduals } = TUNING.fit;
/** Only keeps a division finite. */
const MIN_REDUNDANCY = 1e-6;

/**
 * The noise of one kind of equation along the track, such as F1's delays or the TEC's steps. Each has a nominal
 * variance; its true scale is learnt from the residuals nearby, by variance component estimation.
 */
export class VarianceComponent {
  /** Infinite where there is no equation. */
  readonly nominalVariance: Float64Array;
  /** 1 for an ordinary residual, toward 0 for an outlier. */
  readonly robustWeight: Float64Array;
  /** For `reweigh`: each equation's residual, and the variance of its fitted value. */
  readonly residual: Float64Array;
  readonly fittedVariance: Float64Array;
  private readonly scale: Float64Array;
  /** Running totals, with a zero in front. */
  private readonly squares: Float64Array;
  private readonly degreesOfFreedom: Float64Array;

  constructor(
    length: number,
    private readonly limits: NoiseLimits,
  ) {
    this.nominalVariance = new Float64Array(length).fill(Number.POSITIVE_INFINITY);
    this.robustWeight = new Float64Array(length).fill(1);
    this.residual = new Float64Array(length);
    this.fittedVariance = new Float64Array(length);
    this.scale = new Float64Array(length).fill(limits.start);
    this.squares = new Float64Array(length + 1);
    this.degreesOfFreedom = new Float64Array(length + 1);
  }

  variance(frame: number): number {
    return this.scale[frame] * this.nominalVariance[frame];
  }

  weight(frame: number): number {
    return this.robustWeight[frame] / this.variance(frame);
  }

  /** A new equation has no outlier's past. */
  restart(frame: number, nominalVariance: number): void {
    this.nominalVariance[frame] = nominalVariance;
    this.robustWeight[frame] = 1;
  }

  /** Weighs the outliers anew, and gathers what the residuals say of the scales. */
  reweigh(): void {
    const { squares, degreesOfFreedom, scale } = this;
    const minRobustWeight = this.limits.minRobustWeight ?? 0;
    for (let frame = 0; frame < scale.length; frame++) {
      const variance = this.variance(frame);
      const weight = this.robustWeight[frame] / variance;
      squares[frame + 1] = squares[frame];
      degreesOfFreedom[frame + 1] = degreesOfFreedom[frame];
      if (weight === 0) continue;
      const fittedVariance = this.fittedVariance[frame];
      // The share of the equation that the others check. Where it alone decides, its residual is 0 whatever its noise.
      const redundancy = Math.max(1 - weight * fittedVariance, MIN_REDUNDANCY);
      // It is judged by the residual that it would have if it were left out of the fit.
      const leftOut = this.residual[frame] / redundancy;
      const expectedVariance = variance + fittedVariance / redundancy;
      const sigmasSquared = (leftOut * leftOut) / expectedVariance;
      const robustWeight = Math.min(1, (outlierSigmas * outlierSigmas) / sigmasSquared);
      // An outlier says little of the ordinary noise, or one would hide the next.
      const worth = (Math.sqrt(robustWeight) * variance) / expectedVariance;
      squares[frame + 1] += worth * scale[frame] * robustWeight * sigmasSquared;
      degreesOfFreedom[frame + 1] += worth;
      this.robustWeight[frame] = Math.max(robustWeight, minRobustWeight);
    }
  }

  /** Sets the scales from the residuals that were last weighed. */
  learn(): void {
    const { scale } = this;
    const overall = this.scaleOver(0, scale.length, 1);
    for (let frame = 0; frame < scale.length; frame++) {
      const from = Math.max(frame - noiseWindowFrames, 0);
      const to = Math.min(frame + noiseWindowFrames + 1, scale.length);
      scale[frame] = Math.max(this.scaleOver(from, to, overall), this.limits.least);
    }
  }

  private scaleOver(from: number, to: number, borrowed: number): number {
    const { squares, degreesOfFreedom } = this;
    return (
      (squares[to] - squares[from] + borrowedResiduals * borrowed) /
      (degreesOfFreedom[to] - degreesOfFreedom[from] + borrowedResiduals)
    );
  }
}
