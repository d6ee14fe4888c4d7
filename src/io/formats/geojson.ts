import type { PassRecord, Result } from "../../correct/result.js";
import { timeGaps } from "../../marsis/pds/pass.js";
import { wrap180 } from "../../physics/sphere.js";
import { COLUMNS, type Column } from "./columns.js";
import { COORDINATES_NOTE, MARS_SPHERE } from "./coordinate-system.js";
import { describeProcessing, describeProduct, OUTPUT_FORMAT_VERSION } from "./provenance.js";
import { encodeLines, numberText } from "./text.js";

/** Longitude from -180 to 180, then latitude. */
type Position = readonly [number, number];

/** The columns that a frame's point carries beside the line: those worth a map. */
const MAPPED = /^(?:frame|utc|sza_deg|band_|tec_|surface_|snr_|flag|severe)/;
/** GDAL gives a shapefile's numbers eight digits before the point, and cuts what is longer: an a3 would come out wrong. */
const TOO_LARGE = ["ephemeris_time_s", "a1", "a2", "a3"];
const RESCALED: Readonly<Record<string, { name: string; unit: number }>> = {
  tec_m2: { name: "tec_1e15", unit: 1e15 },
  tec_sigma_m2: { name: "tec_sigma_1e15", unit: 1e15 },
  peak_density_m3: { name: "peak_density_cm3", unit: 1e6 },
};
const DEGREES = { decimals: 5 };

/** The track as one line, then a point for each frame that has a place. One feature a line of text. */
export function encodeGeojson(result: Result): Uint8Array {
  const mapped = COLUMNS.filter(({ name }) => MAPPED.test(name));
  return encodeOwnFeatures(result, "", [...trackFeatures(result.pass), ...frameFeatures(result, mapped)]);
}

/** The line alone. A shapefile, and a layer of most GIS programs, holds one kind of geometry. */
export function encodeTrackGeojson(result: Result): Uint8Array {
  return encodeOwnFeatures(result, "_track", trackFeatures(result.pass));
}

/** The points alone, with every column that a shapefile can hold. */
export function encodeFramesGeojson(result: Result): Uint8Array {
  return encodeOwnFeatures(result, "_frames", frameFeatures(result, COLUMNS.flatMap(forShapefile)));
}

function forShapefile(column: Column): Column[] {
  if (TOO_LARGE.includes(column.name)) return [];
  const { name, unit } = RESCALED[column.name] ?? {};
  if (!name || column.kind === "time") return [column];
  const values = (result: Result): Float64Array => Float64Array.from(column.values(result), (value) => value / unit);
  return [{ ...column, name, values }];
}

function encodeOwnFeatures(result: Result, suffix: string, features: readonly string[]): Uint8Array {
  const { pass } = result;
  const history = describeProcessing(result).join(", ");
  return encodeFeatures(pass, { name: pass.stem + suffix, format_version: OUTPUT_FORMAT_VERSION, history }, features);
}

function trackFeatures(pass: PassRecord): string[] {
  const lines = trackLines(positionsOf(pass.geometry), new Set(timeGaps(pass.geometry).map(({ frame }) => frame)));
  if (lines.length === 0) return [];
  return [featureText(pass, "MultiLineString", `[${lines.map((line) => `[${line.map(positionText)}]`)}]`)];
}

function frameFeatures(result: Result, columns: readonly Column[]): string[] {
  const members = frameMembers(result, columns);
  return positionsOf(result.pass.geometry).flatMap((position, frame) => {
    const own = members.map((column) => column[frame]);
    return position ? featureText(result.pass, "Point", positionText(position), own) : [];
  });
}

/** A collection of one product's features, on Mars. */
export function encodeFeatures(
  pass: PassRecord,
  { name, ...making }: { name: string; format_version: number; history?: string },
  features: readonly string[],
): Uint8Array {
  const head = JSON.stringify({
    type: "FeatureCollection",
    name,
    description: `${describeProduct(pass)}. ${COORDINATES_NOTE}`,
    // RFC 7946 dropped this member and knows only the Earth, but GDAL, and so QGIS, still follow it.
    crs: { type: "name", properties: { name: MARS_SPHERE.urn } },
    ...making,
  });
  return encodeLines([`${head.slice(0, -1)},"features":[`, features.join(",\n"), "]}"]);
}

/** `members` are `"name":value`, and follow those that name the product. */
export function featureText(
  pass: PassRecord,
  type: string,
  coordinates: string,
  members: readonly string[] = [],
): string {
  const shared = JSON.stringify({ product: pass.stem, orbit: pass.orbit, simulated: pass.simulated }).slice(1, -1);
  return (
    `{"type":"Feature","geometry":{"type":"${type}","coordinates":${coordinates}},` +
    `"properties":{${[shared, ...members].join(",")}}}`
  );
}

function positionsOf({ latitudeDeg, longitudeDeg }: PassRecord["geometry"]): (Position | undefined)[] {
  return Array.from(latitudeDeg, (latitude, frame) =>
    Number.isFinite(latitude + longitudeDeg[frame]) ? [wrap180(longitudeDeg[frame]), latitude] : undefined,
  );
}

/** Broken where the recording paused or a place is unknown, and cut at the antimeridian (RFC 7946, section 3.1.9). */
function trackLines(positions: readonly (Position | undefined)[], afterGap: ReadonlySet<number>): Position[][] {
  const lines: Position[][] = [];
  positions.forEach((position, frame) => {
    if (!position) return;
    const last = positions[frame - 1];
    if (!last || afterGap.has(frame)) lines.push([]);
    else if (Math.abs(position[0] - last[0]) > 180) {
      const edge = 180 * Math.sign(last[0]);
      const share = (edge - last[0]) / wrap180(position[0] - last[0]);
      const latitude = last[1] + share * (position[1] - last[1]);
      lines[lines.length - 1].push([edge, latitude]);
      lines.push([[-edge, latitude]]);
    }
    lines[lines.length - 1].push(position);
  });
  return lines.filter((line) => line.length > 1);
}

export function positionText(position: Position): string {
  return `[${position.map((degrees) => numberText(degrees, DEGREES))}]`;
}

/** Each column's `"name":value` for each frame. The csv's notation keeps a point in every real, which gives GDAL its type. */
function frameMembers(result: Result, columns: readonly Column[]): string[][] {
  return columns.map((column) => {
    const values =
      column.kind === "time"
        ? column.values(result).map((utc) => utc && JSON.stringify(`${utc}Z`))
        : Array.from(column.values(result), (value) => numberText(value, column.notation));
    return values.map((value) => `"${column.name}":${value || "null"}`);
  });
}
