import type { Result } from "../../correct/result.js";
import type { Pass } from "../../marsis/pds/pass.js";
import { calibrationKind } from "../../marsis/settings.js";

/** Raised when the name, unit or meaning of anything in an output changes; an addition does not raise it. */
export const OUTPUT_FORMAT_VERSION = 1;
/**
 * Version 1 had an epoch of its own in each file, no record dimension, and an ellipsoid for its coordinate system.
 * Up to version 2, absorption and Faraday rotation were always a model's, and the radargrams kept their fading.
 */
export const NETCDF_FORMAT_VERSION = 3;

export const SIMULATED_NOTICE = "SIMULATED ECHOES, NOT FLIGHT DATA";

export function describeProduct({
  productId,
  orbit,
  simulated,
}: Pick<Pass, "productId" | "orbit" | "simulated">): string {
  return `${simulated ? "Simulated " : ""}MARSIS product ${productId}, orbit ${orbit}`;
}

/** Undefined for a file that does not name its calibration, as those of 0.1 do not. */
export function calibrationNameOf({ provenance: { calibration, instrument }, stored }: Result): string | undefined {
  return calibration ?? (instrument && !stored ? calibrationKind(instrument) : undefined);
}

/** How a result was made, as far as that is known, in short phrases for a header or a caption. */
export function describeProcessing(result: Result): string[] {
  const { version, method, coefficients, grid, backend, dem, absorptionCompensated, calibrationEpoch } =
    result.provenance;
  const calibration = calibrationNameOf(result);
  return [
    version && `ionofocus ${version}`,
    method && (coefficients ? `coefficients from ${coefficients}` : `method ${method}`),
    grid && `grid ${grid.join(" x ")}`,
    backend && `${backend} back end`,
    dem !== undefined && (dem ? `DEM ${dem}` : "no DEM"),
    calibration && (calibration === "none" ? "no calibration" : `calibration ${calibration}`),
    calibrationEpoch && `epoch ${calibrationEpoch.number}`,
    absorptionCompensated && "absorption compensated",
  ].filter((phrase): phrase is string => Boolean(phrase));
}

/** Those of the reader and those about the instrument, each once. */
export function warningsOf({ pass, warnings }: Result): string[] {
  return [...new Set([...pass.warnings, ...warnings])];
}
