import type { NamedBytes } from "../../../src/core/bytes.js";
import { IonofocusError } from "../../../src/core/errors.js";
import { decodeCalibration } from "../../../src/correct/calibrate/file.js";
import type { CalibrationChoice } from "../../../src/correct/options.js";
import { readFieldModel } from "../../../src/io/tables/field-table.js";
import { checkTableSize } from "../../../src/io/tables/text.js";
import { checkLabelSize } from "../../../src/marsis/pds/limits.js";
import type { Pass } from "../../../src/marsis/pds/pass.js";
import type { ProductFiles } from "../../../src/marsis/pds/product-group.js";
import { readProduct } from "../../../src/marsis/pds/read-pass.js";
import type { FieldModel } from "../../../src/physics/crustal-field.js";
import type { SimulationOptions } from "../../../src/simulate/options.js";
import { SCENARIOS, type ScenarioName } from "../../../src/simulate/scenarios.js";
import { type Simulation, simulatePass } from "../../../src/simulate/simulate.js";
import type { ElevationModel } from "../../../src/terrain/elevation-model.js";
import { type DemFile, openDem } from "../../../src/terrain/open-dem.js";

/** A file, with those that describe it: a grid's label, or a GeoTIFF's sidecars. */
export interface Labelled {
  file: File;
  label?: File;
  sidecars?: readonly File[];
}

/** What the user has given beside the products. */
export interface Ancillary {
  dem?: readonly Labelled[];
  calibration?: readonly [Labelled];
  fieldModel?: readonly [Labelled];
}

export interface Product {
  paths: ProductFiles;
  files: ReadonlyMap<string, File>;
}

/** Where a pass comes from: the user's files, or the simulator. It is cheap to send to a worker. */
export type Source = { id: number } & (
  | { product: Product; ancillary: Ancillary; scenario?: undefined }
  | { scenario: ScenarioName; product?: undefined; ancillary?: undefined }
);

export interface Loaded {
  pass: Pass;
  dem?: ElevationModel;
  calibration?: CalibrationChoice;
  calibrationName?: string;
  fieldModel?: FieldModel;
  /** Of a pass that this page simulated. It is drawn for comparison, and plays no part in the correction. */
  truth?: Pick<Simulation["truth"], "tecPerM2" | "lossDb">;
}

/** A worker has it, which the page's type declarations do not know. */
declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** Up to MOLA at 32 cells a degree, one read of all of a grid is quicker than one for each row under the track. */
const MAX_LOADED_GRID_BYTES = 140e6;

const EXCERPTS: Partial<Record<ScenarioName, SimulationOptions>> = {
  // The page opens on this one, so it is cut to half its length, over the ice cap.
  terminator: { frames: 480, latitudeDeg: 86, solarZenithAngleDeg: [108, 52] },
  // Here a null rests on the middle of F1's band, over ground smooth enough to show the split.
  crustal: { frames: 80, latitudeDeg: -50, solarZenithAngleDeg: [78, 76], bandsMhz: [[4, 5]], roughness: 0.05 },
};

export async function loadSource({ product, scenario, ancillary }: Source): Promise<Loaded> {
  if (!product) return simulate(scenario);
  const pass = await readProduct(product.paths, (path, checkSize) =>
    readFile(product.files.get(path) as File, (_, size) => checkSize?.(size)),
  );
  return { pass, ...(await readAncillary(ancillary)) };
}

export async function readAncillary({ dem, calibration, fieldModel }: Ancillary): Promise<Omit<Loaded, "pass">> {
  const settings = calibration && (await readFile(calibration[0].file));
  return {
    dem: dem && (await openDem(await Promise.all(dem.map(demFileOf)))),
    calibration: settings && decodeCalibration(settings.name, settings.bytes),
    calibrationName: settings?.name,
    fieldModel: fieldModel && readFieldModel(await readFile(fieldModel[0].file, checkTableSize)),
  };
}

/** Of a large grid only the cells under the track are read, so it need not fit in memory. */
async function demFileOf({ file, label, sidecars = [] }: Labelled): Promise<DemFile> {
  function read(offset: number, length: number): Uint8Array {
    try {
      return new Uint8Array(new FileReaderSync().readAsArrayBuffer(file.slice(offset, offset + length)));
    } catch (cause) {
      throw unreadable(file, cause);
    }
  }
  return {
    image: file.size > MAX_LOADED_GRID_BYTES ? { name: file.name, sizeBytes: file.size, read } : await readFile(file),
    label: label && (await readFile(label, checkLabelSize)),
    sidecars: await Promise.all(sidecars.map((sidecar) => readFile(sidecar))),
  };
}

function simulate(scenario: ScenarioName): Loaded {
  const { pass, dem, fieldModel, truth } = simulatePass({ scenario, ...EXCERPTS[scenario] });
  // A scenario with an instrument of its own is corrected as a user's pass would be, knowing nothing of it.
  const calibration = SCENARIOS[scenario].settings.instrument ? undefined : "ideal";
  return { pass, dem, fieldModel, calibration, truth: { tecPerM2: truth.tecPerM2, lossDb: truth.lossDb } };
}

async function readFile(file: File, checkSize?: (name: string, sizeBytes: number) => void): Promise<NamedBytes> {
  checkSize?.(file.name, file.size);
  try {
    return { name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) };
  } catch (cause) {
    throw unreadable(file, cause);
  }
}

function unreadable({ name }: File, cause: unknown): IonofocusError {
  const problem = { file: name, found: "the file has been moved, changed or locked", advice: "Choose it again." };
  return new IonofocusError({ code: "unreadable", ...problem }, { cause });
}
