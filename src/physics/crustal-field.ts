import { RADIANS_PER_DEGREE } from "./constants.js";

/** Gauss coefficients of the crustal field's potential, Schmidt semi-normalised, without the Condon-Shortley phase. */
export interface FieldModel {
  /** For the record of how a result was made. */
  name: string;
  degree: number;
  referenceRadiusMeters: number;
  /** At `coefficientIndex(n, m)`. */
  gNanotesla: Float64Array;
  hNanotesla: Float64Array;
  /** What was assumed or passed over in reading it, for the user to see. */
  notes: readonly string[];
}

export function coefficientIndex(degree: number, order: number): number {
  return (degree * (degree + 1)) / 2 + order;
}

export function coefficientCount(degree: number): number {
  return coefficientIndex(degree + 1, 0);
}

/** The outward field on one sphere. Latitude is planetocentric, and longitude east. */
export type RadialField = (latitudeDeg: number, longitudeDeg: number) => number;

/** Terms in the order of summation: for each order m, the degrees from m up. */
interface Terms {
  g: Float64Array;
  h: Float64Array;
  /** c in q(n + 1) = 2 x q(n) - c q(n - 1), where q is the Legendre function P(n, m) less a constant factor. */
  recurrence: Float64Array;
}

/**
 * Br = sum of (n + 1) (a / r)^(n + 2) (g cos m lon + h sin m lon) P(n, m), in nT, at an altitude above the model's
 * reference sphere (Langlais et al. 2019). Valid outside the crust, for the crust's field alone; below the orbits that
 * a model was fitted to, its errors grow. Everything that does not depend on the place is done once, here. The sums
 * over degree are kept for the last latitude, so a map is quickest drawn row by row.
 */
export function radialFieldNanotesla(model: FieldModel, altitudeMeters: number): RadialField {
  const terms = weighTerms(model, altitudeMeters);
  const cosineSums = new Float64Array(model.degree + 1);
  const sineSums = new Float64Array(model.degree + 1);
  let summedLatitudeDeg: number | undefined;
  return (latitudeDeg, longitudeDeg) => {
    if (latitudeDeg !== summedLatitudeDeg) sumOverDegrees(terms, latitudeDeg, cosineSums, sineSums);
    summedLatitudeDeg = latitudeDeg;
    return sumOverOrders(cosineSums, sineSums, longitudeDeg);
  };
}

/** Where the ionosphere's field is taken, above a model's reference sphere: the altitude of the published maps. */
export const FIELD_ALTITUDE_METERS = 120e3;

/** Latitudes in the table for each of the model's degrees. */
const ROWS_PER_DEGREE = 22;
const tabulated = new WeakMap<FieldModel, RadialField>();

/**
 * `radialFieldNanotesla` at `FIELD_ALTITUDE_METERS`, for the many latitudes of tracks. The sums over degree are smooth in
 * latitude, so a cubic interpolates them between rows that are made as they are needed, to 1e-5 of the shortest wave.
 */
export function fieldInIonosphere(model: FieldModel): RadialField {
  const field = tabulated.get(model) ?? tabulate(weighTerms(model, FIELD_ALTITUDE_METERS), model.degree + 1);
  tabulated.set(model, field);
  return field;
}

function tabulate(terms: Terms, orders: number): RadialField {
  const stepDeg = 180 / (ROWS_PER_DEGREE * Math.max(orders, 32));
  const rows = new Map<number, Float64Array>();
  const rowAt = (index: number): Float64Array => {
    const known = rows.get(index);
    if (known) return known;
    const row = new Float64Array(2 * orders);
    sumOverDegrees(terms, index * stepDeg, row.subarray(0, orders), row.subarray(orders));
    rows.set(index, row);
    return row;
  };
  const sums = new Float64Array(2 * orders);
  const [cosineSums, sineSums] = [sums.subarray(0, orders), sums.subarray(orders)];
  return (latitudeDeg, longitudeDeg) => {
    if (!Number.isFinite(latitudeDeg)) return Number.NaN;
    const row = Math.floor(latitudeDeg / stepDeg);
    interpolateRows(rowAt(row - 1), rowAt(row), rowAt(row + 1), rowAt(row + 2), latitudeDeg / stepDeg - row, sums);
    return sumOverOrders(cosineSums, sineSums, longitudeDeg);
  };
}

/** Lagrange's cubic through four evenly spaced rows, a share `t` of the way from the second to the third. */
function interpolateRows(
  a: Float64Array,
  b: Float64Array,
  c: Float64Array,
  d: Float64Array,
  t: number,
  into: Float64Array,
): void {
  const outer = (t * (t - 1)) / 6;
  const inner = ((t + 1) * (t - 2)) / 2;
  for (let at = 0; at < into.length; at++)
    into[at] = outer * ((t + 1) * d[at] - (t - 2) * a[at]) + inner * ((t - 1) * b[at] - t * c[at]);
}

/** Folds the radial factor and the Legendre functions' normalisation into the coefficients. */
function weighTerms(model: FieldModel, altitudeMeters: number): Terms {
  const count = coefficientCount(model.degree);
  const terms = { g: new Float64Array(count), h: new Float64Array(count), recurrence: new Float64Array(count) };
  const radiusRatio = model.referenceRadiusMeters / (model.referenceRadiusMeters + altitudeMeters);
  let sectoralNorm = 1;
  for (let m = 0, term = 0; m <= model.degree; m++) {
    if (m > 1) sectoralNorm *= Math.sqrt((2 * m - 1) / (2 * m));
    let weight = sectoralNorm * radiusRatio ** (m + 2);
    for (let n = m; n <= model.degree; n++, term++) {
      terms.g[term] = (n + 1) * weight * model.gNanotesla[coefficientIndex(n, m)];
      terms.h[term] = (n + 1) * weight * model.hNanotesla[coefficientIndex(n, m)];
      terms.recurrence[term] = (4 * (n * n - m * m)) / (4 * n * n - 1);
      weight *= (radiusRatio * (2 * n + 1)) / (2 * Math.sqrt((n + 1) ** 2 - m * m));
    }
  }
  return terms;
}

function sumOverDegrees(terms: Terms, latitudeDeg: number, cosineSums: Float64Array, sineSums: Float64Array): void {
  const { g, h, recurrence } = terms;
  const orders = cosineSums.length;
  const twiceSine = 2 * Math.sin(latitudeDeg * RADIANS_PER_DEGREE);
  const cosine = Math.cos(latitudeDeg * RADIANS_PER_DEGREE);
  let sectoral = 1;
  for (let m = 0, term = 0; m < orders; m++) {
    let previous = 0;
    let current = 1;
    let cosineSum = 0;
    let sineSum = 0;
    for (const end = term + orders - m; term < end; term++) {
      cosineSum += g[term] * current;
      sineSum += h[term] * current;
      const next = twiceSine * current - recurrence[term] * previous;
      previous = current;
      current = next;
    }
    cosineSums[m] = sectoral * cosineSum;
    sineSums[m] = sectoral * sineSum;
    sectoral *= cosine;
  }
}

function sumOverOrders(cosineSums: Float64Array, sineSums: Float64Array, longitudeDeg: number): number {
  const stepCosine = Math.cos(longitudeDeg * RADIANS_PER_DEGREE);
  const stepSine = Math.sin(longitudeDeg * RADIANS_PER_DEGREE);
  let cosine = 1;
  let sine = 0;
  let sum = 0;
  for (let m = 0; m < cosineSums.length; m++) {
    sum += cosineSums[m] * cosine + sineSums[m] * sine;
    const nextCosine = cosine * stepCosine - sine * stepSine;
    sine = sine * stepCosine + cosine * stepSine;
    cosine = nextCosine;
  }
  return sum;
}
