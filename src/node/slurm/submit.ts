import { execFile } from "node:child_process";
import { chmod, readFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { IonofocusError } from "../../core/errors.js";
import { writeFilesAtomically } from "../atomic-write.js";
import { writing } from "../file-errors.js";
import { shellQuote } from "../shell-quote.js";
import { CALIBRATE_SCRIPT, type SlurmPlan, SUBMIT_SCRIPT, scriptsOf } from "./scripts.js";

const EXECUTABLE_MODE = 0o755;
/** The shell's exit status for a command that it cannot find. */
const NOT_FOUND_STATUS = 127;

/**
 * Returns the path of the script that submits the others. A calibration's script that has not changed keeps its date,
 * and so its calibration stands: another would have every product corrected again.
 */
export async function writeScripts(plan: SlurmPlan, force: boolean): Promise<string> {
  const submitPath = join(plan.folder, SUBMIT_SCRIPT);
  const earlier = force ? undefined : await readFile(join(plan.folder, CALIBRATE_SCRIPT), "utf8").catch(() => {});
  const scripts = Object.entries(scriptsOf(plan)).filter(([, content]) => content !== earlier);
  await writeFilesAtomically(scripts.map(([name, content]) => ({ path: join(plan.folder, name), content })));
  await writing(submitPath, () => chmod(submitPath, EXECUTABLE_MODE));
  return submitPath;
}

/** Runs that script, and returns what it and sbatch printed. */
export async function submit(submitPath: string): Promise<string> {
  try {
    const { stdout, stderr } = await promisify(execFile)("/bin/sh", [submitPath]);
    return (stderr + stdout).trim();
  } catch (error) {
    const { code, stdout = "", stderr = "" } = error as { code?: number; stdout?: string; stderr?: string };
    const missing = code === NOT_FOUND_STATUS;
    const remedy = missing
      ? `Run ${shellQuote(submitPath)} on a login node of the cluster.`
      : "Check --partition, --account, --gpus and --time against the cluster's limits.";
    throw new IonofocusError({
      code: "scheduler",
      found: missing ? "sbatch is not on the PATH" : `sbatch refused a job (${stderr.trim().replaceAll("\n", "; ")})`,
      advice: `${stdout.trim()} ${remedy}`.trim(),
    });
  }
}
