import type { Pass } from "../../marsis/pds/pass.js";
import type { ProductFiles } from "../../marsis/pds/product-group.js";
import { readProduct } from "../../marsis/pds/read-pass.js";
import { readNamedFile, unclearedBytes } from "../read-file.js";
import { checkedFiles, checksumOf } from "./input-identity.js";

/** A product as a run holds it. */
export interface Input {
  pass: Pass;
  /** The `inputChecksum` of the very bytes that were read. */
  crc32: string;
  /** The pass's echoes may be overwritten after this. */
  release(): void;
}

/** Left to the garbage collector, the products' echoes would pile up, and fresh memory costs as much as the reading. */
let spare: Uint8Array | undefined;

export async function readInput(files: ProductFiles): Promise<Input> {
  const stored = new Map<string, Uint8Array>();
  let memory: Uint8Array | undefined;
  const reuse = (sizeBytes: number): Uint8Array => {
    memory = spare && spare.length >= sizeBytes ? spare : unclearedBytes(sizeBytes);
    spare = undefined;
    return memory.subarray(0, sizeBytes);
  };
  const pass = await readProduct(files, async (path, checkSize) => {
    const file = await readNamedFile(path, { checkSize, allocate: path === files.science ? reuse : undefined });
    stored.set(path, file.bytes);
    return file;
  });
  const crc32 = checksumOf(checkedFiles(files).flatMap((path) => stored.get(path) ?? []));
  const release = (): void => {
    spare = memory;
  };
  return { pass, crc32, release };
}
