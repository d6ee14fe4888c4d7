import {
  type GeoPermissibleObjects,
  type GeoProjection,
  geoAzimuthalEquidistant,
  geoOrthographic,
  geoPath,
} from "d3-geo";
import { clamp } from "../../core/numeric.js";
import { RADIANS_PER_DEGREE } from "../../physics/constants.js";
import type { ElevationModel } from "../../terrain/elevation-model.js";
import { drawFrame } from "../plot/axis.js";
import { graticule, graticuleSteps, labelGraticule, placeUnder } from "../plot/graticule.js";
import { drawText, inset, type Rect, textWidth } from "../plot/index.js";
import { readRelief } from "../plot/relief.js";
import type { Raster } from "../plot/surface.js";
import type { Point } from "../plot/text.js";
import { type LonLat, SPHERE_RADIUS_KM, trackTicks } from "../plot/track-axis.js";
import { cannotDraw, type Section } from "./section.js";
import type { Sheet } from "./sheet.js";

/** The ground around the track, turned so that it runs left to right as the panels do; and a globe. */
export interface LocatorMap {
  region: MapView;
  globe: MapView;
  /** The part of the track that the panels show. */
  shown: readonly LonLat[];
}

interface MapView {
  area: Rect;
  projection: GeoProjection;
  graticuleDeg: [number, number];
  relief?: Raster;
}

export interface MapMarks {
  title: string;
  /** The width of the panels above, whose ticks the track repeats. */
  panelWidth: number;
  /** Marks where each frame's first return lies, in this colour. */
  firstReturnColour?: string;
}

const TRACK_COLOUR = "#b2182b";
const NO_RELIEF = "#eee9df";
const GLOBE = { gap: 16, mostFraction: 0.3, graticuleDeg: 30 };
/** The share of the map that the track may fill, along and across. */
const FILL = { along: 0.86, across: 0.6 };
/** Wide enough for the ground that a frame hears. */
const MIN_HEIGHT_KM = 120;
const LABEL_SCALE = 0.87;
const LABEL_PADDING = 8;
const LABEL_HEIGHT = 17;
/** Relief needs less than the echoes, and costs more. */
const RELIEF_FRACTION = 0.6;

export async function composeLocatorMap(
  section: Section,
  area: Rect,
  pixelsOf: Sheet["pixelsOf"],
  dem?: ElevationModel,
): Promise<LocatorMap> {
  const { track, frames } = section.axis;
  if (track.places.length === 0) throw cannotDraw(section.result, "no frame has a position to put on a map");
  const rows = Array.from(section.centres, (_, frame) => section.first + frame);
  const shown = [frames[0], ...rows, frames[1]].map((frame) => track.placeAt(frame));
  const middle = track.placeAt(track.moves ? track.frameAt((track.kmAt(frames[0]) + track.kmAt(frames[1])) / 2) : 0);
  const viewOf = async (rect: Rect, projection: GeoProjection, graticuleDeg: [number, number]): Promise<MapView> => {
    const size = pixelsOf({ width: RELIEF_FRACTION * rect.width, height: RELIEF_FRACTION * rect.height });
    return { area: rect, projection, graticuleDeg, relief: dem && (await readRelief(dem, projection, rect, size)) };
  };

  const diameter = Math.floor(Math.min(area.height, GLOBE.mostFraction * area.width));
  const strip = inset(area, { right: diameter + GLOBE.gap });
  const spare = (area.height - diameter) / 2;
  const disc = inset(area, { left: area.width - diameter, top: spare, bottom: spare });
  const turned = alongTrack(shown, middle, strip);
  const fromAbove = geoOrthographic()
    .rotate([-middle[0], -middle[1]])
    .scale(diameter / 2)
    .translate(centreOf(disc));
  return {
    region: await viewOf(strip, turned, graticuleSteps(turned, middle)),
    globe: await viewOf(disc, fromAbove, [GLOBE.graticuleDeg, GLOBE.graticuleDeg]),
    shown,
  };
}

export function drawLocatorMap(sheet: Sheet, section: Section, map: LocatorMap, marks: MapMarks): void {
  const { region, globe, shown } = map;
  const { area, projection } = region;
  const { ink, mutedInk, fontSize } = sheet.theme;
  const drawGround = (view: MapView): void => {
    trace(sheet, view.projection, { type: "Sphere" }, { fill: NO_RELIEF });
    if (view.relief) sheet.paint(view.relief, view.area);
    trace(sheet, view.projection, graticule(view.graticuleDeg), { stroke: mutedInk, width: 0.6, opacity: 0.6 });
    trace(sheet, view.projection, lineOf(section.axis.track.places), { stroke: ink });
    trace(sheet, view.projection, lineOf(shown), { stroke: TRACK_COLOUR, width: 2.5 });
  };
  clipped(sheet, area, () => {
    drawGround(region);
    if (marks.firstReturnColour) drawFirstReturns(sheet, section, projection, marks.firstReturnColour);
    drawDistances(sheet, section, region, marks.panelWidth);
  });
  drawFrame(sheet, area);
  labelGraticule(sheet, projection, area, region.graticuleDeg);
  drawText(sheet, marks.title, { x: area.x, y: area.y - fontSize }, { bold: true });

  drawGround(globe);
  trace(sheet, globe.projection, { type: "Sphere" }, { stroke: mutedInk, width: 1.4 });
  const outline = borderOf(area).map(({ x, y }) => placeUnder(projection, x, y));
  trace(sheet, globe.projection, lineOf(outline), { stroke: ink });
}

/** Azimuthal equidistant about the middle of the track, so that distances along it are true. */
function alongTrack(places: readonly LonLat[], middle: LonLat, area: Rect): GeoProjection {
  const projection = geoAzimuthalEquidistant().rotate([-middle[0], -middle[1]]).scale(1).translate([0, 0]);
  const project = (place: LonLat): [number, number] => projection(place) ?? [0, 0];
  const [start, end] = [project(places[0]), project(places[places.length - 1])];
  projection.angle(Math.atan2(end[1] - start[1], end[0] - start[0]) / RADIANS_PER_DEGREE);
  const [along, across] = [0, 1].map((i) => 2 * Math.max(...places.map((place) => Math.abs(project(place)[i]))));
  const scale = Math.min(
    (FILL.along * area.width) / along,
    (FILL.across * area.height) / across,
    (area.height * SPHERE_RADIUS_KM) / MIN_HEIGHT_KM,
  );
  return projection
    .scale(scale)
    .translate(centreOf(area))
    .clipExtent([
      [area.x, area.y],
      [area.x + area.width, area.y + area.height],
    ]);
}

/** The ticks of the panels' axis, on the track. Their labels stay at the top, off the ground that the radar hears. */
function drawDistances(sheet: Sheet, { axis }: Section, { projection, area }: MapView, panelWidth: number): void {
  const { context, theme } = sheet;
  const style = { scale: LABEL_SCALE, align: "center" } as const;
  const ticks = (axis.track.moves ? trackTicks(sheet, axis, panelWidth) : []).map(({ value, label }) => {
    const place = axis.track.placeAt(value);
    return { place, label, x: projection(place)?.[0] ?? 0, width: textWidth(sheet, label, style) + LABEL_PADDING };
  });
  const spacing = ticks.length > 1 ? Math.abs(ticks[1].x - ticks[0].x) : Infinity;
  const every = Math.ceil((Math.max(0, ...ticks.map(({ width }) => width)) + LABEL_PADDING) / spacing) || 1;
  const dot = { fill: theme.background, stroke: TRACK_COLOUR, width: 1.4, radius: 3 };
  for (const { place, label, x, width } of ticks.filter((_, i) => i % every === 0)) {
    trace(sheet, projection, { type: "Point", coordinates: place }, dot);
    const middle = clamp(x, area.x + width / 2, area.x + area.width - width / 2);
    context.fillStyle = theme.background;
    context.fillRect(middle - width / 2, area.y, width, LABEL_HEIGHT);
    drawText(sheet, label, { x: middle, y: area.y + LABEL_HEIGHT / 2 }, style);
  }
}

function drawFirstReturns(sheet: Sheet, section: Section, projection: GeoProjection, fill: string): void {
  const longitudes = section.crop(section.result.clutter?.firstReturn.longitudeDeg);
  const coordinates = Array.from(section.crop(section.result.clutter?.firstReturn.latitudeDeg), (latitude, i) => [
    longitudes[i],
    latitude,
  ]);
  const known = coordinates.filter((place) => place.every(Number.isFinite));
  trace(
    sheet,
    projection,
    { type: "MultiPoint", coordinates: known },
    { fill, stroke: sheet.theme.ink, width: 0.4, radius: 1.5 },
  );
}

interface Ink {
  fill?: string;
  stroke?: string;
  width?: number;
  opacity?: number;
  /** Of a point. */
  radius?: number;
}

function trace({ context }: Sheet, projection: GeoProjection, shape: GeoPermissibleObjects, ink: Ink): void {
  context.save();
  context.globalAlpha = ink.opacity ?? 1;
  context.lineWidth = ink.width ?? 1;
  context.lineCap = "round";
  context.lineJoin = "round";
  context.beginPath();
  geoPath(projection, context).pointRadius(ink.radius ?? 1)(shape);
  if (ink.fill) {
    context.fillStyle = ink.fill;
    context.fill();
  }
  if (ink.stroke) {
    context.strokeStyle = ink.stroke;
    context.stroke();
  }
  context.restore();
}

function clipped({ context }: Sheet, { x, y, width, height }: Rect, draw: () => void): void {
  context.save();
  context.beginPath();
  context.rect(x, y, width, height);
  context.clip();
  draw();
  context.restore();
}

function lineOf(places: readonly LonLat[]): GeoPermissibleObjects {
  return { type: "LineString", coordinates: [...places] };
}

function centreOf({ x, y, width, height }: Rect): [number, number] {
  return [x + width / 2, y + height / 2];
}

/** Round a rectangle, with points enough for its long sides to keep their curve on a globe. */
function borderOf({ x, y, width, height }: Rect): Point[] {
  const xs = Array.from({ length: 17 }, (_, i) => x + (width * i) / 16);
  return [...xs.map((at) => ({ x: at, y })), ...xs.reverse().map((at) => ({ x: at, y: y + height })), { x, y }];
}
