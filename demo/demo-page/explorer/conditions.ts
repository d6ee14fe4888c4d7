import { clamp } from "../../../src/core/numeric.js";
import type { Path } from "../../../src/kernels/path-integrals.js";
import { BAND_CENTRES_HZ } from "../../../src/marsis/instrument.js";
import { type ChapmanLayer, chapmanProfile, layerAtZenithAngle } from "../../../src/physics/chapman.js";
import { atmosphericCollisions } from "../../../src/physics/collisions.js";
import { HZ_PER_MHZ, METERS_PER_KM, TESLA_PER_NANOTESLA } from "../../../src/physics/constants.js";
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

export const BANDS_MHZ = BAND_CENTRES_HZ.map((centreHz) => centreHz / HZ_PER_MHZ);

/** What is unreadable takes its usual value, and what is out of range the nearest in range, each with a note. */
export function readConditions(query: URLSearchParams, notes: string[]): Conditions {
  const entries = Object.entries(PARAMETERS).map(([key, { name, min, max, usual }]) => {
    // A plus sign typed into an exponent arrives as a blank.
    const text = query.get(name)?.trim().replace(" ", "+");
    if (!text) return [key, usual];
    const given = Number(text);
    const isBand = key === "pulseMhz";
    const isUsable = isBand ? BANDS_MHZ.includes(given) : !Number.isNaN(given);
    const value = isUsable ? clamp(given, min, max) : usual;
    const range = isBand ? `one of ${BANDS_MHZ.join(", ")}` : `from ${textOf(min)} to ${textOf(max)}`;
    if (value !== given)
      notes.push(`The address has ${name}=${text}. It must be ${range}, so ${textOf(value)} is shown.`);
    return [key, value];
  });
  return Object.fromEntries(entries);
}

/** All of them, unless all are as usual. */
export function writeConditions(conditions: Conditions, query: URLSearchParams): void {
  const keys = Object.keys(PARAMETERS) as Parameter[];
  if (keys.every((key) => conditions[key] === PARAMETERS[key].usual)) return;
  for (const key of keys) query.set(PARAMETERS[key].name, textOf(conditions[key]));
}

function textOf(value: number): string {
  return value < 1e6 ? String(value) : value.toExponential().replace("+", "");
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
