import { describe, expect, it } from "vitest";
import { FLAG, SEVERE } from "../../../src/core/flags.js";
import {
  compensateAbsorption,
  emptyPropagation,
  enterLosses,
  measureLosses,
} from "../../../src/correct/propagation.js";
import type { Propagation } from "../../../src/correct/result.js";
import { createCpuBackend } from "../../../src/kernels/cpu/backend.js";
import { DEFAULT_INSTRUMENT } from "../../../src/marsis/settings.js";
import * as physics from "../../../src/physics/index.js";
import { nominalPeakAltitudeMeters } from "../../../src/physics/nominal-layer.js";
import { fadingIsSevere } from "../../../src/physics/severity.js";
import { degrees, expectNear, KNOWN, LAYER } from "../../physics/check-case.js";

const backend = await createCpuBackend();
const TRACES = [4, 3].map((centreMhz, channel) => ({ channel, band: centreMhz - 2, centreMhz, sense: 1, gain: 1 }));

/** One frame at 4 MHz in F1 and 3 MHz in F2, of a method that measures no spectra, so that the models stand. */
async function estimate({ tecPerM2 = KNOWN.tecPerM2, peakPerM3 = 1e11, angleDeg = 0, nanotesla = Number.NaN }) {
  const stretch = {
    pass: { geometry: { solarZenithAngleDeg: [angleDeg] } },
    frames: [{ number: 0, traces: TRACES, fieldNanotesla: nanotesla }],
  };
  const [found] = await measureLosses(
    { stretches: [stretch], backend, instrument: DEFAULT_INSTRUMENT },
    { estimates: [[{ tecPerM2, peakDensityPerM3: peakPerM3 }]] },
  );
  const propagation = emptyPropagation(1);
  enterLosses(propagation, { tecPerM2: [tecPerM2], tecSigmaPerM2: [0], flag: [0] }, stretch, found);
  return propagation;
}

function layerAt(angleDeg) {
  return physics.chapmanProfile({ ...LAYER, peakAltitudeMeters: nominalPeakAltitudeMeters(angleDeg) });
}

describe("the losses where the models stand", () => {
  it.each([97.5, 140])("follow the formulary within 1%% at %d degrees, where no X-rays reach", async (angleDeg) => {
    const { absorptionDb, faradayDeg, measured } = await estimate({ angleDeg, nanotesla: -50 });
    expect(measured[0]).toBe(0);
    [4e6, 3e6].forEach((f, channel) => {
      const profile = layerAt(angleDeg);
      expectNear(faradayDeg[channel][0], degrees(physics.faradayRad(profile, f, -50e-9)), 0.01);
      if (f > 3e6)
        expectNear(
          absorptionDb[channel][0],
          2 * physics.absorptionDb(profile, f, physics.atmosphericCollisions()),
          0.01,
        );
    });
  });

  it("add a lower layer by day, and admit that they may be off by more than their size", async () => {
    const { absorptionDb, lossSigmaDb } = await estimate({ angleDeg: 60 });
    expect(absorptionDb[0][0]).toBeGreaterThan(
      3 * physics.absorptionDb(layerAt(60), 4e6, physics.atmosphericCollisions()),
    );
    expect(lossSigmaDb[0][0]).toBeGreaterThan(absorptionDb[0][0]);
  });

  it("grow with the layer's content, and need no fitted peak", async () => {
    const usualDb = (await estimate({})).absorptionDb[0][0];
    expectNear((await estimate({ tecPerM2: 2 * KNOWN.tecPerM2 })).absorptionDb[0][0], 2 * usualDb);
    expectNear((await estimate({ peakPerM3: Number.NaN })).absorptionDb[0][0], usualDb);
  });

  it("are unknown without their inputs, and zero without electrons", async () => {
    const noField = await estimate({});
    expect([noField.faradayDeg[0][0], noField.fadingDb[0][0]]).toEqual([Number.NaN, Number.NaN]);
    expect((await estimate({ tecPerM2: Number.NaN })).absorptionDb[0][0]).toBeNaN();
    expect((await estimate({ angleDeg: Number.NaN })).absorptionDb[0][0]).toBeNaN();
    expect((await estimate({ tecPerM2: -1e13, peakPerM3: 0 })).absorptionDb[0][0]).toBe(0);
  });
});

describe("the severe bits", () => {
  it.each([
    ["nothing in a weak field under a low Sun", { angleDeg: 88, nanotesla: 5 }, 0],
    ["absorption of both bands at noon", { nanotesla: 0 }, SEVERE.absorptionF1 | SEVERE.absorptionF2],
    ["a round trip of 90 degrees", { angleDeg: 88, nanotesla: 35 }, SEVERE.fadingF2],
    ["a band below the plasma frequency", { angleDeg: 88, peakPerM3: 1.2e11, nanotesla: 0 }, SEVERE.cutOffF2],
    ["an unknown fading by day, with no field model", { angleDeg: 88 }, SEVERE.fadingUnknown],
    ["nothing under a thin layer, with no field model", { angleDeg: 120, tecPerM2: 1e14, peakPerM3: 2e9 }, 0],
  ])("mark %s", async (_, frame, bits) => {
    expect((await estimate(frame)).severe[0]).toBe(bits);
  });

  it("count a null beside a clear band centre as fading", () => {
    expect(fadingIsSevere(Math.PI / 2, 4e6, 1e6)).toBe(false);
    expect(fadingIsSevere(3 * Math.PI, 4e6, 1e6)).toBe(true);
  });
});

describe("a run of frames with no echo", () => {
  async function blackouts({ frames = 6, altitudeMeters = 300e3, roughnessDb = Number.NaN, ellipsoidSample = 50 }) {
    const traces = TRACES.map((trace) => ({ ...trace, ellipsoidSample }));
    const each = (value) => new Array(frames).fill(value);
    const stretch = {
      pass: { geometry: { solarZenithAngleDeg: each(110), altitudeMeters: each(altitudeMeters) } },
      frames: each(0).map((_, number) => ({ number, traces, roughnessDb, fieldNanotesla: 0 })),
    };
    const batch = { stretches: [stretch], backend, instrument: DEFAULT_INSTRUMENT };
    const [found] = await measureLosses(batch, { estimates: [each({})] });
    const propagation = emptyPropagation(frames);
    enterLosses(propagation, { tecPerM2: each(Number.NaN), flag: each(FLAG.noEcho) }, stretch, found);
    return propagation.severe.filter((bits) => bits === SEVERE.blackout).length;
  }

  it("is a blackout where the geometry promises one", async () => {
    expect(await blackouts({})).toBe(6);
  });

  it.each([
    ["it is brief", { frames: 3 }],
    ["the ground is far", { altitudeMeters: 1500e3 }],
    ["the ground is rough", { roughnessDb: 18 }],
    ["the echo would miss the receive window", { ellipsoidSample: 600 }],
  ])("is none where %s", async (_, changes) => {
    expect(await blackouts(changes)).toBe(0);
  });
});

it("compensates amplitudes for absorption, and leaves frames without an estimate alone", () => {
  const radargram = [new Float32Array(1024).fill(1), new Float32Array(1024).fill(1)] as const;
  const absorptionDb = [Float64Array.of(20, Number.NaN), Float64Array.of(0, 40)] as const;
  compensateAbsorption(radargram, { absorptionDb } as Propagation);
  expect(radargram.map((amplitudes) => [amplitudes[511], amplitudes[512]])).toEqual([
    [10, 1],
    [1, 100],
  ]);
});
