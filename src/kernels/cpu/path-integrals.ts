import { fullExtinction } from "../../physics/absorption.js";
import { fullBirefringence } from "../../physics/faraday.js";
import { groupIndexExcess, indexDeficit, wavePasses } from "../../physics/phase.js";
import { collisionRatio, gyroRatio, plasmaRatio } from "../../physics/plasma.js";
import { finishIntegrals, type Path, type PathIntegrals, SUM, SUMS_PER_CASE } from "../path-integrals.js";

/** Every path at every frequency, in float64: the twin of shaders/path-integrals.wgsl. */
export function integratePaths(paths: readonly Path[], frequenciesHz: ArrayLike<number>): PathIntegrals {
  const sums = new Float64Array(paths.length * frequenciesHz.length * SUMS_PER_CASE);
  let at = 0;
  for (const path of paths) {
    const collisionsHz = path.profile.altitudeMeters.map((altitude) => path.collisions(altitude));
    for (let frequency = 0; frequency < frequenciesHz.length; frequency++, at += SUMS_PER_CASE) {
      const frequencyHz = frequenciesHz[frequency];
      if (wavePasses(path.profile, frequencyHz)) sumSlabs(path, collisionsHz, frequencyHz, sums, at);
    }
  }
  return finishIntegrals(paths, frequenciesHz, sums);
}

function sumSlabs(path: Path, collisionsHz: Float64Array, frequencyHz: number, sums: Float64Array, at: number): void {
  const { densityPerM3, thicknessMeters } = path.profile;
  const xPerDensity = plasmaRatio(1, frequencyHz);
  const zPerCollision = collisionRatio(1, frequencyHz);
  const y = gyroRatio(path.fieldTesla, frequencyHz);
  for (let slab = 0; slab < densityPerM3.length; slab++) {
    const x = xPerDensity * densityPerM3[slab];
    const thickness = thicknessMeters[slab];
    sums[at + SUM.deficit] += thickness * indexDeficit(x);
    sums[at + SUM.groupExcess] += thickness * groupIndexExcess(x);
    sums[at + SUM.extinction] += thickness * fullExtinction(x, zPerCollision * collisionsHz[slab]);
    sums[at + SUM.birefringence] += thickness * fullBirefringence(x, y);
  }
}
