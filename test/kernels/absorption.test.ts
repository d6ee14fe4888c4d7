import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { packAbsorptionJobs } from "../../src/kernels/absorption.js";
import { absorptionDb } from "../../src/physics/absorption.js";
import { chapmanProfile } from "../../src/physics/chapman.js";
import { atmosphericCollisions } from "../../src/physics/collisions.js";
import { criticalDensityPerM3 } from "../../src/physics/plasma.js";
import { BACKEND_KINDS, useBackends } from "../support/backends.js";

const backends = useBackends();
const between = (min, max) => fc.integer({ min: 0, max: 1000 }).map((step) => min + ((max - min) * step) / 1000);
const layers = fc.record({
  plasmaMhz: between(0.2, 4),
  scaleHeightMeters: between(4e3, 30e3),
  peakAltitudeMeters: between(60e3, 220e3),
});
/** X at the peak is 0.99, 0.83, 0.25 and 0.01. */
const JOBS = fc
  .sample(layers, { seed: 1, numRuns: 150 })
  .map((layer) => ({ ...layer, frequenciesMhz: [1.005, 1.1, 2, 10].map((ratio) => ratio * layer.plasmaMhz) }));
const worstShare = (found, expected) => Math.max(...expected.map((value, at) => Math.abs(found[at] / value - 1)));

describe.each(BACKEND_KINDS)("the %s's absorption", (kind) => {
  const integrate = (jobs) => backends[kind].integrateAbsorption(packAbsorptionJobs(jobs));

  test("is within 1% of the formulary's over 1,024 slabs", async () => {
    const expected = JOBS.flatMap(({ frequenciesMhz, plasmaMhz, ...layer }) => {
      const profile = chapmanProfile({ ...layer, peakDensityPerM3: criticalDensityPerM3(plasmaMhz * 1e6) }, 1024);
      return frequenciesMhz.map((mhz) => absorptionDb(profile, mhz * 1e6, atmosphericCollisions()));
    });
    expect(worstShare(await integrate(JOBS), expected)).toBeLessThan(0.01);
  });

  test("of a thin, weak layer is 4.61e4 N v / w^2 dB/km", async () => {
    const [scaleHeightMeters, peakAltitudeMeters, frequenciesMhz] = [50, 130e3, [2, 3, 4, 5]];
    const contentPerCm3Km = (4.1327 * criticalDensityPerM3(1e5) * scaleHeightMeters) / 1e9;
    const atOneRadian =
      4.61e4 * contentPerCm3Km * atmosphericCollisions()(peakAltitudeMeters + 1.27 * scaleHeightMeters);
    const expected = frequenciesMhz.map((mhz) => atOneRadian / (2e6 * Math.PI * mhz) ** 2);
    const found = await integrate([{ plasmaMhz: 0.1, scaleHeightMeters, peakAltitudeMeters, frequenciesMhz }]);
    expect(worstShare(found, expected)).toBeLessThan(0.005);
  });

  test("goes on rising, and stays finite, at and under the plasma frequency", async () => {
    const layer = { scaleHeightMeters: 11e3, peakAltitudeMeters: 130e3, frequenciesMhz: [3.1, 3, 2.9, 1.3] };
    const found = [
      ...(await integrate([
        { ...layer, plasmaMhz: 3 },
        { ...layer, plasmaMhz: 0 },
      ])),
    ];
    expect(found.every(Number.isFinite)).toBe(true);
    expect(found.slice(0, 4)).toEqual(found.slice(0, 4).toSorted((a, b) => a - b));
    expect(found.slice(4)).toEqual([0, 0, 0, 0]);
    expect(await integrate([])).toHaveLength(0);
  });
});

test("the GPU's absorption matches the CPU's", async () => {
  const [cpu, gpu] = await Promise.all(
    BACKEND_KINDS.map((kind) => backends[kind].integrateAbsorption(packAbsorptionJobs(JOBS))),
  );
  expect(worstShare(gpu, [...cpu])).toBeLessThan(1e-4);
});
