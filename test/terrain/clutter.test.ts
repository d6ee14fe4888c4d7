import { describe, expect, test } from "vitest";
import { groundOf } from "../../src/correct/autofocus/ground.js";
import { correctPass } from "../../src/correct/correct.js";
import { SAMPLES } from "../../src/marsis/instrument.js";
import type { Pass } from "../../src/marsis/pds/pass.js";
import { IDEAL_INSTRUMENT } from "../../src/marsis/settings.js";
import { METERS_PER_SAMPLE } from "../../src/marsis/units.js";
import { centralAngleRad, unitVector } from "../../src/physics/sphere.js";
import { ellipsoidRadiusMeters } from "../../src/terrain/elevation-model.js";
import { openDem } from "../../src/terrain/open-dem.js";
import { simulateClutter } from "../../src/terrain/simulate-clutter.js";
import { BACKEND_KINDS, useBackends } from "../support/backends.js";
import { simulated } from "../support/passes.js";
import { asRadius, gridOf, type Surface, tileOf } from "./grids.js";
import { onSphere, passOver, RADIUS_METERS } from "./sphere.js";

const backends = useBackends();

/** A dome. */
const HILL = { meters: 900, widthMeters: 6000 };

function hillAt([latitudeDeg, longitudeDeg]: number[], widthMeters = HILL.widthMeters): Surface {
  return (latitude, longitude) => {
    const distance =
      RADIUS_METERS *
      centralAngleRad({ latitudeDeg, longitudeDeg }, { latitudeDeg: latitude, longitudeDeg: longitude });
    return HILL.meters * Math.max(0, 1 - (distance / widthMeters) ** 2);
  };
}

/** Straight from the spacecraft to a point on the ground, in three dimensions. */
function sampleOf(
  { geometry }: Pass,
  frame: number,
  [latitudeDeg, longitudeDeg]: number[],
  reliefMeters: number,
): number {
  const altitude = geometry.altitudeMeters[frame];
  const orbit = ellipsoidRadiusMeters(geometry.latitudeDeg[frame]) + altitude;
  const up = unitVector(geometry.latitudeDeg[frame], geometry.longitudeDeg[frame]);
  const ray = unitVector(latitudeDeg, longitudeDeg).map(
    (x, axis) => x * (RADIUS_METERS + reliefMeters) - orbit * up[axis],
  );
  return 256 + (Math.hypot(...ray) - altitude) / METERS_PER_SAMPLE;
}

function peakOf(amplitude: Float32Array, frame: number, from = 0): { sample: number; height: number } {
  const echo = amplitude.subarray(frame * SAMPLES, (frame + 1) * SAMPLES);
  const height = Math.max(...echo.subarray(from));
  const top = echo.indexOf(height, from);
  const [before, after] = [echo[top - 1], echo[top + 1]];
  return { sample: top + (before - after) / (2 * (before - 2 * height + after)), height };
}

const NORTHWARD = [
  [30, 100],
  [30.1, 100],
  [30.2, 100],
];

describe.each(BACKEND_KINDS)("on the %s", (kind) => {
  test.each([250e3, 500e3, 1000e3])(
    "a smooth sphere %i m below echoes at the nadir range, as a mirror",
    async (height) => {
      const pass = passOver(NORTHWARD, height);
      const { clutter, demSamples } = await groundOf({ pass, from: 0, to: 3 }, backends[kind], onSphere(), true);
      NORTHWARD.forEach((place, frame) => {
        const nadir = sampleOf(pass, frame, place, 0);
        const peak = peakOf(clutter?.amplitude as Float32Array, frame);
        expect(Math.abs(peak.sample - nadir)).toBeLessThan(0.2);
        expect(Math.abs(256 - demSamples[frame] - nadir)).toBeLessThan(0.15);
        expect(Math.abs(peak.height - 0.9)).toBeLessThan(0.1);
        expect(clutter?.firstReturn.sample[frame]).toBeCloseTo(nadir, 1);
      });
    },
  );

  test.each([
    ["in the open", NORTHWARD, [30.1, 99]],
    [
      "across the prime meridian",
      [
        [-10, 0.2],
        [-10.1, 0.2],
        [-10.2, 0.2],
      ],
      [-10.1, 359.3],
    ],
    [
      "beside a track over the pole",
      [
        [89.9, 20],
        [90, 0],
        [89.9, 200],
      ],
      [89.15, 110],
    ],
  ])("a lone hill %s echoes at its slant range", async (_, track, hill) => {
    const pass = passOver(track);
    const { amplitude } = await simulateClutter(pass, backends[kind], onSphere(hillAt(hill)));
    // The echo comes from the nearest point of the dome, on the side that faces the radar.
    const towardTrack = (share: number) => {
      const [x, y, z] = unitVector(hill[0], hill[1]).map(
        (v, axis) => v + share * (unitVector(track[1][0], track[1][1])[axis] - v),
      );
      return [Math.atan2(z, Math.hypot(x, y)), Math.atan2(y, x)].map((radians) => (radians * 180) / Math.PI);
    };
    const slope = Array.from({ length: 100 }, (_, step) => towardTrack(step / 1000));
    const nearest = Math.min(...slope.map((place) => sampleOf(pass, 1, place, hillAt(hill)(place[0], place[1]))));
    const peak = peakOf(amplitude, 1, Math.round(nearest) - 3);
    expect(Math.abs(peak.sample - nearest)).toBeLessThan(0.5);
    const level = await simulateClutter(pass, backends[kind], onSphere());
    expect(peak.height).toBeGreaterThan(3 * level.amplitude[SAMPLES + Math.round(nearest)]);
  });

  test("a hill near enough is the first return, and is placed to the left", async () => {
    const hill = [30.1, 99.7];
    const dem = onSphere(hillAt(hill, 3000));
    const { firstReturn } = await simulateClutter(passOver(NORTHWARD), backends[kind], dem);
    const found = { latitudeDeg: firstReturn.latitudeDeg[1], longitudeDeg: firstReturn.longitudeDeg[1] };
    expect(RADIUS_METERS * centralAngleRad(found, { latitudeDeg: hill[0], longitudeDeg: hill[1] })).toBeLessThan(600);
    expect(Math.abs(firstReturn.crossTrackMeters[1] - 15.2e3)).toBeLessThan(500);
    expect(Math.abs(firstReturn.heightMeters[1] - dem.surfaceHeightMeters(30.1, 99.7))).toBeLessThan(50);
  });

  test("a frame with no place, or no ground, is empty", async () => {
    const dem = onSphere((latitudeDeg) => (latitudeDeg > 40 ? Number.NaN : 0));
    const { amplitude, firstReturn } = await simulateClutter(
      passOver([
        [30, 0],
        [Number.NaN, 0],
        [50, 0],
      ]),
      backends[kind],
      dem,
    );
    expect([...firstReturn.sample].map(Number.isNaN)).toEqual([false, true, true]);
    expect([peakOf(amplitude, 0).height > 0.8, Math.max(...amplitude.subarray(SAMPLES))]).toEqual([true, 0]);
  });
});

test("the twins agree over rough ground", async () => {
  const dem = onSphere((latitudeDeg, longitudeDeg) => 300 * Math.sin(40 * latitudeDeg) * Math.cos(31 * longitudeDeg));
  const [cpu, gpu] = await Promise.all(
    BACKEND_KINDS.map((kind) => simulateClutter(passOver(NORTHWARD), backends[kind], dem)),
  );
  const misses = cpu.amplitude.map((amplitude, at) => Math.abs(amplitude - gpu.amplitude[at]));
  expect(Math.max(...misses) / Math.max(...cpu.amplitude)).toBeLessThan(0.005);
  expect(gpu.firstReturn.crossTrackMeters).toEqual(cpu.firstReturn.crossTrackMeters);
});

test.each([
  [
    "the prime meridian",
    [
      [5, 359.9],
      [5, 0],
      [5, 0.1],
    ],
  ],
  [
    "a pole",
    [
      [-89.9, 20],
      [-90, 0],
      [-89.9, 200],
    ],
  ],
])("a grid sampled along lines over %s gives what its points give", async (_, track) => {
  const waves: Surface = (latitudeDeg, longitudeDeg) =>
    2000 * Math.sin(40 * unitVector(latitudeDeg, longitudeDeg)[1] + 1);
  const dem = await openDem([{ image: gridOf(asRadius(waves)) }]);
  const byPoints = { name: "", cellSizeDeg: dem.cellSizeDeg, surfaceHeightMeters: dem.surfaceHeightMeters };
  const [lines, points] = await Promise.all(
    [dem, byPoints].map((one) => simulateClutter(passOver(track), backends.cpu, one)),
  );
  expect(Math.max(...lines.amplitude.map((amplitude, at) => Math.abs(amplitude - points.amplitude[at])))).toBeLessThan(
    0.01,
  );
  expect(Math.max(...lines.amplitude)).toBeGreaterThan(0.5);
});

test("over a slope the surface is expected at the nearest point, if the grid is fine", async () => {
  const slope = 0.03;
  const dem = onSphere((_, longitudeDeg) => slope * (longitudeDeg - 100) * (Math.PI / 180) * RADIUS_METERS);
  const span = {
    pass: passOver([
      [0, 100],
      [0.1, 100],
    ]),
    from: 0,
    to: 2,
  };
  const [fine, coarse] = await Promise.all(
    [1 / 64, 1 / 4].map((cellSizeDeg) => groundOf(span, backends.cpu, { ...dem, cellSizeDeg })),
  );
  const nearerSamples = slope ** 2 / (2 * (1 / 400e3 + 1 / RADIUS_METERS)) / METERS_PER_SAMPLE;
  expect([fine.isSimulated[0], coarse.isSimulated[0]]).toEqual([true, false]);
  expect(Math.abs(fine.demSamples[0] - coarse.demSamples[0] - nearerSamples)).toBeLessThan(0.15);
});

test("a pass that leaves its DEM is corrected on both sides, says so, and has one TEC with or without clutter", async () => {
  const { pass, dem, truth } = simulated();
  const { latitudeDeg, longitudeDeg } = pass.geometry;
  const [first, middle] = [latitudeDeg[0], latitudeDeg[30]];
  const [south, north] = [Math.round(middle), Math.round(middle + 8 * Math.sign(first - middle))].sort((a, b) => a - b);
  const west = Math.round(longitudeDeg[15]) - 3;
  const tile = await openDem([tileOf(asRadius(dem.surfaceHeightMeters), 16, { north, south, west, east: west + 6 })]);
  const correct = (keepClutter: boolean) =>
    correctPass(pass, backends.cpu, { dem: tile, instrument: IDEAL_INSTRUMENT, keepClutter });
  const [plain, withClutter] = [await correct(false), await correct(true)];
  expect(plain.pass.warnings.join()).toMatch(/no ground under [23]\d of 60 frames/);
  expect(
    Math.max(...plain.ionosphere.tecPerM2.map((tec, frame) => Math.abs(tec / truth.tecPerM2[frame] - 1))),
  ).toBeLessThan(0.05);
  expect(withClutter.ionosphere).toEqual(plain.ionosphere);
  expect([plain.clutter, withClutter.clutter?.amplitude.length]).toEqual([undefined, 60 * SAMPLES]);
});
