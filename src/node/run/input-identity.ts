import { basename } from "node:path";
import { crc32 } from "node:zlib";
import type { NamedBytes } from "../../core/bytes.js";
import type { ProductFiles } from "../../marsis/pds/product-group.js";
import { stat } from "../file-calls.js";
import { readNamedFile } from "../read-file.js";
import type { FileIdentity, FileStamp } from "./record.js";

/** It has only to notice change, not forgery, and costs next to nothing beside the correction. */
export function checksumOf(parts: readonly Uint8Array[]): string {
  // Given no bytes, zlib forgets the sum so far.
  const sum = parts.reduce((soFar, part) => (part.length > 0 ? crc32(part, soFar) : soFar), 0);
  return sum.toString(16).padStart(8, "0");
}

/** In the order of the checksum and of the stamps. */
export function checkedFiles({ science, geometry, label }: ProductFiles): string[] {
  return [science, geometry, label].filter((path) => path !== undefined);
}

/** Over the product's three files, as they are stored. */
export async function inputChecksum(files: ProductFiles): Promise<string> {
  return checksumOf(await Promise.all(checkedFiles(files).map(async (path) => (await readNamedFile(path)).bytes)));
}

/** A file that cannot be reached has none; reading the product will say why. */
export async function stampFiles(files: ProductFiles): Promise<FileStamp[]> {
  return (await Promise.all(checkedFiles(files).map(stampFile))).filter((stamp) => stamp !== undefined);
}

async function stampFile(path: string): Promise<FileStamp | undefined> {
  const status = await stat(path).catch(() => undefined);
  return status && { name: basename(path), bytes: status.size, modifiedMs: status.mtimeMs, changedMs: status.ctimeMs };
}

export function identify({ name, bytes }: NamedBytes): FileIdentity {
  return { name: basename(name), crc32: checksumOf([bytes]) };
}
