import { existsSync } from "node:fs";
import type { NamedBytes } from "../core/bytes.js";
import { IonofocusError } from "../core/errors.js";
import { checkCalibrationSize, decodeCalibration } from "../correct/calibrate/file.js";
import type { Calibration } from "../correct/epochs.js";
import type { CoefficientTable } from "../correct/methods/given.js";
import { readCoefficients } from "../io/tables/coefficient-table.js";
import { readFieldModel } from "../io/tables/field-table.js";
import { type ProfileTable, readProfile } from "../io/tables/profile-table.js";
import { checkTableSize } from "../io/tables/text.js";
import type { FieldModel } from "../physics/crustal-field.js";
import { readLabelFile, readNamedFile } from "./read-file.js";

/** Reads the crustal field's coefficients from disk. The result is plain data, so it can be sent to a worker. */
export async function loadFieldModel(path: string): Promise<FieldModel> {
  return readFieldModel(await readTableFile(path));
}

/** Reads a table of a1, a2 and a3, for the option `coefficients` of `correctPass`. */
export async function loadCoefficients(path: string): Promise<CoefficientTable> {
  return readCoefficients(await readTableFile(path));
}

/** Reads what `calibrate` wrote, of any format version, for the option `calibration` of `correctPass`. */
export async function loadCalibration(path: string): Promise<Calibration> {
  if (typeof path !== "string") {
    const expected = "the path of a file that `calibrate` wrote";
    throw new IonofocusError({ code: "usage", file: "loadCalibration", found: "its argument is no text", expected });
  }
  return decodeCalibration(path, (await readCalibrationFile(path)).bytes);
}

export function readCalibrationFile(path: string): Promise<NamedBytes> {
  return readNamedFile(path, { checkSize: (size) => checkCalibrationSize(path, size) });
}

/** Reads a profile, with the PDS3 label of the same name if one lies beside it. */
export async function loadProfile(path: string): Promise<ProfileTable> {
  const table = await readTableFile(path);
  const stem = path.replace(/(?:\.\w+)?(?:\.gz)?$/i, "");
  const labelPath = [".lbl", ".LBL"]
    .map((ending) => stem + ending)
    .find((other) => other !== path && existsSync(other));
  return readProfile(table, labelPath === undefined ? undefined : await readLabelFile(labelPath));
}

export function readTableFile(path: string): Promise<NamedBytes> {
  return readNamedFile(path, { checkSize: (size) => checkTableSize(path, size) });
}
