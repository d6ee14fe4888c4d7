// The absorption integrals over the fitted ionosphere. Echoes tell a layer's peak and content but not its altitude, nor
// the air around it, so this is only the prior of the measurement, and its law in frequency.
import { clamp } from "../../core/numeric.js";
import { ABSORPTION_FREQUENCIES, ABSORPTION_JOB, ABSORPTION_JOB_FLOATS } from "../../kernels/absorption.js";
import type { Backend } from "../../kernels/backend.js";
import { CHANNELS } from "../../marsis/instrument.js";
import type { Pass } from "../../marsis/pds/pass.js";
import { atmosphericCollisions } from "../../physics/collisions.js";
import { HZ_PER_MHZ } from "../../physics/constants.js";
import { NOMINAL_LAYER, NOMINAL_THICKNESS_METERS, nominalPeakAltitudeMeters } from "../../physics/nominal-layer.js";
import { plasmaMhzSquared } from "../autofocus/layer.js";
import { LOSS_TUNING } from "../tuning/losses.js";
import type { Sounding } from "./sub-bands.js";

const { lowerLayer, lawOffsetMhz, particleLayer } = LOSS_TUNING.absorption;
/** The main layer, and the lower one. */
const LAYERS = 2;

/** For each trace of a stretch, the two-way absorption is  `db` (f / centre)^-`exponent`.  NaN where the Sun's angle is. */
export interface AbsorptionModel {
  db: Float64Array;
  exponent: Float64Array;
}

const PARTICLE_COLLISIONS_MHZ = atmosphericCollisions()(particleLayer.altitudeMeters) / (2 * Math.PI * HZ_PER_MHZ);

/** What a layer of solar particles takes, for each dB at its stated frequency. It goes as 1 / (w^2 + v^2). */
export function particleLaw(frequencyMhz: number): number {
  const collisionsMhz2 = PARTICLE_COLLISIONS_MHZ ** 2;
  return (particleLayer.statedAtMhz ** 2 + collisionsMhz2) / (frequencyMhz * frequencyMhz + collisionsMhz2);
}

/** One call of the kernel serves all the stretches. */
export async function modelAbsorption(
  backend: Backend,
  stretches: readonly { pass: Pass }[],
  soundings: readonly Sounding[],
): Promise<AbsorptionModel[]> {
  const frames = soundings.reduce((sum, { frames }) => sum + frames.length, 0);
  const jobs = new Float32Array(frames * LAYERS * ABSORPTION_JOB_FLOATS);
  let first = 0;
  const firsts = soundings.map((sounding, at) => {
    describeLayers(stretches[at].pass, sounding, jobs.subarray(first * LAYERS * ABSORPTION_JOB_FLOATS));
    first += sounding.frames.length;
    return first - sounding.frames.length;
  });
  const hasElectrons = soundings.some((sounding) => sounding.frames.some((_, at) => sounding.layer(at).tec > 0));
  const oneWayDb = hasElectrons
    ? await backend.integrateAbsorption(jobs)
    : new Float32Array(frames * LAYERS * ABSORPTION_FREQUENCIES);
  return soundings.map((sounding, at) =>
    modelOf(stretches[at].pass, sounding, oneWayDb.subarray(firsts[at] * LAYERS * ABSORPTION_FREQUENCIES)),
  );
}

function describeLayers({ geometry }: Pass, sounding: Sounding, jobs: Float32Array): void {
  const { fadesFromDeg, goneAtDeg, densityShare, belowPeakMeters, scaleHeightMeters } = lowerLayer;
  for (let frame = 0; frame < sounding.frames.length; frame++) {
    const { number, traces } = sounding.frames[frame];
    const zenithAngleDeg = clamp(geometry.solarZenithAngleDeg[number] || 0, 0, 180);
    const sunlit = clamp((goneAtDeg - zenithAngleDeg) / (goneAtDeg - fadesFromDeg), 0, 1);
    const plasmaMhz = Math.sqrt(plasmaMhzSquared(sounding.layer(frame))) || 0;
    const peakMeters = nominalPeakAltitudeMeters(zenithAngleDeg);
    for (let lower = 0; lower < LAYERS; lower++) {
      const at = (LAYERS * frame + lower) * ABSORPTION_JOB_FLOATS;
      for (const channel of CHANNELS) {
        jobs[at + ABSORPTION_JOB.frequenciesMhz + 2 * channel] = traces[channel].centreMhz - lawOffsetMhz;
        jobs[at + ABSORPTION_JOB.frequenciesMhz + 2 * channel + 1] = traces[channel].centreMhz + lawOffsetMhz;
      }
      jobs[at + ABSORPTION_JOB.plasmaMhz] = lower ? plasmaMhz * Math.sqrt(sunlit * densityShare) : plasmaMhz;
      jobs[at + ABSORPTION_JOB.scaleHeightMeters] = lower ? scaleHeightMeters : NOMINAL_LAYER.scaleHeightMeters;
      jobs[at + ABSORPTION_JOB.peakAltitudeMeters] = peakMeters - lower * belowPeakMeters;
    }
  }
}

function modelOf({ geometry }: Pass, sounding: Sounding, oneWayDb: Float32Array): AbsorptionModel {
  const { frames } = sounding;
  const model = { db: new Float64Array(2 * frames.length), exponent: new Float64Array(2 * frames.length) };
  for (let frame = 0; frame < frames.length; frame++) {
    const { number, traces } = frames[frame];
    // A thicker layer counts as several nominal ones: one greater scale height would reach down into dense air.
    const layers = sounding.layer(frame).slabMeters / NOMINAL_THICKNESS_METERS;
    const crossings = geometry.solarZenithAngleDeg[number] >= 0 ? 2 * layers : Number.NaN;
    for (const channel of CHANNELS) {
      const { centreMhz } = traces[channel];
      const at = LAYERS * ABSORPTION_FREQUENCIES * frame + 2 * channel;
      const below = oneWayDb[at] + oneWayDb[at + ABSORPTION_FREQUENCIES];
      const above = oneWayDb[at + 1] + oneWayDb[at + 1 + ABSORPTION_FREQUENCIES];
      model.db[2 * frame + channel] = crossings * Math.sqrt(below * above);
      model.exponent[2 * frame + channel] = above > 0 ? (centreMhz * Math.log(below / above)) / (2 * lawOffsetMhz) : 2;
    }
  }
  return model;
}
