import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { IonofocusError } from "../../src/core/errors.js";
import { aboveEllipsoidMeters, overviewOf } from "../../src/terrain/elevation-model.js";
import { isSidecarOf, openDem } from "../../src/terrain/open-dem.js";
import { failureOf } from "../support/failure.js";
import { hillyRadius, tiltedRadius } from "./fixtures/ground.js";
import { gridOf, heightsAt, type Surface, worstMiss } from "./grids.js";

const FOLDER = new URL("fixtures/", import.meta.url);
const fixture = (name: string) => ({ name, bytes: readFileSync(new URL(name, FOLDER)) });
const text = (name: string, content: string) => ({ name, bytes: new TextEncoder().encode(content) });
const withSidecars = (name: string) => ({
  image: fixture(name),
  sidecars: readdirSync(FOLDER)
    .filter((other) => isSidecarOf(name, other))
    .map(fixture),
});
const open = (name: string, ...others) => openDem([withSidecars(name), ...others]);

const heightOf =
  (radius: Surface): Surface =>
  (latitudeDeg, longitudeDeg) =>
    aboveEllipsoidMeters(radius(latitudeDeg, longitudeDeg), latitudeDeg);
const [truth, hilly] = [tiltedRadius, hillyRadius].map(heightOf);
const globe = { image: gridOf(tiltedRadius, 1, "globe.img") };
const hillyGlobe = { image: gridOf(hillyRadius, 2, "globe.img") };

const NORTH = [
  [90, 0],
  [88.5, 10],
  [88.5, 130],
  [89, 250],
];
const ACROSS_MERIDIAN = [
  [32.7, 357.3],
  [30, 0],
  [29.1, 359.99],
  [27.3, 2.7],
  [28, -1],
];

test.each([
  ...`tiled-deflate strips-lzw-big-endian bigtiff-float scaled-unsigned south-up-points equirectangular
    big-endian-predictor doubles-predictor twelve-bits half-floats long-integers aux-scale feet esri-degrees
    esri-equirectangular ocentric-degrees prime-meridian vertical-system`
    .split(/\s+/)
    .map((name) => [`${name}.tif`, ACROSS_MERIDIAN]),
  ["north-no-offset.tif", NORTH],
  ["baseline-polar.tif", NORTH],
  [
    "south-ellipsoid.tif",
    [
      [-79.5, 60],
      [-80.5, 56],
      [-79, 66],
    ],
  ],
])("%s gives its ground to a metre, and none elsewhere", async (name, places) => {
  const dem = await open(name);
  expect(worstMiss(await heightsAt(dem, places), places, truth)).toBeLessThan(1);
  expect(
    await heightsAt(dem, [
      [30, 180],
      [-places[1][0], places[1][1]],
      [Number.NaN, 0],
    ]),
  ).toEqual(Array(3).fill(Number.NaN));
});

test.each(readdirSync(FOLDER).filter((name) => /^hole.*tif$/.test(name)))(
  "%s has a hole, which another grid fills",
  async (name) => {
    const [hole, beside] = await heightsAt(await open(name), [
      [30.125, 359.875],
      [32, 2],
    ]);
    expect([hole, Math.abs(beside - truth(32, 2)) < 1]).toEqual([Number.NaN, true]);
    const places = [-0.125, 0.9, 1, 1.1, 2].map((longitudeDeg) => [30.125, longitudeDeg]);
    const filled = await open(name, withSidecars("equirectangular.tif"));
    expect(worstMiss(await heightsAt(filled, places), places, truth)).toBeLessThan(5);
  },
);

test("zeros that stand for no data are noted", async () => {
  expect((await open("hole-zeros.tif")).notes).toEqual([expect.stringMatching(/^hole-zeros.tif has patches of 0,/)]);
});

describe("the files beside a GeoTIFF", () => {
  const aux = (band: string) =>
    text("a.tif.aux.xml", `\uFEFF<PAMDataset>\r\n<PAMRasterBand band='1'>${band}</PAMRasterBand></PAMDataset>`);
  const heightWith = async (name: string, ...sidecars) =>
    (await heightsAt(await openDem([{ image: fixture(name), sidecars }]), [[30, 0]]))[0];

  test("overrule its tags, and statistics change nothing", async () => {
    expect(await heightWith("tiled-deflate.tif", aux("<Offset>3396100</Offset>"))).toBeCloseTo(truth(30, 0) + 100, 0);
    expect(
      await heightWith("tiled-deflate.tif", aux('<Metadata><MDI key="STATISTICS_MEAN">5</MDI></Metadata>')),
    ).toBeCloseTo(truth(30, 0), 0);
  });

  test("place it by a world file", async () => {
    const world = text("a.tfw", "0.25\r\n0\r\n0\r\n-0.25\r\n-2.875\r\n32.875\r\n");
    const image = fixture("baseline-polar.tif");
    const dem = await openDem([{ image, sidecars: [world, aux("<Offset>3410000</Offset>")] }]);
    expect(
      await heightsAt(dem, [
        [30, 0],
        [34, 0],
      ]),
    ).toEqual([expect.closeTo(aboveEllipsoidMeters(-5000, 30), -2), Number.NaN]);
  });

  test.each([
    [aux("<Scale>half</Scale>"), /its scale is "half"/],
    [text("a.tif.aux.xml", "<PAMDataset><PAMRasterBand"), /cut short/],
  ])("are refused where they cannot be read", async (sidecar, message) => {
    expect((await failureOf(() => heightWith("tiled-deflate.tif", sidecar))).message).toMatch(message);
  });

  test("are known by their names", () => {
    const names = [
      "A.TIF.AUX.XML",
      "a.tif.msk",
      "a.tfw",
      "a.prj",
      "a.tif.ovr",
      "ab.tfw",
      "a.tif.msk.aux.xml",
      "b.tif.msk",
    ];
    expect(names.filter((name) => isSidecarOf("a.tif", name))).toEqual(names.slice(0, 4));
  });
});

describe("with the globe beside it", () => {
  test.each([
    ["own-sphere-polar.tif", globe, truth, NORTH, 1, []],
    ["mean-sphere-polar.tif", globe, truth, NORTH, 1, []],
    ["mola-sphere-polar.tif", globe, truth, NORTH, 1, []],
    [
      "ocentric-map.tif",
      hillyGlobe,
      hilly,
      [
        [30, 0],
        [29.5, 0.5],
      ],
      15,
      [],
    ],
    [
      "ocentric-map-from-sphere.tif",
      hillyGlobe,
      hilly,
      [
        [30, 0],
        [29.5, 0.5],
      ],
      15,
      [/only with planetocentric/],
    ],
    [
      "rounded-scale.tif",
      hillyGlobe,
      hilly,
      [
        [30.125, 2.875],
        [29.625, 3.375],
      ],
      1,
      [],
    ],
  ])("%s gives its ground", async (name, beside, ground, places, meters, notes) => {
    const dem = await open(name, beside);
    expect(worstMiss(await heightsAt(dem, places), places, ground)).toBeLessThan(meters);
    expect(dem.notes).toEqual(notes.map((note) => expect.stringMatching(note)));
  });

  test.each([
    ["own-sphere.tif", /above a sphere of 3,396,190 m.*-offset 3393190 FILE/],
    ["no-offset.tif", /above a sphere of 3,396,000 m.*-offset 3396000 FILE/],
    ["own-ellipsoid.tif", /above the ellipsoid that it declares/],
  ])("%s is told what its heights count from", async (name, message) => {
    expect((await failureOf(() => open(name, globe))).message).toMatch(message);
  });
});

test.each([
  ["own-sphere-polar.tif", /the sphere that it declares, of 3,396,190 m/],
  ["mean-sphere-polar.tif", /taken for radii less 3,396 km.*-offset 3389500/],
  ["ocentric-map.tif", /taken as planetographic.*20 km off/],
])("alone, %s is read as it says, with a note", async (name, note) => {
  expect((await open(name)).notes).toEqual([expect.stringMatching(note)]);
});

test("a picture beside a DEM is passed over, with a note", async () => {
  const { name, notes } = await open("hillshade.tif", globe);
  expect([name, notes]).toEqual(["globe.img", ["hillshade.tif is a picture, and is passed over."]]);
});

const cut = (name: string, end: number) => ({ name: "cut.tif", bytes: fixture(name).bytes.subarray(0, end) });

test.each([
  [fixture("sinusoidal.tif"), /its projection is Sinusoidal, which is unsupported.*-dstnodata/],
  [fixture("mollweide.tif"), /its projection is Mollweide, which is unsupported/],
  [fixture("lzma.tif"), /LZMA compression is unsupported\. Convert it/],
  [fixture("complex.tif"), /\(complex\) is unsupported\. Convert it/],
  [fixture("three-bands.tif"), /3 bands is unsupported/],
  [fixture("hillshade.tif"), /as a picture does/],
  [fixture("ographic.tif"), /planetographic/],
  [fixture("no-offset.tif"), /heights above the areoid.*gdal_edit.py -offset 3396000/],
  [fixture("own-sphere.tif"), /the sphere that it declares, state so: `gdal_edit.py -offset 3393190/],
  [text("dem.cub", "Object = IsisCube"), /an ISIS cube, which is unsupported/],
  [cut("scaled-unsigned.tif", -40), /damaged.*cut short/],
  [cut("hole.tif", 8), /damaged.*cut short/],
])("a file is refused with $1", async (image, message) => {
  const { code, problem, message: said } = await failureOf(() => openDem([{ image }]));
  expect([code, problem.file, said]).toEqual(["bad-dem", image.name, expect.stringMatching(message)]);
  expect(problem.advice).not.toMatch(/ionofocus|--dem/);
});

test.each([
  ["tiled-deflate.tif", 1, 0],
  ["strips-lzw-big-endian.tif", 1, 0],
  ["hole-alpha.tif", 0.5, Number.NaN],
  ["hole-mask.tif", 0.5, Number.NaN],
  ["overview.tif", 0.5, 0],
  ["overview.tif", 1, 500],
])("for a map, %s at %d degrees a pixel is read %d m high", async (name, pixelDeg, meters) => {
  const [height] = await heightsAt(overviewOf(await open(name), pixelDeg), [[30, 0]]);
  // A picked cell lies half a cell from the middle of those that it stands for.
  expect(Math.round((height - truth(30, 0)) / 100) * 100 + 0).toBe(meters);
});

test("a file with any bytes changed opens, or is refused in our own words", async () => {
  const names = fc.constantFrom(
    "strips-lzw-big-endian.tif",
    "hole-alpha.tif",
    "hole-mask.tif",
    "esri-equirectangular.tif",
  );
  const changes = fc.array(fc.tuple(fc.nat(2000), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(names, changes, async (name, edits) => {
    const image = fixture(name);
    for (const [at, byte] of edits) image.bytes[at % image.bytes.length] = byte;
    await openDem([{ image }]).catch((error) => expect(error).toBeInstanceOf(IonofocusError));
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});
