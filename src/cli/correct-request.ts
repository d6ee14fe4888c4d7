import { cachedFieldModelPath } from "../node/cache.js";
import type { PlanRequest } from "../node/run/plan.js";
import type { CorrectFlags } from "./correct-options.js";
import { chooseDems } from "./dem-option.js";

export interface CorrectRequest extends PlanRequest {
  /** False where the default was taken. */
  isDemNamed: boolean;
  isFieldModelNamed: boolean;
}

/** The file of an option that takes a path or `none`, and defaults to what `fetch` cached. */
export function chooseFile(given: string | undefined, cached: () => string | undefined): string | undefined {
  return given?.toLowerCase() === "none" ? undefined : (given ?? cached());
}

export function requestOf(paths: readonly string[], flags: CorrectFlags): CorrectRequest {
  return {
    paths,
    out: flags.out,
    formats: flags.format,
    method: flags.method,
    grid: flags.grid,
    coefficientsPath: flags.coefficients,
    demPaths: chooseDems(flags.dem),
    isDemNamed: flags.dem !== undefined,
    fieldModelPath: chooseFile(flags.fieldModel, cachedFieldModelPath),
    isFieldModelNamed: flags.fieldModel !== undefined,
    calibrationPath: chooseFile(flags.calibration, () => undefined),
    compensateAbsorption: flags.compensateAbsorption ?? false,
  };
}

/** Says what was chosen for the user. */
export function describeDefaults({
  demPaths,
  isDemNamed,
  fieldModelPath,
  isFieldModelNamed,
}: CorrectRequest): string[] {
  const dem = `DEM: ${demPaths?.join(", ") || "none, so the TEC is less precise (`ionofocus fetch ancillary` gets one)"}`;
  const fieldModel = `Field model: ${fieldModelPath ?? "none, so the Faraday columns stay empty"}`;
  return [...(isDemNamed ? [] : [dem]), ...(isFieldModelNamed ? [] : [fieldModel])];
}
