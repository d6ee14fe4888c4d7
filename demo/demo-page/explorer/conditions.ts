import { clamp } from "../../../src/core/numeric.js";
import type { Path } from "../../../src/kernels/path-integrals.js";
import { type ChapmanLayer, chapmanProfile, layerAtZenithAngle } from "../../../src/physics/chapman.js";
import { atmosphericCollisions } from "../../../src/physics/collisions.js";
import { METERS_PER_KM, TESLA_PER_NANOTESLA } from "../../../src/physics/constants.js";
import { REFERENCE_IONOSPHERES } from "../../../src/physics/reference-ionospheres.js";

/** The explorer's settings. Their names in the page's address are those of the `model` command's options. */
export const PARAMETERS = {
  peakDensityPerM3: { name: "peak-density", min: 1e9, max: 3.16e11, usual: 1.2e11 },
  scaleHeightKm: { name: "scale-height-km", min: 5, max: 25, usual: 11 },
  zenithAngleDeg: { name: "sza", min: 0, max: 100, usual: 70 },
  fieldNanotesla: { name: "field-nt", min: 0, max: 1500, usual: 50 },
  pulseMhz: { name: "frequency-mhz", min: 1.8, max: 5, usual: 4 },
} as const;

export type Parameter = keyof typeof PARAMETERS;
export type Conditions = Record<Parameter, number>;

/** What is missing or unreadable takes its usual value, and what is out of range the nearest in range. */
export function readConditions(query: URLSearchParams): Conditions {
  const entries = Object.entries(PARAMETERS).map(([key, { name, min, max, usual }]) => {
    // A plus sign typed into an exponent arrives as a blank.
    const given = Number.parseFloat(query.get(name)?.trim().replace(" ", "+") ?? "");
    return [key, Number.isNaN(given) ? usual : clamp(given, min, max)];
  });
  return Object.fromEntries(entries);
}

export function writeConditions(conditions: Conditions, query: URLSearchParams): void {
  for (const [key, { name }] of Object.entries(PARAMETERS)) {
    const value = conditions[key as Parameter];
    query.set(name, key === "peakDensityPerM3" ? value.toExponential(2).replace("+", "") : String(value));
  }
}

/** The layer under an overhead Sun. */
export function overheadLayer({ peakDensityPerM3, scaleHeightKm }: Conditions): ChapmanLayer {
  return { ...REFERENCE_IONOSPHERES.day, peakDensityPerM3, scaleHeightMeters: scaleHeightKm * METERS_PER_KM };
}

export function layerOf(conditions: Conditions): ChapmanLayer {
  return layerAtZenithAngle(overheadLayer(conditions), conditions.zenithAngleDeg);
}

export function pathOf(conditions: Conditions): Path {
  return {
    profile: chapmanProfile(layerOf(conditions)),
    collisions: atmosphericCollisions(),
    fieldTesla: conditions.fieldNanotesla * TESLA_PER_NANOTESLA,
  };
}
