import { describe, expect, it } from "vitest";
import { chapmanMoments } from "../../src/physics/chapman.js";
import * as physics from "../../src/physics/index.js";
import { degrees, expectNear, KNOWN, KNOWN_BY_FREQUENCY, LAYER, PATH } from "./check-case.js";

const { profile, collisions, fieldTesla } = PATH;
const moments = physics.densityMoments(profile);
const LIGHT_SPEED = 299_792_458;

describe("the check case", () => {
  it.each([
    ["summed", moments],
    ["in closed form", chapmanMoments(LAYER)],
  ])("has the known TEC and series, %s", (_, given) => {
    expectNear(given.i1PerM2, KNOWN.tecPerM2);
    const series = physics.phaseSeries(given);
    for (const term of ["a1", "a2", "a3"] as const) expectNear(series[term], KNOWN[term]);
  });

  it.each(KNOWN_BY_FREQUENCY)("has the known values at $mhz MHz", (known) => {
    const f = known.mhz * 1e6;
    expectNear(physics.phaseRad(profile, f), known.phaseRad);
    expectNear(physics.seriesPhaseRad(physics.phaseSeries(moments), f), known.seriesRad);
    expectNear(physics.groupDelaySeconds(profile, f), known.delayUs * 1e-6);
    expectNear(physics.absorptionDb(profile, f, collisions), known.fullDb);
    expectNear(physics.absorptionDb(profile, f, collisions, "simple"), known.simpleDb);
    expectNear(degrees(physics.faradayRad(profile, f, fieldTesla)), known.faradayDeg);
    expectNear(degrees(physics.faradayRad(profile, f, fieldTesla, "firstOrder")), known.firstOrderDeg);
  });

  it("passes nothing below its plasma frequency, and one circular mode just above it", () => {
    const cutOffHz = physics.plasmaFrequencyHz(profile.peakDensityPerM3);
    expectNear(cutOffHz, KNOWN.plasmaFrequencyHz);
    expect(physics.phaseRad(profile, cutOffHz - 1)).toBeNaN();
    expect(physics.groupDelaySeconds(profile, cutOffHz - 1)).toBeNaN();
    expect(physics.absorptionDb(profile, cutOffHz - 1, collisions)).toBeNaN();
    expect(physics.phaseRad(profile, cutOffHz + 100)).toBeGreaterThan(0);
    expect(physics.faradayRad(profile, cutOffHz + 100, fieldTesla)).toBeNaN();
  });

  it("keeps 0.1% in group delay up to X = 0.999", () => {
    const f = physics.plasmaFrequencyHz(LAYER.peakDensityPerM3 / 0.999);
    expectNear(
      physics.groupDelaySeconds(profile, f),
      physics.groupDelaySeconds(physics.chapmanProfile(LAYER, 20_000), f),
    );
  });
});

describe("the Chapman layer", () => {
  it.each([
    [0, 1],
    [60, 1.9819],
    [85, 9.0163],
    [90, 22.465],
    [95, 142.85],
  ])("has Ch(320.5, %d) = %d", (angleDeg, known) => {
    expectNear(physics.chapmanIncidence(320.5, angleDeg), known);
  });

  it("follows the full form under a low Sun", () => {
    const layer = physics.layerAtZenithAngle(LAYER, 85);
    const incidence = physics.chapmanIncidence((3389.5 + 130) / 11, 85);
    const y = (145 - 130) / 11;
    expectNear(physics.chapmanDensityPerM3(layer, 145e3), 1e11 * Math.exp(0.5 * (1 - y - incidence * Math.exp(-y))));
    expectNear(physics.chapmanTecPerM2(layer), KNOWN.tecPerM2 / Math.sqrt(incidence));
  });

  it("fades steadily into the shadow, and stays a number at midnight", () => {
    const thin = { ...LAYER, scaleHeightMeters: 3e3 };
    const tec = (angleDeg: number): number =>
      physics.tecPerM2(physics.chapmanProfile(physics.layerAtZenithAngle(thin, angleDeg)));
    for (let angleDeg = 0; angleDeg < 130; angleDeg++) expect(tec(angleDeg + 1)).toBeLessThan(tec(angleDeg));
    expect(tec(180)).toBeLessThan(1);
  });

  it("has no electrons under the ground", () => {
    // erf(1 / sqrt 2) of a Chapman layer lies above its peak.
    expectNear(physics.tecPerM2(physics.chapmanProfile({ ...LAYER, peakAltitudeMeters: 0 })), 0.6827 * KNOWN.tecPerM2);
  });
});

describe("the approximations", () => {
  const w = 2 * Math.PI * 4e6;

  it("expand the index to third order", () => {
    expectNear(physics.refractiveIndexThirdOrder(0.01) - physics.refractiveIndex(0.01), (5 / 128) * 0.01 ** 4, 0.02);
  });

  it("give the closed form of absorption as it is printed, with w^2 + v^2", () => {
    const [v, wp2] = [5e6, 3182.6 * 1e11];
    const dbPerKm =
      ((4343 / LIGHT_SPEED) * (1 - ((wp2 / w ** 2) * (2 * w ** 2 - wp2)) / (w ** 2 + v ** 2)) ** 0.25 * v * wp2) /
      (w ** 2 + v ** 2 - wp2);
    const kilometre = physics.tabulatedProfile([0, 1e3], [1e11, 1e11]);
    expectNear(
      physics.absorptionDb(kilometre, 4e6, () => v, "closed"),
      dbPerKm,
    );
    expectNear(physics.absorptionDb(profile, 4e6, collisions, "closed"), KNOWN_BY_FREQUENCY[1].fullDb);
  });

  it("give Faraday rotation to second order and in a weak field", () => {
    const printed = 9.33e5 * (fieldTesla / w ** 2) * (moments.i1PerM2 + (1591.8 * moments.i2PerM5) / w ** 2);
    expectNear(physics.faradayRad(profile, 4e6, fieldTesla, "secondOrder"), printed);
    expectNear(degrees(physics.faradayRad(profile, 4e6, -fieldTesla, "weakField")), -KNOWN_BY_FREQUENCY[1].faradayDeg);
  });
});

describe("the circular modes", () => {
  it("part in time by the slope of their phase difference", () => {
    const phaseDifference = (f: number): number => 4 * physics.faradayRad(profile, f, 1500e-9);
    const slope = (phaseDifference(4e6 + 10) - phaseDifference(4e6 - 10)) / (2 * Math.PI * 20);
    expectNear(physics.differentialDelaySeconds(profile, 4e6, 1500e-9), -slope, 1e-6);
  });

  it("erase the echo after a round trip of 90 degrees, and restore it after 180", () => {
    expect(physics.faradayFading(Math.PI / 4)).toBeCloseTo(0, 12);
    expect(physics.faradayFading(Math.PI / 2)).toBeCloseTo(-1, 12);
  });
});

describe("collisions", () => {
  it("differ 35-fold between the two formulas at 200 K", () => {
    expectNear(physics.melnikCollisionHz(1, 200), 3.0e-15, 0.01);
    expectNear(physics.schunkCollisionHz(1, 200), 1.0e-13, 0.05);
    expectNear(physics.schunkCollisionHz(1, 200) / physics.melnikCollisionHz(1, 200), 35, 0.02);
  });

  it("default to Schunk's, in a gas interpolated by its logarithm", () => {
    expectNear(physics.atmosphericCollisions()(130e3), physics.schunkCollisionHz(Math.sqrt(1.2e17 * 1.2e16), 179));
  });
});
