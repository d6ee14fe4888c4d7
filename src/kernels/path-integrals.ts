import { lossDb } from "../physics/absorption.js";
import { bothModesPass } from "../physics/circular-modes.js";
import type { CollisionProfile } from "../physics/collisions.js";
import { rotationRad } from "../physics/faraday.js";
import { twoWayDelaySeconds, twoWayPhaseRad, wavePasses } from "../physics/phase.js";
import type { Profile } from "../physics/profile.js";

/** What a wave meets on its way down. */
export interface Path {
  profile: Profile;
  collisions: CollisionProfile;
  /** Along the path. */
  fieldTesla: number;
}

/** At full order. The entry of a path and a frequency is `path * frequencies + frequency`; NaN where no wave passes. */
export interface PathIntegrals {
  /** Two-way. */
  phaseRad: Float64Array;
  /** Two-way. */
  groupDelaySeconds: Float64Array;
  /** One-way. */
  absorptionDb: Float64Array;
  /** One-way, with the field's sign. */
  faradayRad: Float64Array;
}

/** Every path at every frequency, on either back end. */
export type PathIntegrator = (paths: readonly Path[], frequenciesHz: ArrayLike<number>) => Promise<PathIntegrals>;

/** A kernel leaves four sums for each case, in metres: of 1 - n, 1/n - 1, |Im n| and n+ - n-. */
export const SUM = { deficit: 0, groupExcess: 1, extinction: 2, birefringence: 3 } as const;
export const SUMS_PER_CASE = 4;

/** Turns a kernel's sums into quantities. What passes is decided here, in float64, so both back ends agree on it. */
export function finishIntegrals(
  paths: readonly Path[],
  frequenciesHz: ArrayLike<number>,
  sums: Float64Array,
): PathIntegrals {
  const blocked = (): Float64Array => new Float64Array(paths.length * frequenciesHz.length).fill(Number.NaN);
  const result = { phaseRad: blocked(), groupDelaySeconds: blocked(), absorptionDb: blocked(), faradayRad: blocked() };
  for (let entry = 0; entry < result.phaseRad.length; entry++) {
    const { profile, fieldTesla } = paths[Math.floor(entry / frequenciesHz.length)];
    const frequencyHz = frequenciesHz[entry % frequenciesHz.length];
    const at = entry * SUMS_PER_CASE;
    if (!wavePasses(profile, frequencyHz)) continue;
    result.phaseRad[entry] = twoWayPhaseRad(sums[at + SUM.deficit], frequencyHz);
    result.groupDelaySeconds[entry] = twoWayDelaySeconds(sums[at + SUM.groupExcess]);
    result.absorptionDb[entry] = lossDb(sums[at + SUM.extinction], frequencyHz);
    if (!bothModesPass(profile, frequencyHz, fieldTesla)) continue;
    result.faradayRad[entry] = rotationRad(sums[at + SUM.birefringence], frequencyHz);
  }
  return result;
}
