import { VERSION } from "../core/version.js";
import { DATA_TABLES, RECORD_BYTES } from "../marsis/pds/data-layout.js";
import { SUPPORTED_MODE } from "../marsis/pds/refusals.js";
import { clockOf } from "./clock.js";
import type { SimulationSettings } from "./settings.js";

export const SIMULATED_DATA_SET = "IONOFOCUS-SIMULATED-MARSIS-EDR";
const LINE_CHARACTERS = 78;

/** A label of the archive's shape, which says that the product is simulated. */
export function encodeLabel(productId: string, settings: SimulationSettings, durationSeconds: number): Uint8Array {
  const { orbit, frames, seed } = settings;
  const lines = [
    "PDS_VERSION_ID = PDS3",
    'LABEL_REVISION_NOTE = "SIMULATED PASS: THESE ARE NOT FLIGHT DATA"',
    `NOTE = "Simulated by ionofocus ${VERSION} with seed ${seed}"`,
    `DATA_SET_ID = "${SIMULATED_DATA_SET}"`,
    `PRODUCT_ID = ${productId}`,
    "PRODUCT_TYPE = EDR",
    "INSTRUMENT_ID = MARSIS",
    `INSTRUMENT_MODE_ID = ${SUPPORTED_MODE}`,
    `ORBIT_NUMBER = ${orbit}`,
    `START_TIME = ${clockOf(settings, 0).utc}`,
    `STOP_TIME = ${clockOf(settings, durationSeconds).utc}`,
    "TARGET_NAME = MARS",
    ...DATA_TABLES.flatMap(({ role, name, ending, structure }) => [
      "OBJECT = FILE",
      "  RECORD_TYPE = FIXED_LENGTH",
      `  RECORD_BYTES = ${RECORD_BYTES[role]}`,
      `  FILE_RECORDS = ${frames}`,
      `  ^${name} = "${productId}_${ending}.DAT"`,
      `  OBJECT = ${name}`,
      "    INTERCHANGE_FORMAT = BINARY",
      `    ROWS = ${frames}`,
      `    ROW_BYTES = ${RECORD_BYTES[role]}`,
      `    ^STRUCTURE = "${structure}"`,
      `  END_OBJECT = ${name}`,
      "END_OBJECT = FILE",
    ]),
    "END",
  ];
  return new TextEncoder().encode(lines.map((line) => `${line.padEnd(LINE_CHARACTERS)}\r\n`).join(""));
}
