import { IonofocusError } from "../errors.js";
import { cachedDemPath, cachedFieldModelPath } from "../node/cache.js";
import type { PlanRequest } from "../node/run/plan.js";
import type { CorrectFlags } from "./correct-options.js";

/** Fills in the cached DEM and field model where the user named none. */
export function requestOf(paths: readonly string[], flags: CorrectFlags): PlanRequest {
  const choose = (given: string | undefined, cached: () => string | undefined): string | undefined =>
    given?.toLowerCase() === "none" ? undefined : (given ?? cached());
  return {
    paths,
    out: flags.out,
    formats: flags.format,
    method: flags.method,
    demPath: choose(flags.dem, cachedDemPath),
    fieldModelPath: choose(flags.fieldModel, cachedFieldModelPath),
    calibrationPath: flags.calibration,
    compensateAbsorption: flags.compensateAbsorption ?? false,
  };
}

/** Says what was chosen for the user. */
export function describeDefaults({ demPath, fieldModelPath }: PlanRequest, flags: CorrectFlags): string[] {
  const lines: string[] = [];
  if (flags.dem === undefined) {
    lines.push(`DEM: ${demPath ?? "none, so the TEC is less precise (`ionofocus fetch ancillary` gets one)"}`);
  }
  if (flags.fieldModel === undefined) {
    lines.push(`Field model: ${fieldModelPath ?? "none, so the Faraday columns stay empty"}`);
  }
  return lines;
}

/** Exit status 1 promises that the other products are finished, so a refusal before any work is a wrong call. */
export function asWrongCall(error: unknown): never {
  throw error instanceof IonofocusError ? new IonofocusError({ ...error.problem, code: "usage" }) : error;
}
