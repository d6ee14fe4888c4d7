import { CUBIC_BALANCE } from "../kernels/layout.js";
import type { Row } from "./frames.js";
import { type Layer, layerDelaySamples, plasmaMhzSquared } from "./layer.js";

/**
 * An echo's group delay across its band, as three numbers that are measured almost independently. With x the offset
 * from the carrier in MHz, the delay in samples is  delay + tilt x + bow (x^2 - its mean).
 */
export interface Dispersion {
  delay: number;
  tilt: number;
  bow: number;
}

/** A smooth curve's dispersion follows from its values at the carrier and this far to each side. */
export const NODE_OFFSET_MHZ = 0.27;
const MEAN_SQUARE_MHZ2 = CUBIC_BALANCE / 3;
/** Closer to the plasma frequency the lowest node says little of the band. */
const LEAST_CLEARANCE_MHZ = 0.05;

export function dispersionThrough(below: number, centre: number, above: number): Dispersion {
  const bow = (below + above - 2 * centre) / (2 * NODE_OFFSET_MHZ ** 2);
  return { delay: centre + bow * MEAN_SQUARE_MHZ2, tilt: (above - below) / (2 * NODE_OFFSET_MHZ), bow };
}

export function layerDispersion(layer: Layer, { centreMhz, sense }: Row): Dispersion {
  return dispersionThrough(
    layerDelaySamples(layer, centreMhz - sense * NODE_OFFSET_MHZ),
    layerDelaySamples(layer, centreMhz),
    layerDelaySamples(layer, centreMhz + sense * NODE_OFFSET_MHZ),
  );
}

/** Whether enough of a band lies above the plasma frequency for its dispersion to be measured. */
export function bandClears(layer: Layer, centreMhz: number): boolean {
  return plasmaMhzSquared(layer) < (centreMhz - NODE_OFFSET_MHZ - LEAST_CLEARANCE_MHZ) ** 2;
}
