import { cpSync, readdirSync, readFileSync, rmSync, truncateSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { PICK_CASES, pickedPass } from "../../../bench/validation/picks.js";
import type { Problem } from "../../../src/core/errors.js";
import { Random } from "../../../src/core/random.js";
import { median } from "../../../src/core/statistics.js";
import { encodePicks, readPicks } from "../../../src/io/picks/files.js";
import { PICK_COLUMN_NAMES, picksOf } from "../../../src/io/picks/picks.js";
import { createCpuBackend } from "../../../src/kernels/cpu/backend.js";
import { perChannel, SAMPLES } from "../../../src/marsis/instrument.js";
import { writeOutputs } from "../../../src/node/result-file.js";
import { pickResults } from "../../../src/node/results/pick.js";
import { findResults } from "../../../src/node/results/search.js";
import type { Sighting } from "../../../src/studies/pick/measure.js";
import { findReflectors, pickReflectors } from "../../../src/studies/pick/pick.js";
import type { Echoes } from "../../../src/studies/pick/sounding.js";
import { madeUpClutter, madeUpResult } from "../../io/formats/fixture.js";
import { failureOf } from "../../support/failure.js";
import { scratchFolder } from "../../support/scratch.js";

const FRAMES = 50;
const SURFACE_DB = 40;

/** An echo in one frame and channel, as samples after the surface and dB over it. */
type Echo = (frame: number, channel: number) => readonly [lag: number, decibels: number] | undefined;

const surfaceAt = (frame: number): number => 240 + 3 * Math.sin(frame / 7);

function amplitudes(echoes: readonly Echo[], channel: number, noise?: Random): Float32Array {
  const powers = new Float32Array(FRAMES * SAMPLES).map(() => (noise ? (1 + 0.25 * noise.normal()) ** 2 : 0));
  for (let frame = 0; frame < FRAMES; frame++) {
    for (const [lag, decibels] of [[0, 0], ...echoes.map((echo) => echo(frame, channel) ?? [0, -Infinity])]) {
      const peak = surfaceAt(frame) + lag;
      for (let at = Math.floor(peak) - 4; at < peak + 5; at++) {
        powers[frame * SAMPLES + at] += 10 ** ((SURFACE_DB + decibels) / 10) * Math.exp(-0.7 * (at - peak) ** 2);
      }
    }
  }
  return powers.map(Math.sqrt);
}

function picked(echoes: readonly Echo[], more: Partial<Echoes> = {}, breaks: number[] = []): Sighting[][] {
  const radargram = perChannel((channel) => amplitudes(echoes, channel, new Random(1, channel)));
  const surfaceSample = Float64Array.from({ length: FRAMES }, (_, frame) => surfaceAt(frame));
  return findReflectors({ radargram, surfaceSample, splitSamples: new Float64Array(FRAMES), ...more }, breaks);
}

const middle = (sightings: Sighting[], value: (sighting: Sighting) => number): number => median(sightings.map(value));

describe("the picking", () => {
  it("gives any one reflector's delay and power in every frame, for each channel and for both", () => {
    const number = (min: number, max: number) => fc.double({ min, max, noNaN: true });
    const property = fc.property(number(40, 150), number(-0.6, 0.6), number(-20, 8), (lag, slope, decibels) => {
      const [sightings, ...others] = picked([(frame, channel) => [lag + slope * frame, decibels - 3 * channel]]);
      expect([sightings.length, others.length]).toEqual([FRAMES, 0]);
      for (const { frame, lagSamples } of sightings) expect(lagSamples.value).toBeCloseTo(lag + slope * frame, 0);
      expect(middle(sightings, ({ channels }) => channels[0].ratioDb.value)).toBeCloseTo(decibels, 0);
      expect(middle(sightings, ({ channels }) => channels[1].ratioDb.value)).toBeCloseTo(decibels - 3, 0);
      expect(middle(sightings, ({ ratioDb }) => ratioDb.value)).toBeCloseTo(decibels - 1.25, 0);
    });
    fc.assert(property, { seed: 1, numRuns: 8 });
  });

  it("keeps each reflector's number where one that begins late crosses another that ends early", () => {
    const sinking: Echo = (frame) => (frame < 36 ? [30 + 0.8 * frame, -6] : undefined);
    const rising: Echo = (frame) => (frame > 12 ? [62 - 0.5 * frame, -18] : undefined);
    const ends = picked([sinking, rising]).map((sightings) => [sightings[0].frame, sightings.at(-1)?.frame]);
    expect(ends).toEqual([
      [0, 35],
      [13, FRAMES - 1],
    ]);
  });

  it("follows a reflector through frames that lack it, but not across a gap in the recording", () => {
    const fading: Echo = (frame) => (frame >= 20 && frame < 26 ? undefined : [40, -10]);
    expect(picked([fading]).map(({ length }) => length)).toEqual([FRAMES - 6]);
    expect(picked([() => [40, -10]], {}, [30]).map(({ length }) => length)).toEqual([30, 20]);
  });

  it.each<[string, Echo[], Partial<Echoes>?]>([
    ["a pair of side lobes", [() => [-30, -22], () => [30, -20]]],
    ["the half of a surface that fading split", [() => [7, -3]], { splitSamples: new Float64Array(FRAMES).fill(6) }],
    ["ringing in one band", [(_, channel) => (channel === 1 ? [35, -15] : undefined)]],
    ["a bright spot", [(frame) => (frame > 20 && frame < 27 ? [35, 0] : undefined)]],
  ])("takes no reflector from %s", (_, echoes, more) => {
    expect(picked(echoes, more)).toEqual([]);
  });

  it("marks the terrain's echo, and its repeat below a layer; with no cluttergram it marks nothing", () => {
    const hill: Echo = () => [20, -8];
    const echoes: Echo[] = [hill, () => [50, -6], () => [70, -14], () => [100, -14]];
    const marks = (more: Partial<Echoes>) => picked(echoes, more).map((some) => middle(some, (one) => one.isClutter));
    // The cluttergram's own scale must not matter, and a DEM's hill may be a little too faint.
    const cluttergram = amplitudes([() => [20, -11]], 0).map((amplitude) => amplitude / 500);
    expect(marks({ cluttergram })).toEqual([1, 0, 1, 0]);
    expect(marks({})).toEqual(Array(4).fill(Number.NaN));
  });

  it("gives the terrain no more energy than was received, where the DEM makes too little of the surface", () => {
    const cluttergram = amplitudes([() => [20, 20], () => [50, -10]], 0);
    const [, buried] = picked([() => [20, -8], () => [50, -10]], { cluttergram });
    expect(middle(buried, ({ isClutter }) => isClutter)).toBe(0);
  });

  it("takes a result's fading and cluttergram into account, and marks the deepest pick that is not clutter", () => {
    const result = madeUpResult(FRAMES);
    const hill: Echo = () => [90, -10];
    const radargram = perChannel((at) =>
      amplitudes([() => [7, -3], () => [30, -9], () => [50, -9], hill], at, new Random(1, at)),
    );
    result.ionosphere.surfaceHeightMeters.set(
      Array.from({ length: FRAMES }, (_, frame) => (256 - surfaceAt(frame)) * 107.07),
    );
    result.propagation.faradayDeg[0].fill(800);
    const picks = pickReflectors({
      ...result,
      radargram,
      clutter: { ...madeUpClutter(FRAMES), amplitude: amplitudes([hill], 0) },
    });
    const rows = [...picks.frame.keys()].filter((row) => picks.frame[row] === 10);
    expect(rows.map((row) => [Math.round(1.4 * picks.delay_us[row]), picks.clutter[row], picks.deepest[row]])).toEqual([
      [30, 0, 0],
      [50, 0, 1],
      [90, 1, 0],
    ]);
  });
});

describe("a simulated pass", () => {
  let buried: Awaited<ReturnType<typeof pickedPass>>;
  beforeAll(async () => {
    const options = { ...PICK_CASES["4 dB above the surface"], frames: 80, solarZenithAngleDeg: [80, 76] } as const;
    buried = await pickedPass(options, await createCpuBackend());
  });

  it("has its reflector found, with sigmas that hold the errors", () => {
    const { score } = buried;
    expect([score.found > 0.95, score.false]).toEqual([true, 0]);
    expect(Math.abs(score.ratioBiasDb)).toBeLessThan(0.6);
    expect(Math.min(score.ratioInTwoSigma, score.delayInTwoSigma)).toBeGreaterThan(0.85);
    expect(median(buried.picks.power_ratio_sigma_db)).toBeLessThan(2.5);
  });

  it("has its depth at the stated permittivity, and its elevation below the surface's", () => {
    const { frame, delay_us, depth_m, elevation_m } = pickReflectors(buried.result, { permittivity: 4 });
    expect(depth_m[10] / delay_us[10]).toBeCloseTo(299.792 / 2 / 2, 2);
    const misses = frame.map(
      (at, row) => elevation_m[row] + depth_m[row] - buried.result.ionosphere.surfaceHeightMeters[at],
    );
    expect(Math.abs(median(misses))).toBeLessThan(30);
  });

  it("is refused with a permittivity below vacuum's", async () => {
    const { message } = await failureOf(() => pickReflectors(buried.result, { permittivity: 0.5 }));
    expect(message).toMatch(/permittivity: it is 0.5; expected a number from 1 to 100/);
  });

  it("has its picks read back from their table, as written or as a spreadsheet saves it", () => {
    const written = encodePicks(buried.picks);
    const saved = `\uFEFF${Buffer.from(written)}`
      .replaceAll(",", ";")
      .replace(/(?<!:\d\d)\./g, ",")
      .replaceAll("\n", "\r\n");
    for (const bytes of [written, Buffer.from(saved)]) {
      expect(encodePicks(readPicks({ name: "x_picks.csv", bytes }))).toEqual(written);
    }
    expect(readPicks({ name: "x_picks.csv", bytes: encodePicks(picksOf([])) }).frame).toHaveLength(0);
  });

  it("is picked in a folder, from NetCDF or from csv and img, beside results of 0.1 and a damaged one", async () => {
    const [folder, out] = [scratchFolder(), scratchFolder()];
    await writeOutputs(buried.result, join(folder, "nc"), ["nc", "clutter"]);
    await writeOutputs(buried.result, join(folder, "img"), ["csv", "img", "clutter"]);
    truncateSync((await writeOutputs(buried.result, join(folder, "cut"), ["nc"]))[0], 5000);
    cpSync(new URL("../../fixtures/results-1", import.meta.url).pathname, join(folder, "old"), { recursive: true });
    rmSync(join(folder, "old", "README.md"));
    const failures: Problem[] = [];
    const onFailure = (problem: Problem) => failures.push(problem);
    for await (const _ of pickResults((await findResults([folder])).results, { out }, { onFailure }));

    expect(failures).toMatchObject([
      { file: expect.stringContaining("cut") },
      { file: expect.stringContaining("e_90002"), found: "it has no radargram" },
    ]);
    expect(readdirSync(out)).toEqual(["img", "nc", "old"]);
    const text = (name: string, suffix: string) =>
      readFileSync(join(out, name, buried.result.pass.stem + suffix), "utf8");
    const columns = (table: string) => table.split("\n").map((line) => line.split(",", 8).join());
    expect(columns(text("nc", "_picks.csv"))).toEqual(columns(String(Buffer.from(encodePicks(buried.picks)))));
    expect(columns(text("img", "_picks.csv"))).toEqual(columns(text("nc", "_picks.csv")));
    const old = readFileSync(join(out, "old", "e_90001_ss3_trk_cmp_m_picks.csv"), "utf8");
    expect(old.split("\n")[0]).toBe(PICK_COLUMN_NAMES.join());

    const { features } = JSON.parse(text("nc", "_picks.geojson"));
    const { latitude_deg, depth_m, frame } = buried.picks;
    expect(features).toHaveLength(frame.length);
    expect(features[5]).toMatchObject({
      geometry: { type: "Point", coordinates: [expect.any(Number), expect.closeTo(latitude_deg[5], 4)] },
      properties: { frame: frame[5], depth_m: expect.closeTo(depth_m[5], 0), clutter: 0 },
    });
  });
});
