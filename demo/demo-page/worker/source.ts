import type { NamedBytes } from "../../../src/core/bytes.js";
import { IonofocusError } from "../../../src/core/errors.js";
import { readCalibration } from "../../../src/correct/calibrate/file.js";
import { checkLabelSize } from "../../../src/marsis/pds/limits.js";
import type { Pass } from "../../../src/marsis/pds/pass.js";
import type { ProductFiles } from "../../../src/marsis/pds/product-group.js";
import { readProduct } from "../../../src/marsis/pds/read-pass.js";
import { IDEAL_INSTRUMENT, type InstrumentSettings } from "../../../src/marsis/settings.js";
import type { SimulationOptions } from "../../../src/simulate/options.js";
import { SCENARIOS, type ScenarioName } from "../../../src/simulate/scenarios.js";
import { simulatePass } from "../../../src/simulate/simulate.js";
import type { ElevationModel } from "../../../src/terrain/elevation-model.js";
import { type DemFile, openDem } from "../../../src/terrain/open-dem.js";

/** A file, with its label if it has one. */
export interface Labelled {
  file: File;
  label?: File;
}

/** What the user has given beside the products. */
export interface Ancillary {
  dem?: readonly Labelled[];
  calibration?: readonly [Labelled];
}

export interface Product {
  paths: ProductFiles;
  files: ReadonlyMap<string, File>;
}

/** Where a pass comes from: the user's files or, with no product, the simulator. It is cheap to send to a worker. */
export interface Source extends Ancillary {
  id: number;
  product?: Product;
  scenario: ScenarioName;
}

export interface Loaded {
  pass: Pass;
  dem?: ElevationModel;
  instrument?: InstrumentSettings;
  calibrationName?: string;
  /** Of a pass that this page simulated. It is drawn for comparison, and plays no part in the correction. */
  trueTecPerM2?: Float64Array;
}

/** A worker has it, which the page's type declarations do not know. */
declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** Up to MOLA at 32 cells a degree, one read of all of a grid is quicker than one for each row under the track. */
const MAX_LOADED_GRID_BYTES = 140e6;

/** The page opens on this one, so it is cut to half its length, over the ice cap. */
const SHORT_TERMINATOR: SimulationOptions = { frames: 480, latitudeDeg: 86, solarZenithAngleDeg: [108, 52] };

/** The simulated pass brings its own planet and instrument, so it takes no ancillary file. */
export async function loadSource({ product, scenario, ...ancillary }: Source): Promise<Loaded> {
  if (!product) return simulate(scenario);
  const pass = await readProduct(product.paths, (path, checkSize) =>
    readFile(product.files.get(path) as File, checkSize),
  );
  return { pass, ...(await readAncillary(ancillary)) };
}

export async function readAncillary({ dem, calibration }: Ancillary): Promise<Omit<Loaded, "pass">> {
  const settings = calibration && (await readFile(calibration[0].file));
  return {
    dem: dem && (await openDem(await Promise.all(dem.map(demFileOf)))),
    instrument: settings && readCalibration(settings.name, settings.bytes),
    calibrationName: settings?.name,
  };
}

/** Of a large grid only the cells under the track are read, so it need not fit in memory. */
async function demFileOf({ file, label }: Labelled): Promise<DemFile> {
  function read(offset: number, length: number): Uint8Array {
    try {
      return new Uint8Array(new FileReaderSync().readAsArrayBuffer(file.slice(offset, offset + length)));
    } catch (cause) {
      throw unreadable(file, cause);
    }
  }
  return {
    image: file.size > MAX_LOADED_GRID_BYTES ? { name: file.name, sizeBytes: file.size, read } : await readFile(file),
    label: label && (await readFile(label, (size) => checkLabelSize(label.name, size))),
  };
}

function simulate(scenario: ScenarioName): Loaded {
  const { pass, dem, truth } = simulatePass({ scenario, ...(scenario === "terminator" && SHORT_TERMINATOR) });
  // A scenario with an instrument of its own is corrected as a user's pass would be, knowing nothing of it.
  const instrument = SCENARIOS[scenario].settings.instrument ? undefined : IDEAL_INSTRUMENT;
  return { pass, dem, instrument, trueTecPerM2: truth.tecPerM2 };
}

async function readFile(file: File, checkSize?: (sizeBytes: number) => void): Promise<NamedBytes> {
  checkSize?.(file.size);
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
