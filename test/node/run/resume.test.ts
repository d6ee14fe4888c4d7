import { spawnSync } from "node:child_process";
import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { VERSION } from "../../../src/core/version.js";
import type { PlanRequest } from "../../../src/node/run/plan.js";
import { readRunRecord } from "../../../src/node/run/record.js";
import type { RunOptions } from "../../../src/node/run/run.js";
import { scratchFolder } from "../../support/scratch.js";
import { type Archive, copyOf, correctHere, filesUnder, resultsIn, simulateArchive } from "./archive.js";

let archive: Archive;
let finished: string;

beforeAll(async () => {
  archive = await simulateArchive(3);
  finished = scratchFolder();
  await correctHere({ paths: [archive.root], out: finished, demPaths: [archive.dem] });
});

/** Copies of the archive and of its finished results, to be changed and run again. */
function setUp() {
  const [root, out] = [copyOf(archive.root), copyOf(finished)];
  const again = (request: Partial<PlanRequest> = {}, options?: Partial<RunOptions>) =>
    correctHere({ paths: [root], out, demPaths: [archive.dem], ...request }, options);
  const redone = async (...args: Parameters<typeof again>) => (await again(...args)).tally.corrected;
  return { root, out, again, redone, input: join(root, archive.keys[0]), output: join(out, archive.keys[0]) };
}

function editFile(path: string, edit: (bytes: Buffer) => void): void {
  const bytes = readFileSync(path);
  edit(bytes);
  writeFileSync(path, bytes);
}

function editRecord(output: string, change: object): void {
  const path = `${output}_run.json`;
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, "utf8")), ...change }));
}

describe("a second run", () => {
  it("finds a record of how each product was made", async () => {
    const stem = basename(archive.keys[0]);
    expect(await readRunRecord(join(finished, `${archive.keys[0]}_run.json`))).toMatchObject({
      formatVersion: 1,
      simulated: true,
      frames: 10,
      frameCounts: { good: expect.any(Number) },
      severeCounts: expect.any(Object),
      fadingUndone: true,
      backend: "cpu",
      settings: { version: VERSION, method: "full", dem: { name: basename(archive.dem) }, fieldModel: null },
      outputs: { [`${stem}_f1.img`]: 10 * 512 * 4 },
    });
  });

  it("skips what is done, even after the input has moved, and opens no back end", async () => {
    const superviseBackend = () => Promise.reject(new Error("opened"));
    const { tally } = await setUp().again({ formats: ["csv"] }, { backend: "auto", superviseBackend });
    expect(tally).toMatchObject({ corrected: 0, alreadyDone: 3, failures: [] });
  });

  it.each(["_f.dat", "_g.dat", ".lbl"])(
    "redoes a product whose %s changed but kept its size and date",
    async (ending) => {
      const { input, redone } = setUp();
      utimesSync(input + ending, 1e9, 1e9);
      expect(await redone()).toBe(0);
      editFile(input + ending, (bytes) => bytes.writeUint8(bytes[bytes.length - 1] ^ 0x2a, bytes.length - 1));
      utimesSync(input + ending, 1e9, 1e9);
      expect(await redone()).toBe(1);
    },
  );

  it.each<[string, (output: string) => void, string]>([
    ["output is missing", (output) => rmSync(`${output}_f2.img`), "which lack *_f2.img"],
    ["output is cut short", (output) => truncateSync(`${output}_iono.csv`, 50), "whose *_iono.csv is not the one"],
    ["record is missing", (output) => rmSync(`${output}_run.json`), "which have no run record"],
    ["record is cut short", (output) => truncateSync(`${output}_run.json`, 50), "whose run record is not JSON"],
    ["record is incomplete", (output) => editRecord(output, { input: null }), "whose run record is incomplete"],
    ["record has no frame count", (output) => editRecord(output, { frames: null }), "whose run record is incomplete"],
    ["record is of the other back end", (output) => editRecord(output, { backend: "gpu" }), "another back end"],
  ])("redoes a product whose %s, and says why", async (_, damage, why) => {
    const { out, output, again } = setUp();
    damage(output);
    const { tally, notes } = await again();
    expect([tally.corrected, notes]).toEqual([1, [expect.stringContaining(why)]]);
    expect(notes[0]).toContain(`1 product (${archive.keys[0]})`);
    expect(resultsIn(out)).toEqual(resultsIn(finished));
  });

  it("redoes all for other settings, for a DEM of the same name with other content, and when forced", async () => {
    const otherDem = join(scratchFolder(), basename(archive.dem));
    writeFileSync(otherDem, readFileSync(archive.dem));
    editFile(otherDem, (bytes) => bytes.writeUint8(bytes[1] ^ 1, 1));
    for (const change of [{ method: "none" as const }, { compensateAbsorption: true }, { demPaths: [otherDem] }]) {
      expect(await setUp().redone(change)).toBe(3);
    }
    expect(await setUp().redone({}, { force: true })).toBe(3);
  });

  it("adds a format without forgetting the others", async () => {
    const { redone } = setUp();
    expect(await redone({ formats: ["segy"] })).toBe(3);
    expect(await redone({ formats: ["csv", "img", "segy"] })).toBe(0);
  });

  it("names the files that other settings left behind, and no longer counts them as done", async () => {
    const { output, again, redone } = setUp();
    expect((await again({ method: "none", formats: ["csv"] })).notes.join()).toContain(`${output}_f1.img`);
    expect(await redone({ method: "none" })).toBe(3);
  });

  it("says so when it replaces another input's results", async () => {
    const { input, again } = setUp();
    editFile(`${input}_f.dat`, (bytes) => bytes.fill(0, 300, 400));
    expect((await again()).notes).toEqual([
      expect.stringMatching(/^Replacing the results of 1 product \(early.*whose input has changed/),
      expect.stringMatching(/^The outputs of .* are replaced by those of/),
    ]);
  });

  it.each([false, true])("says once which settings the replaced results had, with force %s", async (force) => {
    const { out, again } = setUp();
    expect((await again({ method: "none", compensateAbsorption: true }, { force })).notes).toEqual([
      `Replacing the results of 3 products in ${out}, which were made with other settings: ` +
        "method (full, now none), absorption setting.",
    ]);
  });

  it("opens a record of 0.1.0, and does not take its product for finished", async () => {
    const { output, again } = setUp();
    const released = await readRunRecord("test/fixtures/results-1/e_90002_ss3_trk_cmp_m_run.json");
    expect(released).toMatchObject({ orbit: 90002, frames: 24, settings: { version: "0.1.0" } });
    expect(released?.warnings).not.toEqual([]);
    const { settings } = JSON.parse(readFileSync(`${output}_run.json`, "utf8"));
    editRecord(output, { settings: { ...settings, version: "0.1.0" }, frameCounts: undefined });
    const { tally, notes } = await again();
    expect(tally).toMatchObject({ corrected: 1, alreadyDone: 2 });
    expect(notes).toEqual([expect.stringContaining(`version of ionofocus (0.1.0, now ${VERSION})`)]);
  });

  it("counts the frames of finished products too", async () => {
    const { output, again } = setUp();
    editRecord(output, { frameCounts: { good: 3, noEcho: 7 }, severeCounts: { blackedOut: 7 } });
    const { frameCounts, severeCounts } = (await again()).tally;
    expect([frameCounts.noEcho, severeCounts.blackedOut]).toEqual([7, 7]);
    expect(Object.values(frameCounts).reduce((sum, count) => sum + count)).toBe(10 + 13 + 16);
  });

  it("leaves alone a product whose record has a newer format", async () => {
    const { output, again } = setUp();
    editRecord(output, { formatVersion: 2 });
    const { tally } = await again({ method: "none" });
    expect(tally).toMatchObject({ corrected: 2, failures: [{ code: "bad-record" }] });
  });

  it("vouches for nothing when a product's files were only partly replaced", async () => {
    const { output, again } = setUp();
    rmSync(`${output}_f1.img`);
    mkdirSync(`${output}_f1.img`);
    expect((await again({ method: "none" })).tally).toMatchObject({ corrected: 2, failures: [{ code: "unwritable" }] });
    expect(existsSync(`${output}_run.json`)).toBe(false);
  });

  it.each<[string, (dem: string) => void]>([
    ["replaced", (dem) => editFile(dem, (bytes) => bytes.writeUint8(bytes[1] ^ 1, 1))],
    ["removed", (dem) => rmSync(dem)],
  ])("is needed where the DEM is %s during the first, which stops and fails no product", async (how, change) => {
    const dem = join(scratchFolder(), basename(archive.dem));
    copyFileSync(archive.dem, dem);
    // One pass three times, so that all of its ground is in memory when the file changes.
    const root = scratchFolder();
    for (const copy of "abc")
      cpSync(dirname(join(archive.root, archive.keys[2])), join(root, copy), { recursive: true });
    const onEnd = (): void => void (existsSync(dem) && change(dem));
    const { tally } = await correctHere({ paths: [root], out: scratchFolder(), demPaths: [dem] }, {}, { onEnd });
    const stoppedBy = { file: dem, found: expect.stringContaining(how) };
    expect(tally).toMatchObject({ corrected: 1, left: 2, failures: [], stoppedBy });
  });

  it("removes the partial files of dead runs, but none that may be in use or is another shard's", async () => {
    const { out, output, again } = setUp();
    const here = hostname().replace(/\W/g, "_");
    const deadPid = spawnSync(process.execPath, ["--version"]).pid;
    const partial = (start: string, owner: string): string => `${start}_iono.csv.${owner}-0123abcd.partial`;
    const old = partial(output, "elsewhere-2");
    const kept = [
      partial(output, `${here}-${process.ppid}`),
      partial(output, "elsewhere-1"),
      partial(`${output}_of_another_shard`, `${here}-${deadPid}`),
    ];
    for (const path of [...kept, old, partial(output, `${here}-${deadPid}`)]) writeFileSync(path, "");
    utimesSync(old, 1e9, 1e9);
    await again();
    expect(filesUnder(out, /\.partial$/).map((name) => join(out, name))).toEqual(kept.sort());
  });
});
