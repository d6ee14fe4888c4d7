import type { Result } from "../../../correct/result.js";
import { CHANNELS } from "../../../marsis/instrument.js";
import { METERS_PER_KM } from "../../../physics/constants.js";
import { TICK_LABEL_OFFSET } from "../../plot/axis.js";
import { MAGMA_STOPS } from "../../plot/colour.js";
import {
  type Axis,
  type ColourScale,
  type Context2D,
  clearFigure,
  colourMap,
  drawColourBar,
  drawPlot,
  drawText,
  inset,
  LIGHT_THEME,
  linearTicks,
  type Marks,
  type Pen,
  type Rect,
  type Size,
  type Surfaces,
  splitColumns,
  splitRows,
  type Theme,
  textWidth,
} from "../../plot/index.js";
import { drawLegend } from "../../plot/legend.js";
import { renderPalettePng } from "../../plot/png.js";
import type { Painter } from "../../plot/surface.js";
import {
  BLACKOUT_LABEL,
  curvesAxis,
  drawCurves,
  legendOfPlots,
  lossPlot,
  nightShade,
  reflectivityPlot,
  sigmaNote,
  type TrackPlot,
  tecPlot,
} from "../../radargram/curves.js";
import { drawBands, drawEchoes, drawFlags } from "../../radargram/draw.js";
import {
  clutterEchoes,
  type Echoes,
  echoColours,
  echoesOf,
  echoWindow,
  heightsKm,
  measureEchoes,
  scaleOf,
} from "../../radargram/echoes.js";
import { AlongTrack } from "../../radargram/track.js";
import { describeProcessing, describeProduct } from "../provenance.js";
import { printableAscii } from "../text.js";
import { drawHeading } from "./heading.js";

/** What all the panels of one picture share. */
interface Picture extends Pen {
  painter: Painter;
  track: AlongTrack;
  /** Without labels, which only the lowest panels have. */
  frameAxis: Axis;
}

/** The shape of a slide. */
const SIZE: Size = { width: 1600, height: 900 };
const SIZE_WITH_CLUTTER: Size = { width: 1600, height: 1150 };
/** Large type, for a slide. */
const THEME: Theme = { ...LIGHT_THEME, fontSize: 16 };
const MARGINS = { top: 124, right: 116, bottom: 54, left: 86 };
const HEADING = { y: 26, height: 52 };
const GAP = { rows: 38, columns: 62 };
const CURVES_HEIGHT = 92;
const COLOUR_BAR = { offset: 16, width: 16 };
const Y_LABEL_OFFSET = 60;
const MAX_TICKS = { frames: 10, curves: 4 };
const LINE_HEIGHT = 20;
const GAP_LABEL_INSET = { x: 6, y: 12 };

/** Steps of under 1 dB, which speckle hides. More would take the text's share of the palette, and longer to compress. */
const ECHO_COLOURS = colourMap(MAGMA_STOPS, 64);

export function encodePicture(result: Result, surfaces: Surfaces): Promise<Uint8Array> {
  const size = result.clutter ? SIZE_WITH_CLUTTER : SIZE;
  return renderPalettePng(surfaces, size, (context, painter) => drawPicture(context, painter, size, result), {
    Title: printableAscii(describeProduct(result.pass)),
    Software: printableAscii(describeProcessing(result).join(", ")),
  });
}

function drawPicture(context: Context2D, painter: Painter, size: Size, result: Result): void {
  const track = new AlongTrack(result);
  const ticks = linearTicks(track.domain, Math.min(MAX_TICKS.frames, track.count));
  const picture = {
    context,
    theme: THEME,
    painter,
    track,
    frameAxis: { domain: track.domain, ticks, hideTickLabels: true },
  };
  const body = inset(clearFigure(context, size, THEME), MARGINS);
  const curves = inset(body, { top: body.height - 2 * CURVES_HEIGHT - GAP.rows });
  drawHeading(picture, track, { ...body, ...HEADING });
  drawRadargrams(picture, inset(body, { bottom: curves.height + GAP.rows }));
  drawEffects(picture, curves);
}

/**
 * A row for each channel, and one for a cluttergram; a column for before and one for after, or just one where there is
 * nothing to compare.
 */
function drawRadargrams(picture: Picture, fullArea: Rect): void {
  const { context, theme, track, frameAxis } = picture;
  const { uncorrected, provenance, clutter } = track.result;
  const isCorrected = provenance.method !== "none";
  const after = CHANNELS.map((channel) => echoesOf(track, channel));
  const before = isCorrected && uncorrected ? uncorrected.map((amplitudes) => measureEchoes(amplitudes)) : [];
  const stages = [
    { name: "before correction", echoes: before },
    { name: isCorrected ? "after correction" : "range compression only", echoes: after },
  ].filter(({ echoes }) => echoes.length > 0);
  const alone = stages.length === 1;
  // Alone, the radargrams do not line up with the curves below, and need frame numbers of their own.
  const area = inset(fullArea, { bottom: alone ? LINE_HEIGHT : 0 });
  const domain = heightsKm(echoWindow(after, before));
  const colours = echoColours(after, ECHO_COLOURS);
  const cells = splitRows(area, clutter ? [1, 1, 1] : [1, 1], GAP.rows).map((row) =>
    splitColumns(row, alone ? [1] : [1, 1], GAP.columns),
  );

  const draw = (
    row: number,
    column: number,
    title: string,
    echoes: Echoes,
    annotate?: (marks: Marks) => void,
  ): void => {
    const x = alone && row === cells.length - 1 ? numbered(picture) : frameAxis;
    const y = { domain, label: column === 0 ? "Apparent height (km)" : undefined, labelOffset: Y_LABEL_OFFSET };
    drawPlot(context, cells[row][column], { title, x, y, grid: false, theme }, (marks) => {
      drawEchoes(marks, { track, echoes, colours }, picture.painter);
      annotate?.(marks);
    });
  };
  const drawBar = (from: Rect, to: Rect, scale: ColourScale): void => {
    const bar = { x: area.x + area.width + COLOUR_BAR.offset, y: from.y, height: to.y + to.height - from.y };
    drawColourBar(context, { ...bar, width: COLOUR_BAR.width }, scale, theme);
  };

  for (const [column, { name, echoes }] of stages.entries()) {
    for (const channel of CHANNELS) {
      draw(channel, column, `F${channel + 1} ${name}`, echoes[channel], (marks) => {
        drawBands(marks, track, channel);
        if (echoes === after) drawFlags(marks, track);
      });
    }
  }
  drawBar(cells[0][0], cells[1][0], colours);
  if (!clutter) return;

  const [left] = cells[CHANNELS.length];
  const echoes = clutterEchoes(clutter.amplitude, after);
  draw(CHANNELS.length, stages.length - 1, "Cluttergram: the echo of the DEM alone", echoes);
  drawBar(left, left, scaleOf(echoes, colours));
  if (!alone) drawFirstReturns(picture, left, clutter.firstReturn.crossTrackMeters);
}

/** How far to the side the nearest ground lies. Its echo is the first, and is easily taken for the ground below. */
function drawFirstReturns({ context, theme, track, frameAxis }: Picture, area: Rect, meters: Float64Array): void {
  const offsetsKm = meters.map((offset) => offset / METERS_PER_KM);
  const reachKm = 1.15 * offsetsKm.reduce((most, km) => Math.max(most, Math.abs(km) || 0), 1);
  const y = { domain: [-reachKm, reachKm] as const, label: "Left of the track (km)", labelOffset: Y_LABEL_OFFSET };
  drawPlot(context, area, { title: "Where the first return lies", x: frameAxis, y, theme }, (marks) => {
    marks.points(track.centres, offsetsKm, { width: 4 });
  });
}

/** The ionosphere's three effects, and the ground that is left once they are taken out. */
function drawEffects(picture: Picture, area: Rect): void {
  const { context, theme, track, frameAxis } = picture;
  const tec = tecPlot(track, theme);
  const flagged = { ...tec.shaded[0], label: "flagged" };
  const plots: TrackPlot[][] = [
    [
      { ...tec, title: "Dispersion: total electron content", shaded: [nightShade(track, theme), flagged] },
      lossPlot(track, theme, "absorption", CHANNELS),
    ],
    [lossPlot(track, theme, "fading", CHANNELS), reflectivityPlot(track, theme)],
  ];
  splitRows(area, [1, 1], GAP.rows).forEach((rowArea, row) => {
    splitColumns(rowArea, [1, 1], GAP.columns).forEach((cell, column) => {
      const plot = plots[row][column];
      const isLowest = row === plots.length - 1;
      const x = isLowest ? numbered(picture) : frameAxis;
      const y = curvesAxis(track, plot, MAX_TICKS.curves);
      const title = `${plot.title}${sigmaNote(plot)} (${plot.unit})`;
      const scales = drawPlot(context, cell, { title, x, y, legend: "none", theme }, (marks) => {
        drawCurves(marks, track, plot);
        if (row + column === 0) labelGaps(marks, track);
      });
      // The absorption's line has no room for the blackouts, which the panel below it names.
      const legend = legendOfPlots([plot]).filter(({ label }) => isLowest || label !== BLACKOUT_LABEL);
      drawLegend(picture, cell, legend, "above");
      if (isLowest) labelZenithAngles(picture, cell, scales.x.toPixel, column === 0);
    });
  });
}

/** A file that a user cropped keeps the numbers that its frames have in the product. */
function numbered({ track, frameAxis: { domain, ticks = [] } }: Picture): Axis {
  const numbers = track.column("frame");
  return { domain, ticks: ticks.map(({ value }) => ({ value, label: String(numbers[value]) })) };
}

/** A second line under the frames' numbers. */
function labelZenithAngles(picture: Picture, area: Rect, toPixel: (frame: number) => number, named: boolean): void {
  const { theme, track, frameAxis } = picture;
  const angles = track.column("sza_deg");
  const y = area.y + area.height + TICK_LABEL_OFFSET;
  const style = { baseline: "top", colour: theme.mutedInk } as const;
  for (const { value: frame } of frameAxis.ticks ?? []) {
    if (!Number.isFinite(angles[frame])) continue;
    const at = { x: toPixel(frame), y: y + LINE_HEIGHT };
    drawText(picture, `${Math.round(angles[frame])}°`, at, { ...style, align: "center" });
  }
  if (!named) return;
  drawText(picture, "Frame", { x: TICK_LABEL_OFFSET, y }, { baseline: "top" });
  drawText(picture, "SZA", { x: TICK_LABEL_OFFSET, y: y + LINE_HEIGHT }, style);
}

/** Each gap's length, where it fits before the next. */
function labelGaps({ pen, x: scale, area }: Marks, { gaps, domain }: AlongTrack): void {
  const style = { colour: pen.theme.mutedInk, scale: 0.9 };
  for (const [i, { edges, seconds }] of gaps.entries()) {
    const label = `gap of ${Math.round(seconds)} s`;
    const x = scale.toPixel(edges[1]) + GAP_LABEL_INSET.x;
    if (x + textWidth(pen, label, style) > scale.toPixel(gaps[i + 1]?.edges[0] ?? domain[1])) continue;
    drawText(pen, label, { x, y: area.y + GAP_LABEL_INSET.y }, style);
  }
}
