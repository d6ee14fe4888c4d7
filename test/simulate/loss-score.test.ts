import { expect, test } from "vitest";
import { lessReflectivityScale, lossOutcomes, missScore, percentTrue } from "../../bench/validation/loss-score.js";
import { groundRadargram } from "../../bench/validation/losses.js";
import { SEVERE } from "../../src/core/flags.js";
import { perChannel } from "../../src/marsis/instrument.js";
import { perfectRadargram } from "../../src/simulate/perfect-radargram.js";
import { simulatePass } from "../../src/simulate/simulate.js";

const OPTIONS = { scenario: "crustal", frames: 40, solarZenithAngleDeg: [104, 66], snrDb: 46 };
const simulation = simulatePass(OPTIONS);
const ground = groundRadargram(OPTIONS);
const { truth } = simulation;
const filled = (value) => truth.tecPerM2.map(() => value);

test("validation finds the errors that are put into a result", () => {
  const propagation = {
    absorptionDb: truth.absorptionDb.map((values) => values.map((db) => db + 1)),
    fadingDb: truth.fadingDb,
    lossSigmaDb: [filled(0.6), filled(0.6)],
    faradayDeg: truth.faradayDeg.map((values) => values.map((deg) => -1.05 * deg)),
    fieldMeasuredNanotesla: truth.fieldRadialNanotesla.map((field) => 0.9 * Math.abs(field)),
    fieldMeasuredSigmaNanotesla: filled(1),
    reflectivityDb: truth.reflectivityDb.map((db) => db + 30),
    reflectivitySigmaDb: filled(1),
    severe: filled(SEVERE.fadingF1),
  };
  const [outcomes] = lessReflectivityScale([lossOutcomes({ propagation, radargram: ground }, simulation, ground)]);
  expect(missScore(outcomes.lossDb)).toMatchObject({ medianError: expect.closeTo(1), withinTwoSigmaPercent: 100 });
  expect(missScore(outcomes.fieldPercent)).toMatchObject({ medianError: expect.closeTo(10), withinTwoSigmaPercent: 0 });
  expect(missScore(outcomes.anglePercent).medianError).toBeCloseTo(5);
  expect(missScore(outcomes.reflectivityDb).highError).toBeCloseTo(0);
  expect([outcomes.fadedIsSplit, outcomes.lightIsMarked].map(percentTrue)).toEqual([0, 100]);
});

test("validation sees the split surfaces of a result that neither measures nor undoes fading", () => {
  const unknown = [filled(Number.NaN), filled(Number.NaN)];
  const propagation = { absorptionDb: unknown, faradayDeg: unknown, severe: filled(SEVERE.fadingUnknown) };
  const radargram = perChannel((channel) => perfectRadargram(simulation, channel));
  const outcomes = lossOutcomes({ propagation, radargram }, simulation, ground);
  expect(missScore(outcomes.lossDb)).toMatchObject({ givenPercent: 0, withinTwoSigmaPercent: Number.NaN });
  expect(percentTrue(outcomes.fadedIsSplit)).toBeGreaterThan(25);
  expect([outcomes.unfadedIsSplit, outcomes.lightIsMarked].map(percentTrue)).toEqual([0, 0]);
});
