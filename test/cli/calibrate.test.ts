import { readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readCalibration } from "../../src/correct/calibrate/file.js";
import { runCli } from "../support/cli.js";
import { writeSimulated } from "../support/passes.js";
import { scratchFolder } from "../support/scratch.js";

test("the command that correct advises measures the instrument, the same each time, and correct is then quiet", async () => {
  const cwd = scratchFolder();
  const [folder, out] = [join(cwd, "-dash"), join(cwd, "-out")];
  const { paths, settings } = await writeSimulated(folder, { scenario: "offsets", frames: 120 });
  const correct = ["correct", "--dem", paths.dem, "--out=-out", "--format", "csv", "--backend", "cpu"];
  const advice = (await runCli([...correct, "--", "-dash"], { cwd })).stderr
    .split("\n")
    .filter((line) => line.includes("ionofocus calibrate"));
  expect(advice).toEqual([expect.stringContaining("uncalibrated")]);

  const call = advice[0].match(/`ionofocus (.*)`/)[1].split(" ");
  const { status, stderr } = await runCli(call, { cwd });
  expect(status).toBe(0);
  expect(stderr).toContain("120 frames of 1 simulated product");
  expect(stderr).toMatch(/Band 4 .*not determined.* Add day passes/);
  expect(readFileSync(join(out, "calibration.png")).subarray(1, 4).toString()).toBe("PNG");

  const file = join(out, "calibration.json");
  const bytes = readFileSync(file);
  for (const [band, found] of readCalibration(file, bytes).slice(0, 2).entries()) {
    expect(Math.abs(found.fixedDelaySeconds - settings.instrument[band].fixedDelaySeconds)).toBeLessThan(
      found.fixedDelaySigmaSeconds,
    );
    expect(found.sense).toBe(1);
  }
  const calibrated = await runCli([...correct, "--calibration", file, folder], { cwd });
  expect(calibrated.stderr).toContain("120 of 120 frames are good");
  expect(calibrated.stderr).not.toMatch(/Warning|ionofocus calibrate/);

  const damaged = await writeSimulated(folder, { scenario: "offsets", frames: 4, orbit: 90002 });
  truncateSync(damaged.paths.science, 7000);
  const again = await runCli(call, { cwd });
  expect([again.status, again.stderr]).toEqual([1, expect.stringContaining("e_90002")]);
  expect(readFileSync(file)).toEqual(bytes);
});

test("calibrate says what it lacks: echoes, or a DEM", async () => {
  const folder = scratchFolder();
  const { paths } = await writeSimulated(folder, { frames: 20, blackouts: [{ from: 0, to: 1 }] });
  const silent = await runCli(["calibrate", folder, "--dem", paths.dem], { cwd: folder });
  expect([silent.status, silent.stderr]).toEqual([1, expect.stringContaining("no band could be determined")]);
  const noDem = await runCli(["calibrate", folder], { cwd: folder });
  expect([noDem.status, noDem.stderr]).toEqual([2, expect.stringContaining("there is no DEM")]);
});

test("one file holds both epochs, whatever the jobs and the order, and correct takes each product's", async () => {
  const [root, out] = [scratchFolder(), scratchFolder()];
  const dates = ["2008-03-01", "2008-03-02", "2008-03-03", "2023-03-01", "2023-03-02", "2023-03-03", "2025-03-03"];
  const instrument = { instrumentSeed: 7, instrumentChanges: ["2015-01-01"] };
  const files: string[] = [];
  for (const [orbit, date] of dates.entries())
    files.push((await writeSimulated(root, { ...instrument, frames: 48, orbit, seed: orbit, date })).paths.science);
  const dem = ["--dem", join(root, "simulated_dem.img"), "--backend", "cpu"];
  const calibrate = (name: string, ...args: string[]) =>
    runCli(["calibrate", ...dem, "--to", "2023", "--out", join(out, name), ...args]);
  const [{ stderr }] = await Promise.all([
    calibrate("one.json", root, "--jobs", "1"),
    calibrate("two.json", ...files.toReversed(), "--jobs", "2"),
  ]);
  expect(stderr).toMatch(/6 of 7 products meet.*Found 2 epochs.\nEpoch 1, 2008-03-01 to 2008-03-03 .*; gain \d/s);
  expect(readFileSync(join(out, "two.json"), "utf8")).toBe(readFileSync(join(out, "one.json"), "utf8"));

  const options = ["--calibration", join(out, "one.json"), "--out", out, "--format", "csv", "--jobs", "1"];
  const corrected = await runCli(["correct", files[0], files[3], files[6], ...dem, ...options]);
  expect(corrected.stderr).toMatch(/epoch 1 for 1 product, epoch 2 for 2 products.\nFor 1 product, up to 73\d days/);
  expect(corrected.stderr).toContain("No frame is faded, absorbed or blacked out.");
  expect(corrected.stderr).not.toContain("Warning");
  const record = JSON.parse(readFileSync(join(out, "e_00003_ss3_trk_cmp_m_run.json"), "utf8"));
  expect(record.calibrationEpoch).toMatchObject({ number: 2, fromUtc: expect.stringMatching(/^2023-03-01/) });
});
