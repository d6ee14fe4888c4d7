// Whatever a file fails to say, or says wrongly, shows as a misfit to a global grid. So each grid is set against one.

import { fileNameOf, grouped } from "../core/bytes.js";
import { mean, median, quantile } from "../core/statistics.js";
import type { Place } from "../physics/sphere.js";
import { bodyMeters, type Datum, type SurveyedGrid, withDatum } from "./datum.js";
import { type ElevationModel, surfaceRadii } from "./elevation-model.js";
import { type Grid, isGlobal, MEGDR_OFFSET_METERS, refuseAsNoDem, refuseDem, whenRead } from "./grid.js";
import { describeTurn, TURN_ADVICE, TURNS } from "./landmarks.js";
import { cellSizeDegOf, EQUATORIAL_RADIUS_METERS, placeOfCell, placesOf } from "./lattice.js";
import { mosaicOf } from "./mosaic.js";
import { type Probe, probeEvenly } from "./probes.js";

const MISFIT = {
  /** A steady one moves the TEC by more than 1.5%. */
  notedMeters: 100,
  /** No two surveys of Mars differ so much, beyond the relief that the coarser one smooths away. */
  refusedMeters: 1000,
  /** Another reading of a file is believed if it fits this many times better. */
  ratio: 3,
  /** A grid that fits better than this is not turned over. */
  turnedMeters: 300,
};
/** Fewer probes than this say nothing of a scatter. */
const MIN_PROBES = 8;
const SAME_GROUND = "the same ground in both";

interface References {
  globe?: ElevationModel;
  areoid?: ElevationModel;
}

/** How far some radii lie above the globe's. */
interface Misfit {
  /** The median, and its standard error. */
  levelMeters: number;
  sigmaMeters: number;
  /** The mean distance from that level. */
  scatterMeters: number;
  /** For each probe, the distance from all that the globe has within one of its cells. */
  excessMeters: number[];
}

export interface Survey {
  grids: SurveyedGrid[];
  /** For the user: what was assumed of the files, which were passed over, and where they disagree. */
  notes: string[];
  /** The names of the files that disagree with the global grid. */
  misfits: string[];
  /** Whether there was a global grid to compare the others with. */
  hasGlobe: boolean;
}

/** Settles what each file leaves open, refuses one that cannot be right, and notes one that may not be. */
export async function compareGrids(grids: readonly SurveyedGrid[]): Promise<Survey> {
  const ofKind = (kind: Datum["kind"]): SurveyedGrid[] => grids.filter(({ datum }) => datum.kind === kind);
  const areoids = ofKind("areoid");
  if (areoids.length === grids.length) refuseLoneGrid(areoids[0]);
  const asRadii = areoids.map(({ grid, datum }): SurveyedGrid => ({ grid, datum: { ...datum, kind: "radius" } }));
  const areoid = areoids.length > 0 ? mosaicOf("the areoid", asRadii) : undefined;
  const [coarsest] = [...ofKind("radius"), ...(areoid ? ofKind("topography") : [])]
    .filter(({ grid }) => isGlobal(grid))
    .toSorted((a, b) => cellSizeDegOf(b.grid) - cellSizeDegOf(a.grid));
  const globe = coarsest && mosaicOf(fileNameOf(coarsest.grid.name), [coarsest, ...areoids]);
  const survey: Survey = { grids: [], notes: [], misfits: [], hasGlobe: globe !== undefined };
  for (const surveyed of grids) {
    const references = { globe: surveyed === coarsest || surveyed.datum.kind === "areoid" ? undefined : globe, areoid };
    const { grid } = surveyed;
    const found: string[] = [];
    let datum = await settleLatitudes(surveyed, references, found);
    datum = await settleSphere({ grid, datum }, references, found);
    if (datum.kind === "topography") await checkTopography({ grid, datum }, references);
    const misfit = await describeMisfit({ grid, datum }, references);
    if (misfit) survey.misfits.push(fileNameOf(grid.name));
    survey.grids.push({ grid, datum });
    survey.notes.push(...found.concat(misfit ?? []).map((note) => `${fileNameOf(grid.name)} ${note}`));
  }
  return survey;
}

/** Cells of a grid, as radii less `MEGDR_OFFSET_METERS`. Topography with no areoid is left as it is. */
async function probeRadii({ grid, datum }: SurveyedGrid, areoid?: ElevationModel): Promise<Probe[]> {
  const probes = await whenRead(probeEvenly(withDatum(grid, datum)));
  if (datum.kind !== "topography" || !areoid) return probes;
  const levels = await surfaceRadii(areoid, placesOf(probes));
  return probes.map((probe, at) => ({ ...probe, value: probe.value + levels[at] }));
}

/** Undefined where there is too little to compare. */
async function misfitOf(probes: readonly Probe[], globe?: ElevationModel): Promise<Misfit | undefined> {
  if (!globe) return undefined;
  const cell = globe.cellSizeDeg;
  const around = ({ latitudeDeg, longitudeDeg }: Place): Place[] =>
    [0, -cell, cell].flatMap((north) =>
      [0, -cell, cell].map((east) => ({ latitudeDeg: latitudeDeg + north, longitudeDeg: longitudeDeg + east })),
    );
  const radii = await surfaceRadii(globe, placesOf(probes.flatMap(around)));
  const pairs = probes
    .map((probe, at) => ({ probe, near: [...radii.subarray(9 * at, 9 * at + 9)] }))
    .filter(({ probe, near }) => !Number.isNaN(probe.value + mean(near)));
  if (pairs.length < MIN_PROBES) return undefined;
  const misses = pairs.map(({ probe, near }) => probe.value - near[0]);
  const levelMeters = median(misses);
  const scatterMeters = mean(misses.map((miss) => Math.abs(miss - levelMeters)));
  // Probes within one of the globe's cells share its error, which may be as large as the relief there.
  const cells = new Set(
    pairs.map(({ probe }) => [probe.latitudeDeg, probe.longitudeDeg].map((deg) => Math.floor(deg / cell)).join()),
  );
  const reliefMeters = median(pairs.map(({ near }) => Math.max(...near) - Math.min(...near)));
  return {
    levelMeters,
    sigmaMeters: (1.5 * scatterMeters) / Math.sqrt(cells.size) + reliefMeters / 2 / cells.size,
    scatterMeters,
    excessMeters: pairs.map(({ probe, near }) =>
      Math.max(probe.value - Math.max(...near), Math.min(...near) - probe.value, 0),
    ),
  };
}

function isLevelOff({ levelMeters, sigmaMeters }: Misfit): boolean {
  return Math.abs(levelMeters) > Math.max(MISFIT.notedMeters, MISFIT.ratio * sigmaMeters);
}

async function settleLatitudes(
  { grid, datum }: SurveyedGrid,
  { globe, areoid }: References,
  notes: string[],
): Promise<Datum> {
  if (grid.latitudes?.isSure !== false) return datum;
  const other = { ...datum, isPlanetographic: !datum.isPlanetographic };
  const [asSaid, otherwise] = await Promise.all(
    [datum, other].map(
      async (reading) =>
        (await misfitOf(await probeRadii({ grid, datum: reading }, areoid), globe))?.scatterMeters ?? Number.NaN,
    ),
  );
  // Relief that the globe lacks is in both, so a smaller ratio than for other readings has to do.
  const ratio = Math.sqrt(MISFIT.ratio);
  if (ratio * asSaid < otherwise) return datum;
  const [taken, rest] = [datum, other].map(({ isPlanetographic }) =>
    isPlanetographic ? "planetographic" : "planetocentric",
  );
  if (ratio * otherwise < asSaid) {
    notes.push(`fits ${globe?.name} only with ${rest} latitudes, and is read so.`);
    return other;
  }
  notes.push(
    `is a map on an ellipsoid, and its latitudes are taken as ${taken}. If they are not, it lies up to 20 km off: ` +
      `then run \`gdal_edit.py -mo LATITUDES=${rest} FILE\`.`,
  );
  return datum;
}

/** Small values that are flattened as Mars is count from a sphere: from the one that the file declares, or from MOLA's. */
async function settleSphere({ grid, datum }: SurveyedGrid, { globe }: References, notes: string[]): Promise<Datum> {
  const { radiusMeters = MEGDR_OFFSET_METERS } = grid.body ?? {};
  const baseMeters = radiusMeters - MEGDR_OFFSET_METERS;
  const isOpen = grid.isGeotiff && datum.kind === "radius" && datum.baseMeters === 0 && !grid.claim;
  if (!isOpen || baseMeters === 0) return datum;
  const misfit = await misfitOf(await probeRadii({ grid, datum }), globe);
  if (misfit && MISFIT.ratio * misfit.sigmaMeters < Math.abs(baseMeters)) {
    return Math.abs(misfit.levelMeters) < Math.abs(misfit.levelMeters + baseMeters) ? datum : { ...datum, baseMeters };
  }
  const declared = `the sphere that it declares, of ${grouped(radiusMeters)} m`;
  // Heights above a sphere kilometres from MOLA's would hardly have passed for these radii: it is the projection's alone.
  if (Math.abs(baseMeters) > 5 * MISFIT.refusedMeters) {
    notes.push(
      `states no offset, so it is taken for radii less 3,396 km. If its heights are above ${declared}, ${stateSphere(grid, radiusMeters)}.`,
    );
    return datum;
  }
  notes.push(
    `states no offset, so its heights are taken from ${declared}. ` +
      `If they are MOLA's radii less 3,396 km, ${stateSphere(grid, MEGDR_OFFSET_METERS)}.`,
  );
  return { ...datum, baseMeters };
}

function stateSphere({ scaling, isGeotiff }: Grid, radiusMeters: number): string {
  const offset = Number((scaling.offset + radiusMeters / scaling.metersPerUnit).toPrecision(12));
  return isGeotiff ? `state so: \`gdal_edit.py -offset ${offset} FILE\`` : `put OFFSET = ${offset} in its label`;
}

/** Heights above a sphere or an ellipsoid, as HRSC's DT4 and Ames Stereo Pipeline's are, look like those above the areoid. */
async function checkTopography({ grid, datum }: SurveyedGrid, { globe, areoid }: References): Promise<void> {
  const heights = await probeRadii({ grid, datum });
  const declared = grid.body?.radiusMeters ?? MEGDR_OFFSET_METERS;
  const spheres = [...new Set([declared, MEGDR_OFFSET_METERS, EQUATORIAL_RADIUS_METERS])].map((radiusMeters) => ({
    name: `a sphere of ${grouped(radiusMeters)} m`,
    advice: stateSphere(grid, radiusMeters),
    levelAt: (): number => radiusMeters - MEGDR_OFFSET_METERS,
  }));
  const ellipsoid = {
    name: "the ellipsoid that it declares",
    advice: "state so: `gdal_edit.py -mo VERTICAL_DATUM=ellipsoid FILE`",
    levelAt: (latitudeDeg: number): number => bodyMeters(grid, latitudeDeg),
  };
  const sizeOf = (misfit?: Misfit): number =>
    misfit ? Math.abs(misfit.levelMeters) + misfit.scatterMeters : Number.NaN;
  const onAreoid = areoid && (await misfitOf(await probeRadii({ grid, datum }, areoid), globe));
  const fits = [];
  for (const surface of grid.body?.flattening ? [...spheres, ellipsoid] : spheres) {
    const radii = heights.map((probe) => ({ ...probe, value: probe.value + surface.levelAt(probe.latitudeDeg) }));
    const misfit = await misfitOf(radii, globe);
    if (misfit && !isLevelOff(misfit)) fits.push({ ...surface, misfit });
  }
  const [best] = fits.toSorted((a, b) => sizeOf(a.misfit) - sizeOf(b.misfit));
  const isAreoidOff =
    onAreoid && (isLevelOff(onAreoid) || sizeOf(onAreoid) > MISFIT.ratio * sizeOf(best?.misfit) + MISFIT.notedMeters);
  if (best && (areoid ? isAreoidOff : !grid.claim && !isGlobal(grid))) {
    const found = `compared with ${globe?.name}, its heights are above ${best.name}, which it does not say`;
    const otherwise = areoid ? "" : " If they are above the areoid, give an areoid grid beside it.";
    refuseDem(grid.name, found, "radii, or heights above the areoid", `To use it, ${best.advice}.${otherwise}`);
  }
  if (!areoid) refuseLoneGrid({ grid, datum });
}

/** An areoid with no topography, or topography with no areoid. */
export function refuseLoneGrid({ grid, datum }: SurveyedGrid): never {
  if (datum.kind === "areoid") {
    const found = `${datum.evidence} this is an areoid grid (mega), which holds no terrain`;
    refuseAsNoDem(grid.name, found, "a radius grid (megr), or topography beside it");
  }
  const spheres =
    grid.claim || isGlobal(grid)
      ? []
      : [...new Set([grid.body?.radiusMeters ?? MEGDR_OFFSET_METERS, MEGDR_OFFSET_METERS])];
  const others = spheres.map((radiusMeters) => {
    const sphere = radiusMeters === MEGDR_OFFSET_METERS ? "MOLA's 3,396 km sphere" : "the sphere that it declares";
    return `If the heights are above ${sphere}, ${stateSphere(grid, radiusMeters)}.`;
  });
  refuseDem(
    grid.name,
    `${datum.evidence} this is topography: heights above the areoid`,
    "a radius grid (megr), or an areoid grid beside it",
    ["Give MOLA's areoid, mega90n000eb.img, with it, or use megr90n000cb.img.", ...others].join(" "),
    "`ionofocus fetch ancillary --areoid` gets the areoid, for a second --dem.",
  );
}

/** Undefined where the grid fits the globe. One that lies kilometres off is refused. */
async function describeMisfit(surveyed: SurveyedGrid, { globe, areoid }: References): Promise<string | undefined> {
  if (!globe) return undefined;
  const probes = await probeRadii(surveyed, areoid);
  const misfit = await misfitOf(probes, globe);
  if (!misfit) return undefined;
  const { levelMeters, scatterMeters, excessMeters } = misfit;
  if (scatterMeters > MISFIT.turnedMeters) await refuseIfTurned(surveyed, probes, misfit, globe);
  const meters = (value: number): string => `${grouped(Math.round(Math.abs(value)))} m`;
  const side = levelMeters > 0 ? "above" : "below";
  const lies = `lies ${meters(levelMeters)} ${side} ${globe.name}, give or take ${meters(scatterMeters)}`;
  const advice = "Check its scale, offset, unit, no-data value and corners with `gdalinfo FILE`.";
  if (median(excessMeters) > MISFIT.refusedMeters) refuseDem(surveyed.grid.name, `it ${lies}`, SAME_GROUND, advice);
  const worstMeters = quantile(excessMeters, 0.9);
  if (worstMeters > MISFIT.refusedMeters) {
    return `${lies}, and in a tenth of its area by ${meters(worstMeters)} or more. ${advice}`;
  }
  return isLevelOff(misfit) ? `${lies}. ${advice}` : undefined;
}

async function refuseIfTurned(
  { grid, datum }: SurveyedGrid,
  probes: readonly Probe[],
  { scatterMeters }: Misfit,
  globe: ElevationModel,
): Promise<void> {
  const lattice = withDatum(grid, datum);
  for (const turn of TURNS.slice(1).filter(({ shifted }) => !shifted)) {
    const turned = probes.map((probe) => {
      const column = turn.mirrored ? grid.columns - 1 - probe.column : probe.column;
      return { ...probe, ...placeOfCell(lattice, column, turn.upsideDown ? grid.rows - 1 - probe.row : probe.row) };
    });
    const misfit = await misfitOf(turned, globe);
    if (misfit && MISFIT.ratio * misfit.scatterMeters < scatterMeters) {
      refuseDem(grid.name, `compared with ${globe.name}, the grid ${describeTurn(turn)}`, SAME_GROUND, TURN_ADVICE);
    }
  }
}
