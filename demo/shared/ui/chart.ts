import { type Context2D, clearFigure, type Rect } from "../../../src/io/plot/index.js";
import type { Point } from "../../../src/io/plot/text.js";
import { THEME } from "./theme.js";

/** Room around a single panel for its axes. */
export const AXIS_MARGINS = { top: 10, right: 12, bottom: 44, left: 58 } as const;

/**
 * Keeps a canvas drawn at the screen's own density, through every change of size. `draw` works in CSS pixels.
 * Returns the function that asks for a redraw; many calls before the next paint make one.
 */
export function createChart(canvas: HTMLCanvasElement, draw: (context: Context2D, area: Rect) => void): () => void {
  let due = false;
  function paint(): void {
    due = false;
    const { width, height } = canvasArea(canvas);
    const context = canvas.getContext("2d");
    if (!context || width === 0) return;
    canvas.width = Math.round(width * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    context.scale(devicePixelRatio, devicePixelRatio);
    draw(context, clearFigure(context, { width, height }, THEME));
  }
  function redraw(): void {
    if (!due) requestAnimationFrame(paint);
    due = true;
  }
  new ResizeObserver(redraw).observe(canvas);
  // A move to another screen, or the browser's zoom, changes the density but may leave the size alone.
  addEventListener("resize", redraw);
  document.fonts.addEventListener("loadingdone", redraw);
  return redraw;
}

export function canvasArea({ clientWidth, clientHeight }: HTMLCanvasElement): Rect {
  return { x: 0, y: 0, width: clientWidth, height: clientHeight };
}

/** Where a pointer is on an element, in CSS pixels. */
export function pointOn(target: HTMLElement, { clientX, clientY }: MouseEvent): Point {
  const { left, top } = target.getBoundingClientRect();
  return { x: clientX - left, y: clientY - top };
}
