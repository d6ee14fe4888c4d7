/** A file's content, with the name by which messages call it. */
export interface NamedBytes {
  name: string;
  bytes: Uint8Array;
}

/** A file of which only parts are read. */
export interface ByteSource {
  name: string;
  sizeBytes: number;
  /** Fewer bytes than asked for where the file ends. They need last only until the next read of any source. */
  read(offset: number, length: number): Uint8Array;
}

export function sourceOfBytes({ name, bytes }: NamedBytes): ByteSource {
  return { name, sizeBytes: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) };
}

/** A view that reads the bytes in place, wherever they lie in their buffer. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** The last part of a path with either kind of slash. */
export function fileNameOf(path: string): string {
  return path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1);
}

/** What stands before that, with its last slash; "" for a bare name. */
export function folderOf(path: string): string {
  return path.slice(0, path.length - fileNameOf(path).length);
}

/** A count as messages print it: 6,912. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** An array's numbers as little-endian bytes. On a little-endian machine that needs no copy. */
export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

const CRC_POLYNOMIAL = 0xedb88320;
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? CRC_POLYNOMIAL ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

/** The checksum of gzip and PNG, as a signed number. It goes on from `soFar`, that of the bytes before these. */
export function crc32(bytes: Uint8Array, soFar = 0): number {
  let crc = ~soFar;
  for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  return ~crc;
}
