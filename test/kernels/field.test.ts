import fc from "fast-check";
import { expect, test } from "vitest";
import {
  FIELD_FRAME,
  FIELD_FRAME_FLOATS,
  FIELD_TRACE,
  FIELD_TRACE_FLOATS,
  solveField,
} from "../../src/kernels/cpu/field.js";

const SETTINGS = {
  subBands: 12,
  cellNanotesla: 4,
  maxReach: 60,
  nullDepth: 0.01,
  freedoms: 8,
  indifference: 1,
  outlierChance: 1e-4,
  stepShareOfError: 0.06,
  jumpChance: 1e-7,
};
const [SIGMA, STEP, NOISE] = [40, 3, 0.02];
const TRACE = {
  heardFrom: 0,
  heardTo: 12,
  perEcho: 1,
  roughnessPerSquare: 2,
  slopePerChange: 0.3,
  slopeOffset: 0.1,
  slopePerDb: 0.5,
};
const COLOUR = { ratioPerLog: 1.5, ratioOffset: -0.2, ratioPerDb: Math.SQRT1_2 };
/** Of F1 and F2, by day. */
const TURNS = [4, 5].map((mhz) => Array.from({ length: 12 }, (_, k) => 0.07 / (mhz + 0.066 * (k - 5.5)) ** 2));

const sum = (values) => values.reduce((total, value) => total + value, 0);
const patternOf = (nanotesla, channel) => TURNS[channel].map((turns) => Math.cos(2 * Math.PI * nanotesla * turns) ** 2);
const expectedOf = (pattern) => pattern.map((share) => (12 * share) / sum(pattern) + SETTINGS.nullDepth + NOISE);
const record = (members, floats, values) =>
  Array.from({ length: floats }, (_, at) => values[Object.keys(members)[at]] ?? 0);

/** Each frame is `{ model, reach, truth }`, and its spectra are exactly the pattern of its true field. */
function solve(track) {
  const priors = track.map(({ model, reach }) => ({
    ...COLOUR,
    modelNanotesla: model,
    sigmaNanotesla: SIGMA,
    stepNanotesla: STEP,
    reach,
    spacingNanotesla: 4,
  }));
  const frames = Float32Array.from(priors.flatMap((prior) => record(FIELD_FRAME, FIELD_FRAME_FLOATS, prior)));
  const power = Float32Array.from(
    track.flatMap(({ truth }) => [0, 1].flatMap((channel) => expectedOf(patternOf(truth, channel)))),
  );
  const traces = Float32Array.from([...track, ...track].flatMap(() => record(FIELD_TRACE, FIELD_TRACE_FLOATS, TRACE)));
  const turnsPerNanotesla = Float32Array.from(track.flatMap(() => TURNS.flat()));
  solveField(
    { settings: SETTINGS, frames, traces, turnsPerNanotesla, power, noise: power.map(() => NOISE) },
    () => false,
  );
  return track.map((_, frame) => frames[frame * FIELD_FRAME_FLOATS + FIELD_FRAME.nanotesla]);
}

function misfitOf(size, truth) {
  const [f1, f2] = [0, 1].map((channel) => {
    const expected = expectedOf(patternOf(size, channel));
    const ratios = expectedOf(patternOf(truth, channel)).map((power, k) => power / expected[k]);
    const changes = ratios.slice(1).map((ratio, k) => (2 * (ratio - ratios[k])) / (ratio + ratios[k]));
    const roughness = TRACE.roughnessPerSquare * sum(changes.map((change) => (change - sum(changes) / 11) ** 2));
    return {
      roughness,
      slope: TRACE.slopeOffset + TRACE.slopePerChange * sum(changes),
      kept: sum(patternOf(size, channel)),
    };
  });
  const ratio = COLOUR.ratioOffset + COLOUR.ratioPerLog * Math.log(f1.kept / f2.kept);
  const absorbed = Math.max(COLOUR.ratioPerDb * ratio + TRACE.slopePerDb * (f1.slope + f2.slope), 0);
  const colour = ratio ** 2 + f1.slope ** 2 + f2.slope ** 2 - absorbed ** 2;
  return (1 + f1.roughness) * (1 + f2.roughness) * (1 + colour / SETTINGS.freedoms);
}

/** The median size in each of two frames, from the chance of every pair of cells, in float64. */
function mediansByEveryPath(track) {
  const cellsUpTo = (reach) => Array.from({ length: 2 * reach + 1 }, (_, at) => at - reach);
  const pull = (cell) => 1 / (1 + ((4 * cell) / SIGMA) ** 2 / 4);
  const decay = (cell) => 1 - 4 / (STEP + 0.24 * Math.abs(cell) + 4);
  const spread = (from, to) =>
    from === to ? 1 : decay(Math.min(from, to)) * spread(Math.min(from, to) + 1, Math.max(from, to));
  const step = (from, to) => (spread(from, to) + SETTINGS.jumpChance) * pull(to);
  const cells = track.map(({ reach }) => cellsUpTo(reach));
  const [first, second] = track.map(({ model, truth }, frame) => {
    const misfits = cells[frame].map((cell) => misfitOf(Math.abs(model + 4 * cell), truth));
    return misfits.map((misfit) => (Math.min(...misfits) / misfit) ** 4 + SETTINGS.outlierChance);
  });
  const pairs = cells[0].map((from, i) => {
    const norm = sum(cellsUpTo(Math.max(track[0].reach, track[1].reach)).map((to) => step(from, to)));
    return cells[1].map((to, j) => (pull(from) ** 2 * first[i] * step(from, to) * second[j]) / norm);
  });
  const chances = [pairs.map(sum), cells[1].map((_, j) => sum(pairs.map((row) => row[j])))];
  return chances.map((all, frame) => {
    const { model, reach } = track[frame];
    const outward = model < 0 ? all.toReversed() : all;
    const at = outward.findIndex((_, cell) => sum(outward.slice(0, cell + 1)) >= sum(all) / 2);
    return Math.abs(model) + 4 * (at - reach - 0.5 + (sum(all) / 2 - sum(outward.slice(0, at))) / outward[at]);
  });
}

test("the chain gives what a sum over every path gives", () => {
  const model = fc.tuple(fc.integer({ min: 25, max: 90 }), fc.constantFrom(4, -4)).map(([cells, sign]) => cells * sign);
  const frame = fc.record({ model, reach: fc.integer({ min: 1, max: 20 }), truth: fc.integer({ min: 60, max: 400 }) });
  const property = fc.property(fc.tuple(frame, frame), (track) => {
    const expected = mediansByEveryPath(track);
    for (const [at, nanotesla] of solve(track).entries()) expect(Math.abs(nanotesla - expected[at])).toBeLessThan(0.1);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test("a field is recovered that the model has too weak, or with the wrong sign", () => {
  for (const model of [120, -20]) {
    const track = Array.from({ length: 20 }, (_, frame) => ({ model, reach: 60, truth: 170 + frame }));
    for (const [frame, nanotesla] of solve(track).entries())
      expect(Math.abs(nanotesla - track[frame].truth)).toBeLessThan(4);
  }
});
