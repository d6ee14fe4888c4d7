import { type Command, InvalidArgumentError, Option } from "commander";
import { type GridSize, METHODS, type Method } from "../correct/result.js";
import { DEFAULT_FORMATS, FORMATS, type Format } from "../io/outputs.js";
import { parsePath, wholeNumber } from "./arguments.js";
import { addBackendOptions, type BackendFlags } from "./backend-options.js";
import { demOption } from "./dem-option.js";

/** What `correct` and `slurm` both take. */
export interface CorrectFlags extends BackendFlags {
  out: string;
  method: Method;
  grid?: GridSize;
  coefficients?: string;
  dem?: string[];
  fieldModel?: string;
  calibration?: string;
  compensateAbsorption?: boolean;
  format: readonly Format[];
  jobs?: number;
  force?: boolean;
}

export const MAX_JOBS = 1024;

export function addCorrectOptions(command: Command): Command {
  command
    .argument("<path...>", "any file of a product, or a folder to search to any depth")
    .requiredOption("-o, --out <folder>", "where the results go; it mirrors the subfolders", parsePath);
  return addBackendOptions(command)
    .addOption(new Option("--method <name>", "how the ionosphere is found").choices(METHODS).default("full"))
    .option("--grid <n1,n2,n3>", "with --method series: the points along a1, a2 and a3 (default: 5,5,3)", parseGrid)
    .addOption(
      new Option(
        "--coefficients <path>",
        "correct with the a1, a2 and a3 of a table, or of a folder of them, and search nothing: " +
          "our csv or ddr format, or the archive's TEC tables",
      )
        .argParser(parsePath)
        .conflicts(["method", "grid"]),
    )
    .addOption(demOption())
    .addOption(fieldModelOption())
    .option(
      "--calibration <file|ideal|none>",
      "what calibrate wrote; ideal declares the nominal instrument exact, and none leaves it uncertain",
      parsePath,
    )
    .option(
      "--compensate-absorption",
      "multiply every sample of a frame, noise included, in the radargrams and the complex echoes, by that frame's " +
        "two-way absorption at band centre: measured where there is a calibration, else the model's. " +
        "The table's powers are not scaled",
    )
    .addOption(
      new Option("--format <list>", `any of ${FORMATS.join(",")}`)
        .argParser(parseFormats)
        .default(DEFAULT_FORMATS, DEFAULT_FORMATS.join(",")),
    )
    .addOption(jobsOption())
    .option("--force", "redo products that are finished");
}

export function fieldModelOption(): Option {
  const help = "crustal field coefficients (default: those that fetch cached)";
  return new Option("--field-model <file|none>", help).argParser(parsePath);
}

export function jobsOption(): Option {
  const help = "worker threads (default: the cores available)";
  return new Option("-j, --jobs <count>", help).argParser(wholeNumber(1, MAX_JOBS));
}

function parseGrid(text: string): GridSize {
  const [, first, second, third] = /^\s*(\d+)\s*[,x]\s*(\d+)\s*[,x]\s*(\d+)\s*$/i.exec(text) ?? [];
  if (!third) throw new InvalidArgumentError("Expected three whole numbers, such as 20,20,20.");
  return [Number(first), Number(second), Number(third)];
}

/** A second --format adds to the first. */
function parseFormats(text: string, earlier: readonly Format[]): Format[] {
  const names = text.toLowerCase().match(/[^\s,]+/g) ?? [];
  if (names.length === 0 || names.some((name) => !FORMATS.includes(name as Format))) {
    throw new InvalidArgumentError(`Expected some of ${FORMATS.join(", ")}, with commas between them.`);
  }
  const wanted = new Set([...names, ...(earlier === DEFAULT_FORMATS ? [] : earlier)]);
  return FORMATS.filter((format) => wanted.has(format));
}
