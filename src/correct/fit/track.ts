import { Chain, EQUATION, STATES, type Unknown } from "../../kernels/cpu/chain.js";
import {
  ECHO,
  echoAt,
  frameAt,
  STATE,
  TERM,
  TRACK_FRAME,
  TrackRecords,
  type TrackSettings,
  type TrackSolver,
} from "../../kernels/cpu/track.js";
import { MEASUREMENT_FLOATS } from "../../kernels/measurement.js";
import { CHANNELS, type Channel } from "../../marsis/instrument.js";
import { samplesPerTec } from "../../marsis/units.js";
import { DELAY_EXCESS, STEPS_PER_RATIO } from "../../physics/layer-excess.js";
import { BAND_MEAN_SQUARE_MHZ2, meanSquareMhz2, nodeFrequencyMhz } from "../autofocus/dispersion.js";
import { type Frame, higherChannel } from "../autofocus/frames.js";
import { type Layer, NO_LAYER, plasmaMhzSquared } from "../autofocus/layer.js";
import type { Guess, Measurements, Observation } from "../autofocus/observe.js";
import { type Prior, type Rounds, TUNING } from "../tuning/index.js";
import {
  type Evidence,
  estimateOffsets,
  evidenceFrom,
  evidenceIn,
  OFFSETS,
  type OffsetEstimate,
  type OffsetMatrix,
  offsetsOfBand,
  plus,
  TERMS,
} from "./instrument-offsets.js";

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
  /**
   * Each trace's latest `MEASUREMENT`, even if it found no echo, and the guess from which that started. There is none for
   * a band that cannot pass the layer. Trace 2 n + c is channel c of frame n.
   */
  readonly measurements: Float32Array;
  readonly guesses: (Guess | undefined)[];
  /** 1 where it found an echo. */
  private readonly observed: Uint8Array;
  private readonly chain: Chain;
  private readonly records: TrackRecords;

  constructor(
    readonly frames: readonly Frame[],
    private readonly offsetPrior: OffsetMatrix,
  ) {
    const { length } = frames;
    const { priors } = TUNING;
    this.instrumentOffsets = {
      offsets: new Float64Array(OFFSETS),
      covariance: offsetPrior,
      contradicted: false,
      logOdds: 0,
    };
    this.hasDem = frames.some((frame) => Number.isFinite(frame.demSamples));
    const relief = this.hasDem ? priors.reliefOnDem : priors.reliefWithoutDem;
    this.chain = new Chain({
      length,
      noises: new Array(CHANNELS.length * TERMS).fill(TUNING.fit.echoNoise),
      unknowns: [priors.tec, priors.logSlab, priors.logShare, relief].map((prior) => unknownOf(prior, length)),
      sharing: 1,
      learning: TUNING.fit,
    });
    this.records = new TrackRecords(this.chain, settingsOf(relief, length));
    for (let frame = 0; frame < length; frame++)
      this.records.frames[frameAt(frame) + TRACK_FRAME.demSamples] = frames[frame].demSamples || 0;
    this.measurements = new Float32Array(2 * length * MEASUREMENT_FLOATS);
    this.guesses = new Array(2 * length).fill(undefined);
    this.observed = new Uint8Array(2 * length);
  }

  /** Replaces all that is known of a trace by what one job found. */
  setMeasurement(frame: number, channel: Channel, { guesses, raw, observations }: Measurements, job: number): void {
    const trace = 2 * frame + channel;
    this.guesses[trace] = guesses[job];
    this.measurements.set(
      raw.subarray(job * MEASUREMENT_FLOATS, (job + 1) * MEASUREMENT_FLOATS),
      trace * MEASUREMENT_FLOATS,
    );
    this.setObservation(frame, channel, observations[job]);
  }

  forgetMeasurement(frame: number, channel: Channel): void {
    const trace = 2 * frame + channel;
    this.guesses[trace] = undefined;
    this.measurements.fill(0, trace * MEASUREMENT_FLOATS, (trace + 1) * MEASUREMENT_FLOATS);
    this.setObservation(frame, channel, undefined);
  }

  private setObservation(frame: number, channel: Channel, observation: Observation | undefined): void {
    const { chain } = this;
    this.observed[2 * frame + channel] = observation ? 1 : 0;
    if (!observation) {
      for (let term = 0; term < TERMS; term++) chain.restart(channel * TERMS + term, frame, Number.POSITIVE_INFINITY);
      return;
    }
    const { guess, passband, value, variance } = observation;
    const { frames } = this.records;
    const at = echoAt(frame, channel);
    frames[at + ECHO.band] = guess.trace.band;
    frames[at + ECHO.delay] = value.delay;
    frames[at + ECHO.delaySlope] = value.delaySlope;
    frames[at + ECHO.delayCurvature] = value.delayCurvature;
    frames[at + ECHO.middleFrequencyMhz] = nodeFrequencyMhz(guess.trace, passband, 0);
    frames[at + ECHO.nodeStepMhz] = guess.trace.sense * passband.nodeSpacingMhz;
    frames[at + ECHO.middleMhz] = passband.middleMhz;
    frames[at + ECHO.meanSquareMhz2] = meanSquareMhz2(passband);
    chain.restart(channel * TERMS + TERM.delay, frame, variance.delay);
    chain.restart(channel * TERMS + TERM.delaySlope, frame, variance.delaySlope);
    chain.restart(channel * TERMS + TERM.delayCurvature, frame, variance.delayCurvature);
  }

  /** Whether either channel has an observation. */
  isObserved(frame: number): boolean {
    return this.observed[2 * frame] + this.observed[2 * frame + 1] > 0;
  }

  /** Starts each frame from the latest observation of the higher band. Frames before the first take that. */
  start(): void {
    const { states } = this.chain;
    const { frames } = this.records;
    const first = this.frames.findIndex((_, frame) => this.isObserved(frame));
    let layer = first < 0 ? NO_LAYER : (this.acquiredLayer(first) as Layer);
    for (let frame = 0; frame < this.frames.length; frame++) {
      layer = this.acquiredLayer(frame) ?? layer;
      states[frame * STATES + STATE.tec] = layer.tec;
      states[frame * STATES + STATE.logSlab] = Math.log(layer.slabMeters);
      states[frame * STATES + STATE.logShare] = Math.log(layer.share);
      frames[frameAt(frame) + TRACK_FRAME.slabMeters] = layer.slabMeters;
      frames[frameAt(frame) + TRACK_FRAME.share] = layer.share;
    }
  }

  /** Rounds of Gauss-Newton. */
  fit({ settling, learning }: Rounds): void {
    this.records.open((solver) => {
      for (let round = 0; round < settling + learning; round++) {
        solver.solve(this.instrumentOffsets.offsets);
        // The offsets settle quickly, and cost more than the rest of a round.
        const isNearlySettled = round === settling - 2;
        if (isNearlySettled || round === settling + learning - 1) this.instrumentOffsets = this.solveOffsets(solver);
        solver.advance(round >= settling);
      }
    });
  }

  layer(frame: number): Layer {
    const { frames } = this.records;
    const at = frameAt(frame);
    return {
      tec: this.tec(frame),
      slabMeters: frames[at + TRACK_FRAME.slabMeters],
      share: frames[at + TRACK_FRAME.share],
    };
  }

  tec(frame: number): number {
    return this.chain.states[frame * STATES + STATE.tec];
  }

  heightSamples(frame: number): number {
    return (
      this.records.frames[frameAt(frame) + TRACK_FRAME.demSamples] + this.chain.states[frame * STATES + STATE.relief]
    );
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
    if (!this.observed[2 * frame + channel]) return 0;
    const { chain } = this;
    return Math.min(
      chain.equations[chain.equationAt(channel * TERMS + TERM.delay, frame) + EQUATION.robustWeight],
      chain.equations[chain.equationAt(channel * TERMS + TERM.delaySlope, frame) + EQUATION.robustWeight],
    );
  }

  /** How much later a trace's echo comes than the fit has it, in samples; NaN without an echo. */
  delayResidual(frame: number, channel: Channel): number {
    const at = this.chain.equationAt(channel * TERMS + TERM.delay, frame);
    return this.observed[2 * frame + channel] ? this.chain.equations[at + EQUATION.residual] : Number.NaN;
  }

  /** Whether a trace's echo lies where the fit puts it, and is as dispersed. */
  follows(frame: number, channel: Channel): boolean {
    return this.robustWeight(frame, channel) >= TUNING.fit.followingWeight;
  }

  /** The fit's own, with those of the errors which no averaging along the track removes. */
  tecSigmas(): Float64Array {
    this.solveWithSigmas();
    return this.ofFrames(TRACK_FRAME.tecSigma);
  }

  /** What the finished fit says of the instrument's offsets, apart from any prior. */
  evidence(): Evidence {
    return this.records.open((solver) => {
      solver.solve(this.instrumentOffsets.offsets);
      return this.weighSystematicErrors(solver);
    });
  }

  /** How each frame would change if the DEM gave the terrain's shape but not its level. */
  withoutDemLevel(): FreeLevel {
    this.chain.setMemory(STATE.relief, 1);
    this.solveWithSigmas();
    if (this.hasDem) this.chain.setMemory(STATE.relief, TUNING.priors.reliefOnDem.memory);
    return {
      riseSamples: everyNth(this.chain.change, STATE.relief, STATES),
      riseSigmas: this.ofFrames(TRACK_FRAME.reliefSigma),
      tecChanges: everyNth(this.chain.change, STATE.tec, STATES),
      tecSigmas: this.ofFrames(TRACK_FRAME.tecSigma),
    };
  }

  private acquiredLayer(frame: number): Layer | undefined {
    const higher = 2 * frame + higherChannel(this.frames[frame].traces);
    const trace = this.observed[higher] ? higher : higher ^ 1;
    return this.observed[trace] ? this.guesses[trace]?.layer : undefined;
  }

  private ofFrames(member: number): Float64Array {
    return everyNth(this.records.frames, member, frameAt(1));
  }

  /** Finds a step, and does not take it. */
  private solveWithSigmas(): void {
    this.records.open((solver) => {
      solver.solve(this.instrumentOffsets.offsets);
      solver.enterSigmas(this.solveOffsets(solver).covariance);
    });
  }

  /** Extends the step that was found to the instrument's offsets. */
  private solveOffsets(solver: TrackSolver): OffsetEstimate {
    const estimate = estimateOffsets(this.offsetPrior, this.weighSystematicErrors(solver));
    solver.shiftOffsets(plus(estimate.offsets, this.instrumentOffsets.offsets, -1));
    return estimate;
  }

  private weighSystematicErrors(solver: TrackSolver): Evidence {
    const ofChange = evidenceIn(solver.weighSystematicErrors(OFFSETS));
    return evidenceFrom(
      this.instrumentOffsets.offsets.map((offset) => -offset),
      ofChange,
    );
  }
}

function unknownOf({ value, ...steps }: Prior, length: number): Unknown {
  const weight = 1 / (value.sigma ** 2 * Math.min(length, TUNING.fit.priorFrames));
  return { ...steps, prior: { mean: value.mean, firstWeight: weight, weight } };
}

function settingsOf({ memory }: Prior, length: number): TrackSettings {
  const { systematicShare, shapeError, minScatterShare } = TUNING.errorBudget;
  return {
    samplesPerTecAt1Mhz: samplesPerTec(1),
    plasmaMhzSquaredPerTecOverSlab: plasmaMhzSquared({ tec: 1, slabMeters: 1, share: 1 }),
    bandMeanSquareMhz2: BAND_MEAN_SQUARE_MHZ2,
    excessSteps: DELAY_EXCESS.length - 1,
    excessStepsPerRatio: STEPS_PER_RATIO,
    maxLogChange: TUNING.fit.maxLogChange,
    systematicShare,
    shapeError,
    minScatterShare,
    // A share of the scatter of a relief that its memory keeps drawing back. A random walk has no level to be wrong.
    demLevelPerStep: memory < 1 ? systematicShare / Math.sqrt(1 - memory * memory) : 0,
    evidenceShare: Math.min(1, TUNING.offsets.independentFrames / length),
  };
}

function everyNth(values: Float64Array, first: number, stride: number): Float64Array {
  const picked = new Float64Array(values.length / stride);
  for (let at = 0; at < picked.length; at++) picked[at] = values[first + at * stride];
  return picked;
}
