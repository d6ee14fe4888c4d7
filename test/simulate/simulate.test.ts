import { describe, expect, test } from "vitest";
import { BAND_CENTRES_HZ, BIN_SPACING_HZ, type Channel } from "../../src/marsis/instrument.js";
import { decodeSpectra } from "../../src/marsis/pds/spectra.js";
import { summarisePass } from "../../src/marsis/pds/summary.js";
import { DEFAULT_INSTRUMENT } from "../../src/marsis/settings.js";
import { phaseRad } from "../../src/physics/phase.js";
import type { SimulationOptions } from "../../src/simulate/options.js";
import { pathThrough } from "../../src/simulate/path.js";
import { perfectRadargram } from "../../src/simulate/perfect-radargram.js";
import { SCENARIOS, type ScenarioName } from "../../src/simulate/scenarios.js";
import { buildScenes } from "../../src/simulate/scene.js";
import type { Simulation } from "../../src/simulate/simulate.js";
import { failureOf } from "../support/failure.js";
import { simulated } from "../support/passes.js";

const MIRROR: SimulationOptions = {
  frames: 1,
  roughness: 0,
  buriedDepthMeters: 0,
  fieldNanotesla: 0,
  patchiness: 0,
  snrDb: 60,
};
const VACUUM: SimulationOptions = { peakDensityPerM3: 0, nightTecPerM2: 0 };

const peakSample = (trace: Float32Array): number => trace.indexOf(Math.max(...trace));

/** The first frame as a processor that knows nothing of the ionosphere, and assumes the default instrument, sees it. */
function uncorrectedTrace(simulation: Simulation, channel: Channel): Float32Array {
  const settings = { ...simulation.settings, ...VACUUM, instrument: DEFAULT_INSTRUMENT };
  return perfectRadargram({ ...simulation, settings }, channel).subarray(0, 512);
}

function binPowers({ pass }: Simulation, channel: Channel): Float64Array {
  const { re, im } = decodeSpectra(pass, 0, channel)[1];
  return re.map((real, bin) => real ** 2 + im[bin] ** 2);
}

const meanOf = (values: Float64Array): number => values.reduce((sum, value) => sum + value) / values.length;

describe("the pass", () => {
  test("a seed fixes every byte, and another seed gives another pass over the same planet", () => {
    const [first, again, other] = [1, 1, 2].map((seed) => simulated({ frames: 1, seed }).files);
    expect(Buffer.compare(first.science.bytes, again.science.bytes)).toBe(0);
    expect(Buffer.compare(first.science.bytes, other.science.bytes)).not.toBe(0);
    expect(Buffer.compare(first.dem.bytes, other.dem.bytes)).toBe(0);
  });

  test.each(Object.keys(SCENARIOS) as ScenarioName[])("%s is a sound product, marked as simulated", (scenario) => {
    expect(summarisePass(simulated({ scenario, frames: 12 }).pass)).toMatchObject({
      simulated: true,
      frames: 12,
      warnings: [],
    });
  });

  test("band switches, gaps, zeroed frames, blackouts and DEM errors fall where they are put", () => {
    const { pass, truth, dem } = simulated({
      frames: 10,
      fineReliefMeters: 0,
      bandsMhz: [
        [4, 3],
        [5, 4],
      ],
      gaps: [{ at: 0.3, seconds: 60 }],
      zeroed: [{ from: 0.1, to: 0.2 }],
      blackouts: [{ from: 0.8, to: 1 }],
      demErrors: [{ from: 0.6, to: 0.7, heightMeters: -2000 }],
    });
    expect(summarisePass(pass)).toMatchObject({
      empty_frames: 1,
      bands: [
        { last_frame: 4, f1_mhz: 4, f2_mhz: 3 },
        { first_frame: 5, f1_mhz: 5, f2_mhz: 4 },
      ],
      gaps: [{ after_frame: 2, seconds: expect.closeTo(61.6) }],
    });
    expect([...truth.snrDb[0].keys()].filter((frame) => truth.snrDb[0][frame] < 0)).toEqual([1, 8, 9]);
    const { latitudeDeg, longitudeDeg } = pass.geometry;
    const errors = [5, 6].map(
      (frame) => truth.surfaceHeightMeters[frame] - dem.surfaceHeightMeters(latitudeDeg[frame], longitudeDeg[frame]),
    );
    expect(errors).toEqual([expect.closeTo(0), expect.closeTo(-2000)]);
  });

  test.each([{ frames: 0 }, { frames: 1.5 }, { roughness: 2 }, { snrDb: Number.NaN }, { bandsMhz: [[2, 3] as const] }])(
    "%j is a wrong call",
    async (options) => expect((await failureOf(() => simulated(options))).code).toBe("usage"),
  );
});

describe("the ionosphere", () => {
  test("an overhead Chapman layer has the TEC 4.1327 N0 H", () => {
    const { truth } = simulated({
      ...MIRROR,
      profile: "chapman",
      solarZenithAngleDeg: [0, 0],
      peakDensityPerM3: 1e11,
      scaleHeightMeters: 11e3,
    });
    expect(truth.tecPerM2[0] / 4.546e15).toBeCloseTo(1, 3);
  });

  test.each([
    [3, 1.8],
    [1.8, 5],
  ] as const)("a thin one delays the echo by K TEC / (c f^2) at %s and %s MHz", (...bandsMhz) => {
    const simulation = simulated({
      ...MIRROR,
      solarZenithAngleDeg: [140, 140],
      nightTecPerM2: 1e14,
      bandsMhz: [bandsMhz],
    });
    for (const channel of [0, 1] as const) {
      const delaySamples = ((80.616 * 1e14) / (299_792_458 * (bandsMhz[channel] * 1e6) ** 2)) * 1.4e6;
      const lateBy = peakSample(uncorrectedTrace(simulation, channel)) - simulation.truth.surfaceSample[0];
      expect(Math.abs(lateBy - delaySamples)).toBeLessThan(1.5);
    }
  });

  test("each bin's phase is the exact integral to 0.01 rad, even next to cut-off", () => {
    const { settings, dem } = simulated({ scenario: "cutoff", frames: 12, profile: "non-chapman" });
    const errors = buildScenes(settings, dem).flatMap((scene) => {
      const path = pathThrough(scene, 1, 1);
      const passing = [...path.gain.keys()].filter((bin) => path.gain[bin] !== 0);
      return passing.map((bin) =>
        Math.abs(path.phaseRad[bin] - phaseRad(scene.profile, BAND_CENTRES_HZ[1] + (bin - 256) * BIN_SPACING_HZ)),
      );
    });
    expect(errors.length).toBeGreaterThan(1000);
    expect(Math.max(...errors)).toBeLessThan(0.01);
  });

  test.each([1, -1] as const)("below the plasma frequency only noise is stored, in a band of sense %i", (sense) => {
    const instrument = DEFAULT_INSTRUMENT.map((band) => ({ ...band, sense }));
    // The plasma frequency is 1.7 MHz.
    const simulation = simulated({
      ...MIRROR,
      solarZenithAngleDeg: [140, 140],
      nightTecPerM2: 2.08e15,
      bandsMhz: [[1.8, 5]],
      instrument,
      snrDb: 50,
    });
    const powers = binPowers(simulation, 0);
    const [low, high] = [meanOf(powers.subarray(100, 190)), meanOf(powers.subarray(322, 412))];
    const [blocked, passed] = sense > 0 ? [low, high] : [high, low];
    expect(blocked).toBeLessThan(1.5);
    expect(passed).toBeGreaterThan(10);
  });

  test("a strong field cuts a deep notch", () => {
    const depthOfNotch = (fieldNanotesla: number): number => {
      const band = binPowers(simulated({ ...MIRROR, fieldNanotesla }), 1).subarray(110, 400);
      return Math.min(...band) / meanOf(band);
    };
    expect(depthOfNotch(0)).toBeGreaterThan(0.3);
    expect(depthOfNotch(1000)).toBeLessThan(0.01);
  });
});

describe("the echo", () => {
  test("in a vacuum it lies at the true surface, or later by an unexpected fixed delay", () => {
    const instrument = DEFAULT_INSTRUMENT.map((band, index) => ({
      ...band,
      fixedDelaySeconds: band.fixedDelaySeconds + (index === 2 ? 5e-6 : 0),
    }));
    const simulation = simulated({ ...MIRROR, ...VACUUM, instrument });
    const lateBy = (channel: Channel): number =>
      peakSample(uncorrectedTrace(simulation, channel)) - simulation.truth.surfaceSample[0];
    expect(Math.abs(lateBy(0))).toBeLessThanOrEqual(0.5);
    expect(Math.abs(lateBy(1) - 7)).toBeLessThanOrEqual(0.5);
  });

  test("a perfect correction refocuses it on the surface, with the SNR that the truth states", () => {
    const simulation = simulated({ ...MIRROR, snrDb: 35 });
    const trace = perfectRadargram(simulation, 1);
    const peak = peakSample(trace);
    const floor = meanOf(Float64Array.from(trace.filter((_, sample) => Math.abs(sample - peak) > 10)));
    expect(Math.abs(peak - simulation.truth.surfaceSample[0])).toBeLessThan(0.7);
    expect(Math.abs(20 * Math.log10(trace[peak] / floor) - simulation.truth.snrDb[1][0])).toBeLessThan(1.5);
    expect(Math.max(...uncorrectedTrace(simulation, 1)) / trace[peak]).toBeLessThan(0.5);
  });

  test("a bright buried reflector outshines the surface, at its depth in ice", () => {
    const simulation = simulated({ ...MIRROR, buriedDepthMeters: 1500, buriedReflectorDb: 6 });
    const depthMeters = buildScenes(simulation.settings, simulation.dem)[0].buriedDepthMeters;
    const expected = simulation.truth.surfaceSample[0] + (depthMeters * Math.sqrt(3.15)) / 107.07;
    expect(Math.abs(peakSample(perfectRadargram(simulation, 0)) - expected)).toBeLessThan(0.7);
  });

  test("clutter follows the surface and never precedes it", () => {
    const simulation = simulated({ ...MIRROR, roughness: 0.8 });
    const trace = Float64Array.from(perfectRadargram(simulation, 0));
    const surface = Math.round(simulation.truth.surfaceSample[0]);
    expect(
      meanOf(trace.subarray(surface + 4, surface + 12)) / meanOf(trace.subarray(surface - 12, surface - 4)),
    ).toBeGreaterThan(15);
  });

  test("an interference line stands far above the noise", () => {
    const tallest = (interferenceLines: number): number =>
      Math.max(...binPowers(simulated({ frames: 1, snrDb: 0, interferenceLines }), 0));
    expect(tallest(1) / tallest(0)).toBeGreaterThan(30);
  });
});
