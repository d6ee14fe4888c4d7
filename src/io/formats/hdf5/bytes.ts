/**
 * A structure, as the parts that it is joined from: a number is one byte, and a string is ASCII. Its length is known at
 * once, and nothing is copied until it is written. Every number in HDF5's structures is little-endian.
 */
export interface Bytes {
  length: number;
  parts: readonly Part[];
  /** Its last four bytes are the checksum of its parts. */
  isChecked: boolean;
}

type Part = Bytes | Uint8Array | string | number;

const CHECKSUM_BYTES = 4;

export function join(...parts: Part[]): Bytes {
  let length = 0;
  for (let i = 0; i < parts.length; i++) {
    const part = parts[i];
    length += typeof part === "number" ? 1 : part.length;
  }
  return { length, parts, isChecked: false };
}

export function u16(value: number): Bytes {
  return { length: 2, parts: [value & 0xff, value >>> 8], isChecked: false };
}

export function u32(value: number): Bytes {
  return {
    length: 4,
    parts: [value & 0xff, (value >>> 8) & 0xff, (value >>> 16) & 0xff, value >>> 24],
    isChecked: false,
  };
}

export const u64 = (value: number): Bytes => join(u32(value % 2 ** 32), u32(Math.floor(value / 2 ** 32)));
/** A file starts blank, so they need no parts. */
export const zeros = (length: number): Bytes => ({ length, parts: [], isChecked: false });
export const NO_ADDRESS: Bytes = join(new Uint8Array(8).fill(0xff));

export function isAscii(text: string): boolean {
  return !/[^\0-\x7f]/.test(text);
}

/** The encoder is slow on short strings, and nearly all are ASCII. */
export function utf8(text: string): Bytes {
  return join(isAscii(text) ? text : new TextEncoder().encode(text));
}

export function withChecksum(bytes: Bytes): Bytes {
  return { length: bytes.length + CHECKSUM_BYTES, parts: [bytes], isChecked: true };
}

/** Writes a structure into a file that is still blank there, and returns where it ends. */
export function write({ length, parts, isChecked }: Bytes, file: Uint8Array, start: number): number {
  let at = start;
  for (let i = 0; i < parts.length; i++) {
    const part = parts[i];
    if (typeof part === "number") file[at++] = part;
    else if (typeof part === "string") for (let k = 0; k < part.length; k++) file[at++] = part.charCodeAt(k);
    else if (part instanceof Uint8Array) {
      file.set(part, at);
      at += part.length;
    } else at = write(part, file, at);
  }
  if (isChecked) write(u32(lookup3(file.subarray(start, at))), file, at);
  return start + length;
}

/** For a structure that is used many times over. */
export function flattened(bytes: Bytes): Bytes {
  const flat = new Uint8Array(bytes.length);
  write(bytes, flat, 0);
  return join(flat);
}

const LOOKUP3 = { seed: 0xdeadbeef, mixTurns: [4, 6, 8, 16, 19, 4], finalTurns: [14, 11, 25, 16, 4, 14, 24] };
const rotate = (word: number, turns: number): number => (word << turns) | (word >>> (32 - turns));

/** Bob Jenkins's hash. Each step works on one of three words, and the next step on the next. */
function lookup3(bytes: Uint8Array): number {
  const words = new Int32Array(3 * Math.ceil(bytes.length / 12));
  new Uint8Array(words.buffer).set(bytes);
  let a = (LOOKUP3.seed + bytes.length) | 0;
  let b = a;
  let c = a;
  for (let at = 0; at < words.length; at += 3) {
    a = (a + words[at]) | 0;
    b = (b + words[at + 1]) | 0;
    c = (c + words[at + 2]) | 0;
    for (let step = 0; step < LOOKUP3.mixTurns.length && at + 3 < words.length; step++) {
      const mixed = (a - c) ^ rotate(c, LOOKUP3.mixTurns[step]);
      a = b;
      b = (c + b) | 0;
      c = mixed;
    }
  }
  for (const turns of LOOKUP3.finalTurns) {
    const mixed = ((c ^ b) - rotate(b, turns)) | 0;
    c = a;
    a = b;
    b = mixed;
  }
  return b >>> 0;
}
