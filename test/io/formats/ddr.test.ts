import { describe, expect, it } from "vitest";
import type { CorrectedPass } from "../../../src/correct/result.js";
import { msoPositionMeters } from "../../../src/io/formats/ddr/table.js";
import { findNumber, findText, type LabelObject, parseLabel } from "../../../src/marsis/pds/label.js";
import { RADIANS_PER_DEGREE } from "../../../src/physics/constants.js";
import { emptyFrame, encoded, madeUpResult } from "./fixture.js";

/** Cuts the table up as its label says to. Missing values become NaN. */
async function readBack(result: CorrectedPass): Promise<{ label: LabelObject; rows: Record<string, number>[] }> {
  const files = await encoded(result, "ddr");
  const label = parseLabel({ name: "label", bytes: files["_ddr.lbl"] });
  const lines = String(files["_ddr.tab"]).split(/(?<=\r\n)/);
  expect(lines.map((line) => line.length)).toEqual(Array(result.pass.frameCount).fill(143));
  expect(lines.map((line) => line.trim().split(/ +/).length)).toEqual(lines.map(() => 14));
  const cell = (line: string, column: LabelObject): [string, number] => {
    const start = Number(findNumber(column, "START_BYTE")) - 1;
    const value = Number(line.slice(start, start + Number(findNumber(column, "BYTES"))));
    return [String(findText(column, "NAME")), value === findNumber(column, "MISSING_CONSTANT") ? Number.NaN : value];
  };
  const columns = label.children[0].children;
  return { label, rows: lines.map((line) => Object.fromEntries(columns.map((column) => cell(line, column)))) };
}

it("writes the archive's 14 columns where its label says", async () => {
  const { label, rows } = await readBack(madeUpResult(2));
  expect(Object.keys(rows[0]).join(" ")).toBe(
    "PULSE_NUMBER EPHEMERIS_TIME LATITUDE LONGITUDE LOCAL_TRUE_SOLAR_TIME X_SC_MSO Y_SC_MSO Z_SC_MSO SZA TEC A1 A2 A3 FLAG",
  );
  expect(rows[0]).toMatchObject({ EPHEMERIS_TIME: 315_576_064, LATITUDE: -40, SZA: 60, TEC: 4e15, A1: 7e9, FLAG: 1 });
  expect(Math.hypot(rows[0].X_SC_MSO, rows[0].Y_SC_MSO, rows[0].Z_SC_MSO)).toBeCloseTo(2100 * Math.sqrt(3), 1);
  expect([findNumber(label, "RECORD_BYTES"), findNumber(label, "FILE_RECORDS")]).toEqual([143, 2]);
  expect(findText(label, "NOTE")).toMatch(/SIMULATED/);
});

it("marks what is unknown, or too wide, as missing", async () => {
  const result = madeUpResult(2);
  emptyFrame(result, 0);
  result.pass.geometry.ephemerisTimeSeconds[1] = 1e15;
  const { label, rows } = await readBack(result);
  expect(Object.values(rows[0])).toEqual([0, ...Array(12).fill(Number.NaN), 0]);
  expect(rows[1].EPHEMERIS_TIME).toBeNaN();
  expect(findText(label, "START_TIME")).toBe("2009-12-31T23:59:59.725");
});

it("keeps the source label's text inside its string", async () => {
  const { label } = await readBack(madeUpResult(1, { productId: 'X"\r\nTARGET_NAME = "PHOBOS\\' }));
  expect(findText(label, "SOURCE_PRODUCT_ID")).toBe("X'??TARGET_NAME = 'PHOBOS/");
  expect(findText(label, "TARGET_NAME")).toBe("MARS");
});

describe("the Mars-Sun-orbit frame", () => {
  it.each([
    { where: "under the Sun at the equinox", season: 0, latitude: 0, hours: 12, expected: [1, 0, 0] },
    { where: "under the Sun in northern summer", season: 90, latitude: 25.19, hours: 12, expected: [1, 0, 0] },
    { where: "at dusk in northern winter", season: 270, latitude: 0, hours: 18, expected: [0, 1, 0] },
    { where: "over the pole in its summer", season: 90, latitude: 90, hours: 3, expected: [0.4256, 0, 0.9049] },
    { where: "over the pole at the equinox", season: 0, latitude: 90, hours: 3, expected: [0, 0.4256, 0.9049] },
  ])("places a spacecraft $where", ({ season, latitude, hours, expected }) => {
    const { geometry } = madeUpResult(1).pass;
    const angle = latitude * RADIANS_PER_DEGREE;
    geometry.positionMeters.set([0.6 * Math.cos(angle), -0.8 * Math.cos(angle), Math.sin(angle)]);
    geometry.solarLongitudeDeg[0] = season;
    geometry.localTimeHours[0] = hours;
    expect(Object.values(msoPositionMeters(geometry, 0))).toEqual(expected.map((value) => expect.closeTo(value, 3)));
  });
});
