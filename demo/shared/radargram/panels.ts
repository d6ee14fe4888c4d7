import { type Context2D, drawPlot, inset, type Rect, splitRows } from "../../../src/io/plot/index.js";
import {
  curvesAxis,
  drawCurves,
  legendOfPlots,
  lossPlot,
  nightShade,
  type TrackCurve,
  type TrackPlot,
  tecPlot,
} from "../../../src/io/radargram/curves.js";
import { NO_DATA_COLOUR } from "../../../src/io/radargram/raster.js";
import type { AlongTrack } from "../../../src/io/radargram/track.js";
import type { Key } from "../ui/dom.js";
import { COLOURS, METHOD_COLOURS, THEME } from "../ui/theme.js";
import { frameAxis, markFrame, plotColumns, type Viewing, Y_LABEL_OFFSET } from "./draw-radargram.js";
import type { Scene, Subject } from "./scene.js";

/** One plot under the radargram, with its share of the height. */
export interface PagePlot extends TrackPlot {
  weight: number;
}

export type Rivals = Partial<Record<"tec" | "snr" | "losses", (TrackCurve & Key)[]>>;

const GAP_PIXELS = 12;
const TICKS = 3;

/** The panels, and the keys to what they draw. */
export function createPanels(subject: Subject, track: AlongTrack): { panels: PagePlot[]; legend: Key[] } {
  const { result, main, rivals = {} } = subject;
  const { method } = result.provenance;
  const colour = METHOD_COLOURS[method ?? "full"];
  const theme = { ...THEME, series: THEME.series.with(0, colour).with(1, colour) };
  const losses = lossPlot(track, theme, "loss", [main.channel]);
  const fading = lossPlot(track, theme, "fading", [main.channel]).curves[0].values;
  const snr = { colour, values: result.ionosphere.snrDb[main.channel], width: 1 };
  const zenith = { colour: COLOURS.muted, values: result.pass.geometry.solarZenithAngleDeg };
  const plain = { shaded: [], absence: "" };
  const panels: PagePlot[] = [
    { ...tecPlot(track, theme, rivals.tec), weight: 1.8 },
    {
      ...losses,
      curves: [
        { colour: THEME.series[4], values: fading, label: "fading's share of the loss", width: 1 },
        ...losses.curves.map((curve) => ({ ...curve, label: curve.dash && "modelled loss" })),
        ...(rivals.losses ?? []),
      ],
      weight: 1.4,
    },
    {
      ...plain,
      title: "Signal-to-noise ratio",
      label: "SNR",
      unit: "dB",
      curves: [...(rivals.snr ?? []), snr],
      weight: 1,
    },
    {
      ...plain,
      title: "Solar zenith angle",
      label: "SZA",
      unit: "°",
      curves: [zenith],
      shaded: [nightShade(track, THEME)],
      weight: 0.9,
    },
  ];
  const keys: Key[] = [
    { colour, label: `${method ?? "fit"} ±1σ (loss and SNR of F${main.channel + 1})` },
    ...legendOfPlots(panels).map(
      ({ label, colour, shape, dash }): Key => ({
        label,
        colour,
        shape: shape === "area" ? shape : dash.length > 0 ? "dashes" : "line",
      }),
    ),
  ];
  if (track.flagged.length > 0) keys.push({ label: "flagged", colour: THEME.warning, shape: "area" });
  if (track.gaps.length > 0) keys.push({ label: "time gap", colour: NO_DATA_COLOUR, shape: "dashes" });
  return { panels, legend: keys };
}

export function panelsArea(canvas: Rect): Rect {
  return inset(plotColumns(canvas), { top: 6, bottom: 42 });
}

export function drawPanels(context: Context2D, canvas: Rect, { track, panels }: Scene, { view, frame }: Viewing): void {
  const weights = panels.map(({ weight }) => weight);
  splitRows(panelsArea(canvas), weights, GAP_PIXELS).forEach((area, row) => {
    const plot = panels[row];
    const x = {
      ...frameAxis(view, area),
      ...(row < panels.length - 1 ? { hideTickLabels: true } : { label: "Frame" }),
    };
    const label = `${plot.label} (${plot.unit})`;
    const y = { ...curvesAxis(track, plot, TICKS, view.frames), label, labelOffset: Y_LABEL_OFFSET };
    drawPlot(context, area, { x, y, legend: "none", theme: THEME }, (marks) => {
      drawCurves(marks, track, plot);
      if (frame !== undefined) markFrame(marks, frame);
    });
  });
}
