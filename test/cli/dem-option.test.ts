import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runCli } from "../support/cli.js";
import { writeSimulated } from "../support/passes.js";
import { scratchFolder } from "../support/scratch.js";
import { asRadius, tileOf } from "../terrain/grids.js";

test("where a DEM misfits the global grid, `correct` names it, and does not advise calibrating with it", async () => {
  const folder = scratchFolder();
  const { pass, dem, paths } = await writeSimulated(join(folder, "pass"), { frames: 8 });
  const [south, west] = [pass.geometry.latitudeDeg[0], pass.geometry.longitudeDeg[0]].map(Math.floor);
  const raised = asRadius((...place) => dem.surfaceHeightMeters(...place) + 600);
  const { image, label } = tileOf(raised, 8, { north: south + 3, south: south - 2, west: west - 2, east: west + 3 });
  writeFileSync(join(folder, "high.img"), image.bytes);
  writeFileSync(join(folder, "high.lbl"), label.bytes);
  const options = ["--dem", "high.img", "--dem", paths.dem, "--format", "csv", "--backend", "cpu", "--out", "out"];
  const { status, stderr } = await runCli(["correct", "pass", ...options], { cwd: folder });
  expect(stderr).toMatch(/Note: high.img lies (59\d|60\d) m above simulated_dem.img.*leave out:\n {2}high.img/s);
  expect([status, stderr.includes("calibrate")]).toEqual([0, false]);
});
