import { methodOfRecord, type Result, recordedMethod } from "../../../correct/result.js";
import {
  calibrationNameOf,
  describeProcessing,
  describeProduct,
  NETCDF_FORMAT_VERSION,
  SIMULATED_NOTICE,
  warningsOf,
} from "../provenance.js";
import type { StoredParts } from "../stored-result.js";
import type { Attributes } from "./container.js";

// The NetCDF file's own attributes, which say what the product is and how it was corrected.

export type StoredAttributes = Readonly<Partial<Record<string, string | readonly number[]>>>;

export function globalAttributes(result: Result): Attributes {
  const { pass, provenance } = result;
  const { instrument, calibrationEpoch } = provenance;
  return {
    Conventions: "CF-1.8",
    featureType: "trajectoryProfile",
    title: `${describeProduct(pass)}: radargrams and ionosphere`,
    source: pass.simulated ? SIMULATED_NOTICE : "Mars Express MARSIS, SS3 experiment data record",
    history: describeProcessing(result).join(", "),
    format_version: Int32Array.of(NETCDF_FORMAT_VERSION),
    product_id: pass.productId,
    orbit: Int32Array.of(pass.orbit),
    simulated: String(pass.simulated),
    ionofocus_version: provenance.version,
    method: recordedMethod(provenance),
    coefficients: provenance.coefficients,
    series_grid: provenance.grid && Int32Array.from(provenance.grid),
    backend: provenance.backend,
    device: provenance.device,
    dem: provenance.dem ?? "none",
    calibration: calibrationNameOf(result),
    calibration_epoch: calibrationEpoch && Int32Array.of(calibrationEpoch.number),
    calibration_epoch_from: calibrationEpoch?.fromUtc,
    calibration_epoch_to: calibrationEpoch?.toUtc,
    field_model: provenance.fieldModel ?? "none",
    absorption_compensated: provenance.absorptionCompensated?.toString(),
    fading_undone: String(provenance.fadingUndone ?? false),
    band_fixed_delay_s: instrument && Float64Array.from(instrument, (band) => band.fixedDelaySeconds),
    band_sense: instrument && Int32Array.from(instrument, (band) => band.sense),
    warnings: warningsOf(result).join("\n"),
    instrument_warnings: result.warnings.join("\n"),
  };
}

/** The inverse of `globalAttributes`, for every format version. */
export function factsFromAttributes(
  attributes: StoredAttributes,
  formatVersion: number,
): Pick<StoredParts, "pass" | "provenance" | "warnings"> {
  const text = (name: string): string | undefined => attributes[name]?.toString();
  const numbers = (name: string): number[] => Array.from(attributes[name] ?? [], Number);
  const lines = (name: string): string[] => text(name)?.split("\n").filter(Boolean) ?? [];
  const fileName = (name: string): string | null | undefined => (text(name) === "none" ? null : text(name));
  const truth = (name: string): boolean | undefined => (name in attributes ? text(name) === "true" : undefined);
  const productId = text("product_id") ?? "";
  const warnings = formatVersion === 1 ? lines("warnings").filter(isSymptom) : lines("instrument_warnings");
  const [epoch] = numbers("calibration_epoch");
  const [fromUtc = "", toUtc = ""] = ["calibration_epoch_from", "calibration_epoch_to"].map(text);
  const grid = numbers("series_grid");
  const senses = numbers("band_sense");
  const instrument = numbers("band_fixed_delay_s").map((fixedDelaySeconds, band) => ({
    fixedDelaySeconds,
    sense: senses[band] < 0 ? (-1 as const) : (1 as const),
  }));
  return {
    pass: {
      // Files are named after it, so it must hold no path.
      stem: productId.toLowerCase().replace(/[^\w-]/g, "_") || "result",
      productId,
      orbit: numbers("orbit")[0] ?? Number.NaN,
      simulated: truth("simulated") ?? false,
      warnings: lines("warnings").filter((warning) => !warnings.includes(warning)),
    },
    provenance: {
      version: text("ionofocus_version"),
      method: methodOfRecord(text("method")),
      coefficients: text("coefficients"),
      grid: grid.length === 3 ? [grid[0], grid[1], grid[2]] : undefined,
      backend: (["gpu", "cpu"] as const).find((backend) => backend === text("backend")),
      device: text("device"),
      dem: fileName("dem"),
      fieldModel: fileName("field_model"),
      instrument: instrument.length > 0 ? instrument : undefined,
      calibration: text("calibration"),
      calibrationEpoch: epoch === undefined ? undefined : { number: epoch, fromUtc, toUtc },
      fadingUndone: truth("fading_undone") ?? false,
      absorptionCompensated: truth("absorption_compensated"),
    },
    warnings,
  };
}

/** Version 1 has one list of warnings. The reader's are those of the label and the geometry. */
function isSymptom(warning: string): boolean {
  return !/^The (?:product has no label|label|geometry of)/.test(warning);
}
