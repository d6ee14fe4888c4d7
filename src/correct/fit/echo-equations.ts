import type { Channel } from "../../marsis/instrument.js";
import { samplesPerTec } from "../../marsis/units.js";
import { layerDelayExcess, layerDelayExcessSlope } from "../../physics/layer-excess.js";
import { BAND_MEAN_SQUARE_MHZ2, meanSquareMhz2, nodeFrequencyMhz } from "../autofocus/dispersion.js";
import type { Observation } from "../autofocus/observe.js";
import { TUNING } from "../tuning/index.js";
import { type BlockTridiagonal, dot, STATES } from "./block-tridiagonal.js";
import { OFFSETS, TERMS } from "./instrument-offsets.js";
import { LOG_SHARE, LOG_SLAB, RELIEF, TEC, type TrackModel } from "./state.js";
import { biasColumn, DEM_LEVEL_COLUMN, type SystematicErrors } from "./systematic-errors.js";
import { VarianceComponent } from "./variance-components.js";

export const DELAY = 0;
export const DELAY_SLOPE = 1;
const DELAY_CURVATURE = 2;
const NO_BAND = -1;
const NODES = 3;

/** The ionosphere's delay at each node across the band, and its derivative in each of the layer's unknowns. */
const nodeDelays = new Float64Array(NODES);
const nodeDerivatives = [TEC, LOG_SLAB, LOG_SHARE].map(() => new Float64Array(NODES));

/**
 * What one channel's echoes demand of the track: three equations a frame, for the delay, the delay slope and the delay
 * curvature. Every round of the fit goes over them all, so what it needs of each observation is kept in flat tables.
 */
export class EchoEquations {
  readonly noises: readonly VarianceComponent[];
  readonly observations: (Observation | undefined)[];
  private readonly bands: Int8Array;
  private readonly values: Float64Array;
  private readonly nodesMhz: Float64Array;
  private readonly nodeSpacingsMhz: Float64Array;
  private readonly middlesMhz: Float64Array;
  private readonly meanSquaresMhz2: Float64Array;
  private readonly gradients: Float64Array;
  private readonly misfits: Float64Array;

  constructor(
    length: number,
    private readonly channel: Channel,
  ) {
    this.noises = Array.from({ length: TERMS }, () => new VarianceComponent(length, TUNING.fit.echoNoise));
    this.observations = new Array(length).fill(undefined);
    this.bands = new Int8Array(length).fill(NO_BAND);
    this.values = new Float64Array(length * TERMS);
    this.nodesMhz = new Float64Array(length * NODES);
    this.nodeSpacingsMhz = new Float64Array(length);
    this.middlesMhz = new Float64Array(length);
    this.meanSquaresMhz2 = new Float64Array(length);
    this.gradients = new Float64Array(length * TERMS * STATES);
    this.misfits = new Float64Array(length * TERMS);
  }

  set(frame: number, observation: Observation): void {
    const { guess, passband, value, variance } = observation;
    const { noises, values } = this;
    this.observations[frame] = observation;
    this.bands[frame] = guess.trace.band;
    values[frame * TERMS + DELAY] = value.delay;
    values[frame * TERMS + DELAY_SLOPE] = value.delaySlope;
    values[frame * TERMS + DELAY_CURVATURE] = value.delayCurvature;
    for (let node = 0; node < NODES; node++)
      this.nodesMhz[frame * NODES + node] = nodeFrequencyMhz(guess.trace, passband, node - 1);
    this.nodeSpacingsMhz[frame] = passband.nodeSpacingMhz;
    this.middlesMhz[frame] = passband.middleMhz;
    this.meanSquaresMhz2[frame] = meanSquareMhz2(passband);
    noises[DELAY].restart(frame, variance.delay);
    noises[DELAY_SLOPE].restart(frame, variance.delaySlope);
    noises[DELAY_CURVATURE].restart(frame, variance.delayCurvature);
  }

  clear(frame: number): void {
    this.observations[frame] = undefined;
    this.bands[frame] = NO_BAND;
    for (let term = 0; term < TERMS; term++) this.noises[term].restart(frame, Number.POSITIVE_INFINITY);
  }

  /** Adds the equations, linearised at this model and at these offsets of the instrument. */
  add(model: TrackModel, offsets: Float64Array, solver: BlockTridiagonal, rightSide: Float64Array): void {
    this.linearise(model);
    this.subtractOffsets(offsets);
    for (let term = 0; term < TERMS; term++) this.addTerm(term, solver, rightSide);
  }

  /** Adds how each equation depends on the systematic errors. */
  addSystematicErrors(systematic: SystematicErrors, demLevelSamples: Float64Array): void {
    for (let term = 0; term < TERMS; term++) {
      systematic.narrowBias(biasColumn(this.channel, term), this.scatterShare(term));
      this.addSystematicTerm(term, systematic, demLevelSamples);
    }
  }

  /** Takes the instrument's offsets, or a change in them, from the misfits, as `offsetDispersion` applies them. */
  subtractOffsets(offsets: Float64Array): void {
    const { bands, middlesMhz, misfits } = this;
    for (let frame = 0; frame < bands.length; frame++) {
      if (bands[frame] === NO_BAND) continue;
      const first = bands[frame] * TERMS;
      const slope = offsets[first + DELAY_SLOPE];
      const curvature = offsets[first + DELAY_CURVATURE];
      misfits[frame * TERMS + DELAY] -=
        offsets[first + DELAY] + slope * middlesMhz[frame] + curvature * this.delayPerCurvature(frame);
      misfits[frame * TERMS + DELAY_SLOPE] -= slope + 2 * curvature * middlesMhz[frame];
      misfits[frame * TERMS + DELAY_CURVATURE] -= curvature;
    }
  }

  recordResiduals(solver: BlockTridiagonal, change: Float64Array): void {
    for (let term = 0; term < TERMS; term++) this.recordTerm(term, solver, change);
  }

  private delayPerCurvature(frame: number): number {
    const middleMhz = this.middlesMhz[frame];
    return middleMhz * middleMhz + this.meanSquaresMhz2[frame] - BAND_MEAN_SQUARE_MHZ2;
  }

  private linearise(model: TrackModel): void {
    const { bands, gradients, misfits, values } = this;
    for (let frame = 0; frame < bands.length; frame++) {
      if (bands[frame] === NO_BAND) continue;
      evaluateNodes(model, frame, this.nodesMhz);
      const first = frame * TERMS;
      for (let state = 0; state < nodeDerivatives.length; state++)
        this.termsThrough(nodeDerivatives[state], frame, gradients, first * STATES + state, STATES);
      this.termsThrough(nodeDelays, frame, misfits, first, 1);
      for (let equation = first; equation < first + TERMS; equation++)
        misfits[equation] = values[equation] - misfits[equation];
      // A higher surface answers earlier, at every frequency alike.
      gradients[(first + DELAY) * STATES + RELIEF] = -1;
      misfits[first + DELAY] += model.heightSamples[frame];
    }
  }

  /** From values at a frame's nodes to their three terms, as in `layerDispersion`. */
  private termsThrough(nodes: Float64Array, frame: number, terms: Float64Array, at: number, stride: number): void {
    const perSpan = 0.5 / this.nodeSpacingsMhz[frame];
    const curvature = (nodes[0] + nodes[2] - 2 * nodes[1]) * 2 * perSpan * perSpan;
    terms[at + DELAY * stride] = nodes[1] + curvature * this.meanSquaresMhz2[frame];
    terms[at + DELAY_SLOPE * stride] = (nodes[2] - nodes[0]) * perSpan;
    terms[at + DELAY_CURVATURE * stride] = curvature;
  }

  private addTerm(term: number, solver: BlockTridiagonal, rightSide: Float64Array): void {
    const { bands, gradients, misfits } = this;
    const noise = this.noises[term];
    for (let frame = 0; frame < bands.length; frame++) {
      if (bands[frame] === NO_BAND) continue;
      const equation = frame * TERMS + term;
      const weight = noise.weight(frame);
      solver.addMeasurement(frame, gradients, equation * STATES, weight);
      const pull = weight * misfits[equation];
      for (let state = 0; state < STATES; state++)
        rightSide[frame * STATES + state] += pull * gradients[equation * STATES + state];
    }
  }

  private recordTerm(term: number, solver: BlockTridiagonal, change: Float64Array): void {
    const { bands, gradients, misfits } = this;
    const noise = this.noises[term];
    for (let frame = 0; frame < bands.length; frame++) {
      if (bands[frame] === NO_BAND) continue;
      const equation = frame * TERMS + term;
      noise.residual[frame] = misfits[equation] - dot(gradients, equation * STATES, change, frame * STATES);
      noise.fittedVariance[frame] = solver.measurementVariance(frame, gradients, equation * STATES);
    }
    noise.reweigh();
  }

  private addSystematicTerm(term: number, systematic: SystematicErrors, demLevelSamples: Float64Array): void {
    const { bands, gradients, middlesMhz } = this;
    const noise = this.noises[term];
    const bias = biasColumn(this.channel, term);
    for (let frame = 0; frame < bands.length; frame++) {
      if (bands[frame] === NO_BAND) continue;
      // The derivatives of what `subtractOffsets` takes.
      const first = bands[frame] * TERMS;
      systematic.set(first + term, 1);
      if (term === DELAY_SLOPE) systematic.set(first + DELAY_CURVATURE, 2 * middlesMhz[frame]);
      if (term === DELAY) {
        systematic.set(first + DELAY_SLOPE, middlesMhz[frame]);
        systematic.set(first + DELAY_CURVATURE, this.delayPerCurvature(frame));
        systematic.set(DEM_LEVEL_COLUMN, demLevelSamples[frame]);
      }
      const equation = frame * TERMS + term;
      const unexplained = TUNING.errorBudget.shapeError * gradients[equation * STATES + LOG_SHARE];
      systematic.set(
        bias,
        Math.sqrt(TUNING.errorBudget.systematicShare ** 2 * noise.variance(frame) + unexplained * unexplained),
      );
      systematic.addEquation(frame, gradients, equation * STATES, noise.weight(frame), this.misfits[equation]);
    }
  }

  /**
   * The share of a term's misfit that is scatter about each band's mean. A wrong calibration is learnt as noise, and a
   * bias as large as that noise would excuse it.
   */
  private scatterShare(term: number): number {
    const { bands, misfits } = this;
    const noise = this.noises[term];
    const weights = new Float64Array(OFFSETS / TERMS);
    const sums = new Float64Array(OFFSETS / TERMS);
    let squares = 0;
    for (let frame = 0; frame < bands.length; frame++) {
      if (bands[frame] === NO_BAND) continue;
      const weight = noise.weight(frame);
      const misfit = misfits[frame * TERMS + term];
      weights[bands[frame]] += weight;
      sums[bands[frame]] += weight * misfit;
      squares += weight * misfit * misfit;
    }
    let ofMeans = 0;
    for (let band = 0; band < sums.length; band++) ofMeans += (sums[band] * sums[band]) / weights[band] || 0;
    return Math.max(1 - ofMeans / squares || 1, TUNING.errorBudget.minScatterShare);
  }
}

function evaluateNodes(model: TrackModel, frame: number, nodesMhz: Float64Array): void {
  const tec = model.states[frame * STATES + TEC];
  const share = model.share[frame];
  for (let node = 0; node < NODES; node++) {
    const frequencyMhz = nodesMhz[frame * NODES + node];
    const perTec = samplesPerTec(frequencyMhz);
    const peakRatio = model.plasmaMhzSquared[frame] / (frequencyMhz * frequencyMhz);
    const excess = share * layerDelayExcess(peakRatio);
    const growth = share * layerDelayExcessSlope(peakRatio) * peakRatio;
    nodeDerivatives[TEC][node] = perTec * (1 + excess + growth);
    nodeDerivatives[LOG_SLAB][node] = -perTec * tec * growth;
    nodeDerivatives[LOG_SHARE][node] = perTec * tec * excess;
    nodeDelays[node] = perTec * tec * (1 + excess);
  }
}
