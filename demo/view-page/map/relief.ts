import type { Context2D, Rect } from "../../../src/io/plot/index.js";
import { shadedRelief } from "../../../src/io/plot/relief.js";
import type { Relief } from "../../../src/studies/browse/relief.js";
import type { FlatMap, Placement } from "./projections.js";

/** A picture of a part of a map. */
interface Patch {
  canvas: OffscreenCanvas;
  onMap: Rect;
}

/** Shading takes a good part of a second, so it waits until the map has stood still this long. */
const REST_MS = 200;
const MAX_PIXELS = 300_000;
const UNDERLAY_PIXELS = 60_000;

/** Shaded relief. While the map moves, the last picture moves with it, over a coarse one of the whole map. */
export class MapRelief {
  readonly #underlays = new Map<FlatMap, Patch>();
  #detail: { map: FlatMap; patch: Patch } | undefined;
  #wanted = "";
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly relief: Relief,
    private readonly onShaded: () => void,
  ) {}

  draw(context: Context2D, area: Rect, map: FlatMap, { scale, x, y }: Placement): void {
    const { width, height } = map.size;
    const underlay =
      this.#underlays.get(map) ?? this.#shade(map, { x: -width / 2, y: -height / 2, width, height }, UNDERLAY_PIXELS);
    this.#underlays.set(map, underlay);
    for (const { canvas, onMap } of this.#detail?.map === map ? [underlay, this.#detail.patch] : [underlay]) {
      context.drawImage(canvas, x + scale * onMap.x, y + scale * onMap.y, scale * onMap.width, scale * onMap.height);
    }
    const [left, top] = [Math.max(-width / 2, -x / scale), Math.max(-height / 2, -y / scale)];
    const [right, bottom] = [
      Math.min(width / 2, (area.width - x) / scale),
      Math.min(height / 2, (area.height - y) / scale),
    ];
    this.#shadeAtRest(map, { x: left, y: top, width: right - left, height: bottom - top }, scale * devicePixelRatio);
  }

  #shadeAtRest(map: FlatMap, inView: Rect, pixelsPerUnit: number): void {
    const wanted = JSON.stringify([map.name, inView, pixelsPerUnit]);
    if (wanted === this.#wanted) return;
    this.#wanted = wanted;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      const pixels = Math.min(MAX_PIXELS, inView.width * inView.height * pixelsPerUnit ** 2);
      this.#detail = { map, patch: this.#shade(map, inView, pixels) };
      this.onShaded();
    }, REST_MS);
  }

  #shade(map: FlatMap, onMap: Rect, pixels: number): Patch {
    const perUnit = Math.sqrt(pixels / onMap.width / onMap.height);
    const size = { width: Math.ceil(onMap.width * perUnit), height: Math.ceil(onMap.height * perUnit) };
    const { rgba } = shadedRelief(this.relief, map.projection({ scale: 1, x: 0, y: 0 }), onMap, size);
    const canvas = new OffscreenCanvas(size.width, size.height);
    canvas.getContext("2d")?.putImageData(new ImageData(rgba, size.width), 0, 0);
    return { canvas, onMap };
  }
}
