import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { plotResult } from "../../src/node/plot-file.js";
import { madeUpResult } from "../io/formats/fixture.js";
import { scratchFolder } from "../support/scratch.js";

const result = madeUpResult(10);

it("plots a result that was never stored, warns of an unknown option, and returns the caption", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const path = join(scratchFolder(), "a.svg");
  const options = {
    channel: "f2",
    with: ["losses"],
    frames: [2, 6],
    db: [1, 9],
    dpi: 72,
    widthMm: undefined,
    colors: "magma",
  };
  const caption = await plotResult(result, path, options);
  expect(caption).toMatch(/frames 2 to 6.*from 1 to 9 dB.*No frame is faded.*sigma of absorption plus fading/);
  expect(readFileSync(path, "utf8")).toMatch(/width="179.9.*>\(a\) F2.*Faraday fading/s);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/"colors" is unknown.*colours/)]]);
  warn.mockRestore();
});

it.each([
  ["result.nc", "a.png", {}, "loadResult"],
  [result, "a.jpg", {}, "ends in .png, .svg or .pdf"],
  [result, "a.png", { channel: 2 }, "channel: it is 2; expected one of f1, f2, both"],
  [result, "a.png", { with: "tec" }, "a list of some of clutter"],
  [result, "a.png", { with: ["picks"] }, "Pass the option `picks`"],
  [result, "a.png", { with: ["surface"] }, "Pass the option `dem`"],
  [result, "a.png", { picks: "a_picks.csv" }, "`loadPicks`"],
  [result, "a.png", { frames: [5, 2] }, "the first and last frame"],
  [result, "a.png", { near: [0, 0] }, "{ latitudeDeg, longitudeDeg, withinKm }"],
  [result, "a.png", { dpi: Number.NaN }, "a number from 72 to 1200"],
])("says what to pass, and writes nothing: case %#", async (given, name, options, words) => {
  const folder = scratchFolder();
  const failure = await plotResult(given, join(folder, name), options).catch((error) => error);
  expect(failure).toMatchObject({ name: "IonofocusError", message: expect.stringContaining(words) });
  expect(readdirSync(folder)).toEqual([]);
});
