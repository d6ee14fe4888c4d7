import { readFileSync, type Stats, statSync } from "node:fs";
import type { NamedBytes } from "../core/bytes.js";
import { IonofocusError } from "../core/errors.js";
import { checkLabelSize } from "../marsis/pds/limits.js";
import { readInto, stat } from "./file-calls.js";
import { readFailure, reading } from "./file-errors.js";

export interface ReadOptions {
  /** Throws to refuse the file before it is read. */
  checkSize?(sizeBytes: number): void;
  /** Gives the memory to read into. */
  allocate?(sizeBytes: number): Uint8Array;
}

export function unclearedBytes(length: number): Uint8Array {
  return new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
}

/** Reads a whole file, by default into a buffer of its own, which can be moved to a worker. */
export function readNamedFile(
  path: string,
  { checkSize, allocate = unclearedBytes }: ReadOptions = {},
): Promise<NamedBytes> {
  return reading(path, async () => {
    const size = await regularFileSize(path);
    checkSize?.(size);
    const bytes = allocate(size);
    return { name: path, bytes: bytes.subarray(0, await readInto(path, bytes)) };
  });
}

/** For many thousands of small files: the trips to Node's thread pool would cost three times the reading. */
export function readNamedFileSync(path: string, { checkSize }: Pick<ReadOptions, "checkSize"> = {}): NamedBytes {
  try {
    const size = sizeIfRegular(path, statSync(path));
    checkSize?.(size);
    return { name: path, bytes: readFileSync(path) };
  } catch (error) {
    throw readFailure(error, path);
  }
}

/** A file's first bytes, or all of a shorter one. */
export function readHead(path: string, length: number): Promise<Uint8Array> {
  return reading(path, async () => {
    await regularFileSize(path);
    const bytes = new Uint8Array(length);
    return bytes.subarray(0, await readInto(path, bytes));
  });
}

export function readLabelFile(path: string): Promise<NamedBytes> {
  return readNamedFile(path, { checkSize: (size) => checkLabelSize(path, size) });
}

/** Asked before the file is opened, because opening a pipe would wait for ever. */
export async function regularFileSize(path: string): Promise<number> {
  return sizeIfRegular(path, await stat(path));
}

function sizeIfRegular(path: string, status: Stats): number {
  if (status.isFile()) return status.size;
  throw new IonofocusError({
    code: "unreadable",
    file: path,
    found: status.isDirectory() ? "this is a folder" : "this is a pipe or a device",
    expected: "a file",
    advice: "Check the path.",
  });
}
