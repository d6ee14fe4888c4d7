import type { Problem } from "../../core/errors.js";
import { type Survey, type SurveyRequest, surveyPass } from "../../correct/calibrate/survey.js";
import type { Backend } from "../../kernels/backend.js";
import type { FieldModel } from "../../physics/crustal-field.js";
import { type DemPlan, demOf } from "../dem-file.js";
import { loadPass } from "../product-files.js";
import type { FoundProduct } from "../run/find-products.js";
import { problemOf } from "../run/outcome.js";

/** What every survey of a calibration shares. Like tasks and outcomes, it is plain data. */
export interface SurveySettings {
  demPlan: DemPlan;
  fieldModel?: FieldModel;
}

export interface SurveyTask {
  product: FoundProduct;
  request: SurveyRequest;
}

export type SurveyOutcome = { survey: Survey } | { problem: Problem };

/** From a product's files to its survey, on the calling thread. */
export async function surveyProduct(
  { product, request }: SurveyTask,
  backend: Backend,
  { demPlan, fieldModel }: SurveySettings,
): Promise<SurveyOutcome> {
  try {
    const [pass, dem] = await Promise.all([loadPass(product.files), demOf(demPlan)]);
    return { survey: await surveyPass(pass, backend, { dem, fieldModel }, request) };
  } catch (error) {
    return { problem: problemOf(error, product.path) };
  }
}
