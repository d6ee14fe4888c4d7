import { chebyshevFit } from "../core/chebyshev.js";
import { bandWindow } from "../marsis/chirp.js";
import { BAND_CENTRES_HZ, BIN_SPACING_HZ, CARRIER_BIN, SAMPLES } from "../marsis/instrument.js";
import { absorptionDb } from "../physics/absorption.js";
import { atmosphericCollisions } from "../physics/collisions.js";
import { DB_PER_NEPER, GYROFREQUENCY_HZ_PER_TESLA } from "../physics/constants.js";
import { faradayFading, faradayRad } from "../physics/faraday.js";
import { groupDelaySeconds, phaseRad } from "../physics/phase.js";
import { plasmaFrequencyHz } from "../physics/plasma.js";
import type { Scene } from "./scene.js";

/** The receiver passes this many bins either side of the carrier: the band, and the chirp's skirts. */
const RECEIVED_HALF_BINS = 200;
/** Nearer to cut-off than this ratio, a wave is too late for any window. */
const CUTOFF_MARGIN = 1.005;
/** Nodes across the band at which the integrals are taken: enough for 0.01 rad, and for 0.01 dB. */
const PHASE_NODES = 10;
const LOSS_NODES = 5;

const usualCollisionsAt = tabulatedCollisions();
/** Each bin's share of the energy of a Hann-weighted echo. */
const ENERGY_SHARES = energyShares();

/** Of the energy of the Hann-weighted echo, two-way. What lies below cut-off counts as absorbed. */
export interface PathLosses {
  absorptionDb: number;
  /** What Faraday fading takes from the rest. */
  fadingDb: number;
  /** One way, at the band's centre, with the field's sign. NaN where that frequency cannot pass. */
  faradayRad: number;
}

/** What the way down and back through the ionosphere does to each stored bin. */
export interface Path {
  /** The phase that the stored spectrum gains. */
  phaseRad: Float64Array;
  /** The signed share of the amplitude that absorption and Faraday fading leave; 0 where the wave cannot pass. */
  gain: Float64Array;
  /** The group delay that the tracker sees: at the middle of what passes. */
  trackedDelaySeconds: number;
  losses: PathLosses;
}

export function pathThrough({ profile, fieldTesla, neutralDensityScale }: Scene, band: number, sense: number): Path {
  const losses = {
    absorptionDb: Number.POSITIVE_INFINITY,
    fadingDb: 0,
    faradayRad: faradayRad(profile, BAND_CENTRES_HZ[band], fieldTesla),
  };
  const path = { phaseRad: new Float64Array(SAMPLES), gain: new Float64Array(SAMPLES), trackedDelaySeconds: 0, losses };
  const halfGyroHz = Math.abs(GYROFREQUENCY_HZ_PER_TESLA * fieldTesla) / 2;
  const cutoffHz = halfGyroHz + Math.hypot(plasmaFrequencyHz(profile.peakDensityPerM3), halfGyroHz);
  const highestHz = BAND_CENTRES_HZ[band] + RECEIVED_HALF_BINS * BIN_SPACING_HZ;
  const lowestHz = Math.max(BAND_CENTRES_HZ[band] - RECEIVED_HALF_BINS * BIN_SPACING_HZ, CUTOFF_MARGIN * cutoffHz);
  if (lowestHz >= highestHz) return path;

  // The integrals are singular at cut-off, but smooth in the logarithm of the distance from it.
  const fit = (exact: (frequencyHz: number) => number, nodes: number): ((logDistance: number) => number) =>
    chebyshevFit(
      (u) => exact(cutoffHz + Math.exp(u)),
      Math.log(lowestHz - cutoffHz),
      Math.log(highestHz - cutoffHz),
      nodes,
    );
  const collisionsAt = (altitudeMeters: number): number => neutralDensityScale * usualCollisionsAt(altitudeMeters);
  const phase = fit((frequencyHz) => phaseRad(profile, frequencyHz), PHASE_NODES);
  const lossDb = fit((frequencyHz) => 2 * absorptionDb(profile, frequencyHz, collisionsAt), LOSS_NODES);
  const rotation = fit((frequencyHz) => faradayRad(profile, frequencyHz, fieldTesla), LOSS_NODES);
  let [unabsorbedEnergy, receivedEnergy] = [0, 0];
  for (let offset = -RECEIVED_HALF_BINS; offset <= RECEIVED_HALF_BINS; offset++) {
    const frequencyHz = BAND_CENTRES_HZ[band] + sense * offset * BIN_SPACING_HZ;
    if (frequencyHz < lowestHz) continue;
    const logDistance = Math.log(frequencyHz - cutoffHz);
    const bin = CARRIER_BIN + offset;
    const unabsorbed = Math.exp(-lossDb(logDistance) / DB_PER_NEPER);
    path.phaseRad[bin] = sense * phase(logDistance);
    path.gain[bin] = unabsorbed * faradayFading(rotation(logDistance));
    unabsorbedEnergy += ENERGY_SHARES[bin] * unabsorbed ** 2;
    receivedEnergy += ENERGY_SHARES[bin] * path.gain[bin] ** 2;
  }
  losses.absorptionDb = -10 * Math.log10(unabsorbedEnergy);
  if (receivedEnergy > 0) losses.fadingDb = 10 * Math.log10(unabsorbedEnergy / receivedEnergy);
  path.trackedDelaySeconds = groupDelaySeconds(profile, (lowestHz + highestHz) / 2);
  return path;
}

function energyShares(): Float64Array {
  const powers = Float64Array.from(bandWindow(), (weight) => weight * weight);
  const total = powers.reduce((sum, power) => sum + power);
  return powers.map((power) => power / total);
}

/** The default atmosphere's collisions at each whole kilometre, as every frame asks for the same altitudes. */
function tabulatedCollisions(): (altitudeMeters: number) => number {
  const collisions = atmosphericCollisions();
  const table = Float64Array.from({ length: 1000 }, (_, km) => collisions(km * 1e3));
  return (altitudeMeters) => table[Math.round(altitudeMeters / 1e3)];
}
