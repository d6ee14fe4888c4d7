import { describe, expect, test } from "vitest";
import { calibrationOf, simulateMission } from "../../../bench/validation/imperfect.js";
import { scoreOf, unflaggedOutcomes } from "../../../bench/validation/score.js";
import { calibrateArchive, calibratePasses } from "../../../src/correct/calibrate/calibrate.js";
import { encodeCalibration, readCalibration } from "../../../src/correct/calibrate/file.js";
import { surveyPass } from "../../../src/correct/calibrate/survey.js";
import { correctPass } from "../../../src/correct/correct.js";
import { createCpuBackend } from "../../../src/kernels/cpu/backend.js";
import { perChannel } from "../../../src/marsis/instrument.js";
import { rmsOverBand } from "../../../src/marsis/response.js";
import { DEFAULT_INSTRUMENT, IDEAL_INSTRUMENT, relativeGainSigmaDb } from "../../../src/marsis/settings.js";
import { perfectRadargram } from "../../../src/simulate/perfect-radargram.js";
import { simulated } from "../../support/passes.js";

const cpu = await createCpuBackend();
const mission = simulateMission(7, 120);
const truth = mission[0].settings.instrument;
const calibration = await calibrationOf(mission, cpu);
const stored = (measured) => readCalibration("c.json", Buffer.from(encodeCalibration(measured)));

async function scoreWith(simulation, instrument, method = "full") {
  const corrected = await correctPass(simulation.pass, cpu, { dem: simulation.dem, instrument, method });
  const perfect = perChannel((channel) => perfectRadargram(simulation, channel));
  const score = scoreOf(unflaggedOutcomes(corrected, simulation.truth, perfect), simulation.pass.frameCount);
  return { ...score, warnings: corrected.warnings, sigmaPerM2: corrected.ionosphere.tecSigmaPerM2[60] };
}

describe("from six passes of an imperfect instrument", () => {
  test.each([0, 1, 2, 3])("band index %i is recovered within its stated uncertainty", (band) => {
    const found = calibration.epochs[0].bands[band];
    const error = (curve) =>
      rmsOverBand(found.response[curve].map((value, knot) => value - truth[band].response[curve][knot]));
    expect(found.sense).toBe(truth[band].sense);
    expect(Math.abs(found.fixedDelaySeconds - truth[band].fixedDelaySeconds)).toBeLessThan(
      2 * found.fixedDelaySigmaSeconds,
    );
    expect(error("phaseRad")).toBeLessThan(Math.min(0.2, 2.5 * rmsOverBand(found.phaseSigmaRad)));
    expect(error("gainDb")).toBeLessThan(Math.min(0.5, 2.5 * rmsOverBand(found.gainSigmaDb)));
    expect(error("noiseDb")).toBeLessThan(0.6);
    expect(rmsOverBand(truth[band].response.phaseRad)).toBeGreaterThan(2 * error("phaseRad"));
  });

  test("the bands' gains differ as the instrument's do, and the file keeps them", () => {
    const bands = stored(calibration);
    const errorsDb = bands.map(({ gain }, band) => gain.db - mission[0].settings.bandGainsDb[band]);
    const meanDb = errorsDb.reduce((sum, db) => sum + db) / errorsDb.length;
    for (const [band, db] of errorsDb.entries()) {
      expect(Math.abs(db - meanDb)).toBeLessThan(Math.min(1, 0.3 + 2.5 * relativeGainSigmaDb(bands, band)));
    }
  });

  test("every pass counts, and its orbit is recorded", () => {
    expect(calibration.outliers).toEqual([]);
    expect(calibration.epochs.map(({ orbits }) => orbits)).toEqual([mission.map(({ pass }) => pass.orbit)]);
  });

  test("the stored file makes a day pass accurate, sharp and sure", async () => {
    const [before, after] = [
      await scoreWith(mission[3], DEFAULT_INSTRUMENT),
      await scoreWith(mission[3], stored(calibration)),
    ];
    for (const { unflaggedPercent, withinTwoSigmaPercent, warnings } of [before, after]) {
      expect([unflaggedPercent > 95, withinTwoSigmaPercent > 90, warnings]).toEqual([true, true, []]);
    }
    expect(after.errorPercent).toBeLessThan(1);
    expect(after.sigmaPerM2).toBeLessThan(before.sigmaPerM2 / 2);
    expect(after.focusLossDb).toBeLessThan(Math.min(0.1, before.focusLossDb - 0.5));
  });

  test.each(["series", "contrast"])("%s divides the response out too", async (method) => {
    const [before, after] = [
      await scoreWith(mission[2], DEFAULT_INSTRUMENT, method),
      await scoreWith(mission[2], stored(calibration), method),
    ];
    expect(after.focusLossDb).toBeLessThan(before.focusLossDb - 0.3);
    expect(after.sigmaPerM2).toBeLessThan(before.sigmaPerM2);
  });

  test("echoes of another instrument contradict the calibration, and the sigma opens to cover them", async () => {
    const foreign = simulated({ frames: 120, instrumentSeed: 8 });
    for (const instrument of [stored(calibration), IDEAL_INSTRUMENT]) {
      const { warnings, withinTwoSigmaPercent } = await scoreWith(foreign, instrument);
      expect(warnings.join()).toMatch(/Band [34]'s echoes .* than its settings allow/);
      expect(withinTwoSigmaPercent).toBeGreaterThan(85);
    }
  });
});

test("bands that no pass uses stay as uncertain as with no calibration", async () => {
  const instrument = stored(await calibrationOf(mission.slice(0, 1), cpu));
  expect(instrument.map(({ response }) => response !== undefined)).toEqual([true, true, false, false]);
  const [partly, not] = [await scoreWith(mission[3], instrument), await scoreWith(mission[3], DEFAULT_INSTRUMENT)];
  expect(partly.sigmaPerM2 / not.sigmaPerM2).toBeCloseTo(1, 3);
});

test("a product of another instrument is named and left out, even among passes of one date", async () => {
  const passes = (instrumentSeed, orbits) =>
    orbits.map((orbit) => simulated({ frames: 64, instrumentSeed, orbit, seed: orbit }));
  const archive = [...passes(8, [1]), ...passes(7, [2, 3]), ...passes(8, [4]), ...passes(7, [5, 6, 7])];
  const { outliers, epochs } = await calibrationOf(archive, cpu);
  const [{ orbits, bands }] = epochs;
  expect(outliers.map(({ product }) => product)).toEqual(["e_00001_ss3_trk_cmp_m", "e_00004_ss3_trk_cmp_m"]);
  expect(orbits).toEqual([2, 3, 5, 6, 7]);
  expect(rmsOverBand(bands[3].response.gainDb.map((db, knot) => db - truth[3].response.gainDb[knot]))).toBeLessThan(
    0.5,
  );
});

test("the order of passes of one time does not matter", async () => {
  const passes = [1, 2, 3].map((seed) => simulated({ frames: 20, seed }).pass);
  const calibrated = (list) => calibratePasses(list, cpu, { dem: mission[0].dem });
  expect(await calibrated(passes.toReversed())).toEqual(await calibrated(passes));
});

describe("the budget of frames", () => {
  const { pass, dem } = mission[3];
  const request = { instrument: DEFAULT_INSTRUMENT, keepsPieces: true };

  test("holds within a pass, as does a selection", async () => {
    const selected = [
      [10, 39],
      [60, 119],
    ];
    const { pieces } = await surveyPass(pass, cpu, { dem }, { ...request, maxFrames: 65, selected });
    expect(pieces.map(({ from, to }) => [from, to])).toEqual([[60, 120]]);
  });

  test.each([
    [3, 600],
    [5000, 10_000],
  ])("holds over %i products, from the first to the last", async (count, maxFrames) => {
    const survey = await surveyPass(pass, cpu, { dem }, { ...request, maxFrames: 60, votes: true });
    let frames = 0;
    const entries = Array.from({ length: count }, (_, at) => ({
      name: String(at),
      timeMs: 1e12 + at * 1e3,
      async survey({ maxFrames, pieces, keepsPieces }) {
        if (!pieces) frames += maxFrames;
        return { ...survey, orbit: at, pieces: keepsPieces ? survey.pieces : undefined };
      },
    }));
    const [{ orbits }] = (await calibrateArchive(entries, { dem, maxFrames })).epochs;
    expect(frames).toBeLessThanOrEqual(maxFrames);
    expect([orbits[0], orbits.at(-1)]).toEqual([0, count - 1]);
  });
});

test("an epoch is surveyed once more if that settles it, and three times if nothing does", async () => {
  const { pass, dem } = mission[3];
  async function surveysWith(settingsOf) {
    let surveys = 0;
    const survey = (request) => {
      surveys++;
      return surveyPass(pass, cpu, { dem }, { ...request, maxFrames: 60, instrument: settingsOf(request) });
    };
    await calibrateArchive([{ name: "", timeMs: 1e12, survey }], { dem });
    return surveys;
  }
  expect([await surveysWith(({ instrument }) => instrument), await surveysWith(() => DEFAULT_INSTRUMENT)]).toEqual([
    2, 4,
  ]);
});
