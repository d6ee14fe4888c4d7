import { checkGridSize, checkLabelSize } from "../../src/archive/limits.js";
import type { NamedBytes } from "../../src/archive/named-bytes.js";
import type { Pass } from "../../src/archive/pass.js";
import type { ProductFiles } from "../../src/archive/product-group.js";
import { readProduct } from "../../src/archive/read-product.js";
import { IonofocusError } from "../../src/errors.js";
import type { ElevationModel } from "../../src/terrain/elevation-model.js";
import { readMegdr } from "../../src/terrain/megdr.js";

export interface DemFiles {
  image: File;
  label?: File;
}

export interface Product {
  paths: ProductFiles;
  files: ReadonlyMap<string, File>;
}

/** Where a pass comes from: the user's files or, with no product, the simulator. It is cheap to send to a worker. */
export interface Source {
  id: number;
  product?: Product;
  dem?: DemFiles;
}

export interface Loaded {
  pass: Pass;
  dem?: ElevationModel;
  /** Of a pass that this page simulated. It is drawn for comparison, and plays no part in the correction. */
  trueTecPerM2?: Float64Array;
}

export async function loadSource({ product, dem }: Source): Promise<Loaded> {
  if (!product) return simulate();
  const read = (path: string, checkSize: (sizeBytes: number) => void): Promise<NamedBytes> =>
    readFile(product.files.get(path) as File, checkSize);
  return { pass: await readProduct(product.paths, read), dem: dem && (await readDem(dem)) };
}

export async function readDem({ image, label }: DemFiles): Promise<ElevationModel> {
  return readMegdr(
    await readFile(image, (size) => checkGridSize(image.name, size)),
    label && (await readFile(label, (size) => checkLabelSize(label.name, size))),
  );
}

async function simulate(): Promise<Loaded> {
  const { simulatePass } = await import("../../src/simulate/simulate.js");
  const { pass, dem, truth } = simulatePass({
    scenario: "terminator",
    frames: 480,
    latitudeDeg: 86,
    solarZenithAngleDeg: [100, 52],
  });
  return { pass, dem, trueTecPerM2: truth.tecPerM2 };
}

async function readFile(file: File, checkSize: (sizeBytes: number) => void): Promise<NamedBytes> {
  checkSize(file.size);
  try {
    return { name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) };
  } catch (cause) {
    const problem = {
      file: file.name,
      found: "the file has been moved, changed or locked",
      advice: "Choose it again.",
    };
    throw new IonofocusError({ code: "unreadable", ...problem }, { cause });
  }
}
