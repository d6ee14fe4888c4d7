import { createRequire } from "node:module";
import { constants, deflateSync } from "node:zlib";
import type { Canvas } from "@napi-rs/canvas";
import type { Context2D, Draw, Size, Surfaces } from "../plot/surface.js";

type Skia = typeof import("@napi-rs/canvas");

const FONT_FILES = ["DejaVuSans.ttf", "DejaVuSans-Bold.ttf"];

let skia: Skia | undefined;

/** The font comes with the package, so a picture is the same on every machine, even one with no fonts. */
function loadSkia(): Skia {
  const require = createRequire(import.meta.url);
  process.env.DISABLE_SYSTEM_FONTS_LOAD ??= "1";
  const loaded: Skia = require("@napi-rs/canvas");
  for (const file of FONT_FILES) {
    loaded.GlobalFonts.registerFromPath(require.resolve(`dejavu-fonts-ttf/ttf/${file}`));
  }
  return loaded;
}

function drawOnCanvas({ width, height }: Size, pixelRatio: number, draw: Draw): Canvas {
  skia ??= loadSkia();
  const canvas = skia.createCanvas(Math.round(width * pixelRatio), Math.round(height * pixelRatio));
  const context = canvas.getContext("2d");
  context.scale(pixelRatio, pixelRatio);
  draw(context as unknown as Context2D);
  return canvas;
}

/** A figure as a full-colour PNG, with `pixelRatio` pixels to each unit of `size`. */
export async function renderPng(size: Size, draw: Draw, pixelRatio = 1): Promise<Uint8Array> {
  return drawOnCanvas(size, pixelRatio, draw).encode("png");
}

/** Skia's canvas and Node's zlib, for `encodeOutputs`. Skia is loaded when the first picture is drawn. */
export const nodeSurfaces: Surfaces = {
  rasterise: async (size, draw) => drawOnCanvas(size, 1, draw).data(),
  // Speckle has no repeats worth a search: runs alone compress it as well, in a third of the time.
  deflate: async (bytes) => deflateSync(bytes, { strategy: constants.Z_RLE }),
};
