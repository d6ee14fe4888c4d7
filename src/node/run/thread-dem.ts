import type { ElevationModel } from "../../terrain/elevation-model.js";
import { type DemPlan, openPlannedDem } from "../dem-file.js";

/** A thread opens a run's DEM once, so that what it has read serves the next products too. */
const openDems = new WeakMap<DemPlan, Promise<ElevationModel>>();

export function demOf(plan: DemPlan): Promise<ElevationModel> {
  const dem = openDems.get(plan) ?? openPlannedDem(plan);
  openDems.set(plan, dem);
  return dem;
}
