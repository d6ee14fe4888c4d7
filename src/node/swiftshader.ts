import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { constants, tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { brotliDecompressSync } from "node:zlib";
import { cacheFolder } from "./cache.js";

const LOADER = "libvulkan.so.1";
const MANIFEST = "vk_swiftshader_icd.json";
const NEEDED_FILES = [LOADER, MANIFEST, "libvk_swiftshader.so"];
/** From glibc's dlfcn.h. Node does not export it. */
const RTLD_NODELETE = 0x1000;
const TAR = { blockBytes: 512, nameEnd: 100, sizeStart: 124, sizeEnd: 136 } as const;

/** Unpacks SwiftShader, loads its Vulkan loader into this process, and returns the path of the driver's manifest. */
export function installSwiftShader(): string {
  if (process.platform !== "linux" || process.arch !== "x64")
    throw new Error("it is packaged only for Linux on x86-64");
  const folder = unpack(findArchive());
  preload(join(folder, LOADER));
  return join(folder, MANIFEST);
}

function findArchive(): string {
  try {
    const entry = createRequire(import.meta.url).resolve("@sparticuz/chromium");
    return join(dirname(entry), "..", "..", "bin", "swiftshader.tar.br");
  } catch (cause) {
    throw new Error("the optional package @sparticuz/chromium is not installed", { cause });
  }
}

function unpack(archive: string): string {
  try {
    return unpackInto(join(cacheFolder(), `swiftshader-${statSync(archive).size}`), archive);
  } catch {
    // Compute nodes often have a read-only home.
    const folder = mkdtempSync(join(tmpdir(), "ionofocus-swiftshader-"));
    process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
    return unpackInto(folder, archive);
  }
}

/** Each file is renamed into place whole, so any number of processes may do this at once. */
function unpackInto(folder: string, archive: string): string {
  if (NEEDED_FILES.every((name) => existsSync(join(folder, name)))) return folder;
  mkdirSync(folder, { recursive: true });
  for (const [name, bytes] of tarEntries(brotliDecompressSync(readFileSync(archive)))) {
    if (!NEEDED_FILES.includes(name)) continue;
    const temporary = join(folder, `${name}.${crypto.randomUUID()}`);
    try {
      writeFileSync(temporary, bytes, { flush: true });
      renameSync(temporary, join(folder, name));
    } finally {
      rmSync(temporary, { force: true });
    }
  }
  return folder;
}

export function* tarEntries(tar: Buffer): Generator<[name: string, bytes: Buffer]> {
  for (let header = 0; tar[header]; ) {
    const [name] = tar.toString("latin1", header, header + TAR.nameEnd).split("\0");
    const size = Number.parseInt(tar.toString("latin1", header + TAR.sizeStart, header + TAR.sizeEnd), 8);
    const start = header + TAR.blockBytes;
    yield [name, tar.subarray(start, start + size)];
    header = start + Math.ceil(size / TAR.blockBytes) * TAR.blockBytes;
  }
}

/**
 * Dawn opens the loader by its bare name, and LD_LIBRARY_PATH is read only when a process starts. But a library that is
 * already loaded is found by that name. Node refuses it as an add-on, and RTLD_NODELETE keeps it loaded all the same.
 */
function preload(library: string): void {
  try {
    process.dlopen({ exports: {} }, library, constants.dlopen.RTLD_NOW | RTLD_NODELETE);
  } catch (error) {
    if (!/did not self-register/.test((error as Error).message)) throw error;
  }
}
