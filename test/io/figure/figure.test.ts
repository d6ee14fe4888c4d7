import { decode } from "fast-png";
import { describe, expect, it } from "vitest";
import { composeFigure } from "../../../src/io/figure/figure.js";
import { DEFAULT_FIGURE, type FigureOptions } from "../../../src/io/figure/options.js";
import { resultFromColumns } from "../../../src/io/formats/stored-result.js";
import { picksOf } from "../../../src/io/picks/picks.js";
import type { Raster, Rect } from "../../../src/io/plot/surface.js";
import { NO_DATA_COLOUR } from "../../../src/io/radargram/raster.js";
import { renderPng } from "../../../src/node/canvas.js";
import { encodeFigure } from "../../../src/node/figure-file.js";

const FRAMES = 40;
const KM_PER_SAMPLE = 299_792.458 / 2 / 1.4e6;
/** The surface climbs one sample in two frames; a reflector lies 30 samples below it. */
const surfaceSample = (frame: number): number => 240 - Math.floor(frame / 2);
const REFLECTOR_SAMPLES = 30;
const heightKm = (sample: number): number => (256 - sample) * KM_PER_SAMPLE;

/** Along the equator at 0.1° a frame, with noise of amplitude 1, a surface of 40 dB and a reflector of 20 dB. */
function storedResult(columns: Record<string, (frame: number) => number> = {}, images = {}, simulated = true) {
  const image = (noise: number, surface: number, reflector: number): Float32Array =>
    new Float32Array(FRAMES * 512).map((_, i) => {
      const below = (i % 512) - surfaceSample(i >> 9);
      return below === 0 ? surface : below === REFLECTOR_SAMPLES ? reflector : noise;
    });
  const formulas = {
    frame: (frame) => frame,
    latitude_deg: () => 0,
    longitude_deg: (frame) => 10 + frame / 10,
    surface_height_m: (frame) => 1e3 * heightKm(surfaceSample(frame)),
    band_f1_mhz: (frame) => (frame < 20 ? 4 : 5),
    band_f2_mhz: () => 3,
    tec_m2: (frame) => 2e15 + frame * 1e13,
    tec_sigma_m2: () => 1e13,
    flag: () => 0,
    first_return_sample: surfaceSample,
    ...columns,
  };
  return resultFromColumns({
    name: "made-up.nc",
    formatVersion: 2,
    pass: { stem: "e_01234", productId: "E_01234", orbit: 1234, simulated, warnings: [] },
    warnings: [],
    frameCount: FRAMES,
    provenance: { version: "1.2.3", method: "full", dem: null },
    utc: Array(FRAMES).fill("2010-01-02T03:04:05.000"),
    columns: Object.fromEntries(
      Object.entries(formulas).map(([name, at]) => [name, Float64Array.from({ length: FRAMES }, (_, i) => at(i))]),
    ),
    images: {
      radargram_f1: image(1, 100, 10),
      radargram_f2: image(1, 100, 1),
      cluttergram: image(0, 0.1, 0),
      ...images,
    },
  });
}

const optionsWith = (options: Partial<FigureOptions>): FigureOptions => ({ ...DEFAULT_FIGURE, dpi: 144, ...options });

/** Draws a figure, and returns its words and its images in the order drawn. */
async function drawn(options: Partial<FigureOptions>, result = storedResult()) {
  const figure = await composeFigure(result, optionsWith(options));
  const words: string[] = [];
  const rasters: Raster[] = [];
  const areas: Rect[] = [];
  await renderPng({ width: 1, height: 1 }, (context) => {
    context.fillText = (text) => void words.push(text);
    figure.draw(context, (raster, area) => rasters.push(raster) && areas.push(area));
    Reflect.deleteProperty(context, "fillText");
  });
  expect(words.filter((word) => /NaN|Infinity|undefined|…/.test(word))).toEqual([]);
  return { words, rasters, areas };
}

/** The red of one column of pixels, a fraction of the way across. */
function columnOf({ rgba, width, height }: Raster, fraction: number): number[] {
  return Array.from({ length: height }, (_, y) => rgba[4 * (y * width + Math.floor(fraction * width))]);
}

/** The axis's values at the surface and the reflector of a frame, from the picture alone. */
function echoValues(raster: Raster, frame: number, [top, bottom]: number[]): number[] {
  const column = columnOf(raster, (frame + 0.5) / FRAMES);
  const isPeak = (y: number): boolean => column[y] > 60 && column[y] > column[y - 1] && column[y] >= column[y + 1];
  return [...column.keys()].filter(isPeak).map((y) => top + ((y + 0.5) / column.length) * (bottom - top));
}

describe("the vertical axis", () => {
  const surfaceKm = heightKm(surfaceSample(30));
  const depthKm = (REFLECTOR_SAMPLES * KM_PER_SAMPLE) / 2;
  const surfaceUs = (surfaceSample(30) - 256) / 1.4;
  const reflectorUs = REFLECTOR_SAMPLES / 1.4;
  it.each([
    { vertical: "height", flatten: false, ends: [5, -2], expected: [surfaceKm, surfaceKm - 2 * depthKm] },
    { vertical: "height", flatten: true, ends: [1, -5], expected: [0, -2 * depthKm] },
    { vertical: "delay", flatten: false, ends: [-30, 10], expected: [surfaceUs, surfaceUs + reflectorUs] },
    { vertical: "delay", flatten: true, ends: [-5, 30], expected: [0, reflectorUs] },
    { vertical: "depth", flatten: false, ends: [5, 0], expected: [surfaceKm, surfaceKm - depthKm] },
    { vertical: "depth", flatten: true, ends: [-1, 3], expected: [0, depthKm] },
  ] as const)("puts echoes at their $vertical, flattened: $flatten", async ({ ends, expected, ...axis }) => {
    const { rasters } = await drawn({ ...axis, permittivity: 4, limits: [ends[1], ends[0]], channels: [0] });
    const pixel = Math.abs(ends[1] - ends[0]) / rasters[0].height;
    const found = echoValues(rasters[0], 30, [...ends]);
    expect(found).toHaveLength(2);
    for (const i of [0, 1]) expect(Math.abs(found[i] - expected[i])).toBeLessThan(1.5 * pixel);
  });

  it("holds the surface and the reflector of every frame by default, and little else", async () => {
    const { rasters } = await drawn({ channels: [0] });
    const [first, last] = [0, FRAMES - 1].map((frame) => echoValues(rasters[0], frame, [0, 1]));
    expect([first.length, last.length]).toEqual([2, 2]);
    expect(first[1] - last[0]).toBeGreaterThan(0.5);
  });

  it("flattens a flagged frame by its neighbours, and by the DEM if asked", async () => {
    const flat = { vertical: "delay", flatten: true, limits: [-10, 30], channels: [0] } as const;
    const wrong = storedResult({ flag: (frame) => (frame === 30 ? 8 : 0) });
    wrong.ionosphere.surfaceHeightMeters[30] -= 3000;
    expect(Math.abs(echoValues((await drawn(flat, wrong)).rasters[0], 30, [-10, 30])[0])).toBeLessThan(0.5);
    const dem = { name: "level", cellSizeDeg: 1, surfaceHeightMeters: () => 1e3 * heightKm(surfaceSample(30) - 7) };
    const { rasters } = await drawn({ ...flat, surfaceFrom: "dem", dem });
    expect(echoValues(rasters[0], 30, [-10, 30])[0]).toBeCloseTo(7 / 1.4, 0);
  });

  it("does not repeat the circular radargram", async () => {
    const { rasters } = await drawn({ limits: [-100, 100], channels: [0] });
    const missing = Number.parseInt(NO_DATA_COLOUR.slice(1, 3), 16);
    const known = columnOf(rasters[0], 0.5).filter((red) => red !== missing);
    expect(known.length / rasters[0].height).toBeCloseTo((512 * KM_PER_SAMPLE) / 200, 1);
  });
});

describe("along the track", () => {
  it("gives each sample one pixel, of its own power, if asked", async () => {
    const options = optionsWith({ native: true, frames: [10, 29], rangeDb: [0, 45], channels: [0] });
    const { rasters, areas } = await drawn(options);
    expect(rasters[0].width).toBe(20);
    const column = columnOf(rasters[0], 0);
    const surface = column.findIndex((red) => red > 0);
    expect(column.filter((red) => red > 0)).toEqual([40, 20].map((db) => Math.floor((256 * db) / 45)));
    expect(column[surface + REFLECTOR_SAMPLES]).toBeGreaterThan(0);
    const png = decode(await encodeFigure(await composeFigure(storedResult(), options), "png"));
    const [{ x, y, height }] = areas;
    const redAt = (i: number): number => png.data[png.channels * ((y + Math.floor(i / 20)) * png.width + x + (i % 20))];
    const reds = rasters[0].rgba.filter((_, i) => i % 4 === 0);
    expect(reds).toHaveLength(20 * height);
    // The top rows hold the bands' labels.
    expect(reds.findLastIndex((red, i) => red !== redAt(i))).toBeLessThan(20 * 17);
  });

  it("leaves a gap as wide as it is, and says what it is", async () => {
    const result = storedResult({
      longitude_deg: (frame) => frame / 10 + (frame < 20 ? 0 : 4),
      ephemeris_time_s: (frame) => frame + (frame < 20 ? 0 : 40),
    });
    const { rasters, words } = await drawn({ colours: "grey" }, result);
    const { rgba, width } = rasters[0];
    const tinted = Array.from({ length: width }, (_, x) => rgba[4 * x] !== rgba[4 * x + 2]);
    expect([tinted.indexOf(true) / width, tinted.lastIndexOf(true) / width]).toEqual(
      [0.25, 0.75].map((edge) => expect.closeTo(edge, 2)),
    );
    expect(words).toContain("no data");
  });

  it("crops to a place, and keeps the distances of the whole pass", async () => {
    const { words } = await drawn({ rowsInside: new Set([15, 16, 25]) });
    expect(words).toContainEqual(expect.stringContaining("frames 15 to 25"));
    // 100 km is 1.69° on the equator.
    expect(words.slice(words.indexOf("0.00°"), words.indexOf("0.00°") + 4)).toContain("11.69°E");
    expect(words).toContain("100 km");
  });
});

describe("a figure", () => {
  const dem = { name: "slope", cellSizeDeg: 1, surfaceHeightMeters: (latitude: number) => 100 * latitude };
  const everything = { extras: ["clutter", "surface", "first-return", "tec", "map"], dem, dpi: 72 } as const;

  it.each([180, 88])("labels every panel, %d mm wide", async (widthMm) => {
    const { words } = await drawn({ ...everything, widthMm }, storedResult({ flag: (frame) => Number(frame === 3) }));
    expect(words).toEqual(
      expect.arrayContaining([
        ...["MARSIS orbit 1234", "SIMULATED ECHOES, NOT FLIGHT DATA", "DEM surface", "first return", "flagged"],
        ...["(a) F1, 4 and 5 MHz", "(b) F2, 3 MHz", "(c) Cluttergram (simulated)", "5 MHz", "Apparent height (km)"],
        ...["(d) Total electron content, ±1σ", "10¹⁵ m⁻²", "(e) Ground track", "12°E"],
      ]),
    );
  });

  it("has a panel for each loss and the reflectivity, and says what an earlier release lacks", async () => {
    const options = { extras: ["losses", "reflectivity"], channels: [1] } as const;
    const columns = {
      absorption_f2_db: () => 12,
      loss_sigma_f2_db: () => 1,
      fading_f2_db: () => 1,
      measured: () => 1,
      severe: () => 2,
    };
    expect((await drawn(options, storedResult(columns))).words).toEqual(
      expect.arrayContaining([
        ...["(b) Absorption, two-way, ±1σ", "(c) Faraday fading", "F2", "model", "absorbed", "10"],
        "The reflectivity is unknown",
      ]),
    );
  });

  it("drops its heading if asked, but never the notice of a simulation", async () => {
    const { words } = await drawn({ title: "" });
    expect(words.filter((word) => /MARSIS|frames|SIMULATED/.test(word))).toEqual(["SIMULATED ECHOES, NOT FLIGHT DATA"]);
    expect((await drawn({}, storedResult({}, {}, false))).words.join()).not.toContain("SIMULATED");
  });

  it("draws one frame, and frames with no position or surface", async () => {
    expect((await drawn({ ...everything, frames: [7, 7] })).words).toContainEqual(expect.stringContaining("frame 7"));
    const lost = storedResult({ latitude_deg: () => Number.NaN, surface_height_m: () => Number.NaN });
    const { rasters, words } = await drawn({}, lost);
    expect(echoValues(rasters[0], 30, [0, 1])).toHaveLength(2);
    expect(words.join()).not.toMatch(/\d km/);
  });

  it.each([
    { options: { frames: [50, 60] }, message: "it has only frames 0 to 39" },
    { options: { rowsInside: new Set<number>() }, message: "no frame lies in that place" },
    { options: { limits: [100, 110] }, message: "its echoes reach only from -25 to 30" },
    { options: { extras: ["clutter"] }, images: { cluttergram: undefined }, message: "it holds no cluttergram" },
    {
      options: { flatten: true },
      columns: { surface_height_m: () => Number.NaN },
      message: "none of these frames has",
    },
    { options: {}, columns: { frame: (frame) => frame % 20 }, message: "its frame numbers start again" },
    { options: { widthMm: 1200, dpi: 1200 }, message: "the figure would have" },
  ])("is refused where $message", async ({ options, columns, images, message }) => {
    const spoilt = storedResult(columns, images);
    await expect(composeFigure(spoilt, optionsWith(options))).rejects.toThrow(`made-up.nc: ${message}`);
  });
});

describe("picks", () => {
  const rowsOf = (reflector: number, frames: number[], below: number, rest = {}) =>
    frames.map((frame) => ({
      frame,
      reflector,
      orbit: 1234,
      sample: surfaceSample(frame) + below,
      power_ratio_db: -20,
      power_ratio_sigma_db: 1,
      clutter: 0,
      ...rest,
    }));
  const range = (from: number, to: number): number[] => Array.from({ length: to - from }, (_, i) => from + i);
  const picks = picksOf([
    ...rowsOf(7, range(20, 40), REFLECTOR_SAMPLES),
    ...rowsOf(8, range(0, 5), 10, { clutter: 1 }),
  ]);

  it("lie on their echo, at their depth below the surface, in a file cropped by its user", async () => {
    const late = picksOf(
      rowsOf(7, range(20, 40), REFLECTOR_SAMPLES).map((row) => ({ ...row, frame: row.frame + 100 })),
    );
    const options = {
      picks: late,
      vertical: "depth",
      flatten: true,
      permittivity: 4,
      limits: [-1, 3],
      channels: [0],
    } as const;
    const result = storedResult({ frame: (frame) => frame + 100 });
    const [{ x, y, width, height }] = (await drawn(options, result)).areas;
    const png = decode(await encodeFigure(await composeFigure(result, optionsWith(options)), "png"));
    const greenDepthsKm = (fraction: number): number[] =>
      range(0, height).flatMap((row) => {
        const at = png.channels * ((y + row) * png.width + x + Math.round(fraction * width));
        return png.data[at + 1] > png.data[at] + 50 ? -1 + (4 * (row + 0.5)) / height : [];
      });
    expect(greenDepthsKm(0.25)).toEqual([]);
    expect(greenDepthsKm(0.75)[0]).toBeCloseTo((REFLECTOR_SAMPLES * KM_PER_SAMPLE) / 2, 1);
  });

  it("are numbered in both panels, and clutter is named and given no power", async () => {
    const { words } = await drawn({ picks, channels: [0], widthMm: 88 });
    expect(words).toEqual(expect.arrayContaining(["(b) Power over the surface, ±1σ", "clutter pick", "−20"]));
    expect(words.filter((word) => word === "7" || word === "8")).toEqual(["7", "7"]);
    expect((await drawn({ picks, frames: [0, 9] })).words).toContain("Every pick is clutter");
    expect((await drawn({ picks: picksOf([]) })).words).toContain("No reflector was picked");
  });

  it("say in the caption that nothing checked them, and are refused for another product", async () => {
    const compose = (rest) =>
      composeFigure(
        storedResult({ ephemeris_time_s: (frame) => frame }),
        optionsWith({ picks: picksOf(rowsOf(1, [3], 9, rest)) }),
      );
    expect((await compose({ clutter: Number.NaN })).description).toContain("may be clutter");
    expect((await compose({})).description).not.toContain("may be clutter");
    await expect(compose({ orbit: 99 })).rejects.toThrow("the picks are of another product, of orbit 99");
    await expect(compose({ ephemeris_time_s: 900 })).rejects.toThrow("another product");
  });
});

describe("a figure's file", () => {
  const title = "Ulyxis <script>&$& Rupēs\x07";
  const encoded = async (format): Promise<Buffer> =>
    Buffer.from(await encodeFigure(await composeFigure(storedResult(), optionsWith({ title, dpi: 100 })), format));

  it("is a PNG that knows its size on paper", async () => {
    const bytes = await encoded("png");
    const { width, resolution } = decode(bytes, { checkCrc: true });
    expect((1e3 * width) / resolution.x).toBeCloseTo(180, 0);
    expect(bytes.toString()).toContain("Simulated MARSIS product E_01234");
  });

  it("is an SVG whose text is text, and stays text", async () => {
    const svg = (await encoded("svg")).toString();
    expect(svg).toMatch(/<svg [^>]*width="179.9\dmm"/);
    expect(svg).toContain(">Ulyxis &#60;script&#62;&#38;$&#38; Rupēs </text>");
    expect(svg).toMatch(/text-anchor="middle">Apparent height \(km\)</);
    expect(svg.match(/<image /g)).toHaveLength(3);
  });

  it("is a PDF with its fonts inside, and lossless images", async () => {
    const pdf = (await encoded("pdf")).toString("latin1");
    expect(pdf).toMatch(/^%PDF.*\/MediaBox \[0 0 510 /s);
    expect(pdf).toMatch(/\/FontFile2.*\/ToUnicode/s);
    expect(pdf.match(/\/Subtype \/Image/g)).toHaveLength(3);
    expect(pdf).not.toContain("DCTDecode");
  });
});
