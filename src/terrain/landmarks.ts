// Mars's shape is known, so a grid that has been turned shows it.

import type { Place } from "../physics/sphere.js";
import type { Datum } from "./datum.js";
import { aboveEllipsoidMeters } from "./elevation-model.js";
import { type Grid, isGlobal, type Reading, refuseDem } from "./grid.js";
import { probeAt } from "./probes.js";

/** A way in which a grid may have been turned. */
interface Turn {
  upsideDown: boolean;
  mirrored: boolean;
  /** By half the planet. */
  shifted: boolean;
}

/** The first is no turn. */
export const TURNS: readonly Turn[] = Array.from({ length: 8 }, (_, bits) => ({
  upsideDown: (bits & 1) > 0,
  mirrored: (bits & 2) > 0,
  shifted: (bits & 4) > 0,
}));

/** Olympus, Ascraeus and Arsia Mons, which stand 17 to 21 km high. No ground outside Tharsis and Elysium reaches 8. */
const VOLCANOES: readonly Place[] = [
  { latitudeDeg: 18.5, longitudeDeg: 226 },
  { latitudeDeg: 11.5, longitudeDeg: 255.5 },
  { latitudeDeg: -9, longitudeDeg: 239.5 },
];
const VOLCANO_METERS = 9e3;
/** Its floor lies 6 to 7 km deep. */
const HELLAS: Place = { latitudeDeg: -42, longitudeDeg: 70 };
const HELLAS_METERS = -4e3;

export const TURN_ADVICE =
  "Write it again with north at the top and longitude rising to the right, or state where its corners lie.";

/** Refuses a global grid in which Mars's landmarks lie elsewhere. One without them, of an invented planet, passes. */
export function* checkLandmarks(grid: Grid, { kind }: Datum): Reading<void> {
  if (kind === "areoid" || !isGlobal(grid)) return;
  for (const turn of TURNS) {
    const places = [HELLAS, ...VOLCANOES].map(({ latitudeDeg, longitudeDeg }) => ({
      latitudeDeg: turn.upsideDown ? -latitudeDeg : latitudeDeg,
      longitudeDeg: (turn.mirrored ? -longitudeDeg : longitudeDeg) + (turn.shifted ? 180 : 0),
    }));
    const [basin, ...summits] = (yield* probeAt(grid, places)).map((value, at) =>
      kind === "radius" ? aboveEllipsoidMeters(value, places[at].latitudeDeg) : value,
    );
    if (!(basin < HELLAS_METERS && summits.every((meters) => meters > VOLCANO_METERS))) continue;
    if (turn === TURNS[0]) return;
    const found = `by where it has Olympus Mons and Hellas, the grid ${describeTurn(turn)}`;
    refuseDem(grid.name, found, "Olympus Mons at 18 N, 226 E", TURN_ADVICE);
  }
}

export function describeTurn({ upsideDown, mirrored, shifted }: Turn): string {
  const faults = [
    upsideDown && "is upside down",
    mirrored && "runs from east to west",
    shifted && "is 180 degrees off in longitude, as when one from -180 is taken to start at 0",
  ];
  return faults.filter(Boolean).join(" and ");
}
