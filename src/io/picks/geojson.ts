import type { Result } from "../../correct/result.js";
import { wrap180 } from "../../physics/sphere.js";
import { encodeFeatures, featureText, positionText } from "../formats/geojson.js";
import { pickCell } from "./csv.js";
import { PICK_COLUMN_NAMES, PICKS_FORMAT_VERSION, type PickColumnName, type Picks } from "./picks.js";

/** The geometry and the collection say these. */
const LEFT_OUT: readonly PickColumnName[] = ["latitude_deg", "longitude_deg", "orbit", "simulated", "format_version"];

/** A point for each pick that has a place, and nothing else: a shapefile holds one kind of geometry. */
export function encodePicksGeojson(picks: Picks, pass: Result["pass"]): Uint8Array {
  const names = PICK_COLUMN_NAMES.filter((name) => !LEFT_OUT.includes(name));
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
