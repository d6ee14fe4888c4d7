import { samplesPerTec, TEC_UNIT_PER_M2 } from "../../marsis/units.js";
import { CHAPMAN_THICKNESS_IN_SCALE_HEIGHTS, chapmanMoments } from "../../physics/chapman.js";
import { HZ_PER_MHZ, PLASMA_CONSTANT, TESLA_PER_NANOTESLA } from "../../physics/constants.js";
import { rotationRad } from "../../physics/faraday.js";
import { layerDelayExcess, layerRotationExcess } from "../../physics/layer-excess.js";
import { type PhaseSeries, phaseSeries } from "../../physics/phase.js";
import { gyroRatio, plasmaRatio } from "../../physics/plasma.js";
import { TUNING } from "../tuning/index.js";

/**
 * The ionosphere that the search fits: a Chapman layer at full order, which holds `share` of the TEC, and a rest too
 * thin to add anything but a 1/f term. That is enough to follow two-layer and measured profiles.
 */
export interface Layer {
  tec: number;
  /** TEC over peak density. */
  slabMeters: number;
  share: number;
}

export const NO_LAYER: Layer = { tec: 0, ...TUNING.typicalLayer };

/** Noise can take a fitted TEC below zero. Such a layer has a first-order term only. */
export function peakDensityPerM3({ tec, slabMeters }: Layer): number {
  return (Math.max(tec, 0) * TEC_UNIT_PER_M2) / slabMeters;
}

export function plasmaMhzSquared(layer: Layer): number {
  return (PLASMA_CONSTANT / HZ_PER_MHZ ** 2) * peakDensityPerM3(layer);
}

export function layerDelaySamples(layer: Layer, frequencyMhz: number): number {
  const excess = layerDelayExcess(plasmaMhzSquared(layer) / (frequencyMhz * frequencyMhz));
  return samplesPerTec(frequencyMhz) * layer.tec * (1 + layer.share * excess);
}

/** The round trip's first-order rotation at 1 MHz, through one unit of TEC in 1 nT. */
export const TURNS_PER_TEC_NANOTESLA: number =
  rotationRad(plasmaRatio(TEC_UNIT_PER_M2, HZ_PER_MHZ) * gyroRatio(TESLA_PER_NANOTESLA, HZ_PER_MHZ), HZ_PER_MHZ) /
  Math.PI;

/** The round trip's Faraday rotation. The echo is multiplied by its cosine. */
export function rotationTurnsPerNanotesla(layer: Layer, frequencyMhz: number): number {
  const perMhz2 = 1 / (frequencyMhz * frequencyMhz);
  const excess = layerRotationExcess(plasmaMhzSquared(layer) * perMhz2);
  return TURNS_PER_TEC_NANOTESLA * perMhz2 * Math.max(layer.tec, 0) * (1 + layer.share * excess);
}

/** The angle that is reported is half of the round trip's. */
export const ONE_WAY_DEG_PER_TURN = 180;

export function layerSeries(layer: Layer): PhaseSeries {
  const { i2PerM5, i3PerM8 } = chapmanMoments({
    peakDensityPerM3: peakDensityPerM3(layer),
    peakAltitudeMeters: 0,
    scaleHeightMeters: (layer.share * layer.slabMeters) / CHAPMAN_THICKNESS_IN_SCALE_HEIGHTS,
  });
  return phaseSeries({ i1PerM2: Math.max(layer.tec, 0) * TEC_UNIT_PER_M2, i2PerM5, i3PerM8 });
}
