import {
  type Axis,
  clearFigure,
  type Draw,
  drawPlot,
  drawText,
  extent,
  type Interval,
  inset,
  LIGHT_THEME,
  type MarkStyle,
  type Marks,
  type PlotOptions,
  type Size,
  splitColumns,
  splitRows,
} from "../../io/plot/index.js";
import { BAND_CENTRES_HZ, BANDWIDTH_HZ } from "../../marsis/instrument.js";
import { HZ_PER_MHZ, SECONDS_PER_MICROSECOND } from "../../physics/constants.js";
import type { Pulse } from "./pulse.js";

export interface Curve extends MarkStyle {
  xs: ArrayLike<number>;
  ys: ArrayLike<number>;
}

/** One line plot of a figure. */
export interface Panel extends PlotOptions {
  curves: readonly Curve[];
  /** Drawn beneath the curves. */
  backdrop?(marks: Marks): void;
}

export interface Drawing {
  size: Size;
  draw: Draw;
}

const PANEL_SIZE: Size = { width: 480, height: 360 };
const PANEL_MARGINS = { left: 100, right: 24, top: 36, bottom: 54 };
const HEADING_HEIGHT = 44;
const HEADROOM = 1.08;
const PULSE_RANGE_DB = 40;

export const FREQUENCY_AXIS: Axis = { domain: [1, 6], label: "Frequency (MHz); MARSIS bands shaded" };

/** Panels in rows of equal length, under an optional heading. */
export function panelFigure(
  rows: readonly (readonly Panel[])[],
  heading?: string,
  panelSize: Size = PANEL_SIZE,
): Drawing {
  const top = heading ? HEADING_HEIGHT : 0;
  const size = { width: panelSize.width * rows[0].length, height: top + panelSize.height * rows.length };
  const draw: Draw = (context) => {
    const area = inset(clearFigure(context, size), { top });
    const style = { bold: true, scale: 1.25, maxWidth: size.width - 2 * PANEL_MARGINS.left };
    if (heading) drawText({ context, theme: LIGHT_THEME }, heading, { x: PANEL_MARGINS.left, y: top / 2 }, style);
    const cells = splitRows(
      area,
      rows.map(() => 1),
    ).flatMap((row) =>
      splitColumns(
        row,
        rows[0].map(() => 1),
      ),
    );
    rows.flat().forEach((panel, index) => {
      drawPlot(context, inset(cells[index], PANEL_MARGINS), panel, (marks) => {
        panel.backdrop?.(marks);
        for (const { xs, ys, ...markStyle } of panel.curves) marks.line(xs, ys, markStyle);
      });
    });
  };
  return { size, draw };
}

export function evenlySpaced([from, to]: Interval, count: number): number[] {
  return Array.from({ length: count }, (_, index) => from + ((to - from) * index) / (count - 1));
}

/** From zero to a little above the greatest value. */
export function domainFromZero(series: readonly ArrayLike<number>[], headroom: number = HEADROOM): Interval {
  const [, greatest] = extent([[0], ...series]);
  return [0, headroom * greatest];
}

/** A hair is left between bands that touch. */
export function shadeBands(marks: Marks): void {
  const halfWidthHz = 0.49 * BANDWIDTH_HZ;
  const bands = BAND_CENTRES_HZ.map(
    (centreHz): Interval => [(centreHz - halfWidthHz) / HZ_PER_MHZ, (centreHz + halfWidthHz) / HZ_PER_MHZ],
  );
  marks.spans("x", bands, { opacity: 0.1 });
}

/** Echoes against their delay, framed to hold all that stands above the floor. */
export function pulsePanel(title: string, pulses: Readonly<Record<string, Pulse>>): Panel {
  const curves = Object.entries(pulses).map(([label, { delaySeconds, powerDb }]) => ({
    label,
    xs: delaySeconds.map((seconds) => seconds / SECONDS_PER_MICROSECOND),
    ys: powerDb,
  }));
  const [, latest] = domainFromZero(curves.map(({ xs, ys }) => xs.filter((_, sample) => ys[sample] > -PULSE_RANGE_DB)));
  return {
    title,
    x: { domain: [-0.1 * latest - 5, latest + 5], label: "Delay (µs)" },
    y: { domain: [-PULSE_RANGE_DB, 10], label: "Compressed power (dB)" },
    curves,
  };
}
