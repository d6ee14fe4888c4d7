import { Gunzip } from "fflate";
import { crc32, grouped, type NamedBytes, viewOf } from "./bytes.js";
import { type ErrorCode, IonofocusError } from "./errors.js";

/** The two identifying bytes, and deflate's number (RFC 1952). */
const MAGIC = [0x1f, 0x8b, 0x08];
/** A member ends with the CRC-32 and the length of its content. */
const TRAILER_BYTES = 8;
/** Deflate packs at most about 1,000 to 1, so a piece of this size overshoots the limit by little. */
const PIECE_BYTES = 2 ** 14;

/** A file's content: unpacked if it is gzipped, whatever its name. A damaged stream is refused with the given code. */
export function unpacked({ name, bytes }: NamedBytes, maxBytes: number, code: ErrorCode): Uint8Array {
  if (MAGIC.some((byte, at) => bytes[at] !== byte)) return bytes;
  let content: Uint8Array | undefined;
  try {
    content = gunzip(bytes, maxBytes);
  } catch (error) {
    const found = `the gzip stream is damaged (${(error as Error).message})`;
    throw new IonofocusError({
      code,
      file: name,
      found,
      expected: "a whole file",
      advice: "Download or copy it again.",
    });
  }
  if (content) return content;
  const found = `the file unpacks to more than ${grouped(maxBytes)} bytes`;
  throw new IonofocusError({ code: "too-large", file: name, found, advice: "Check that it is the right file." });
}

/** Undefined past `maxBytes`. fflate passes over the trailers, so they are checked here. */
function gunzip(bytes: Uint8Array, maxBytes: number): Uint8Array | undefined {
  const pieces: Uint8Array[] = [];
  let [length, crc] = [0, 0];
  const stream = new Gunzip((piece) => {
    pieces.push(piece);
    length += piece.length;
    crc = crc32(piece, crc);
  });
  const endMember = (end: number): void => {
    if (viewOf(bytes).getInt32(end - TRAILER_BYTES, true) !== crc) throw new Error("its checksum is wrong");
    crc = 0;
  };
  stream.onmember = endMember;
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    stream.push(bytes.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= bytes.length);
    if (length > maxBytes) return undefined;
  }
  endMember(bytes.length);
  const whole = new Uint8Array(length);
  let filled = 0;
  for (const piece of pieces) {
    whole.set(piece, filled);
    filled += piece.length;
  }
  return whole;
}
