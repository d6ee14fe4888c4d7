import { cpSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { Command } from "commander";
import { describe, expect, it } from "vitest";
import { addResultSelectionOptions, selectionOf } from "../../src/cli/selection-options.js";
import type { Problem } from "../../src/core/errors.js";
import { searchPasses } from "../../src/node/find/find.js";
import { findPasses } from "../../src/node/results/search.js";
import { describeSelection, type Selection } from "../../src/studies/find/selection.js";
import { runCli } from "../support/cli.js";
import { writeSimulated } from "../support/passes.js";
import { scratchFolder } from "../support/scratch.js";

const RELEASED = new URL("../fixtures/results-1", import.meta.url).pathname;
const STEM = "e_90001_ss3_trk_cmp_m";

function parsed(options: string): Selection {
  const command = addResultSelectionOptions(new Command().exitOverride().configureOutput({ writeErr() {} }));
  return selectionOf(command.parse(options.split(" "), { from: "user" }).opts());
}

async function search(paths: string[], options: string) {
  const failures: Problem[] = [];
  const onFailure = (problem: Problem) => failures.push(problem);
  return { passes: await searchPasses(await findPasses(paths), parsed(options), { onFailure }), failures };
}

describe("the options of a selection", () => {
  it.each(["-81,-167", "81S,167W", "−81°,167°w"])("take the place %s", (text) => {
    expect(parsed(`--near ${text}`).near).toEqual({ latitudeDeg: -81, longitudeDeg: -167, withinKm: 100 });
  });

  it.each([
    ["2008", "2008-01-01T00:00:00.000Z", "2008-12-31T23:59:59.999Z"],
    ["2008-02", "2008-02-01T00:00:00.000Z", "2008-02-29T23:59:59.999Z"],
    ["2008-02-03", "2008-02-03T00:00:00.000Z", "2008-02-03T23:59:59.999Z"],
    ["2008-02-03T04:05", "2008-02-03T04:05:00.000Z", "2008-02-03T04:05:59.999Z"],
    ["2008-366", "2008-12-31T00:00:00.000Z", "2008-12-31T23:59:59.999Z"],
    ["2008-034T04:05:06.5Z", "2008-02-03T04:05:06.500Z", "2008-02-03T04:05:06.500Z"],
    ["2008-02-03T04:05:06+00:00", "2008-02-03T04:05:06.000Z", "2008-02-03T04:05:06.999Z"],
    ["2008-01-01T00:05-0130", "2008-01-01T01:35:00.000Z", "2008-01-01T01:35:59.999Z"],
  ])("take all of %s", (text, ...ends) => {
    expect(parsed(`--from ${text} --to ${text}`).timeMs).toEqual(ends.map(Date.parse));
  });

  it.each([
    ...["--near 193,-81", "--near 10,", "--near -10S,5", "--near 5E,10N", "--near 1,5,2,5", "--within-km 5"],
    ...["--box 10,-10,0,5", "--sza 100,90", "--band 2", "--orbit 9-8", "--from 2010-02-30", "--from 2011 --to 2010"],
    ...["--from 2010-366", "--from 2010-000", "--from 2010-03T10:00", "--flag late", "--severe 256", "--flag 2,"],
    ...["--where a1", "--where a1=,", "--where a1=2,1", "--where a1>1,2", "--where a1=1,2,3", "--where a1<x"],
  ])("refuse %s", (options) => {
    expect(() => parsed(options)).toThrow(/Expected|expected --near|later than --to/);
  });

  it("name a column that does not exist, and those like it", () => {
    expect(() => parsed("--where tec>1")).toThrow('no column "tec"; expected perhaps tec_m2 or tec_sigma_m2.');
  });

  it.each([
    ["--where snr_f1_db=20,40 --where tec_m2>1e15", "snr_f1_db >= 20; snr_f1_db <= 40; tec_m2 > 1e15"],
    ["--where snr_f1_db=:−3", "snr_f1_db <= -3"],
    ["--flag good,no_echo --flag 4", "flag good or no-echo or weak-echo"],
    ["--flag any --severe all", "flag not 0; whatever its severe"],
    ["--severe blackout,fadingF1,3", "severe absorbed or fading-f1 or blackout"],
  ])("read %s", (options, said) => {
    expect(describeSelection(parsed(options)).join("; ")).toBe(said);
  });
});

it("searches products with and without their echoes, and reports one that is cut", async () => {
  const root = scratchFolder();
  const bandsMhz: [number, number][] = [
    [4, 3],
    [5, 4],
  ];
  const [, packed, bare, cut] = await Promise.all(
    [1, 2, 3, 4].map(async (orbit) => (await writeSimulated(root, { frames: 4, orbit, bandsMhz })).paths),
  );
  writeFileSync(`${packed.science}.gz`, gzipSync(readFileSync(packed.science)));
  for (const { science } of [packed, bare, cut]) rmSync(science);
  truncateSync(cut.geometry, 2 * 215);
  const { passes, failures } = await search([root], "--band 5");
  expect(passes.map((pass) => [pass.orbit, String(pass.frame_ranges), pass.band_f1_mhz])).toEqual([
    [1, "2,3", 5],
    [2, "2,3", 5],
    [3, "0,3", Number.NaN],
  ]);
  expect(failures).toMatchObject([{ code: "cut-file", file: cut.geometry }]);
});

it("finds a result of 0.1 alike by its csv, its NetCDF file, and a csv that was saved again", async () => {
  const resaved = scratchFolder();
  cpSync(RELEASED, resaved, { recursive: true });
  const csv = join(resaved, `${STEM}_iono.csv`);
  writeFileSync(csv, readFileSync(csv, "utf8").replaceAll(",", ";").replaceAll("\n", "\r\n"));
  for (const path of [RELEASED, join(RELEASED, `${STEM}.nc`), resaved]) {
    const { passes } = await search([path], "--near -20,252.15 --within-km 20 --ls 54,55 --mars-year 30 --band 5");
    expect(passes).toMatchObject([{ orbit: 90001, kind: "result", simulated: true, closest_frame: 8 }]);
    expect([String(passes[0].frame_ranges), passes[0].path.endsWith(".nc")]).toEqual(["5,11", true]);
  }
});

it("selects by a column's range and by bits, alike in a csv and a NetCDF file", async () => {
  const [header, ...rows] = readFileSync(join(RELEASED, `${STEM}_iono.csv`), "utf8")
    .trim()
    .split("\n");
  const column = (name: string) => rows.map((row) => Number(row.split(",")[header.split(",").indexOf(name)] || "x"));
  const [low, high] = column("tec_m2")
    .filter(Number.isFinite)
    .sort((a, b) => a - b)
    .slice(4, 6);
  for (const path of [`${STEM}_iono.csv`, `${STEM}.nc`]) {
    const count = async (options: string) => (await search([join(RELEASED, path)], options)).passes[0]?.frames_inside;
    expect(await count(`--where tec_m2<${(low + high) / 2}`)).toBe(5);
    expect([await count("--flag good"), await count("--flag any"), await count("--flag all")]).toEqual([15, 1, 16]);
    expect([await count("--where mars_year=30"), await count("--where sun_distance_au=1.6,1.7")]).toEqual([16, 16]);
    expect([await count("--severe blackout"), await count("--where noise_f1_db<1e9")]).toEqual([undefined, undefined]);
  }
});

it("prints a table, orbits, csv or JSON", async () => {
  const find = (...flags: string[]) => runCli(["find", RELEASED, "--near", "-20,252", "--within-km", "50", ...flags]);
  const [table, orbits, csv, json] = await Promise.all([
    find(),
    find("--orbits", "--severe", "all"),
    find("--csv"),
    find("--json"),
  ]);
  expect(table.stdout).toMatch(/^orbit +closest km.*\n90001 +\d\.\d +\d+ +16 \(0-15\) +2010-02-21T05:52 .*\.nc\n$/);
  expect(table.stderr).toBe("Found 1 pass (1 simulated) in 2 results: within 50 km of -20°N 252°E.\n");
  expect(orbits).toMatchObject({ status: 0, stdout: "90001\n" });
  expect(orbits.stderr).toMatch(/2 results came from a release before 0.3, which measured no losses/);
  const [header, row] = csv.stdout.split("\n").map((line) => line.split(","));
  const [pass] = JSON.parse(json.stdout);
  expect([header, row]).toEqual([Object.keys(pass), Object.values({ ...pass, frame_ranges: "0-15" }).map(String)]);
});

it("describes results of 0.1 with info, in full or in a line each", async () => {
  const [full, brief] = await Promise.all([runCli(["info", RELEASED]), runCli(["info", RELEASED, "--brief"])]);
  expect(full.stdout).toMatch(/^Result of E_90001.*simulated[\s\S]*15 of 16 frames are good[\s\S]*ionofocus 0\.1\.0/);
  expect(full.stdout).toMatch(/Warnings +Band 1 focuses only/);
  expect(brief.stdout).toMatch(/^orbit .*\n90001 +2010-02-21T05:52 +16 +15 +-21\.\.-19 .*\.nc\n90002 .*\.csv\n$/);
});
