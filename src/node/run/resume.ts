import { stat } from "node:fs/promises";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { outputNames } from "../../io/outputs.js";
import type { BackendChoice } from "../../kernels/backend.js";
import { writeFileAtomically } from "../atomic-write.js";
import { identityOf } from "./coefficient-files.js";
import type { FoundProduct } from "./find-products.js";
import { inputChecksum } from "./input-identity.js";
import {
  encodeRunRecord,
  type FileStamp,
  type RecordedSettings,
  type RunRecord,
  readRunRecord,
  runRecordName,
} from "./record.js";
import type { RunSettings } from "./settings.js";

export function outputPath({ out }: Pick<RunSettings, "out">, product: FoundProduct, name: string): string {
  return join(out, product.subfolder, name);
}

export function recordPath(settings: RunSettings, product: FoundProduct): string {
  return outputPath(settings, product, runRecordName(product.files.stem));
}

const SETTING_NAMES: Readonly<Record<keyof RecordedSettings, string>> = {
  version: "version of ionofocus",
  method: "method",
  grid: "grid",
  coefficients: "table of coefficients",
  dem: "DEM",
  fieldModel: "field model",
  instrument: "calibration",
  calibration: "calibration",
  compensateAbsorption: "absorption setting",
};

/** In words, the settings in which an earlier run differed from this one. */
export function changedSettings(earlier: RecordedSettings, now: RecordedSettings): string[] {
  const keys = Object.keys(SETTING_NAMES) as (keyof RecordedSettings)[];
  // A file's settings differ from epoch to epoch, and its checksum stands for them all.
  const changes = keys
    .filter((key) => key !== "instrument" || !now.calibration)
    .filter((key) => !isDeepStrictEqual(earlier[key], now[key]))
    .map((key) => SETTING_NAMES[key] + (typeof now[key] === "string" ? ` (${earlier[key]}, now ${now[key]})` : ""));
  return [...new Set(changes)];
}

/** What an earlier run left of a product: all that is asked for, or something that has to be made again, or nothing. */
export type EarlierWork = { finished: RunRecord } | { whyRedone?: string };

/** Results of these versions lack the columns that came after them. */
const BEFORE_MEASURED_LOSSES = /^0\.[12]\./;

/** `whyRedone` follows "the results", and names no product, so that products with one cause can be counted together. */
export async function earlierWork(
  product: FoundProduct,
  settings: RunSettings,
  { backend, force }: { backend: BackendChoice; force: boolean },
): Promise<EarlierWork> {
  let whyRedone: string | undefined;
  const record = await readRunRecord(recordPath(settings, product), (damage) => {
    whyRedone = `whose run record ${damage}`;
  });
  const names = outputNames(product.files.stem, settings.formats);
  if (!record) {
    whyRedone ??=
      (await sizeOf(outputPath(settings, product, names[0]))) === undefined ? undefined : "which have no run record";
    return { whyRedone };
  }
  const coefficients = settings.coefficients && (await identityOf(settings.coefficients, product));
  const changes = changedSettings(record.settings, { ...settings.recorded, coefficients });
  if (changes.length > 0) {
    const lack = BEFORE_MEASURED_LOSSES.test(record.settings.version)
      ? "lack the measured losses and reflectivity, and "
      : "";
    return { whyRedone: `which ${lack}were made with other settings: ${changes.join(", ")}` };
  }
  if (force) return { whyRedone: "as --force asks" };
  if (!isMadeOn(backend, record)) return { whyRedone: `which were made on another back end (${record.device})` };
  for (const name of names) {
    const size = await sizeOf(outputPath(settings, product, name));
    const file = `*${name.slice(product.files.stem.length)}`;
    if (size === undefined) return { whyRedone: `which lack ${file}` };
    if (size !== record.outputs[name]) return { whyRedone: `whose ${file} is not the one that their run wrote` };
  }
  if (isDeepStrictEqual(record.input.files, product.stamps)) return { finished: record };
  if (!(await hasSameContent(product, record))) return { whyRedone: "whose input has changed" };
  // The input was only copied or touched. Its new stamps spare the next run from reading it.
  const restamped = { ...record, input: { ...record.input, files: product.stamps } };
  await writeFileAtomically(recordPath(settings, product), encodeRunRecord(restamped)).catch(() => {});
  return { finished: restamped };
}

/** `auto` accepts the work of either back end, so that a shard can move between unlike machines. */
function isMadeOn(choice: BackendChoice, { backend, device }: RunRecord): boolean {
  return choice === "hardware" ? /\(hardware\)$/.test(device) : choice === "auto" || choice === backend;
}

async function sizeOf(path: string): Promise<number | undefined> {
  return (await stat(path).catch(() => undefined))?.size;
}

async function hasSameContent({ files, stamps }: FoundProduct, { input }: RunRecord): Promise<boolean> {
  const sizes = (stamped: FileStamp[]): number[] => stamped.map(({ bytes }) => bytes);
  return isDeepStrictEqual(sizes(stamps), sizes(input.files)) && (await inputChecksum(files)) === input.crc32;
}
