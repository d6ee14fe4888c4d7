import { describe, expect, test } from "vitest";
import { FLAG } from "../../src/core/flags.js";
import { median } from "../../src/core/statistics.js";
import { correctPass, correctPasses } from "../../src/correct/correct.js";
import { scoreSeriesGrid } from "../../src/correct/grid-search.js";
import { refocusFrame } from "../../src/correct/refocus.js";
import { METHODS } from "../../src/correct/result.js";
import { createCpuBackend } from "../../src/kernels/cpu/backend.js";
import { A1_PER_TEC } from "../../src/physics/phase.js";
import { BACKEND_KINDS, useBackends } from "../support/backends.js";
import { simulated } from "../support/passes.js";
import { outcomeOf } from "./outcome.js";

const backends = useBackends();
const dusk = { scenario: "day", frames: 40, solarZenithAngleDeg: [84, 82] };
const gapped = simulated({ frames: 24, gaps: [{ at: 0.4, seconds: 60 }] });
const offDem = simulated({ scenario: "night", frames: 16 }).pass;
offDem.geometry.latitudeDeg.fill(89.5);
const surfaceHeightMeters = (latitudeDeg, longitudeDeg) =>
  latitudeDeg > 89 ? Number.NaN : gapped.dem.surfaceHeightMeters(latitudeDeg, longitudeDeg);
const onDem = { pass: gapped.pass, dem: { name: "all but the pole", cellSizeDeg: 0.25, surfaceHeightMeters } };
const peakSample = (echo) => echo.indexOf(Math.max(...echo));

describe.each(BACKEND_KINDS)("on the %s", (kind) => {
  test("full recovers a known ionosphere, and leaves the surface where it is", async () => {
    const outcome = await outcomeOf(backends[kind], dusk);
    const { a1, a2, a3, peakDensityPerM3 } = outcome.ionosphere;
    expect(outcome.errorPercent).toBeLessThan(1);
    expect(outcome.focusLossDb).toBeLessThan(0.15);
    // In SI units a1 is 1.69e-6 times the TEC. The higher terms are a Chapman layer's, to within the profile's shape.
    const [tec, peak] = [outcome.truth.tecPerM2[20], outcome.truth.peakDensityPerM3[20]];
    expect(Math.abs(a1[20] / (1.6896e-6 * tec) - 1)).toBeLessThan(0.015);
    expect(Math.abs(a2[20] / (3.405e-5 * 0.658 * peak * tec) - 1)).toBeLessThan(0.25);
    expect(Math.abs(a3[20] / (1.3726e-3 * 0.523 * peak ** 2 * tec) - 1)).toBeLessThan(0.35);
    expect(Math.abs(peakDensityPerM3[20] / outcome.truth.peakDensityPerM3[20] - 1)).toBeLessThan(0.15);
    for (const radargram of outcome.radargram) {
      const offsets = outcome.truth.surfaceSample.map((sample, frame) =>
        Math.abs(peakSample(radargram.subarray(512 * frame, 512 * (frame + 1))) - sample),
      );
      expect(median(offsets)).toBeLessThan(0.7);
    }
  });

  test("series is within 5% under a low Sun", async () => {
    const outcome = await outcomeOf(backends[kind], dusk, { method: "series" });
    expect(outcome.errorPercent).toBeLessThan(5);
    expect(outcome.focusLossDb).toBeLessThan(0.8);
  });

  test("contrast focuses the echoes, and overestimates the day side's TEC", async () => {
    const outcome = await outcomeOf(backends[kind], dusk, { method: "contrast" });
    expect(outcome.focusLossDb).toBeLessThan(1);
    expect(outcome.biasPercent).toBeGreaterThan(5);
    expect(outcome.biasPercent).toBeLessThan(60);
  });

  test("a caller's grid peaks at the true a1, with the power of that refocused echo", async () => {
    const { pass, truth } = simulated({ scenario: "night", frames: 4, bandsMhz: [[5, 4]], roughness: 0 });
    const a1 = [0.2, 0.6, 1, 1.4, 1.8].map((share) => share * A1_PER_TEC * truth.tecPerM2[2]);
    const surfaceHeightMeters = [truth.surfaceHeightMeters[0], truth.surfaceHeightMeters[2]];
    const grid = { a1, a2: [0, 3e21], a3: [0] };
    const scores = await scoreSeriesGrid(pass, backends[kind], grid, {
      frames: [0, 2],
      channel: 1,
      surfaceHeightMeters,
    });
    expect(scores).toHaveLength(20);
    expect(peakSample(scores.subarray(10))).toBe(4);

    const [, echo] = await refocusFrame(pass, backends[kind], 2, { a1: a1[2], a2: 0, a3: 0 });
    expect(Math.abs(peakSample(echo) - truth.surfaceSample[2])).toBeLessThan(0.8);
    expect(Math.abs(10 * Math.log10(Math.max(...echo) ** 2 / 3 / scores[14]))).toBeLessThan(1.5);
  });

  test.each(kind === "cpu" ? METHODS : ["full", "series"])(
    "with %s, passes on the DEM and off it do not depend on what they were batched with",
    async (method) => {
      const options = { dem: onDem.dem, method };
      const passes = [offDem, onDem.pass];
      const together = await correctPasses(passes, backends[kind], options);
      expect(together.map(({ pass }) => /has no ground under 16 of 16/.test(pass.warnings))).toEqual([true, false]);
      for (const [at, pass] of passes.entries()) {
        const alone = await correctPass(pass, backends[kind], options);
        expect(together[at].ionosphere).toEqual(alone.ionosphere);
        expect(Buffer.from(together[at].radargram[1].buffer).equals(Buffer.from(alone.radargram[1].buffer))).toBe(true);
      }
    },
  );
});

test("the back ends agree within a quarter of the stated sigma", async () => {
  const { pass, dem } = simulated({ scenario: "terminator", frames: 400 });
  const [cpu, gpu] = await Promise.all(
    BACKEND_KINDS.map(async (kind) => (await correctPass(pass, backends[kind], { dem })).ionosphere),
  );
  const agreeing = cpu.tecPerM2.filter(
    (tec, frame) => Math.abs(tec - gpu.tecPerM2[frame]) < cpu.tecSigmaPerM2[frame] / 4,
  );
  expect(agreeing.length).toBeGreaterThanOrEqual(396);
});

test("none gives the uncorrected radargram and no TEC", async () => {
  const { pass } = simulated({ frames: 8 });
  const none = await correctPass(pass, backends.cpu, { method: "none" });
  const full = await correctPass(pass, backends.cpu, { keepUncorrected: true });
  expect(none.radargram).toEqual(full.uncorrected);
  expect(none.ionosphere.flag.every((bits) => bits & FLAG.notEstimated)).toBe(true);
  expect(none.ionosphere.tecPerM2.every(Number.isNaN)).toBe(true);
});

test("series without a DEM holds the surface where the channels put it", async () => {
  expect((await outcomeOf(backends.cpu, dusk, { method: "series", dem: undefined })).errorPercent).toBeLessThan(8);
});

test("a pass longer than a batch is cut into parts, with progress that can be cancelled", async () => {
  const { pass, dem, truth } = simulated({ frames: 1100, solarZenithAngleDeg: [88, 70] });
  const backend = await createCpuBackend({ maxBatchFrames: 100 });
  const fractions = [];
  const { ionosphere } = await correctPass(pass, backend, { dem, onProgress: (fraction) => fractions.push(fraction) });
  expect(fractions).toEqual(fractions.toSorted());
  expect(fractions.at(-1)).toBe(1);
  for (const frame of [0, 549, 550, 1099]) expect(ionosphere.tecPerM2[frame] / truth.tecPerM2[frame]).toBeCloseTo(1, 1);

  const stop = new AbortController();
  await expect(correctPass(pass, backend, { signal: stop.signal, onProgress: () => stop.abort() })).rejects.toThrow(
    /abort/i,
  );
});

test("random bytes give flags, and no NaN in the radargram", async () => {
  const { pass, dem } = simulated({ frames: 40 });
  for (let at = 0; at < pass.science.length; at++) pass.science[at] = 100 + (Math.imul(at, at + 2654435761) >>> 13);
  for (const kind of BACKEND_KINDS) {
    const { ionosphere, radargram } = await correctPass(pass, backends[kind], { dem });
    expect(ionosphere.flag.includes(0)).toBe(false);
    expect(radargram.every((image) => image.every(Number.isFinite))).toBe(true);
  }
});
