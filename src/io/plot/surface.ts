import { zlibSync } from "fflate";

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

/** Puts rasters on a page. A PDF or an SVG takes no pixels, only whole images. */
export interface Painter {
  /** The pixels that an area holds. */
  pixelsOf(area: Size): Size;
  /** Stretches a raster over an area, unsmoothed. */
  paint(raster: Raster, area: Rect): void;
}

/** Writes a canvas's own pixels, which is sharp at any zoom and faster than scaling an image. It stretches nothing. */
export function devicePainter(context: Context2D): Painter {
  const { a: zoomX, d: zoomY, e: shiftX, f: shiftY } = context.getTransform();
  return {
    pixelsOf: ({ width, height }) => ({ width: Math.round(width * zoomX), height: Math.round(height * zoomY) }),
    paint({ width, height, rgba }, { x, y }) {
      const image = context.createImageData(width, height);
      image.data.set(rgba);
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
