import type { Command } from "commander";
import type { BackendChoice } from "../kernels/backend.js";
import { backendOption } from "./correct-options.js";
import { parsePath } from "./path-argument.js";

export interface CalibrateFlags {
  dem?: string;
  out: string;
  backend: BackendChoice;
}

export function addCalibrateCommand(program: Command): void {
  program
    .command("calibrate")
    .description("measure each band's fixed delay and spectral sense on night frames, for correct --calibration")
    .argument("<path...>", "any file of a product, or a folder, searched to any depth")
    .option("--dem <file>", "a MOLA MEGDR radius grid (default: the one that fetch cached)", parsePath)
    .option("-o, --out <file>", "the calibration file to write", parsePath, "calibration.json")
    .addOption(backendOption())
    .action(async (paths, flags) => (await import("./calibrate-action.js")).calibrate(paths, flags));
}
