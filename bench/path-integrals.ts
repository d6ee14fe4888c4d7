import { integratePaths } from "../src/kernels/cpu/path-integrals.js";
import type { GpuDevice } from "../src/kernels/gpu/device.js";
import { createGpuPathIntegrator } from "../src/kernels/gpu/path-integrals.js";
import type { Path, PathIntegrals, PathIntegrator } from "../src/kernels/path-integrals.js";
import { evenlySpaced } from "../src/model/panels.js";
import { chapmanProfile, layerAtZenithAngle } from "../src/physics/chapman.js";
import { atmosphericCollisions } from "../src/physics/collisions.js";
import { REFERENCE_IONOSPHERES } from "../src/physics/reference-ionospheres.js";

export interface PathIntegralRates {
  cases: number;
  slabsPerCase: number;
  /** On one thread. */
  cpuCasesPerSecond: number;
  /** With packing, upload and read-back. */
  gpuCasesPerSecond: number;
  /** The largest relative difference between the back ends, in any quantity of any case. */
  largestDifference: number;
}

const REPEATS = 3;
const FIELD_TESLA = 50e-9;

/** Sweeps 1,000 Chapman layers at 100 frequencies on both back ends. Every wave passes, so no case is skipped. */
export async function benchmarkPathIntegrals(gpu: GpuDevice): Promise<PathIntegralRates> {
  const { night, day } = REFERENCE_IONOSPHERES;
  const collisions = atmosphericCollisions();
  const paths = evenlySpaced([night.peakDensityPerM3, day.peakDensityPerM3], 20).flatMap((peakDensityPerM3) =>
    evenlySpaced([0, 98], 50).map((angleDeg) => ({
      profile: chapmanProfile(layerAtZenithAngle({ ...day, peakDensityPerM3 }, angleDeg)),
      collisions,
      fieldTesla: FIELD_TESLA,
    })),
  );
  const frequenciesHz = evenlySpaced([2.75e6, 5.5e6], 100);
  const cases = paths.length * frequenciesHz.length;
  const onCpu = await bestTime(async (...sweep) => integratePaths(...sweep), paths, frequenciesHz);
  const onGpu = await bestTime(await createGpuPathIntegrator(gpu), paths, frequenciesHz);
  return {
    cases,
    slabsPerCase: paths[0].profile.densityPerM3.length,
    cpuCasesPerSecond: cases / onCpu.seconds,
    gpuCasesPerSecond: cases / onGpu.seconds,
    largestDifference: largestDifference(onCpu.integrals, onGpu.integrals),
  };
}

async function bestTime(
  integrate: PathIntegrator,
  paths: Path[],
  frequenciesHz: number[],
): Promise<{ seconds: number; integrals: PathIntegrals }> {
  const integrals = await integrate(paths, frequenciesHz);
  let seconds = Number.POSITIVE_INFINITY;
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    const start = performance.now();
    await integrate(paths, frequenciesHz);
    seconds = Math.min(seconds, (performance.now() - start) / 1000);
  }
  return { seconds, integrals };
}

function largestDifference(exact: PathIntegrals, other: PathIntegrals): number {
  const differences = (Object.keys(exact) as (keyof PathIntegrals)[]).map((quantity) =>
    exact[quantity].reduce((most, value, entry) => Math.max(most, Math.abs(other[quantity][entry] / value - 1)), 0),
  );
  return Math.max(...differences);
}
