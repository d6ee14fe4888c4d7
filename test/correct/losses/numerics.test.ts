import fc from "fast-check";
import { inverse, Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { addFading } from "../../../src/correct/autofocus/corrections.js";
import { peakDensityPerM3, plasmaMhzSquared, rotationTurnsPerNanotesla } from "../../../src/correct/autofocus/layer.js";
import { solveGains } from "../../../src/correct/losses/gains.js";
import { particleLaw } from "../../../src/correct/losses/model.js";
import { Smoother } from "../../../src/correct/losses/smoother.js";
import { CHAPMAN_THICKNESS_IN_SCALE_HEIGHTS } from "../../../src/physics/chapman.js";
import { chapmanProfile, faradayRad } from "../../../src/physics/index.js";

const SEEDED = { seed: 18, numRuns: 40 };
const between = (min, max) => fc.double({ min, max, noNaN: true });
const CENTRES_MHZ = [1.8, 3, 4, 5];

describe("the rotation through a fitted layer", () => {
  const cases = fc
    .record({ tec: between(0.1, 9), slabMeters: between(40e3, 90e3), centreMhz: fc.constantFrom(...CENTRES_MHZ) })
    .map(({ centreMhz, ...layer }) => ({ centreMhz, layer: { ...layer, share: 1 } }))
    .filter(({ centreMhz, layer }) => Math.sqrt(plasmaMhzSquared(layer)) < centreMhz - 0.6);

  it("is the formulary's integral at full order", () => {
    fc.assert(
      fc.property(cases, ({ centreMhz, layer }) => {
        const scaleHeightMeters = layer.slabMeters / CHAPMAN_THICKNESS_IN_SCALE_HEIGHTS;
        const profile = chapmanProfile({
          peakDensityPerM3: peakDensityPerM3(layer),
          peakAltitudeMeters: 200e3,
          scaleHeightMeters,
        });
        const turns = faradayRad(profile, 1e6 * centreMhz, 100e-9) / Math.PI;
        expect((100 * rotationTurnsPerNanotesla(layer, centreMhz)) / turns).toBeCloseTo(1, 2);
      }),
      SEEDED,
    );
  });

  it("reaches the kernels within a fiftieth of a turn, across the band", () => {
    fc.assert(
      fc.property(cases, between(1, 600), between(-0.35, 0.35), ({ centreMhz, layer }, nanotesla, offsetMhz) => {
        const { fading1Turns, fading2Turns, fading3Turns } = addFading({ centreMhz }, layer, nanotesla);
        const u = (centreMhz + offsetMhz) ** -2;
        const turns = nanotesla * rotationTurnsPerNanotesla(layer, centreMhz + offsetMhz);
        expect(Math.abs(u * (fading1Turns + u * (fading2Turns + u * fading3Turns)) - turns)).toBeLessThan(0.02);
      }),
      SEEDED,
    );
  });
});

it("the smoother gives a Gaussian process's mean and variance where nothing is learnt", () => {
  const wander = { sigma: 3, step: 1 };
  const memory = Math.sqrt(1 - (wander.step / wander.sigma) ** 2);
  fc.assert(
    fc.property(fc.array(between(-2, 2), { minLength: 2, maxLength: 12 }), (values) => {
      const smoother = new Smoother(values.length, [wander]);
      values.forEach((value, frame) => {
        smoother.add(0, frame, value, 4, [1]);
      });
      smoother.smooth(0);
      const prior = new Matrix(
        values.map((_, i) => values.map((_, j) => wander.sigma ** 2 * memory ** Math.abs(i - j))),
      );
      const covariance = inverse(inverse(prior).add(Matrix.eye(values.length).div(4)));
      const mean = covariance.mmul(Matrix.columnVector(values)).div(4);
      values.forEach((_, frame) => {
        expect(smoother.value(frame, [1])).toBeCloseTo(mean.get(frame, 0), 8);
        expect(smoother.variance(frame, [1])).toBeCloseTo(covariance.get(frame, frame), 8);
      });
    }),
    SEEDED,
  );
});

describe("the bands' gains", () => {
  /** What a pair of bands shows, with no speckle, under this much loss from particles at 3 MHz. */
  function pair(gainsDb, bands, particleDb = 0) {
    const reading = (gainDb, perParticleDb) => ({
      value: gainDb + particleDb * perParticleDb,
      variance: 0.04,
      perModel: 0,
      perParticleDb,
      perFieldSigma: 0,
    });
    const [high, low] = bands.map((band) => CENTRES_MHZ[band]);
    const slope = (mhz) => reading(0, (particleLaw(mhz - 0.1) - particleLaw(mhz + 0.1)) / 0.2);
    const ratio = reading(gainsDb[bands[0]] - gainsDb[bands[1]], particleLaw(low) - particleLaw(high));
    const energy = reading(gainsDb[bands[0]], -particleLaw(high));
    return { bands, offsetsMhz: [0, 0], readings: [slope(high), slope(low), ratio, energy] };
  }
  const gainsDb = fc.array(between(66, 72), { minLength: 4, maxLength: 4 });

  it("are found from quiet passes, whatever an event adds to one track", () => {
    fc.assert(
      fc.property(gainsDb, between(6, 20), (db, eventDb) => {
        const quiet = [
          [1, 0],
          [2, 1],
          [3, 2],
        ].map((bands) => [pair(db, bands)]);
        // By itself, the event's faint end would pass for quiet.
        const event = [pair(db, [1, 0], eventDb), pair(db, [2, 1], 1.5)];
        const gains = solveGains([...quiet, event]);
        for (const band of [0, 1, 2])
          expect(Math.abs(gains[band].db - gains[3].db - db[band] + db[3])).toBeLessThan(0.15);
      }),
      SEEDED,
    );
  });

  it("stay unknown for a band that no pass holds", () => {
    expect(solveGains([[pair([70, 70, 70, 70], [2, 1])]]).map(Boolean)).toEqual([false, true, true, false]);
    expect(solveGains([]).map(Boolean)).toEqual([false, false, false, false]);
  });
});
