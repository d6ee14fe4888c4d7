import { expect, it } from "vitest";
import { gaussLegendre } from "../../src/core/gauss-legendre.js";
import {
  coefficientCount,
  coefficientIndex,
  type FieldModel,
  fieldInIonosphere,
  radialFieldNanotesla,
} from "../../src/physics/crustal-field.js";
import { degrees, expectNear } from "./check-case.js";

const RADIUS_METERS = 3_393_500;

function singleTerm(n: number, m: number, { g = 0, h = 0 }): FieldModel {
  const gNanotesla = new Float64Array(coefficientCount(n + 2));
  const hNanotesla = gNanotesla.slice();
  gNanotesla[coefficientIndex(n, m)] = g;
  hNanotesla[coefficientIndex(n, m)] = h;
  return { name: "one term", degree: n + 2, referenceRadiusMeters: RADIUS_METERS, gNanotesla, hNanotesla, notes: [] };
}

const [latitude, longitude] = [-0.6, 2.2];
const [x, s] = [Math.sin(latitude), Math.cos(latitude)];

it.each([
  { n: 1, m: 0, schmidt: x },
  { n: 1, m: 1, schmidt: s },
  { n: 2, m: 1, schmidt: Math.sqrt(3) * x * s },
  { n: 3, m: 0, schmidt: (x * (5 * x * x - 3)) / 2 },
  { n: 3, m: 2, schmidt: (Math.sqrt(15) / 2) * x * s * s },
  { n: 4, m: 1, schmidt: (Math.sqrt(10) / 4) * s * x * (7 * x * x - 3) },
])("gives the closed form of degree $n and order $m", ({ n, m, schmidt }) => {
  const field = radialFieldNanotesla(singleTerm(n, m, { g: 7, h: -3 }), 120e3);
  const radial = (n + 1) * (RADIUS_METERS / (RADIUS_METERS + 120e3)) ** (n + 2);
  const expected = radial * (7 * Math.cos(m * longitude) - 3 * Math.sin(m * longitude)) * schmidt;
  field(10, 20);
  expectNear(field(degrees(latitude), degrees(longitude)), expected, 1e-12);
});

it.each([0, 1, 67, 134])("keeps Schmidt's normalisation at degree 134 and order %d", (m) => {
  const field = radialFieldNanotesla(singleTerm(134, m, { g: 1 / 135 }), 0);
  const integral = gaussLegendre(140)((sine) => field(degrees(Math.asin(sine)), 0) ** 2, -1, 1);
  expectNear(integral, (m === 0 ? 2 : 4) / (2 * 134 + 1), 1e-9);
});

it.each([
  [2, 1],
  [110, 0],
  [134, 3],
  [134, 100],
])("the table over latitude gives the term (%i, %i) at any place, the poles too", (n, m) => {
  const model = singleTerm(n, m, { g: 7, h: -3 });
  const [exact, tabulated] = [radialFieldNanotesla(model, 120e3), fieldInIonosphere(model)];
  const latitudes = [-90, 90, ...Array.from({ length: 200 }, (_, at) => 90 * Math.sin(at))];
  const greatest = (value) => Math.max(...latitudes.map((latitudeDeg, at) => Math.abs(value(latitudeDeg, 37 * at))));
  expect(greatest((...place) => tabulated(...place) - exact(...place))).toBeLessThan(1e-5 * greatest(exact));
  expect(tabulated(Number.NaN, 0)).toBeNaN();
});
