import type { Matrix } from "ml-matrix";
import { type Channel, type PerChannel, perChannel } from "../../marsis/instrument.js";
import { type Frame, higherChannel } from "../autofocus/frames.js";
import { type Layer, NO_LAYER } from "../autofocus/layer.js";
import type { Guess, Measurement, Observation } from "../autofocus/observe.js";
import { type Rounds, TUNING } from "../tuning/index.js";
import { BlockTridiagonal, STATES } from "./block-tridiagonal.js";
import { Continuity } from "./continuity.js";
import { DELAY, DELAY_SLOPE, EchoEquations } from "./echo-equations.js";
import {
  type Evidence,
  estimateOffsets,
  evidenceFrom,
  OFFSETS,
  type OffsetEstimate,
  offsetsOfBand,
} from "./instrument-offsets.js";
import { LOG_SHARE, LOG_SLAB, RELIEF, TEC, TrackModel } from "./state.js";
import { SystematicErrors } from "./systematic-errors.js";

/** For each frame: the change of its surface and of its TEC, and how well the echoes alone know each. */
export interface FreeLevel {
  riseSamples: Float64Array;
  riseSigmas: Float64Array;
  tecChanges: Float64Array;
  tecSigmas: Float64Array;
}

/** For each frame: the size of the field along the path, and one sigma to each side of it. */
export interface FittedField {
  nanotesla: Float64Array;
  lowNanotesla: Float64Array;
  highNanotesla: Float64Array;
  /** Whether the pattern of fading settles it. Elsewhere it is little more than the model's. */
  isMeasured: Uint8Array;
}

/** One ionosphere and one surface along a stretch of frames, fitted to both channels' echoes along with the instrument's offsets. */
export class Track {
  readonly hasDem: boolean;
  instrumentOffsets: OffsetEstimate;
  field?: FittedField;
  private readonly solver: BlockTridiagonal;
  private readonly model: TrackModel;
  private readonly systematic: SystematicErrors;
  private readonly echoes: PerChannel<EchoEquations>;
  private readonly continuities: readonly Continuity[];
  private readonly change: Float64Array;
  private readonly measurements: PerChannel<(Measurement | undefined)[]>;

  constructor(
    readonly frames: readonly Frame[],
    private readonly offsetPrior: Matrix,
  ) {
    const { length } = frames;
    const { priors } = TUNING;
    this.instrumentOffsets = {
      offsets: new Array(OFFSETS).fill(0),
      covariance: offsetPrior,
      contradicted: false,
      logOdds: 0,
    };
    this.hasDem = frames.some((frame) => Number.isFinite(frame.demSamples));
    this.solver = new BlockTridiagonal(length);
    this.model = new TrackModel(new Float64Array(frames.map(demSamplesOrZero)));
    this.systematic = new SystematicErrors(this.solver);
    this.change = new Float64Array(length * STATES);
    this.echoes = perChannel((channel) => new EchoEquations(length, channel));
    this.continuities = [
      new Continuity(TEC, priors.tec, length),
      new Continuity(LOG_SLAB, priors.logSlab, length),
      new Continuity(LOG_SHARE, priors.logShare, length),
      new Continuity(RELIEF, this.hasDem ? priors.reliefOnDem : priors.reliefWithoutDem, length),
    ];
    this.measurements = perChannel(() => new Array(length).fill(undefined));
  }

  observation(frame: number, channel: Channel): Observation | undefined {
    return this.echoes[channel].observations[frame];
  }

  /** A trace's latest measurement, even if it found no echo. There is none for a band that cannot pass the layer. */
  measurement(frame: number, channel: Channel): Measurement | undefined {
    return this.measurements[channel][frame];
  }

  /** Replaces all that is known of a trace. */
  setMeasurement(frame: number, channel: Channel, measurement?: Measurement, observation?: Observation): void {
    this.measurements[channel][frame] = measurement;
    if (observation) this.echoes[channel].set(frame, observation);
    else this.echoes[channel].clear(frame);
  }

  /** Whether either channel has an observation. */
  isObserved(frame: number): boolean {
    return this.observation(frame, 0) !== undefined || this.observation(frame, 1) !== undefined;
  }

  /** Starts each frame from the latest observation of the higher band. */
  start(): void {
    const layers: Layer[] = [];
    for (let frame = 0; frame < this.frames.length; frame++) {
      const higher = higherChannel(this.frames[frame].traces);
      const found = this.observation(frame, higher) ?? this.observation(frame, higher === 0 ? 1 : 0);
      // Frames before the first observation take it too.
      if (found && layers.length === 0) while (layers.length < frame) layers.push(found.guess.layer);
      if (found || layers.length > 0) layers.push(found?.guess.layer ?? layers[frame - 1]);
    }
    this.model.start(layers.length > 0 ? layers : this.frames.map(() => NO_LAYER));
  }

  fit({ settling, learning }: Rounds): void {
    for (let round = 0; round < settling + learning; round++) {
      this.solve(this.continuities);
      // The offsets settle quickly, and cost more than the rest of a round.
      const isNearlySettled = round === settling - 2;
      if (isNearlySettled || round === settling + learning - 1) this.solveOffsets();
      for (const echoes of this.echoes) echoes.recordResiduals(this.solver, this.change);
      for (const continuity of this.continuities)
        continuity.recordResiduals(this.model.states, this.solver, this.change);
      this.model.applyChange(this.change);
      if (round < settling) continue;
      for (const { noises } of this.echoes) for (const noise of noises) noise.learn();
      for (const { noise } of this.continuities) noise.learn();
    }
  }

  layer(frame: number): Layer {
    return this.model.layer(frame);
  }

  tec(frame: number): number {
    return this.model.states[frame * STATES + TEC];
  }

  heightSamples(frame: number): number {
    return this.model.heightSamples[frame];
  }

  /** The field whose fading is undone. It is 0 unless measured, since a sign flipped in the wrong place splits an echo. */
  measuredNanotesla(frame: number): number {
    return this.field?.isMeasured[frame] ? this.field.nanotesla[frame] : 0;
  }

  /** Where to measure a trace again. If the fit may be on a buried reflector, the surface is expected at the DEM. */
  guess(frame: number, channel: Channel): Guess {
    const { traces, demSamples } = this.frames[frame];
    const heightSamples = this.heightSamples(frame);
    const demAbove = demSamples - heightSamples;
    const surfaceAboveSamples = demAbove > TUNING.refinement.buriedSamples ? demAbove : 0;
    const trace = traces[channel];
    const offset = offsetsOfBand(this.instrumentOffsets.offsets, trace.band);
    const fieldNanotesla = this.measuredNanotesla(frame);
    return { trace, layer: this.layer(frame), heightSamples, surfaceAboveSamples, offset, fieldNanotesla };
  }

  /** From 1 for an echo whose delay and focus both fit, toward 0 for one that the fit has set aside. */
  robustWeight(frame: number, channel: Channel): number {
    const { noises, observations } = this.echoes[channel];
    return observations[frame]
      ? Math.min(noises[DELAY].robustWeight[frame], noises[DELAY_SLOPE].robustWeight[frame])
      : 0;
  }

  /** How much later a trace's echo comes than the fit has it, in samples; NaN without an echo. */
  delayResidual(frame: number, channel: Channel): number {
    const { noises, observations } = this.echoes[channel];
    return observations[frame] ? noises[DELAY].residual[frame] : Number.NaN;
  }

  /** Whether a trace's echo lies where the fit puts it, and is as dispersed. */
  follows(frame: number, channel: Channel): boolean {
    return this.robustWeight(frame, channel) >= TUNING.fit.followingWeight;
  }

  tecSigmas(): Float64Array {
    this.solve(this.continuities);
    return this.sigmas([TEC], estimateOffsets(this.offsetPrior, this.weighSystematicErrors()).covariance)[0];
  }

  /** What the finished fit says of the instrument's offsets, apart from any prior. */
  evidence(): Evidence {
    this.solve(this.continuities);
    return this.weighSystematicErrors();
  }

  /** How each frame would change if the DEM gave the terrain's shape but not its level. */
  withoutDemLevel(): FreeLevel {
    this.solve(this.continuities.map((continuity) => continuity.asRandomWalk()));
    const estimate = estimateOffsets(this.offsetPrior, this.weighSystematicErrors());
    this.systematic.subtractResponse(this.offsetChanges(estimate), this.change);
    const [riseSigmas, tecSigmas] = this.sigmas([RELIEF, TEC], estimate.covariance);
    return { riseSamples: ofState(this.change, RELIEF), riseSigmas, tecChanges: ofState(this.change, TEC), tecSigmas };
  }

  /** The last solution's own uncertainty, with that of the errors which no averaging along the track removes. */
  private sigmas(states: readonly number[], offsetCovariance: Matrix): Float64Array[] {
    const systematicVariances = this.systematic.variances(states, offsetCovariance);
    return states.map((state, at) => sigmasWith(this.solver, state, systematicVariances[at]));
  }

  /** Call after `solve`. */
  private weighSystematicErrors(): Evidence {
    const { systematic } = this;
    systematic.clear();
    const demLevelSamples = this.continuities[RELIEF].spreads(TUNING.errorBudget.systematicShare);
    for (const echoes of this.echoes) echoes.addSystematicErrors(systematic, demLevelSamples);
    const settings = this.instrumentOffsets.offsets.map((offset) => -offset);
    return evidenceFrom(settings, systematic.eliminate(this.change));
  }

  /** Extends the step in `change` to the instrument's offsets. */
  private solveOffsets(): void {
    const estimate = estimateOffsets(this.offsetPrior, this.weighSystematicErrors());
    const changes = this.offsetChanges(estimate);
    this.systematic.subtractResponse(changes, this.change);
    for (const echoes of this.echoes) echoes.subtractOffsets(changes);
    this.instrumentOffsets = estimate;
  }

  private offsetChanges({ offsets }: OffsetEstimate): Float64Array {
    return Float64Array.from(offsets, (offset, at) => offset - this.instrumentOffsets.offsets[at]);
  }

  /** Leaves the Gauss-Newton step in `change`. */
  private solve(continuities: readonly Continuity[]): void {
    const { solver, change, model } = this;
    solver.clear();
    change.fill(0);
    const offsets = new Float64Array(this.instrumentOffsets.offsets);
    for (const echoes of this.echoes) echoes.add(model, offsets, solver, change);
    for (const continuity of continuities) continuity.add(model.states, solver, change);
    solver.factor();
    solver.solve(change);
  }
}

function sigmasWith(solver: BlockTridiagonal, state: number, moreVariances: Float64Array): Float64Array {
  const sigmas = new Float64Array(solver.length);
  for (let frame = 0; frame < sigmas.length; frame++)
    sigmas[frame] = Math.sqrt(solver.variance(frame, state) + moreVariances[frame]);
  return sigmas;
}

function demSamplesOrZero({ demSamples }: Frame): number {
  return demSamples || 0;
}

/** One state's value in each frame. */
function ofState(vector: Float64Array, state: number): Float64Array {
  const values = new Float64Array(vector.length / STATES);
  for (let frame = 0; frame < values.length; frame++) values[frame] = vector[frame * STATES + state];
  return values;
}
