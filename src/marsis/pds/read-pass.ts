import { fileNameOf, type NamedBytes, viewOf } from "../../core/bytes.js";
import { IonofocusError } from "../../core/errors.js";
import { perChannel } from "../instrument.js";
import { recordsOf } from "./data-layout.js";
import { type GeometryTable, readGeometry } from "./geometry.js";
import { checkLabelSize } from "./limits.js";
import type { Pass } from "./pass.js";
import { type ProductFiles, requireComplete } from "./product-group.js";
import { type ProductLabel, readProductLabel } from "./product-label.js";
import { parseProductName } from "./product-name.js";
import { checkDataFileSize, countFrames } from "./record-count.js";
import { readReception } from "./science.js";

/** The files of one product. Each may be gzipped. */
export interface ProductBytes {
  /** NAME_f.dat. The pass refers to these bytes and does not copy them. */
  science: NamedBytes;
  /** NAME_g.dat. */
  geometry: NamedBytes;
  /** NAME.lbl. */
  label?: NamedBytes;
}

/** Reads an SS3_TRK_CMP EDR product of Mars. Anything else, and any damage that spoils the whole, throws an `IonofocusError`. */
export function readPass(files: ProductBytes): Pass {
  const name = parseProductName(files.science.name);
  if (name?.refusal) throw new IonofocusError(name.refusal);
  const label = files.label && readProductLabel(files.label);
  const science = recordsOf(files.science, "science", label?.layouts.science);
  const geometry = recordsOf(files.geometry, "geometry", label?.layouts.geometry);
  const frameCount = countFrames(science, geometry);
  const table = readGeometry(geometry, science, frameCount);
  const stem =
    name?.stem ??
    fileNameOf(files.science.name)
      .toLowerCase()
      .replace(/\.\w+(?:\.gz)?$/, "");
  return {
    stem,
    productId: label?.productId ?? stem.toUpperCase(),
    orbit: table.orbit,
    simulated: label?.simulated ?? false,
    frameCount,
    science: science.bytes,
    reception: perChannel((channel) => readReception(viewOf(science.bytes), frameCount, channel)),
    geometry: table.geometry,
    warnings: oddities(label, table, frameCount),
  };
}

function oddities(label: ProductLabel | undefined, table: GeometryTable, frameCount: number): string[] {
  const warnings: string[] = [];
  if (!label) warnings.push("The product has no label; its data files were read without one.");
  for (const flaw of label?.flaws ?? []) warnings.push(`${flaw[0].toUpperCase()}${flaw.slice(1)}.`);
  for (const [role, { offsetBytes }] of Object.entries(label?.layouts ?? {})) {
    if (offsetBytes > 0)
      warnings.push(`As the label says, the ${role} records begin ${offsetBytes} bytes into the file.`);
  }
  if (label?.frameCount !== undefined && label.frameCount !== frameCount) {
    warnings.push(`The label gives ${label.frameCount} frames, but the data files hold ${frameCount}.`);
  }
  if (label?.orbit !== undefined && label.orbit !== table.orbit) {
    warnings.push(`The label gives orbit ${label.orbit}, but the geometry file is of orbit ${table.orbit}.`);
  }
  if (table.unusableRows > 0) {
    warnings.push(`The geometry of ${table.unusableRows} of ${frameCount} frames is unusable.`);
  }
  return warnings;
}

/** Fetches a file's bytes from wherever they are. It calls `checkSize` first, which throws to refuse the file. */
export type FileLoader = (path: string, checkSize: (sizeBytes: number) => void) => Promise<NamedBytes>;

/** Reads a product's files from a source, and no more of them than it takes to refuse it. */
export async function readProduct(files: ProductFiles, read: FileLoader): Promise<Pass> {
  if (files.refusal) throw new IonofocusError(files.refusal);
  const labelPath = files.label;
  const label = labelPath ? await read(labelPath, (size) => checkLabelSize(labelPath, size)) : undefined;
  // That a label is another instrument's says more than that its data files are missing.
  if (label && !(files.science && files.geometry)) readProductLabel(label);
  const paths = requireComplete(files);
  const geometry = await read(paths.geometry, (size) => checkDataFileSize(paths.geometry, size, "geometry"));
  const science = await read(paths.science, (size) => checkDataFileSize(paths.science, size, "science"));
  return readPass({ science, geometry, label });
}
