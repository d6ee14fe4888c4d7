import { basename } from "node:path";
import { IonofocusError } from "../../core/errors.js";
import { VERSION } from "../../core/version.js";
import { readCalibration } from "../../correct/calibrate/file.js";
import type { CorrectOptions } from "../../correct/correct.js";
import type { Method } from "../../correct/result.js";
import { type Format, needsUncorrected } from "../../io/outputs.js";
import { DEFAULT_INSTRUMENT, IDEAL_INSTRUMENT, type InstrumentSettings } from "../../marsis/settings.js";
import type { KernelUse } from "../../simulate/known-answer.js";
import { type DemPlan, demChecksum, planDem } from "../dem-file.js";
import { loadFieldModel } from "../model-files.js";
import { readNamedFile } from "../read-file.js";
import { checksumOf } from "./input-identity.js";
import type { FileIdentity, RecordedSettings } from "./record.js";
import { demOf } from "./thread-dem.js";

/** What the user chose for every product of a run. */
export interface SettingsRequest {
  out: string;
  formats: readonly Format[];
  method: Method;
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
  instrument: InstrumentSettings;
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
  const { instrument, calibration } = await loadInstrument(calibrationPath);
  const recorded: RecordedSettings = {
    version: VERSION,
    method,
    dem: demPlan ? { name: demPlan.name, crc32: demChecksum(demPlan) } : null,
    fieldModel: fieldModelPath === undefined ? null : identify(await readNamedFile(fieldModelPath)),
    // The tables of a response stay in the calibration file, which its checksum identifies.
    instrument: instrument.map(({ response: _, delayCovariance: __, ...brief }) => brief),
    ...(calibration && { calibration }),
    compensateAbsorption,
  };
  return { out, formats, recorded, instrument, demPlan, fieldModel };
}

async function loadInstrument(path?: string): Promise<{ instrument: InstrumentSettings; calibration?: FileIdentity }> {
  if (path === undefined) return { instrument: DEFAULT_INSTRUMENT };
  if (path.toLowerCase() === "ideal") return { instrument: IDEAL_INSTRUMENT };
  const file = await readNamedFile(path);
  return { instrument: readCalibration(file.name, file.bytes), calibration: identify(file) };
}

export function kernelUseOf({ formats, recorded }: RunSettings): KernelUse {
  return {
    method: recorded.method,
    keepComplex: formats.includes("complex"),
    keepClutter: formats.includes("clutter"),
  };
}

export async function correctOptionsOf(settings: RunSettings): Promise<CorrectOptions> {
  const { formats, recorded, instrument, demPlan, fieldModel } = settings;
  const { calibration, compensateAbsorption } = recorded;
  const dem = demPlan && (await demOf(demPlan));
  return {
    ...kernelUseOf(settings),
    dem,
    fieldModel,
    instrument,
    calibrationName: calibration?.name,
    compensateAbsorption,
    keepUncorrected: needsUncorrected(formats),
  };
}

function identify({ name, bytes }: { name: string; bytes: Uint8Array }): FileIdentity {
  return { name: basename(name), crc32: checksumOf([bytes]) };
}
