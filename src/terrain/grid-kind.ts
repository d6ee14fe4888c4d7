import { fileNameOf } from "../core/bytes.js";
import { mean, median, quantile } from "../core/statistics.js";
import { type Datum, HEIGHT_METERS, withDatum } from "./datum.js";
import { aboveEllipsoidMeters } from "./elevation-model.js";
import {
  type Grid,
  type GridKind,
  isGlobal,
  MEGDR_OFFSET_METERS,
  type Reading,
  refuseAsNoDem,
  refuseDem,
} from "./grid.js";
import { findFill, type Probe, probeAt, probeEvenly } from "./probes.js";

const KIND_BY_LETTER: Readonly<Record<string, GridKind>> = { r: "radius", t: "topography", a: "areoid", c: "counts" };

/** The poles of Mars lie 17 km nearer its centre than the equator. */
const FLATTENING_METERS = { least: 10e3, most: 25e3 };
/** Along a parallel, real ground has steps of kilometres from one degree to the next; the areoid's are far smaller. */
const AREOID_STEP_METERS = 400;
/** The areoid rises about a kilometre over Tharsis, which tells it from a bare ellipsoid and from the ground. */
const AREOID_RELIEF_METERS = { least: 500, most: 3000 };
/** Between neighbouring probes, Mars averages a few hundred metres and swapped bytes about 20 km. */
const NOISE_STEP_METERS = 5e3;
/** Poleward of this, half of no region lies so high above the ellipsoid; topography taken for radii does. */
const HIGH_LATITUDES = { fromDeg: 50, heightMeters: 8e3 };

/** Few, as each may cost the decoding of a tile. */
const EQUATOR_PROBES = 25;
const POLE_PROBES = 4;

export function kindByName(path: string): GridKind | undefined {
  return KIND_BY_LETTER[/^meg([a-z])(?:\d\d[ns]|_)/.exec(fileNameOf(path).toLowerCase())?.[1] ?? ""];
}

export function claimByName(path: string, evidence = "by its name"): Grid["claim"] {
  const word = /^(?:mars|mola)?[_-]?(radius|areoid)(?![_-]?(?:h|el|topo))/.exec(fileNameOf(path).toLowerCase())?.[1];
  const kind = kindByName(path) ?? (word as GridKind | undefined);
  return kind && { kind, evidence };
}

/** A name or a label is believed unless the values gainsay it. Where nothing shows them to be radii, they are not. */
export function* datumOf(stored: Grid): Reading<Datum> {
  const { name, claim } = stored;
  if (claim?.kind === "counts") {
    refuseAsNoDem(name, `${claim.evidence} this is a MOLA grid of shot counts (megc)`, "a radius grid (megr)");
  }
  const reading = { fillMeters: yield* findFill(stored), isPlanetographic: stored.latitudes?.isPlanetographic };
  const grid = withDatum(stored, { ...reading, baseMeters: 0 });
  const probes = yield* probeEvenly(grid);
  if (probes.length === 0) refuseDem(name, "it holds only no-data values", "radii of Mars", "Check how it was made.");
  const baseMeters = median(probes.map(({ value }) => value)) > MEGDR_OFFSET_METERS / 2 ? -MEGDR_OFFSET_METERS : 0;
  const relative = probes.map((probe) => ({ ...probe, value: probe.value + baseMeters }));
  const shown = isGlobal(grid)
    ? yield* kindOfGlobe(grid)
    : kindOfRegion(relative, baseMeters !== 0 || claim !== undefined);
  if (!shown) refuseAsNoDem(name, "the values are not the shape of Mars", "radii in metres, or radii less 3,396,000 m");
  if (claim && claim.kind !== "radius") return { ...reading, kind: claim.kind, baseMeters, evidence: claim.evidence };
  const isSure = isGlobal(grid) || claim !== undefined;
  return { ...reading, kind: shown, baseMeters, evidence: isSure ? "by its values" : "for all that its values show," };
}

/** Judges by three parallels; undefined where they look like no grid of Mars. */
function* kindOfGlobe(grid: Grid): Reading<Datum["kind"] | undefined> {
  const parallel = (latitudeDeg: number, count: number, eastDeg = 0): Reading<number[]> =>
    probeAt(
      grid,
      Array.from({ length: count }, (_, at) => ({ latitudeDeg, longitudeDeg: (360 * (at + 0.5)) / count + eastDeg })),
    );
  const [here, further] = [yield* parallel(0, EQUATOR_PROBES), yield* parallel(0, EQUATOR_PROBES, 1)];
  const equator = here.filter(Number.isFinite);
  const steps = here.map((value, at) => Math.abs(value - further[at])).filter(Number.isFinite);
  const poles = [...(yield* parallel(85, POLE_PROBES)), ...(yield* parallel(-85, POLE_PROBES))].filter(Number.isFinite);
  if (steps.length === 0 || poles.length === 0) return undefined;
  if (mean(steps) > NOISE_STEP_METERS) return undefined;
  const reliefMeters = Math.max(...equator) - Math.min(...equator);
  const flatteningMeters = mean(equator) - mean(poles);
  if (Math.abs(flatteningMeters) < FLATTENING_METERS.least) return reliefMeters > 0 ? "topography" : undefined;
  if (flatteningMeters < 0 || flatteningMeters > FLATTENING_METERS.most) return undefined;
  const offsetMeters = Math.min(...[0, MEGDR_OFFSET_METERS].map((offset) => Math.abs(mean(equator) - offset)));
  if (offsetMeters > -HEIGHT_METERS.least) return undefined;
  const isGentle = reliefMeters > AREOID_RELIEF_METERS.least && reliefMeters < AREOID_RELIEF_METERS.most;
  return isGentle && Math.max(...steps) < AREOID_STEP_METERS ? "areoid" : "radius";
}

/** Near the equator a region's radii and its topography look alike, so there the file has to say which it holds. */
function kindOfRegion(probes: readonly Probe[], saysRadii: boolean): Datum["kind"] | undefined {
  const fits = (meters: number[]): boolean =>
    quantile(meters, 0.05) > HEIGHT_METERS.least && quantile(meters, 0.95) < HEIGHT_METERS.most;
  const heightOf = ({ value, latitudeDeg }: Probe): number => aboveEllipsoidMeters(value, latitudeDeg);
  const poleward = probes.filter(({ latitudeDeg }) => Math.abs(latitudeDeg) > HIGH_LATITUDES.fromDeg).map(heightOf);
  const asRadii =
    fits(probes.map(heightOf)) && !(poleward.length > 0 && median(poleward) > HIGH_LATITUDES.heightMeters);
  const asTopography = fits(probes.map(({ value }) => value));
  if (asRadii && (saysRadii || !asTopography)) return "radius";
  return asTopography ? "topography" : undefined;
}
