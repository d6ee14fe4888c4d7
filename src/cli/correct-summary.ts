import { join } from "node:path";
import { grouped } from "../core/bytes.js";
import type { ErrorCode, Problem } from "../core/errors.js";
import { describeGoodFrames, describeSevere } from "../core/flags.js";
import { outputNames } from "../io/outputs.js";
import type { Plan, PlanRequest } from "../node/run/plan.js";
import { outputPath } from "../node/run/resume.js";
import type { Tally } from "../node/run/tally.js";
import { shellPath } from "../node/shell-quote.js";
import { compareText } from "../node/walk.js";
import type { CorrectRequest } from "./correct-request.js";
import { describeWrongPlanet } from "./simulated-dem.js";
import { counted, describeDuration, describeProblem } from "./wording.js";

/** Each failure was printed in full when it happened, so a group names only its first few files. */
const MAX_LISTED = 5;

const CAUSES: Partial<Record<ErrorCode, string>> = {
  "missing-file": "a file is missing",
  unreadable: "a file or folder cannot be read",
  unwritable: "an output cannot be written",
  "bad-label": "the label is damaged",
  "cut-file": "a file is cut short",
  "mismatched-files": "the science and geometry files do not match",
  "bad-geometry": "the geometry is unusable",
  "other-mode": "another mode",
  "other-target": "another target",
  "old-format": "the 2007 format",
  "too-large": "a file is beyond the limits",
  "bad-record": "a newer ionofocus wrote the run record",
  "output-clash": "another product has the same outputs",
  internal: "the work broke off",
};

/** The lines that end a run. */
export function summarize(request: CorrectRequest, plan: Plan, tally: Tally, seconds: number): string[] {
  const { corrected, alreadyDone, failures, left } = tally;
  const isLoneFailure = failures.length === 1 && corrected + alreadyDone + left === 0;
  return [
    ...describeCounts(tally, seconds),
    ...(isLoneFailure ? [] : describeFailures(failures)),
    ...describeWarnings(request, plan, tally),
    ...describeEpochs(plan, tally),
    ...(describeMisfits(plan) ?? describeUncertainBands(request, tally)),
    ...describeWrongPlanet(tally.simulated, request),
    ...describeStop(tally),
    ...(corrected + alreadyDone > 0 ? [...describeFrames(request, tally), ...describeResults(plan, tally)] : []),
  ];
}

function describeCounts(tally: Tally, seconds: number): string[] {
  const { corrected, correctedFrames, alreadyDone, skipped, failures, left } = tally;
  const lines: string[] = [];
  if (corrected > 0) {
    const work = `${counted(corrected, "product")} (${counted(correctedFrames, "frame")})`;
    const rate = `${grouped(Math.round(correctedFrames / seconds))} frames/s`;
    lines.push(`Corrected ${work} in ${describeDuration(seconds)}, ${rate}.`);
  }
  if (alreadyDone > 0) lines.push(`Skipped ${counted(alreadyDone, "product")} already done (--force redoes the work).`);
  for (const [cause, { length }] of byCause(skipped)) lines.push(`Skipped ${counted(length, "product")} of ${cause}.`);
  if (corrected + alreadyDone + failures.length + left === 0) lines.push("There is no product to correct.");
  return lines;
}

function describeFailures(failures: readonly Problem[]): string[] {
  return byCause(failures).flatMap(([cause, group]) => [
    `${grouped(group.length)} failed: ${cause}`,
    ...listed(group.map(({ file, found }) => file ?? found)),
  ]);
}

function describeWarnings(request: PlanRequest, { settings: { demPlan } }: Plan, tally: Tally): string[] {
  if (tally.warned.length === 0) return [];
  const warned = tally.warned.toSorted((a, b) => compareText(a.path, b.path));
  const products = counted(warned.length, "product");
  const signs = listed(warned.map(({ path, warnings }) => `${path}: ${warnings.join(" ")}`));
  if (demPlan?.misfits.length) return [`Warning: in ${products} the echoes do not fit.`, ...signs];
  const remedies = [
    demPlan?.hasGlobe === false &&
      "The DEM may be to blame. Give MOLA's global grid as a further --dem, and a misfit between the two is named.",
    request.calibrationPath && `To measure it on these products: ${calibrateCommand(request)}`,
  ];
  return [
    `Warning: in ${products} the instrument seems to differ from its settings.`,
    ...signs,
    ...remedies.filter((remedy) => typeof remedy === "string").slice(0, 1),
  ];
}

/** In place of any advice to calibrate, which would take the DEM's error for the instrument's. */
function describeMisfits({ settings: { demPlan } }: Plan): string[] | undefined {
  if (!demPlan?.misfits.length) return undefined;
  return [
    "The TEC is in doubt over a DEM that disagrees with the global grid. Mend or leave out:",
    ...listed(demPlan.misfits),
  ];
}

function describeFrames({ method }: PlanRequest, { frameCounts, severeCounts }: Tally): string[] {
  return [describeGoodFrames(frameCounts), ...(method === "none" ? [] : [describeSevere(severeCounts)])];
}

function describeEpochs({ settings }: Plan, { epochs, daysOutsideEpoch }: Tally): string[] {
  const taken = [...epochs]
    .sort(([a], [b]) => a - b)
    .map(([epoch, count]) => `epoch ${epoch} for ${counted(count, "product")}`);
  const farthest = daysOutsideEpoch.reduce((most, days) => Math.max(most, days), 0);
  const outside = `For ${counted(daysOutsideEpoch.length, "product")}, up to ${counted(farthest, "day")} outside the calibration's measured spans, the sigma is widened.`;
  return [
    ...(settings.calibration.epochs.length > 1 && taken.length > 0 ? [`Calibration: ${taken.join(", ")}.`] : []),
    ...(farthest > 0 ? [outside] : []),
  ];
}

function describeUncertainBands(request: PlanRequest, tally: Tally): string[] {
  const uncertain = [...tally.uncertainBands].sort();
  if (request.method === "none" || request.coefficientsPath || uncertain.length === 0) return [];
  const bands = `band${uncertain.length > 1 ? "s" : ""} ${uncertain.join(", ")}`;
  const doubt = request.calibrationPath
    ? `The calibration has no response for ${bands}`
    : "The instrument is uncalibrated";
  return [`${doubt}, and the TEC's sigma allows for that. To narrow it: ${calibrateCommand(request)}`];
}

/** It takes every input: a few products alone would leave out bands, and the night side that pins the delays. */
function calibrateCommand({ paths, out, demPaths = [], fieldModelPath }: PlanRequest): string {
  const file = join(out, "calibration.json");
  const command = [
    "ionofocus",
    "calibrate",
    ...paths.map(shellPath),
    ...demPaths.flatMap((dem) => ["--dem", shellPath(dem)]),
    ...(fieldModelPath === undefined ? [] : ["--field-model", shellPath(fieldModelPath)]),
    "--out",
    shellPath(file),
  ].join(" ");
  const fetch = demPaths.length > 0 ? "" : "ionofocus fetch ancillary && ";
  return `\`${fetch}${command}\`, then correct with --calibration ${shellPath(file)}`;
}

function describeStop({ stoppedBy, left }: Tally): string[] {
  if (left === 0) return [];
  const resume = `Stopped with ${counted(left, "product")} left. The same command, without --force, goes on from here.`;
  return stoppedBy ? [describeProblem(stoppedBy), resume] : [resume];
}

function describeResults({ products, settings }: Plan, { simulated, corrected, alreadyDone }: Tally): string[] {
  if (products.length > 1) {
    const share = `${grouped(simulated.length)} of ${grouped(corrected + alreadyDone)}`;
    return [`Results: ${settings.out}${simulated.length > 0 ? ` (${share} are of simulated passes)` : ""}`];
  }
  const [product] = products;
  const paths = outputNames(product.files.stem, settings.formats).map((name) => outputPath(settings, product, name));
  const picture = paths.find((path) => path.endsWith(".png"));
  return [
    ...(simulated.length > 0 ? ["The pass is simulated."] : []),
    ...paths.filter((path) => path !== picture).map((path) => `Result: ${path}`),
    ...(picture ? [`The picture is ${picture}`] : []),
  ];
}

/** The commonest cause first. */
function byCause(problems: readonly Problem[]): [string, Problem[]][] {
  return [...new Set(problems.map(({ code }) => code))]
    .map((code): [string, Problem[]] => [CAUSES[code] ?? code, problems.filter((problem) => problem.code === code)])
    .sort(([a, groupA], [b, groupB]) => groupB.length - groupA.length || compareText(a, b));
}

function listed(items: readonly string[]): string[] {
  const rest = items.length > MAX_LISTED ? [`and ${grouped(items.length - MAX_LISTED)} more`] : [];
  return [...items.toSorted().slice(0, MAX_LISTED), ...rest].map((item) => `  ${item}`);
}
