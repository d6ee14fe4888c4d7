// Where a GeoTIFF's cells lie.

import { MARS_MEAN_RADIUS_METERS, RADIANS_PER_DEGREE } from "../physics/constants.js";
import { EQUATORIAL_RADIUS_METERS } from "./elevation-model.js";
import type { Statements } from "./gdal-statements.js";
import type { CoordinateSystem } from "./geotiff-system.js";
import { refuseDem } from "./grid.js";
import { type Lattice, polarTangent } from "./lattice.js";

type Corner = Omit<Lattice, "projection">;

interface Size {
  columns: number;
  rows: number;
}

const EXPECTED = "degrees, or an equirectangular or polar stereographic map of Mars in metres";
const STATE_CORNERS = "State them: `gdal_translate -a_srs IAU_2015:49900 -a_ullr WEST NORTH EAST SOUTH IN.tif OUT.tif`";
const EARTH_RADIUS_METERS = 6_378_137;

/** The map keeps its own sphere, from which its heights may count. Beyond its footprint there must be holes, not zeros. */
export function reprojectionAdvice(system: Partial<CoordinateSystem> = {}): string {
  const { radiusMeters = EQUATORIAL_RADIUS_METERS, flattening = 0, meridianDeg = 0 } = system;
  const body = flattening > 0 ? `+a=${radiusMeters} +f=${flattening.toPrecision(12)}` : `+R=${radiusMeters}`;
  const target = `+proj=longlat ${body}${meridianDeg ? ` +lon_wrap=${meridianDeg}` : ""}`;
  return `Reproject it: \`gdalwarp -t_srs "${target}" -r bilinear -et 0 -ot Float32 -dstnodata nan IN.tif OUT.tif\``;
}

/** Latitudes are taken as the map gives them: which kind they are is a matter of the grid's datum. */
export function latticeOfGeotiff(name: string, size: Size, system: CoordinateSystem, statements: Statements): Lattice {
  const { projection, radiusMeters, otherUnit } = system;
  const isNear = (meters: number): boolean => Math.abs((radiusMeters ?? Number.NaN) / meters - 1) < 0.01;
  // Degrees are often tagged as the Earth's, which does no harm.
  if (!isNear(MARS_MEAN_RADIUS_METERS) && (projection || (radiusMeters && !isNear(EARTH_RADIUS_METERS)))) {
    const found = `it is a map of a body with ${radiusMeters ? `a radius of ${radiusMeters} m` : "the Earth's radius or none"}`;
    refuseDem(name, found, EXPECTED, "If it is of Mars, state its system: `gdal_edit.py -a_srs SYSTEM FILE`");
  }
  const unsupported = (what: string): never =>
    refuseDem(name, `${what}, which is unsupported`, EXPECTED, reprojectionAdvice(system));
  if (statements.hasControlPoints) unsupported("it is placed by control points");
  if (!statements.transform) refuseDem(name, "the TIFF does not say where its corners lie", "a GeoTIFF", STATE_CORNERS);
  const [left, stepX, skewX, top, skewY, stepY] = statements.transform;
  if (skewX !== 0 || skewY !== 0) unsupported("the map is rotated");
  if (stepX < 0) unsupported("its columns run from east to west");
  if (otherUnit) unsupported(`its unit is ${otherUnit}`);
  const corner = { left, top, stepX, stepY };
  const lattice = projection
    ? (projected(system, isPdsMap(system, statements) ? asLabelMeant(corner, size, system) : corner) ??
      unsupported(`its projection is ${projection}`))
    : cylindrical({ ...corner, left: left + system.primeMeridianDeg });
  if (lattice.projection.kind === "polar") return lattice;
  const edges = [lattice.top, lattice.top + lattice.stepY * size.rows];
  if (
    !(lattice.stepX * Math.abs(stepY) > 0 && edges.every((deg) => Math.abs(deg) <= 90 + 2 * Math.abs(lattice.stepY)))
  ) {
    const found = `its corners do not lie on a planet: its rows run from latitude ${edges.join(" to ")}`;
    refuseDem(name, found, EXPECTED, STATE_CORNERS);
  }
  const isWholeMegdr = isMegdr(statements) || Math.abs(edges[0] - edges[1] - 180) < lattice.stepX / 100;
  return isWholeMegdr && !isPdsMap(system, statements) ? withoutLabelSlip(lattice) : lattice;
}

function cylindrical(corner: Corner): Lattice {
  return { projection: { kind: "cylindrical" }, ...corner };
}

/** Undefined for a projection of another kind. */
function projected(system: CoordinateSystem, corner: Corner): Lattice | undefined {
  const { projection = "", radiusMeters = Number.NaN, flattening, originLatitudeDeg, standardParallelDeg } = system;
  const { stepX, stepY } = corner;
  const [left, top] = [corner.left - system.falseEasting, corner.top - system.falseNorthing];
  const meridianDeg = system.meridianDeg + system.primeMeridianDeg;
  if (projection === "Polar Stereographic" || (/Stereo/.test(projection) && Math.abs(originLatitudeDeg ?? 0) === 90)) {
    const trueLatitudeDeg = standardParallelDeg || originLatitudeDeg;
    if (!trueLatitudeDeg) return undefined;
    const eccentricity = Math.sqrt(flattening * (2 - flattening));
    const meters = radiusMeters * system.scale * polarScale(Math.abs(trueLatitudeDeg), eccentricity);
    const pole = Math.sign(trueLatitudeDeg);
    return { projection: { kind: "polar", pole, meridianDeg, eccentricity, meters }, left, top, stepX, stepY };
  }
  if (projection !== "Equirectangular") return undefined;
  const perY = 1 / (radiusMeters * RADIANS_PER_DEGREE);
  const perX = perY / Math.cos((standardParallelDeg ?? 0) * RADIANS_PER_DEGREE);
  return cylindrical({
    left: meridianDeg + left * perX,
    top: (originLatitudeDeg ?? 0) + top * perY,
    stepX: stepX * perX,
    stepY: stepY * perY,
  });
}

/** Radii for each unit of `polarTangent`, for true scale at a latitude (Snyder 1987). */
function polarScale(trueLatitudeDeg: number, e: number): number {
  if (trueLatitudeDeg === 90) return 2 / Math.sqrt((1 + e) ** (1 + e) * (1 - e) ** (1 - e));
  const latitude = trueLatitudeDeg * RADIANS_PER_DEGREE;
  return Math.cos(latitude) / Math.sqrt(1 - (e * Math.sin(latitude)) ** 2) / polarTangent(trueLatitudeDeg, e);
}

function isMegdr({ dataSet = "" }: Statements): boolean {
  return dataSet.includes("MEGDR");
}

/** Whether the map is still on the cells and in the system that GDAL gave it from a MEGDR label. */
function isPdsMap({ names, radiusMeters = 0 }: CoordinateSystem, { transform = [] }: Statements): boolean {
  const [left, step, , top] = transform;
  const isWhole = (cells: number): boolean => Math.abs(cells - Math.round(cells)) < 1e-3;
  // The labels give MAP_SCALE to a metre.
  const isMegdrCell = Math.abs(step - megdrCellMeters(radiusMeters, step)) <= 0.5;
  return (
    /^(SIMPLE.CYLINDRICAL|POLAR.STEREOGRAPHIC).MARS/.test(names) &&
    isMegdrCell &&
    isWhole(left / step) &&
    isWhole(top / step)
  );
}

/** The cell nearest in size, of a grid with a power of two of them to the degree. */
function megdrCellMeters(radiusMeters: number, stepMeters: number): number {
  const degreeMeters = radiusMeters * RADIANS_PER_DEGREE;
  return degreeMeters / 2 ** Math.round(Math.log2(degreeMeters / stepMeters));
}

/**
 * GDAL multiplies a label's offsets by its rounded MAP_SCALE, which puts the far side of the planet 5 km off. It also
 * counts them from 0 where MEGDR counts from 1, unless it was told so: then a whole product is already in place.
 */
function asLabelMeant(corner: Corner, { columns, rows }: Size, { radiusMeters = 0 }: CoordinateSystem): Corner {
  const step = megdrCellMeters(radiusMeters, corner.stepX);
  const [left, top] = [Math.round(corner.left / corner.stepX), Math.round(corner.top / corner.stepX)];
  const perDegree = Math.round((radiusMeters * RADIANS_PER_DEGREE) / step);
  const isCentred = 2 * left === -columns && 2 * top === rows;
  const isTile = columns % (90 * perDegree) === 0 && left % (90 * perDegree) === 0 && top % perDegree === 0;
  const slip = isCentred || isTile ? 0 : 1;
  return { left: (left + slip) * step, top: (top - slip) * step, stepX: step, stepY: -step };
}

/** The same slip of one cell, in a map that was turned into degrees cell for cell. */
function withoutLabelSlip(lattice: Lattice): Lattice {
  const [left, top] = [lattice.left + lattice.stepX, lattice.top + lattice.stepY];
  const isWhole = (degrees: number): boolean => Math.abs(degrees - Math.round(degrees)) < lattice.stepX / 100;
  return isWhole(left) && isWhole(top) && !isWhole(lattice.top) ? { ...lattice, left, top } : lattice;
}

/** Once such a map is resampled, its errors cannot be undone. */
export function describeResampledMegdr(name: string, system: CoordinateSystem, statements: Statements): string[] {
  if (!isMegdr(statements) || isPdsMap(system, statements)) return [];
  return [
    `${name} was resampled from GDAL's reading of a MEGDR label, which can lie a cell and 5 km off. ` +
      "The .img file with its .lbl beside it is placed exactly.",
  ];
}
