import { geoCircle, geoPath } from "d3-geo";
import type { Context2D } from "../../../src/io/plot/index.js";
import type { LonLat } from "../../../src/io/plot/track-axis.js";
import { MARS_MEAN_RADIUS_METERS, METERS_PER_KM, RADIANS_PER_DEGREE } from "../../../src/physics/constants.js";
import type { Filter } from "../../../src/studies/browse/filter.js";
import type { Outline } from "../../../src/studies/browse/outline.js";
import { COLOURS } from "../../shared/ui/theme.js";
import type { FlatMap, Placement } from "./projections.js";
import { traceTrack } from "./tracks.js";

/** Where the radargram is being read, and the ends of the part that it is zoomed to. */
export interface Look {
  place: LonLat;
  ends: LonLat[];
}

export interface Highlights {
  chosen?: Outline;
  pointed?: Outline;
  look?: Look;
  near?: Filter["near"];
}

const CHOSEN_COLOUR = "#ff4d6d";
const KM_PER_DEGREE = (MARS_MEAN_RADIUS_METERS / METERS_PER_KM) * RADIANS_PER_DEGREE;

/** What stands out from the other tracks. It follows the pointer, so it is cheap. */
export function drawHighlights(context: Context2D, map: FlatMap, placement: Placement, highlights: Highlights): void {
  const { chosen, pointed, look, near } = highlights;
  const path = geoPath(map.projection(placement), context as CanvasRenderingContext2D);
  const outlined = (colour: string, width: number, trace: () => void): void => {
    context.beginPath();
    trace();
    for (const [strokeStyle, lineWidth] of [
      [COLOURS.page, width + 2],
      [colour, width],
    ] as const) {
      Object.assign(context, { strokeStyle, lineWidth, lineCap: "round", lineJoin: "round" });
      context.stroke();
    }
  };
  const dots = (colour: string, width: number, places: LonLat[]): void => {
    const coordinates = places.filter(([x, y]) => Number.isFinite(x + y));
    outlined(colour, width, () => path.pointRadius(0.1)({ type: "MultiPoint", coordinates }));
  };
  if (near) {
    const radiusDeg = Math.min(near.withinKm / KM_PER_DEGREE, 180);
    const [ring] = geoCircle().center(near.place).radius(radiusDeg)().coordinates;
    outlined(COLOURS.caution, 1.5, () => path({ type: "LineString", coordinates: ring }));
  }
  if (pointed) outlined(COLOURS.ink, 2, () => traceTrack(context, map.segmentsOf(pointed), placement));
  if (chosen) outlined(CHOSEN_COLOUR, 2.5, () => traceTrack(context, map.segmentsOf(chosen), placement));
  if (look) dots(CHOSEN_COLOUR, 6, look.ends);
  if (look) dots(COLOURS.ink, 6, [look.place]);
}
