import type { Channel } from "../../marsis/instrument.js";
import { sampleAtHeightKm } from "../formats/axes.js";
import { type ColourScale, drawText, type Marks, textWidth } from "../plot/index.js";
import { devicePainter, type Painter } from "../plot/surface.js";
import { type Echoes, scaleOf } from "./echoes.js";
import { echoRaster, NO_DATA_COLOUR } from "./raster.js";
import type { AlongTrack } from "./track.js";

export interface Radargram {
  track: AlongTrack;
  /** Of the track's frames. */
  echoes: Echoes;
  /** In dB above the noise. A cluttergram moves it to its own echoes. */
  colours: ColourScale;
  /** The sample at a value of the y axis. By default that axis is the apparent height in km. */
  sampleAt?: (frame: number, y: number) => number;
}

const GAP_DASH = [5, 5];
const FLAG_STRIP_HEIGHT = 5;
const TAB = { inset: 5, scale: 0.87, height: 1.15, colour: "#e4e7eb", ink: "#000000" };

/** Fills a panel with echoes, and marks the gaps. The picture, `plot`, `view` and the demo all draw with this. */
export function drawEchoes(marks: Marks, radargram: Radargram, painter?: Painter): void {
  const { track, echoes, colours, sampleAt } = radargram;
  const { area, pen } = marks;
  const { pixelsOf, paintIndexed } = painter ?? devicePainter(pen.context);
  const { width, height } = pixelsOf(area);
  if (width < 1 || height < 1) return;
  const across = (x: number): number => ((marks.x.toPixel(x) - area.x) * width) / area.width;
  const [top, bottom] = [area.y, area.y + area.height].map(marks.y.toValue);
  const yAt = (pixels: number): number => top + ((bottom - top) * pixels) / height;
  const placement = {
    ...{ width, height, lefts: track.lefts.map(across), rights: track.rights.map(across), isLevel: !sampleAt },
    sampleAt: (frame: number, pixels: number) =>
      sampleAt ? sampleAt(frame, yAt(pixels)) : sampleAtHeightKm(yAt(pixels)),
  };
  paintIndexed(echoRaster(echoes, placement, scaleOf(echoes, colours)), area);
  drawGaps(marks, track);
}

/** A dashed line at each side of a gap, in two colours so that it shows on any. Evenly spaced frames leave one line. */
export function drawGaps(marks: Marks, { gaps }: AlongTrack): void {
  if (gaps.length === 0) return;
  const edges = gaps.flatMap(({ edges }) => edges);
  marks.rules("x", edges, { colour: NO_DATA_COLOUR });
  marks.rules("x", edges, { colour: "#ffffff", dash: GAP_DASH });
}

/** A strip along the panel's foot. */
export function drawFlags(marks: Marks, { flagged }: AlongTrack): void {
  const { area, pen } = marks;
  const strip = { ...area, y: area.y + area.height - FLAG_STRIP_HEIGHT, height: FLAG_STRIP_HEIGHT };
  if (flagged.length > 0) marks.within(strip).spans("x", flagged, { colour: pen.theme.warning, opacity: 1 });
}

/** The bands that a channel uses, in MHz, as labels print them. */
export function bandsOf(track: AlongTrack, channel: Channel): Float64Array {
  return track.column(`band_f${channel + 1}_mhz`).map((mhz) => Math.round(10 * mhz) / 10);
}

/** A tab at the start of each band's frames names it, where there is room. No line crosses the echoes. */
export function drawBands(marks: Marks, track: AlongTrack, channel: Channel, edge: "top" | "foot" = "top"): void {
  const { area, pen } = marks;
  const { inset, scale, colour, ink } = TAB;
  const height = Math.round(TAB.height * pen.theme.fontSize);
  const y = edge === "top" ? area.y : area.y + area.height - height - FLAG_STRIP_HEIGHT;
  for (const { value, edges } of track.parts(bandsOf(track, channel))) {
    const left = Math.max(area.x, Math.round(marks.x.toPixel(edges[0])));
    const right = Math.min(area.x + area.width, marks.x.toPixel(edges[1]));
    if (!(value > 0 && left < right)) continue;
    const label = `${value} MHz`;
    const width = Math.ceil(textWidth(pen, label, { scale })) + 2 * inset;
    const fits = left + width < right;
    pen.context.fillStyle = colour;
    pen.context.fillRect(left, y, fits ? width : 1, height);
    if (fits) drawText(pen, label, { x: left + inset, y: y + height / 2 }, { scale, colour: ink });
  }
}
