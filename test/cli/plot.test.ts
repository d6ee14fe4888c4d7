import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { addPickCommand } from "../../src/cli/pick.js";
import { addPlotCommand } from "../../src/cli/plot.js";
import { encodePicks } from "../../src/io/picks/files.js";
import { picksOf } from "../../src/io/picks/picks.js";
import { runCli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";

const RELEASED = "test/fixtures/results-1/e_90001_ss3_trk_cmp_m.nc";

beforeEach(() => {
  vi.stubEnv("IONOFOCUS_CACHE", scratchFolder());
  vi.spyOn(console, "error").mockImplementation(() => {});
});
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

async function plot(out: string, ...args: string[]): Promise<void> {
  const program = new Command().exitOverride().configureOutput({ writeErr: () => {} });
  addPlotCommand(program);
  await program.parseAsync(["plot", RELEASED, "--out", out, ...args], { from: "user" });
}

it("draws a result of the release as a PDF, and says what a caption needs", async () => {
  const out = join(scratchFolder(), "figures", "a.PDF");
  const { status, stderr } = await runCli(["plot", RELEASED, "--out", out, "--with", "tec,map"]);
  expect(stderr).toMatch(/no relief.*Simulated MARSIS product E_90001.*15 of 16 frames are good.*ionofocus 0\.1\.0/s);
  expect(status).toBe(0);
  expect(readFileSync(out, "latin1")).toMatch(/^%PDF/);
});

it("takes negative limits, an open range of frames, and depth from a permittivity alone", async () => {
  const out = join(scratchFolder(), "a.svg");
  await plot(
    out,
    ..."--channel f2 --frames 4: --permittivity 3.1 --flatten --limits -1:2 --db -5:20 --dpi 72".split(" "),
  );
  const svg = readFileSync(out, "utf8");
  expect(svg).toMatch(/frames 4 to 15.*Power from -5 to 20 dB.*>F2, .*>Depth for ε = 3.1 \(km\)</s);
  expect(svg).not.toContain(">F1");
});

it("finds the picks that the command it advises makes, and takes their permittivity", async () => {
  const folder = scratchFolder();
  const result = join(folder, "a result.nc");
  copyFileSync(RELEASED, result);
  const out = join(folder, "a.svg");
  const run = async (...args: string[]): Promise<void> => {
    const program = new Command().exitOverride();
    addPlotCommand(program);
    addPickCommand(program);
    await program.parseAsync(args, { from: "user" });
  };
  const args = ["plot", result, "--out", out, ..."--with picks --dpi 72".split(" ")];
  await expect(run(...args)).rejects.toThrow(`ionofocus pick '${result}' --out ${folder}`);
  await run("pick", result, "--out", folder);
  await run(...args);
  expect(readFileSync(out, "utf8")).toContain("Power over the surface");

  const table = join(folder, "mine.csv");
  writeFileSync(
    table,
    encodePicks(picksOf([{ frame: 2, reflector: 1, orbit: 90001, permittivity: 6, format_version: 1 }])),
  );
  await plot(out, "--picks", table, ..."--vertical depth --flatten --dpi 72".split(" "));
  expect(readFileSync(out, "utf8")).toContain("Depth for ε = 6 (km)");
});

it("crops to a place", async () => {
  const out = join(scratchFolder(), "a.svg");
  await plot(out, ..."--near -20.2,-107.9 --within-km 16 --dpi 72".split(" "));
  // 16 km is 0.27°; frame 3 is at 20.43°S and frame 8 at 19.95°S.
  expect(readFileSync(out, "utf8")).toContain("frames 3 to 8");
});

it.each([
  ["--box 10,20,0,30", "no frame lies in that place"],
  ["--out a.jpg", "ends in .png, .svg or .pdf"],
  ["--frames 9:3", "the first and last frame"],
  ["--db 30:3", "a low and a high level"],
  ["--limits 3:", "two different numbers"],
  ["--with moon", "Expected some of clutter"],
  ["--permittivity 0.5", "from 1 to 100"],
  ["--vertical depth", "needs the ground's permittivity"],
  ["--vertical delay --permittivity 3", "no effect on delay"],
  ["--native --dpi 300", "cannot be used with"],
  ["--native --permittivity 3", "Add --flatten"],
  ["--with surface", "there is no DEM"],
  ["--with picks", "Run `ionofocus pick test/fixtures/"],
  ["--with clutter", "--format nc,clutter"],
])("refuses %s, and writes nothing", async (args, message) => {
  const folder = scratchFolder();
  await expect(plot(join(folder, "a.png"), ...args.split(" "))).rejects.toThrow(message);
  expect(readdirSync(folder)).toEqual([]);
});
