import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { decodeCalibration, readCalibration } from "../../../src/correct/calibrate/file.js";
import { loadCalibration } from "../../../src/node/model-files.js";
import { failureOf } from "../../support/failure.js";
import { scratchFolder } from "../../support/scratch.js";

describe("a calibration file", () => {
  const text = readFileSync(new URL("../../fixtures/calibration-1.json", import.meta.url), "utf8");

  test.each([
    ["as written", Buffer.from(text)],
    ["edited by hand", Buffer.from(text.replace('"sense": "upright"', '"sense": "Upright "'))],
    ["saved by Notepad", Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")],
  ])("of format 1 opens %s", (_, bytes) => {
    const [band1, , band3] = readCalibration("c.json", bytes);
    expect(band1.fixedDelaySeconds * 1e6).toBeCloseTo(2.2, 0);
    expect(band1.sense).toBe(1);
    expect(band3.fixedDelaySigmaSeconds).toBeUndefined();
  });

  test.each([
    [text.slice(0, 200), "it is not JSON"],
    ["[]", '"format" is missing'],
    [text.replace('"formatVersion": 1', '"formatVersion": 4'), "upgrade"],
    [text.replace('"band": 2', '"band": 1'), "2 entries for band 1"],
    [text.replace("4.67", '"4,67"'), `band 3's "fixedDelayMicroseconds" is "4,67"`],
    [text.replace('SigmaMicroseconds": null', 'SigmaMicroseconds": "0.3"'), "a number from 0 to 50"],
    [text.replace('"sense": "upright"', '"sense": 1'), '"upright" or "inverted"'],
  ])("is refused with its cause (%#)", async (damaged, cause) => {
    const { message } = await failureOf(() => readCalibration("c.json", Buffer.from(damaged)));
    expect(message).toContain("c.json: ");
    expect(message).toContain(cause);
  });

  const second = readFileSync(new URL("../../fixtures/calibration-2.json", import.meta.url), "utf8");

  test("of format 2 gives the responses, and how well the delays are known", () => {
    const [band1, band2, , band4] = readCalibration("c.json", Buffer.from(second));
    expect(band1.response.phaseRad).toHaveLength(47);
    expect(Math.sqrt(band2.delayCovariance[0][3]) * 1e-6).toBeCloseTo(band2.fixedDelaySigmaSeconds, 8);
    expect(band4).toEqual({ fixedDelaySeconds: expect.closeTo(4.49e-6, 12), sense: 1 });
  });

  test.each([
    [second.replace(/"gainDb": \[[^,]*,/, '"gainDb": ['), `band 1's "gainDb" has 46 entries`],
    [second.replace(/"phaseRad": \[[^,]*,/, '"phaseRad": [null,'), `band 1's "phaseRad" holds null`],
    [second.replace(/("delayCovariance": \[\s*\[)/, "$1-"), "negative variance"],
  ])("of format 2 is refused with its cause (%#)", async (damaged, cause) => {
    expect((await failureOf(() => readCalibration("c.json", Buffer.from(damaged)))).message).toContain(cause);
  });

  const third = readFileSync("test/fixtures/calibration-3.json", "utf8");

  test("of format 3 gives epochs with gains, and one set of settings only for a pass", async () => {
    const { name, epochs } = await loadCalibration("test/fixtures/calibration-3.json");
    expect([name, ...epochs.map(({ span }) => span.fromUtc.slice(0, 4))]).toEqual([
      "calibration-3.json",
      "2008",
      "2023",
    ]);
    expect(epochs[1].bands[3].gain).toEqual(JSON.parse(third).epochs[1].bands[3].gain);
    const pass = { geometry: { utc: [epochs[1].span.toUtc] } };
    expect(readCalibration("c.json", Buffer.from(third), pass)).toEqual(epochs[1].bands);
    expect(() => readCalibration("c.json", Buffer.from(third))).toThrow("it holds 2 epochs");
  });

  test.each([
    [third.replace('"fromUtc": "2023', '"fromUtc": "2007'), `epoch 2: its "fromUtc" is "2007`],
    [third.replace(/"toUtc": "[^"]*"/, '"toUtc": "March"'), `epoch 1: its "toUtc" is "March"`],
    [JSON.stringify({ ...JSON.parse(third), epochs: [] }), "a list of one or more"],
    [third.replace(/"db": [^,]*/, '"db": "high"'), `gain's "db" is "high"`],
    [third.replace(/"covarianceDb2": \[[^\]]*/, '"covarianceDb2": [1,1,-1,1'), "negative variance"],
  ])("of format 3 is refused with its cause (%#)", (damaged, cause) => {
    expect(() => decodeCalibration("c.json", Buffer.from(damaged))).toThrow(cause);
  });

  test("that is huge is refused by its size", async () => {
    const path = join(scratchFolder(), "dem.img");
    writeFileSync(path, "");
    truncateSync(path, 900e6);
    await expect(loadCalibration(path)).rejects.toThrow("dem.img: it has 900,000,000 bytes; expected a calibration");
  });
});
