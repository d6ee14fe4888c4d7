import { constants } from "node:fs";
import { readdir, writeFile as writeStream } from "node:fs/promises";
import { hostname } from "node:os";
import { basename, dirname, join } from "node:path";
import { access, mkdir, rename, rm, stat, writeFile } from "./file-calls.js";
import { systemErrorCode, writing } from "./file-errors.js";

/** A file is written as NAME.HOST-PID-RANDOM.partial. Only a killed process leaves one behind. */
const PARTIAL_NAME = /\.(?<host>\w*)-(?<pid>\d+)-[0-9a-f]{8}\.partial$/;
const THIS_HOST = hostname().replace(/\W/g, "_");
/** No write rests so long, even allowing for clocks that disagree. */
const ABANDONED_AFTER_MS = 3600_000;

export interface FileToWrite {
  path: string;
  content: Uint8Array | string | AsyncIterable<Uint8Array>;
}

/** Makes a folder, with those above it, and checks that it can be written to. */
export function ensureWritableFolder(folder: string): Promise<void> {
  return writing(folder, async () => {
    await makeFolder(folder);
    await access(folder, constants.W_OK);
  });
}

/** Writes beside the file, then renames, so that the path never holds part of the content. Makes the folder. */
export function writeFileAtomically(path: string, content: Uint8Array | string): Promise<void> {
  return writeFilesAtomically([{ path, content }]);
}

/** Writes all the files before it renames any, in order: a full disk leaves the old set as it was. */
export async function writeFilesAtomically(
  files: readonly FileToWrite[],
  beforeRenaming?: () => Promise<void>,
): Promise<void> {
  // It has only to differ from other threads'. Loading node:crypto would hold up each of them.
  const random = Math.floor((1 + Math.random()) * 2 ** 32).toString(16);
  const ending = `.${THIS_HOST}-${process.pid}-${random.slice(1)}.partial`;
  for (const folder of new Set(files.map(({ path }) => dirname(path)))) await ensureWritableFolder(folder);
  // A stream takes long to write, so that is where a kill strikes. A run sweeps once, for all of its small files.
  for (const { path, content } of files) {
    if (isStream(content)) await removeAbandoned(dirname(path), () => [basename(path)]);
  }
  try {
    for (const { path, content } of files)
      await writing(path, () =>
        isStream(content) ? writeStream(path + ending, content) : writeFile(path + ending, content),
      );
    await beforeRenaming?.();
    for (const { path } of files) await writing(path, () => rename(path + ending, path));
  } catch (error) {
    await Promise.allSettled(files.map(({ path }) => rm(path + ending, { force: true })));
    throw error;
  }
}

function isStream(content: FileToWrite["content"]): content is AsyncIterable<Uint8Array> {
  return Symbol.asyncIterator in Object(content);
}

/** Who was writing a partial file; undefined for any other name. */
export function partialFileOwner(name: string): { onThisHost: boolean; pid: number } | undefined {
  const owner = PARTIAL_NAME.exec(name)?.groups;
  return owner && { onThisHost: owner.host === THIS_HOST, pid: Number(owner.pid) };
}

/** Removes what killed writers left of the files with these names. A file stays while its writer may be at work. */
export async function removeAbandoned(folder: string, names: () => readonly string[]): Promise<void> {
  const partials = (await readdir(folder).catch(() => [])).filter((name) => partialFileOwner(name));
  const ours = new Set(partials.length > 0 ? names() : []);
  for (const name of partials.filter((partial) => ours.has(partial.replace(PARTIAL_NAME, "")))) {
    if (await isAbandoned(folder, name)) await rm(join(folder, name)).catch(() => {});
  }
}

async function isAbandoned(folder: string, name: string): Promise<boolean> {
  const owner = partialFileOwner(name);
  // In a container, each run may get the same process number.
  if (owner?.onThisHost && (owner.pid === process.pid || !isRunning(owner.pid))) return true;
  const status = await stat(join(folder, name)).catch(() => undefined);
  return status !== undefined && Date.now() - status.mtimeMs > ABANDONED_AFTER_MS;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemErrorCode(error) === "EPERM";
  }
}

/** Node's recursive mkdir retries for ever where a file system answers "no such folder" to every attempt. */
async function makeFolder(folder: string): Promise<void> {
  const isFolder = async (): Promise<boolean> => (await stat(folder).catch(() => undefined))?.isDirectory() ?? false;
  if (await isFolder()) return;
  if (dirname(folder) !== folder) await makeFolder(dirname(folder));
  try {
    await mkdir(folder);
  } catch (error) {
    // Another process may have made it meanwhile.
    if (systemErrorCode(error) !== "EEXIST" || !(await isFolder())) throw error;
  }
}
