import { crc32 } from "../../core/bytes.js";
import type { ColourMap } from "./colour.js";
import { indexColours } from "./palette.js";
import type { Context2D, Painter, Size, Surfaces } from "./surface.js";

const SIGNATURE = Uint8Array.from("\x89PNG\r\n\x1a\n", (character) => character.charCodeAt(0));
const HEADER_BYTES = 13;
const METERS_PER_INCH = 0.0254;
const UNIT_METER = 1;
const BIT_DEPTH = 8;
const COLOUR_TYPE_PALETTE = 3;
/** A chunk's length, type and checksum. */
const CHUNK_OVERHEAD_BYTES = 12;

interface Chunk {
  type: string;
  data: Uint8Array;
}

/**
 * A figure as a 256-colour PNG, with `text` (ASCII) as its metadata.
 * With one byte a pixel it is several times faster to write, and smaller, than a canvas's own PNG. The painter's rasters,
 * which must share their colours, go straight into the file's rows, and the canvas is left clear over them.
 */
export async function renderPalettePng(
  surfaces: Surfaces,
  size: Size,
  draw: (context: Context2D, painter: Painter) => void,
  text: Readonly<Record<string, string>> = {},
): Promise<Uint8Array> {
  // Each row opens with a zero: no filter.
  const stride = size.width + 1;
  const lines = new Uint8Array(stride * size.height);
  let given: ColourMap = new Uint32Array();
  const rgba = await surfaces.rasterise(size, (context) =>
    draw(context, {
      pixelsOf: (area) => area,
      paintIndexed({ entries, colours }, { x, y, width, height }) {
        given = colours;
        context.clearRect(x, y, width, height);
        for (let row = 0; row < height; row++) {
          lines.set(entries.subarray(row * width, (row + 1) * width), (y + row) * stride + 1 + x);
        }
      },
    }),
  );
  const palette = indexColours(rgba, size, given, lines);
  const encoder = new TextEncoder();
  return joinChunks(
    SIGNATURE,
    [
      { type: "IHDR", data: header(size) },
      { type: "PLTE", data: palette },
      ...Object.entries(text).map(([keyword, value]) => ({
        type: "tEXt",
        data: encoder.encode(`${keyword}\0${value}`),
      })),
      { type: "IDAT", data: await surfaces.deflate(lines) },
      { type: "IEND", data: new Uint8Array() },
    ],
    new Uint8Array(),
    surfaces.crc32,
  );
}

/** Adds to a PNG its resolution, which sets its size on paper, and `text` in any script. */
export function annotatePng(png: Uint8Array, dpi: number, text: Readonly<Record<string, string>>): Uint8Array {
  const resolution = new DataView(new ArrayBuffer(9));
  for (const at of [0, 4]) resolution.setUint32(at, Math.round(dpi / METERS_PER_INCH));
  resolution.setUint8(8, UNIT_METER);
  // After the keyword: no compression, no language and no translation.
  const texts = Object.entries(text).map(([keyword, value]) =>
    new TextEncoder().encode(`${keyword}\0\0\0\0\0${value}`),
  );
  const headerEnd = SIGNATURE.length + CHUNK_OVERHEAD_BYTES + HEADER_BYTES;
  const chunks = [
    { type: "pHYs", data: new Uint8Array(resolution.buffer) },
    ...texts.map((data) => ({ type: "iTXt", data })),
  ];
  return joinChunks(png.subarray(0, headerEnd), chunks, png.subarray(headerEnd));
}

function header({ width, height }: Size): Uint8Array {
  const view = new DataView(new ArrayBuffer(HEADER_BYTES));
  view.setUint32(0, width);
  view.setUint32(4, height);
  view.setUint8(8, BIT_DEPTH);
  view.setUint8(9, COLOUR_TYPE_PALETTE);
  return new Uint8Array(view.buffer);
}

function joinChunks(
  head: Uint8Array,
  chunks: readonly Chunk[],
  tail: Uint8Array,
  checksum: (bytes: Uint8Array) => number = crc32,
): Uint8Array {
  const length = chunks.reduce((sum, { data }) => sum + CHUNK_OVERHEAD_BYTES + data.length, head.length + tail.length);
  const file = new Uint8Array(length);
  const view = new DataView(file.buffer);
  file.set(head);
  file.set(tail, length - tail.length);
  let at = head.length;
  for (const { type, data } of chunks) {
    const end = at + 8 + data.length;
    view.setUint32(at, data.length);
    file.set(new TextEncoder().encode(type), at + 4);
    file.set(data, at + 8);
    view.setInt32(end, checksum(file.subarray(at + 4, end)));
    at = end + 4;
  }
  return file;
}
