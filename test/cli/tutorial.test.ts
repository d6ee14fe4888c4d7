import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { runCli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";

const [, BLOCK] = /## From a place.*?```sh\n(.*?)\n```/s.exec(readFileSync("docs/tutorial.md", "utf8"));
const COMMANDS = BLOCK.replace(/\\\n */g, "").split("\n");

it("the tutorial leads from a place to a reflector's figure and a map", async () => {
  const cwd = scratchFolder();
  const said: string[] = [];
  for (const command of COMMANDS) {
    const { status, stdout, stderr } = await runCli(command.split(" ").slice(1), { cwd });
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
