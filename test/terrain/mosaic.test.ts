import { cpSync, mkdirSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { sourceOfBytes } from "../../src/core/bytes.js";
import { checkDemUnchanged, demChecksum, loadDem, openPlannedDem, planDem } from "../../src/node/dem-file.js";
import { overviewOf } from "../../src/terrain/elevation-model.js";
import { type DemFile, openDem } from "../../src/terrain/open-dem.js";
import { failureOf } from "../support/failure.js";
import { scratchFolder } from "../support/scratch.js";
import { asRadius, gridOf, heightsAt, type Surface, tileOf, worstMiss } from "./grids.js";

const sine = (degrees: number): number => Math.sin((degrees * Math.PI) / 180);
const rolling: Surface = (latitudeDeg, longitudeDeg) => 3000 * sine(15 * longitudeDeg) + 900 * sine(20 * latitudeDeg);
const raised: Surface = (latitudeDeg, longitudeDeg) => rolling(latitudeDeg, longitudeDeg) + 800;
const globe = { image: gridOf(asRadius(rolling)) };
const WEST = { north: 14, south: 8, west: 354, east: 360 };
const EAST = { ...WEST, west: 0, east: 6 };
const tiles = [WEST, EAST].map((bounds) => tileOf(asRadius(raised), 16, bounds));
const alongParallel = (from: number, to: number): number[][] =>
  Array.from({ length: 200 * (to - from) }, (_, at) => [11, from + at / 200]);

test.each([
  ["first", [globe, ...tiles]],
  ["last", [...tiles, globe]],
])("the finest grid counts, across a seam at the prime meridian, with the coarse one %s", async (_, files) => {
  const dem = await openDem(files);
  const [inside, outside] = [alongParallel(-5, 5), alongParallel(7, 9)];
  expect(dem.cellSizeDeg).toBe(1 / 16);
  expect(worstMiss(await heightsAt(dem, inside), inside, raised)).toBeLessThan(1);
  expect(worstMiss(await heightsAt(dem, outside), outside, rolling)).toBeLessThan(50);
});

/** Three blocks a side, so that the middle of each edge is in a block that has no other. */
const wide = tileOf(asRadius(raised), 16, { north: 22, south: 0, west: 0, east: 22 });

test.each([
  ["east", (deg: number) => [11, 22 + deg]],
  ["west", (deg: number) => [11, deg]],
  ["north", (deg: number) => [22 + deg, 11]],
  ["south", (deg: number) => [deg, 11]],
])("a tile that is 800 m off the globe meets it in a ramp to the %s", async (_, placeAt) => {
  const places = Array.from({ length: 400 }, (_, at) => placeAt(at / 200 - 1));
  const heights = await heightsAt(await openDem([wide, globe]), places);
  const rises = heights.map((height, at) => height - rolling(places[at][0], places[at][1]));
  expect(Math.max(...rises.slice(1).map((rise, at) => Math.abs(rise - rises[at])))).toBeLessThan(10);
});

test("a special pixel is a hole, though a tile's scale would make a likely height of it", async () => {
  const stored: Surface = (...at) => (Math.hypot(at[0] - 11, at[1] - 3) < 0.2 ? -32767 : 5 * asRadius(rolling)(...at));
  const dem = await openDem([tileOf(stored, 16, EAST, "NAME = RADIUS\nOFFSET = 3396000\nSCALING_FACTOR = 0.2")]);
  expect(await heightsAt(dem, [[11, 3]])).toEqual([Number.NaN]);
});

test("a tile that is off the globe is named with its misfit, and refused if that is kilometres", async () => {
  const off = (meters: Surface) => tileOf((...at) => asRadius(rolling)(...at) + meters(...at), 16, EAST);
  const notesWith = async (meters: Surface) => (await openDem([globe, off(meters)])).notes;
  expect(await notesWith((_, longitudeDeg) => 80 * sine(700 * longitudeDeg))).toEqual([]);
  expect(await notesWith(() => -190)).toEqual([expect.stringMatching(/^tile14_0.img lies 1[78]\d m below grid.img/)]);
  expect(await notesWith((_, longitudeDeg) => (longitudeDeg < 1 ? 4000 : 0))).toEqual([
    expect.stringMatching(/a tenth of its area by 2,/),
  ]);
  expect((await failureOf(() => notesWith(() => 2500))).message).toMatch(
    /^tile14_0.img: it lies 2,5\d\d m above grid.img/,
  );
});

test("a tile alone holds to its edge, and has nothing beyond", async () => {
  const [edge, beyond] = await heightsAt(await openDem([tiles[1]]), [
    [11, 5.96],
    [11, 6.1],
  ]);
  expect([Math.abs(edge - raised(11, 5.96)) < 1, beyond]).toEqual([true, Number.NaN]);
});

describe("of a large grid", () => {
  const source = sourceOfBytes(gridOf(asRadius(rolling), 4));
  const scattered = Array.from({ length: 170 }, (_, at) => [at - 85, 47 * at]);
  /** The heights at some places, and the share of the grid that had to be read for them. */
  async function sampled(places: number[][], pixelDeg: number, ...others: DemFile[]) {
    let bytes = 0;
    const read = (offset: number, length: number) => {
      bytes += length;
      return source.read(offset, length);
    };
    const dem = await openDem([{ image: { ...source, read } }, ...others]);
    const opening = bytes;
    const heights = await heightsAt(overviewOf(dem, pixelDeg), places);
    return { heights, share: bytes / source.sizeBytes, sampling: bytes - opening };
  }

  test("only the cells around a place are read", async () => {
    expect((await sampled([[11, 50]], 0)).share).toBeLessThan(0.1);
  });

  test("a map of the planet reads only the rows that it shows, and none beside a grid that is fine enough", async () => {
    const { heights, share } = await sampled(scattered, 1);
    expect(worstMiss(heights, scattered, rolling)).toBeLessThan(200);
    expect(share).toBeLessThan((await sampled(scattered, 0)).share / 2);
    expect((await sampled(scattered, 1, globe)).sampling).toBe(0);
  });
});

test("a tile that is upside down is refused, by the globe beside it", async () => {
  const flipped = tileOf((latitudeDeg, longitudeDeg) => asRadius(rolling)(22 - latitudeDeg, longitudeDeg), 16, EAST);
  expect((await failureOf(() => openDem([globe, flipped]))).message).toMatch(/^tile14_0.img: .*upside down/);
});

describe("heights above the areoid", () => {
  const bulge: Surface = (_, longitudeDeg) => 900 * sine(2 * longitudeDeg + 80);
  const areoid = { image: gridOf(asRadius(bulge), 1, "level.img") };
  const above: Surface = (latitudeDeg, longitudeDeg) =>
    raised(latitudeDeg, longitudeDeg) - bulge(latitudeDeg, longitudeDeg);
  const topography = tileOf(above, 16, EAST, "NAME = TOPOGRAPHY");
  const places = alongParallel(1, 5);

  test("become radii with an areoid beside them", async () => {
    expect(worstMiss(await heightsAt(await openDem([areoid, topography]), places), places, raised)).toBeLessThan(3);
  });

  test("are refused without one, even where a radius grid would serve", async () => {
    expect((await failureOf(() => openDem([globe, topography]))).message).toMatch(/^tile14_0.img: .*--areoid/);
  });

  test("are known near a pole by their values, whatever the label says", async () => {
    const mislabelled = tileOf(rolling, 4, { north: 88, south: 70, west: 0, east: 20 });
    expect((await failureOf(() => openDem([mislabelled]))).message).toMatch(/by its values this is topography/);
  });

  test("are told from heights above the sphere by the globe", async () => {
    const onSphere = tileOf(asRadius(rolling), 16, { north: 34, south: 28, west: 0, east: 6 }, "UNIT = METER");
    expect((await failureOf(() => openDem([areoid, globe, onSphere]))).message).toMatch(
      /above a sphere of 3,396,000 m/,
    );
  });
});

test("a folder gives its radius grids at any depth, and its checksum follows their labels", async () => {
  const folder = join(scratchFolder(), "mola");
  mkdirSync(join(folder, "deep"), { recursive: true });
  const files = {
    "deep/MEGR14N000EB.IMG": tiles[1].image.bytes,
    "deep/megr14n000eb.lbl.txt": tiles[1].label.bytes,
    "megt90n000cb.img": gridOf(rolling).bytes,
    "megc90n000cb.img": "counts",
    "._megr.img": "macOS",
    "readme.txt": "",
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  const dem = await loadDem([folder]);
  expect([dem.name, Math.abs(dem.surfaceHeightMeters(11, 3) - raised(11, 3)) < 1]).toEqual(["mola", true]);
  const before = demChecksum(await planDem([folder]));
  writeFileSync(join(folder, "deep/megr14n000eb.lbl.txt"), tiles[0].label.bytes);
  expect(demChecksum(await planDem([folder]))).not.toBe(before);
  expect((await failureOf(() => loadDem(scratchFolder()))).message).toMatch(/the folder holds no DEM/);
});

test("a GeoTIFF on disk is read with its sidecars, which its checksum follows, and a picture is refused only by name", async () => {
  const folder = scratchFolder();
  for (const name of ["hole-msk.tif", "hole-msk.tif.msk", "hillshade.tif"]) {
    cpSync(new URL(`fixtures/${name}`, import.meta.url), join(folder, name));
  }
  const dem = await loadDem(folder);
  expect([await heightsAt(dem, [[30, 0]]), dem.notes?.length]).toEqual([[Number.NaN], 1]);
  const checksumWith = async (band: string) => {
    writeFileSync(
      join(folder, "hole-msk.tif.aux.xml"),
      `<PAMDataset><PAMRasterBand band="1">${band}</PAMRasterBand></PAMDataset>`,
    );
    return demChecksum(await planDem([folder]));
  };
  const before = demChecksum(await planDem([folder]));
  expect(await checksumWith("<Histograms></Histograms>")).toBe(before);
  expect(await checksumWith("<Offset>3396190</Offset>")).not.toBe(before);
  expect((await failureOf(() => loadDem([folder, join(folder, "hillshade.tif")]))).message).toMatch(
    /as a picture does/,
  );
});

test.each([
  [
    "replaced",
    (path: string) => {
      const { atime, mtime } = statSync(path);
      writeFileSync(path, gridOf(asRadius(raised)).bytes);
      utimesSync(path, atime, mtime);
    },
  ],
  ["removed", rmSync],
])("a DEM that is %s after it was checked is not read", async (how, change) => {
  const path = join(scratchFolder(), "globe.img");
  writeFileSync(path, globe.image.bytes);
  const plan = await planDem([path]);
  const dem = await openPlannedDem(plan);
  checkDemUnchanged(plan);
  change(path);
  for (const use of [() => heightsAt(dem, [[0, 0]]), () => openPlannedDem(plan), () => checkDemUnchanged(plan)]) {
    expect((await failureOf(use)).problem).toMatchObject({
      code: "changed-dem",
      file: path,
      found: expect.stringContaining(how),
    });
  }
});
