import { describe, expect, it } from "vitest";
import { median } from "../../src/core/statistics.js";
import { correctPass } from "../../src/correct/correct.js";
import { frameLevels, surfacePowerDb } from "../../src/correct/echo-power.js";
import { createCpuBackend } from "../../src/kernels/cpu/backend.js";
import { COMPLEX_FRAME_FLOATS, ELLIPSOID_SAMPLE, SAMPLES } from "../../src/marsis/instrument.js";
import { IDEAL_INSTRUMENT } from "../../src/marsis/settings.js";
import { simulated } from "../support/passes.js";

it("takes the surface's peak between samples, and not a brighter buried echo", () => {
  const pulse = (sample: number, centre: number) => Math.exp(-(((sample - centre) / 1.8) ** 2));
  const frame = Float32Array.from({ length: SAMPLES }, (_, sample) =>
    Math.max(0.1, 10 * pulse(sample, ELLIPSOID_SAMPLE + 0.5), 100 * pulse(sample, ELLIPSOID_SAMPLE + 12)),
  );
  expect(Math.abs(surfacePowerDb(frame, 0, 0) - 20)).toBeLessThan(0.2);
  expect([...frameLevels(frame)]).toEqual([expect.closeTo(0.1, 6), 100, ELLIPSOID_SAMPLE + 12]);
});

describe("a corrected pass", async () => {
  const backend = await createCpuBackend();
  const [weak, strong] = await Promise.all(
    [25, 45].map((snrDb) => {
      const { pass, dem } = simulated({ frames: 16, solarZenithAngleDeg: [80, 79], snrDb });
      return correctPass(pass, backend, { dem, instrument: IDEAL_INSTRUMENT, keepComplex: true });
    }),
  );
  const riseOf = (values: (result: typeof weak) => Float64Array | undefined) =>
    median(values(strong) ?? []) - median(values(weak) ?? []);

  it("has the receiver's gain removed from its powers", () => {
    expect(riseOf(({ pass }) => pass.reception[0].attenuationDb)).toBeGreaterThanOrEqual(8);
    expect(Math.abs(riseOf(({ power }) => power?.surfaceDb[0]) - 20)).toBeLessThan(1);
    // The strong echo's side lobes and its rounding to 8 bits raise the floor a little.
    expect(Math.abs(riseOf(({ power }) => power?.noiseDb[0]))).toBeLessThan(2);
  });

  it("has complex samples whose magnitudes sum to the radargram", () => {
    const [complex, radargram] = [weak.complex?.[1] ?? [], weak.radargram[1]];
    const errors = radargram.map((amplitude, i) => {
      const first = Math.floor(i / SAMPLES) * COMPLEX_FRAME_FLOATS + 2 * (i % SAMPLES);
      const filters = [0, 1, 2].map((filter) => first + 2 * filter * SAMPLES);
      return Math.abs(filters.reduce((sum, at) => sum + Math.hypot(complex[at], complex[at + 1]), 0) / amplitude - 1);
    });
    expect(Math.max(...errors)).toBeLessThan(1e-3);
  });
});
