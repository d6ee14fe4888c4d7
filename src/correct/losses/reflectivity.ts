// The surface echo's energy with range, roughness, gain and both losses taken out.
import { GATE_LEAD_SAMPLES, GATE_SAMPLES } from "../../kernels/layout.js";
import { MEASUREMENT, MEASUREMENT_FLOATS } from "../../kernels/measurement.js";
import { CHANNELS, type Channel } from "../../marsis/instrument.js";
import type { Pass } from "../../marsis/pds/pass.js";
import { METERS_PER_SAMPLE } from "../../marsis/units.js";
import { MARS_MEAN_RADIUS_METERS } from "../../physics/constants.js";
import type { Track } from "../fit/track.js";
import { LOSS_TUNING } from "../tuning/losses.js";
import type { Losses } from "./absorption.js";
import { Smoother } from "./smoother.js";
import { ENERGY_SHARES, type SubBands } from "./sub-bands.js";

const TUNED = LOSS_TUNING.reflectivity;
const GROUND = [1];

/** What a level mirror's echo loses at this range, over the reference range. Mars's curvature spreads it further. */
export function rangeLossDb(rangeMeters: number): number {
  const spread = (meters: number): number => meters * (1 + meters / MARS_MEAN_RADIUS_METERS);
  return 20 * Math.log10(spread(rangeMeters) / spread(TUNED.referenceRangeMeters));
}

/**
 * The energy in a gate around the fitted surface, less the noise, as level ground would give it from the reference range.
 * The peak alone scatters far more. NaN without an echo, or where the receive window cut the chirp.
 */
export function surfaceEnergyDb(pass: Pass, track: Track, subBands: SubBands, frame: number, channel: Channel): number {
  const trace = 2 * frame + channel;
  const guess = track.guesses[trace];
  if (!guess || !subBands.hasEcho(trace) || !track.isObserved(frame)) return Number.NaN;
  let heardShare = 0;
  for (let k = subBands.heardFrom[trace]; k < subBands.heardTo[trace]; k++) heardShare += ENERGY_SHARES[k];
  const raw = track.measurements;
  const at = trace * MEASUREMENT_FLOATS;
  const surface = Math.round(GATE_LEAD_SAMPLES + guess.heightSamples - track.heightSamples(frame));
  const [first, last] = [surface - TUNED.gateSamples.before, surface + TUNED.gateSamples.after];
  if (heardShare < TUNED.minHeardShare || first < 0 || last >= GATE_SAMPLES) return Number.NaN;
  let energy = 0;
  for (let sample = first; sample <= last; sample++)
    energy += raw[at + MEASUREMENT.profile + sample] - raw[at + MEASUREMENT.noise];
  const { number, roughnessDb } = track.frames[frame];
  const rangeMeters = pass.geometry.altitudeMeters[number] - track.heightSamples(frame) * METERS_PER_SAMPLE;
  if (!(energy > 0)) return Number.NaN;
  return 10 * Math.log10(energy * guess.trace.gain ** 2) + rangeLossDb(rangeMeters) + (roughnessDb || 0);
}

/** For each frame of a stretch; NaN where no band with a known gain has an echo. */
export function estimateReflectivity(
  pass: Pass,
  track: Track,
  subBands: SubBands,
  losses: Losses,
): { db: Float64Array; sigmaDb: Float64Array } {
  const { length } = track.frames;
  const [db, sigmaDb] = [0, 1].map(() => new Float64Array(length).fill(Number.NaN));
  const { gains } = subBands;
  if (!gains.some(Boolean)) return { db, sigmaDb };
  const smoother = new Smoother(length, [TUNED.ground, TUNED.roughness]);
  for (let frame = 0; frame < length; frame++) {
    let [weights, sum, lossSigmas] = [0, 0, 0];
    for (const channel of CHANNELS) {
      const trace = 2 * frame + channel;
      const { band } = subBands.traces[trace];
      const gain = gains[band];
      const energyDb = gain ? surfaceEnergyDb(pass, track, subBands, frame, channel) - gain.db : Number.NaN;
      const valueDb = energyDb + losses.absorptionDb[trace] + losses.fadingDb[trace];
      if (Number.isNaN(valueDb)) continue;
      const weight = 1 / (TUNED.speckleDb ** 2 + losses.fadingSigmaDb[trace] ** 2);
      weights += weight;
      sum += weight * valueDb;
      lossSigmas += weight * losses.sigmaDb[trace];
    }
    if (weights === 0) continue;
    smoother.add(0, frame, sum / weights, 1 / weights, [1, 1]);
    // The loss's error lasts for tens of frames, so no mean along the track shrinks it.
    sigmaDb[frame] = lossSigmas / weights;
  }
  smoother.smooth();
  const { simulated, unknown } = TUNED.roughnessSigmaDb;
  for (let frame = 0; frame < length; frame++) {
    if (Number.isNaN(sigmaDb[frame])) continue;
    const roughnessSigmaDb = Number.isNaN(track.frames[frame].roughnessDb) ? unknown : simulated;
    db[frame] = smoother.value(frame, GROUND);
    sigmaDb[frame] = Math.sqrt(smoother.variance(frame, GROUND) + sigmaDb[frame] ** 2 + roughnessSigmaDb ** 2);
  }
  return { db, sigmaDb };
}
