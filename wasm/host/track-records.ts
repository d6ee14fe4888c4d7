// What the fit of the ionosphere adds to its chain. src/kernels/cpu/track.ts lays it out, and explains the members.
import { Doubles } from "./arrays";
import { Chain, openChain } from "./chain-records";

export const TEC = 0;
export const LOG_SLAB = 1;
export const LOG_SHARE = 2;
export const RELIEF = 3;

export const DELAY = 0;
export const DELAY_SLOPE = 1;
export const DELAY_CURVATURE = 2;
export const TERMS = 3;
export const CHANNELS = 2;
export const BANDS = 4;
export const OFFSETS = BANDS * TERMS;

@unmanaged
export class TrackSettings {
  samplesPerTecAt1Mhz: f64;
  plasmaMhzSquaredPerTecOverSlab: f64;
  bandMeanSquareMhz2: f64;
  excessSteps: f64;
  excessStepsPerRatio: f64;
  maxLogChange: f64;
  systematicShare: f64;
  shapeError: f64;
  minScatterShare: f64;
  demLevelPerStep: f64;
  evidenceShare: f64;
}

@unmanaged
export class TrackFrame {
  demSamples: f64;
  slabMeters: f64;
  share: f64;
  tecSigma: f64;
  reliefSigma: f64;
}

@unmanaged
export class Echo {
  band: f64;
  delay: f64;
  delaySlope: f64;
  delayCurvature: f64;
  middleFrequencyMhz: f64;
  nodeStepMhz: f64;
  middleMhz: f64;
  meanSquareMhz2: f64;
}

// The track that was last opened.
export let settings = changetype<TrackSettings>(0);
export let delayExcess = changetype<Doubles>(0);
let firstFrame: usize = 0;

export function openTrack(chain: Chain, track: TrackSettings): void {
  openChain(chain);
  settings = track;
  delayExcess = changetype<Doubles>(changetype<usize>(track) + offsetof<TrackSettings>());
  firstFrame = changetype<usize>(delayExcess.from(i32(track.excessSteps) + 1));
}

export function trackFrameAt(frame: i32): TrackFrame {
  return changetype<TrackFrame>(firstFrame + frame * (offsetof<TrackFrame>() + CHANNELS * offsetof<Echo>()));
}

export function echoAt(frame: i32, channel: i32): Echo {
  return changetype<Echo>(changetype<usize>(trackFrameAt(frame)) + offsetof<TrackFrame>() + channel * offsetof<Echo>());
}
