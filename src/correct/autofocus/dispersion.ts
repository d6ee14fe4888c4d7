import { CUBIC_BALANCE } from "../../kernels/layout.js";
import { TUNING } from "../tuning/index.js";
import type { Trace } from "./frames.js";
import { type Layer, layerDelaySamples, plasmaMhzSquared } from "./layer.js";

/**
 * An echo's group delay across its band, as three numbers that are measured almost independently. With u the offset
 * in MHz from the middle of the echo's energy, the delay in samples is  delay + slope u + curvature (u^2 - its mean).
 */
export interface Dispersion {
  delay: number;
  delaySlope: number;
  delayCurvature: number;
}

/** The part of its band that an echo fills. A smooth curve's dispersion follows from its middle and two side nodes. */
export interface Passband {
  /** From the carrier, toward higher bins. */
  middleMhz: number;
  nodeSpacingMhz: number;
}

/** Just beyond the band's edge, so that no passband is empty. */
const FARTHEST_CENTROID_MHZ = 0.55;
const WHOLE_BAND: Passband = { middleMhz: 0, nodeSpacingMhz: TUNING.measurement.nodeSpacingMhz };
/** The variance of frequency under the window's power, over the square of the nodes' spacing. */
const MEAN_SQUARE_IN_SPACINGS = CUBIC_BALANCE / 3 / WHOLE_BAND.nodeSpacingMhz ** 2;

/** An echo whose energy lies off the carrier has lost one side of its band, and is that much narrower. */
export function passbandAround(centroidMhz: number): Passband {
  const nodeSpacingMhz = WHOLE_BAND.nodeSpacingMhz * (1 - Math.abs(centroidMhz) / FARTHEST_CENTROID_MHZ);
  return { middleMhz: centroidMhz, nodeSpacingMhz };
}

/** The radio frequency of node -1, 0 or 1. */
export function nodeFrequencyMhz({ centreMhz, sense }: Trace, passband: Passband, node: number): number {
  return centreMhz + sense * (passband.middleMhz + node * passband.nodeSpacingMhz);
}

export function meanSquareMhz2({ nodeSpacingMhz }: Passband): number {
  return MEAN_SQUARE_IN_SPACINGS * nodeSpacingMhz * nodeSpacingMhz;
}

function dispersionThrough(passband: Passband, below: number, middle: number, above: number): Dispersion {
  const spacing = passband.nodeSpacingMhz;
  const delayCurvature = (below + above - 2 * middle) / (2 * spacing * spacing);
  return {
    delay: middle + delayCurvature * meanSquareMhz2(passband),
    delaySlope: (above - below) / (2 * spacing),
    delayCurvature,
  };
}

const nodeDelays = new Float64Array(3);

export function layerDispersion(layer: Layer, trace: Trace, passband: Passband = WHOLE_BAND): Dispersion {
  for (let node = -1; node <= 1; node++)
    nodeDelays[node + 1] = layerDelaySamples(layer, nodeFrequencyMhz(trace, passband, node));
  return dispersionThrough(passband, nodeDelays[0], nodeDelays[1], nodeDelays[2]);
}

/** The mean square of the offset from the carrier over a whole band, in MHz^2. */
export const BAND_MEAN_SQUARE_MHZ2: number = CUBIC_BALANCE / 3;

/** A dispersion over the whole band, as an echo with this passband shows it. */
export function offsetDispersion({ delay, delaySlope, delayCurvature }: Dispersion, passband: Passband): Dispersion {
  const { middleMhz } = passband;
  const meanSquare = middleMhz * middleMhz + meanSquareMhz2(passband) - BAND_MEAN_SQUARE_MHZ2;
  return {
    delay: delay + delaySlope * middleMhz + delayCurvature * meanSquare,
    delaySlope: delaySlope + 2 * delayCurvature * middleMhz,
    delayCurvature,
  };
}

export const NO_DISPERSION: Dispersion = { delay: 0, delaySlope: 0, delayCurvature: 0 };

/** Whether enough of a band lies above the plasma frequency, and arrives within the receive window, to be measured. */
export function isMeasurable(layer: Layer, trace: Trace): boolean {
  const lowestMhz = trace.centreMhz - WHOLE_BAND.nodeSpacingMhz;
  return (
    plasmaMhzSquared(layer) < lowestMhz * lowestMhz &&
    Math.abs(layerDispersion(layer, trace).delaySlope) < TUNING.measurement.maxDelaySlope
  );
}
