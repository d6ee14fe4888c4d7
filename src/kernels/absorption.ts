// What `integrateAbsorption` is told, and the tables that its kernels sum over.
import { lossDb } from "../physics/absorption.js";
import { chapmanProfile } from "../physics/chapman.js";
import { atmosphericCollisions } from "../physics/collisions.js";
import { HZ_PER_MHZ } from "../physics/constants.js";
import { collisionRatio } from "../physics/plasma.js";
import { ABSORPTION_SLABS, COLLISION_STEP_METERS, COLLISION_STEPS } from "./layout.js";

/** A Chapman layer, and the waves that cross it. All must be finite, and the frequencies above 0. */
export interface AbsorptionJob {
  frequenciesMhz: ArrayLike<number>;
  /** At the peak. */
  plasmaMhz: number;
  scaleHeightMeters: number;
  peakAltitudeMeters: number;
}

export const ABSORPTION_FREQUENCIES = 4;
/** Where the members of `struct AbsorptionJob` lie. */
export const ABSORPTION_JOB = { frequenciesMhz: 0, plasmaMhz: 4, scaleHeightMeters: 5, peakAltitudeMeters: 6 } as const;
export const ABSORPTION_JOB_FLOATS = 8;

export function packAbsorptionJobs(jobs: readonly AbsorptionJob[]): Float32Array {
  const packed = new Float32Array(jobs.length * ABSORPTION_JOB_FLOATS);
  for (let job = 0, at = 0; job < jobs.length; job++, at += ABSORPTION_JOB_FLOATS) {
    for (let nth = 0; nth < ABSORPTION_FREQUENCIES; nth++) packed[at + nth] = jobs[job].frequenciesMhz[nth];
    packed[at + ABSORPTION_JOB.plasmaMhz] = jobs[job].plasmaMhz;
    packed[at + ABSORPTION_JOB.scaleHeightMeters] = jobs[job].scaleHeightMeters;
    packed[at + ABSORPTION_JOB.peakAltitudeMeters] = jobs[job].peakAltitudeMeters;
  }
  return packed;
}

const SLAB_FLOATS = 4;
/** Any layer will do whose lowest slab is above the ground. */
const UNIT_LAYER = { peakDensityPerM3: 1, peakAltitudeMeters: 10, scaleHeightMeters: 1 };

let tables: Float32Array | undefined;

/**
 * For each slab: its height above the peak in scale heights, its share of the peak's density, and its loss in dB for an
 * extinction of 1, at 1 MHz and a scale height of 1 m. Then Z at 1 MHz, at each step of altitude.
 */
export function absorptionTables(): Float32Array {
  if (tables) return tables;
  tables = new Float32Array(ABSORPTION_SLABS * SLAB_FLOATS + COLLISION_STEPS);
  const { altitudeMeters, densityPerM3, thicknessMeters } = chapmanProfile(UNIT_LAYER, ABSORPTION_SLABS);
  for (let slab = 0; slab < ABSORPTION_SLABS; slab++) {
    const height = altitudeMeters[slab] - UNIT_LAYER.peakAltitudeMeters;
    tables.set([height, densityPerM3[slab], lossDb(thicknessMeters[slab], HZ_PER_MHZ)], slab * SLAB_FLOATS);
  }
  const collisions = atmosphericCollisions();
  for (let step = 0; step < COLLISION_STEPS; step++) {
    tables[ABSORPTION_SLABS * SLAB_FLOATS + step] = collisionRatio(
      collisions(step * COLLISION_STEP_METERS),
      HZ_PER_MHZ,
    );
  }
  return tables;
}
