import { existsSync, readdirSync, readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { simulateArchive } from "../../src/simulate/archive.js";
import { simulatePass } from "../../src/simulate/simulate.js";
import { runCli, startCli } from "../support/cli.js";
import { writeSimulated } from "../support/passes.js";
import { scratchFolder } from "../support/scratch.js";

test("simulate writes what the library makes from the same settings, and info describes it", async () => {
  const folder = scratchFolder();
  const flags =
    "--scenario day --frames 10 --seed 7 --orbit 123 --sza 70,69 --scale-height-km 10 --bands 4,3 --bands 5,4";
  expect((await runCli(["simulate", "--out", folder, ...flags.split(" "), "--gap", "0.5,30"])).status).toBe(0);
  const { files } = simulatePass({
    ...{ scenario: "day", frames: 10, seed: 7, orbit: 123, solarZenithAngleDeg: [70, 69], scaleHeightMeters: 10e3 },
    bandsMhz: [
      [4, 3],
      [5, 4],
    ],
    gaps: [{ at: 0.5, seconds: 30 }],
  });
  for (const { name, bytes } of Object.values(files))
    expect(readFileSync(join(folder, name)).equals(bytes), name).toBe(true);

  const [json, text] = await Promise.all([
    runCli(["info", folder, "--json"]),
    runCli(["info", join(folder, files.geometry.name)]),
  ]);
  expect(JSON.parse(json.stdout)).toMatchObject({ orbit: 123, frames: 10, simulated: true, sza_deg: [69, 70] });
  expect(text.stdout).toContain("E_00123_SS3_TRK_CMP_M (simulated");
  expect(text.stdout).toContain("5.0 and 4.0 MHz in frames 5 to 9");
  expect(text.stdout).toContain("32 s after frame 4");
});

test("simulate writes many passes, with every ingredient, as the library makes them", async () => {
  const folder = scratchFolder();
  const flags =
    "--passes 4 --frames 2 --scenario night,crustal --date 2008-03-01,2023-03-01 --longitude 170,180 " +
    "--instrument-seed 7 --instrument-change 2015-01-01 --band-gains-db 1,2,3,4 --dust 2 --particles 0,1,1e9 " +
    "--permittivity 4,7 --field-nt 30 --crustal-scale 0.5 --field-model-error 0.1";
  expect((await runCli(["simulate", "--out", folder, ...flags.split(" ")])).status).toBe(0);
  const archive = simulateArchive({
    ...{ passes: 4, frames: 2, scenarios: ["night", "crustal"], dates: ["2008-03-01", "2023-03-01"] },
    ...{ longitudesDeg: [170, 180], instrumentSeed: 7, instrumentChanges: ["2015-01-01"], bandGainsDb: [1, 2, 3, 4] },
    ...{ neutralDensityScale: 2, particleEvents: [{ from: 0, to: 1, peakDensityPerM3: 1e9 }], permittivity: [4, 7] },
    ...{ fieldNanotesla: 30, crustalFieldScale: 0.5, fieldModelError: 0.1 },
  });
  for (const { name, bytes } of [...archive].flatMap(({ files }) => Object.values(files)))
    expect(readFileSync(join(folder, name)).equals(bytes), name).toBe(true);
  expect(readdirSync(folder)).toHaveLength(4 * 4 + 2);
});

test.each([
  ["--frames", "0", /number of frames is 0; expected/],
  ["--scenario", "day,noon", /Allowed choices are terminator, day/],
  ["--sza", "80", /Expected 2 numbers/],
])("simulate %s %s is a wrong call, and writes nothing", async (flag, value, message) => {
  const folder = join(scratchFolder(), "out");
  const { status, stderr } = await runCli(["simulate", "--out", folder, flag, value]);
  expect({ status, written: existsSync(folder) }).toEqual({ status: 2, written: false });
  expect(stderr).toMatch(message);
});

test("info gives a cut product of a tree one line and no stack trace, and describes the others", async () => {
  const root = scratchFolder();
  const { paths } = await writeSimulated(join(root, "a"), { frames: 2 });
  await writeSimulated(join(root, "b"), { frames: 2, orbit: 7 });
  truncateSync(paths.science, 10_000);
  const { status, stdout, stderr } = await runCli(["info", root, "--json"]);
  expect([status, JSON.parse(stdout).orbit]).toEqual([1, 7]);
  expect(stderr).toMatch(/^ionofocus: .*_f\.dat: the file has 10,000 bytes.*download it again\.\n$/);
});

test("a reader that leaves early is no failure", async () => {
  const root = scratchFolder();
  for (const orbit of [1, 2, 3]) await writeSimulated(root, { frames: 2, orbit });
  const { child, done } = startCli(["info", root]);
  child.stdout?.destroy();
  expect(await done).toMatchObject({ status: 0, stderr: "" });
});

test.each(["info", "catalog"])("%s on a missing path is a wrong call", async (command) => {
  const { status, stderr } = await runCli([command, join(scratchFolder(), "absent")]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("no such file")]);
});
