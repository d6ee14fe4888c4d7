import type { Rect } from "./surface.js";
import { drawText, type Pen, type Point, textWidth } from "./text.js";

export interface LegendEntry {
  label: string;
  shape: "line" | "area" | "point";
  colour: string;
  opacity: number;
  dash: readonly number[];
}

/** A corner inside the frame, one row above its right end, or none where a figure has one for all its panels. */
export type LegendPlace = "top-left" | "top-right" | "bottom-left" | "bottom-right" | "above" | "none";

const SWATCH_WIDTH = 22;
const SWATCH_HEIGHT = 12;
const POINT_RADIUS = 3;
const PADDING = 7;
const BACKDROP_OPACITY = 0.85;

export function drawLegend(pen: Pen, area: Rect, entries: readonly LegendEntry[], place: LegendPlace): void {
  if (entries.length === 0 || place === "none") return;
  const { context, theme } = pen;
  const widths = entries.map(({ label }) => SWATCH_WIDTH + PADDING + textWidth(pen, label));
  if (place === "above") {
    let x = area.x + area.width;
    for (let i = entries.length - 1; i >= 0; i--) {
      drawEntry(pen, entries[i], { x: x - widths[i], y: area.y - theme.fontSize });
      x -= widths[i] + 3 * PADDING;
    }
    return;
  }
  const rowHeight = Math.round(theme.fontSize * 1.4);
  const width = Math.max(...widths) + 2 * PADDING;
  const height = entries.length * rowHeight + PADDING;
  const x = place.endsWith("left") ? area.x + PADDING : area.x + area.width - width - PADDING;
  const y = place.startsWith("top") ? area.y + PADDING : area.y + area.height - height - PADDING;
  context.save();
  context.globalAlpha = BACKDROP_OPACITY;
  context.fillStyle = theme.background;
  context.fillRect(x, y, width, height);
  context.restore();
  for (const [row, entry] of entries.entries()) {
    drawEntry(pen, entry, { x: x + PADDING, y: y + PADDING / 2 + (row + 0.5) * rowHeight });
  }
}

function drawEntry(pen: Pen, { label, shape, colour, opacity, dash }: LegendEntry, { x, y }: Point): void {
  const { context } = pen;
  context.save();
  context.globalAlpha = opacity;
  context.fillStyle = colour;
  context.strokeStyle = colour;
  context.lineWidth = 2;
  context.setLineDash([...dash]);
  context.beginPath();
  if (shape === "line") {
    context.moveTo(x, y);
    context.lineTo(x + SWATCH_WIDTH, y);
    context.stroke();
  } else {
    if (shape === "area") context.rect(x, y - SWATCH_HEIGHT / 2, SWATCH_WIDTH, SWATCH_HEIGHT);
    else context.arc(x + SWATCH_WIDTH / 2, y, POINT_RADIUS, 0, 2 * Math.PI);
    context.fill();
  }
  context.restore();
  drawText(pen, label, { x: x + SWATCH_WIDTH + PADDING, y });
}
