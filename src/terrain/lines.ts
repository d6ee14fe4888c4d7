import { wrap180, wrap360 } from "../physics/sphere.js";
import type { Places } from "./lattice.js";

/**
 * Points at even steps along lines so short that they are straight on any map. Only their ends need projecting, which
 * is most of the work of sampling a DEM. A line's points begin at its start, and stop one step before its end.
 */
export interface Lines {
  starts: Places;
  ends: Places;
  /** The number of each line's first point, and last the number of all points. */
  firstPoints: Uint32Array;
}

export function linesOfPlaces(places: Places): Lines {
  const firstPoints = new Uint32Array(places.latitudeDeg.length + 1);
  for (let at = 0; at < firstPoints.length; at++) firstPoints[at] = at;
  return { starts: places, ends: places, firstPoints };
}

export function pointCount({ firstPoints }: Lines): number {
  return firstPoints[firstPoints.length - 1];
}

export function forEachPoint(
  { starts, ends, firstPoints }: Lines,
  visit: (point: number, latitudeDeg: number, longitudeDeg: number) => void,
): void {
  starts.latitudeDeg.forEach((latitudeDeg, line) => {
    const northward = ends.latitudeDeg[line] - latitudeDeg;
    const eastward = wrap180(ends.longitudeDeg[line] - starts.longitudeDeg[line]);
    for (let point = firstPoints[line]; point < firstPoints[line + 1]; point++) {
      const share = (point - firstPoints[line]) / (firstPoints[line + 1] - firstPoints[line]);
      visit(point, latitudeDeg + share * northward, wrap360(starts.longitudeDeg[line] + share * eastward));
    }
  });
}

/** The places at `picked`, or so many after each. */
export function pickPlaces(all: Record<keyof Places, ArrayLike<number>>, picked: ArrayLike<number>, after = 0): Places {
  const [latitudeDeg, longitudeDeg] = [new Float64Array(picked.length), new Float64Array(picked.length)];
  for (let at = 0; at < picked.length; at++) {
    latitudeDeg[at] = all.latitudeDeg[picked[at] + after];
    longitudeDeg[at] = all.longitudeDeg[picked[at] + after];
  }
  return { latitudeDeg, longitudeDeg };
}

export function pickLines({ starts, ends, firstPoints }: Lines, picked: Uint32Array): Lines {
  const renumbered = new Uint32Array(picked.length + 1);
  picked.forEach((line, at) => {
    renumbered[at + 1] = renumbered[at] + firstPoints[line + 1] - firstPoints[line];
  });
  return { starts: pickPlaces(starts, picked), ends: pickPlaces(ends, picked), firstPoints: renumbered };
}
