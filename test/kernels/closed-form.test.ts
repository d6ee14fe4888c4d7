import { describe, expect, test } from "vitest";
import { acquire } from "../../src/correct/autofocus/acquire.js";
import { layerCorrection, plainCorrection } from "../../src/correct/autofocus/corrections.js";
import { layerDispersion } from "../../src/correct/autofocus/dispersion.js";
import { NO_LAYER } from "../../src/correct/autofocus/layer.js";
import { FOCUS_GRIDS, observe } from "../../src/correct/autofocus/observe.js";
import { bestSeries } from "../../src/correct/autofocus/series-grid.js";
import { MEASUREMENT, NOTHING_EXPECTED } from "../../src/kernels/measurement.js";
import { packCorrections } from "../../src/kernels/phase-correction.js";
import { BACKEND_KINDS, useBackends } from "../support/backends.js";
import { LAYER, layerPhase, plainFiltering, pointEcho, traceOf } from "./point-echo.js";

const backends = useBackends();
const peakOf = (echo) => echo.indexOf(Math.max(...echo));
const decibels = (ratio) => 20 * Math.log10(ratio);

describe.each(BACKEND_KINDS)("the %s kernels on a mirror's echo", (kind) => {
  const spectraOf = (echo) => backends[kind].compress([pointEcho(echo)], plainFiltering());
  const trace = traceOf(4, 1);

  test("put the peak where the chirp begins, with a Hann window's main lobe", async () => {
    const echo = await spectraOf({ sample: 70 }).multilook(packCorrections([plainCorrection(trace, 0)]), "echo");
    const hannLobe = (samples) => {
      const u = samples / 1.4;
      return Math.sin(Math.PI * u) / (Math.PI * u * (1 - u * u));
    };
    expect(peakOf(echo)).toBe(70);
    expect(echo[71] / echo[70]).toBeCloseTo(hannLobe(1), 2);
    expect(echo[68] / echo[70]).toBeCloseTo(hannLobe(2), 2);
    expect(decibels(Math.max(...echo.subarray(74)) / echo[70])).toBeLessThan(-31);
  });

  test.each([70, 100.4])("leave no side lobe above -60 dB more than 30 samples from an echo at %f", async (sample) => {
    const echo = await spectraOf({ sample }).multilook(packCorrections([plainCorrection(trace, 256 - sample)]), "echo");
    const far = echo.filter((_, at) => Math.abs(at - 256) > 30);
    expect(peakOf(echo)).toBe(256);
    expect(decibels(Math.max(...far) / echo[256])).toBeLessThan(-60);
  });

  test("give a total that matches the echo", async () => {
    const spectra = spectraOf({ sample: 70.3 });
    const corrections = packCorrections([plainCorrection(trace, 0)]);
    const [echo, [total]] = [
      await spectra.multilook(corrections, "echo"),
      await spectra.multilook(corrections, "total"),
    ];
    expect(total / echo.reduce((sum, amplitude) => sum + amplitude)).toBeCloseTo(1, 3);
  });

  test("give complex samples at baseband, with the echo's own phase", async () => {
    const spectra = spectraOf({ sample: 70, phase: () => 1 });
    const corrections = packCorrections([{ ...plainCorrection(trace, 0), gain: 2 }]);
    const [echo, samples] = [
      await spectra.multilook(corrections, "echo"),
      await spectra.multilook(corrections, "complex"),
    ];
    for (const sample of [69, 70, 71]) {
      const [re, im] = samples.subarray(2 * (2 * 512 + sample));
      expect(Math.atan2(im, re)).toBeCloseTo(1, 1);
      expect((3 * Math.hypot(re, im)) / echo[sample]).toBeCloseTo(1, 3);
    }
  });

  test.each([1, -1])("undo a Chapman layer at full order, in a band of sense %i", async (sense) => {
    const trace = traceOf(3.2, sense);
    const clean = await spectraOf({ sample: 70 }).multilook(packCorrections([plainCorrection(trace, 0)]), "echo");
    const spectra = spectraOf({ sample: 70, phase: layerPhase({ centreMhz: 3.2, sense }) });
    const [smeared, corrected] = await Promise.all(
      [plainCorrection(trace, 0), layerCorrection(trace, 0, LAYER)].map((correction) =>
        spectra.multilook(packCorrections([correction]), "echo"),
      ),
    );
    expect(decibels(Math.max(...smeared) / clean[70])).toBeLessThan(-14);
    expect(peakOf(corrected)).toBe(70);
    expect(decibels(corrected[70] / clean[70])).toBeCloseTo(0, 1);
  });

  test.each([1, -1])("join a surface that fading has split, in a band of sense %i", async (sense) => {
    const fading = { fading1Turns: 20, fading2Turns: 60, fading3Turns: 300 };
    const factor = (offsetHz) => {
      const u = (4 + (sense * offsetHz) / 1e6) ** -2;
      return Math.cos(2 * Math.PI * u * (20 + u * (60 + u * 300)));
    };
    const gainDb = (offsetHz) => decibels(Math.abs(factor(offsetHz)));
    const faded = spectraOf({ sample: 70, gainDb, phase: (offsetHz) => (factor(offsetHz) < 0 ? Math.PI : 0) });
    const plain = plainCorrection(traceOf(4, sense), 0);
    const whole = await spectraOf({ sample: 70, gainDb }).multilook(packCorrections([plain]), "echo");
    const split = await faded.multilook(packCorrections([plain]), "echo");
    const joined = await faded.multilook(packCorrections([{ ...plain, ...fading }]), "echo");
    expect(peakOf(split)).not.toBe(70);
    expect(Math.max(...joined.map((value, at) => Math.abs(value - whole[at]))) / whole[70]).toBeLessThan(1e-3);
  });

  test("measure an echo's spectrum, profile and noise on the scale of its samples, whatever its gain", async () => {
    const spectra = spectraOf({ sample: 0, scale: 2, gainDb: (offsetHz) => 6e-6 * offsetHz });
    const correction = plainCorrection(trace, 0);
    const echo = await spectra.multilook(packCorrections([{ ...correction, delaySamples: -84 }]), "echo");
    const powers = echo.map((amplitude) => amplitude ** 2 / 3);
    const searches = Float32Array.of(NOTHING_EXPECTED, 0, 0);
    const plan = { grids: FOCUS_GRIDS.narrow };
    const found = await spectra.measureEchoes(packCorrections([{ ...correction, gain: 7 }]), searches, plan);
    const [spectrum, profile] = [
      found.subarray(MEASUREMENT.spectrum, MEASUREMENT.profile),
      found.subarray(MEASUREMENT.profile),
    ];
    const sum = (values) => values.reduce((total, value) => total + value);
    expect([profile.length, peakOf(profile)]).toEqual([40, 12]);
    expect(profile[12] / powers[84]).toBeCloseTo(1, 2);
    expect(((512 / 12) * sum(spectrum)) / sum(profile)).toBeCloseTo(1, 2);
    // Groups 10 and 21 lie 361 kHz apart, and evenly about the carrier.
    expect(decibels(spectrum[21] / spectrum[10]) / 2).toBeCloseTo(6 * 0.361, 0);
    expect((found[MEASUREMENT.noise] * found[MEASUREMENT.snr]) / profile[12]).toBeCloseTo(1, 3);
  });

  test("find the echo and its dispersion from nothing", async () => {
    const { guesses, observations } = await acquire(spectraOf({ sample: -60, phase: layerPhase(trace) }), [trace]);
    const [[guess], [{ value }]] = [guesses, observations];
    const [found, truth] = [guess.layer, LAYER].map((layer) => layerDispersion(layer, trace));
    expect(Math.abs(found.delaySlope - truth.delaySlope)).toBeLessThan(16);
    expect(Math.abs(found.delay - guess.heightSamples - (truth.delay - 60))).toBeLessThan(5);
    expect(Math.abs(value.delaySlope - truth.delaySlope)).toBeLessThan(0.5);
    expect(Math.abs(value.delay - (truth.delay - 60))).toBeLessThan(0.3);
  });

  test("recover a quadratic and a cubic phase, and time the echo", async () => {
    const phase = (offsetHz) => {
      const x = offsetHz / 1e6;
      return -2 * Math.PI * (3.1 * x ** 2 - 8 * (x ** 3 - 0.06 * x));
    };
    const guess = { trace, layer: NO_LAYER, heightSamples: 0 };
    const [{ value, passband }] = (await observe(spectraOf({ sample: 2, phase }), [guess], "wide")).observations;
    expect(value.delaySlope / (2 * 1.4)).toBeCloseTo(3.1, 1);
    expect(value.delayCurvature / (3 * 1.4)).toBeCloseTo(-8, 0);
    expect(value.delay).toBeCloseTo(2, 0);
    expect(passband.middleMhz).toBeCloseTo(0, 2);
  });

  test("score the true a1 highest, with the power of the focused echo", async () => {
    const spectra = spectraOf({ sample: 0, phase: (offsetHz) => (2 * Math.PI * 300) / (4 + offsetHz / 1e6) });
    const candidates = Float64Array.from([180, 190, 200, 210].flatMap((a1Turns) => [a1Turns, 0, 0]));
    const [best] = await bestSeries(spectra, [{ ...plainCorrection(trace, 0), a1Turns: 100 }], () => candidates);
    const [focused] = await spectra.multilook(
      packCorrections([{ ...plainCorrection(trace, 0), a1Turns: 300 }]),
      "echo",
    );
    expect(best.a1Turns).toBe(300);
    expect(best.power / (3 * (focused / 3) ** 2)).toBeCloseTo(1, 3);
  });

  test.each([21, 24, 27])("take no fringe of two equal echoes %i samples apart for a burst", async (apart) => {
    const fringe = (offsetHz) => Math.cos((Math.PI * apart * offsetHz) / 1.4e6);
    const pair = {
      sample: 100 + apart / 2,
      gainDb: (offsetHz) => decibels(Math.abs(fringe(offsetHz))),
      phase: (offsetHz) => (fringe(offsetHz) < 0 ? Math.PI : 0),
    };
    const echo = await spectraOf(pair).multilook(packCorrections([plainCorrection(trace, 0)]), "echo");
    // Clipped fringes leave a stripe of false echoes, ahead of the surface too.
    expect(decibels(Math.max(...echo.subarray(0, 90)) / echo[100])).toBeLessThan(-45);
  });

  test("mute a burst of interference", async () => {
    const echo = await spectraOf({ sample: 70, lineBin: 250 }).multilook(
      packCorrections([plainCorrection(trace, 0)]),
      "echo",
    );
    // Left in, the line would lie 22 dB under the peak at every delay.
    expect(decibels(Math.max(...echo.subarray(100)) / echo[70])).toBeLessThan(-35);
  });
});
