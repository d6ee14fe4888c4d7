import { sampleHeightKm } from "../../../src/io/formats/axes.js";
import { columnOf } from "../../../src/io/formats/columns.js";
import { stretches } from "../../../src/io/formats/picture/track.js";
import {
  type Axis,
  type ColourScale,
  type Context2D,
  drawColourBar,
  drawPlot,
  drawText,
  inset,
  linearTicks,
  type Marks,
  type Rect,
  textWidth,
} from "../../../src/io/plot/index.js";
import { drawTrackAxis, trackAxisHeight } from "../../../src/io/plot/track-axis.js";
import { COLOURS, THEME } from "../ui/theme.js";
import type { View } from "./camera.js";
import type { Scene } from "./scene.js";

export interface Viewing {
  view: View;
  /** The share of the width, from the left, that shows the other picture. */
  wipe: number;
  colours: ColourScale;
  frame?: number;
}

const COLOUR_BAR = { narrow: { gap: 4, width: 6, labelOffset: 31 }, wide: { gap: 10, width: 12, labelOffset: 35 } };
const BAND_LABEL_INSET = { x: 8, y: 12 };

export function radargramArea(canvas: Rect): Rect {
  return inset(plotColumns(canvas), { top: 8, bottom: trackAxisHeight({ theme: THEME }) });
}

export function drawRadargram(context: Context2D, canvas: Rect, scene: Scene, viewing: Viewing): void {
  const area = radargramArea(canvas);
  const { view, wipe, colours, frame } = viewing;
  const y = { domain: view.heightsKm, label: "Apparent height (km)", labelOffset: Y_LABEL_OFFSET };
  drawPlot(context, area, { x: { domain: view.frames, ticks: [] }, y, grid: false, theme: THEME }, (marks) => {
    const split = scene.other ? Math.round(area.width * wipe) : 0;
    marks.within(inset(area, { left: split })).heatMap({ ...scene.main.cells, colours });
    if (scene.other) {
      marks.within({ ...area, width: split }).heatMap({ ...scene.other.cells, colours });
      marks.rules("x", [marks.x.toValue(area.x + split)], { colour: COLOURS.ink, width: 2 });
    }
    const gapEdges = scene.gaps.map((gap) => gap.frame - 0.5);
    marks.rules("x", gapEdges, { colour: COLOURS.caution });
    const bandsMhz = ({ channel = scene.subject.main.channel }): Float64Array =>
      columnOf(scene.subject.result, `band_f${channel + 1}_mhz`);
    if (scene.other) labelBands({ ...marks, area: { ...area, width: split } } as Marks, bandsMhz(scene.other));
    labelBands({ ...marks, area: inset(area, { left: split }) } as Marks, bandsMhz(scene.main));
    const { picks } = scene.subject;
    for (const [row, rows] of picks ? scene.picksByFrame : []) {
      marks.points(
        rows.map(() => row),
        rows.map((pick) => sampleHeightKm(picks?.sample[pick] ?? 0)),
        { colour: COLOURS.after, width: 3 },
      );
    }
    if (frame !== undefined) markFrame(marks, frame);
  });
  const pen = { context, theme: { ...THEME, mutedInk: COLOURS.muted } };
  drawTrackAxis(pen, area, { track: scene.ground, frames: view.frames, along: "frame" });
  const { gap, width, labelOffset } = COLOUR_BAR[isNarrow(canvas) ? "narrow" : "wide"];
  const bar = { ...area, x: area.x + area.width + gap, width };
  drawColourBar(context, bar, { ...colours, labelOffset }, THEME);
}

export function markFrame(marks: Marks, frame: number): void {
  marks.rules("x", [frame], { colour: COLOURS.ink, dash: [3, 4], opacity: 0.7 });
}

/** The frequency of each stretch that has room for it, along the bottom edge. */
function labelBands({ pen, area, x: scale }: Marks, bandsMhz: ArrayLike<number>): void {
  const y = area.y + area.height - BAND_LABEL_INSET.y;
  for (const { value, edges } of stretches(bandsMhz)) {
    const label = `${value} MHz`;
    const x = Math.max(area.x, scale.toPixel(edges[0])) + BAND_LABEL_INSET.x;
    const limit = Math.min(scale.toPixel(edges[1]), area.x + area.width);
    if (x + textWidth(pen, label) < limit) drawText(pen, label, { x, y }, { colour: COLOURS.ink });
  }
}

const NARROW_PIXELS = 600;
const PIXELS_PER_FRAME_TICK = 60;
const MAX_FRAME_TICKS = 12;

/** From a panel's frame to the middle of its y label, the same for all so that they line up. */
export const Y_LABEL_OFFSET = 44;

export function isNarrow({ width }: Rect): boolean {
  return width < NARROW_PIXELS;
}

/** The columns that the radargram and the panels below it share. */
export function plotColumns(canvas: Rect): Rect {
  return inset(canvas, { left: 52, right: isNarrow(canvas) ? 48 : 64 });
}

export function frameAxis({ frames }: View, { width }: Rect): Axis {
  const most = Math.min(width / PIXELS_PER_FRAME_TICK, MAX_FRAME_TICKS, frames[1] - frames[0]);
  return { domain: frames, ticks: linearTicks(frames, most) };
}
