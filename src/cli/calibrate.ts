import { dirname } from "node:path";
import type { Command } from "commander";
import { IonofocusError, type Problem } from "../core/errors.js";
import { clamp } from "../core/numeric.js";
import { DEFAULT_MAX_FRAMES, LEAST_MAX_FRAMES, type MeasuredCalibration } from "../correct/calibrate/calibrate.js";
import { encodeCalibration } from "../correct/calibrate/file.js";
import { CALIBRATION_FIGURE_SIZE, drawCalibration } from "../io/formats/calibration-figure.js";
import type { Draw } from "../io/plot/index.js";
import { ensureWritableFolder, writeFileAtomically } from "../node/atomic-write.js";
import { superviseBackend } from "../node/backend.js";
import { cachedFieldModelPath } from "../node/cache.js";
import {
  type CalibrationWork,
  calibrateProducts,
  type SelectedProduct,
  selectProducts,
} from "../node/calibrate/calibrate-products.js";
import { renderPng, whyNoPictures } from "../node/canvas.js";
import { planDem } from "../node/dem-file.js";
import { loadFieldModel } from "../node/model-files.js";
import { findProducts } from "../node/run/find-products.js";
import { fitJobs, usableCores } from "../node/run/limits.js";
import { tuneV8 } from "../node/run/v8-settings.js";
import { shellPath } from "../node/shell-quote.js";
import { describeSelection } from "../studies/find/selection.js";
import { parsePath, wholeNumber } from "./arguments.js";
import { addBackendOptions, type BackendFlags } from "./backend-options.js";
import { describeCalibration } from "./calibrate-summary.js";
import { fieldModelOption, jobsOption } from "./correct-options.js";
import { chooseFile } from "./correct-request.js";
import { demOption, requireDems } from "./dem-option.js";
import { asWrongCall, EXIT } from "./exit-status.js";
import { Progress } from "./progress.js";
import { addSelectionOptions, type SelectionFlags, selectionOf } from "./selection-options.js";
import { describeWrongPlanet } from "./simulated-dem.js";
import { counted, describeProblem } from "./wording.js";

interface CalibrateFlags extends BackendFlags, SelectionFlags {
  dem?: string[];
  fieldModel?: string;
  out: string;
  jobs?: number;
  maxFrames: number;
}

export function addCalibrateCommand(program: Command): void {
  const command = program
    .command("calibrate")
    .description(
      "measure each band's response, delay, gain and sense, and when they changed, for correct --calibration",
    )
    .argument("<path...>", "any file of a product, or a folder, searched to any depth")
    .addOption(demOption())
    .addOption(fieldModelOption())
    .option(
      "-o, --out <file>",
      "the calibration file to write; its picture goes beside it",
      parsePath,
      "calibration.json",
    )
    .addOption(jobsOption())
    .option(
      "--max-frames <count>",
      "the most frames to read, of all the products together",
      wholeNumber(LEAST_MAX_FRAMES, 100 * DEFAULT_MAX_FRAMES),
      DEFAULT_MAX_FRAMES,
    );
  addSelectionOptions(addBackendOptions(command)).action((paths, flags) => calibrate(paths, flags));
}

const FIGURE_PIXEL_RATIO = 1.5;
/** Each worker compiles the code for itself, which takes as long as calibrating on about this many frames. */
const FRAMES_WORTH_A_WORKER = 2000;

async function calibrate(paths: string[], flags: CalibrateFlags): Promise<void> {
  const selection = selectionOf(flags);
  const demPaths = requireDems(flags.dem, "against which the echoes are timed");
  const demPlan = await planDem(demPaths).catch(asWrongCall);
  for (const note of demPlan.notes) console.error(`Note: ${note}`);
  const fieldModelPath = chooseFile(flags.fieldModel, cachedFieldModelPath);
  const fieldModel = fieldModelPath === undefined ? undefined : await loadFieldModel(fieldModelPath).catch(asWrongCall);
  const found = await findProducts(paths).catch(asWrongCall);
  await ensureWritableFolder(dirname(flags.out)).catch(asWrongCall);

  const progress = new Progress();
  const onFailure = (problem: Problem): void => {
    progress.log(describeProblem(problem));
    process.exitCode = EXIT.failed;
  };
  let products: SelectedProduct[];
  let calibration: MeasuredCalibration;
  try {
    found.failures.forEach(onFailure);
    products = selectProducts(found.products, selection, onFailure);
    const asked = describeSelection(selection).join(", ");
    if (asked && products.length === 0)
      throw new IonofocusError({
        code: "usage",
        file: paths.join(", "),
        found: `no frame meets the selection: ${asked}`,
      });
    if (asked) progress.log(`${products.length} of ${counted(found.products.length, "product")} meet: ${asked}.`);
    calibration = await measure(products, flags, progress, { demPlan, fieldModel, onFailure });
  } finally {
    progress.stop();
  }

  await writeFileAtomically(flags.out, encodeCalibration(calibration));
  const simulated = products.filter((selected) => selected.simulated).map(({ product }) => product.path);
  const lines = [
    ...describeCalibration(calibration, flags.out),
    await writeFigure(calibration, `${flags.out.replace(/\.json$/i, "")}.png`),
    `Wrote ${flags.out}. Use it with: ionofocus correct --calibration ${shellPath(flags.out)} ...`,
    ...describeWrongPlanet(simulated, { demPaths, isDemNamed: flags.dem !== undefined }),
  ];
  for (const line of lines) console.error(line);
}

async function measure(
  products: readonly SelectedProduct[],
  flags: CalibrateFlags,
  progress: Progress,
  work: Omit<CalibrationWork, "jobs">,
): Promise<MeasuredCalibration> {
  const onNote = (note: string): void => progress.log(`Note: ${note}`);
  const { count, note } = fitJobs(flags.jobs);
  const frames = products.reduce((sum, { product }) => sum + product.frames, 0);
  const jobs = flags.jobs ? count : clamp(Math.floor(frames / FRAMES_WORTH_A_WORKER), 1, count);
  if (note) onNote(note);
  tuneV8(jobs < usableCores());
  const { backend, card, maxFrames } = flags;
  const uses = [{ method: "full", keepComplex: true } as const];
  const supervisor = await superviseBackend({ backend, card, onNote, uses }).catch(asWrongCall);
  try {
    const { kind, description } = await supervisor.current();
    progress.log(`Back end: ${kind} (${description}), ${counted(Math.min(jobs, products.length) || 1, "thread")}`);
    const onProgress = (fraction: number, stage: string): void => progress.update(fraction, stage);
    return await calibrateProducts(products, supervisor, { ...work, jobs, maxFrames, onProgress });
  } finally {
    await supervisor.dispose();
  }
}

/** Says where the picture is, or why there is none. The calibration stands without it. */
async function writeFigure(calibration: MeasuredCalibration, path: string): Promise<string> {
  const why = whyNoPictures();
  if (why) return `Note: the calibration is not drawn. ${why}`;
  const draw: Draw = (context) => drawCalibration(context, calibration);
  await writeFileAtomically(path, await renderPng(CALIBRATION_FIGURE_SIZE, draw, FIGURE_PIXEL_RATIO));
  return `The calibration is drawn in ${path}`;
}
