import type { Channel } from "../../marsis/instrument.js";
import { type Axis, drawPlot, drawText, type Marks, type Rect } from "../plot/index.js";
import { inFullColour, type Painter } from "../plot/surface.js";
import { drawTrackAxis } from "../plot/track-axis.js";
import { curvesAxis, drawCurves, type TrackPlot } from "../radargram/curves.js";
import { drawBands, drawEchoes, drawFlags, type Radargram } from "../radargram/draw.js";
import { drawReflectors, type Reflector } from "../radargram/reflectors.js";
import type { Section } from "./section.js";
import { type Sheet, ticksFor } from "./sheet.js";
import type { VerticalAxis } from "./vertical-axis.js";

/** Where a panel along the track goes. Only the lowest labels the track's axis. */
export interface Slot {
  title: string;
  area: Rect;
  isLowest: boolean;
}

/** A curve over the echoes, such as the DEM's surface. */
export interface Horizon {
  label: string;
  colour: string;
  samples: Float64Array;
}

export interface EchoPanel extends Pick<Radargram, "echoes" | "colours"> {
  title: string;
  /** A cluttergram has no channel, and so no bands or flags. */
  channel?: Channel;
  /** With one band, the title names it. */
  changesBand?: boolean;
}

export const Y_LABEL_OFFSET = 56;
const CURVE_TICKS = 4;

export function drawEchoPanel(
  sheet: Sheet,
  section: Section,
  panel: Slot & EchoPanel,
  vertical: VerticalAxis,
  { horizons, reflectors }: { horizons: readonly Horizon[]; reflectors: readonly Reflector[] },
): void {
  const { area, echoes, colours, channel } = panel;
  const domain = [vertical.ends[1], vertical.ends[0]] as const;
  const ticks = ticksFor(sheet, domain, area).filter(({ value }) => value >= vertical.leastTick);
  const painter: Painter = {
    pixelsOf: sheet.pixelsOf,
    paintIndexed: (raster, at) => sheet.paint(inFullColour(raster), at),
  };
  drawInSlot(sheet, section, panel, { domain, ticks }, (marks) => {
    drawEchoes(marks, { track: section, echoes, colours, sampleAt: vertical.sampleAt }, painter);
    for (const { samples, colour } of horizons) {
      const values = samples.map((sample, frame) => vertical.valueAt(frame, sample));
      marks.line(section.broken(section.centres), section.broken(values), { colour, width: 1.2 });
    }
    drawReflectors(marks, section, reflectors, vertical.valueAt);
    if (channel === undefined) return;
    if (panel.changesBand) drawBands(marks, section, channel);
    drawFlags(marks, section);
  });
}

export function drawCurvePanel(sheet: Sheet, section: Section, slot: Slot, plot: TrackPlot): void {
  const y = { ...curvesAxis(section, plot, CURVE_TICKS), label: plot.unit, labelOffset: Y_LABEL_OFFSET };
  drawInSlot(sheet, section, slot, y, (marks) => drawCurves(marks, section, plot));
}

function drawInSlot(sheet: Sheet, section: Section, slot: Slot, y: Axis, drawMarks: (marks: Marks) => void): void {
  const { context, theme } = sheet;
  const { title, area, isLowest } = slot;
  drawPlot(
    context,
    area,
    { x: { domain: section.domain, ticks: [] }, y, grid: false, legend: "none", theme },
    drawMarks,
  );
  // Not cut to the panel, which may be only a few pixels wide.
  drawText(sheet, title, { x: area.x, y: area.y - theme.fontSize }, { bold: true });
  drawTrackAxis(sheet, area, { ...section.axis, hideLabels: !isLowest });
}
