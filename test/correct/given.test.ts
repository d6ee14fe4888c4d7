import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import fc from "fast-check";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { FLAG } from "../../src/core/flags.js";
import { correctPass } from "../../src/correct/correct.js";
import { matchCoefficients } from "../../src/correct/methods/given.js";
import { encodeCsv } from "../../src/io/formats/csv.js";
import { encodeDdrTable } from "../../src/io/formats/ddr/table.js";
import { globalAttributes } from "../../src/io/formats/netcdf/attributes.js";
import { readCoefficients } from "../../src/io/tables/coefficient-table.js";
import { createCpuBackend } from "../../src/kernels/cpu/backend.js";
import { CpuSpectra } from "../../src/kernels/cpu/spectra.js";
import { candidateCount } from "../../src/kernels/series-factors.js";
import { loadResult } from "../../src/node/result-file.js";
import { type Archive, correctHere, simulateArchive } from "../node/run/archive.js";
import { runCli } from "../support/cli.js";
import { simulated } from "../support/passes.js";
import { scratchFolder } from "../support/scratch.js";

const { pass, dem } = simulated({ scenario: "night", frames: 12 });
const times = pass.geometry.ephemerisTimeSeconds;
const backend = await createCpuBackend();
const own = await correctPass(pass, backend, { dem, calibration: "ideal" });

const tableOf = (lines, name = "mine.csv") =>
  readCoefficients({ name, bytes: new TextEncoder().encode(`${lines.join("\n")}\n`) });
const a1sOf = (lines, name?) => matchCoefficients(tableOf(lines, name), pass).rows.map((row) => row?.series.a1);

test.each([
  ["csv", encodeCsv],
  ["ddr table", encodeDdrTable],
])("a pass's own %s gives its radargram and its TEC again", async (name, encode) => {
  const coefficients = readCoefficients({ name, bytes: encode(own) });
  const again = await correctPass(pass, backend, { dem, calibration: "ideal", coefficients });
  expect(again.provenance).toMatchObject({ method: "series", coefficients: name, fadingUndone: false });
  expect(globalAttributes(again)).toMatchObject({ method: "given", coefficients: name });
  expect(again.ionosphere.flag).toEqual(own.ionosphere.flag);
  for (const frame of times.keys()) {
    expect(again.ionosphere.tecPerM2[frame] / own.ionosphere.tecPerM2[frame]).toBeCloseTo(1, 4);
    for (const channel of [0, 1])
      expect(Math.abs(again.ionosphere.snrDb[channel][frame] - own.ionosphere.snrDb[channel][frame])).toBeLessThan(
        0.15,
      );
  }
});

test("a frame with no row is flagged and left uncorrected, and a doubtful row is flagged", async () => {
  const { a1, a2, a3 } = own.ionosphere;
  const rows = [`0,${a1[0]},${a2[0]},${a3[0]},0`, `1,${a1[1]},${a2[1]},${a3[1]},8`, `2,${a1[2]},,${a3[2]},0`];
  const coefficients = tableOf(["frame,a1,a2,a3,flag", ...rows]);
  const result = await correctPass(pass, backend, { coefficients, keepUncorrected: true });
  expect([...result.ionosphere.flag.subarray(0, 4)]).toEqual([0, FLAG.uncertain, FLAG.notEstimated, FLAG.notEstimated]);
  expect(result.ionosphere.tecPerM2[2]).toBeNaN();
  expect(result.radargram[0].subarray(1024)).toEqual(result.uncorrected[0].subarray(1024));
  expect(result.pass.warnings.join()).toContain("mine.csv has no coefficients for 10 of 12 frames");
});

test("rows in any order find their frames by time, whatever their numbers say", () => {
  const rows = fc.uniqueArray(fc.record({ frame: fc.nat(11), lateMs: fc.integer({ min: -400, max: 400 }) }), {
    minLength: 1,
    selector: ({ frame }) => frame,
  });
  const property = fc.property(rows, fc.constantFrom(",", ";", "\t", " "), (given, delimiter) => {
    const cells = given.map(({ frame, lateMs }) => [frame + 1, times[frame] + lateMs / 1000, 1e9 + frame, 1e20, 0]);
    const lines = [["FRAME", "Ephemeris_Time", "A1", "A2", "A3"], ...cells].map((row) => row.join(delimiter));
    const expected = [...times.keys()].map((at) => (given.some(({ frame }) => frame === at) ? 1e9 + at : undefined));
    expect(a1sOf(lines)).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test("a time with blanks between its thousands keeps its decimal comma", () => {
  expect(tableOf(["et;a1;a2;a3", "320 000 001,600;1,5E9;0;0"]).rows[0].ephemerisTimeSeconds).toBe(320_000_001.6);
});

test("UTC serves as the time, and the archive's flag 0 marks a bad row", () => {
  expect(a1sOf(["utc,a1,a2,a3", `${pass.geometry.utc[3]},2e9,0,0`]).indexOf(2e9)).toBe(3);
  const row = (frame, flag) => `${frame} ${times[frame]} 1 2 3 4 5 6 95 1.0E+15 1.69E+09 1E+20 1E+32 ${flag}`;
  expect(tableOf([row(0, 1), row(1, 0)]).rows.map(({ isDoubtful }) => isDoubtful)).toEqual([false, true]);
});

const HEADER = "frame,a1,a2,a3";
test.each([
  ["MHz for Hz", [HEADER, "0,1.7e3,1e2,1e2"], /other units: a1 is typically 1.7e\+3/],
  ["a3 in other units", [HEADER, "0,1.7e9,1e20,1e2"], /other units: a3/],
  ["turns", [`${HEADER},tec_m2`, "0,2.69e8,1e20,1e32,1e15"], /other units: a1 is 0.16 times/],
  ["the other sign", [HEADER, "0,-1.7e9,-1e20,-2e32"], /other units: a1 is negative/],
  ["one wild value", [HEADER, "0,1e9,0,0", "1,1e9,0,0", "2,1e19,0,0"], /line 4 has 1.0e\+19 for a1/],
  ["other times", ["et,a1,a2,a3", `${times[0] + 24_000},1e9,0,0`], /another orbit: none of its times/],
  ["frames that the pass lacks", [HEADER, "12,1e9,0,0"], /another orbit, or counts from 1/],
  ["two rows for a frame", [HEADER, "3,1e9,0,0", "3,2e9,0,0"], /lines 2 and 3 are both for frame 3/],
  ["no a3", ["frame,a1,a2", "0,1e9,0"], /names no a3/],
  ["no frames", ["a1,a2,a3", "1e9,0,0"], /which frame/],
  ["no values", [HEADER, "0,1e9,,"], /no row has all/],
  ["no header", ["0,1e9,0,0"], /no line names a column a1/],
  ["a cell too few between blanks", ["frame a1 a2 a3 flag", "0 1e9 0 0 0", "1 1e9 0 0"], /line 3 has 4 cells/],
])("a table with %s is refused", (_, lines, message) => {
  expect(() => a1sOf(lines)).toThrow(message);
});

test("a table without times is refused where its name is another orbit's", () => {
  expect(() => a1sOf([HEADER, "0,1e9,0,0"], "frm_tec_ddr_4214.tab")).toThrow(/another orbit: its name says 4214/);
});

test("a finer grid finds stronger echoes, and needs the method series", async () => {
  const search = vi.spyOn(CpuSpectra.prototype, "searchSeries");
  onTestFinished(() => search.mockRestore());
  const lastSearchWith = async (grid) => {
    expect((await correctPass(pass, backend, { dem, method: "series", grid })).provenance.grid).toEqual(grid);
    const best = await search.mock.results.at(-1).value;
    const power = best.reduce((sum, value, at) => (at % 2 ? sum + value : sum), 0);
    return { candidates: candidateCount(search.mock.lastCall[1]), power };
  };
  const [usual, finer] = [await lastSearchWith(undefined), await lastSearchWith([9, 9, 5])];
  // In whole tiles of 8.
  expect([usual.candidates, finer.candidates]).toEqual([80, 408]);
  expect(finer.power).toBeGreaterThan(usual.power);
  await expect(correctPass(pass, backend, { grid: [3, 3, 3] })).rejects.toThrow(/the method series/);
  await expect(correctPass(pass, backend, { method: "series", grid: [3, 0, 3] })).rejects.toThrow(/whole numbers/);
});

describe("a run", () => {
  let archive: Archive;
  const tables = scratchFolder();
  beforeAll(async () => {
    archive = await simulateArchive(2);
    await correctHere({ paths: [archive.root], out: tables, formats: ["csv", "ddr", "ragu"] });
  });

  test("takes each product's table from a folder, and redoes only the product whose table changed", async () => {
    const [folder, out] = [scratchFolder(), scratchFolder()];
    const [ours, archived] = [
      join(folder, `${basename(archive.keys[0])}_iono.csv`),
      join(folder, "ddr/frm_tec_ddr_90002.tab"),
    ];
    mkdirSync(join(folder, "ddr"));
    copyFileSync(join(tables, `${archive.keys[0]}_iono.csv`), ours);
    copyFileSync(join(tables, `${archive.keys[1]}_ddr.tab`), archived);
    const run = async (coefficientsPath = folder) =>
      (await correctHere({ paths: [archive.root], out, coefficientsPath, formats: ["csv", "nc"] })).tally;
    expect((await run()).corrected).toBe(2);
    const { provenance } = await loadResult(join(out, `${archive.keys[1]}.nc`));
    expect(provenance).toMatchObject({ method: "series", coefficients: "frm_tec_ddr_90002.tab" });
    expect((await run()).corrected).toBe(0);
    writeFileSync(archived, readFileSync(archived, "utf8").replace(/.*\r\n/, ""));
    expect((await run()).corrected).toBe(1);
    rmSync(archived);
    expect(await run()).toMatchObject({ corrected: 0, failures: [{ found: expect.stringMatching(/other orbits/) }] });
    expect((await run(tables)).corrected).toBe(1);
  });

  test("on the command line fails the product of another orbit alone, and records a grid", async () => {
    const out = scratchFolder();
    const correct = (...flags) =>
      runCli(["correct", archive.root, "--out", out, "--format", "csv", "--backend", "cpu", "--jobs", "1", ...flags]);
    const table = join(tables, `${archive.keys[0]}_ddr.tab`);
    const given = await correct("--coefficients", table);
    expect([given.status, given.stderr.match(/of another orbit/g).length > 0]).toEqual([1, true]);
    const settings = () => JSON.parse(readFileSync(join(out, `${archive.keys[0]}_run.json`), "utf8")).settings;
    expect(settings()).toMatchObject({ method: "given", coefficients: { name: basename(table) } });
    expect((await correct("--coefficients", table, "--method", "series")).status).toBe(2);
    expect((await correct("--method", "series", "--grid", "4,3,2")).status).toBe(0);
    expect(settings().grid).toEqual([4, 3, 2]);
  });
});
