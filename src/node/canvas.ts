import { createRequire } from "node:module";
import { dirname } from "node:path";
import { constants, crc32, deflateSync } from "node:zlib";
import type { Canvas } from "@napi-rs/canvas";
import { IonofocusError } from "../core/errors.js";
import type { Context2D, Draw, Size, Surfaces } from "../io/plot/surface.js";

type Skia = typeof import("@napi-rs/canvas");

/** Room for a whole picture, so that zlib is called once. */
const DEFLATE_CHUNK_BYTES = 2 ** 19;

let skia: Skia | undefined;
/** Kept between pictures: the garbage collector does not see a canvas's pixels, and would let them pile up. */
let scratch: Canvas | undefined;

/**
 * The font comes with the package, so a picture is the same on every machine, even one with no fonts.
 * @internal
 */
export function loadSkia(): Skia {
  if (skia) return skia;
  const require = createRequire(import.meta.url);
  process.env.DISABLE_SYSTEM_FONTS_LOAD ??= "1";
  const loaded = requireSkia(require);
  // As a folder: registered one by one, the last weight of a family hides the others.
  loaded.GlobalFonts.loadFontsFromDir(dirname(require.resolve("dejavu-fonts-ttf/ttf/DejaVuSans.ttf")));
  skia = loaded;
  return loaded;
}

/** Skia's binary is an optional dependency of its package, so an install with --omit=optional lacks it. */
function requireSkia(require: NodeJS.Require): Skia {
  try {
    return require("@napi-rs/canvas");
  } catch (cause) {
    const found = `pictures need the binary of @napi-rs/canvas for ${process.platform} ${process.arch}, which is missing`;
    const advice = "Install ionofocus again with --include=optional.";
    throw new IonofocusError({ code: "missing-package", found, advice }, { cause });
  }
}

/** What is missing and how to get it, where pictures cannot be drawn. Other outputs should be written all the same. */
export function whyNoPictures(): string | undefined {
  try {
    loadSkia();
    return undefined;
  } catch (error) {
    if (error instanceof IonofocusError) return error.message;
    throw error;
  }
}

function drawOnScratch({ width, height }: Size, pixelRatio: number, draw: Draw): Canvas {
  const [columns, rows] = [width, height].map((length) => Math.round(length * pixelRatio));
  if (scratch?.width !== columns || scratch.height !== rows) scratch = loadSkia().createCanvas(columns, rows);
  const context = scratch.getContext("2d");
  context.reset();
  context.scale(pixelRatio, pixelRatio);
  draw(context as unknown as Context2D);
  return scratch;
}

/** A figure as a full-colour PNG, with `pixelRatio` pixels to each unit of `size`. */
export async function renderPng(size: Size, draw: Draw, pixelRatio = 1): Promise<Uint8Array> {
  return drawOnScratch(size, pixelRatio, draw).encodeSync("png");
}

/** Skia's canvas and Node's zlib, for `encodeOutputs`. Skia is loaded when the first picture is drawn. */
export const nodeSurfaces: Surfaces = {
  rasterise: async (size, draw) => drawOnScratch(size, 1, draw).data(),
  // Speckle has no repeats worth a search: runs alone compress it as well, in a third of the time.
  deflate: async (bytes) =>
    deflateSync(bytes, {
      strategy: constants.Z_RLE,
      memLevel: constants.Z_MAX_MEMLEVEL,
      chunkSize: DEFLATE_CHUNK_BYTES,
    }),
  crc32,
};
