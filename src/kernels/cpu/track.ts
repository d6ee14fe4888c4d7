// The inner loops of the fit of the ionosphere along a track, which src/correct/fit/track.ts steers.
import { DELAY_EXCESS } from "../../physics/layer-excess.js";
import type { Chain, OpenChain } from "./chain.js";
import { STATES } from "./chain.js";
import type { Address } from "./module.js";
import { DOUBLE_BYTES, onHost } from "./scratch.js";

/** The unknowns of a frame. Logarithms keep the slab and the share positive. The relief is in samples above the DEM. */
export const STATE = { tec: 0, logSlab: 1, logShare: 2, relief: 3 } as const;
/** The chain's kinds of measurement are these for F1, and then for F2. */
export const TERM = { delay: 0, delaySlope: 1, delayCurvature: 2 } as const;

/** In the order of the WebAssembly's records, as are the next two. src/correct/fit/track.ts gives their values. */
export const TRACK_SETTINGS = [
  "samplesPerTecAt1Mhz",
  "plasmaMhzSquaredPerTecOverSlab",
  "bandMeanSquareMhz2",
  "excessSteps",
  "excessStepsPerRatio",
  "maxLogChange",
  "systematicShare",
  "shapeError",
  "minScatterShare",
  "demLevelPerStep",
  "evidenceShare",
] as const;
export type TrackSettings = Record<(typeof TRACK_SETTINGS)[number], number>;

export const TRACK_FRAME = {
  /** 0 without a DEM. */
  demSamples: 0,
  /** These two follow the states. */
  slabMeters: 1,
  share: 2,
  /** Found by `enterSigmas`. */
  tecSigma: 3,
  reliefSigma: 4,
} as const;
export const TRACK_FRAME_DOUBLES = 5;

/** One for each channel follows a frame's own members. */
export const ECHO = {
  band: 0,
  delay: 1,
  delaySlope: 2,
  delayCurvature: 3,
  /** The radio frequency of the passband's middle, and its change from there to the node toward higher bins. */
  middleFrequencyMhz: 4,
  nodeStepMhz: 5,
  /** The passband's middle from the carrier, and the mean square of the offset from that middle. */
  middleMhz: 6,
  meanSquareMhz2: 7,
} as const;
export const ECHO_DOUBLES = 8;

const FRAME_DOUBLES = TRACK_FRAME_DOUBLES + 2 * ECHO_DOUBLES;

/** A track's chain, and what the chain does not know of it. */
export class TrackRecords {
  readonly frames: Float64Array;
  private readonly doubles: Float64Array;

  constructor(
    readonly chain: Chain,
    settings: TrackSettings,
  ) {
    const head = TRACK_SETTINGS.length + DELAY_EXCESS.length;
    this.doubles = new Float64Array(head + chain.length * FRAME_DOUBLES);
    this.doubles.set(TRACK_SETTINGS.map((name) => settings[name]));
    this.doubles.set(DELAY_EXCESS, TRACK_SETTINGS.length);
    this.frames = this.doubles.subarray(head);
  }

  /** Lends the track to the kernels, and takes back what they make of it. */
  open<T>(work: (solver: TrackSolver) => T): T {
    return this.chain.open((chain) => {
      const address = chain.scratch.upload(this.doubles);
      const result = work(new TrackSolver(chain, address, this.chain.length));
      this.doubles.set(chain.scratch.doubles(address, this.doubles.length));
      return result;
    });
  }
}

/** Where a `TRACK_FRAME` begins in `frames`, and an `ECHO`. */
export function frameAt(frame: number): number {
  return frame * FRAME_DOUBLES;
}

export function echoAt(frame: number, channel: number): number {
  return frame * FRAME_DOUBLES + TRACK_FRAME_DOUBLES + channel * ECHO_DOUBLES;
}

export class TrackSolver {
  private readonly couplings: Address;

  constructor(
    private readonly chain: OpenChain,
    private readonly address: Address,
    length: number,
  ) {
    const doubles = chain.kernels.SYSTEMATIC_ERRORS.value * length * STATES;
    this.couplings = chain.scratch.allocate(doubles * DOUBLE_BYTES);
  }

  /** Finds the Gauss-Newton step from the present states, at these offsets of the instrument. */
  solve(offsets: Float64Array): void {
    const { kernels, address } = this.chain;
    kernels.lineariseEchoes(address, this.address, this.chain.scratch.upload(offsets));
    kernels.solveChain(address);
  }

  /** After `solve`: the normal equations of a change in `count` offsets, row after row, and then their right-hand side. */
  weighSystematicErrors(count: number): Float64Array {
    const { kernels, scratch, address } = this.chain;
    const doubles = count * (count + 1);
    const evidence = scratch.allocate(doubles * DOUBLE_BYTES);
    kernels.weighSystematicErrors(address, this.address, this.couplings, evidence);
    return scratch.doubles(evidence, doubles).slice();
  }

  /** After `weighSystematicErrors`: makes the step one that goes with this change of the offsets. */
  shiftOffsets(changes: Float64Array): void {
    const { kernels, scratch, address } = this.chain;
    kernels.shiftOffsets(address, this.address, this.couplings, scratch.upload(changes));
  }

  /** After `weighSystematicErrors`, and once: the step's own uncertainty, with that of those errors. */
  enterSigmas(offsetCovariance: Float64Array): void {
    const { kernels, scratch, address } = this.chain;
    kernels.enterSigmas(address, this.address, this.couplings, scratch.upload(offsetCovariance));
  }

  /** Weighs the outliers by what the step leaves, and takes it. */
  advance(learnsNoise: boolean): void {
    const { kernels, address } = this.chain;
    kernels.reweighChain(address, Number(learnsNoise));
    kernels.advanceTrack(address, this.address);
  }
}

/** With the offsets' prior covariance C and an information N:  (1 + C N)^-1 C,  and  ln det(1 + C N). */
export function narrowCovariance(
  prior: Float64Array,
  information: Float64Array,
): { covariance: Float64Array; logDeterminant: number } {
  return onHost((scratch) => {
    const address = scratch.upload(prior);
    const logDeterminant = scratch.kernels.narrowCovariance(address, scratch.upload(information));
    return { covariance: scratch.doubles(address, prior.length).slice(), logDeterminant };
  });
}
