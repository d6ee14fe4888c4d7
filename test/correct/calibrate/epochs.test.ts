import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { decodeCalibration } from "../../../src/correct/calibrate/file.js";
import { settingsOfPass } from "../../../src/correct/epochs.js";
import type { Pass } from "../../../src/marsis/pds/pass.js";
import { DEFAULT_INSTRUMENT, isUncertain } from "../../../src/marsis/settings.js";

const { epochs } = decodeCalibration("c.json", readFileSync("test/fixtures/calibration-3.json"));
const on = (utc: string, calibration = { epochs }) =>
  settingsOfPass(calibration, { geometry: { utc: [utc && `${utc}T00:00:00`] } } as unknown as Pass);

describe("a pass, with epochs in March of 2008 and of 2023", () => {
  test("takes the nearer, unchanged within its span", () => {
    expect(["2005", "2015", "2016", "2030"].map((year) => on(`${year}-01-01`).epoch.number)).toEqual([1, 1, 2, 2]);
    expect(on("2023-03-02").instrument).toBe(epochs[1].bands);
    expect([on("2023-03-02").daysOutside, Math.round(on("2008-02-20").daysOutside)]).toEqual([0, 10]);
  });

  test("is less sure of delays and gains with distance, most of all between epochs or with no time", () => {
    const days = ["2008-03-02", "2008-01-01", "2005-03-01", "2011-03-01", "2015-06-01"];
    const bands = days.map((day) => on(day).instrument[2]);
    const sigmas = bands.map(({ fixedDelaySigmaSeconds }) => fixedDelaySigmaSeconds);
    for (const doubts of [sigmas, bands.map(({ gain }) => gain.covarianceDb2[2])]) {
      expect(doubts.slice(1).map((doubt, at) => doubt > doubts[at])).toEqual([true, true, true, true]);
    }
    expect(on("").instrument[2].fixedDelaySigmaSeconds).toBe(sigmas[4]);
  });

  test("borrows a band that its epoch lacks, and holds it uncertain", () => {
    const lacking = { ...epochs[1], bands: epochs[1].bands.with(2, DEFAULT_INSTRUMENT[2]) };
    const borrowed = on("2023-03-02", { epochs: [epochs[0], lacking] }).instrument[2];
    expect([borrowed.response, borrowed.gain, isUncertain(borrowed)]).toEqual([
      epochs[0].bands[2].response,
      undefined,
      true,
    ]);
  });
});
