import { type Command, Option } from "commander";
import { grouped } from "../core/bytes.js";
import { IonofocusError } from "../core/errors.js";
import { formatUtc } from "../core/utc.js";
import { csvText, numberText } from "../io/formats/text.js";
import { type FoundPass, searchPasses } from "../node/find/find.js";
import { findPasses } from "../node/results/search.js";
import { columnsAskedBy, describeSelection, type Selection } from "../studies/find/selection.js";
import { asWrongCall, EXIT } from "./exit-status.js";
import { Progress } from "./progress.js";
import { addResultSelectionOptions, type SelectionFlags, selectionOf } from "./selection-options.js";
import { alignedLines, counted, describeProblem } from "./wording.js";

interface FindFlags extends SelectionFlags {
  orbits?: boolean;
  csv?: boolean;
  json?: boolean;
}

/** The digits after the point; any other number is whole. */
const DECIMALS = {
  closest_km: 2,
  latitude_deg: 5,
  longitude_deg: 5,
  altitude_km: 3,
  sza_deg: 3,
  local_time_h: 4,
  solar_longitude_deg: 3,
  band_f1_mhz: 1,
  band_f2_mhz: 1,
} as const;
const FIELDS: readonly (keyof FoundPass)[] = [
  "orbit",
  "product",
  "closest_km",
  "closest_frame",
  "frames_inside",
  "frame_ranges",
  "utc",
  "latitude_deg",
  "longitude_deg",
  "altitude_km",
  "sza_deg",
  "local_time_h",
  "solar_longitude_deg",
  "mars_year",
  "band_f1_mhz",
  "band_f2_mhz",
  "kind",
  "simulated",
  "path",
];
const LOSS_COLUMNS = /^(?:severe|measured|absorption|fading|loss|reflectivity|field_measured)/;
/** Beyond this many runs of frames, the table gives only their ends. */
const MAX_RUNS_SHOWN = 3;

export function addFindCommand(program: Command): void {
  const command = program
    .command("find")
    .description("list the passes near a place or in a box, among products or results; no echo is read")
    .argument("<path...>", "any file of a product or a result, or a folder to search to any depth");
  addResultSelectionOptions(command)
    .addOption(new Option("--orbits", "print only orbit numbers, as `fetch` takes them").conflicts(["csv", "json"]))
    .addOption(new Option("--csv", "print a table with a header line").conflicts("json"))
    .option("--json", "print a list with an object for each pass")
    .action((paths, flags) => find(paths, flags));
}

async function find(paths: string[], flags: FindFlags): Promise<void> {
  const selection = selectionOf(flags);
  const { failures, skipped, ...candidates } = await findPasses(paths).catch(asWrongCall);
  if (columnsAskedBy(selection).length > 0) keepResults(candidates, paths, selection);
  for (const problem of failures) console.error(describeProblem(problem));
  const total = candidates.products.length + candidates.results.length;
  const progress = new Progress();
  let older = 0;
  const passes = await searchPasses(candidates, selection, {
    onOlderResult: () => older++,
    onFailure(problem) {
      failures.push(problem);
      progress.log(describeProblem(problem));
    },
    onProgress: (done) => progress.update(done / total, `${done} of ${total}`),
  }).finally(() => progress.stop());
  const lines = (flags.orbits ? orbitLines : flags.csv ? csvLines : flags.json ? jsonLines : tableLines)(passes);
  if (lines.length > 0) console.log(lines.join("\n"));
  const searched = [
    ...(candidates.products.length > 0 || total === 0 ? [counted(candidates.products.length, "product")] : []),
    ...(candidates.results.length > 0 ? [counted(candidates.results.length, "result")] : []),
  ];
  console.error(summaryOf(passes, searched.join(" and "), selection).join("\n"));
  if (older > 0 && columnsAskedBy(selection).some((name) => LOSS_COLUMNS.test(name))) {
    console.error(
      `Note: ${counted(older, "result")} came from a release before 0.3, which measured no losses and marked no ` +
        "blackouts. Correct their products again.",
    );
  }
  if (skipped.length > 0) console.error(`Skipped ${counted(skipped.length, "product")} of another mode or target.`);
  if (failures.length === 0) return;
  console.error(`${grouped(failures.length)} could not be searched.`);
  process.exitCode = EXIT.failed;
}

/** A product has none of the columns that the selection asks for. */
function keepResults(
  candidates: { products: unknown[]; results: unknown[] },
  paths: string[],
  selection: Selection,
): void {
  const cause = `only results have ${[...new Set(columnsAskedBy(selection))].join(" and ")}`;
  if (candidates.results.length === 0) {
    const advice = "Run `ionofocus correct`, and name its --out folder here.";
    throw new IonofocusError({
      code: "usage",
      file: paths.join(", "),
      found: `there is no result, and ${cause}`,
      advice,
    });
  }
  const products = candidates.products.splice(0).length;
  if (products > 0) console.error(`Note: passed over ${counted(products, "product")}, as ${cause}.`);
}

function summaryOf(passes: readonly FoundPass[], searched: string, selection: Selection): string[] {
  const simulated = passes.filter((pass) => pass.simulated).length;
  const found = passes.length === 1 ? "1 pass" : `${grouped(passes.length)} passes`;
  const terms = describeSelection(selection).join("; ");
  const unbanded = selection.bandsMhz ? passes.filter(({ band_f1_mhz }) => Number.isNaN(band_f1_mhz)).length : 0;
  return [
    `Found ${found}${simulated > 0 ? ` (${grouped(simulated)} simulated)` : ""} in ${searched}${terms && `: ${terms}`}.`,
    ...(unbanded > 0
      ? [`Note: --band could not be applied to ${grouped(unbanded)} of them, as the bands are in the science file.`]
      : []),
  ];
}

function orbitLines(passes: readonly FoundPass[]): string[] {
  return [...new Set(passes.map(({ orbit }) => orbit))].filter(Number.isFinite).map(String);
}

/** As JSON holds it: rounded, and null where unknown. */
function plainValue(pass: FoundPass, field: keyof FoundPass): FoundPass[keyof FoundPass] {
  const value = pass[field];
  if (typeof value !== "number") return value;
  if (!Number.isFinite(value)) return null;
  if (field === "utc") return formatUtc(value);
  return Number(value.toFixed(DECIMALS[field as keyof typeof DECIMALS] ?? 0));
}

function jsonLines(passes: readonly FoundPass[]): string[] {
  const objects = passes.map((pass) =>
    JSON.stringify(Object.fromEntries(FIELDS.map((field) => [field, plainValue(pass, field)]))),
  );
  return [`[${objects.join(",\n ")}]`];
}

function csvLines(passes: readonly FoundPass[]): string[] {
  const cell = (pass: FoundPass, field: keyof FoundPass): string => {
    const value = plainValue(pass, field);
    if (Array.isArray(value)) return runsText(value, " ");
    return typeof value === "string" ? csvText(value) : String(value ?? "");
  };
  return [FIELDS.join(","), ...passes.map((pass) => FIELDS.map((field) => cell(pass, field)).join(","))];
}

function tableLines(passes: readonly FoundPass[]): string[] {
  const number = (value: number, decimals: number): string => numberText(value, { decimals });
  return alignedLines(passes, {
    orbit: (pass) => number(pass.orbit, 0),
    "closest km": (pass) => number(pass.closest_km, 1),
    "at frame": (pass) => number(pass.closest_frame, 0),
    "frames inside": ({ frames_inside, frame_ranges: runs }) =>
      `${frames_inside} (${runs.length > MAX_RUNS_SHOWN ? `among ${runs[0][0]}-${runs.at(-1)?.[1]}` : runsText(runs, ",")})`,
    UTC: (pass) => String(plainValue(pass, "utc") ?? "").slice(0, 16),
    SZA: (pass) => number(pass.sza_deg, 1),
    Ls: (pass) => number(pass.solar_longitude_deg, 0),
    MHz: (pass) => [pass.band_f1_mhz, pass.band_f2_mhz].filter(Number.isFinite).join(","),
    path: (pass) => pass.path,
  });
}

function runsText(runs: FoundPass["frame_ranges"], separator: string): string {
  return runs.map((run) => run.join("-")).join(separator);
}
