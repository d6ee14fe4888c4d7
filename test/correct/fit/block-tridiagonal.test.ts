import { expect, test } from "vitest";
import { Random } from "../../../src/core/random.js";
import { BlockTridiagonal, STATES } from "../../../src/correct/fit/block-tridiagonal.js";
import { VarianceComponent } from "../../../src/correct/fit/variance-components.js";

/** A chain of random equations, and the same equations as dense rows. */
function randomSystem(length) {
  const random = new Random(7);
  const solver = new BlockTridiagonal(length);
  const equations = [];
  const row = (entries) => Float64Array.from({ length: length * STATES }, (_, index) => entries[index] ?? 0);
  for (let frame = 0; frame < length; frame++) {
    for (let state = 0; state < STATES; state++) {
      const gradient = Float64Array.from({ length: STATES }, () => random.normal());
      solver.addMeasurement(frame, gradient, 0, 2);
      equations.push({
        weight: 2,
        row: row(Object.fromEntries([...gradient].map((g, i) => [frame * STATES + i, g]))),
      });
      if (frame + 1 === length) continue;
      solver.addStep(frame, state, 0.7, 3);
      equations.push({
        weight: 3,
        row: row({ [frame * STATES + state]: -0.7, [(frame + 1) * STATES + state]: 1 }),
      });
    }
  }
  solver.factor();
  return { solver, equations };
}

const dot = (a, b) => a.reduce((sum, value, index) => sum + value * b[index], 0);

test("the solver solves the dense normal equations", () => {
  const { solver, equations } = randomSystem(6);
  const truth = Float64Array.from({ length: 6 * STATES }, (_, index) => Math.sin(index));
  const solution = truth.map((_, index) =>
    equations.reduce((sum, { weight, row }) => sum + weight * row[index] * dot(row, truth), 0),
  );
  solver.solve(solution);
  for (const index of truth.keys()) expect(solution[index]).toBeCloseTo(truth[index], 9);
});

test("its products through the inverse are those of whole solutions, also for a vector that starts late", () => {
  const { solver } = randomSystem(6);
  const vectors = [0, 9, 0].map((start, nth) =>
    Float64Array.from({ length: 6 * STATES }, (_, index) => (index < start ? 0 : Math.sin(index * (nth + 1)))),
  );
  const products = solver.inverseProducts(vectors);
  for (const [i, vector] of vectors.entries()) {
    const solved = vector.slice();
    solver.solve(solved);
    for (let j = 0; j <= i; j++) expect(products[3 * i + j]).toBeCloseTo(dot(vectors[j], solved), 10);
  }
});

test("its variances are those of the inverse normal matrix", () => {
  const { solver } = randomSystem(6);
  const varianceOf = (entries) => {
    const row = Float64Array.from({ length: 6 * STATES }, (_, index) => entries[index] ?? 0);
    const solved = row.slice();
    solver.solve(solved);
    return dot(row, solved);
  };
  expect(solver.variance(2, 1)).toBeCloseTo(varianceOf({ 9: 1 }), 10);
  expect(solver.stepVariance(2, 1, 0.7)).toBeCloseTo(varianceOf({ 9: -0.7, 13: 1 }), 10);
  expect(solver.measurementVariance(3, Float64Array.of(1, -2, 0, 3), 0)).toBeCloseTo(
    varianceOf({ 12: 1, 13: -2, 15: 3 }),
    10,
  );
});

test("the noise is learnt where it changes along the track, and an outlier is set aside", () => {
  const random = new Random(3);
  const residuals = Array.from({ length: 400 }, (_, frame) => (frame < 200 ? 0.5 : 4) * random.normal());
  residuals[100] = 60;
  const noise = new VarianceComponent(400, { start: 1, least: 0.01 });
  noise.nominalVariance.fill(1);
  noise.residual.set(residuals);
  for (let round = 0; round < 8; round++) {
    noise.reweigh();
    noise.learn();
  }
  expect(noise.variance(100)).toBeLessThan(1);
  expect(noise.variance(300)).toBeGreaterThan(8);
  expect(noise.variance(300)).toBeLessThan(32);
  expect(noise.robustWeight[100]).toBeLessThan(0.01);
});
