import { zlibSync } from "fflate";
import type { ColourMap } from "./colour.js";

/** What the plots draw on: a page's canvas, an OffscreenCanvas, or Skia's canvas in Node. */
export type Context2D = CanvasRenderingContext2D | OffscreenCanvasRenderingContext2D;

export interface Size {
  width: number;
  height: number;
}

export interface Rect extends Size {
  x: number;
  y: number;
}

/** Pixels, row after row from the top. `new ImageData(rgba, width)` takes them as they are. */
export interface Raster extends Size {
  rgba: Uint8ClampedArray<ArrayBuffer>;
}

export type Draw = (context: Context2D) => void;

/** Pixels as entries of a list of at most 256 colours, row after row from the top. */
export interface IndexedRaster extends Size {
  entries: Uint8Array;
  colours: ColourMap;
}

export function inFullColour(
  { width, height, entries, colours }: IndexedRaster,
  into?: Uint8ClampedArray<ArrayBuffer>,
): Raster {
  const rgba = into ?? new Uint8ClampedArray(4 * entries.length);
  const pixels = new Uint32Array(rgba.buffer, rgba.byteOffset, entries.length);
  for (let i = 0; i < entries.length; i++) pixels[i] = colours[entries[i]];
  return { width, height, rgba };
}

/** Puts rasters on a page, each over an area of the size that `pixelsOf` says. */
export interface Painter {
  pixelsOf(area: Size): Size;
  paintIndexed(raster: IndexedRaster, area: Rect): void;
}

/** Writes a canvas's own pixels, which is sharp at any zoom and faster than scaling an image. */
export function devicePainter(context: Context2D): Painter {
  const { a: zoomX, d: zoomY, e: shiftX, f: shiftY } = context.getTransform();
  return {
    pixelsOf: ({ width, height }) => ({ width: Math.round(width * zoomX), height: Math.round(height * zoomY) }),
    paintIndexed(raster, { x, y }) {
      const image = context.createImageData(raster.width, raster.height);
      inFullColour(raster, image.data);
      context.putImageData(image, Math.round(x * zoomX + shiftX), Math.round(y * zoomY + shiftY));
    },
  };
}

/** The two things that a picture needs from its platform. */
export interface Surfaces {
  /** Runs `draw` on a blank canvas and returns its RGBA pixels, row after row. */
  rasterise(size: Size, draw: Draw): Promise<Uint8Array>;
  /** Compresses to a zlib stream. */
  deflate(bytes: Uint8Array): Promise<Uint8Array>;
  /**
   * The platform's own, where that is faster.
   * @internal
   */
  crc32?(bytes: Uint8Array): number;
}

/** For a page or a web worker. */
export const browserSurfaces: Surfaces = {
  async rasterise({ width, height }, draw) {
    const context = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
    if (!context) throw new Error("This browser has no 2D canvas.");
    draw(context);
    return new Uint8Array(context.getImageData(0, 0, width, height).data.buffer);
  },
  deflate: async (bytes) => zlibSync(bytes),
};
