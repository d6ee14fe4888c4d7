import { clamp } from "../../core/numeric.js";
import { type Layer, plasmaMhzSquared } from "../autofocus/layer.js";
import { TUNING } from "../tuning/index.js";
import { STATES } from "./block-tridiagonal.js";

/** The unknowns of a frame. Logarithms keep the slab and the share positive. */
export const TEC = 0;
export const LOG_SLAB = 1;
export const LOG_SHARE = 2;
/** In samples above the DEM, or above the ellipsoid where there is none. */
export const RELIEF = 3;

const { slabLimitsMeters, shareLimits } = TUNING.fit;
const LOG_SLAB_LIMITS = { min: Math.log(slabLimitsMeters.min), max: Math.log(slabLimitsMeters.max) };
const LOG_SHARE_LIMITS = { min: Math.log(shareLimits.min), max: Math.log(shareLimits.max) };

/** The unknowns of every frame of a track, and what follows from them. */
export class TrackModel {
  readonly states: Float64Array;
  readonly share: Float64Array;
  readonly plasmaMhzSquared: Float64Array;
  readonly heightSamples: Float64Array;
  private readonly slabMeters: Float64Array;

  /** `baseSamples` is the DEM's height, or 0 without one. */
  constructor(private readonly baseSamples: Float64Array) {
    const { length } = baseSamples;
    this.states = new Float64Array(length * STATES);
    this.share = new Float64Array(length);
    this.plasmaMhzSquared = new Float64Array(length);
    this.heightSamples = new Float64Array(length);
    this.slabMeters = new Float64Array(length);
  }

  layer(frame: number): Layer {
    return { tec: this.states[frame * STATES + TEC], slabMeters: this.slabMeters[frame], share: this.share[frame] };
  }

  /** A layer for each frame, and no relief. */
  start(layers: readonly Layer[]): void {
    const { states } = this;
    for (let frame = 0; frame < layers.length; frame++) {
      const at = frame * STATES;
      states[at + TEC] = layers[frame].tec;
      states[at + LOG_SLAB] = Math.log(layers[frame].slabMeters);
      states[at + LOG_SHARE] = Math.log(layers[frame].share);
      states[at + RELIEF] = 0;
    }
    this.derive();
  }

  applyChange(change: Float64Array): void {
    const { states } = this;
    for (let at = 0; at < states.length; at += STATES) {
      const largest = Math.max(Math.abs(change[at + LOG_SLAB]), Math.abs(change[at + LOG_SHARE]));
      const damping = Math.min(1, TUNING.fit.maxLogChange / largest);
      for (let state = 0; state < STATES; state++) states[at + state] += damping * change[at + state];
      states[at + LOG_SLAB] = clamp(states[at + LOG_SLAB], LOG_SLAB_LIMITS.min, LOG_SLAB_LIMITS.max);
      states[at + LOG_SHARE] = clamp(states[at + LOG_SHARE], LOG_SHARE_LIMITS.min, LOG_SHARE_LIMITS.max);
    }
    this.derive();
  }

  private derive(): void {
    const { states, baseSamples } = this;
    for (let frame = 0; frame < baseSamples.length; frame++) {
      const at = frame * STATES;
      this.slabMeters[frame] = Math.exp(states[at + LOG_SLAB]);
      this.share[frame] = Math.exp(states[at + LOG_SHARE]);
      this.plasmaMhzSquared[frame] = plasmaMhzSquared(this.layer(frame));
      this.heightSamples[frame] = baseSamples[frame] + states[at + RELIEF];
    }
  }
}
