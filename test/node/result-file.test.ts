import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { COLUMNS, columnOf } from "../../src/io/formats/columns.js";
import { encodeNetcdf4 } from "../../src/io/formats/netcdf/container.js";
import { readResult } from "../../src/io/formats/netcdf/read.js";
import { describeProcessing, NETCDF_FORMAT_VERSION } from "../../src/io/formats/provenance.js";
import { SAMPLES } from "../../src/marsis/instrument.js";
import { loadResult, writeOutputs } from "../../src/node/result-file.js";
import { emptyFrame, encoded, madeUpClutter, madeUpResult } from "../io/formats/fixture.js";
import { failureOf } from "../support/failure.js";
import { scratchFolder } from "../support/scratch.js";

/** Six simulated frames, as version 0.1.0 wrote them. */
const RELEASED = "test/fixtures/result-1.nc";
/** Frames 2 to 4 and samples 200 to 399 of it, after xarray: transposed, packed, deflated, and one TEC masked. */
const REWRITTEN = "test/fixtures/result-1-xarray.nc";

function saved(bytes) {
  const path = join(scratchFolder(), "résultat.nc");
  writeFileSync(path, bytes);
  return path;
}

const tableOf = (result) => COLUMNS.map(({ name, values }) => [name, Array.from(values(result))]);
const isSame = (a, b) => Buffer.from(a.buffer).equals(Buffer.from(b.buffer));

it("reads back all that is written, even when the track is as long as an echo", async () => {
  const result = { ...madeUpResult(SAMPLES, { warnings: ["The label is odd."] }), clutter: madeUpClutter(SAMPLES) };
  result.warnings = ["Band 1 is late."];
  result.provenance.calibrationEpoch = { number: 2, fromUtc: "2008-01-01", toUtc: "2009-02-03" };
  emptyFrame(result, 3);
  const bytes = (await encoded(result, "nc"))[".nc"];
  for (const loaded of [await loadResult(saved(bytes)), await readResult({ name: "a.nc", bytes })]) {
    expect(loaded.stored).toMatchObject({ formatVersion: NETCDF_FORMAT_VERSION, lacks: [] });
    expect(tableOf(loaded)).toEqual(tableOf(result));
    expect(loaded.provenance).toEqual({ ...result.provenance, calibration: "none" });
    expect([loaded.pass.warnings, loaded.warnings]).toEqual([result.pass.warnings, result.warnings]);
    expect(loaded.clutter.firstReturn).toEqual(result.clutter.firstReturn);
    expect((await encoded(loaded, "nc"))[".nc"].equals(bytes)).toBe(true);
  }
});

it("reads only the parts asked for, of format version 1", async () => {
  const result = await loadResult(RELEASED, { columns: ["tec_m2", "no_such_column"], images: false });
  expect(result).toMatchObject({ stored: { formatVersion: 1 }, provenance: { method: "full", version: "0.1.0" } });
  expect(describeProcessing(result).join()).not.toContain("calibration");
  expect(result.radargram.map(({ length }) => length)).toEqual([0, 0]);
  const known = ["tec_m2", "a1", "flag"].map((name) => columnOf(result, name).filter(Number.isFinite).length);
  expect(known).toEqual([6, 0, 0]);
  expect(result.ionosphere.flag).not.toContain(0);
});

it("reads a file that xarray has rewritten", async () => {
  const [whole, part] = [await loadResult(RELEASED), await loadResult(REWRITTEN)];
  const { tecPerM2 } = whole.ionosphere;
  expect([...columnOf(part, "frame")]).toEqual([2, 3, 4]);
  expect(part.pass.geometry.utc).toEqual(whole.pass.geometry.utc.slice(2, 5));
  expect([...part.ionosphere.tecPerM2]).toEqual([tecPerM2[2], Number.NaN, tecPerM2[4]]);
  expect(part.radargram[0][SAMPLES + 260]).toBeCloseTo(whole.radargram[0][3 * SAMPLES + 260], 1);
  expect(part.radargram[0][SAMPLES + 199]).toBeNaN();
});

it("names the damage, wherever 200 kB of a file are zeroed", async () => {
  const bytes = (await encoded({ ...madeUpResult(120), clutter: madeUpClutter(120) }, "nc"))[".nc"];
  for (let from = 100; from < bytes.length - 4000; from += 60_000) {
    const spoilt = new Uint8Array(bytes).fill(0, from, from + 200_000);
    expect((await failureOf(() => readResult({ name: "a.nc", bytes: spoilt }))).message).toMatch(/^a.nc: .*damaged/);
  }
});

it("names the frames of a released file whose echoes are zeroed", async () => {
  const bytes = readFileSync(RELEASED);
  const at = bytes.indexOf(Buffer.from((await loadResult(RELEASED)).radargram[1].buffer, 4 * 2 * SAMPLES, 64));
  const { message } = await failureOf(() => loadResult(saved(bytes.fill(0, at, at + 4 * 3 * SAMPLES))));
  expect(message).toContain("its F2 radargram has only zeros in 3 frames, from 2 to 4");
});

it("writes a result's files, and those of the same result loaded again", async () => {
  const [result, folder] = [madeUpResult(3), join(scratchFolder(), "new")];
  const paths = await writeOutputs(result, folder, ["csv", "nc"]);
  expect(paths).toEqual(["_iono.csv", ".nc"].map((suffix) => join(folder, result.pass.stem + suffix)));
  const loaded = await loadResult(paths[1]);
  expect(isSame(loaded.radargram[1], result.radargram[1])).toBe(true);
  const formats = ["csv", "img", "segy", "ragu", "geojson"] as const;
  expect(await encoded(loaded, ...formats)).toEqual(await encoded(result, ...formats));
  expect((await failureOf(() => writeOutputs(loaded, folder, ["segy", "ddr"]))).message).toContain("ddr needs");
  expect(readdirSync(folder)).toHaveLength(2);
});

it.each([
  ["Pass { name, bytes }", () => readResult(RELEASED)],
  ["the path of a result's .nc file", () => loadResult(readFileSync(RELEASED))],
  ["a folder as its second argument", () => writeOutputs(madeUpResult(1), ["csv"])],
  ["it was given a promise", () => writeOutputs(loadResult(RELEASED), scratchFolder())],
  ['no column of numbers named "tec"', () => columnOf(madeUpResult(1), "tec")],
])("says what to pass: %s", async (words, call) => {
  expect(await failureOf(call)).toMatchObject({ code: "usage", message: expect.stringContaining(words) });
});

const later = { ionofocus_version: "9.0.0", format_version: Int32Array.of(NETCDF_FORMAT_VERSION + 1) };

it.each([
  ["the file is empty", ""],
  ["not a NetCDF file", "frame,utc\n"],
  ["nccopy -k nc4", "CDF\x01\0\0\0\0"],
  ["cut short", readFileSync(RELEASED).subarray(0, 9000)],
  ["lacks the attributes", encodeNetcdf4([], { title: "another program's" })],
  ["Upgrade ionofocus", encodeNetcdf4([], later)],
])("refuses another file: %s", async (words, bytes) => {
  const path = saved(bytes);
  const { code, message } = await failureOf(() => loadResult(path));
  expect(code).toBe("bad-result");
  expect(message).toContain(`${path}: `);
  expect(message).toContain(words);
});
