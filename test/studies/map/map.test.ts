import { readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { mean, quantile } from "d3-array";
import fc from "fast-check";
import { decode } from "fast-png";
import { fromArrayBuffer } from "geotiff";
import { describe, expect, it } from "vitest";
import { FLAG } from "../../../src/core/flags.js";
import type { CorrectedPass } from "../../../src/correct/result.js";
import { encodePicks } from "../../../src/io/picks/files.js";
import { type PickRow, picksOf } from "../../../src/io/picks/picks.js";
import { writeMap } from "../../../src/node/map-file.js";
import { writeOutputs } from "../../../src/node/result-file.js";
import { composeMapFigure } from "../../../src/studies/map/figure.js";
import { encodeMapGeotiff } from "../../../src/studies/map/geotiff.js";
import { describeMap, type GriddedMap, type GridOptions, gridResults } from "../../../src/studies/map/grid.js";
import type { ElevationModel } from "../../../src/terrain/elevation-model.js";
import { madeUpResult } from "../../io/formats/fixture.js";
import { runCli } from "../../support/cli.js";
import { failureOf } from "../../support/failure.js";
import { scratchFolder } from "../../support/scratch.js";

type Frame = readonly [latitudeDeg: number, longitudeDeg: number, reflectivityDb: number, flag?: number];

function resultOf(frames: readonly Frame[]): CorrectedPass {
  const result = madeUpResult(frames.length);
  frames.forEach(([latitude, longitude, value, flag = 0], frame) => {
    result.pass.geometry.latitudeDeg[frame] = latitude;
    result.pass.geometry.longitudeDeg[frame] = longitude;
    result.propagation.reflectivityDb[frame] = value;
    result.ionosphere.flag[frame] = flag;
  });
  return result;
}

function mapOf(frames: readonly Frame[], options: Partial<GridOptions> = {}): Promise<GriddedMap> {
  return gridResults([resultOf(frames)], { column: "reflectivity_db", ...options });
}

/** Each cell that has values, as its left and lower edge, its median and its count. */
function filled({ median, count, columns, left, top, cellSize }: GriddedMap): number[][] {
  return [...count.keys()]
    .filter((cell) => count[cell] > 0)
    .map((cell) => [
      left + (cell % columns) * cellSize,
      top - (Math.floor(cell / columns) + 1) * cellSize,
      median[cell],
      count[cell],
    ]);
}

const pick = (row: PickRow): PickRow => ({
  ...{ frame: 0, reflector: 1, latitude_deg: 10.5, longitude_deg: 20.5, flag: 0, clutter: 0, permittivity: 3.15 },
  ...row,
});

describe("a map", () => {
  it("holds the median, count and spread of each cell's frames, however they are dealt into results", async () => {
    const frame = fc.tuple(fc.integer({ min: -89, max: 89 }), fc.nat(359), fc.integer({ min: -30, max: 0 }));
    const results = fc.array(fc.array(frame, { minLength: 1, maxLength: 30 }), { minLength: 1, maxLength: 3 });
    const property = fc.asyncProperty(results, async (parts) => {
      const map = await gridResults(parts.map(resultOf), { column: "reflectivity_db", cellDeg: 90 });
      expect([map.left, map.top, map.columns, map.rows]).toEqual([-180, 90, 4, 2]);
      map.count.forEach((count, cell) => {
        const values = parts
          .flat()
          .filter(([north, east]) => (north < 0 ? 4 : 0) + (Math.floor(east / 90 + 2) % 4) === cell)
          .map(([, , value]) => value);
        const at = (share: number) => quantile(values, share) ?? Number.NaN;
        const spread = count > 1 ? (at(0.84) - at(0.16)) / 2 : Number.NaN;
        expect([count, map.median[cell]]).toEqual([values.length, at(0.5)]);
        expect(map.spread[cell]).toEqual(count > 1 ? expect.closeTo(spread, 4) : spread);
      });
    });
    await fc.assert(property, { seed: 1, numRuns: 12 });
  });

  it("puts a frame on an edge into the cell to its north and east, and keeps both poles", async () => {
    const frames: Frame[] = [
      [90, 0, 1],
      [0.3, 360, 2],
      [0, 180, 3],
      [-90, 359.95, 4],
    ];
    const cells = filled(
      await mapOf(frames, { cellDeg: 0.1, selection: { box: { latitudeDeg: [-90, 90], longitudeDeg: [359, 1] } } }),
    );
    expect(cells.map((cell) => cell.map((number) => Number(number.toFixed(6)) + 0))).toEqual([
      [0, 89.9, 1, 1],
      [0, 0.3, 2, 1],
      [-0.1, -90, 4, 1],
    ]);
    expect(filled(await mapOf([frames[2]]))).toEqual([[-180, 0, 3, 1]]);
  });

  it("covers a place with whole cells, or shrinks to its values", async () => {
    const frames: Frame[] = [
      [-41.2, 242.6, 1],
      [-40.1, 244.1, 2],
    ];
    const selection = { near: { latitudeDeg: -41, longitudeDeg: 242.5, withinKm: 200 } };
    expect(await mapOf(frames, { selection })).toMatchObject({ left: 238, top: -37, columns: 9, rows: 8, values: 2 });
    expect(await mapOf(frames, { crop: true })).toMatchObject({ left: -118, top: -40, columns: 3, rows: 2, values: 2 });
  });

  // 2 R tan(5 degrees) is 594.3 km, which is 297.1 and 514.6 km along the axes.
  it.each([
    ["north", 80, -520],
    ["south", -80, 510],
  ] as const)("is stereographic about the %s pole", async (projection, latitude, bottomKm) => {
    const map = await mapOf(
      [
        [latitude, 30, 1],
        [-latitude, 30, 2],
      ],
      { projection, cellKm: 10 },
    );
    expect([filled(map), map.leftOut.offMap]).toEqual([[[290e3, bottomKm * 1e3, 1, 1]], 1]);
  });

  it("takes good frames only, unless the selection names a flag", async () => {
    const frames: Frame[] = [
      [1, 1, 1],
      [1, 1, 5, FLAG.weakEcho],
      [1, 1, Number.NaN],
    ];
    expect(await mapOf(frames)).toMatchObject({ values: 1, leftOut: { flagged: 1, unknown: 1 } });
    expect(filled(await mapOf(frames, { selection: { flag: { bits: FLAG.weakEcho } } }))).toEqual([[1, 1, 5, 1]]);
  });

  it("leaves clutter out of picks, and says what their depths rest on", async () => {
    const tables = [
      picksOf([pick({ depth_m: 100 }), pick({ depth_m: 900, clutter: 1 })]),
      picksOf([pick({ depth_m: 200, clutter: Number.NaN, permittivity: 4 })]),
      picksOf([]),
    ];
    const map = await gridResults(tables, { column: "depth_m" });
    expect(filled(map)).toEqual([[20, 10, 150, 2]]);
    const selection = { where: [{ column: "clutter", is: ">=", value: 0 }] } as const;
    expect(filled(await gridResults(tables, { column: "depth_m", selection }))).toEqual([[20, 10, 500, 2]]);
    expect(describeMap(map).join("; ")).toBe(
      "2 picks of 2 MARSIS products; cells of 1°; mixes the permittivities 3.15, 4; 1 not checked for clutter",
    );
  });

  it("says where it mixes reflectivities of two epochs", async () => {
    const results = [1, 1, 2].map((number) => {
      const result = madeUpResult(2);
      return { ...result, provenance: { ...result.provenance, calibrationEpoch: { number, fromUtc: "", toUtc: "" } } };
    });
    const caveats = async (count: number, column: string) =>
      (await gridResults(results.slice(0, count), { column, cellDeg: 90 })).caveats;
    expect([await caveats(2, "reflectivity_db"), await caveats(3, "tec_m2")]).toEqual([[], []]);
    expect(await caveats(3, "reflectivity_db")).toEqual(["mixes 2 calibration epochs, whose scales may differ"]);
  });

  it.each<[Partial<GridOptions>, RegExp]>([
    [{ column: "reflectivity" }, /no column "reflectivity"; expected perhaps reflectivity_db/],
    [{ column: "depth_m" }, /results have no column "depth_m"/],
    [{ cellKm: 10 }, /given in kilometres; expected degrees, or else a polar projection/],
    [{ cellDeg: 0 }, /size is 0 degrees/],
    [{ cellDeg: 0.001 }, /would have [\d,]+ cells.*Choose larger cells/],
    [{ selection: { solarZenithAngleDeg: [0, 10] } }, /no frames meet the selection \(solar zenith angle 0 to 10°\)/],
    [{ projection: "north" }, /all frames were left out: 2 off the map.*ends at 60 degrees/],
  ])("refuses %j with its cause", async (options, cause) => {
    expect(
      (
        await failureOf(() =>
          mapOf(
            [
              [-40, 10, 1],
              [0, 100, 2],
            ],
            options,
          ),
        )
      ).message,
    ).toMatch(cause);
  });
});

describe("a map's file", () => {
  const frames: Frame[] = [
    [75, 30, -9],
    [75, 30, -5],
    [65, 200, -20],
  ];

  it.each(["cylindrical", "north"] as const)(
    "is a GeoTIFF on the Mars sphere, %s, whatever its caption",
    async (projection) => {
      const map = await mapOf(frames, { projection, cellDeg: 2 });
      const bytes = await encodeMapGeotiff({ ...map, selection: ["long".repeat(500)] });
      const image = await (await fromArrayBuffer(bytes.buffer as ArrayBuffer)).getImage();
      const [median, count, spread] = await image.readRasters();
      expect([median, spread]).toEqual([map.median, map.spread]);
      expect(count).toEqual(Float32Array.from(map.count, (some) => some || Number.NaN));
      expect([image.getOrigin(), image.getResolution()]).toEqual([
        [map.left, map.top, 0],
        [map.cellSize, -map.cellSize, 0],
      ]);
      expect([image.getGeoKeys()?.GeogSemiMajorAxisGeoKey, image.getGDALNoData()]).toEqual([3_396_190, Number.NaN]);
    },
  );

  it("is a figure whose colours lie where the cells do", async () => {
    const path = join(scratchFolder(), "map.png");
    await writeMap(await mapOf(frames, { projection: "north", cellDeg: 2 }), path, {
      range: [-20, -7],
      dpi: 72,
      title: "",
    });
    const { data, width, channels } = decode(readFileSync(path));
    /** The leftmost, since the colour bar has them too. */
    const placeOf = (colour: number[]) =>
      Array.from({ length: data.length / channels }, (_, pixel) => pixel)
        .filter((pixel) => colour.every((level, at) => Math.abs(data[pixel * channels + at] - level) < 4))
        .map((pixel) => [pixel % width, Math.floor(pixel / width)])
        .sort(([a], [b]) => a - b)[0];
    const [yellow, violet] = [placeOf([253, 231, 37]), placeOf([68, 1, 84])];
    // The cells are 959 km apart from left to right, and 2,189 km from top to bottom.
    expect((yellow[0] - violet[0]) / (yellow[1] - violet[1])).toBeCloseTo(959 / 2189, 1);
    expect(yellow[1]).toBeGreaterThan(violet[1]);
  });

  it.each(["cylindrical", "north"] as const)(
    "is a figure whose relief lies under its cells, %s",
    async (projection) => {
      const asked: number[][] = [];
      const dem = {
        cellSizeDeg: 0.01,
        surfaceHeightMeters: (...place: number[]) => asked.push(place),
      } as unknown as ElevationModel;
      await composeMapFigure(await mapOf([[75.1, 30.1, 1]], { projection, cellDeg: 0.05, crop: true }), {
        dem,
        dpi: 20,
      });
      expect([0, 1].map((axis) => mean(asked, (place) => place[axis]))).toEqual([
        expect.closeTo(75.1, 0),
        expect.closeTo(30.1, 0),
      ]);
    },
  );
});

it("ionofocus map uses the sound results beside a damaged and a doubtful one, and finds picks by their column", async () => {
  const [folder, out] = [scratchFolder(), scratchFolder()];
  const result = resultOf([
    [10.5, 20.5, -7],
    [10.5, 20.5, -9],
  ]);
  await writeOutputs(result, join(folder, "a"), ["csv"]);
  await writeOutputs(result, join(folder, "b"), ["nc"]);
  const [cut] = await writeOutputs(result, join(folder, "c"), ["csv"]);
  truncateSync(cut, readFileSync(cut).length - 100);
  await writeOutputs({ ...result, warnings: ["Band 1 is late."] }, join(folder, "doubtful"), ["nc"]);
  writeFileSync(join(folder, "a", "x_picks.csv"), encodePicks(picksOf([pick({ depth_m: 100 })])));
  const map = (column: string, name: string) =>
    runCli(["map", folder, "--column", column, "--skip-doubtful", "--out", join(out, name)]);
  const [frames, picks, unknown] = await Promise.all([
    map("reflectivity_db", "r.nc"),
    map("depth_m", "d.tif"),
    map("x", "x.tif"),
  ]);
  expect(frames.stderr).toMatch(
    /c\/e_01234.*\n(.*\n)*Mapped reflectivity_db in 1 cell of 360 x 180: 4 frames of 2 .* 1 failed/,
  );
  expect(frames.stderr).toMatch(/left out 1 result whose instrument was in doubt.*\n.*Band 1 is late/);
  expect(picks.stderr).toMatch(/1 pick of 1 MARSIS product; cells of 1°; permittivity 3.15/);
  expect(unknown.stderr).toMatch(/--column: results and picks have no column "x"; expected one of frame, /);
  expect([frames.status, picks.status, unknown.status, readdirSync(out)]).toEqual([1, 0, 2, ["d.tif", "r.nc"]]);
});
