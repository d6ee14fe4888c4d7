import { geoPath } from "d3-geo";
import { fileNameOf } from "../../../src/core/bytes.js";
import { clamp } from "../../../src/core/numeric.js";
import type { Context2D, Rect } from "../../../src/io/plot/index.js";
import type { Point } from "../../../src/io/plot/text.js";
import type { Outline } from "../../../src/studies/browse/outline.js";
import type { Relief } from "../../../src/studies/browse/relief.js";
import { canvasArea, createChart } from "../../shared/ui/chart.js";
import { createChoice } from "../../shared/ui/controls.js";
import { button, byId, element } from "../../shared/ui/dom.js";
import { position, whole } from "../../shared/ui/format.js";
import { listenForCameraControls, listenForGestures } from "../../shared/ui/gestures.js";
import { choose, chosenOutline, state, update, watch } from "../state.js";
import { drawGraticule } from "./graticule.js";
import { drawHighlights } from "./highlights.js";
import { FlatMap, type Placement, PROJECTION_NAMES } from "./projections.js";
import { MapRelief } from "./relief.js";
import { paintTracks, tracksAt } from "./tracks.js";

const MAX_ZOOM = 64;
const REACH_PIXELS = matchMedia("(pointer: coarse)").matches ? 18 : 8;
const BARE_GROUND = "#9aa39b";
const HINT = "Click or tap a track to open it";
const MAX_OFFERED = 50;
const CLICK_MS = 50;

/** The listed tracks over shaded relief, to pan and zoom. */
export class TrackMap {
  readonly #canvas = byId<HTMLCanvasElement>("map");
  readonly #redraw = createChart(this.#canvas, (context, area) => this.#draw(context, area));
  #map: FlatMap;
  #zoom = 1;
  /** The point of the map at the middle of the canvas. */
  #centre: Point = { x: 0, y: 0 };
  #relief: MapRelief | undefined;
  /** The tracks as last painted, which serve until the list or the view changes. */
  #painted: { view: string; listed: readonly Outline[]; canvas: OffscreenCanvas } | undefined;

  constructor(private readonly onChoose: (outline: Outline) => void) {
    const maps = PROJECTION_NAMES.map((name) => new FlatMap(name));
    this.#map = maps[0];
    const markProjection = createChoice(byId("projection"), PROJECTION_NAMES, String, (map) => choose({ map }));
    watch(["map"], () => {
      markProjection(state.map);
      this.#map = maps[PROJECTION_NAMES.indexOf(state.map)];
      this.#canvas.dataset.projection = state.map;
      this.#moveTo(1, { x: 0, y: 0 });
    });
    watch(["listed", "id", "pointed", "look"], this.#redraw);
    watch(["id"], () => this.#reveal(chosenOutline()));
    listenForGestures(byId("map-surface"), {
      hover: (point) => this.#point(point),
      tap: (point) => this.#offer(this.#point(point)),
      drag: (by) => this.#pan(by),
      zoom: (factor, about) => this.#zoomAbout(factor, this.#onMap(about)),
    });
    listenForCameraControls(this.#canvas, "map", {
      zoom: (factor) => this.#zoomAbout(factor, this.#centre),
      fit: () => this.#moveTo(1, { x: 0, y: 0 }),
      pan: ({ right = 0, up = 0 }) =>
        this.#pan({ x: -right * this.#canvas.clientWidth, y: up * this.#canvas.clientHeight }),
    });
    this.#point();
  }

  /** Centres a zoomed map on a track, unless it already passes near the middle. */
  #reveal(outline: Outline | undefined): void {
    if (!outline) return;
    const segments = this.#map.segmentsOf(outline);
    const starts = Array.from({ length: segments.length / 4 }, (_, i) => ({
      x: segments[4 * i],
      y: segments[4 * i + 1],
    }));
    const halfHeight = this.#canvas.clientHeight / 2 / this.#placement().scale;
    if (starts.length === 0 || tracksAt(this.#map, [outline], this.#centre, halfHeight).length > 0) return;
    this.#moveTo(this.#zoom, starts[starts.length >> 1]);
  }

  setRelief(relief: Relief): void {
    this.#relief = new MapRelief(relief, this.#redraw);
    this.#redraw();
  }

  #draw(context: Context2D, area: Rect): void {
    const [map, placement] = [this.#map, this.#placement()];
    const projection = map.projection(placement);
    context.save();
    context.beginPath();
    geoPath(projection, context as CanvasRenderingContext2D)({ type: "Sphere" });
    context.fillStyle = BARE_GROUND;
    context.fill();
    context.clip();
    this.#relief?.draw(context, area, map, placement);
    context.restore();
    context.drawImage(this.#tracks(placement), 0, 0, area.width, area.height);
    drawGraticule(context, area, projection, map.name);
    const { listed, pointed, look, filter } = state;
    const chosen = chosenOutline();
    const highlights = {
      chosen,
      look: chosen && look,
      pointed: listed.find((each) => each === pointed),
      near: filter.near,
    };
    drawHighlights(context, map, placement, highlights);
  }

  #tracks({ scale, x, y }: Placement): OffscreenCanvas {
    const { width, height } = this.#canvas;
    const { listed } = state;
    const view = [this.#map.name, scale, x, y, width, height].join();
    if (this.#painted?.view === view && this.#painted.listed === listed) return this.#painted.canvas;
    const canvas = new OffscreenCanvas(width, height);
    const context = canvas.getContext("2d");
    const density = devicePixelRatio;
    const tracks = listed.map((outline) => this.#map.segmentsOf(outline));
    if (context) paintTracks(context, tracks, { scale: scale * density, x: x * density, y: y * density }, density);
    this.#painted = { view, listed, canvas };
    return canvas;
  }

  /** One track is opened. Results that share it are offered in a menu. */
  #offer(outlines: readonly Outline[]): void {
    if (outlines.length === 1) this.onChoose(outlines[0]);
    if (outlines.length < 2) return;
    const menu = byId("shared-track");
    const buttons = outlines.slice(0, MAX_OFFERED).map((outline) => {
      const open = button(outline.id, () => {
        menu.hidePopover();
        this.onChoose(outline);
      });
      return Object.assign(open, {
        ariaCurrent: String(outline.id === state.id),
        onpointerenter: () => update({ pointed: outline }),
      });
    });
    const rest = outlines.length > MAX_OFFERED ? `, and these are the first ${MAX_OFFERED}` : "";
    menu.replaceChildren(element("p", {}, `${whole(outlines.length)} results pass here${rest}:`), ...buttons);
    const { left, top } = this.#canvas.getBoundingClientRect();
    Object.assign(menu.style, { left: `${left + scrollX}px`, top: `${top + scrollY}px` });
    // After the click that ends this tap, which would close it again or press one of its buttons.
    setTimeout(() => {
      menu.showPopover();
      buttons[0].focus({ preventScroll: true });
    }, CLICK_MS);
  }

  /** Names the place and the tracks under the pointer. */
  #point(point?: Point): Outline[] {
    const placement = this.#placement();
    const onMap = point && this.#onMap(point);
    const isOnMap = onMap && this.#map.holds(onMap);
    const place = point && isOnMap && this.#map.projection(placement).invert?.([point.x, point.y]);
    const tracks = onMap ? tracksAt(this.#map, state.listed, onMap, REACH_PIXELS / placement.scale) : [];
    const [pointed] = tracks;
    const others = tracks.length > 1 ? ` and ${whole(tracks.length - 1)} more` : "";
    const words = [place && position(place[1], place[0]), pointed && fileNameOf(pointed.id) + others].filter(Boolean);
    byId("map-place").textContent = words.join(" · ") || HINT;
    update({ pointed });
    return tracks;
  }

  #placement(): Placement {
    const { width, height } = canvasArea(this.#canvas);
    const { size } = this.#map;
    const scale = this.#zoom * Math.min(width / size.width, height / size.height);
    return { scale, x: width / 2 - scale * this.#centre.x, y: height / 2 - scale * this.#centre.y };
  }

  #onMap(point: Point): Point {
    const { scale, x, y } = this.#placement();
    return { x: (point.x - x) / scale, y: (point.y - y) / scale };
  }

  #pan(byPixels: Point): void {
    const { scale } = this.#placement();
    this.#moveTo(this.#zoom, { x: this.#centre.x - byPixels.x / scale, y: this.#centre.y - byPixels.y / scale });
  }

  #zoomAbout(factor: number, pivot: Point): void {
    const zoom = clamp(this.#zoom * factor, 1, MAX_ZOOM);
    const toward = (axis: keyof Point): number =>
      pivot[axis] + ((this.#centre[axis] - pivot[axis]) * this.#zoom) / zoom;
    this.#moveTo(zoom, { x: toward("x"), y: toward("y") });
  }

  /** The map's edge comes no further in than the canvas's. */
  #moveTo(zoom: number, centre: Point): void {
    this.#zoom = zoom;
    const { scale } = this.#placement();
    const kept = (at: number, side: "width" | "height"): number => {
      const room = Math.max(0, this.#map.size[side] - canvasArea(this.#canvas)[side] / scale) / 2;
      return clamp(at, -room, room);
    };
    this.#centre = { x: kept(centre.x, "width"), y: kept(centre.y, "height") };
    this.#canvas.classList.toggle("zoomed", zoom > 1);
    this.#redraw();
  }
}
