import { IonofocusError } from "../../core/errors.js";
import { VERSION } from "../../core/version.js";
import { decodeCalibration } from "../../correct/calibrate/file.js";
import type { CorrectOptions } from "../../correct/correct.js";
import type { Calibration } from "../../correct/epochs.js";
import { checkGrid } from "../../correct/options.js";
import type { GridSize, Method } from "../../correct/result.js";
import { type Format, needsUncorrected } from "../../io/outputs.js";
import { DEFAULT_INSTRUMENT, IDEAL_INSTRUMENT, type InstrumentSettings } from "../../marsis/settings.js";
import type { KernelUse } from "../../simulate/known-answer.js";
import { type DemPlan, demChecksum, demOf, planDem } from "../dem-file.js";
import { loadFieldModel, readCalibrationFile } from "../model-files.js";
import { readNamedFile } from "../read-file.js";
import { type CoefficientFiles, findCoefficients } from "./coefficient-files.js";
import { identify } from "./input-identity.js";
import type { FileIdentity, RecordedSettings } from "./record.js";

/** What the user chose for every product of a run. */
export interface SettingsRequest {
  out: string;
  formats: readonly Format[];
  method: Method;
  grid?: GridSize;
  /** With this, the method is not used. */
  coefficientsPath?: string;
  demPaths?: readonly string[];
  fieldModelPath?: string;
  calibrationPath?: string;
  compensateAbsorption: boolean;
}

/** The same with its files read. Plain data: a worker gets a copy, and opens the DEM for itself. */
export interface RunSettings {
  out: string;
  formats: readonly Format[];
  recorded: RecordedSettings;
  /** Without a file, it has one epoch of the default or the ideal settings. */
  calibration: Calibration;
  coefficients?: CoefficientFiles;
  demPlan?: DemPlan;
  fieldModel?: CorrectOptions["fieldModel"];
}

/** Reads and checks the DEM, the field model and the calibration. */
export async function loadSettings(request: SettingsRequest): Promise<RunSettings> {
  const { out, formats, method, demPaths = [], fieldModelPath, calibrationPath, compensateAbsorption } = request;
  if (formats.includes("clutter") && demPaths.length === 0) {
    const advice = "Give --dem, or run `ionofocus fetch ancillary --dem-resolution 128`.";
    throw new IonofocusError({ code: "usage", file: "--format clutter", found: "there is no DEM", advice });
  }
  const demPlan = demPaths.length > 0 ? await planDem(demPaths) : undefined;
  const fieldModel = fieldModelPath === undefined ? undefined : await loadFieldModel(fieldModelPath);
  const { calibration, file } = await chooseCalibration(calibrationPath);
  const { grid, coefficientsPath } = request;
  checkGrid("--grid", grid, method);
  const coefficients = coefficientsPath === undefined ? undefined : await findCoefficients(coefficientsPath);
  const recorded: RecordedSettings = {
    version: VERSION,
    method: coefficients ? "given" : method,
    ...(grid && { grid }),
    dem: demPlan ? { name: demPlan.name, crc32: demChecksum(demPlan) } : null,
    fieldModel: fieldModelPath === undefined ? null : identify(await readNamedFile(fieldModelPath)),
    instrument: withoutTables(calibration.epochs[0].bands),
    ...(file && { calibration: file }),
    compensateAbsorption,
  };
  return { out, formats, recorded, calibration, coefficients, demPlan, fieldModel };
}

async function chooseCalibration(path?: string): Promise<{ calibration: Calibration; file?: FileIdentity }> {
  if (path === undefined) return { calibration: { epochs: [{ bands: DEFAULT_INSTRUMENT }] } };
  if (path.toLowerCase() === "ideal") return { calibration: { epochs: [{ bands: IDEAL_INSTRUMENT }] } };
  const file = await readCalibrationFile(path);
  return { calibration: decodeCalibration(file.name, file.bytes), file: identify(file) };
}

/** The tables stay in the calibration file, which its checksum identifies. */
export function withoutTables(instrument: InstrumentSettings): InstrumentSettings {
  return instrument.map(({ response: _, delayCovariance: __, gain: ___, ...brief }) => brief);
}

export function kernelUseOf({ formats, recorded }: RunSettings): KernelUse {
  return {
    method: recorded.method === "given" ? "none" : recorded.method,
    keepComplex: formats.includes("complex"),
    keepClutter: formats.includes("clutter"),
  };
}

export async function correctOptionsOf(settings: RunSettings): Promise<CorrectOptions> {
  const { formats, recorded, calibration, demPlan, fieldModel } = settings;
  const dem = demPlan && (await demOf(demPlan));
  return {
    ...kernelUseOf(settings),
    ...(recorded.method === "given" && { method: undefined }),
    grid: recorded.grid,
    dem,
    fieldModel,
    calibration,
    compensateAbsorption: recorded.compensateAbsorption,
    keepUncorrected: needsUncorrected(formats),
  };
}
