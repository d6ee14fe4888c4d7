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

/** Over the product's three files. Give `science` where that file has been read already. */
export async function inputChecksum(files: ProductFiles, science?: Uint8Array): Promise<string> {
  const read = async (path?: string): Promise<Uint8Array> =>
    path === undefined ? new Uint8Array() : (await readNamedFile(path)).bytes;
  // The sum is of the files as stored, which a gzipped file's records are not.
  const stored = science && files.science && (await stampFile(files.science))?.bytes === science.length;
  return checksumOf(
    await Promise.all([stored ? science : read(files.science), read(files.geometry), read(files.label)]),
  );
}

/** The science file's comes first. A file that cannot be reached has none; reading the product will say why. */
export async function stampFiles({ science, geometry, label }: ProductFiles): Promise<FileStamp[]> {
  const stamps = await Promise.all([science, geometry, label].map((path) => path && stampFile(path)));
  return stamps.filter((stamp) => typeof stamp === "object");
}

async function stampFile(path: string): Promise<FileStamp | undefined> {
  const status = await stat(path).catch(() => undefined);
  return status && { name: basename(path), bytes: status.size, modifiedMs: status.mtimeMs, changedMs: status.ctimeMs };
}

export function identify({ name, bytes }: NamedBytes): FileIdentity {
  return { name: basename(name), crc32: checksumOf([bytes]) };
}
