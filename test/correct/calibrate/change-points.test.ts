import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { MILLISECONDS_PER_DAY } from "../../../src/core/utc.js";
import { findEpochs } from "../../../src/correct/calibrate/change-points.js";
import { fingerprintOf, offsetChange } from "../../../src/correct/calibrate/fingerprint.js";
import type { Survey } from "../../../src/correct/calibrate/survey.js";
import { NO_EVIDENCE, OFFSETS, TERMS } from "../../../src/correct/fit/instrument-offsets.js";

const SIGMA_SAMPLES = 0.1;
const SEEDED = { seed: 1, numRuns: 8 };

/** A product that has measured band 3's delay, and voted on its sense. */
function product(day: number, delaySamples: number, isInverted = false) {
  const { information, pull } = NO_EVIDENCE;
  const vote = { upright: isInverted ? 0 : 30, inverted: isInverted ? 30 : 0 };
  const survey = {
    information: information.with(2 * TERMS * (OFFSETS + 1), SIGMA_SAMPLES ** -2),
    pull: pull.with(2 * TERMS, delaySamples * SIGMA_SAMPLES ** -2),
    bands: [0, 1, 2, 3].map((band) => ({ echoes: 0, vote: band === 2 ? vote : { upright: 0, inverted: 0 } })),
  };
  return { day, timeMs: day * MILLISECONDS_PER_DAY, frames: 200, fingerprint: fingerprintOf(survey as Survey) };
}

const run = (firstDay: number, count: number, delaySamples: number, daysApart = 20, isInverted = false) =>
  Array.from({ length: count }, (_, at) =>
    product(firstDay + at * daysApart, delaySamples + SIGMA_SAMPLES * Math.sin(firstDay + 2.4 * at), isInverted),
  );

function partitionOf(...runs: ReturnType<typeof run>[]) {
  const { epochs, outliers } = findEpochs(runs.flat());
  return {
    sizes: epochs.map(({ length }) => length),
    outliers: outliers.map((outlier) => outlier.product.day),
    reasons: outliers.flatMap(({ reasons }) => reasons).join(" "),
  };
}

describe("the search for epochs", () => {
  test("cuts at every step, whatever the epochs' sizes", () => {
    const sizes = fc.array(fc.integer({ min: 3, max: 10 }), { minLength: 1, maxLength: 3 });
    const property = fc.property(sizes, (sizes) => {
      const runs = sizes.map((size, at) => run(1000 * at, size, [0, 2.5, -2][at]));
      expect(partitionOf(...runs)).toMatchObject({ sizes, outliers: [] });
    });
    fc.assert(property, SEEDED);
  });

  test("makes no epoch of one odd product, wherever it lies", () => {
    for (const at of [0, 1, 4, 7]) {
      const products = run(0, 8, 0).with(at, product(20 * at, 3));
      const reasons = expect.stringMatching(/Band 3's echoes come about 2\.\d us later/);
      expect(partitionOf(products)).toEqual({ sizes: [7], outliers: [20 * at], reasons });
    }
  });

  test("takes delays that pass within days for a solar event, and those that last for months for an epoch", () => {
    const around = (event: ReturnType<typeof run>) => partitionOf(run(0, 10, 0), event, run(1000, 10, 0));
    const brief = run(500, 10, 2.5, 1);
    expect(around(brief)).toMatchObject({ sizes: [20], outliers: brief.map(({ day }) => day) });
    expect(around(run(500, 10, 2.5))).toMatchObject({ sizes: [10, 10, 10], outliers: [] });
  });

  test("takes a reversed band for an epoch, however brief", () => {
    expect(partitionOf(run(0, 5, 0), run(500, 5, 0, 1, true), run(1000, 5, 0)).sizes).toEqual([5, 5, 5]);
  });

  test("cuts a long drift into steps, and measures a short one", () => {
    const { sizes, outliers } = partitionOf(Array.from({ length: 24 }, (_, at) => product(100 * at, at / 4)));
    expect([sizes.length > 1, outliers]).toEqual([true, []]);
    expect(offsetChange(product(0, 0).fingerprint, product(1, 0.5).fingerprint)[2 * TERMS]).toBeCloseTo(0.45, 1);
  });
});
