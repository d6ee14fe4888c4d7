import { range } from "d3-array";
import { type GeoProjection, geoGraticule, geoPath } from "d3-geo";
import { type Context2D, drawText, type Rect, textWidth } from "../../../src/io/plot/index.js";
import { formatLatitude, formatLongitude, type LonLat } from "../../../src/io/plot/track-axis.js";
import { RADIANS_PER_DEGREE } from "../../../src/physics/constants.js";
import { COLOURS, THEME } from "../../shared/ui/theme.js";
import { POLAR_REACH_DEG, type ProjectionName } from "./projections.js";

interface Label {
  text: string;
  /** It stands at the first of these that is in view. */
  places: LonLat[];
}

const STEPS_DEG = [1, 2, 5, 10, 30, 60];
const MIN_SPACING_PIXELS = { parallels: 28, meridians: 56 };
const POLAR_STEPS_DEG = { parallels: 10, meridians: 30 };
const LABEL_STYLE = { scale: 0.85, align: "center", colour: COLOURS.ink } as const;
const LABEL_HEIGHT = 14;

/** Parallels and meridians, each named where it comes into view. */
export function drawGraticule(context: Context2D, area: Rect, projection: GeoProjection, name: ProjectionName): void {
  const stepFor = (pixels: number): number =>
    STEPS_DEG.find((step) => step * RADIANS_PER_DEGREE * projection.scale() >= pixels) ?? 60;
  const [meridianStep, parallelStep] =
    name === "global"
      ? [stepFor(MIN_SPACING_PIXELS.meridians), stepFor(MIN_SPACING_PIXELS.parallels)]
      : [POLAR_STEPS_DEG.meridians, Math.min(POLAR_STEPS_DEG.parallels, stepFor(4 * MIN_SPACING_PIXELS.parallels))];
  const graticule = geoGraticule()
    .extentMinor([
      [-180, -89.99],
      [180, 89.99],
    ])
    .stepMinor([meridianStep, parallelStep])
    .stepMajor([360, 360]);
  context.beginPath();
  geoPath(projection, context as CanvasRenderingContext2D)(graticule());
  Object.assign(context, { strokeStyle: "#ffffff50", lineWidth: 0.7 });
  context.stroke();

  const labels =
    name === "global"
      ? globalLabels(area, projection, meridianStep, parallelStep)
      : polarLabels(name === "north pole" ? 1 : -1, parallelStep);
  drawLabels(context, area, projection, labels);
}

/** Along the bottom and the left of what is in view. */
function globalLabels(area: Rect, projection: GeoProjection, meridianStep: number, parallelStep: number): Label[] {
  const [middleX, middleY] = projection.translate();
  const degreesOf = (pixels: number): number => pixels / projection.scale() / RADIANS_PER_DEGREE;
  const west = Math.max(0, 180 + degreesOf(area.x - middleX)) + degreesOf(20);
  const south = Math.max(-90, degreesOf(middleY - area.y - area.height)) + degreesOf(LABEL_HEIGHT / 2 + 2);
  const parallels = range(-180, 90, parallelStep).filter((latitude) => latitude > -90);
  return [
    ...range(meridianStep, 360, meridianStep).map(
      (at): Label => ({ text: formatLongitude(at, 0), places: [[at, south]] }),
    ),
    ...parallels.map((at): Label => ({ text: formatLatitude(at, 0), places: [[west, at]] })),
  ];
}

/** Meridians from the rim inward, and parallels between two meridians. */
function polarLabels(sign: number, parallelStep: number): Label[] {
  const rim = 90 - POLAR_REACH_DEG;
  const { meridians } = POLAR_STEPS_DEG;
  return [
    ...range(0, 360, meridians).map((longitude) => ({
      text: formatLongitude(longitude, 0),
      places: range(rim + 2.5, 89, 0.5).map((latitude): LonLat => [longitude, sign * latitude]),
    })),
    ...range(rim + parallelStep, 90, parallelStep).map((latitude) => ({
      text: formatLatitude(sign * latitude, 0),
      places: range(meridians / 2, 360, meridians / 6).map((longitude): LonLat => [longitude, sign * latitude]),
    })),
  ];
}

/** A label that would touch an earlier one is left out. */
function drawLabels(context: Context2D, area: Rect, projection: GeoProjection, labels: readonly Label[]): void {
  const pen = { context, theme: THEME };
  const taken: Rect[] = [];
  for (const { text, places } of labels) {
    const size = { width: textWidth(pen, text, LABEL_STYLE) + 6, height: LABEL_HEIGHT };
    const box = places
      .map((place) => projection(place) ?? [Number.NaN, Number.NaN])
      .map(([x, y]) => ({ x: x - size.width / 2, y: y - size.height / 2, ...size }))
      .find(({ x, y }) => x >= 0 && y >= 0 && x + size.width <= area.width && y + size.height <= area.height);
    if (!box || taken.some(({ x, y, width }) => Math.abs(x - box.x) < width && Math.abs(y - box.y) < LABEL_HEIGHT))
      continue;
    taken.push(box);
    context.fillStyle = "#0b0d1199";
    context.beginPath();
    context.roundRect(box.x, box.y, box.width, box.height, 3);
    context.fill();
    drawText(pen, text, { x: box.x + box.width / 2, y: box.y + box.height / 2 + 0.5 }, LABEL_STYLE);
  }
}
