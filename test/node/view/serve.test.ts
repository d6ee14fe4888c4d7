import { once } from "node:events";
import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { findViewed } from "../../../src/node/view/folder.js";
import { decodeResult } from "../../../src/studies/browse/messages.js";
import { reliefOf } from "../../../src/studies/browse/relief.js";
import { startCli } from "../../support/cli.js";
import { scratchFolder } from "../../support/scratch.js";
import { RELEASED_RESULTS, serveFolder, writeResult } from "./results.js";

const stemOf = (orbit) => `e_${orbit}_ss3_trk_cmp_m`;
const listingOf = async (site, after = 0) => (await fetch(`${site.url}listing?after=${after}`)).json();
const ask = (site, id) => fetch(`${site.url}result?${new URLSearchParams({ id })}`);
const viewedOf = async (site, id) => decodeResult(await (await ask(site, id)).arrayBuffer());
const resultOf = async (site, id) => (await viewedOf(site, id)).result;

describe("a folder on view", () => {
  const [folder, outside] = [scratchFolder(), scratchFolder()];
  let site: Awaited<ReturnType<typeof serveFolder>>;
  let written: Awaited<ReturnType<typeof writeResult>>;

  beforeAll(async () => {
    cpSync(RELEASED_RESULTS, join(folder, "released"), { recursive: true });
    written = await writeResult(folder, ["csv", "img"], { orbit: 91001 });
    await writeResult(outside, ["nc"], { orbit: 91002 });
    symlinkSync(outside, join(folder, "elsewhere"));
    symlinkSync(join(outside, `${stemOf(91002)}.nc`), join(folder, `${stemOf(91002)}.nc`));
    writeFileSync(join(folder, `${stemOf(91003)}.nc`), "something else");
    site = await serveFolder(folder, { dem: written.dem });
  });
  afterAll(() => site.close());

  it("lists its results, and names those that it leaves out", async () => {
    const { outlines, problems, pending } = await listingOf(site);
    expect(outlines.map(({ orbit }) => orbit).sort()).toEqual([90001, 90002, 91001]);
    expect(pending).toBe(0);
    expect(problems.sort()).toEqual([
      expect.stringMatching(/e_91002\w+\.nc: this link leads out of the folder/),
      expect.stringMatching(/e_91003\w+\.nc: this is not a NetCDF file/),
      expect.stringMatching(/elsewhere: this link leads out of the folder/),
    ]);
    expect((await listingOf(site, 2)).outlines).toEqual(outlines.slice(2));
  });

  it("opens what version 0.1 wrote, with or without its echoes", async () => {
    const outline = (await listingOf(site)).outlines.find(({ orbit }) => orbit === 90001);
    expect(outline).toMatchObject({ frames: 16, goodFrames: 15, zenithDeg: [74, 80], simulated: true });
    const [whole, table] = await Promise.all(
      [90001, 90002].map((orbit) => resultOf(site, `released/${stemOf(orbit)}`)),
    );
    expect(whole.radargram[1]).toHaveLength(16 * 512);
    expect(whole.ionosphere.tecPerM2[8]).toBeNaN();
    expect(table).toMatchObject({ pass: { frameCount: 24, simulated: true }, provenance: { version: "0.1.0" } });
    expect(table.radargram[0]).toHaveLength(0);
  });

  it("takes the echoes from img files, and names one that is cut", async () => {
    expect((await resultOf(site, stemOf(91001))).radargram[0]).toEqual(written.corrected.radargram[0]);
    truncateSync(join(folder, `${stemOf(91001)}_f2.img`), 4096);
    const { result, damage } = await viewedOf(site, stemOf(91001));
    expect(damage).toEqual([expect.stringContaining("_f2.img: it has 4,096 bytes; expected 49,152")]);
    expect(result.radargram.map(({ length }) => length)).toEqual([24 * 512, 0]);
  });

  it("gives nothing from outside, even through a file that has since become a link", async () => {
    for (const id of [join(outside, stemOf(91002)), `elsewhere/${stemOf(91002)}`, `../${stemOf(91002)}`, ""]) {
      expect((await ask(site, id)).status).toBe(404);
    }
    const path = join(folder, "released", `${stemOf(90001)}.nc`);
    rmSync(path);
    symlinkSync(join(outside, `${stemOf(91002)}.nc`), path);
    expect(await (await ask(site, `released/${stemOf(90001)}`)).text()).toContain("leads out of the folder");
  });

  it.each([
    ["localhost:9000", 200],
    ["localhost.example", 403],
  ])("answers a page that knows it as %s with %i", async (host, status) => {
    const [response] = await once(request(`${site.url}listing`, { headers: { host } }).end(), "response");
    expect(response.resume().statusCode).toBe(status);
  });

  it("gives the DEM's heights for the relief", async () => {
    const relief = reliefOf(new Int16Array(await (await fetch(`${site.url}relief`)).arrayBuffer()));
    for (const place of [
      [-40.1, 310.3],
      [88, 20],
    ]) {
      expect(Math.abs(relief.surfaceHeightMeters(...place) - written.dem.surfaceHeightMeters(...place))).toBeLessThan(
        2,
      );
    }
  });
});

it("reads again only the results that have changed, and writes nothing among them", async () => {
  const [folder, cacheFolder] = [scratchFolder(), scratchFolder()];
  cpSync(RELEASED_RESULTS, folder, { recursive: true });
  const framesListed = async () => {
    const site = await serveFolder(folder, { cacheFolder });
    const { outlines } = await listingOf(site);
    await site.close();
    return outlines.sort((a, b) => a.orbit - b.orbit).map(({ frames }) => frames);
  };
  expect(await framesListed()).toEqual([16, 24]);
  const cache = join(cacheFolder, "view", readdirSync(join(cacheFolder, "view"))[0]);
  writeFileSync(cache, readFileSync(cache, "utf8").replaceAll(/"frames":\d+/g, '"frames":1'));
  const csv = join(folder, `${stemOf(90002)}_iono.csv`);
  writeFileSync(csv, readFileSync(csv, "utf8").replaceAll("\n", "\r\n"));
  expect(await framesListed()).toEqual([1, 24]);
  writeFileSync(cache, "[[");
  expect(await framesListed()).toEqual([16, 24]);
  expect(readdirSync(folder)).toEqual(readdirSync(RELEASED_RESULTS));
});

it.each([
  [scratchFolder(), "there are no results"],
  [join(RELEASED_RESULTS, "README.md"), "this is a file"],
])("explains what cannot be viewed (%#)", (path, cause) => expect(findViewed(path)).rejects.toThrow(cause));

it("`ionofocus view` serves on loopback until it is interrupted", async () => {
  const { child, done } = startCli(["view", RELEASED_RESULTS, "--port", "0"]);
  try {
    const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec((await once(child.stdout, "data"))[0]);
    expect(await (await fetch(url)).text()).toContain("<title>ionofocus view");
  } finally {
    child.kill("SIGINT");
  }
  expect(await done).toMatchObject({ status: 0, stderr: expect.stringContaining("The map has no relief") });
});
