import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { withBatch } from "../../src/correct/autofocus/batches.js";
import { plainCorrection } from "../../src/correct/autofocus/corrections.js";
import { searchInParts } from "../../src/correct/autofocus/series-grid.js";
import { scoreSeriesGrid, searchSeriesGrid } from "../../src/correct/grid-search.js";
import { delayGrid, localGrid } from "../../src/correct/methods/series-candidates.js";
import { packCorrections } from "../../src/kernels/phase-correction.js";
import { factorSeries } from "../../src/kernels/series-factors.js";
import { DEFAULT_INSTRUMENT } from "../../src/marsis/settings.js";
import { A1_PER_TEC } from "../../src/physics/phase.js";
import { BACKEND_KINDS, useBackends } from "../support/backends.js";
import { simulated } from "../support/passes.js";

const backends = useBackends();

/** Three values of each term, which span these many turns. */
function box(a1, a2, a3) {
  const thirds = [0, 0.37, 1];
  return Float64Array.from(
    thirds.flatMap((i) => thirds.flatMap((j) => thirds.flatMap((k) => [i * a1, j * a2, k * a3]))),
  );
}

const repeated = (candidates, times) =>
  Float64Array.from(
    Array(times)
      .fill([...candidates])
      .flat(),
  );

test.each([
  ["the delay grid", 4, 1, delayGrid(4)],
  ["the sheared grid, in the lowest band", 1.8, -1, localGrid(1.8)],
  ["a3 alone, in the lowest band", 1.8, 1, repeated(box(0, 0, 90), 40)],
  ["a wide box", 4, 1, repeated(box(600, 1800, 4500), 40)],
  ["a box that nearly fills the window", 5, -1, repeated(box(5000, 0, 0), 400)],
])("the nodes give every phasor of %s to 2e-4", (_, centreMhz, sense, candidates) => {
  const { middle, nodes, weights } = factorSeries(candidates, centreMhz, sense);
  expect(nodes.length).toBeLessThan(384);
  let worst = 0;
  for (let at = 0; at < Math.min(candidates.length, 225); at += 3) {
    const [a1, a2, a3] = Object.values(middle).map((turns, term) => candidates[at + term] - turns);
    const angle = (u) => 2 * Math.PI * (a1 * u + a2 * u ** 3 + a3 * u ** 5);
    const [cosines, sines] = [Math.cos, Math.sin].map((part) => Array.from(nodes, (u) => part(angle(u))));
    for (let bin = 9; bin < 376; bin++) {
      const exact = angle(-sense / (centreMhz + (sense * (bin - 192) * 1.4) / 512));
      const through = (values) =>
        values.reduce((sum, value, node) => sum + value * weights[bin * nodes.length + node], 0);
      worst = Math.max(worst, Math.hypot(through(cosines) - Math.cos(exact), through(sines) - Math.sin(exact)));
    }
  }
  expect(worst).toBeLessThan(2e-4);
});

describe.each(BACKEND_KINDS)("the %s matrix product", (kind) => {
  const { pass, truth } = simulated({ frames: 4, snrDb: 25 });

  test.each([
    ["few nodes", box(20, 100, 500), 16],
    ["many nodes", repeated(box(600, 1800, 4500), 8), 384 - 8],
    ["the bins as nodes", box(9000, 20000, 0), 384],
  ])("matches a transform for each candidate, with %s", async (_, candidates, maxNodes) => {
    expect(factorSeries(candidates, 4, 1).nodes.length).toBeLessThanOrEqual(maxNodes);
    const spans = [{ pass, from: 0, to: 3 }];
    await withBatch(spans, backends[kind], { instrument: DEFAULT_INSTRUMENT }, async ({ spectra, stretches }) => {
      // Two bands, each with an odd number of traces.
      const corrections = stretches[0].frames.flatMap(({ traces }) => traces.map((trace) => plainCorrection(trace, 9)));
      const rows = [];
      await searchInParts(
        spectra,
        corrections,
        () => candidates,
        "scores",
        (job, row) => {
          rows[job] = row.subarray(0, candidates.length / 3);
        },
      );
      for (const [job, correction] of corrections.entries()) {
        const trials = Array.from({ length: 27 }, (_, index) => {
          const [a1Turns, a2Turns, a3Turns] = candidates.subarray(3 * index);
          return { ...correction, a1Turns, a2Turns, a3Turns };
        });
        const samples = await spectra.multilook(packCorrections(trials), "complex");
        const atSampleZero = (trial) => [0, 1, 1024, 1025, 2048, 2049].map((at) => samples[3072 * trial + at]);
        const expected = trials.map((_, trial) => Math.hypot(...atSampleZero(trial)) ** 2);
        const errors = expected.map((power, index) => Math.abs(rows[job].at(index - 27) - power));
        expect(Math.max(...errors) / Math.max(...expected)).toBeLessThan(2e-3);
      }
    });
  });

  const searchAndScore = async (grid, options) => ({
    best: await searchSeriesGrid(pass, backends[kind], grid, options),
    scores: await scoreSeriesGrid(pass, backends[kind], grid, options),
  });
  const axis = (step) =>
    fc.array(
      fc.integer({ min: -9, max: 9 }).map((n) => n * step),
      { minLength: 1, maxLength: 6 },
    );

  test("finds the highest score of any grid around each frame's own values", async () => {
    const centres = { a1: [7e9, 6e9, 5e9], a2: 6e21, a3: [0, 1e34, 2e34] };
    const options = { frames: [3, 0, 3], channel: 1, surfaceHeightMeters: [0, -300, 200], centres };
    const grids = fc.record({ a1: axis(1e8), a2: axis(5e20), a3: axis(3e33) });
    const property = fc.asyncProperty(grids, async (grid) => {
      const { best, scores } = await searchAndScore(grid, options);
      for (const [at, frame] of options.frames.entries()) {
        const own = scores.subarray((at * scores.length) / 3, ((at + 1) * scores.length) / 3);
        expect(best.score[at]).toBe(Math.max(...own));
        const point = { a1: [best.a1[at]], a2: [best.a2[at]], a3: [best.a3[at]] };
        const alone = { frames: [frame], channel: 1, surfaceHeightMeters: options.surfaceHeightMeters[at] };
        expect((await scoreSeriesGrid(pass, backends[kind], point, alone))[0] / best.score[at]).toBeCloseTo(1, 1);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 8 });
  });

  test("finds the best in any part of a grid too large for one call, and nothing where the centre is unknown", async () => {
    const steps = (count, first, step) => Array.from({ length: count }, (_, at) => first + at * step);
    const surfaceHeightMeters = truth.surfaceHeightMeters[1];
    const centres = { a1: [Number.NaN, A1_PER_TEC * truth.tecPerM2[1]], a2: 5e21, a3: 1e34 };
    for (const step of [2e7, -2e7]) {
      const grid = { a1: steps(100, -90 * step, step), a2: steps(30, 0, 1e19), a3: steps(30, 0, 1e31) };
      const { best, scores } = await searchAndScore(grid, { frames: [0, 1], channel: 0, surfaceHeightMeters, centres });
      const peak = scores.subarray(90_000).reduce((most, score) => Math.max(most, score));
      expect(scores.indexOf(peak) - 90_000).toBeGreaterThan(2 ** 16);
      expect([...best.score]).toEqual([Number.NaN, peak]);
      expect(best.a1[1] / centres.a1[1]).toBeCloseTo(1, 1);
    }
  });

  test("gives no score for an empty grid, and spoils only the score of a value that is no number", async () => {
    const score = (a1) =>
      scoreSeriesGrid(
        pass,
        backends[kind],
        { a1, a2: [0], a3: [0] },
        { frames: [1], channel: 0, surfaceHeightMeters: 0 },
      );
    expect(await score([])).toHaveLength(0);
    const [[alone], [beside]] = [await score([1e9]), await score([1e9, Number.NaN])];
    expect(beside / alone).toBeCloseTo(1, 2);
  });
});

test.each([
  [{ a1: [] }, {}, /grid.*no points/s],
  [{ a2: [Number.NaN] }, {}, /no number/],
  [{ a3: 0 }, {}, /each a list/],
  [{}, { channel: 2 }, /channel.*0 or 1/s],
  [{}, { centres: { a1: [1], a2: 0, a3: 0 } }, /1 centres of a1 for 4 frames/],
])("a search refuses the grid %j with the options %j", async (grid, options, message) => {
  const { pass } = simulated({ frames: 4 });
  const given = { channel: 0, surfaceHeightMeters: 0, ...options };
  const search = searchSeriesGrid(pass, backends.cpu, { a1: [0], a2: [0], a3: [0], ...grid }, given);
  await expect(search).rejects.toThrow(message);
});
