import { MEGDR_OFFSET_METERS } from "./grid.js";
import { EQUATORIAL_RADIUS_METERS, type Places, POLAR_RADIUS_METERS } from "./lattice.js";
import { forEachPoint, type Lines, linesOfPlaces, pointCount } from "./lines.js";

/** The shape of Mars, or of a part of it. */
export interface ElevationModel {
  /** For the record of how a result was made. */
  readonly name: string;
  /** Of its finest grid. */
  readonly cellSizeDeg: number;
  /** What was assumed of its files, which were passed over, and where they disagree. */
  readonly notes?: readonly string[];
  /**
   * Height of the surface above the reference ellipsoid, interpolated between cells; NaN where the DEM has none. A
   * GeoTIFF cannot answer at once: use `surfaceHeights`, which is also far quicker for many places.
   */
  surfaceHeightMeters(latitudeDeg: number, longitudeDeg: number): number;
  /** @internal */
  radii?(lines: Lines, maxCellSizeDeg: number): Promise<Float32Array>;
  /** @internal */
  overview?(cellSizeDeg: number): ElevationModel;
}

export { EQUATORIAL_RADIUS_METERS, POLAR_RADIUS_METERS };

/** Distance from the centre of Mars to its reference ellipsoid, at a planetocentric latitude. */
export function ellipsoidRadiusMeters(latitudeDeg: number): number {
  const latitude = (latitudeDeg * Math.PI) / 180;
  return 1 / Math.hypot(Math.cos(latitude) / EQUATORIAL_RADIUS_METERS, Math.sin(latitude) / POLAR_RADIUS_METERS);
}

/** From a radius less `MEGDR_OFFSET_METERS`. */
export function aboveEllipsoidMeters(radiusMeters: number, latitudeDeg: number): number {
  return MEGDR_OFFSET_METERS + radiusMeters - ellipsoidRadiusMeters(latitudeDeg);
}

/** Radii less `MEGDR_OFFSET_METERS`, from the DEM's grids with cells up to a size; NaN where those have none. */
export async function surfaceRadii(
  dem: ElevationModel,
  where: Places | Lines,
  maxCellSizeDeg: number = Number.POSITIVE_INFINITY,
): Promise<Float32Array> {
  const lines = "starts" in where ? where : linesOfPlaces(where);
  if (dem.radii) return dem.radii(lines, maxCellSizeDeg);
  const radii = new Float32Array(pointCount(lines)).fill(Number.NaN);
  if (dem.cellSizeDeg > maxCellSizeDeg) return radii;
  forEachPoint(lines, (point, latitudeDeg, longitudeDeg) => {
    if (!Number.isFinite(latitudeDeg + longitudeDeg)) return;
    radii[point] = dem.surfaceHeightMeters(latitudeDeg, longitudeDeg) - aboveEllipsoidMeters(0, latitudeDeg);
  });
  return radii;
}

/** The DEM for a map whose pixels have a size. Each of a fine grid's places would otherwise cost a whole block of cells. */
export function overviewOf(dem: ElevationModel, pixelDeg: number): ElevationModel {
  return dem.overview?.(pixelDeg) ?? dem;
}

/** Metres above the reference ellipsoid, NaN where the DEM has none. Only the cells around the places are read. */
export async function surfaceHeights(dem: ElevationModel, places: Places): Promise<Float64Array> {
  const radii = await surfaceRadii(dem, places);
  return places.latitudeDeg.map((latitudeDeg, at) => aboveEllipsoidMeters(radii[at], latitudeDeg));
}
