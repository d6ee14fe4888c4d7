import { geoDistance, geoInterpolate } from "d3-geo";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { distanceToLineKm, simplifyLine } from "../../../src/studies/browse/arcs.js";
import { filterOutlines, parsePlace, readFilter } from "../../../src/studies/browse/filter.js";

const RADIUS_KM = 3389.5;

describe("lines on the sphere", () => {
  it("are as far from a place as the nearest of many points along them", () => {
    const place = fc.tuple(fc.integer({ min: -180, max: 360 }), fc.integer({ min: -90, max: 90 }));
    const agrees = fc.property(place, place, place, (from, start, end) => {
      fc.pre(geoDistance(start, end) < 3);
      const along = Array.from({ length: 1001 }, (_, i) => geoInterpolate(start, end)(i / 1000));
      const nearestKm = RADIUS_KM * Math.min(...along.map((point) => geoDistance(from, point)));
      expect(Math.abs(distanceToLineKm(from, [start, end]) - nearestKm)).toBeLessThan(6);
    });
    fc.assert(agrees, { seed: 1, numRuns: 60 });
  });

  it("keep within the tolerance when simplified, around a pole and across the meridian", () => {
    const parallel = Array.from({ length: 300 }, (_, i) => [(200 + i) % 360, -86]);
    const simple = simplifyLine(parallel, 1);
    expect(simple.length).toBeLessThan(40);
    expect(Math.max(...parallel.map((place) => distanceToLineKm(place, simple)))).toBeLessThanOrEqual(1);
  });
});

describe("the list's filter", () => {
  const outlines = [
    {
      id: "a/dusk",
      orbit: 8700,
      utc: "2010-10-19T23:59",
      zenithDeg: [80, 100],
      bandsMhz: [3, 4],
      lines: [
        [
          [350, 0],
          [10, 0],
        ],
      ],
    },
    {
      id: "b/noon",
      orbit: 8760,
      utc: "2010-11-06T00:00",
      zenithDeg: [20, 40],
      bandsMhz: [4, 5],
      lines: [
        [
          [0, -80],
          [180, -80],
        ],
      ],
    },
    { id: "bare", bandsMhz: [], lines: [] },
  ];

  it.each([
    [{}, "a/dusk b/noon bare"],
    [{ text: " NOON b/ " }, "b/noon"],
    [{ text: "8600-8750" }, "a/dusk"],
    [{ text: "8750 – 8600" }, "a/dusk"],
    [{ text: "8700, 8760" }, "a/dusk b/noon"],
    [{ text: "8700 08760" }, "a/dusk b/noon"],
    [{ text: "noon 8700 8760" }, "b/noon"],
    [{ text: "bare;8760," }, "b/noon bare"],
    [{ light: "night" }, "a/dusk"],
    [{ light: "day" }, "a/dusk b/noon"],
    [{ bandMhz: 5 }, "b/noon"],
    [{ to: "2010-10-19" }, "a/dusk"],
    [{ from: "2010-11-06" }, "b/noon"],
    [{ near: { place: [0, 1], withinKm: 60 } }, "a/dusk"],
    [{ near: { place: [0, 1], withinKm: 58 } }, ""],
    [{ near: { place: [77, -90], withinKm: 1 } }, "b/noon"],
  ])("%j keeps %j", (filter, ids) => {
    expect(
      filterOutlines(outlines, filter)
        .map(({ id }) => id)
        .join(" "),
    ).toBe(ids);
  });

  it.each([
    ["-81,193", [193, -81]],
    ["81.5s 167 W", [-167, -81.5]],
    ["12.34° S, 210.50° E", [210.5, -12.34]],
    ["−5; .5", [0.5, -5]],
    ["193, -81", [193, -81]],
    ["10 E, 81 S", [10, -81]],
    ["193, -181", undefined],
    ["10 N, 81 S", undefined],
    ["-81 S, 193", undefined],
    ["81,5 193,2", undefined],
    ["81", undefined],
  ])("reads the place %j", (text, place) => expect(parsePlace(text)?.place).toEqual(place));

  it.each([
    [{ near: "193, -81" }, "near", "read as latitude -81, longitude 193 east"],
    [{ near: "Hellas" }, "near", "not a latitude and a longitude"],
    [{ near: "1, 2", within: "-5" }, "within", "0 km or more"],
    [{ from: "2011-01-01", to: "2010-01-01" }, "to", "From is later than To"],
    [{ from: "spring" }, "from", "not a day"],
  ])("has words for %j", (typed, field, words) => {
    const fields = { text: "", near: "", within: "100", from: "", to: "", side: "", band: "", ...typed };
    expect(readFilter(fields).notes).toEqual({
      [field]: expect.objectContaining({ text: expect.stringContaining(words) }),
    });
  });

  it("reads any place in either order, once it has its letters", () => {
    const degrees = (most) => fc.integer({ min: 1, max: 100 * most }).map((hundredths) => hundredths / 100);
    const sign = fc.constantFrom(1, -1);
    const readsBack = fc.property(degrees(90), sign, degrees(360), sign, (latitude, north, longitude, east) => {
      const parts = [`${latitude}${north > 0 ? "N" : "S"}`, `${longitude} ${east > 0 ? "e" : "w"}`];
      for (const text of [parts.join(), parts.toReversed().join(" ")]) {
        expect(parsePlace(text).place).toEqual([east * longitude, north * latitude]);
      }
    });
    fc.assert(readsBack, { seed: 1, numRuns: 60 });
  });
});
