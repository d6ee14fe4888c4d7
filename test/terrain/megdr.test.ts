import { describe, expect, test } from "vitest";
import { ellipsoidRadiusMeters } from "../../src/terrain/elevation-model.js";
import { readMegdr } from "../../src/terrain/open-dem.js";
import { textFile } from "../marsis/pds/product.js";
import { failureOf } from "../support/failure.js";
import { asRadius, gridOf, type Surface, tileOf } from "./grids.js";

const hills: Surface = (latitudeDeg, longitudeDeg) =>
  3000 * Math.sin((longitudeDeg * Math.PI) / 12) * Math.cos((latitudeDeg * Math.PI) / 180) + 10 * latitudeDeg;
const radius = gridOf(asRadius(hills));
const swapped = { ...radius, bytes: Buffer.from(radius.bytes).swap16() };

test("the ellipsoid has the IAU's axes, and lies inside their mean at 45 degrees", () => {
  expect([0, 45, -90].map((latitudeDeg) => Math.round(ellipsoidRadiusMeters(latitudeDeg)))).toEqual([
    3_396_190, 3_386_151, 3_376_200,
  ]);
});

describe("heights", () => {
  test.each([1, 2])("a cell's centre gives its height above the ellipsoid, at %i cells a degree", (cellsPerDegree) => {
    const dem = readMegdr(gridOf(asRadius(hills), cellsPerDegree));
    const half = 0.5 / cellsPerDegree;
    expect(dem.cellSizeDeg).toBe(2 * half);
    expect(
      Math.abs(dem.surfaceHeightMeters(-40 - half, 200 + half) - hills(-40 - half, 200 + half)),
    ).toBeLessThanOrEqual(0.5);
  });

  test("between centres it is bilinear, across longitude 0 too", () => {
    const dem = readMegdr(radius);
    const alongRow = (latitudeDeg: number): number => 0.3 * hills(latitudeDeg, 359.5) + 0.7 * hills(latitudeDeg, 0.5);
    for (const longitudeDeg of [0.2, 360.2, -359.8]) {
      expect(
        Math.abs(dem.surfaceHeightMeters(10.75, longitudeDeg) - (0.75 * alongRow(10.5) + 0.25 * alongRow(11.5))),
      ).toBeLessThan(2);
    }
  });

  test("the poles have a height, and an unknown place has none", () => {
    const dem = readMegdr(radius);
    expect(Math.abs(dem.surfaceHeightMeters(90, 0) - 895)).toBeLessThan(5);
    expect(Math.abs(dem.surfaceHeightMeters(-90, 0) + 895)).toBeLessThan(5);
    expect(dem.surfaceHeightMeters(Number.NaN, 0)).toBeNaN();
  });

  test("a label can say that the bytes are swapped", () => {
    const dem = readMegdr(swapped, textFile("SAMPLE_TYPE = LSB_INTEGER"));
    expect(dem.surfaceHeightMeters(12, 34)).toBe(readMegdr(radius).surfaceHeightMeters(12, 34));
  });

  test("a bare ellipsoid is not mistaken for the areoid", () => {
    expect(Math.abs(readMegdr(gridOf(asRadius(() => 0))).surfaceHeightMeters(30, 30))).toBeLessThan(2);
  });
});

const areoid = asRadius((_, longitudeDeg) => 900 * Math.sin((longitudeDeg * Math.PI) / 90));

test.each([
  ["topography by name", { ...radius, name: "mola/MEGT90N000AB.IMG" }, undefined, /by its name .*topography/],
  ["topography by label", radius, "OBJECT = IMAGE NAME = MEDIAN_TOPOGRAPHY END_OBJECT", /by its label .*topography/],
  ["topography by content", gridOf(hills, 1, "megr90n000ab.img"), undefined, /by its values .*topography/],
  ["the areoid by label", radius, "OBJECT = IMAGE NAME = AREOID_RADIUS END_OBJECT", /by its label .*areoid grid/],
  ["the areoid by content", gridOf(areoid), undefined, /by its values .*areoid grid/],
  ["another tile's bounds", radius, "MAXIMUM_LATITUDE = 44.0 <DEGREE>", /= 44 .*expected the bounds of 180 lines/],
  ["a tile without its label", { ...radius, name: "megr90n180gb.img" }, undefined, /tile without its label/],
  ["another projection", radius, "MAP_PROJECTION_TYPE = SINUSOIDAL", /its projection is SINUSOIDAL/],
  ["longitudes that rise westward", radius, "POSITIVE_LONGITUDE_DIRECTION = WEST", /coordinates are WEST/],
  ["a cut file", { ...radius, bytes: radius.bytes.subarray(720) }, undefined, /128,880 bytes/],
  [
    "a cut file that could be a coarser grid",
    { name: "megr90n000cb.img", bytes: radius.bytes },
    undefined,
    /cut short; expected 2,073,600/,
  ],
  ["a file cut to a square", { ...radius, bytes: radius.bytes.subarray(0, 4 * 175 ** 2) }, undefined, /cut short/],
  ["another grid's label", radius, "LINES = 720 LINE_SAMPLES = 1440", /expected 2,073,600/],
  ["swapped bytes", swapped, undefined, /not the shape of Mars/],
  ["zeros", gridOf(() => 0), undefined, /not the shape of Mars/],
])("%s is refused", async (_, image, label, message) => {
  const error = await failureOf(() => readMegdr(image, label === undefined ? undefined : textFile(label)));
  expect(error.code).toBe("bad-dem");
  expect(error.message).toMatch(message);
});

describe("a grid with Mars's landmarks", () => {
  const bump =
    (meters: number, latitude: number, longitude: number, widthDeg: number): Surface =>
    (latitudeDeg, longitudeDeg) =>
      meters *
      Math.exp(
        -((latitudeDeg - latitude) ** 2 + (((longitudeDeg - longitude + 900) % 360) - 180) ** 2) / widthDeg ** 2,
      );
  const landmarks = [
    bump(21e3, 18.6, 226.2, 4),
    bump(18e3, 11.9, 255.9, 3),
    bump(17e3, -8.3, 239.9, 3),
    bump(-7e3, -42, 70, 15),
  ];
  const mars = asRadius((latitudeDeg, longitudeDeg) =>
    landmarks.reduce((sum, landmark) => sum + landmark(latitudeDeg, longitudeDeg), 0),
  );

  test.each([
    ["upside down", 1, -1, 0],
    ["180 degrees off", 1, 1, -180],
    ["upside down and is 180 degrees off", 1, -1, -180],
    ["from east to west", -1, 1, 0],
  ])("is refused by name when %s", async (fault, east, north, shift) => {
    const turned = gridOf((latitudeDeg, longitudeDeg) => mars(north * latitudeDeg, east * longitudeDeg + shift));
    expect((await failureOf(() => readMegdr(turned))).message).toMatch(new RegExp(`^grid.img: .* ${fault}`));
  });

  test("is read from -180 degrees when its label says so", () => {
    const { image, label } = tileOf(mars, 1, { north: 90, south: -90, west: -180, east: 180 });
    expect(readMegdr(image, label).surfaceHeightMeters(18, 226)).toBe(
      readMegdr(gridOf(mars)).surfaceHeightMeters(18, 226),
    );
  });
});

test.each([
  [90, [88, 90], [0, 2]],
  [90, [87, 0], [3, 0]],
  [-90, [-87, 0], [-3, 0]],
])("a polar tile about latitude %i has %j that many cells down and to the right: %j", (pole, place, [down, right]) => {
  const view = new DataView(new ArrayBuffer(4 * 9 * 9));
  for (let cell = 0; cell < 81; cell++)
    view.setFloat32(4 * cell, -18e3 + 100 * (Math.floor(cell / 9) - 4) + 10 * ((cell % 9) - 4));
  const label = `LINES = 9\nLINE_SAMPLES = 9\nSAMPLE_TYPE = IEEE_REAL\nSAMPLE_BITS = 32\nMAP_RESOLUTION = 1
    MAP_PROJECTION_TYPE = "POLAR STEREOGRAPHIC"\nCENTER_LATITUDE = ${pole}`;
  const dem = readMegdr({ name: "megr_n_1.img", bytes: new Uint8Array(view.buffer) }, textFile(label));
  expect(asRadius(dem.surfaceHeightMeters)(place[0], place[1])).toBeCloseTo(-18e3 + 100 * down + 10 * right, 0);
});
