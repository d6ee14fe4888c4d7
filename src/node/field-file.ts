import type { FieldModel } from "../field/field-model.js";
import { readFieldModel } from "../tables/field-table.js";
import { readTableFile } from "./table-file.js";

/** Reads the crustal field's coefficients from disk. The result is plain data, so it can be sent to a worker. */
export async function loadFieldModel(path: string): Promise<FieldModel> {
  return readFieldModel(await readTableFile(path));
}
