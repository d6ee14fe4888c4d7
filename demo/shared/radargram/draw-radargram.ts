import { sampleHeightKm } from "../../../src/io/formats/axes.js";
import {
  type Axis,
  type ColourScale,
  type Context2D,
  drawColourBar,
  drawPlot,
  inset,
  linearTicks,
  type Marks,
  type Rect,
} from "../../../src/io/plot/index.js";
import { drawTrackAxis, trackAxisHeight } from "../../../src/io/plot/track-axis.js";
import { drawBands, drawEchoes, drawFlags } from "../../../src/io/radargram/draw.js";
import { scaleOf } from "../../../src/io/radargram/echoes.js";
import { drawReflectors } from "../../../src/io/radargram/reflectors.js";
import { COLOURS, THEME } from "../ui/theme.js";
import type { View } from "./camera.js";
import type { NamedEchoes, Scene } from "./scene.js";

export interface Viewing {
  view: View;
  /** The share of the width, from the left, that shows the other picture. */
  wipe: number;
  colours: ColourScale;
  frame?: number;
}

const COLOUR_BAR = { narrow: { gap: 4, width: 6, labelOffset: 31 }, wide: { gap: 10, width: 12, labelOffset: 35 } };

export function radargramArea(canvas: Rect): Rect {
  return inset(plotColumns(canvas), { top: 8, bottom: trackAxisHeight({ theme: THEME }) });
}

export function drawRadargram(context: Context2D, canvas: Rect, scene: Scene, viewing: Viewing): void {
  const area = radargramArea(canvas);
  const { view, wipe, colours, frame } = viewing;
  const { track } = scene;
  const { main, other } = scene.subject;
  const split = other ? Math.round(area.width * wipe) : 0;
  const y = { domain: view.heightsKm, label: "Apparent height (km)", labelOffset: Y_LABEL_OFFSET };
  drawPlot(context, area, { x: { domain: view.frames, ticks: [] }, y, grid: false, theme: THEME }, (marks) => {
    const drawSide = ({ echoes, channel }: NamedEchoes, part: Rect): void => {
      drawEchoes(marks.within(part), { track, echoes, colours });
      // The sides' names stand at the top.
      if (channel !== undefined) drawBands(marks.within(part), track, channel, "foot");
    };
    drawSide(main, inset(area, { left: split }));
    if (other) {
      drawSide(other, { ...area, width: split });
      marks.rules("x", [marks.x.toValue(area.x + split)], { colour: COLOURS.ink, width: 2 });
    }
    drawFlags(marks, track);
    drawReflectors(marks, track, scene.reflectors, (_, sample) => sampleHeightKm(sample));
    if (frame !== undefined) markFrame(marks, frame);
  });
  const pen = { context, theme: { ...THEME, mutedInk: COLOURS.muted } };
  drawTrackAxis(pen, area, { track: scene.ground, frames: view.frames, along: "frame" });
  const { gap, width, labelOffset } = COLOUR_BAR[isNarrow(canvas) ? "narrow" : "wide"];
  const bar = { ...area, x: area.x + area.width + gap, width };
  // The bar is that of the side which touches it.
  const { echoes } = other && split === area.width ? other : main;
  drawColourBar(context, bar, { ...scaleOf(echoes, colours), labelOffset }, THEME);
}

export function markFrame(marks: Marks, frame: number): void {
  marks.rules("x", [frame], { colour: COLOURS.ink, dash: [3, 4], opacity: 0.7 });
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
