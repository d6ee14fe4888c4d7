import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { runCli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";

/** The manual's, from a place to a reflector's figure and to a map. */
const COMMANDS = [
  "simulate --out edr --scenario polar --frames 200 --longitude 0,120,240",
  "find edr --near 86,120 --within-km 100",
  "correct edr --dem edr/simulated_dem.img --field-model edr/simulated_field.csv --calibration ideal --format csv,nc,clutter --out results",
  "pick results",
  "plot results/e_90001_ss3_trk_cmp_m.nc --near 86,120 --within-km 500 --channel f1 --with picks --vertical depth --flatten --width-mm 88 --out reflector.pdf",
  "map results --column depth_m --where deepest=1 --projection north --cell-km 40 --crop --dem edr/simulated_dem.img --width-mm 88 --out depth.pdf --out depth.tif",
];

it("the walk-through leads from a place to a reflector's figure and a map", async () => {
  const cwd = scratchFolder();
  const said: string[] = [];
  for (const command of COMMANDS) {
    const { status, stdout, stderr } = await runCli(command.split(" "), { cwd });
    expect(status, stderr).toBe(0);
    said.push(stdout + stderr);
  }
  const [, found, , picked, , mapped] = said;
  expect(found).toMatch(/edr\/e_90001_ss3_trk_cmp_m.lbl\nFound 1 pass/);
  // The simulated base is 4 dB above the surface.
  expect(picked).toMatch(/ 0-199 +\d{4} +(3\.[5-9]|4\.[0-5]) +results\/e_90001/);
  expect(picked).toMatch(/in 3 results the DEM was coarse/);
  expect(mapped).toMatch(/Mapped depth_m in \d+ cells.* picks of 3 MARSIS products \(simulated\).*permittivity 3.15/);
  for (const name of ["reflector.pdf", "depth.pdf"]) expect(readFileSync(join(cwd, name), "latin1")).toMatch(/^%PDF/);
});
