// The host's loops in WebAssembly, each against the plain form of what it computes.
import fc from "fast-check";
import { determinant, inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { type Layer, rotationTurnsPerNanotesla } from "../../src/correct/autofocus/layer.js";
import { arrivalSample } from "../../src/correct/autofocus/observe.js";
import { frameLevels } from "../../src/correct/echo-power.js";
import { SUB_BANDS, SubBands } from "../../src/correct/losses/sub-bands.js";
import { LOSS_TUNING } from "../../src/correct/tuning/losses.js";
import { Looks } from "../../src/kernels/cpu/looks.js";
import { timeModelledEcho } from "../../src/kernels/cpu/measure.js";
import { onHost } from "../../src/kernels/cpu/scratch.js";
import { narrowCovariance } from "../../src/kernels/cpu/track.js";
import { MEASUREMENT_FLOATS } from "../../src/kernels/measurement.js";
import { hannPulse } from "../../src/marsis/chirp.js";
import { WINDOW_SAMPLES } from "../../src/marsis/instrument.js";
import { echoesOf } from "../../src/marsis/pds/echoes.js";
import { decodeSpectra } from "../../src/marsis/pds/spectra.js";
import { IDEAL_INSTRUMENT } from "../../src/marsis/settings.js";
import { between } from "../support/between.js";
import { simulated } from "../support/passes.js";

const SEEDED = { seed: 20, numRuns: 40 };
const sum = (values) => values.reduce((total, value) => total + value, 0);

test("the offsets' posterior is the dense one, even for a prior that is exact in some of them", () => {
  const square = (rank) =>
    fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 12 * rank, maxLength: 12 * rank }).map((values) => {
      const root = Matrix.from1DArray(12, rank, values);
      return root.mmul(root.transpose()).div(50);
    });
  const anyRank = fc.integer({ min: 1, max: 14 }).chain(square);
  fc.assert(
    fc.property(anyRank, anyRank, (prior, information) => {
      const found = narrowCovariance(Float64Array.from(prior.to1DArray()), Float64Array.from(information.to1DArray()));
      const widened = prior.mmul(information).add(Matrix.eye(12));
      expect(Matrix.from1DArray(12, 12, found.covariance).sub(inverse(widened).mmul(prior)).norm()).toBeLessThan(1e-8);
      expect(found.logDeterminant).toBeCloseTo(Math.log(determinant(widened)), 7);
    }),
    SEEDED,
  );
});

test("a frame's levels are its fourth quietest eighth and its first highest sample, whatever is cropped away", () => {
  const frame = fc.record({
    samples: fc.array(fc.nat(40), { minLength: 512, maxLength: 512 }),
    cropped: fc.constantFrom(0, 0, 70, 260, 512),
  });
  fc.assert(
    fc.property(fc.array(frame, { minLength: 1, maxLength: 40, size: "max" }), (frames) => {
      const cropped = frames.map(({ samples, cropped }) => [...samples].fill(Number.NaN, 0, cropped));
      const expected = cropped.flatMap((samples) => {
        const blocks = Float64Array.from({ length: 8 }, (_, at) => sum(samples.slice(64 * at, 64 * at + 64)) / 64);
        const peak = Math.max(0, ...samples.filter(Number.isFinite));
        return [blocks.sort()[3], peak, peak > 0 ? samples.indexOf(peak) : 0];
      });
      expect([...frameLevels(Float32Array.from(cropped.flat()))]).toEqual(expected);
    }),
    { ...SEEDED, numRuns: 8 },
  );
});

test("a modelled point echo is timed at its peak, and a profile with no echo has no time", () => {
  fc.assert(
    fc.property(between(20, 100), between(1e-6, 1e6), (peakSample, power) => {
      const profile = Float32Array.from({ length: 128 }, (_, sample) => power * hannPulse(sample - peakSample) ** 2);
      expect(Math.abs(timeModelledEcho(profile, 1e-5) - peakSample)).toBeLessThan(0.15);
    }),
    SEEDED,
  );
  expect(timeModelledEcho(new Float32Array(128), 1e-5)).toBeNaN();
});

test("the sub-bands have the layer's rotation, and are heard where the guess brings them into the window", () => {
  const layers = fc.record({ tec: between(-0.1, 2.5), slabMeters: between(40e3, 90e3), share: between(0.6, 1) });
  const traces = fc.record({
    centreMhz: fc.constantFrom(3, 4, 5),
    sense: fc.constantFrom(1, -1),
    ellipsoidSample: between(-150, 300),
  });
  const { windowMarginSamples, minHeard } = LOSS_TUNING.subBands;
  const heardCounts = new Set();
  fc.assert(
    fc.property(layers, layers, traces, (fitted: Layer, guessed: Layer, given) => {
      const trace = { ...given, band: 2, gain: 1 };
      const guess = { trace, layer: guessed, heightSamples: 7 };
      const measurements = new Float32Array(2 * MEASUREMENT_FLOATS).fill(1, 0, MEASUREMENT_FLOATS);
      const sounding = { frames: [{ traces: [trace, trace] }], layer: () => fitted, guesses: [guess], measurements };
      const subBands = new SubBands(sounding, IDEAL_INSTRUMENT);
      const frequencies = Array.from({ length: SUB_BANDS }, (_, k) => subBands.frequencyMhz(0, k));
      for (const [k, mhz] of frequencies.entries())
        expect(subBands.turnsPerNanotesla[k]).toBeCloseTo(rotationTurnsPerNanotesla(fitted, mhz), 8);
      const arrives = frequencies.map((mhz) => {
        const sample = arrivalSample(guess, trace.sense * (mhz - trace.centreMhz));
        return Math.min(sample, WINDOW_SAMPLES - sample) > windowMarginSamples;
      });
      const [from, to] = [arrives.indexOf(true), arrives.lastIndexOf(true) + 1];
      expect([subBands.heardFrom[0], subBands.heardTo[0]]).toEqual(to - from < minHeard ? [0, 0] : [from, to]);
      expect(subBands.isHeard(1)).toBe(false);
      heardCounts.add(to - from);
    }),
    SEEDED,
  );
  expect(heardCounts.size).toBeGreaterThan(3);
});

test("looks have the float64 decoder's powers, and lose a tone that is cleared", () => {
  const { pass } = simulated({ frames: 2, interferenceLines: 1, interferenceDb: 30 });
  const echoes = echoesOf(pass);
  const spectra = decodeSpectra(pass, 1, 1);
  onHost((scratch) => {
    const looks = new Looks(scratch, [{ record: echoes.packed(1, 2), channel: 1 }], { from: 72, to: 440 });
    looks.weigh(new Float64Array(3).fill(echoes.gains(1, 2)[1] ** 2));
    const powers = looks.sumPowers();
    const greatest = Math.max(...powers);
    for (let bin = 64; bin < 448; bin++)
      expect(powers[bin] / greatest).toBeCloseTo(
        sum(spectra.map(({ re, im }) => re[bin] ** 2 + im[bin] ** 2)) / greatest,
        5,
      );

    const peak = powers.indexOf(greatest);
    const tones = Array.from({ length: 101 }, (_, step) => peak - 0.5 + step / 100);
    const explained = tones.map((toneBin) => looks.fitTone(toneBin, peak, 3));
    looks.fitTone(tones[explained.indexOf(Math.max(...explained))], peak, 16, "clear");
    expect(looks.sumPowers()[peak]).toBeLessThan(greatest / 100);
  });
});
