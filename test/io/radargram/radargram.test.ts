import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { correctPass } from "../../../src/correct/correct.js";
import { clearFigure, createScale, GREY, LIGHT_THEME } from "../../../src/io/plot/index.js";
import { Marks } from "../../../src/io/plot/marks.js";
import { inFullColour } from "../../../src/io/plot/surface.js";
import { curvesAxis, drawCurves, lossPlot, reflectivityPlot, tecPlot } from "../../../src/io/radargram/curves.js";
import { drawEchoes, drawFlags } from "../../../src/io/radargram/draw.js";
import {
  clutterEchoes,
  type Echoes,
  echoColours,
  echoesOf,
  echoWindow,
  heightsKm,
  measureEchoes,
  scaleOf,
} from "../../../src/io/radargram/echoes.js";
import { echoRaster, NO_DATA_COLOUR } from "../../../src/io/radargram/raster.js";
import { AlongTrack } from "../../../src/io/radargram/track.js";
import { createCpuBackend } from "../../../src/kernels/cpu/backend.js";
import { nodeSurfaces } from "../../../src/node/canvas.js";
import { simulated } from "../../support/passes.js";
import { ECHO_AMPLITUDE, echoes, emptyFrame, madeUpClutter, madeUpResult, SURFACE_SAMPLE } from "../formats/fixture.js";

const ECHO_DB = 20 * Math.log10(ECHO_AMPLITUDE);
const flat = (sample: number, frames = 20): Float32Array => echoes(Array(frames).fill(sample));

/** The dB that each pixel's grey stands for, row after row; NaN where it is no grey. */
function drawnDb(shown: Echoes, [first, count]: number[], width: number, height: number, colours = SCALE): number[] {
  const lefts = shown.noisePower.map((_, frame, { length }) => (frame * width) / length);
  const rights = shown.noisePower.map((_, frame, { length }) => ((frame + 1) * width) / length);
  const sampleAt = (_: number, pixels: number): number => first - 0.5 + (count * pixels) / height;
  const { rgba } = inFullColour(echoRaster(shown, { width, height, lefts, rights, sampleAt, isLevel: true }, colours));
  const [low, high] = colours.domain;
  return Array.from({ length: width * height }, (_, i) =>
    rgba[4 * i] === rgba[4 * i + 2] ? low + ((rgba[4 * i] + 0.5) / 256) * (high - low) : Number.NaN,
  );
}
const SCALE = { map: GREY, domain: [-8, 32] as readonly [number, number] };

describe("the noise", () => {
  it("is that of the table, so that the brightest shade is the SNR", async () => {
    const { pass, dem } = simulated({ frames: 8 });
    const result = await correctPass(pass, await createCpuBackend(), { dem });
    const { noisePower, peakDb } = echoesOf(new AlongTrack(result), 1);
    for (let frame = 0; frame < 8; frame++) {
      expect(10 * Math.log10(noisePower[frame])).toBeCloseTo(result.power.noiseDb[1][frame], 3);
      expect(peakDb[frame]).toBeCloseTo(result.ionosphere.snrDb[1][frame], 3);
    }
  });

  it("of a file cropped to its echoes is the recorded one, raised as the echoes were", () => {
    const result = madeUpResult(1);
    result.radargram[0].fill(Number.NaN, 0, 230).fill(Number.NaN, 250);
    const noiseDb = (): number => 10 * Math.log10(echoesOf(new AlongTrack(result), 0).noisePower[0]);
    expect(noiseDb()).toBeCloseTo(5);
    result.provenance.absorptionCompensated = true;
    expect(noiseDb()).toBeCloseTo(5 + 2);
    result.power = undefined;
    expect(Math.abs(noiseDb())).toBeLessThan(1);
  });
});

describe("a raster", () => {
  it("is in dB above each frame's own noise, and has no grey for an empty frame", () => {
    const amplitudes = flat(SURFACE_SAMPLE, 3).map((value, i) => value * [1, 1000, 0][Math.floor(i / 512)]);
    const db = expect.closeTo(ECHO_DB, 0);
    expect(drawnDb(measureEchoes(amplitudes), [SURFACE_SAMPLE, 1], 6, 1)).toEqual([db, db, db, db, NaN, NaN]);
  });

  it("loses no echo and none of its energy, however samples and frames share the pixels", () => {
    const size = fc.record({
      frame: fc.nat(11),
      sample: fc.nat(39),
      width: fc.integer({ min: 1, max: 30 }),
      height: fc.integer({ min: 1, max: 40 }),
    });
    fc.assert(
      fc.property(size, ({ frame, sample, width, height }) => {
        const amplitudes = new Float32Array(12 * 512);
        // The window runs past the end of the circular record.
        amplitudes[frame * 512 + ((490 + sample) % 512)] = 1;
        const shown = { ...measureEchoes(amplitudes), noisePower: new Float64Array(12).fill(1) };
        const powers = drawnDb(shown, [490, 40], width, height, { map: GREY, domain: [-60, 1] }).map(
          (db) => 10 ** (db / 10),
        );
        const brightest = powers.indexOf(Math.max(...powers));
        const column = powers.filter((_, i) => i % width === brightest % width);
        const sharers = height / 40 / column.reduce((sum, power) => sum + power);
        expect(Math.abs(sharers / Math.round(sharers) - 1)).toBeLessThan(0.05);
        expect(Math.abs(sharers - 12 / width)).toBeLessThan(1.3);
        expect(Math.abs((brightest % width) - ((frame + 0.5) * width) / 12)).toBeLessThanOrEqual(1 + width / 24);
        expect(Math.abs(Math.floor(brightest / width) - ((sample + 0.5) * height) / 40)).toBeLessThanOrEqual(1);
      }),
      { seed: 1 },
    );
  });

  it("averages the frames that share a pixel, and passes over the empty ones", () => {
    const amplitudes = flat(SURFACE_SAMPLE, 4).fill(0, 0, 512);
    expect(drawnDb(measureEchoes(amplitudes), [SURFACE_SAMPLE, 1], 1, 1)).toEqual([expect.closeTo(ECHO_DB, 0)]);
  });

  it("gives a cluttergram's bright echoes the shade of the radargram's", () => {
    const radargram = measureEchoes(flat(SURFACE_SAMPLE));
    const clutter = clutterEchoes(
      madeUpClutter(20).amplitude.map((amplitude) => 0.99 * amplitude),
      [radargram],
    );
    const colours = echoColours([radargram], GREY);
    expect(colours.domain).toEqual([0, 30]);
    expect(scaleOf(clutter, colours)).toMatchObject({ domain: [-50, -20], label: "dB re mirror" });
  });
});

describe("the window", () => {
  it("starts above the surface where a buried reflector outshines it", () => {
    const buried = flat(SURFACE_SAMPLE + 60);
    const both = flat(SURFACE_SAMPLE).map((amplitude, i) => Math.max(amplitude, 1.5 * buried[i]));
    expect(echoWindow([measureEchoes(both)], []).first).toBeLessThan(SURFACE_SAMPLE - 10);
  });

  it("reaches from the surface to an echo delayed past the end of the frame", () => {
    const { first, count } = echoWindow([measureEchoes(flat(SURFACE_SAMPLE))], [measureEchoes(flat(20))]);
    expect(first).toBeLessThan(SURFACE_SAMPLE);
    expect(first + count).toBeGreaterThan(512 + 20);
  });
});

describe("along the track", () => {
  const paused = madeUpResult(10);
  const times = paused.pass.geometry.ephemerisTimeSeconds;
  for (let frame = 6; frame < 10; frame++) times[frame] += 16;

  it("a gap is a line between evenly spaced frames, and keeps its width on an axis of distance", () => {
    expect(new AlongTrack(paused).gaps).toEqual([{ frame: 6, seconds: expect.closeTo(17.6), edges: [5.5, 5.5] }]);
    const inKm = new AlongTrack(paused, [4, 7], (row) => 2 * row + (row < 6 ? 0 : 20));
    expect(inKm).toMatchObject({ domain: [7, 35], gaps: [{ frame: 2, edges: [11, 31] }] });
    expect([...inKm.broken(inKm.centres)]).toEqual([8, 10, NaN, 32, 34]);
  });

  it("a file thinned to every tenth frame has no gaps", () => {
    const thinned = madeUpResult(10);
    thinned.pass.geometry.ephemerisTimeSeconds = times.map((_, frame) => 16 * frame);
    expect(new AlongTrack(thinned).gaps).toEqual([]);
  });

  it("a flagged frame's wild TEC does not flatten the curve", () => {
    const result = madeUpResult(10);
    emptyFrame(result, 3);
    result.ionosphere.tecPerM2[3] = 1e19;
    const track = new AlongTrack(result);
    expect(track.flagged).toEqual([[2.5, 3.5]]);
    expect(curvesAxis(track, tecPlot(track, LIGHT_THEME), 4).domain[1]).toBeCloseTo(4.4, 1);
  });

  it("a loss is solid where it was measured, and dashed where the model stands", () => {
    const result = madeUpResult(2);
    result.propagation.measured.set([1, 2]);
    const lines = (kind): unknown[] =>
      lossPlot(new AlongTrack(result), LIGHT_THEME, kind, [1]).curves.flatMap(({ values, width, dash }) =>
        width === 0 ? [] : [[Boolean(dash), ...values]],
      );
    expect(lines("absorption")).toEqual([
      [false, 4, NaN],
      [true, NaN, 2],
    ]);
    expect(lines("fading")).toEqual([
      [false, NaN, 1.5],
      [true, 3, NaN],
    ]);
    expect(lines("loss")).toEqual([
      [false, 7, NaN],
      [true, NaN, 3.5],
    ]);
  });
});

describe("a panel", () => {
  const [WIDTH, HEIGHT] = [100, 60];
  const result = madeUpResult(10);
  for (let frame = 6; frame < 10; frame++) result.pass.geometry.ephemerisTimeSeconds[frame] += 60;
  emptyFrame(result, 2);
  const track = new AlongTrack(result);
  const radargram = echoesOf(track, 0);
  const colours = echoColours([radargram], GREY);
  /** One sample a pixel, with the surface in row 20. */
  const heights = heightsKm({ first: SURFACE_SAMPLE - 20, count: HEIGHT });

  /** The colours down one column of pixels. Each frame has ten columns. */
  async function painted(domain, draw: (marks: Marks) => void): Promise<(x: number) => string[]> {
    const area = { x: 0, y: 0, width: WIDTH, height: HEIGHT };
    const scales = [createScale(track.domain, [0, WIDTH]), createScale(domain, [HEIGHT, 0])] as const;
    const rgba = await nodeSurfaces.rasterise(area, (context) => {
      clearFigure(context, area);
      draw(new Marks({ context, theme: LIGHT_THEME }, area, ...scales));
    });
    const hex = (at: number): string => `#${Buffer.from(rgba.subarray(4 * at, 4 * at + 3)).toString("hex")}`;
    return (x) => Array.from({ length: HEIGHT }, (_, y) => hex(y * WIDTH + x));
  }

  it("of echoes has a dashed line at a gap, and no data and a flag in an empty frame", async () => {
    const column = await painted(heights, (marks) => {
      drawEchoes(marks, { track, echoes: radargram, colours });
      drawFlags(marks, track);
    });
    expect(new Set(column(60))).toEqual(new Set(["#ffffff", NO_DATA_COLOUR]));
    expect([column(25)[0], column(25).at(-1)]).toEqual([NO_DATA_COLOUR, LIGHT_THEME.warning]);
    expect(column(45).findIndex((colour) => colour > "#f0")).toBe(20);
  });

  it("of a cluttergram is drawn in its own scale", async () => {
    const clutter = clutterEchoes(madeUpClutter(10).amplitude, [radargram]);
    const column = await painted(heights, (marks) => drawEchoes(marks, { track, echoes: clutter, colours }));
    expect(column(45).map((colour) => colour > "#f0")).toEqual(Array.from({ length: HEIGHT }, (_, y) => y === 20));
  });

  it("of curves has a band of one sigma, which stops at a gap and at a flagged frame", async () => {
    const plot = { ...reflectivityPlot(track, LIGHT_THEME), shaded: [] };
    const column = await painted([-12, -6], (marks) => drawCurves(marks, track, plot));
    const inked = (x: number): number => column(x).filter((colour) => colour !== "#ffffff").length;
    // A sigma of 0.8 dB is 8 pixels.
    expect([inked(45), inked(25), inked(58)]).toEqual([expect.closeTo(17, -0.5), 0, 0]);
  });
});
