import { METERS_PER_KM } from "../../physics/constants.js";
import { holdsNumbers, type Line } from "./spreadsheet.js";
import { badTable, quote } from "./text.js";

const MARS_RADIUS_KM = { least: 3370, most: 3410 } as const;
const NUMBER = /\d+(?:[.,]\d+)?(?:e\+?\d+)?/gi;
const RADIUS_WORD = /radius|\br_?(?:0|ref)\b|\b[ar]\s*=/i;
const STATED_RADIUS = /reference radius\W{0,5}\d/i;
const OTHER_NORMALISATION = /\b(?:fully|4.?pi|un|ortho)[- ]?normali[sz]ed/i;
/** "radius 6371.2", "r0 = 1.7374e6", "a = 2440": the number that follows. */
const RADIUS_VALUE = /(?:radius|\br_?(?:0|ref)\b|\b[ar]\s*=)[^\d\n]{0,12}(\d{3,}(?:\.\d+)?|\d\.\d+e\+?\d+)/i;
/** Bodies that have models of this form, for a header that is bare numbers. */
const OTHER_RADII_KM = {
  Earth: 6371,
  Venus: 6052,
  Mercury: 2440,
  "the Moon": 1738,
  Ganymede: 2632,
  Jupiter: 71_492,
  Saturn: 60_268,
};
const RADIUS_TOLERANCE = 0.002;
/** Journals and institutes bear these names too: "Earth and Space Science", "Lunar and Planetary". */
const OTHER_BODY =
  /\b(?:earth|lunar|moon|mercury|jupiter|saturn|ganymede|venus|geomagnetic|[id]grf|wmm)(?![a-z]|,? (?:and|&|planet|sci|obs))/i;
const OTHER_KIND = /gravit|geoid|areoid|\bshape\b|topograph|\bgfc\b|\bGM\b/i;
const MAGNETIC = /magnet|\bnT\b|tesla|gauss|crustal field|schmidt/i;
export const MARS_FIELD = "a model of Mars's magnetic field";

/** Refuses a model whose opening lines show it to be of another body, or of gravity or shape. */
function checkSubject(file: string, preamble: readonly Line[], hasMarsRadius: boolean): void {
  const says = (pattern: RegExp): Line | undefined => preamble.find(({ text }) => pattern.test(text));
  const refuse = (line: Line | undefined, meaning: string): void => {
    if (line) throw badTable(file, `line ${line.number}, ${quote(line.text)}, shows ${meaning}`, MARS_FIELD);
  };
  if (!says(MAGNETIC)) refuse(says(OTHER_KIND), "a model of gravity or shape");
  if (hasMarsRadius) return;
  if (!says(/\bmars|martian/i)) refuse(says(OTHER_BODY), "a model of another body");
  for (const line of preamble) {
    const written = Number(RADIUS_VALUE.exec(line.text)?.[1] ?? (holdsNumbers(line) ? line.cells[0] : Number.NaN));
    for (const [body, km] of Object.entries(OTHER_RADII_KM)) {
      const isNear = (radius: number): boolean => Math.abs(written / radius - 1) < RADIUS_TOLERANCE;
      if (isNear(km) || isNear(km * METERS_PER_KM)) refuse(line, `the radius of ${body}`);
    }
  }
}

/**
 * The reference radius in metres, if the lines above a field model's coefficients give one: in words, or as the first
 * number of a SHTOOLS header. It refuses a model that they show to be another planet's, or otherwise normalised.
 */
export function findReferenceRadius(file: string, preamble: readonly Line[]): number | undefined {
  const radii = new Set(preamble.flatMap(({ text }) => marsRadiiMeters(text)));
  checkSubject(file, preamble, radii.size > 0);
  const foreign = preamble.find(({ text }) => OTHER_NORMALISATION.test(text) && !/schmidt/i.test(text));
  if (foreign) {
    throw badTable(file, `line ${foreign.number} says ${quote(foreign.text)}`, "Schmidt semi-normalised coefficients");
  }
  if (radii.size > 1) {
    const found = `the header gives the radii ${[...radii].map((radius) => radius / METERS_PER_KM).join(" and ")} km`;
    throw badTable(file, found, "one reference radius", "Remove the others from the header.");
  }
  const [radius] = radii;
  const stated = preamble.find(({ text }) => STATED_RADIUS.test(text));
  if (stated && !radius) {
    throw badTable(file, `line ${stated.number} says ${quote(stated.text)}`, "a radius of Mars, near 3393.5 km");
  }
  return radius;
}

function marsRadiiMeters(text: string): number[] {
  if (!RADIUS_WORD.test(text) && !/^\s*\d/.test(text)) return [];
  return (text.replace(/\b3[, ](\d{3})(?:[, ](\d{3})\b)?/, "3$1$2").match(NUMBER) ?? [])
    .map((written) => Number(written.replace(",", ".")))
    .flatMap((value) => [value, value / METERS_PER_KM])
    .filter((km) => km >= MARS_RADIUS_KM.least && km <= MARS_RADIUS_KM.most)
    .map((km) => Math.round(km * METERS_PER_KM));
}
