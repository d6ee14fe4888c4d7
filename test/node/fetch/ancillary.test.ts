import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { cachedDemPaths } from "../../../src/node/cache.js";
import { loadDem } from "../../../src/node/dem-file.js";
import { ancillaryFiles } from "../../../src/node/fetch/ancillary.js";
import { startCli } from "../../support/cli.js";
import { scratchFolder } from "../../support/scratch.js";
import { startMirror } from "./mirror.js";

test("the finest set is sixteen tiles with their labels, and a global grid for the poles", () => {
  const { sets } = ancillaryFiles({ folder: "cache", resolution: 128, areoid: true });
  expect(sets[15].map(({ url }) => url.split("/").slice(-2).join("/"))).toEqual([
    "meg128/megr44s270hb.lbl",
    "meg128/megr44s270hb.img",
  ]);
  expect(sets[15][1].maxBytes).toBe(129_761_280);
  expect(sets.slice(16).map(([{ path }]) => basename(path))).toEqual([
    "megr90n000cb.img",
    "mega90n000eb.img",
    "Langlais2019.sh.gz",
  ]);
});

test("a tile is cached with its label or not at all, and becomes the default DEM", async () => {
  const [mirror, cache] = [await startMirror(), scratchFolder()];
  const label = `PDS_VERSION_ID = PDS3\nLINES = 5760\nLINE_SAMPLES = 11520\nMAP_RESOLUTION = 64
    MAXIMUM_LATITUDE = 90\nMINIMUM_LATITUDE = 0\nWESTERNMOST_LONGITUDE = 0\nEASTERNMOST_LONGITUDE = 180\nEND\n`;
  const tile = Buffer.alloc(2 * 5760 * 11520);
  for (let row = 0; row < 5760; row++) {
    const cell = Buffer.alloc(2);
    // Level ground at exactly 0 would be taken for a fill.
    cell.writeInt16BE(Math.round(-100 - 19_000 * Math.cos((row * Math.PI) / 11520) ** 2));
    tile.fill(cell, 2 * row * 11520, 2 * (row + 1) * 11520);
  }
  for (const stem of ["megr90n000gb", "megr90n180gb"]) mirror.files.set(`/${stem}.lbl`, Buffer.from(label));
  mirror.files.set("/megr90n000gb.img", tile);
  mirror.files.set("/megr90n180gb.img", tile.subarray(0, 1000));
  const call = ["fetch", "ancillary", "--dem-resolution", "64", "--base-url", mirror.url, "--retries", "0"];
  const { status, stderr } = await startCli(call, { env: { IONOFOCUS_CACHE: cache } }).done;
  expect([status, stderr]).toEqual([1, expect.stringMatching(/megr90n180gb.img: .*1,000 bytes/)]);
  expect(existsSync(join(cache, "meg064", "megr90n180gb.lbl"))).toBe(false);

  vi.stubEnv("IONOFOCUS_CACHE", cache);
  onTestFinished(() => void vi.unstubAllEnvs());
  const dem = await loadDem(cachedDemPaths());
  expect([dem.cellSizeDeg, Math.round(dem.surfaceHeightMeters(0.01, 90)), dem.surfaceHeightMeters(0, 270)]).toEqual([
    1 / 64,
    -290,
    Number.NaN,
  ]);
});
