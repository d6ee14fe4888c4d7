import type { NamedBytes } from "../../core/bytes.js";
import { formatUtc } from "../../core/utc.js";
import type { Result } from "../../correct/result.js";
import { wrap180 } from "../../physics/sphere.js";
import { encodeFeatures, featureText, positionText } from "../formats/geojson.js";
import { encodeLines, numberText } from "../formats/text.js";
import { badTable } from "../tables/text.js";
import { readWrittenTable, type TableForm } from "../tables/written-table.js";
import { PICK_COLUMN_NAMES, PICK_COLUMNS, PICKS_FORMAT_VERSION, type PickColumnName, type Picks } from "./picks.js";

const PICKS_FORM: TableForm = {
  columns: PICK_COLUMN_NAMES.map((name) => ({
    name,
    kind: name === "utc" ? "time" : name === "frame" || name === "reflector" ? "integer" : "real",
  })),
  required: PICK_COLUMN_NAMES.indexOf("format_version") + 1,
  landmark: "reflector",
  remake: "pick",
};

function pickCell(picks: Picks, name: PickColumnName, row: number): string {
  const [{ notation }, value] = [PICK_COLUMNS[name], picks[name][row]];
  return notation ? numberText(value, notation) : formatUtc(value);
}

export function encodePicks(picks: Picks): Uint8Array {
  const line = (row: number): string => PICK_COLUMN_NAMES.map((name) => pickCell(picks, name, row)).join(",");
  return encodeLines([PICK_COLUMN_NAMES.join(","), ...Array.from(picks.frame, (_, row) => line(row))]);
}

/** Reads a table that `pick` wrote, as it stands or as a spreadsheet saved it again. A user may have removed rows. */
export function readPicks(file: NamedBytes): Picks {
  const picks = readWrittenTable(file, PICKS_FORM) as Picks;
  const version = picks.format_version.find((stated) => stated > PICKS_FORMAT_VERSION);
  if (version === undefined) return picks;
  const expected = `version ${PICKS_FORMAT_VERSION}`;
  throw badTable(file.name, `the table has format version ${version}`, expected, "Upgrade ionofocus.");
}

/** The geometry and the collection say these. */
const NOT_PROPERTIES: readonly PickColumnName[] = [
  "latitude_deg",
  "longitude_deg",
  "orbit",
  "simulated",
  "format_version",
];

/** A point for each pick that has a place, and nothing else: a shapefile holds one kind of geometry. */
export function encodePicksGeojson(picks: Picks, pass: Result["pass"]): Uint8Array {
  const names = PICK_COLUMN_NAMES.filter((name) => !NOT_PROPERTIES.includes(name));
  const member = (name: PickColumnName, row: number): string => {
    const cell = pickCell(picks, name, row);
    return `"${name}":${cell && name === "utc" ? `"${cell}Z"` : cell || "null"}`;
  };
  const features = [...picks.frame.keys()].flatMap((row) => {
    const position = [wrap180(picks.longitude_deg[row]), picks.latitude_deg[row]] as const;
    if (!position.every(Number.isFinite)) return [];
    return featureText(
      pass,
      "Point",
      positionText(position),
      names.map((name) => member(name, row)),
    );
  });
  return encodeFeatures(pass, { name: `${pass.stem}_picks`, format_version: PICKS_FORMAT_VERSION }, features);
}
