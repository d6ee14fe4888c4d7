#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { IonofocusError } from "../core/errors.js";
import { VERSION } from "../core/version.js";
import { restartIfLimited } from "../node/address-space.js";
import { writeFailure } from "../node/file-errors.js";
import { EXIT } from "./exit-status.js";

type AddCommand = (program: Command) => void;

/** In the order of the help. Loading them all would double the time to start. */
const COMMANDS = new Map<string, () => Promise<AddCommand>>([
  ["correct", async () => (await import("./correct.js")).addCorrectCommand],
  ["calibrate", async () => (await import("./calibrate.js")).addCalibrateCommand],
  ["find", async () => (await import("./find.js")).addFindCommand],
  ["plot", async () => (await import("./plot.js")).addPlotCommand],
  ["pick", async () => (await import("./pick.js")).addPickCommand],
  ["map", async () => (await import("./map.js")).addMapCommand],
  ["info", async () => (await import("./info.js")).addInfoCommand],
  ["simulate", async () => (await import("./simulate.js")).addSimulateCommand],
  ["fetch", async () => (await import("./fetch.js")).addFetchCommand],
  ["slurm", async () => (await import("./slurm.js")).addSlurmCommand],
  ["view", async () => (await import("./pages.js")).addViewCommand],
  ["demo", async () => (await import("./pages.js")).addDemoCommand],
  ["model", async () => (await import("./model.js")).addModelCommand],
  ["catalog", async () => (await import("./catalog.js")).addCatalogCommand],
  ["doctor", async () => (await import("./doctor.js")).addDoctorCommand],
]);

async function buildProgram(firstArgument: string): Promise<Command> {
  const program = new Command("ionofocus")
    .description("Removes the Martian ionosphere from MARSIS radar echoes, and measures it.")
    .version(VERSION)
    .showHelpAfterError("(add --help for the options)")
    .exitOverride();
  const named = COMMANDS.get(firstArgument);
  const needed = named ? [named] : firstArgument === "--version" ? [] : COMMANDS.values();
  for (const load of needed) (await load())(program);
  return program;
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.wrongCall;
  if (!(error instanceof IonofocusError)) throw error;
  console.error(`ionofocus: ${error.message}`);
  return error.code === "usage" ? EXIT.wrongCall : EXIT.failed;
}

await restartIfLimited();
// A closed pipe, or a log on a full disk, must not end a long run.
process.stderr.on("error", () => {});
// A reader such as `head` may leave early. Any other failure means that the output is lost.
process.stdout.on("error", (error: NodeJS.ErrnoException) =>
  process.exit(error.code === "EPIPE" ? undefined : report(writeFailure(error, "standard output"))),
);
try {
  await (await buildProgram(process.argv[2])).parseAsync();
} catch (error) {
  process.exitCode = report(error);
}
// Dawn keeps the event loop alive, so the exit is explicit, once both streams have drained.
process.stdout.write("", () => process.stderr.write("", () => setImmediate(process.exit)));
