import type { Dataset, File as Hdf5File } from "h5wasm";
import type { NamedBytes } from "../../../core/bytes.js";
import { IonofocusError } from "../../../core/errors.js";
import type { Result } from "../../../correct/result.js";
import { SAMPLES } from "../../../marsis/instrument.js";
import { COLUMNS, FIRST_RETURN_COLUMNS } from "../columns.js";
import { NETCDF_FORMAT_VERSION } from "../provenance.js";
import { IMAGE_NAMES, REMAKE_ADVICE, resultFromColumns } from "../stored-result.js";
import { factsFromAttributes, type StoredAttributes } from "./attributes.js";

export interface ResultParts {
  /** The columns to read, `utc` among them. Default: all. */
  columns?: readonly string[];
  /** Default: true. The images are nearly all of a file. */
  images?: boolean;
  /** With this, a file in which only echoes are zeroed is read all the same, and this is told of the damage. */
  onDamage?: (damage: IonofocusError) => void;
}

const HDF5_SIGNATURE = "\x89HDF\r\n\x1a\n";
export const SIGNATURE_BYTES = HDF5_SIGNATURE.length;
const EXPECTED = "a NetCDF file that `ionofocus correct` wrote";

export function badResult(file: string, found: string, advice?: string, cause?: unknown): IonofocusError {
  return new IonofocusError({ code: "bad-result", file, found, expected: EXPECTED, advice }, { cause });
}

/** Refuses, by its first bytes, a file that the HDF5 library could not open. */
export function checkSignature(name: string, head: Uint8Array): void {
  const signature = String.fromCharCode(...head.subarray(0, SIGNATURE_BYTES));
  if (signature === HDF5_SIGNATURE) return;
  if (signature.startsWith("CDF")) {
    throw badResult(name, "this is NetCDF's classic format", "Convert it: nccopy -k nc4 OLD.nc NEW.nc");
  }
  throw badResult(name, head.length === 0 ? "the file is empty" : "this is not a NetCDF file");
}

/** The HDF5 library is 4 MB of WebAssembly, so it is loaded when the first result is read. */
export type Hdf5Library = typeof import("h5wasm");

let filesOpened = 0;

/** Reads the bytes of a result's NetCDF file, of any release. In Node, `loadResult` reads one from the disk. */
export async function readResult(file: NamedBytes, parts?: ResultParts): Promise<Result> {
  if (!(file?.bytes instanceof Uint8Array)) {
    const advice = "Pass { name, bytes }, with the NetCDF file's content as a Uint8Array. `loadResult` takes a path.";
    throw new IonofocusError({ code: "usage", file: "readResult", found: "it was given no bytes", advice });
  }
  checkSignature(file.name, file.bytes);
  const library = await import("h5wasm");
  const { FS: memory } = await library.ready;
  const path = `/result-${filesOpened++}.nc`;
  memory.writeFile(path, file.bytes);
  try {
    return await readResultAt(library, path, file.name, parts);
  } finally {
    memory.unlink(path);
  }
}

/** `path` is in the library's own file system, and `name` is what messages say. */
export async function readResultAt(
  library: Hdf5Library,
  path: string,
  name: string,
  parts: ResultParts = {},
): Promise<Result> {
  // Otherwise it prints its error stack, and carries on with an invalid handle.
  (await library.ready).activate_throwing_error_handler();
  let file: Hdf5File | undefined;
  try {
    file = new library.File(path, "r");
    return resultIn(file, name, parts);
  } catch (error) {
    if (error instanceof IonofocusError) throw error;
    const found = /truncated file/.test(String(error)) ? "the file is cut short" : "the file is damaged";
    throw badResult(name, found, REMAKE_ADVICE, error);
  } finally {
    file?.close();
  }
}

/** The file may be as written, or as nccopy, NCO or xarray left it: compressed, packed, cropped or transposed. */
function resultIn(file: Hdf5File, name: string, parts: ResultParts): Result {
  const attributes = attributesOf(file);
  const formatVersion = checkVersion(name, attributes);
  const present = new Set(file.keys());
  const dataset = (key: string): Dataset => file.get(key) as Dataset;
  const frameCount = present.has("frame") ? dataset("frame").shape?.[0] : undefined;
  if (!frameCount) throw badResult(name, "it holds no frames");

  const withImages = parts.images ?? true;
  const wanted = [
    ...["frame", "orbit"],
    ...(parts.columns ?? COLUMNS.map((column) => column.name)),
    // These tell an empty frame from one that was zeroed.
    ...(withImages ? ["snr_f1_db", "snr_f2_db", ...FIRST_RETURN_COLUMNS.map((column) => column.name)] : []),
  ].filter((key) => present.has(key));
  const columns: Record<string, Float64Array> = {};
  for (const key of new Set(wanted)) {
    const variable = dataset(key);
    if (key !== "utc" && isAlongTrack(variable, frameCount)) columns[key] = numbersOf(variable);
  }
  if (new Set(columns.orbit).size > 1 || new Set(columns.frame).size < frameCount) {
    throw badResult(name, "it joins several products", "Name the files that it was made from.");
  }
  const images: Record<string, Float32Array> = {};
  for (const key of withImages ? IMAGE_NAMES.filter((image) => present.has(image)) : []) {
    const dimensions = dimensionsOf(dataset(key));
    if (dimensions.toSorted().join() !== "frame,sample") continue;
    const samples = present.has("sample") ? numbersOf(dataset("sample")) : undefined;
    images[key] = imageOf(dataset(key), frameCount, samples, dimensions[0] === "sample");
  }
  const utc = wanted.includes("utc") ? textsOf(dataset("utc")) : undefined;
  const facts = factsFromAttributes(attributes, formatVersion);
  return resultFromColumns({
    name,
    formatVersion,
    frameCount,
    ...facts,
    utc,
    columns,
    images,
    onDamage: parts.onDamage,
  });
}

function checkVersion(name: string, attributes: StoredAttributes): number {
  const version = Number(attributes.format_version?.[0]);
  if (!attributes.ionofocus_version || !(version >= 1)) {
    throw badResult(name, "it lacks the attributes ionofocus_version and format_version");
  }
  if (version <= NETCDF_FORMAT_VERSION) return version;
  throw new IonofocusError({
    code: "bad-result",
    file: name,
    found: `it has format version ${version}, from ionofocus ${attributes.ionofocus_version}`,
    expected: `version ${NETCDF_FORMAT_VERSION} or earlier`,
    advice: "Upgrade ionofocus.",
  });
}

/** NetCDF's `char` and `string` both give text; a number gives a list of one. */
function attributesOf(file: Hdf5File): StoredAttributes {
  const entries = Object.entries(file.attrs).map(([key, attribute]) => {
    const values = [attribute.json_value ?? ""].flat();
    return [key, typeof values[0] === "string" ? values.join("\n") : values.map(Number)];
  });
  return Object.fromEntries(entries);
}

function dimensionsOf(variable: Dataset): string[] {
  return (variable.shape ?? []).map((_, axis) => variable.get_attached_scales(axis)[0]?.slice(1));
}

function isAlongTrack(variable: Dataset, frameCount: number): boolean {
  if (variable.shape?.length !== 1 || variable.shape[0] !== frameCount) return false;
  return variable.path === "/frame" || dimensionsOf(variable)[0] === "frame";
}

/** Values with CF's packing and missing values undone (CF conventions 2.5.1 and 8.1). */
function numbersOf(variable: Dataset): Float64Array {
  const stored = variable.value as ArrayLike<number | bigint>;
  const plain = stored instanceof Float32Array || stored instanceof Float64Array;
  const values = plain ? new Float64Array(stored) : Float64Array.from(stored, Number);
  const { attrs } = variable;
  const [fill, missing, scale = 1, offset = 0] = ["_FillValue", "missing_value", "scale_factor", "add_offset"].map(
    (key) => (key in attrs ? Number([attrs[key].json_value].flat()[0]) : undefined),
  );
  for (let i = 0; i < values.length; i++) {
    values[i] = values[i] === fill || values[i] === missing ? Number.NaN : values[i] * scale + offset;
  }
  return values;
}

/** A file that has been through the classic format has a row of characters for each text. */
function textsOf(variable: Dataset): string[] {
  return (variable.to_array() as (string | string[])[]).map((text) => [text].flat().join(""));
}

function imageOf(variable: Dataset, frames: number, samples: Float64Array | undefined, turned: boolean): Float32Array {
  const values = numbersOf(variable);
  const stored = values.length / frames;
  const image = new Float32Array(frames * SAMPLES).fill(Number.NaN);
  for (let i = 0; i < stored; i++) {
    const sample = samples?.[i] ?? i;
    if (!(sample >= 0 && sample < SAMPLES)) continue;
    for (let frame = 0; frame < frames; frame++) {
      image[frame * SAMPLES + sample] = values[turned ? i * frames + frame : frame * stored + i];
    }
  }
  return image;
}
