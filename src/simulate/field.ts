import type { NamedBytes } from "../core/bytes.js";
import { encodeLines } from "../io/formats/text.js";
import { METERS_PER_KM, RADIANS_PER_DEGREE } from "../physics/constants.js";
import { coefficientCount, coefficientIndex, type FieldModel, radialFieldNanotesla } from "../physics/crustal-field.js";
import type { SimulationSettings } from "./settings.js";
import { STREAM, smoothNoise } from "./streams.js";
import type { TrackPoint } from "./track.js";

export const SIMULATED_FIELD_NAME = "simulated_field.csv";

const REFERENCE_RADIUS_METERS = 3_393_500;
/** Where the anomalies have their stated strength, and the echoes are turned. */
const IONOSPHERE_ALTITUDE_METERS = 120e3;
/** Each anomaly is a Gaussian of this standard deviation, whose series has died away by this degree. */
const ANOMALY_WIDTH_RAD = 6 * RADIANS_PER_DEGREE;
const DEGREE = 32;
const DECIMALS = 5;

/** A strong southern province of alternating sign, as Mars has, and a northern one under the default pass. */
export const ANOMALIES: readonly { latitudeDeg: number; longitudeDeg: number; nanotesla: number }[] = [
  { latitudeDeg: -49, longitudeDeg: 180, nanotesla: 560 },
  { latitudeDeg: -30, longitudeDeg: 183, nanotesla: -480 },
  { latitudeDeg: -68, longitudeDeg: 174, nanotesla: -420 },
  { latitudeDeg: -46, longitudeDeg: 158, nanotesla: 430 },
  { latitudeDeg: -52, longitudeDeg: 204, nanotesla: 470 },
  { latitudeDeg: -27, longitudeDeg: 160, nanotesla: -340 },
  { latitudeDeg: -33, longitudeDeg: 205, nanotesla: -300 },
  { latitudeDeg: -38, longitudeDeg: 20, nanotesla: -160 },
  { latitudeDeg: -60, longitudeDeg: 310, nanotesla: 120 },
  { latitudeDeg: 59, longitudeDeg: 166, nanotesla: 460 },
  { latitudeDeg: 55, longitudeDeg: 200, nanotesla: -140 },
];

/** How long the spacecraft takes to cross one feature of the model's error, and of the induced field, which wanders by a share. */
const MODEL_ERROR_SECONDS = 60;
const INDUCED = { share: 0.4, seconds: 80 };

/** The true radial field in the ionosphere, in nT: the model's, give or take its error, plus the induced field. */
export function fieldAlongTrack(settings: SimulationSettings): (point: TrackPoint) => number {
  const { seed, crustalFieldScale, fieldModelError, fieldNanotesla } = settings;
  const modelled = radialFieldNanotesla(simulatedFieldModel(), IONOSPHERE_ALTITUDE_METERS);
  const error = smoothNoise(seed, STREAM.modelError, MODEL_ERROR_SECONDS);
  const wander = smoothNoise(seed, STREAM.field, INDUCED.seconds);
  return ({ seconds, latitudeDeg, longitudeDeg }) =>
    crustalFieldScale * modelled(latitudeDeg, longitudeDeg) * (1 + fieldModelError * error(seconds)) +
    fieldNanotesla * (1 + INDUCED.share * wander(seconds));
}

let built: FieldModel | undefined;

/** The model of the invented planet's crustal field. It is the same for every pass. */
export function simulatedFieldModel(): FieldModel {
  built ??= buildModel();
  return structuredClone(built);
}

/** The same model, as `--field-model` reads it. */
export function simulatedFieldFile(): NamedBytes {
  const { gNanotesla, hNanotesla } = simulatedFieldModel();
  const lines = [
    "# Simulated crustal field of an invented planet, in nT, Schmidt semi-normalised",
    `# reference radius ${REFERENCE_RADIUS_METERS / METERS_PER_KM} km`,
    "n,m,g,h",
  ];
  for (let n = 1; n <= DEGREE; n++) {
    for (let m = 0; m <= n; m++) {
      lines.push([n, m, gNanotesla[coefficientIndex(n, m)], hNanotesla[coefficientIndex(n, m)]].join(","));
    }
  }
  return { name: SIMULATED_FIELD_NAME, bytes: encodeLines(lines) };
}

/**
 * A narrow Gaussian of width s, at an angle y from its centre, is the sum of (n + 1/2) s^2 exp(-n (n + 1) s^2 / 2)
 * Pn(cos y). The addition theorem spreads each Pn over the orders.
 */
function buildModel(): FieldModel {
  const [g, h] = [new Float64Array(coefficientCount(DEGREE)), new Float64Array(coefficientCount(DEGREE))];
  const radiusRatio = REFERENCE_RADIUS_METERS / (REFERENCE_RADIUS_METERS + IONOSPHERE_ALTITUDE_METERS);
  const variance = ANOMALY_WIDTH_RAD ** 2;
  for (const { latitudeDeg, longitudeDeg, nanotesla } of ANOMALIES) {
    const legendre = schmidtFunctions(latitudeDeg * RADIANS_PER_DEGREE);
    for (let n = 1; n <= DEGREE; n++) {
      const radial = nanotesla * (n + 0.5) * variance * Math.exp((-n * (n + 1) * variance) / 2);
      const potential = radial / ((n + 1) * radiusRatio ** (n + 2));
      for (let m = 0; m <= n; m++) {
        const at = coefficientIndex(n, m);
        g[at] += potential * legendre[at] * Math.cos(m * longitudeDeg * RADIANS_PER_DEGREE);
        h[at] += potential * legendre[at] * Math.sin(m * longitudeDeg * RADIANS_PER_DEGREE);
      }
    }
  }
  const asWritten = (value: number): number => Math.round(value * 10 ** DECIMALS) / 10 ** DECIMALS || 0;
  return {
    name: SIMULATED_FIELD_NAME,
    degree: DEGREE,
    referenceRadiusMeters: REFERENCE_RADIUS_METERS,
    gNanotesla: g.map(asWritten),
    hNanotesla: h.map(asWritten),
    notes: [],
  };
}

/** P(n, m) of the latitude's sine, at `coefficientIndex(n, m)`. */
function schmidtFunctions(latitudeRad: number): Float64Array {
  const values = new Float64Array(coefficientCount(DEGREE));
  let sectoral = 1;
  for (let m = 0; m <= DEGREE; m++) {
    if (m > 0) sectoral *= Math.cos(latitudeRad) * (m > 1 ? Math.sqrt(1 - 1 / (2 * m)) : 1);
    let [previous, current] = [0, sectoral];
    for (let n = m; n <= DEGREE; n++) {
      values[coefficientIndex(n, m)] = current;
      const next = (2 * n + 1) * Math.sin(latitudeRad) * current - Math.sqrt(n * n - m * m) * previous;
      [previous, current] = [current, next / Math.sqrt((n + 1) ** 2 - m * m)];
    }
  }
  return values;
}
