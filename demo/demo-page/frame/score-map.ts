import {
  type Axis,
  type ColourScale,
  type Context2D,
  colourMap,
  drawColourBar,
  drawPlot,
  inset,
  type Marks,
  powerOfTen,
  type Rect,
  type Scale,
} from "../../../src/io/plot/index.js";
import type { Point } from "../../../src/io/plot/text.js";
import type { PhaseSeries } from "../../../src/physics/phase.js";
import { AXIS_MARGINS, createChart, pointOn } from "../../shared/ui/chart.js";
import { element } from "../../shared/ui/dom.js";
import { exponentOf } from "../../shared/ui/format.js";
import { COLOURS, THEME } from "../../shared/ui/theme.js";
import type { Cut, ScoreMaps, Term } from "../worker/score-maps.js";

export interface ScoreMap {
  canvas: HTMLCanvasElement;
  show(maps: ScoreMaps, cut: Cut, chosen: PhaseSeries): void;
}

const SCORE_COLOURS: ColourScale = {
  map: colourMap([COLOURS.page, "#15406b", "#2388b8", COLOURS.after, "#ffffff"]),
  domain: [0, 1],
  label: "Power at the surface / best",
};
const COLOUR_BAR = { gap: 8, width: 8, room: 68 };
const RING_RADIUS = 8;

/** One cut through the grid. Pressing or dragging on it picks two of the terms. */
export function createScoreMap(onPick: (terms: Partial<PhaseSeries>) => void): ScoreMap {
  const canvas = element("canvas", { role: "img" });
  let draw: ((context: Context2D, area: Rect) => Picker) | undefined;
  let pick: Picker | undefined;
  const redraw = createChart(canvas, (context, area) => {
    pick = draw?.(context, area);
  });
  const follow = (event: MouseEvent): void => pick && onPick(pick(pointOn(canvas, event)));
  // Not on the press itself, which on a touch screen may be the start of a scroll.
  canvas.addEventListener("click", follow);
  canvas.addEventListener("pointermove", (event) => {
    const sideways = Math.abs(event.movementX) > Math.abs(event.movementY);
    if (event.buttons === 1 && (event.pointerType !== "touch" || sideways)) follow(event);
  });
  return {
    canvas,
    show(maps, cut, chosen) {
      canvas.ariaLabel = `The score against ${TERM_NAMES[cut.across].symbol} and ${TERM_NAMES[cut.up].symbol}`;
      draw = (context, area) => drawCut(context, area, maps, cut, chosen);
      redraw();
    },
  };
}

type Picker = (point: Point) => Partial<PhaseSeries>;

function drawCut(context: Context2D, canvas: Rect, maps: ScoreMaps, cut: Cut, chosen: PhaseSeries): Picker {
  const area = inset(canvas, { ...AXIS_MARGINS, right: COLOUR_BAR.room });
  const [x, y] = [cut.across, cut.up].map((term) => termAxis(term, maps.axes[term]));
  const at = (series: PhaseSeries): Point => ({ x: series[cut.across] / x.unit, y: series[cut.up] / y.unit });
  const scales: { x: Scale; y: Scale } = drawPlot(context, area, { x, y, grid: false, theme: THEME }, (marks) => {
    const size = { columns: maps.axes[cut.across].length, rows: maps.axes[cut.up].length };
    marks.heatMap({ ...size, values: cut.scores, colours: SCORE_COLOURS });
    drawRing(marks, at(maps.optimum));
    const dot = at(chosen);
    marks.points([dot.x], [dot.y], { colour: COLOURS.ink, width: 10 });
    marks.points([dot.x], [dot.y], { colour: COLOURS.page, width: 7 });
  });
  const bar = { ...area, x: area.x + area.width + COLOUR_BAR.gap, width: COLOUR_BAR.width };
  drawColourBar(context, bar, SCORE_COLOURS, THEME);
  return (point) => ({
    [cut.across]: scales.x.toValue(point.x) * x.unit,
    [cut.up]: scales.y.toValue(point.y) * y.unit,
  });
}

/** An axis over the cells' outer edges, in the power of ten that keeps its labels short. */
function termAxis(term: Term, values: readonly number[]): Axis & { unit: number } {
  const [first, last] = [values[0], values[values.length - 1]];
  const halfCell = (values[1] - first) / 2;
  const exponent = exponentOf(Math.max(-first, last));
  const unit = 10 ** exponent;
  const label = `${TERM_NAMES[term].symbol} (${powerOfTen(exponent)} ${TERM_NAMES[term].unit})`;
  return { domain: [(first - halfCell) / unit, (last + halfCell) / unit], label, unit };
}

function drawRing({ pen: { context }, x, y }: Marks, centre: Point): void {
  context.beginPath();
  context.arc(x.toPixel(centre.x), y.toPixel(centre.y), RING_RADIUS, 0, 2 * Math.PI);
  for (const stroke of [
    { strokeStyle: COLOURS.page, lineWidth: 4.5 },
    { strokeStyle: COLOURS.before, lineWidth: 2.2 },
  ]) {
    Object.assign(context, stroke).stroke();
  }
}

export const TERMS: readonly Term[] = ["a1", "a2", "a3"];

export const TERM_NAMES: Readonly<Record<Term, { symbol: string; unit: string }>> = {
  a1: { symbol: "a₁", unit: "rad Hz" },
  a2: { symbol: "a₂", unit: "rad Hz³" },
  a3: { symbol: "a₃", unit: "rad Hz⁵" },
};
