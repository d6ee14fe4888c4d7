// `calibrateArchive` over products on disk, with their surveys spread over worker threads.
import { realpathSync } from "node:fs";
import { IonofocusError, type Problem } from "../../core/errors.js";
import {
  type ArchiveEntry,
  type CalibrateOptions,
  calibrateArchive,
  type MeasuredCalibration,
} from "../../correct/calibrate/calibrate.js";
import type { Survey } from "../../correct/calibrate/survey.js";
import { middleTimeMs } from "../../correct/epochs.js";
import type { Backend } from "../../kernels/backend.js";
import { isGpuFault, type Supervisor } from "../../kernels/supervisor.js";
import { crossingOf } from "../../studies/find/crossing.js";
import type { Selection } from "../../studies/find/selection.js";
import { Slots } from "../concurrently.js";
import { openProduct } from "../find/tracks.js";
import type { OpenTrack } from "../results/entries.js";
import { serveBackend } from "../run/backend-proxy.js";
import type { FoundProduct } from "../run/find-products.js";
import { endsTheRun, isForeign, problemOf } from "../run/outcome.js";
import { WorkerPool } from "../run/worker-pool.js";
import { compareText } from "../walk.js";
import { type SurveyOutcome, type SurveySettings, type SurveyTask, surveyProduct } from "./survey-product.js";

/** A product that has frames within the selection. */
export interface SelectedProduct {
  product: FoundProduct;
  timeMs: number;
  /** The first and last frame of each run. */
  selected: [number, number][];
  simulated: boolean;
}

/** Reads only labels and geometry. The order is the same however the products were named. */
export function selectProducts(
  products: readonly FoundProduct[],
  selection: Selection,
  onFailure: (problem: Problem) => void,
): SelectedProduct[] {
  const found = products.flatMap((product) => {
    let opened: OpenTrack | undefined;
    try {
      opened = openProduct(product, selection.bandsMhz !== undefined);
      const { track, simulated } = opened;
      const selected = crossingOf(track, selection)?.frame_ranges;
      if (!selected) return [];
      const timeMs = middleTimeMs(track.rows, track.timeMs);
      if (Number.isNaN(timeMs)) throw new IonofocusError({ code: "bad-geometry", found: "no frame has a UTC time" });
      return [
        { product, timeMs, selected, simulated: simulated ?? false, realPath: realpathSync.native(product.path) },
      ];
    } catch (error) {
      const problem = problemOf(error, product.path);
      if (product.named || !isForeign(problem)) onFailure(problem);
      return [];
    } finally {
      opened?.close?.();
    }
  });
  return found.sort(
    (a, b) => compareText(a.product.files.stem, b.product.files.stem) || compareText(a.realPath, b.realPath),
  );
}

export interface CalibrationWork extends SurveySettings, Pick<CalibrateOptions, "maxFrames" | "onProgress"> {
  jobs: number;
  /** Hears once of each product that cannot be read. The calibration goes on without it. */
  onFailure(problem: Problem): void;
}

export async function calibrateProducts(
  products: readonly SelectedProduct[],
  supervisor: Supervisor<Backend>,
  { jobs, demPlan, fieldModel, maxFrames, onProgress, onFailure }: CalibrationWork,
): Promise<MeasuredCalibration> {
  const settings = { demPlan, fieldModel };
  const lanes = Math.min(jobs, products.length);
  const slots = new Slots(lanes);
  const pool = new WorkerPool<SurveyTask, SurveyOutcome>("./survey-worker.js", lanes, settings);
  const stop = new AbortController();
  const failed = new Set<FoundProduct>();

  function attempt(task: SurveyTask, backend: Backend): Promise<SurveyOutcome> {
    if (lanes === 1) return surveyProduct(task, backend, settings);
    const answer =
      backend.kind === "cpu" ? pool.run(task) : serveBackend(backend, stop.signal, (gpu) => pool.run(task, gpu));
    return answer.catch((error) => ({ problem: problemOf(error, task.product.path) }));
  }

  async function survey(task: SurveyTask, backend: Backend): Promise<Survey | undefined> {
    stop.signal.throwIfAborted();
    const outcome = await attempt(task, backend);
    if ("survey" in outcome) return outcome.survey;
    const { problem } = outcome;
    // The supervisor tries a fault of the device again on the next.
    if (endsTheRun(problem)) throw new IonofocusError(isGpuFault(problem) ? { ...problem, file: undefined } : problem);
    if (!failed.has(task.product) && !stop.signal.aborted) onFailure(problem);
    failed.add(task.product);
    return undefined;
  }

  const entries = products.map(
    ({ product, timeMs, selected }): ArchiveEntry => ({
      name: product.files.stem,
      timeMs,
      survey: (request) =>
        slots.use(() => supervisor.run((backend) => survey({ product, request: { ...request, selected } }, backend))),
    }),
  );
  try {
    return await calibrateArchive(entries, { dem: demPlan, fieldModel, maxFrames, onProgress });
  } finally {
    stop.abort();
    await pool.close();
  }
}
