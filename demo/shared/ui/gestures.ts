import type { Point } from "../../../src/io/plot/text.js";
import { pointOn } from "./chart.js";
import { byId } from "./dom.js";

export interface Gestures {
  /** With no point when the pointer leaves, or begins to drag. */
  hover(point?: Point): void;
  tap(point: Point): void;
  drag(by: Point): void;
  zoom(factor: number, about: Point): void;
}

export interface CameraControls {
  zoom(factor: number): void;
  fit(): void;
  /** By fractions of the view's own width and height. */
  pan(by: { right?: number; up?: number }): void;
}

/** What one press of a key or a button does: a magnification, and a share of the view. */
const ZOOM_STEP = 1.6;
const PAN_STEP = 0.15;

/** A press that strays less than this is a tap. */
const TAP_SLACK_PIXELS = 5;
const WHEEL_PIXELS_PER_DOUBLING = 100;

/** Mouse, pen and touch on the canvases inside `surface`. Points are measured from its corner. */
export function listenForGestures(surface: HTMLElement, gestures: Gestures): void {
  const pressed = new Map<number, Point>();
  let dragging = false;

  surface.addEventListener("pointerdown", (event) => {
    if (!(event.target instanceof HTMLCanvasElement) || event.button !== 0) return;
    event.target.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pointOn(surface, event));
    dragging = pressed.size > 1;
  });
  surface.addEventListener("pointermove", (event) => {
    const to = pointOn(surface, event);
    const from = pressed.get(event.pointerId);
    dragging ||= from !== undefined && distance(from, to) > TAP_SLACK_PIXELS;
    gestures.hover(event.target instanceof HTMLCanvasElement && !(from && dragging) ? to : undefined);
    if (!from || !dragging) return;
    const otherFinger = [...pressed.values()].find((point) => point !== from);
    pressed.set(event.pointerId, to);
    if (otherFinger) gestures.zoom(distance(to, otherFinger) / distance(from, otherFinger), otherFinger);
    else gestures.drag({ x: to.x - from.x, y: to.y - from.y });
  });
  surface.addEventListener("pointerup", (event) => {
    if (pressed.delete(event.pointerId) && !dragging) gestures.tap(pointOn(surface, event));
  });
  surface.addEventListener("pointercancel", (event) => {
    pressed.delete(event.pointerId);
    gestures.hover();
  });
  surface.addEventListener("pointerleave", (event) => {
    // A finger leaves as it lifts, and the values that it tapped for should stay.
    if (event.pointerType !== "touch") gestures.hover();
  });
  surface.addEventListener("wheel", (event) => zoomByWheel(event, surface, gestures), { passive: false });
}

/** Actions by the key's name, or by "Shift" and its name. The browser keeps its own shortcuts, and a control the keys that move it. */
export function listenForKeys(target: HTMLElement, actions: Readonly<Record<string, () => void>>): void {
  target.addEventListener("keydown", (event) => {
    const action = (event.shiftKey && actions[`Shift ${event.key}`]) || actions[event.key];
    if (!action || event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.target instanceof HTMLInputElement && event.key.length > 1) return;
    event.preventDefault();
    action();
  });
}

/** The keys that zoom and pan a canvas, and its buttons `#<name>-in`, `#<name>-out` and `#<name>-fit`. */
export function listenForCameraControls(target: HTMLElement, name: string, { zoom, fit, pan }: CameraControls): void {
  const [zoomIn, zoomOut] = [() => zoom(ZOOM_STEP), () => zoom(1 / ZOOM_STEP)];
  listenForKeys(target, {
    "+": zoomIn,
    "=": zoomIn,
    "-": zoomOut,
    "0": fit,
    "Shift ArrowLeft": () => pan({ right: -PAN_STEP }),
    "Shift ArrowRight": () => pan({ right: PAN_STEP }),
    "Shift ArrowUp": () => pan({ up: PAN_STEP }),
    "Shift ArrowDown": () => pan({ up: -PAN_STEP }),
  });
  byId(`${name}-in`).onclick = zoomIn;
  byId(`${name}-out`).onclick = zoomOut;
  byId(`${name}-fit`).onclick = fit;
}

/** A plain wheel scrolls the page. A touchpad's pinch arrives as a wheel with Ctrl. */
function zoomByWheel(event: WheelEvent, surface: HTMLElement, gestures: Gestures): void {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  gestures.zoom(2 ** (-event.deltaY / WHEEL_PIXELS_PER_DOUBLING), pointOn(surface, event));
}

function distance(a: Point, b: Point): number {
  return Math.max(1, Math.hypot(a.x - b.x, a.y - b.y));
}
