import { cachedDemPath, cachedFieldModelPath } from "../node/cache.js";
import type { PlanRequest } from "../node/run/plan.js";
import type { CorrectFlags } from "./correct-options.js";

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
    demPath: chooseFile(flags.dem, cachedDemPath),
    isDemNamed: flags.dem !== undefined,
    fieldModelPath: chooseFile(flags.fieldModel, cachedFieldModelPath),
    isFieldModelNamed: flags.fieldModel !== undefined,
    calibrationPath: flags.calibration,
    compensateAbsorption: flags.compensateAbsorption ?? false,
  };
}

/** Says what was chosen for the user. */
export function describeDefaults({ demPath, isDemNamed, fieldModelPath, isFieldModelNamed }: CorrectRequest): string[] {
  const dem = `DEM: ${demPath ?? "none, so the TEC is less precise (`ionofocus fetch ancillary` gets one)"}`;
  const fieldModel = `Field model: ${fieldModelPath ?? "none, so the Faraday columns stay empty"}`;
  return [...(isDemNamed ? [] : [dem]), ...(isFieldModelNamed ? [] : [fieldModel])];
}
