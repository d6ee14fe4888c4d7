import { join, resolve } from "node:path";
import { IonofocusError } from "../core/errors.js";
import type { Result } from "../correct/result.js";
import { checkSignature, type ResultParts, readResultAt, SIGNATURE_BYTES } from "../io/formats/netcdf/read.js";
import { checkOutputs, DEFAULT_FORMATS, encodeOutputs, type Format, type OutputFile } from "../io/outputs.js";
import { type FileToWrite, writeFilesAtomically } from "./atomic-write.js";
import { nodeSurfaces } from "./canvas.js";
import { rm } from "./file-calls.js";
import { writing } from "./file-errors.js";
import { readHead } from "./read-file.js";

/** Reads a result's NetCDF file, of any release. Only the parts asked for come off the disk. */
export async function loadResult(path: string, parts?: ResultParts): Promise<Result> {
  checkPath("loadResult", path, "the path of a result's .nc file");
  checkSignature(path, await readHead(path, SIGNATURE_BYTES));
  return readResultAt(await import("h5wasm/node"), resolve(path), path, parts);
}

/**
 * Writes a result's files into a folder, which it makes, and returns their paths. It writes all of them or none.
 * The default formats are csv, nc and png. `record` makes a file that vouches for them, as a run's record does: the old
 * one goes before the first file is renamed into place and the new one comes after the last, so it never vouches for a mixture.
 */
export async function writeOutputs(
  result: Result,
  folder: string,
  formats: readonly Format[] = DEFAULT_FORMATS,
  record?: (outputs: readonly OutputFile[]) => FileToWrite,
): Promise<string[]> {
  checkPath("writeOutputs", folder, "a folder as its second argument");
  checkOutputs("writeOutputs", result, formats);
  const outputs = await encodeOutputs(result, formats, nodeSurfaces);
  const files = outputs.map(({ name, bytes }) => ({ path: join(folder, name), content: bytes }));
  const last = record?.(outputs);
  const removeOld = last && (() => writing(last.path, () => rm(last.path, { force: true })));
  // The csv is the first output and the one that people look for, so it is the last to appear.
  await writeFilesAtomically([...files.toReversed(), ...(last ? [last] : [])], removeOld);
  return files.map(({ path }) => path);
}

export function checkPath(caller: string, path: string, expected: string): void {
  if (typeof path === "string" && path !== "") return;
  throw new IonofocusError({ code: "usage", file: caller, found: "it was given no path", expected });
}
