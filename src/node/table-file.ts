import type { NamedBytes } from "../archive/named-bytes.js";
import { checkTableSize } from "../tables/text.js";
import { readNamedFile } from "./read-file.js";

export function readTableFile(path: string): Promise<NamedBytes> {
  return readNamedFile(path, { checkSize: (size) => checkTableSize(path, size) });
}
