import { type GeoProjection, geoPath, geoProjection, geoStereographic } from "d3-geo";
import { quantile } from "../../core/statistics.js";
import { COLOUR_MAPS, DEFAULT_FIGURE } from "../../io/figure/options.js";
import {
  colourRaster,
  drawScaleBar,
  type Figure,
  MM_PER_INCH,
  type Sheet,
  THEME,
  UNITS_PER_INCH,
} from "../../io/figure/sheet.js";
import { MARS_SPHERE } from "../../io/formats/coordinate-system.js";
import { SIMULATED_NOTICE } from "../../io/formats/provenance.js";
import { drawFrame } from "../../io/plot/axis.js";
import { graticule, graticuleSteps, labelGraticule, placeUnder } from "../../io/plot/graticule.js";
import {
  type ColourScale,
  clearFigure,
  colourMap,
  drawText,
  extent,
  type Interval,
  powerOfTen,
  type Rect,
  type Size,
  textWidth,
} from "../../io/plot/index.js";
import { type ReliefStyle, readRelief } from "../../io/plot/relief.js";
import type { Raster } from "../../io/plot/surface.js";
import { formatLatitude } from "../../io/plot/track-axis.js";
import { RADIANS_PER_DEGREE } from "../../physics/constants.js";
import type { ElevationModel } from "../../terrain/elevation-model.js";
import { describeMap, type GriddedMap } from "./grid.js";
import { type Cells, poleSign } from "./plane.js";

export const STATISTICS = ["median", "count", "spread"] as const;

export interface MapFigureOptions {
  show?: (typeof STATISTICS)[number];
  /** The ends of the colour scale, in the column's unit. Default: all but the outlying cells. */
  range?: Interval;
  colours?: keyof typeof COLOUR_MAPS;
  /** For the relief. */
  dem?: ElevationModel;
  /** "" leaves out the heading, but never the notice that echoes are simulated. */
  title?: string;
  widthMm?: number;
  dpi?: number;
}

const MARGINS = { left: 58, right: 98, bottom: 30, top: 10 };
const BAR = { offset: 12, width: 14 };
const LINE_HEIGHT = 20;
const SMALL = 0.87;
/** The map's height over the room for its width. */
const SHAPE = { least: 0.25, most: 1.1 };
/** Near a pole, a cylindrical map's cells would be too narrow to see. */
const LEAST_SQUEEZE = 0.2;
/** Grey, so that all colour is data. */
const RELIEF: ReliefStyle = { tints: colourMap(["#b0b0b0", "#cecece"]) };
const NO_RELIEF = "#e9e9e9";
/** Relief costs more than cells, and needs less. */
const RELIEF_FRACTION = 0.5;
/** In the figure's units. A smaller cell is drawn at this size, or print would lose it. */
const LEAST_CELL = 1.5;
/** The share of the cells, at each end, that may lie beyond the colour scale. */
const CLIPPED_FRACTION = 0.02;
const UNIT_SIGNS: Partial<Record<string, string>> = {
  ...{ us: "µs", "m-2": "m⁻²", "m-3": "m⁻³", "rad Hz3": "rad Hz³", "rad Hz5": "rad Hz⁵" },
  ...{ degree: "°", degrees_north: "°N", degrees_east: "°E" },
};

/** The cells in colour over shaded relief, with a colour bar. */
export async function composeMapFigure(map: GriddedMap, options: MapFigureOptions = {}): Promise<Figure> {
  const { show = "median", dem, widthMm = DEFAULT_FIGURE.widthMm, dpi = DEFAULT_FIGURE.dpi } = options;
  const { description } = map.column;
  const title = options.title ?? description[0].toUpperCase() + description.slice(1).split(/[,;]|: a sum/)[0];
  const width = Math.round((widthMm / MM_PER_INCH) * UNITS_PER_INCH);
  const heading = headingOf(map, title, width);
  const room = {
    x: MARGINS.left,
    y: MARGINS.top + LINE_HEIGHT * heading.length,
    width: width - MARGINS.left - MARGINS.right,
  };
  const { area, cellsArea, projection } = placeOnPage(map, room);
  const size = { width, height: Math.ceil(area.y + area.height + MARGINS.bottom) };
  const pixelsOf = (part: Size, fraction = 1): Size => ({
    width: Math.max(Math.round((fraction * part.width * dpi) / UNITS_PER_INCH), 1),
    height: Math.max(Math.round((fraction * part.height * dpi) / UNITS_PER_INCH), 1),
  });
  const relief = dem && (await readRelief(dem, projection, area, pixelsOf(area, RELIEF_FRACTION), RELIEF));
  const { values, colours } = scaled(map, options);
  const cells = cellRaster(map, values, colours, pixelsOf(cellsArea), (LEAST_CELL * dpi) / UNITS_PER_INCH);
  return {
    size,
    dpi,
    title: title || map.column.name,
    description: `The ${show} of ${map.column.name} (${description}): ${describeMap(map).join("; ")}.`,
    draw(context, paint) {
      const sheet: Sheet = { context, theme: THEME, paint, pixelsOf };
      clearFigure(context, size, THEME);
      heading.forEach(({ text, ...style }, line) => {
        drawText(
          sheet,
          text,
          { x: MARGINS.top, y: MARGINS.top + LINE_HEIGHT * (line + 0.3) },
          { ...style, maxWidth: width - 2 * MARGINS.top },
        );
      });
      context.fillStyle = NO_RELIEF;
      context.fillRect(area.x, area.y, area.width, area.height);
      if (relief) paint(relief, area);
      drawGraticule(sheet, map, projection, area, () => paint(cells, cellsArea));
      if (map.values > 0)
        drawScaleBar(sheet, { ...area, x: area.x + area.width + BAR.offset, width: BAR.width }, colours);
      else
        drawText(
          sheet,
          "No frame to show",
          { x: area.x + area.width / 2, y: area.y + area.height / 2 },
          { align: "center" },
        );
    },
  };
}

function headingOf(
  map: GriddedMap,
  title: string,
  width: number,
): { text: string; bold?: boolean; colour?: string; scale?: number }[] {
  const { results, simulatedResults: simulated } = map;
  const notice = simulated === results ? SIMULATED_NOTICE : `SIMULATED: ${simulated} OF THE PRODUCTS`;
  // Text cannot be measured before there is a canvas; a character is about this wide.
  const mostCharacters = width / (0.58 * SMALL * THEME.fontSize);
  const facts: string[] = [];
  for (const phrase of describeMap(map)) {
    const fits = `${facts.at(-1)}; ${phrase}`.length <= mostCharacters && facts.length > 0;
    facts.push(fits ? `${facts.pop()}; ${phrase}` : phrase);
  }
  return [
    ...(title
      ? [{ text: title, bold: true }, ...facts.map((text) => ({ text, colour: THEME.mutedInk, scale: SMALL }))]
      : []),
    ...(simulated > 0 ? [{ text: notice, bold: true, colour: THEME.warning, scale: SMALL }] : []),
  ];
}

/** A cylindrical map is squeezed, so that shapes are true at its middle latitude. A slim map gets more ground around it. */
function placeOnPage(
  cells: Cells,
  room: Omit<Rect, "height">,
): { area: Rect; cellsArea: Rect; projection: GeoProjection } {
  const { cellSize, columns, rows, left, top } = cells;
  const [middleX, middleY] = [left + (columns * cellSize) / 2, top - (rows * cellSize) / 2];
  const isPolar = cells.projection !== "cylindrical";
  const squeeze =
    isPolar || columns * cellSize > 180 ? 1 : Math.max(Math.cos(middleY * RADIANS_PER_DEGREE), LEAST_SQUEEZE);
  const height = Math.min((room.width * rows) / (squeeze * columns), SHAPE.most * room.width);
  const width = (height * squeeze * columns) / rows;
  const area = { ...room, height: Math.max(height, SHAPE.least * room.width) };
  const centre: [number, number] = [area.x + area.width / 2, area.y + area.height / 2];
  const cellsArea = { x: centre[0] - width / 2, y: centre[1] - height / 2, width, height };
  const scale = height / (rows * cellSize);
  if (isPolar) {
    const projection = geoStereographic()
      .rotate([0, -90 * poleSign(cells.projection)])
      .scale(2 * MARS_SPHERE.radiusMeters * scale)
      .translate([centre[0] - middleX * scale, centre[1] + middleY * scale]);
    return { area, cellsArea, projection };
  }
  const squeezed = Object.assign((x: number, y: number): [number, number] => [x * squeeze, y], {
    invert: (x: number, y: number): [number, number] => [x / squeeze, y],
  });
  const projection = geoProjection(squeezed)
    .rotate([-middleX, 0])
    .scale(scale / RADIANS_PER_DEGREE)
    .translate([centre[0], centre[1] + middleY * scale]);
  return { area, cellsArea, projection };
}

/** Large numbers are shown over a power of ten, which the label names. */
function scaled(map: GriddedMap, options: MapFigureOptions): { values: Float32Array; colours: ColourScale } {
  const { show = "median", range, colours = "viridis" } = options;
  const plain = show === "count" ? Float32Array.from(map.count, (count) => count || Number.NaN) : map[show];
  const known = plain.filter(Number.isFinite);
  const ends = range ?? extent([[quantile(known, CLIPPED_FRACTION), quantile(known, 1 - CLIPPED_FRACTION)]]);
  const magnitude = Math.floor(Math.log10(Math.max(...ends.map(Math.abs))));
  const exponent = magnitude > 3 ? magnitude : 0;
  const { name, units = "" } = map.column;
  const unit = [exponent ? powerOfTen(exponent) : "", show === "count" ? "" : (UNIT_SIGNS[units] ?? units)]
    .join(" ")
    .trim();
  // A column's name ends in its unit.
  const quantity = (units ? name.replace(/_[a-z\d]+$/, "") : name)
    .replaceAll("_", " ")
    .replace(/\b(?:tec|snr|sza|f\d)\b/g, (word) => word.toUpperCase());
  const label = { median: `Median ${quantity}`, count: `Number of ${map.of}`, spread: `Spread of ${quantity}` }[show];
  const shrunk = (value: number): number => value / 10 ** exponent;
  return {
    values: plain.map(shrunk),
    colours: {
      map: COLOUR_MAPS[colours],
      domain: [shrunk(ends[0]), shrunk(ends[1])],
      label: unit ? `${label} (${unit})` : label,
    },
  };
}

/** Transparent where a cell is empty. Each is first drawn at the least size, then at its own, so that none is lost or moved. */
function cellRaster(
  { columns, rows }: Cells,
  values: Float32Array,
  colours: ColourScale,
  size: Size,
  leastPixels: number,
): Raster {
  const cellColours = new Uint32Array(colourRaster(values, { width: columns, height: rows }, colours).rgba.buffer);
  const pixels = new Uint32Array(size.width * size.height);
  const [cellWidth, cellHeight] = [size.width / columns, size.height / rows];
  for (const least of Math.min(cellWidth, cellHeight) < leastPixels ? [leastPixels, 0] : [0]) {
    const edge = (index: number, length: number, side: number, most: number): number =>
      Math.min(Math.max(Math.round((index + 0.5) * length + (side * Math.max(length, least)) / 2), 0), most);
    values.forEach((value, cell) => {
      if (Number.isNaN(value)) return;
      const [row, column] = [Math.floor(cell / columns), cell % columns];
      const [from, to] = [edge(column, cellWidth, -1, size.width), edge(column, cellWidth, 1, size.width)];
      for (let y = edge(row, cellHeight, -1, size.height); y < edge(row, cellHeight, 1, size.height); y++) {
        pixels.fill(cellColours[cell], y * size.width + from, y * size.width + to);
      }
    });
  }
  return { ...size, rgba: new Uint8ClampedArray(pixels.buffer) };
}

/** The lines lie under the cells, and their labels over them. */
function drawGraticule(sheet: Sheet, cells: Cells, projection: GeoProjection, area: Rect, drawCells: () => void): void {
  const { context, theme } = sheet;
  const holds = ([x, y]: readonly number[]): boolean =>
    x > area.x && x < area.x + area.width && y > area.y && y < area.y + area.height;
  const sign = poleSign(cells.projection);
  const aboutPole = cells.projection !== "cylindrical" && holds(projection([0, 90 * sign]) ?? []);
  const steps = graticuleSteps(projection, placeUnder(projection, area.x + area.width / 2, area.y + area.height / 2));
  if (aboutPole) steps[0] = 30;
  context.save();
  context.beginPath();
  context.rect(area.x, area.y, area.width, area.height);
  context.clip();
  Object.assign(context, { globalAlpha: 0.45, lineWidth: 0.6, strokeStyle: theme.mutedInk });
  context.beginPath();
  geoPath(projection, context)(graticule(steps));
  context.stroke();
  context.restore();
  drawCells();
  // Parallels that close around the pole meet no edge.
  for (let latitude = 90 - steps[1]; aboutPole && latitude > 0; latitude -= steps[1]) {
    const [x, y] = projection([sign > 0 ? 135 : 45, sign * latitude]) ?? [0, 0];
    const label = formatLatitude(sign * latitude, Number.isInteger(steps[1]) ? 0 : 1);
    const [width, height] = [textWidth(sheet, label, { scale: SMALL }), theme.fontSize];
    if (!holds([x + width, y - height])) continue;
    // Black type would be lost on a dark cell.
    context.fillStyle = `${theme.background}b0`;
    context.fillRect(x - 1, y - height, width + 2, height);
    drawText(sheet, label, { x, y: y - height / 2 }, { scale: SMALL });
  }
  drawFrame(sheet, area);
  labelGraticule(sheet, projection, area, aboutPole ? [steps[0], 90] : steps);
}
