import type { CorrectedPass } from "../../../correct/result.js";
import type { Geometry } from "../../../marsis/pds/pass.js";
import { METERS_PER_KM, RADIANS_PER_DEGREE } from "../../../physics/constants.js";
import type { Notation } from "../columns.js";
import { encodeLines, numberText } from "../text.js";

export interface DdrColumn extends Notation {
  name: string;
  width: number;
  unit?: string;
  description: string;
  /** Stands for a value that is unknown or does not fit. It is as wide as the column. */
  missing?: string;
  value(corrected: CorrectedPass, frame: number): number;
}

export const LINE_END = "\r\n";

const ANGLE = { width: 9, decimals: 5, unit: "DEGREE", missing: "-99.99999" };
const SCIENTIFIC = { width: 12, decimals: 5, exponent: true, missing: "-1.00000E+32" };

/** The archive's 14 columns, in its order. The widths are our own; they add up to its 143 bytes a row. */
export const DDR_COLUMNS: readonly DdrColumn[] = [
  {
    name: "PULSE_NUMBER",
    width: 6,
    decimals: 0,
    description: "Frame number in the source product, from 0.",
    value: (_, frame) => frame,
  },
  {
    name: "EPHEMERIS_TIME",
    width: 14,
    decimals: 3,
    unit: "SECOND",
    missing: "-999999999.999",
    description: "Time past J2000.",
    value: ({ pass }, frame) => pass.geometry.ephemerisTimeSeconds[frame],
  },
  {
    ...ANGLE,
    name: "LATITUDE",
    description: "Planetocentric latitude below the spacecraft.",
    value: ({ pass }, frame) => pass.geometry.latitudeDeg[frame],
  },
  {
    ...ANGLE,
    name: "LONGITUDE",
    description: "East longitude below the spacecraft.",
    value: ({ pass }, frame) => pass.geometry.longitudeDeg[frame],
  },
  {
    name: "LOCAL_TRUE_SOLAR_TIME",
    width: 7,
    decimals: 4,
    unit: "HOUR",
    missing: "-9.9999",
    description: "Local time below the spacecraft.",
    value: ({ pass }, frame) => pass.geometry.localTimeHours[frame],
  },
  ...(["x", "y", "z"] as const).map(
    (axis): DdrColumn => ({
      name: `${axis.toUpperCase()}_SC_MSO`,
      width: 9,
      decimals: 2,
      unit: "KILOMETER",
      missing: "-99999.99",
      description: "Spacecraft position in the Mars-Sun-orbit frame.",
      value: ({ pass }, frame) => msoPositionMeters(pass.geometry, frame)[axis] / METERS_PER_KM,
    }),
  ),
  {
    ...ANGLE,
    name: "SZA",
    width: 7,
    decimals: 3,
    missing: "-99.999",
    description: "Solar zenith angle.",
    value: ({ pass }, frame) => pass.geometry.solarZenithAngleDeg[frame],
  },
  {
    ...SCIENTIFIC,
    name: "TEC",
    unit: "M**-2",
    description: "Total electron content, vertical, one way.",
    value: ({ ionosphere }, frame) => ionosphere.tecPerM2[frame],
  },
  ...(["a1", "a2", "a3"] as const).map(
    (term, index): DdrColumn => ({
      ...SCIENTIFIC,
      name: term.toUpperCase(),
      unit: `RADIAN*HZ**${2 * index + 1}`,
      description: "Two-way phase is A1/F + A2/F**3 + A3/F**5.",
      value: ({ ionosphere }, frame) => ionosphere[term][frame],
    }),
  ),
  {
    name: "FLAG",
    width: 1,
    decimals: 0,
    description: "1 for a good frame, 0 for one not to be trusted.",
    value: ({ ionosphere }, frame) => Number(ionosphere.flag[frame] === 0),
  },
];

/** Where a column starts, from 0; one blank follows each. */
export function columnOffset(index: number): number {
  return DDR_COLUMNS.slice(0, index).reduce((offset, { width }) => offset + width + 1, 0);
}

export const ROW_BYTES: number = columnOffset(DDR_COLUMNS.length) - 1 + LINE_END.length;

export function encodeDdrTable(corrected: CorrectedPass): Uint8Array {
  const rows = Array.from({ length: corrected.pass.frameCount }, (_, frame) =>
    DDR_COLUMNS.map((column) => cell(column, column.value(corrected, frame))).join(" "),
  );
  return encodeLines(rows, LINE_END);
}

function cell(column: DdrColumn, value: number): string {
  // Fortran's E format has two digits in the exponent.
  const text = numberText(value, column)
    .replace(/e([+-])(\d)$/, "e$10$2")
    .toUpperCase();
  return (text === "" || text.length > column.width ? (column.missing ?? "") : text).padStart(column.width);
}

const OBLIQUITY_RAD = 25.19 * RADIANS_PER_DEGREE;
const NOON_HOURS = 12;
const RADIANS_PER_HOUR = Math.PI / 12;

/**
 * The spacecraft in the Mars-Sun-orbit frame: x toward the Sun, z along the north pole of Mars's orbit.
 * It needs no ephemeris: the solar longitude places the Sun, and the local time places the spacecraft from it.
 */
export function msoPositionMeters(geometry: Geometry, frame: number): { x: number; y: number; z: number } {
  const [fixedX, fixedY, polar] = geometry.positionMeters.subarray(3 * frame, 3 * frame + 3);
  const season = geometry.solarLongitudeDeg[frame] * RADIANS_PER_DEGREE;
  const sunRightAscension = Math.atan2(Math.sin(season) * Math.cos(OBLIQUITY_RAD), Math.cos(season));
  const rightAscension = sunRightAscension + (geometry.localTimeHours[frame] - NOON_HOURS) * RADIANS_PER_HOUR;

  // In the equator's plane, toward the equinox and 90 degrees east of it.
  const equinox = Math.hypot(fixedX, fixedY) * Math.cos(rightAscension);
  const east = Math.hypot(fixedX, fixedY) * Math.sin(rightAscension);
  // Tilted into the orbit's plane, then turned to face the Sun.
  const solstice = east * Math.cos(OBLIQUITY_RAD) + polar * Math.sin(OBLIQUITY_RAD);
  return {
    x: equinox * Math.cos(season) + solstice * Math.sin(season),
    y: solstice * Math.cos(season) - equinox * Math.sin(season),
    z: polar * Math.cos(OBLIQUITY_RAD) - east * Math.sin(OBLIQUITY_RAD),
  };
}
