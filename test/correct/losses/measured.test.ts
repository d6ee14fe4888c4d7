import { describe, expect, it } from "vitest";
import { lessReflectivityScale, lossOutcomes, missScore, percentTrue } from "../../../bench/validation/loss-score.js";
import { groundRadargram } from "../../../bench/validation/losses.js";
import { MEASURED, SEVERE } from "../../../src/core/flags.js";
import { median } from "../../../src/core/statistics.js";
import { correctPass } from "../../../src/correct/correct.js";
import { createCpuBackend } from "../../../src/kernels/cpu/backend.js";
import { RESPONSE_OFFSETS_HZ } from "../../../src/marsis/response.js";
import { DEFAULT_INSTRUMENT, IDEAL_INSTRUMENT } from "../../../src/marsis/settings.js";
import { simulatePass } from "../../../src/simulate/simulate.js";

const backend = await createCpuBackend();

/** A simulated pass, as a function that corrects it and holds the result against the truth. */
function scene(options, { withGround = false } = {}) {
  const simulation = simulatePass({ seed: 21, frames: 100, snrDb: 44, ...options });
  const { pass, dem, fieldModel } = simulation;
  const ground = withGround && groundRadargram({ seed: 21, frames: 100, ...options });
  return async (changes = {}) => {
    const result = await correctPass(pass, backend, { dem, fieldModel, calibration: "ideal", ...changes });
    return { ...result, truth: simulation.truth, ...lossOutcomes(result, simulation, ground || result.radargram) };
  };
}

const shareWith = (values, bit) => percentTrue([...values].map((bits) => (bits & bit) > 0)) / 100;

describe("over a crustal field", () => {
  const crustal = scene({ scenario: "crustal", solarZenithAngleDeg: [76, 66] }, { withGround: true });

  it("the angle and the field are measured, where the model's field is far off", async () => {
    const { anglePercent, fieldPercent, lossDb, propagation, truth } = await crustal();
    const modelErrors = truth.fieldRadialNanotesla.map((nanotesla, frame) =>
      Math.abs(propagation.fieldRadialNanotesla[frame] / nanotesla - 1),
    );
    expect(median(modelErrors)).toBeGreaterThan(0.05);
    expect(anglePercent.length).toBeGreaterThan(60);
    expect(missScore(anglePercent).highError).toBeLessThan(2);
    expect(missScore(fieldPercent).withinTwoSigmaPercent).toBeGreaterThan(80);
    expect(missScore(lossDb).medianError).toBeLessThan(1);
  });

  it.each([
    ["a calibration", { calibration: "ideal" }],
    ["none", { calibration: undefined }],
  ])("a plain pattern needs no model, with %s, and no wrong turn of it is reported", async (_, changes) => {
    const { anglePercent } = await crustal({ fieldModel: undefined, ...changes });
    expect(missScore(anglePercent).givenPercent).toBeGreaterThan(85);
    expect(anglePercent.filter(({ error }) => Math.abs(error) > 15)).toEqual([]);
  });

  it("the split surface becomes one, with the noise as it was", async () => {
    const [undone, left] = [await crustal(), await crustal({ undoFading: false })];
    expect(percentTrue(left.fadedIsSplit)).toBeGreaterThan(50);
    expect(percentTrue(undone.fadedIsSplit)).toBeLessThan(20);
    const riseDb = undone.power.noiseDb[1].map((db, frame) => db - left.power.noiseDb[1][frame]);
    expect(Math.abs(median(riseDb))).toBeLessThan(0.1);
    expect([undone.provenance.fadingUndone, left.provenance.fadingUndone]).toEqual([true, false]);
    expect(left.propagation).toEqual(undone.propagation);
  });

  it("a split echo is timed at its middle, and is no fault of the instrument", async () => {
    const { ionosphere, truth, warnings } = await crustal();
    const turned = [...truth.faradayDeg[1].keys()].filter((frame) => Math.abs(truth.faradayDeg[1][frame]) > 350);
    const errors = turned.map((frame) => ionosphere.tecPerM2[frame] / truth.tecPerM2[frame] - 1);
    expect(turned.length).toBeGreaterThan(10);
    expect(Math.abs(median(errors))).toBeLessThan(0.005);
    expect(warnings).toEqual([]);
  });
});

it("takes no unmeasured passband for fading", async () => {
  // The bands at 3 and 4 MHz fall away toward each other, as they would toward a null between them.
  const instrument = DEFAULT_INSTRUMENT.map((settings, band) => {
    const gainDb = RESPONSE_OFFSETS_HZ.map((hz) => -30 * (hz / 1e6 - (band > 1 ? 0.2 : -0.2)) ** 2);
    return { ...settings, response: { gainDb, phaseRad: gainDb.map(() => 0), noiseDb: gainDb } };
  });
  const dawn = { solarZenithAngleDeg: [92, 88], bandsMhz: [[4, 3]], crustalFieldScale: 0, frames: 60, instrument };
  const { propagation } = await scene(dawn)({ calibration: undefined, fieldModel: undefined });
  expect(shareWith(propagation.measured, MEASURED.faraday)).toBe(0);
});

describe("in a dust storm", () => {
  const options = { scenario: "dust", solarZenithAngleDeg: [68, 62], crustalFieldScale: 0, fieldNanotesla: 0 };
  const dust = scene(options);

  it("the absorption is measured, and marked as severe", async () => {
    const { lossDb, heavyIsMarked, propagation } = await dust();
    expect(shareWith(propagation.measured, MEASURED.absorption)).toBe(1);
    expect(missScore(lossDb).medianError).toBeLessThan(1.2);
    expect(missScore(lossDb).medianSigma).toBeLessThan(2);
    expect(percentTrue(heavyIsMarked)).toBe(100);
  });

  it.each([
    ["no calibration", { calibration: undefined }],
    ["another method", { method: "series" }],
  ])("the model stands with %s, and its sigma covers its error", async (_, changes) => {
    const { lossDb, propagation } = await dust(changes);
    expect(shareWith(propagation.measured, MEASURED.absorption)).toBe(0);
    expect(missScore(lossDb).medianError).toBeGreaterThan(4);
    expect(missScore(lossDb).withinTwoSigmaPercent).toBeGreaterThan(95);
    expect(propagation.reflectivityDb.every(Number.isNaN)).toBe(true);
  });

  it("the ground is as bright as under a night sky", async () => {
    const night = scene({ ...options, solarZenithAngleDeg: [104, 100] });
    for (const { reflectivityDb } of lessReflectivityScale([await dust(), await night()]))
      expect(missScore(reflectivityDb).medianError).toBeLessThan(1);
  });

  it("an echo that is lost too briefly for a blackout is marked as absorbed", async () => {
    const { ionosphere, propagation } = await scene({ ...options, frames: 50, blackouts: [{ from: 0.5, to: 0.54 }] })();
    expect(ionosphere.tecPerM2[25]).toBeNaN();
    expect(propagation.severe[25] & (SEVERE.absorptionF2 | SEVERE.blackout)).toBe(SEVERE.absorptionF2);
  });

  it("a band's known gain is not taken for absorption", async () => {
    const bandGainsDb = [0, 0, -3, 2];
    const calibration = IDEAL_INSTRUMENT.map((band, at) => ({
      ...band,
      gain: { db: bandGainsDb[at], slopeDbPerMhz: 0, covarianceDb2: [0, 0, 0, 0] },
    }));
    const { lossDb } = await scene({ ...options, bandGainsDb })({ calibration });
    expect(missScore(lossDb).medianError).toBeLessThan(1.2);
  });
});

it("follows a solar particle event, which the TEC does not show, into a blackout", async () => {
  const { lossDb, blackoutIsMarked, lightIsMarked, propagation } = await scene({
    scenario: "particles",
    frames: 200,
  })();
  expect(Math.max(...propagation.absorptionDb[1].filter(Number.isFinite))).toBeGreaterThan(15);
  expect(missScore(lossDb).highError).toBeLessThan(2.5);
  expect(missScore(lossDb).withinTwoSigmaPercent).toBeGreaterThan(85);
  expect(blackoutIsMarked.length).toBeGreaterThan(20);
  expect([percentTrue(blackoutIsMarked), percentTrue(lightIsMarked)]).toEqual([100, 0]);
});
