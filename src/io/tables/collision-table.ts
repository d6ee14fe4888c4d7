import type { NamedBytes } from "../../core/bytes.js";
import { piecewiseExponential } from "../../core/numeric.js";
import type { CollisionProfile } from "../../physics/collisions.js";
import { readAltitudeTable } from "./altitude-table.js";
import { findOddRuns, leaveOut, OUT_OF_LINE } from "./fill-values.js";
import { COLLISION_FREQUENCY } from "./quantities.js";
import { readSpreadsheet } from "./spreadsheet.js";
import { badTable } from "./text.js";

export interface CollisionTable {
  /** Exponential between rows. Beyond the table it keeps the last scale height, but never rises with altitude. */
  collisions: CollisionProfile;
  bottomMeters: number;
  topMeters: number;
  /** What was passed over or changed, for the user to see. */
  notes: string[];
}

/** Stands for zero, which has no logarithm. */
const MIN_HZ = 1e-30;
/** The rate falls steadily with altitude. A row that differs this much from both its neighbours is a fill value. */
const ODD_FACTOR = 20;

/** Reads collision frequency against altitude. */
export function readCollisions({ name: file, bytes }: NamedBytes): CollisionTable {
  const notes: string[] = [];
  const read = readAltitudeTable(readSpreadsheet(file, bytes), COLLISION_FREQUENCY, notes);
  const odd = findOddRuns(read, ({ value, below, above }) => {
    const isFalling = below.value > above.value && above.value > 0;
    return isFalling && (value < above.value / ODD_FACTOR || value > below.value * ODD_FACTOR);
  });
  const levels = leaveOut(read, odd, OUT_OF_LINE, notes);
  const negative = levels.find(({ value }) => value < 0);
  if (negative) {
    const found = `line ${negative.line} has a collision frequency of ${negative.value} Hz`;
    throw badTable(file, found, "zero or more", "Remove the row.");
  }
  const interpolated = piecewiseExponential(
    levels.map(({ altitudeMeters }) => altitudeMeters),
    levels.map(({ value }) => Math.max(value, MIN_HZ)),
  );
  const bottom = levels[0];
  const top = levels[levels.length - 1];
  const collisions: CollisionProfile = (altitudeMeters) => {
    const rateHz = Math.min(interpolated(altitudeMeters), COLLISION_FREQUENCY.ceiling);
    if (altitudeMeters < bottom.altitudeMeters) return Math.max(rateHz, bottom.value);
    return altitudeMeters > top.altitudeMeters ? Math.min(rateHz, top.value) : rateHz;
  };
  return { collisions, bottomMeters: bottom.altitudeMeters, topMeters: top.altitudeMeters, notes };
}
