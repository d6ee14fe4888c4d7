import {
  type ColourScale,
  type Context2D,
  clearFigure,
  colourMap,
  drawColourBar,
  drawPlot,
  inset,
  type Rect,
  splitRows,
  ticksEvery,
} from "../../src/io/plot/index.js";
import { METERS_PER_KM, RADIANS_PER_DEGREE } from "../../src/physics/constants.js";
import { FIELD_ALTITUDE_METERS, type FieldModel, radialFieldNanotesla } from "../../src/physics/crustal-field.js";
import { type Drawing, evenlySpaced } from "../../src/studies/model/panels.js";

interface Cell {
  latitudeDeg: number;
  /** |Br| */
  nanotesla: number;
}

const CELL_DEG = 0.5;
const ROWS = 180 / CELL_DEG + 1;
const COLUMNS = 360 / CELL_DEG;
const SIZE = { width: 920, height: 780 };
const WEAK_NANOTESLA = 50;
const STRENGTH_AXIS = { domain: [1, 2000], log: true, label: "|Br| (nT)" } as const;
const COLOURS: ColourScale = {
  ...STRENGTH_AXIS,
  map: colourMap(["#ffffff", "#e3ecf4", "#f0b43c", "#b5367a", "#1c1044"], 10),
};

export function fieldFigure(model: FieldModel): Drawing {
  const field = radialFieldNanotesla(model, FIELD_ALTITUDE_METERS);
  const cells = Array.from({ length: ROWS * COLUMNS }, (_, cell) => {
    const latitudeDeg = Math.floor(cell / COLUMNS) * CELL_DEG - 90;
    return { latitudeDeg, nanotesla: Math.abs(field(latitudeDeg, (cell % COLUMNS) * CELL_DEG)) };
  });
  const draw = (context: Context2D): void => {
    const area = inset(clearFigure(context, SIZE), { left: 80, right: 120, top: 36, bottom: 54 });
    const [map, distribution] = splitRows(area, [3, 2], 90);
    drawMap(
      context,
      map,
      cells,
      `Radial crustal field at ${FIELD_ALTITUDE_METERS / METERS_PER_KM} km, from ${model.name}`,
    );
    drawDistribution(context, distribution, cells);
  };
  return { size: SIZE, draw };
}

function drawMap(context: Context2D, area: Rect, cells: readonly Cell[], title: string): void {
  const x = { domain: [0, 360], ticks: ticksEvery([0, 360], 60), label: "East longitude (°)" } as const;
  const y = { domain: [-90, 90], ticks: ticksEvery([-90, 90], 30), label: "Latitude (°)" } as const;
  const values = cells.map(({ nanotesla }) => nanotesla);
  drawPlot(context, area, { title, x, y }, (marks) =>
    marks.heatMap({ values, columns: COLUMNS, rows: ROWS, colours: COLOURS }),
  );
  drawColourBar(context, { ...area, x: area.x + area.width + 16, width: 16 }, COLOURS);
}

function drawDistribution(context: Context2D, area: Rect, cells: readonly Cell[]): void {
  const strongest = cells.reduce((most, { nanotesla }) => Math.max(most, nanotesla), 0);
  const weak = percentBelow(cells, WEAK_NANOTESLA);
  const title = `Under ${WEAK_NANOTESLA} nT on ${weak.toFixed(0)}% of Mars; at most ${strongest.toFixed(0)} nT`;
  const strengths = evenlySpaced([0, Math.log(STRENGTH_AXIS.domain[1])], 60).map(Math.exp);
  const y = { domain: [0, 100], label: "Area with a weaker field (%)" } as const;
  drawPlot(context, area, { title, x: STRENGTH_AXIS, y, legend: "bottom-right" }, (marks) => {
    marks.rules("x", [WEAK_NANOTESLA], { dash: [4, 4] });
    for (const [label, sign] of Object.entries({ north: 1, south: -1 })) {
      const hemisphere = cells.filter(({ latitudeDeg }) => Math.sign(latitudeDeg) === sign);
      marks.line(
        strengths,
        strengths.map((strength) => percentBelow(hemisphere, strength)),
        { label },
      );
    }
  });
}

function percentBelow(cells: readonly Cell[], limitNanotesla: number): number {
  let area = 0;
  let below = 0;
  for (const { latitudeDeg, nanotesla } of cells) {
    const weight = Math.cos(latitudeDeg * RADIANS_PER_DEGREE);
    area += weight;
    if (nanotesla < limitNanotesla) below += weight;
  }
  return (100 * below) / area;
}
