import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readCalibration } from "../../../src/correct/calibrate/file.js";
import { failureOf } from "../../support/failure.js";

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
});
