import { expect, it } from "vitest";
import { encodeTextHeader } from "../../../src/io/formats/segy/segy.js";
import { emptyFrame, encoded, madeUpResult } from "./fixture.js";

const TRACE_BYTES = 240 + 4 * 512;
const card = (bytes: Uint8Array, number: number): string =>
  Buffer.from(bytes.subarray(80 * (number - 1), 80 * number)).toString("hex");

it("writes revision 2 headers and big-endian traces", async () => {
  const result = madeUpResult(3);
  emptyFrame(result, 1);
  const file = (await encoded(result, "segy"))["_f2.sgy"];
  expect(file).toHaveLength(3600 + 3 * TRACE_BYTES);
  expect({
    interval: file.readInt16BE(3216),
    exactInterval: file.readDoubleBE(3272),
    samples: file.readInt16BE(3220),
    format: file.readInt16BE(3224),
    revision: file[3500],
    traces: file.readBigUInt64BE(3512),
  }).toEqual({ interval: 714, exactInterval: 1e9 / 1.4e6, samples: 512, format: 5, revision: 2, traces: 3n });

  const [, empty, last] = [0, 1, 2].map((frame) => file.subarray(3600 + frame * TRACE_BYTES));
  expect([last.readInt32BE(180), last.readInt32BE(184), last.readInt16BE(70)]).toEqual([-170e4, 0, -1e4]);
  expect([156, 158, 160, 162, 164].map((at) => last.readInt16BE(at))).toEqual([2010, 1, 0, 0, 1]);
  expect(last.readFloatBE(240 + 4 * 9)).toBe(result.radargram[1][2 * 512 + 9]);
  expect([empty.readInt16BE(28), last.readInt16BE(28)]).toEqual([2, 1]);
});

it("keeps any text on its own card, in EBCDIC", () => {
  const header = encodeTextHeader([`Az9\né${"x".repeat(200)}`]);
  expect(header).toHaveLength(3200);
  expect(card(header, 1)).toBe(`c340f140c1a9f96f6f${"a7".repeat(71)}`);
  expect(card(header, 2)).toBe(`c340f2${"40".repeat(77)}`);
});

it.each([true, false])("opens with the word SIMULATED only if it is: %s", async (simulated) => {
  const file = (await encoded(madeUpResult(1, { simulated }), "segy"))["_f1.sgy"];
  expect(card(file, 1).includes("e2c9d4e4d3c1e3c5c4")).toBe(simulated);
});
