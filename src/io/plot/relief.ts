import { type GeoProjection, geoDistance } from "d3-geo";
import { clamp } from "../../core/numeric.js";
import { RADIANS_PER_DEGREE } from "../../physics/constants.js";
import {
  type ElevationModel,
  EQUATORIAL_RADIUS_METERS,
  overviewOf,
  surfaceHeights,
} from "../../terrain/elevation-model.js";
import type { Places } from "../../terrain/lattice.js";
import { type ColourMap, colourMap } from "./colour.js";
import type { Interval } from "./scale.js";
import type { Raster, Rect, Size } from "./surface.js";

export interface ReliefStyle {
  /** From the lowest ground to the highest. */
  tints?: ColourMap;
  heightsMeters?: Interval;
}

/** Muted, so that tracks stand out on it. */
export const RELIEF_TINTS: ColourMap = colourMap(["#5f86a8", "#8fb4bd", "#bccba8", "#dfcf9c", "#cfa17c", "#f1e9e2"]);
/** From the floor of Hellas to the Tharsis plateau, above the ellipsoid. */
const USUAL_HEIGHTS_METERS: Interval = [-7000, 8000];
/** How much the map's rms slope brightens or darkens a tint. */
const SHADE_DEPTH = 0.17;
/** Gentler slopes are not stretched to full contrast, which would show only the DEM's rounding. */
const MIN_RMS_SLOPE = 0.002;
/** A pixel is on the map if its place projects back to it. */
const ROUND_TRIP_TOLERANCE = 0.01;

/**
 * Shaded relief under `area` of a projection, as `size` pixels, lit from the upper left. Slopes are taken on the page,
 * so poles and seams need no care. Off the map, and where the DEM has no value, it is transparent.
 */
export function shadedRelief(
  dem: Pick<ElevationModel, "cellSizeDeg" | "surfaceHeightMeters">,
  projection: GeoProjection,
  area: Rect,
  size: Size,
  style?: ReliefStyle,
): Raster {
  const grid = gridUnder(projection, area, size, dem.cellSizeDeg);
  const heights = grid.latitudeDeg.map((latitude, i) =>
    Number.isNaN(latitude) ? latitude : dem.surfaceHeightMeters(latitude, grid.longitudeDeg[i]),
  );
  return shade(grid, heights, style);
}

/** The same from a DEM whose cells must first be read from its files. */
export async function readRelief(
  dem: ElevationModel,
  projection: GeoProjection,
  area: Rect,
  size: Size,
  style?: ReliefStyle,
): Promise<Raster> {
  const grid = gridUnder(projection, area, size, dem.cellSizeDeg);
  return shade(grid, await surfaceHeights(overviewOf(dem, grid.pixelRadians / RADIANS_PER_DEGREE), grid), style);
}

/** The place under each pixel, and under a rim of `reach` pixels for the slopes at the edges. NaN off the map. */
interface PixelGrid extends Size, Places {
  reach: number;
  pixelRadians: number;
}

function gridUnder(projection: GeoProjection, area: Rect, size: Size, cellSizeDeg: number): PixelGrid {
  const { width, height } = size;
  const placeOf = (column: number, row: number): [number, number] | undefined => {
    const x = area.x + ((column + 0.5) * area.width) / width;
    const y = area.y + ((row + 0.5) * area.height) / height;
    const place = projection.invert?.([x, y]);
    const back = place && Math.abs(place[1]) <= 90 && projection(place);
    return back && Math.abs(back[0] - x) + Math.abs(back[1] - y) < ROUND_TRIP_TOLERANCE ? place : undefined;
  };
  const [middle, next] = [placeOf(width / 2, height / 2), placeOf(width / 2, height / 2 + 1)];
  const pixelRadians = middle && next ? geoDistance(middle, next) : area.height / height / projection.scale();
  // A slope taken across a whole cell is continuous, where one inside it would show the cells as facets.
  const reach = clamp(Math.round((cellSizeDeg * RADIANS_PER_DEGREE) / pixelRadians / 2), 1, height);
  const stride = width + 2 * reach;
  const [latitudeDeg, longitudeDeg] = [0, 1].map(() =>
    new Float64Array(stride * (height + 2 * reach)).fill(Number.NaN),
  );
  for (let i = 0; i < latitudeDeg.length; i++) {
    const place = placeOf((i % stride) - reach, Math.floor(i / stride) - reach);
    if (place) [longitudeDeg[i], latitudeDeg[i]] = place;
  }
  return { width, height, reach, pixelRadians, latitudeDeg, longitudeDeg };
}

function shade(
  { width, height, reach, pixelRadians }: PixelGrid,
  heights: Float64Array,
  { tints = RELIEF_TINTS, heightsMeters: [low, high] = USUAL_HEIGHTS_METERS }: ReliefStyle = {},
): Raster {
  const stride = width + 2 * reach;
  const padded = (i: number): number => (Math.floor(i / width) + reach) * stride + (i % width) + reach;
  const baseMeters = 2 * reach * pixelRadians * EQUATORIAL_RADIUS_METERS;
  const slopes = new Float32Array(width * height).map((_, i) => {
    const at = padded(i);
    const rise =
      heights[at + reach] - heights[at - reach] + heights[at + reach * stride] - heights[at - reach * stride];
    return rise / baseMeters || 0;
  });
  const rms = Math.max(MIN_RMS_SLOPE, Math.sqrt(slopes.reduce((sum, slope) => sum + slope * slope, 0) / slopes.length));
  const tintBytes = new Uint8Array(tints.buffer);
  const rgba = new Uint8ClampedArray(4 * slopes.length);
  slopes.forEach((slope, i) => {
    const level = (heights[padded(i)] - low) / (high - low);
    if (Number.isNaN(level)) return;
    const tint = 4 * Math.round(clamp(level, 0, 1) * (tints.length - 1));
    const light = 1 + 3 * SHADE_DEPTH * Math.tanh(slope / rms / 3);
    for (let channel = 0; channel < 3; channel++) rgba[4 * i + channel] = tintBytes[tint + channel] * light;
    rgba[4 * i + 3] = 255;
  });
  return { width, height, rgba };
}
