import type { GeoTIFFImage } from "geotiff";
import type { ByteSource } from "../core/bytes.js";
import { IonofocusError } from "../core/errors.js";
import { CellCache } from "./cell-cache.js";
import { latticeOfGeotiff } from "./geotiff-lattice.js";
import { type CellWindow, type Grid, refuseDem, toMeters } from "./grid.js";
import { claimByName } from "./grid-kind.js";
import { type Reading, waitFor } from "./reading.js";

/** A strip is as wide as the image, so strips are kept in pieces of about this size. */
const STRIP_PIECE = { columns: 2048, rows: 16 };
const ADVICE = "Check it with gdalinfo -checksum, and download or write it again.";

/** Decoded tiles and pieces of strips: each is needed by several of a tile set's blocks. */
const pieces = new CellCache(6 * 2 ** 20);
let files = 0;

/** TIFF or BigTIFF, in either byte order. */
export function isTiff(source: ByteSource): boolean {
  return /^(II[*+]\0|MM\0[*+])/.test(String.fromCharCode(...source.read(0, 4)));
}

/** The first band of a GeoTIFF's first image. */
export async function openGeotiff(source: ByteSource): Promise<Grid> {
  const { name } = source;
  const image = await decoding(name, () => openImage(source));
  const bands = image.getSamplesPerPixel();
  if (bands > 2 || image.getBitsPerSample(0) <= 8) {
    const found = `it has ${bands} band(s) of ${image.getBitsPerSample(0)} bits, as a picture does`;
    refuseDem(name, found, "one band of heights", "Get the DEM itself, not its shaded or coloured relief.");
  }
  const [band, file] = await decoding(name, () => Promise.all([image.getGDALMetadata(0), image.getGDALMetadata()]));
  const metersPerUnit = /^(km|kilo)/i.test(String(band?.UNITTYPE)) ? 1e3 : 1;
  const scale = metersPerUnit * Number(band?.SCALE ?? 1);
  const offset = metersPerUnit * Number(band?.OFFSET ?? 0);
  const empty = image.getGDALNoData() ?? Number.NaN;
  const readStored = storedReader(name, image);
  return {
    name,
    columns: image.getWidth(),
    rows: image.getHeight(),
    ...(await decoding(name, async () => latticeOfGeotiff(name, image, /MEGDR/.test(String(file?.DATA_SET_ID))))),
    claim: claimByName(name),
    *read(window) {
      return toMeters(yield* readStored(window), { scale, offset, empty });
    },
  };
}

async function openImage(source: ByteSource): Promise<GeoTIFFImage> {
  const { GeoTIFF } = await import("geotiff");
  // The library reads ahead, past the end of a small file.
  const padded = (offset: number, length: number): ArrayBuffer => {
    const bytes = new Uint8Array(Math.min(length, source.sizeBytes + 2 ** 16));
    bytes.set(source.read(offset, bytes.length));
    return bytes.buffer;
  };
  const tiff = await GeoTIFF.fromSource({
    fileSize: source.sizeBytes,
    fetch: async (slices) => slices.map(({ offset, length }) => padded(offset, length)),
    fetchSlice: async ({ offset, length }) => ({ offset, length, data: padded(offset, length) }),
    close: async () => undefined,
  });
  const image = await tiff.getImage();
  const part = image.isTiled ? "Tile" : "Strip";
  const starts = await image.fileDirectory.loadValue(`${part}Offsets`);
  const lengths = await image.fileDirectory.loadValue(`${part}ByteCounts`);
  const isCut = (start: number | bigint, at: number): boolean =>
    Number(start) + Number(lengths?.[at]) > source.sizeBytes;
  if (!starts || Array.from(starts, isCut).includes(true)) throw new Error("it is cut short");
  return image;
}

function storedReader(name: string, image: GeoTIFFImage): (window: CellWindow) => Reading<Float32Array> {
  const id = files++;
  const [blockColumns, blockRows] = [image.getTileWidth(), image.getTileHeight()];
  const pieceColumns = image.isTiled ? blockColumns : STRIP_PIECE.columns;
  const pieceRows = image.isTiled ? blockRows : blockRows * Math.ceil(STRIP_PIECE.rows / blockRows);

  function* piece(left: number, top: number, right: number, bottom: number): Reading<Float32Array> {
    const key = `${id} ${left} ${top}`;
    const kept = pieces.get(key);
    if (kept) return kept;
    const options = { window: [left, top, right, bottom], samples: [0], interleave: true as const };
    return pieces.keep(key, yield* waitFor(decoding(name, () => image.readRasters(options))));
  }

  return function* ({ column, row, columns, rows }) {
    const values = new Float32Array(columns * rows);
    for (let top = row - (row % pieceRows); top < row + rows; top += pieceRows) {
      for (let left = column - (column % pieceColumns); left < column + columns; left += pieceColumns) {
        const right = Math.min(left + pieceColumns, image.getWidth());
        const bottom = Math.min(top + pieceRows, image.getHeight());
        const cells = yield* piece(left, top, right, bottom);
        const [from, to] = [Math.max(left, column), Math.min(right, column + columns)];
        for (let line = Math.max(top, row); line < Math.min(bottom, row + rows); line++) {
          const start = (line - top) * (right - left) - left;
          values.set(cells.subarray(start + from, start + to), (line - row) * columns + from - column);
        }
      }
    }
    return values;
  };
}

async function decoding<T>(name: string, decode: () => Promise<T>): Promise<T> {
  try {
    return await decode();
  } catch (error) {
    if (error instanceof IonofocusError) throw error;
    const cause = error instanceof Error ? error.message : String(error);
    refuseDem(name, `the GeoTIFF cannot be decoded (${cause})`, "a whole file", ADVICE);
  }
}
