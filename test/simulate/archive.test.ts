import fc from "fast-check";
import { expect, test } from "vitest";
import { solarLongitudeDeg } from "../../src/physics/mars-orbit.js";
import { planArchive, simulateArchive } from "../../src/simulate/archive.js";
import { clockOf } from "../../src/simulate/clock.js";
import { resolveSettings } from "../../src/simulate/options.js";
import { failureOf } from "../support/failure.js";

test("passes lie at the chosen dates and longitudes, in orbits that count up with time", () => {
  const archive = simulateArchive({
    passes: 4,
    frames: 1,
    orbit: 500,
    scenarios: ["day", "night"],
    dates: ["2020-01-01..2022-01-01", "2008-03-01T12:30"],
    longitudesDeg: [10, -20, 200],
  });
  const passes = Array.from(archive, ({ pass }) => pass);
  expect(
    passes.map(({ orbit, geometry }) => [
      orbit,
      geometry.utc[0],
      geometry.longitudeDeg[0],
      geometry.solarZenithAngleDeg[0],
    ]),
  ).toEqual([
    [500, "2008-03-01T12:30:00.000", expect.closeTo(10), 80],
    [501, "2008-03-01T19:30:00.000", expect.closeTo(340), 130],
    [502, "2020-01-01T00:00:00.000", expect.closeTo(200), 80],
    [503, "2022-01-01T00:00:00.000", expect.closeTo(10), 130],
  ]);
  for (const { geometry } of passes) {
    expect(geometry.solarLongitudeDeg[0]).toBeCloseTo(solarLongitudeDeg(geometry.ephemerisTimeSeconds[0]));
  }
});

test("a scenario's own longitude gives tracks side by side, each with its own seed", () => {
  const plan = planArchive({ scenario: "crustal", passes: 3, seed: 5 });
  expect(plan.map(({ longitudeDeg, seed }) => [longitudeDeg, seed])).toEqual([
    [180, 5],
    [182, 6],
    [184, 7],
  ]);
});

test.each([undefined, 7])("the instrument of seed %s changes at its dates, and only there", (instrumentSeed) => {
  const [early, justBefore, after, late, last] = planArchive({
    instrumentSeed,
    instrumentChanges: ["2020-01-01", "2015-01-01"],
    dates: ["2008-01-01", "2014-12-31T23:59", "2015-01-01", "2019-01-01", "2023-01-01"],
  })
    .map(resolveSettings)
    .map(({ instrument, bandGainsDb }) => instrument.map((band, at) => ({ ...band, gainDb: bandGainsDb[at] })));
  expect([justBefore, late]).toEqual([early, after]);
  for (const [old, changed] of [
    [early, after],
    [late, last],
  ]) {
    for (const band of old.keys()) {
      const stepUs = 1e6 * Math.abs(changed[band].fixedDelaySeconds - old[band].fixedDelaySeconds);
      expect(Math.abs(stepUs - 0.75)).toBeLessThanOrEqual(0.25);
      expect(Math.abs(changed[band].gainDb - old[band].gainDb + 1.5)).toBeLessThanOrEqual(0.5);
      expect(changed[band].response.phaseRad).not.toEqual(old[band].response?.phaseRad);
    }
  }
});

test("any date comes back as the first frame's time", () => {
  const dates = fc.date({ min: new Date("2003-06-02"), max: new Date("2100-01-01"), noInvalidDate: true });
  const property = fc.property(
    dates,
    (date) => `${clockOf({ orbit: 1, date: date.toISOString() }, 0).utc}Z` === date.toISOString(),
  );
  fc.assert(property, { seed: 1 });
});

test.each([
  [{ dates: ["2008-02-30"] }, /date is "2008-02-30"/],
  [{ dates: ["1/3/2008"] }, /as in 2008-03-01/],
  [{ dates: ["1999-01-01"] }, /from 2003-06-02/],
  [{ dates: ["2008-01-01.."] }, /date is ""/],
  [{ dates: ["2008-01-01", "2009-01-01"], passes: 1 }, /number of passes is 1/],
  [{ instrumentChanges: ["soon"] }, /change of the instrument/],
  [{ passes: 2, orbit: 99_999 }, /orbit is 100000/],
  [{ longitudesDeg: [0, 900] }, /longitude is 900/],
  [{ permittivity: [9, 3] }, /greatest permittivity is 3/],
  [{ particleEvents: [{ from: 0, to: 1, peakDensityPerM3: -1 }] }, /particle event/],
  [{ bandGainsDb: [1, 2] }, /number of gains/],
])("%j is refused before any pass is made", async (options, message) => {
  expect(await failureOf(() => simulateArchive(options))).toMatchObject({
    code: "usage",
    message: expect.stringMatching(message),
  });
});
