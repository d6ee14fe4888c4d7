// From the bytes of a DEM's cells to metres, whatever the file's format.

import { FLOAT_BYTES, onHost } from "../kernels/cpu/scratch.js";

export type NumberKind = "unsigned" | "signed" | "float";

export type Decoder = (littleEndian: ArrayBuffer, count: number) => ArrayLike<number>;

const DECODERS: Readonly<Record<string, Decoder>> = {
  unsigned8: (buffer, count) => new Uint8Array(buffer, 0, count),
  unsigned16: (buffer, count) => new Uint16Array(buffer, 0, count),
  unsigned32: (buffer, count) => new Uint32Array(buffer, 0, count),
  unsigned64: (buffer, count) => Array.from(new BigUint64Array(buffer, 0, count), Number),
  signed8: (buffer, count) => new Int8Array(buffer, 0, count),
  signed16: (buffer, count) => new Int16Array(buffer, 0, count),
  signed32: (buffer, count) => new Int32Array(buffer, 0, count),
  signed64: (buffer, count) => Array.from(new BigInt64Array(buffer, 0, count), Number),
  float16: (buffer, count) => Float32Array.from(new Uint16Array(buffer, 0, count), halfFloat),
  float32: (buffer, count) => new Float32Array(buffer, 0, count),
  float64: (buffer, count) => new Float64Array(buffer, 0, count),
};

/** Undefined for a kind of number that no typed array holds. */
export function decoderOf(kind: NumberKind | undefined, bits: number): Decoder | undefined {
  return DECODERS[`${kind}${bits}`];
}

function halfFloat(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return Number.NaN;
  return (bits >> 15 ? -1 : 1) * (exponent === 0 ? 2 * fraction : 1 + fraction) * 2 ** (exponent - 15);
}

export function reverseBytes(bytes: Uint8Array, cellBytes: number): void {
  for (let low = 0, high = cellBytes - 1; low < high; low++, high--) {
    for (let cell = 0; cell < bytes.length; cell += cellBytes) {
      const kept = bytes[cell + low];
      bytes[cell + low] = bytes[cell + high];
      bytes[cell + high] = kept;
    }
  }
}

/** From a file's numbers to heights. */
export interface Scaling {
  scale: number;
  /** In the file's unit of length. */
  offset: number;
  metersPerUnit: number;
  /** The numbers that the file gives to cells with no data. */
  empties: readonly number[];
}

const LENGTH_UNITS: readonly [RegExp, number][] = [
  [/^(m|met(er|re)s?)\b|^$/, 1],
  [/^(km|kilomet)/, 1e3],
  [/^(dm|decimet)/, 0.1],
  [/^(cm|centimet)/, 0.01],
  [/^(mm|millimet)/, 1e-3],
  [/^(us|foot_us|ftus)/, 1200 / 3937],
  [/^(ft|foot|feet|international f)/, 0.3048],
];

/** Undefined for a word that is no unit of length. */
export function metersPerUnitOf(unit = ""): number | undefined {
  return LENGTH_UNITS.find(([pattern]) => pattern.test(unit.trim().toLowerCase()))?.[1];
}

/** ISIS keeps the lowest 16-bit integers for missing and saturated pixels, and a GeoTIFF can declare only one of them. */
const ISIS_SPECIAL_FROM = -32768;
const ISIS_SPECIAL_TO = -32764;
/** Its special floats lie beyond this, as do most programs' marks for no data. */
const MAX_VALUE = 1e30;

/** An empty cell becomes NaN. Floats of 32 bits are turned in place. */
export function toMeters(stored: ArrayLike<number>, { scale, offset, metersPerUnit, empties }: Scaling): Float32Array {
  const cells = stored instanceof Float32Array ? stored : new Float32Array(stored.length);
  const marks = Float32Array.from(empties);
  const gain = scale * metersPerUnit;
  const base = offset * metersPerUnit;
  for (let at = 0; at < cells.length; at++) {
    const value = Math.fround(stored[at]);
    let isEmpty = (value <= ISIS_SPECIAL_TO && value >= ISIS_SPECIAL_FROM) || Math.abs(value) > MAX_VALUE;
    for (let mark = 0; mark < marks.length; mark++) isEmpty ||= value === marks[mark];
    cells[at] = isEmpty ? Number.NaN : value * gain + base;
  }
  return cells;
}

/** The same of MOLA's own cells, straight from their bytes: big-endian, of 16 bits, and with no mark for no data. */
export function molaToMeters(bytes: Uint8Array, { scale, offset, metersPerUnit }: Scaling): Float32Array {
  const count = bytes.length / 2;
  return onHost((scratch) => {
    const cells = scratch.allocate((count + 4) * FLOAT_BYTES);
    const stored = scratch.upload(bytes);
    scratch.kernels.molaToMeters(count, scale * metersPerUnit, offset * metersPerUnit, ISIS_SPECIAL_TO, stored, cells);
    return scratch.floats(cells, count).slice();
  });
}

/** Adds to each value in place, and makes it `outside` unless it is then within limits: a least and a most for each row. */
export function keepWithin(values: Float32Array, limits: Float32Array, added: number, outside: number): void {
  const rows = limits.length / 2;
  onHost((scratch) => {
    const [bounds, copy] = [scratch.upload(limits), scratch.allocate((values.length + 4) * FLOAT_BYTES)];
    scratch.floats(copy, values.length).set(values);
    scratch.kernels.keepWithin(rows, values.length / rows, added, outside, bounds, copy);
    values.set(scratch.floats(copy, values.length));
  });
}
