// The calls that read a product and write its results. A worker thread has nothing else to do while it waits, and a trip to
// Node's pool of threads takes longer than most calls. So there they block.
import * as blocking from "node:fs";
import * as waiting from "node:fs/promises";
import { isMainThread } from "node:worker_threads";

interface FileCalls {
  stat(path: string): Promise<blocking.Stats>;
  access(path: string, mode: number): Promise<void>;
  mkdir(path: string): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  readFile(path: string, encoding: "utf8"): Promise<string>;
  rm(path: string, options?: { force: true }): Promise<void>;
  writeFile(path: string, content: Uint8Array | string): Promise<void>;
  /** Fills `bytes` from the file's start, and says how many it had. */
  readInto(path: string, bytes: Uint8Array): Promise<number>;
}

/** The most that one call to the system reads. */
const CHUNK_BYTES = 2 ** 30;

async function fill(bytes: Uint8Array, read: (part: Uint8Array) => number | Promise<number>): Promise<number> {
  let filled = 0;
  while (filled < bytes.length) {
    const bytesRead = await read(bytes.subarray(filled, filled + CHUNK_BYTES));
    if (bytesRead === 0) break;
    filled += bytesRead;
  }
  return filled;
}

const WAITING: FileCalls = {
  ...waiting,
  async readInto(path, bytes) {
    const file = await waiting.open(path);
    return fill(bytes, async (part) => (await file.read(part, 0, part.length)).bytesRead).finally(() => file.close());
  },
};

const BLOCKING: FileCalls = {
  stat: async (path) => blocking.statSync(path),
  access: async (path, mode) => blocking.accessSync(path, mode),
  mkdir: async (path) => blocking.mkdirSync(path),
  rename: async (from, to) => blocking.renameSync(from, to),
  readFile: async (path, encoding) => blocking.readFileSync(path, encoding),
  rm: async (path, options) => blocking.rmSync(path, options),
  writeFile: async (path, content) => blocking.writeFileSync(path, content),
  async readInto(path, bytes) {
    const file = blocking.openSync(path, "r");
    return fill(bytes, (part) => blocking.readSync(file, part)).finally(() => blocking.closeSync(file));
  },
};

export const { stat, access, mkdir, rename, rm, readFile, writeFile, readInto }: FileCalls = isMainThread
  ? WAITING
  : BLOCKING;
