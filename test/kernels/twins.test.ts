import { expect, test } from "vitest";
import { inverseFft, multiplyBy } from "../../src/core/fft.js";
import { acquire } from "../../src/correct/autofocus/acquire.js";
import { withBatch } from "../../src/correct/autofocus/batches.js";
import { plainCorrection } from "../../src/correct/autofocus/corrections.js";
import { guessedCorrection, observe } from "../../src/correct/autofocus/observe.js";
import { packCorrections } from "../../src/kernels/phase-correction.js";
import { rangeFilter } from "../../src/marsis/chirp.js";
import { decodeSpectra } from "../../src/marsis/pds/spectra.js";
import { DEFAULT_INSTRUMENT } from "../../src/marsis/settings.js";
import { BACKEND_KINDS, useBackends } from "../support/backends.js";
import { simulated } from "../support/passes.js";

const backends = useBackends();

function run(kind, { pass, dem }, work) {
  const spans = [{ pass, from: 0, to: pass.frameCount }];
  return withBatch(spans, backends[kind], { instrument: DEFAULT_INSTRUMENT, dem }, ({ spectra, stretches }) =>
    work(spectra, stretches[0].frames),
  );
}

/** The largest difference, as a share of the largest value. */
function difference(a, b) {
  const at = [...a.keys()];
  const largest = (value) => at.reduce((most, index) => Math.max(most, Math.abs(value(index))), 0);
  return largest((index) => a[index] - b[index]) / largest((index) => a[index]);
}

test.each(BACKEND_KINDS)("%s range compression matches a float64 decoder, AGC and all", async (kind) => {
  const simulation = simulated({ frames: 4 });
  const expected = new Float64Array(512);
  for (const echo of decodeSpectra(simulation.pass, 3, 1)) {
    multiplyBy(echo, rangeFilter());
    inverseFft(echo);
    for (const sample of expected.keys()) expected[sample] += Math.hypot(echo.re[sample], echo.im[sample]);
  }
  const echo = await run(kind, simulation, (spectra, frames) => {
    const trace = frames[3].traces[1];
    return spectra.multilook(packCorrections([plainCorrection(trace, trace.ellipsoidSample)]), "echo");
  });
  expect(difference(expected, echo)).toBeLessThan(1e-3);
});

// With this seed no two focus candidates lie within 0.01, where the GPU's 16 bits would pick either.
const noisy = simulated({ seed: 2, frames: 12, interferenceLines: 2, solarZenithAngleDeg: [80, 79.8] });
const guessesOf = (frames) =>
  frames.flatMap(({ number, traces, demSamples }) => {
    const layer = { tec: noisy.truth.tecPerM2[number] / 1e15, slabMeters: 51e3, share: 1 };
    return traces.map((trace) => ({ trace, layer, heightSamples: demSamples, surfaceAboveSamples: 0 }));
  });
const correctionsOf = (frames) => guessesOf(frames).map(guessedCorrection);

test.each(["echo", "complex", "total"])("the GPU's %s matches the CPU's", async (product) => {
  const work = (spectra, frames) => spectra.multilook(packCorrections(correctionsOf(frames)), product);
  const [cpu, gpu] = await Promise.all(BACKEND_KINDS.map((kind) => run(kind, noisy, work)));
  expect(gpu.length).toBe(cpu.length);
  expect(difference(cpu, gpu)).toBeLessThan(2e-3);
});

test.each([
  [
    "from nothing",
    async (spectra, frames) =>
      (
        await acquire(
          spectra,
          frames.flatMap(({ traces }) => traces),
        )
      ).observations,
  ],
  ["from a guess", async (spectra, frames) => (await observe(spectra, guessesOf(frames), "narrow")).observations],
])("the GPU's measurements %s match the CPU's", async (_, work) => {
  const [cpu, gpu] = await Promise.all(BACKEND_KINDS.map((kind) => run(kind, noisy, work)));
  expect(cpu.filter(Boolean)).toHaveLength(24);
  for (const [job, expected] of cpu.entries()) {
    expect(gpu[job].guess).toEqual(expected.guess);
    expect(gpu[job].snr / expected.snr).toBeCloseTo(1, 2);
    expect(gpu[job].passband.middleMhz).toBeCloseTo(expected.passband.middleMhz, 3);
    for (const term of ["delay", "delaySlope", "delayCurvature"]) {
      expect(Math.abs(gpu[job].value[term] - expected.value[term])).toBeLessThan(
        0.02 * Math.sqrt(expected.variance[term]),
      );
      expect(gpu[job].variance[term] / expected.variance[term]).toBeCloseTo(1, 1);
    }
  }
});
