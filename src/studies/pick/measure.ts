import { median } from "../../core/statistics.js";
import { type PerChannel, perChannel } from "../../marsis/instrument.js";
import { DB_PER_E_FOLD } from "../../physics/constants.js";
import type { Waypoint } from "./follow.js";
import { flankOf, gatePower, type Profile, peakNear, powerProfile, type Sounding } from "./sounding.js";
import { PICKING } from "./tuning.js";

export interface Estimate {
  value: number;
  sigma: number;
}

/** An echo against the surface's. Unknown where it does not stand above its flanks. */
export interface Comparison {
  lagSamples: Estimate;
  ratioDb: Estimate;
}

/** A reflector in one frame. */
export interface Sighting extends Comparison {
  frame: number;
  surfaceSample: number;
  channels: PerChannel<Comparison>;
  snrDb: number;
  /** NaN with no cluttergram, as is `isClutter`, which is otherwise 0 or 1. */
  overClutterDb: number;
  isClutter: number;
}

/** Three Doppler filters, in a gate that holds about two independent samples. */
const LOOKS_A_CHANNEL = 5;
/** The change of a peak's place, in samples, for a change of its power by its own size. */
const SAMPLES_PER_E_FOLD = 0.8;
/** What interpolation between samples leaves. */
const LEAST_SIGMA = { lagSamples: 0.05, ratioDb: 0.2 };

/** Beyond the cluttergram's reach the terrain has no echo at all. */
const MOST_OVER_CLUTTER_DB = 60;
const CLUTTER_MARGIN = 10 ** (PICKING.clutterMarginDb / 10);

/** `soundings` has every frame of the path. */
export function measureReflector(
  path: readonly Waypoint[],
  soundings: readonly (Sounding | undefined)[],
  cluttergram?: Float32Array,
): Sighting[] {
  const sightings = path.flatMap(({ frame, lag }): Sighting[] => {
    const sounding = soundings[frame] as Sounding;
    const { both, channels, surface, origin } = sounding;
    const together = compare(both, surface, origin + lag, 2 * LOOKS_A_CHANNEL);
    if (Number.isNaN(together.ratioDb.value)) return [];
    const peak = surface + together.lagSamples.value;
    const terrain = cluttergram ? terrainPower(sounding, powerProfile(cluttergram, frame), peak) : Number.NaN;
    return [
      {
        ...together,
        frame,
        surfaceSample: surface,
        channels: perChannel((at) => compare(channels[at], peakNear(channels[at], surface, 1), peak, LOOKS_A_CHANNEL)),
        snrDb: decibels(both(Math.round(peak))),
        overClutterDb: Math.min(decibels((gatePower(both, peak) - 1) / terrain), MOST_OVER_CLUTTER_DB),
        isClutter: Number.NaN,
      },
    ];
  });
  for (const quantity of ["lagSamples", "ratioDb"] as const) {
    widenByScatter(sightings.map((sighting) => sighting[quantity]));
    perChannel((at) => widenByScatter(sightings.map(({ channels }) => channels[at][quantity])));
  }
  sightings.forEach((sighting, at) => {
    if (Number.isNaN(sighting.overClutterDb)) return;
    const known = around(sightings, at).map(({ overClutterDb }) => overClutterDb);
    sighting.isClutter = Number(median(known.filter(Number.isFinite)) < PICKING.clutterMarginDb);
  });
  return sightings;
}

/**
 * The energy in a gate, less the background, over the surface's. A steady echo S in a background B that has L looks
 * is uncertain by sqrt((2 S B + B^2) / L).
 */
function compare(profile: Profile, surface: number, near: number, looks: number): Comparison {
  const peak = peakNear(profile, near, 1);
  const background = Math.min(
    flankOf(profile, Math.round(peak), -1),
    flankOf(profile, Math.round(peak), 1) || Infinity,
  );
  const [echo, top] = [gatePower(profile, peak) - background, gatePower(profile, surface) - 1];
  const variance = (share: number): number => (2 * share + share * share) / looks;
  const doubt = echo > 0 && top > 0 ? Math.sqrt(variance(background / echo) + variance(1 / top)) : Number.NaN;
  const estimate = (value: number, sigma: number, least: number): Estimate =>
    doubt < 1 ? { value, sigma: Math.hypot(sigma, least) } : { value: Number.NaN, sigma: Number.NaN };
  return {
    lagSamples: estimate(peak - surface, SAMPLES_PER_E_FOLD * doubt, LEAST_SIGMA.lagSamples),
    ratioDb: estimate(decibels(echo / top), DB_PER_E_FOLD * doubt, LEAST_SIGMA.ratioDb),
  };
}

/**
 * What the terrain's shape would echo at a peak. That is the cluttergram, scaled to the surface's echo in the same frame;
 * or else scaled and delayed to a shallower reflector's, since a layer that follows the ground repeats its clutter.
 * NaN where the DEM has no ground.
 */
function terrainPower({ both, surface }: Sounding, cluttergram: Profile, peak: number): number {
  const { lobeSamples, evenContrast } = PICKING;
  const strongest = (lag: number): number =>
    Math.max(...[-1, 0, 1].map((by) => gatePower(cluttergram, surface + lag + by)));
  const [top, deepest] = [strongest(0), peak - surface];
  if (!(top > 0)) return Number.NaN;
  // Where the DEM makes too little of the surface, that scale would give the terrain more energy than was received.
  const energy = (profile: Profile, noise: number): number => {
    let sum = 0;
    for (let at = Math.round(surface) - lobeSamples; at < peak + lobeSamples; at++) sum += profile(at) - noise || 0;
    return sum;
  };
  const scale = Math.min(gatePower(both, surface) / top, energy(both, 1) / energy(cluttergram, 0));
  const direct = (lag: number): number => scale * strongest(lag);
  let power = direct(deepest);
  for (let lag = lobeSamples + 1; lag < deepest - lobeSamples; lag++) {
    const excess = gatePower(both, surface + lag) - evenContrast;
    if (excess > 0) power = Math.max(power, ((excess - CLUTTER_MARGIN * direct(lag)) * strongest(deepest - lag)) / top);
  }
  return power;
}

/**
 * Rough ground makes both echoes flicker, which no noise level tells. The scatter along the track does: a value's
 * distance from the mean of its two neighbours has 1.5 times its variance, and a steady slope adds nothing to it.
 */
function widenByScatter(estimates: readonly Estimate[]): void {
  const known = estimates.filter(({ value }) => !Number.isNaN(value));
  const squares = known.map(({ value }, at) => (value - (known[at - 1]?.value + known[at + 1]?.value) / 2) ** 2 / 1.5);
  known.forEach((estimate, at) => {
    const near = around(squares, at).filter(Number.isFinite);
    estimate.sigma = Math.max(
      estimate.sigma,
      Math.sqrt(near.reduce((sum, square) => sum + square, 0) / near.length) || 0,
    );
  });
}

function around<T>(items: readonly T[], at: number): T[] {
  return items.slice(Math.max(at - PICKING.neighbours, 0), at + PICKING.neighbours + 1);
}

function decibels(power: number): number {
  return DB_PER_E_FOLD * Math.log(power);
}
