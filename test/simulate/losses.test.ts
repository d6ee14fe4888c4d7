import { describe, expect, test } from "vitest";
import { readFieldModel } from "../../src/io/tables/field-table.js";
import { bandWindow } from "../../src/marsis/chirp.js";
import { decodeSpectra } from "../../src/marsis/pds/spectra.js";
import { radialFieldNanotesla } from "../../src/physics/crustal-field.js";
import { ANOMALIES, simulatedFieldFile, simulatedFieldModel } from "../../src/simulate/field.js";
import { resolveSettings } from "../../src/simulate/options.js";
import { buildScenes } from "../../src/simulate/scene.js";
import { simulated } from "../support/passes.js";

const MIRROR = { frames: 1, roughness: 0, buriedDepthMeters: 0, fineReliefMeters: 0, fieldNanotesla: 0, snrDb: 80 };
const VACUUM = { peakDensityPerM3: 0, nightTecPerM2: 0 };
const EVENT = { particleEvents: [{ from: 0, to: 1, peakDensityPerM3: 1e9 }] };
const WINDOW = bandWindow();

const mirror = (options = {}) => simulated({ ...MIRROR, ...options });

/** From the product's bytes. */
function energyDb({ pass }, channel, frame = 0) {
  const { re, im } = decodeSpectra(pass, frame, channel)[1];
  return 10 * Math.log10(WINDOW.reduce((sum, weight, bin) => sum + weight ** 2 * (re[bin] ** 2 + im[bin] ** 2), 0));
}

describe("the losses", () => {
  const vacuum = mirror(VACUUM);

  test.each([
    ["dust", { neutralDensityScale: 3, solarZenithAngleDeg: [70, 70] }],
    ["particles", EVENT],
    ["fading", { fieldNanotesla: 300 }],
  ])("of %s in the truth are the energy that the recorded echo lacks", (_, options) => {
    const simulation = mirror(options);
    for (const channel of [0, 1]) {
      const { lossDb, absorptionDb, fadingDb } = simulation.truth;
      expect(lossDb[channel][0]).toBeGreaterThan(1);
      expect(Math.abs(energyDb(vacuum, channel) - energyDb(simulation, channel) - lossDb[channel][0])).toBeLessThan(
        0.15,
      );
      expect(absorptionDb[channel][0] + fadingDb[channel][0]).toBe(lossDb[channel][0]);
      expect(fadingDb[channel][0] > 0.01).toBe("fieldNanotesla" in options);
    }
  });

  test("dust triples the absorption and leaves the TEC", () => {
    const [usual, dusty] = [1, 3].map((neutralDensityScale) => mirror({ neutralDensityScale }).truth);
    expect(dusty.absorptionDb[0][0] / usual.absorptionDb[0][0]).toBeCloseTo(3, 1);
    expect(dusty.tecPerM2).toEqual(usual.tecPerM2);
  });

  test("particles of 1e9 m^-3 take some 6 dB at 3 MHz, with a hundredth of the day's TEC at most", () => {
    const { truth } = mirror({ ...VACUUM, ...EVENT, bandsMhz: [[4, 3]] });
    expect(Math.abs(truth.absorptionDb[1][0] - 6.5)).toBeLessThan(0.5);
    expect(truth.tecPerM2[0]).toBeLessThan(2e13);
  });

  test("the Faraday angle of a thin layer is 9.33e5 B TEC / w^2, with the field's sign", () => {
    const { truth } = mirror({ solarZenithAngleDeg: [140, 140], fieldNanotesla: -300, bandsMhz: [[5, 4]] });
    const rad = (9.33e-4 * truth.fieldRadialNanotesla[0] * truth.tecPerM2[0]) / (2 * Math.PI * 5e6) ** 2;
    expect(rad).toBeLessThan(0);
    expect((truth.faradayDeg[0][0] * Math.PI) / 180 / rad).toBeCloseTo(1, 1);
  });

  test("the particles scenario ends in a blackout", () => {
    const { snrDb } = simulated({ scenario: "particles", frames: 10 }).truth;
    expect([snrDb[0][0] > 25, snrDb[0][7] < 0, snrDb[1][7] < 0]).toEqual([true, true, true]);
  });
});

describe("the echo's power", () => {
  test("goes as Fresnel's reflectivity over (range x (1 + range / radius))^2", () => {
    // The gap takes the spacecraft from 300 km to 800.
    const gaps = [
      { at: 0.2, seconds: 600 },
      { at: 0.5, seconds: 900 },
    ];
    const simulation = mirror({ ...VACUUM, frames: 3, gaps, permittivity: [3, 9] });
    const { truth, pass } = simulation;
    const constants = [0, 1, 2].map((frame) => {
      const range = pass.geometry.altitudeMeters[frame] - truth.surfaceHeightMeters[frame];
      return (
        energyDb(simulation, 0, frame) - truth.reflectivityDb[frame] + 20 * Math.log10(range * (1 + range / 3389.5e3))
      );
    });
    expect(new Set(truth.reflectivityDb).size).toBe(3);
    expect(Math.max(...constants) - Math.min(...constants)).toBeLessThan(0.1);
    expect(mirror({ permittivity: [9, 9] }).truth.reflectivityDb[0]).toBeCloseTo(10 * Math.log10(0.25));
  });

  test("takes each band's gain, which only an imperfect instrument has", () => {
    const [plain, gained] = [mirror(), mirror({ bandGainsDb: [0, 0, -3, 2] })];
    const gains = [0, 1].map((channel) => energyDb(gained, channel) - energyDb(plain, channel));
    expect(gains).toEqual([expect.closeTo(2, 1), expect.closeTo(-3, 1)]);
    expect(plain.settings.bandGainsDb).toEqual([0, 0, 0, 0]);
    expect(new Set(resolveSettings({ instrumentSeed: 1 }).bandGainsDb).size).toBe(4);
  });

  test("comes from provinces that stay where they are, whatever the seed", () => {
    const [first, second] = [1, 2].map((seed) => mirror({ seed, longitudeDeg: 40, permittivity: [3, 9] }).truth);
    expect(first.reflectivityDb).toEqual(second.reflectivityDb);
  });
});

describe("the magnetic field", () => {
  const modelled = radialFieldNanotesla(simulatedFieldModel(), 120e3);

  test("has a model whose file reads back exactly, with no note", () => {
    expect(readFieldModel(simulatedFieldFile())).toEqual(simulatedFieldModel());
  });

  test("has its anomalies where they are put", () => {
    for (const { latitudeDeg, longitudeDeg, nanotesla } of ANOMALIES) {
      expect(Math.abs(modelled(latitudeDeg, longitudeDeg) / nanotesla - 1)).toBeLessThan(0.1);
    }
    expect(Math.abs(modelled(10, 90))).toBeLessThan(5);
  });

  test("is the model's give or take 20%, plus the induced field", () => {
    const { dem } = mirror();
    const fieldOf = (options) => {
      const [scene] = buildScenes(resolveSettings({ scenario: "crustal", frames: 1, ...options }), dem);
      return scene.fieldTesla * 1e9;
    };
    const errors = Array.from(
      { length: 100 },
      (_, seed) => fieldOf({ seed, fieldNanotesla: 0, crustalFieldScale: 1 }) / modelled(-50, 180) - 1,
    );
    expect(Math.hypot(...errors) / 10).toBeCloseTo(0.2, 1);
    const induced = fieldOf({ fieldNanotesla: 15 });
    expect(Math.abs(induced - 15)).toBeLessThan(14);
    expect(fieldOf({ fieldModelError: 0 })).toBeCloseTo(modelled(-50, 180) + induced, 3);
  });
});
