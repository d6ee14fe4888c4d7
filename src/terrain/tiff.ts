// The numbers in a TIFF (TIFF 6.0, and Adobe's note 3 on floats). The geotiff library reads the tags and inflates the
// bytes. Its own rasters would lose big-endian predictors, and turn absent tiles and LERC's holes into zeros.

import { group } from "d3-array";
import type { GeoTIFFImage } from "geotiff";
import type { ByteSource } from "../core/bytes.js";
import { IonofocusError } from "../core/errors.js";
import { CellCache } from "./cell-cache.js";
import { type Decoder, decoderOf, type NumberKind, reverseBytes } from "./cell-values.js";
import { type CellNet, type CellWindow, type Reading, refuseDem, waitFor } from "./grid.js";

/** A strip is as wide as the image, so strips are kept in pieces of about this size. */
const STRIP_PIECE = { columns: 2048, rows: 16 };
const NUMBER_KINDS: Readonly<Record<number, NumberKind>> = { 1: "unsigned", 2: "signed", 3: "float" };
const COMPRESSION = { none: 1, lzw: 5, deflate: 8, packBits: 32773, oldDeflate: 32946, lerc: 34887, zstd: 50000 };
const OTHER_COMPRESSIONS: Readonly<Record<number, string>> = { 7: "JPEG", 34925: "LZMA", 50001: "WebP", 50002: "JXL" };
const PREDICTOR = { none: 1, horizontal: 2, floating: 3 };
/** A file's overviews and masks number a few dozen at most; a damaged one may chain them for ever. */
const MAX_IMAGES = 64;

export const CONVERT_ADVICE =
  "Convert it: `gdal_translate -ot Float64 -co COMPRESS=DEFLATE -co TILED=YES IN.tif OUT.tif`";

/** Decoded tiles and pieces of strips: each is needed by several of a tile set's blocks. */
const pieces = new CellCache(6 * 2 ** 20);
let bands = 0;

/** TIFF or BigTIFF, in either byte order. */
export function isTiff(source: ByteSource): boolean {
  return /^(II[*+]\0|MM\0[*+])/.test(String.fromCharCode(...source.read(0, 4)));
}

/** The file's images: the first, then its masks and overviews. */
export function openTiff(source: ByteSource): Promise<GeoTIFFImage[]> {
  // The library reads ahead, past the end of a small file.
  const padded = (offset: number, length: number): ArrayBuffer => {
    if (offset >= source.sizeBytes) throw new Error("it is cut short");
    const bytes = new Uint8Array(Math.min(length, source.sizeBytes + 2 ** 16));
    bytes.set(source.read(offset, bytes.length));
    return bytes.buffer;
  };
  return unlessDamaged(source.name, async () => {
    const { GeoTIFF } = await import("geotiff");
    const tiff = await GeoTIFF.fromSource({
      fileSize: source.sizeBytes,
      fetch: async (slices) => slices.map(({ offset, length }) => padded(offset, length)),
      fetchSlice: async ({ offset, length }) => ({ offset, length, data: padded(offset, length) }),
      close: async () => undefined,
    });
    // A tag that is put off is later read as little-endian, whatever the file's order.
    tiff.parser.eager = true;
    const images = [await tiff.getImage()];
    while (images[images.length - 1].fileDirectory.nextIFDByteOffset > 0 && images.length < MAX_IMAGES) {
      images.push(await tiff.getImage(images.length));
    }
    return images;
  });
}

/** Any tag of an image that `openTiff` gave, as it has read them all. The library's types allow only some. */
export function tagOf<T>({ fileDirectory }: GeoTIFFImage, name: string): T | undefined {
  return fileDirectory.getValue(name as "ImageWidth") as T | undefined;
}

/** The stored numbers of some cells, row after row. Those of a tile that was never written are NaN. */
export type BandReader = (cells: CellWindow | CellNet) => Reading<Float32Array>;

/** `overviews` are the same image at lower resolutions. */
export function bandReader(
  source: ByteSource,
  image: GeoTIFFImage,
  band: number,
  overviews: readonly GeoTIFFImage[] = [],
): BandReader {
  const chunks = chunksOf(source, image, band);
  const readWindow = windowReader(source, chunks, band);
  return (cells) => {
    if ("column" in cells) return readWindow(cells);
    const step = (cells.columns[1] ?? cells.columns[0] + 1) - cells.columns[0];
    const [overview = image] = overviews
      .filter((other) => step * other.getWidth() >= image.getWidth())
      .toSorted((a, b) => a.getWidth() - b.getWidth());
    const net = {
      columns: cells.columns.map((column) => Math.floor((column * overview.getWidth()) / image.getWidth())),
      rows: cells.rows.map((row) => Math.floor((row * overview.getHeight()) / image.getHeight())),
    };
    return waitFor(unlessDamaged(source.name, () => readNet(source, chunksOf(source, overview, band), band, net)));
  };
}

/** Decodes only the chunks that hold a cell of the net. */
async function readNet(
  source: ByteSource,
  chunks: Chunks,
  band: number,
  { columns, rows }: CellNet,
): Promise<Float32Array> {
  const values = new Float32Array(columns.length * rows.length);
  const sharing = (cells: readonly number[], size: number): number[][] => [
    ...group(cells.keys(), (at) => Math.floor(cells[at] / size)).values(),
  ];
  const columnGroups = sharing(columns, chunks.columns);
  for (const ys of sharing(rows, chunks.rows)) {
    const top = rows[ys[0]] - (rows[ys[0]] % chunks.rows);
    for (const xs of columnGroups) {
      const samples = await decodeChunk(
        source,
        chunks,
        chunks.at(columns[xs[0]], top),
        rows[ys[ys.length - 1]] - top + 1,
      );
      for (const y of ys) {
        for (const x of xs) {
          const cell = (rows[y] - top) * chunks.columns + (columns[x] % chunks.columns);
          values[y * columns.length + x] = samples
            ? samples[cell * chunks.stride + (band % chunks.stride)]
            : Number.NaN;
        }
      }
    }
  }
  return values;
}

function windowReader(source: ByteSource, chunks: Chunks, band: number): (window: CellWindow) => Reading<Float32Array> {
  const id = bands++;
  const { image } = chunks;
  const pieceColumns = image.isTiled ? chunks.columns : STRIP_PIECE.columns;
  const pieceRows = image.isTiled ? chunks.rows : chunks.rows * Math.ceil(STRIP_PIECE.rows / chunks.rows);

  async function decodePiece(left: number, top: number, right: number, bottom: number): Promise<Float32Array> {
    const cells = new Float32Array((right - left) * (bottom - top)).fill(Number.NaN);
    for (let first = top; first < bottom; first += chunks.rows) {
      const rows = Math.min(chunks.rows, bottom - first);
      const samples = await decodeChunk(source, chunks, chunks.at(left, first), rows);
      for (let row = 0; samples && row < rows; row++) {
        let from = (row * chunks.columns + (left % chunks.columns)) * chunks.stride + (band % chunks.stride);
        const start = (first - top + row) * (right - left);
        for (let at = start; at < start + right - left; at++, from += chunks.stride) cells[at] = samples[from];
      }
    }
    return cells;
  }

  return function* ({ column, row, columns, rows }) {
    const values = new Float32Array(columns * rows);
    for (let top = row - (row % pieceRows); top < row + rows; top += pieceRows) {
      for (let left = column - (column % pieceColumns); left < column + columns; left += pieceColumns) {
        const right = Math.min(left + pieceColumns, image.getWidth());
        const bottom = Math.min(top + pieceRows, image.getHeight());
        const key = `${id} ${left} ${top}`;
        const cells =
          pieces.get(key) ??
          pieces.keep(key, yield* waitFor(unlessDamaged(source.name, () => decodePiece(left, top, right, bottom))));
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

interface Extent {
  offset: number;
  length: number;
}

/** How one band is stored, in rectangles that decode by themselves: tiles, strips, or the rows of a plain strip. */
interface Chunks {
  image: GeoTIFFImage;
  columns: number;
  rows: number;
  rowBytes: number;
  /** Samples a cell: the other bands' may lie between. */
  stride: number;
  bits: number;
  compression: number;
  predictor: number;
  /** Undefined for unsigned numbers that are packed across bytes, as a mask's single bits are. */
  decode?: Decoder;
  /** The chunk that holds a cell. */
  at(column: number, row: number): Extent;
}

function chunksOf({ name, sizeBytes }: ByteSource, image: GeoTIFFImage, band: number): Chunks {
  const [kind, bits] = [NUMBER_KINDS[image.getSampleFormat(0)], image.getBitsPerSample(0) || 1];
  const [compression, predictor] = [tagOf<number>(image, "Compression") ?? 1, tagOf<number>(image, "Predictor") ?? 1];
  const decode = decoderOf(kind, bits);
  const unsupported = [
    !Object.values(COMPRESSION).includes(compression) &&
      `${OTHER_COMPRESSIONS[compression] ?? compression} compression`,
    !Object.values(PREDICTOR).includes(predictor) && `predictor ${predictor}`,
    !decode && !(kind === "unsigned" && bits < 16) && `cells of ${bits} bits (${kind ?? "complex"})`,
    tagOf(image, "FillOrder") === 2 && "bits in reverse order",
  ].find(Boolean);
  if (unsupported) refuseDem(name, `a GeoTIFF with ${unsupported} is unsupported`, undefined, CONVERT_ADVICE);

  const part = image.isTiled ? "Tile" : "Strip";
  const [offsets, lengths] = ["Offsets", "ByteCounts"].map(
    (tag) => tagOf<ArrayLike<number | bigint>>(image, part + tag) ?? [],
  );
  const [columns, rows] = [image.getTileWidth(), image.getTileHeight()];
  const [across, down] = [Math.ceil(image.getWidth() / columns), Math.ceil(image.getHeight() / rows)];
  const stride = image.planarConfiguration === 1 ? image.getSamplesPerPixel() : 1;
  const first = Math.floor(band / stride) * across * down;
  if (!(across * down > 0 && offsets.length >= first + across * down)) refuseDamaged(name, "its tags do not agree");
  for (let at = 0; at < offsets.length; at++) {
    if (!(Number(offsets[at]) + Number(lengths[at]) <= sizeBytes)) refuseDamaged(name, "it is cut short");
  }
  const rowBytes = Math.ceil((columns * stride * bits) / 8);
  const isPlain = !image.isTiled && compression === COMPRESSION.none;
  const at = (column: number, row: number): Extent => {
    const index = first + Math.floor(row / rows) * across + Math.floor(column / columns);
    const [offset, length] = [Number(offsets[index]), Number(lengths[index])];
    return isPlain && length > 0 ? { offset: offset + (row % rows) * rowBytes, length: rowBytes } : { offset, length };
  };
  return { image, columns, rows: isPlain ? 1 : rows, rowBytes, stride, bits, compression, predictor, decode, at };
}

async function decodeChunk(
  source: ByteSource,
  chunks: Chunks,
  { offset, length }: Extent,
  rows: number,
): Promise<ArrayLike<number> | undefined> {
  if (length === 0) return undefined;
  const { image, rowBytes, stride, bits, compression, predictor, decode } = chunks;
  const packed = new Uint8Array(source.read(offset, length)).buffer;
  const { bytes, mask } =
    compression === COMPRESSION.lerc ? await undoLerc(packed, image) : await inflate(packed, compression);
  if (bytes.length < rows * rowBytes) throw new Error(`the data at byte ${offset} end early`);
  if (!decode) return unpackBits(bytes, chunks, rows);
  for (let start = 0; start < rows * rowBytes; start += rowBytes) {
    const row = bytes.subarray(start, start + rowBytes);
    if (predictor === PREDICTOR.floating) undoFloatingPredictor(row, bits / 8, stride);
    else if (!image.littleEndian) reverseBytes(row, bits / 8);
    if (predictor === PREDICTOR.horizontal) sumAlongRow(row, bits / 8, stride);
  }
  const samples = decode(bytes.buffer, rows * chunks.columns * stride);
  return mask
    ? Float32Array.from(samples, (value, at) => (mask[Math.floor(at / stride)] ? value : Number.NaN))
    : samples;
}

interface Inflated {
  bytes: Uint8Array<ArrayBuffer>;
  /** 0 in each empty cell. */
  mask?: Uint8Array | null;
}

async function inflate(packed: ArrayBuffer, compression: number): Promise<Inflated> {
  const { getDecoder } = await import("geotiff");
  const bytesOnly = { tileWidth: 0, tileHeight: 0, predictor: 1, bitsPerSample: 8, planarConfiguration: 1 };
  return { bytes: new Uint8Array((await (await getDecoder(compression, bytesOnly)).decode(packed)) as ArrayBuffer) };
}

async function undoLerc(packed: ArrayBuffer, image: GeoTIFFImage): Promise<Inflated> {
  const { default: lerc } = await import("lerc");
  const wrappings = [COMPRESSION.none, COMPRESSION.deflate, COMPRESSION.zstd];
  const { bytes } = await inflate(packed, wrappings[image.fileDirectory.getValue("LercParameters")?.[1] ?? 0]);
  const { pixels, mask } = lerc.decode(bytes.buffer, { returnPixelInterleavedDims: true });
  return { bytes: new Uint8Array(pixels[0].buffer), mask };
}

/** Each row begins at a whole byte, and each number with its highest bit. */
function unpackBits(bytes: Uint8Array, { columns, stride, rowBytes, bits }: Chunks, rows: number): Uint16Array {
  const perRow = columns * stride;
  return new Uint16Array(rows * perRow).map((_, at) => {
    const bit = (at % perRow) * bits;
    const byte = Math.floor(at / perRow) * rowBytes + (bit >> 3);
    const window = (bytes[byte] << 16) | (bytes[byte + 1] << 8) | bytes[byte + 2];
    return (window >> (24 - bits - (bit & 7))) & ((1 << bits) - 1);
  });
}

/** Adds to each little-endian integer the one `stride` before it, a byte at a time so that any size will do. */
function sumAlongRow(row: Uint8Array, sampleBytes: number, stride: number): void {
  const back = sampleBytes * stride;
  for (let sample = back; sample < row.length; sample += sampleBytes) {
    for (let at = sample, sum = 0; at < sample + sampleBytes; at++) {
      sum = row[at] + row[at - back] + (sum >> 8);
      row[at] = sum;
    }
  }
}

/** The row holds the differences of all its floats' highest bytes, then of the next highest, and so on. */
function undoFloatingPredictor(row: Uint8Array, sampleBytes: number, stride: number): void {
  sumAlongRow(row, 1, stride);
  const [planes, count] = [row.slice(), row.length / sampleBytes];
  for (let byte = 0; byte < sampleBytes; byte++) {
    const plane = (sampleBytes - 1 - byte) * count;
    for (let sample = 0; sample < count; sample++) row[sample * sampleBytes + byte] = planes[plane + sample];
  }
}

/** What is unsupported is refused before it is tried, so whatever still fails is damage. */
export async function unlessDamaged<T>(name: string, decode: () => Promise<T>): Promise<T> {
  try {
    return await decode();
  } catch (error) {
    if (error instanceof IonofocusError) throw error;
    refuseDamaged(name, error instanceof Error ? error.message : String(error));
  }
}

export function refuseDamaged(name: string, cause: string): never {
  const advice = "Check it with `gdalinfo -checksum FILE`, and download or write it again.";
  refuseDem(name, `the GeoTIFF is damaged, and cannot be decoded (${cause})`, "a whole file", advice);
}
