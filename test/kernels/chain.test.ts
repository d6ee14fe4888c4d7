import { inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { Random } from "../../src/core/random.js";
import { BAND_MEAN_SQUARE_MHZ2, layerDispersion, passbandAround } from "../../src/correct/autofocus/dispersion.js";
import { plasmaMhzSquared } from "../../src/correct/autofocus/layer.js";
import { Chain, EQUATION, STATES } from "../../src/kernels/cpu/chain.js";
import { ECHO, echoAt, frameAt, TRACK_FRAME, TrackRecords } from "../../src/kernels/cpu/track.js";
import { samplesPerTec } from "../../src/marsis/units.js";
import { DELAY_EXCESS, STEPS_PER_RATIO } from "../../src/physics/layer-excess.js";

const learning = { outlierSigmas: 3, noiseWindowFrames: 16, borrowedResiduals: 1 };
const noise = { start: 1, least: 0.01 };
const unknown = {
  memory: 0.7,
  step: { fixed: 0.5, share: 0 },
  noise,
  prior: { mean: 0, firstWeight: 0.3, weight: 0.1 },
};
const chainOf = (length, kinds, unknowns = new Array(STATES).fill(unknown)) =>
  new Chain({ length, noises: new Array(kinds).fill(noise), unknowns, sharing: 1, learning });
const member = (chain, kind, frame, name) => chain.equations[chain.equationAt(kind, frame) + EQUATION[name]];

/** A chain's measurements as dense rows, and the normal matrix of those with its priors and steps. */
function densely(chain, kinds) {
  const size = chain.length * STATES;
  const row = (entries) => Array.from({ length: size }, (_, at) => entries[at] ?? 0);
  const measured = [];
  const prior = Matrix.eye(size).mul(unknown.prior.weight);
  for (let at = 0; at < size; at++) {
    if (at < STATES) prior.set(at, at, prior.get(at, at) - unknown.prior.weight + unknown.prior.firstWeight);
    const step = Matrix.rowVector(row({ [at]: -unknown.memory, [at + STATES]: 1 }));
    if (at + STATES < size)
      prior.add(
        step
          .transpose()
          .mmul(step)
          .div(unknown.step.fixed ** 2),
      );
  }
  for (let kind = 0; kind < kinds; kind++) {
    for (let frame = 0; frame < chain.length; frame++) {
      const gradient = [0, 1, 2, 3].map((state) => [
        frame * STATES + state,
        member(chain, kind, frame, `gradient${state}`),
      ]);
      const weight = 1 / member(chain, kind, frame, "nominalVariance");
      measured.push({
        kind,
        frame,
        weight,
        row: row(Object.fromEntries(gradient)),
        misfit: member(chain, kind, frame, "misfit"),
      });
    }
  }
  const design = new Matrix(measured.map(({ row }) => row));
  const weights = Matrix.diag(measured.map(({ weight }) => weight));
  const misfits = Matrix.columnVector(measured.map(({ misfit }) => misfit));
  return {
    measured,
    design,
    weights,
    misfits,
    covariance: inverse(design.transpose().mmul(weights).mmul(design).add(prior)),
  };
}

test("a chain's solution, residuals and variances are those of the dense normal equations", () => {
  const random = new Random(7);
  const chain = chainOf(6, 3);
  for (let kind = 0; kind < 3; kind++) {
    for (let frame = 0; frame < 6; frame++) {
      chain.equations.set(
        Array.from({ length: STATES + 1 }, () => random.normal()),
        chain.equationAt(kind, frame),
      );
      chain.restart(kind, frame, kind === 1 && frame === 2 ? Number.POSITIVE_INFINITY : 0.5 + kind);
    }
  }
  const { design, weights, misfits, covariance } = densely(chain, 3);
  chain.open(({ kernels, address }) => {
    kernels.solveChain(address);
    kernels.reweighChain(address, 0);
  });
  const solution = covariance.mmul(design.transpose()).mmul(weights).mmul(misfits);
  for (const [at, value] of solution.to1DArray().entries()) expect(chain.change[at]).toBeCloseTo(value, 10);
  expect(chain.covariance(2, [0, 1], [0, 0, 0, 2])).toBeCloseTo(2 * covariance.get(9, 11), 10);
  const third = design.getRowVector(3);
  expect(member(chain, 0, 3, "residual")).toBeCloseTo(misfits.get(3, 0) - third.mmul(solution).get(0, 0), 10);
  expect(member(chain, 0, 3, "fittedVariance")).toBeCloseTo(
    third.mmul(covariance).mmul(third.transpose()).get(0, 0),
    10,
  );
  expect(Math.abs(member(chain, 3 + 1, 2, "residual"))).toBeCloseTo(
    Math.abs(chain.change[13] - 0.7 * chain.change[9]),
    10,
  );
  const ofStep = covariance.get(13, 13) - 1.4 * covariance.get(9, 13) + 0.49 * covariance.get(9, 9);
  expect(member(chain, 3 + 1, 2, "fittedVariance")).toBeCloseTo(ofStep, 10);
});

test("the noise is learnt where it changes along the chain, and an outlier is set aside", () => {
  const random = new Random(3);
  const steady = { ...unknown, step: { fixed: 1e-3, share: 0 }, noise: undefined };
  const chain = chainOf(400, 1, new Array(STATES).fill(steady));
  for (let frame = 0; frame < 400; frame++) {
    const value = frame === 100 ? 60 : (frame < 200 ? 0.5 : 4) * random.normal();
    chain.equations.set([1, 0, 0, 0, value], chain.equationAt(0, frame));
    chain.restart(0, frame, 1);
  }
  chain.open(({ kernels, address }) => {
    for (let round = 0; round < 8; round++) {
      kernels.solveChain(address);
      kernels.reweighChain(address, 1);
    }
  });
  expect(member(chain, 0, 100, "scale")).toBeLessThan(1);
  expect(member(chain, 0, 300, "scale")).toBeGreaterThan(8);
  expect(member(chain, 0, 300, "scale")).toBeLessThan(32);
  expect(member(chain, 0, 100, "robustWeight")).toBeLessThan(0.01);
  expect(member(chain, 1, 100, "scale")).toBe(1);
});

describe("a track's echoes", () => {
  const layer = { tec: 6, slabMeters: 50e3, share: 0.9 };
  const traces = [
    { band: 3, centreMhz: 5, sense: 1 },
    { band: 2, centreMhz: 4, sense: -1 },
  ];
  const terms = ["delay", "delaySlope", "delayCurvature"];
  const chain = chainOf(4, 6);
  const records = new TrackRecords(chain, {
    samplesPerTecAt1Mhz: samplesPerTec(1),
    plasmaMhzSquaredPerTecOverSlab: plasmaMhzSquared({ tec: 1, slabMeters: 1 }),
    bandMeanSquareMhz2: BAND_MEAN_SQUARE_MHZ2,
    excessSteps: DELAY_EXCESS.length - 1,
    excessStepsPerRatio: STEPS_PER_RATIO,
    systematicShare: 0,
    shapeError: 0,
    minScatterShare: 1,
    demLevelPerStep: 0,
    evidenceShare: 1,
  });
  for (let frame = 0; frame < 4; frame++) {
    chain.states[frame * STATES] = layer.tec;
    records.frames.set([10, layer.slabMeters, layer.share], frameAt(frame));
    for (const [channel, { band, centreMhz, sense }] of traces.entries()) {
      const at = echoAt(frame, channel);
      records.frames[at + ECHO.band] = band;
      records.frames[at + ECHO.middleFrequencyMhz] = centreMhz;
      records.frames[at + ECHO.nodeStepMhz] = sense * passbandAround(0).nodeSpacingMhz;
      records.frames[at + ECHO.meanSquareMhz2] = BAND_MEAN_SQUARE_MHZ2;
      for (const term of terms.keys()) chain.restart(3 * channel + term, frame, 1 + frame + 10 * term);
    }
  }
  const offsets = Array.from({ length: 12 }, (_, at) => at / 10);
  const evidence = records.open((solver) => {
    solver.solve(Float64Array.from(offsets));
    const rows = solver.weighSystematicErrors(12);
    solver.enterSigmas(Float64Array.from(Matrix.eye(12).mul(4).to1DArray()));
    return Matrix.from1DArray(12, 12, rows.subarray(0, 144));
  });

  test("have the misfits and the gradients of the layer's dispersion", () => {
    for (const [channel, trace] of traces.entries()) {
      for (const [at, term] of terms.entries()) {
        const of = (changes) => layerDispersion({ ...layer, ...changes }, trace)[term];
        const found = (name) => member(chain, 3 * channel + at, 1, name);
        expect(-found("misfit")).toBeCloseTo(of({}) - (at === 0 ? 10 : 0) + offsets[3 * trace.band + at], 8);
        expect(found("gradient0")).toBeCloseTo((of({ tec: layer.tec + 1e-7 }) - of({})) / 1e-7, 3);
        expect(found("gradient1")).toBeCloseTo((of({ slabMeters: layer.slabMeters * (1 + 1e-7) }) - of({})) / 1e-7, 3);
        expect(found("gradient2")).toBeCloseTo((of({ share: layer.share * (1 + 1e-7) }) - of({})) / 1e-7, 3);
        expect(found("gradient3")).toBe(at === 0 ? -1 : 0);
      }
    }
  });

  test("tell of the instrument's offsets, and suffer from them, as the dense equations say", () => {
    const { measured, design, weights, covariance } = densely(chain, 6);
    const offsetOf = (kind) => 3 * traces[Math.floor(kind / 3)].band + (kind % 3);
    const byOffset = new Matrix(measured.map(({ kind }) => offsets.map((_, at) => Number(at === offsetOf(kind)))));
    const couplings = design.transpose().mmul(weights).mmul(byOffset);
    const responses = covariance.mmul(couplings);
    const information = byOffset.transpose().mmul(weights).mmul(byOffset).sub(couplings.transpose().mmul(responses));
    expect(information.norm()).toBeGreaterThan(0.1);
    expect(Matrix.sub(evidence, information).norm()).toBeLessThan(1e-8);
    const variance = covariance.get(8, 8) + 4 * responses.getRowVector(8).norm() ** 2;
    expect(records.frames[frameAt(2) + TRACK_FRAME.tecSigma]).toBeCloseTo(Math.sqrt(variance), 8);
  });
});
