import { type Bytes, isAscii, join, u16, u32, utf8 } from "./bytes.js";
import { HEAP_ITEM_BYTES } from "./global-heap.js";

// The datatype message: section IV.A.2.d of the HDF5 file format specification.

export type Numbers = Float64Array | Float32Array | Int32Array;

const CLASS = { integer: 0, float: 1, string: 3, compound: 6, reference: 7, variableLength: 9 };
const BITS = { signed: 0x08, impliedLeadingOne: 0x20, utf8String: 0x10 };
export const ADDRESS_BYTES = 8;

function datatype(kind: number, bits: number, size: number, properties = join()): Bytes {
  const version = kind === CLASS.compound ? 3 : 1;
  return join((version << 4) | kind, u16(bits), 0, u32(size), properties);
}

function integer(size: number, bits: number): Bytes {
  return datatype(CLASS.integer, bits, size, join(u16(0), u16(8 * size)));
}

function ieeeFloat(size: number, exponentBits: number): Bytes {
  const signBit = 8 * size - 1;
  const mantissaBits = signBit - exponentBits;
  const [exponent, mantissa] = [join(mantissaBits, exponentBits), join(0, mantissaBits)];
  const properties = join(u16(0), u16(8 * size), exponent, mantissa, u32(2 ** (exponentBits - 1) - 1));
  return datatype(CLASS.float, (signBit << 8) | BITS.impliedLeadingOne, size, properties);
}

const INT32 = integer(4, BITS.signed);
const FLOAT32 = ieeeFloat(4, 8);
const FLOAT64 = ieeeFloat(8, 11);
const REFERENCE = datatype(CLASS.reference, 0, ADDRESS_BYTES);

/** NetCDF's `char`. */
export const CHARACTER: Bytes = datatype(CLASS.string, 0, 1);
export const REFERENCE_LIST: Bytes = datatype(CLASS.variableLength, 0, HEAP_ITEM_BYTES, REFERENCE);

const AXIS_MEMBERS = [join(utf8("dataset\0"), 0, REFERENCE), join(utf8("dimension\0"), ADDRESS_BYTES, INT32)];
/** A dataset's address, and the number of one of its axes. */
export const DATASET_AXIS: Bytes = datatype(
  CLASS.compound,
  AXIS_MEMBERS.length,
  ADDRESS_BYTES + 4,
  join(...AXIS_MEMBERS),
);

export function fixedString(text: string): Bytes {
  return datatype(CLASS.string, isAscii(text) ? 0 : BITS.utf8String, utf8(text).length);
}

export function typeOfNumbers(numbers: Numbers): Bytes {
  if (numbers instanceof Int32Array) return INT32;
  return numbers instanceof Float32Array ? FLOAT32 : FLOAT64;
}
