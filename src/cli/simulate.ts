import type { Command } from "commander";
import { DEFAULT_SCENARIO, SCENARIOS } from "../simulate/scenarios.js";
import { addSimulationFlags, archiveOptionsOf, type SimulateFlags } from "./simulate-options.js";
import { counted } from "./wording.js";

const HELP = `
from, to and at are shares of the pass, 0 to 1.

Many passes take the scenarios and the longitudes in turn, and share the dates equally: successive orbits from a date,
or evenly through a span. Their orbits and seeds count up. One DEM and one field model serve all.
  ionofocus simulate --out archive --passes 12 --frames 200 --scenario night,polar,day \\
    --date 2008-03-01,2023-03-01 --instrument-seed 7 --instrument-change 2015-01-01

Scenarios:`;

export function addSimulateCommand(program: Command): void {
  const command = program
    .command("simulate")
    .description("write simulated passes in the archive's format, with their truth, DEM and field model")
    .requiredOption("--out <folder>", "where to write");
  const scenarios = Object.entries(SCENARIOS).map(([name, { description }]) => `  ${name.padEnd(12)}${description}`);
  addSimulationFlags(command)
    .addHelpText("after", [HELP, ...scenarios].join("\n"))
    .action(simulate);
}

async function simulate(flags: SimulateFlags & { out: string }): Promise<void> {
  const { planArchive } = await import("../simulate/archive.js");
  const { simulatePass } = await import("../simulate/simulate.js");
  const { writeSimulation } = await import("../node/simulation-files.js");
  const plan = planArchive(archiveOptionsOf(flags));
  for (const options of plan) {
    const simulation = simulatePass(options);
    const paths = await writeSimulation(flags.out, simulation);
    const what = `${counted(simulation.pass.frameCount, "frame")} of the ${options.scenario ?? DEFAULT_SCENARIO} scenario`;
    console.error(
      plan.length > 1
        ? `Simulated ${what}${options.date ? ` on ${options.date.split("T")[0]}` : ""}: ${paths.label}`
        : `Simulated ${what}.\n  Product      ${paths.label}\n  Truth        ${paths.truth}`,
    );
    if (options !== plan.at(-1)) continue;
    console.error(`  DEM          ${paths.dem}  (give it to \`correct\` as --dem)`);
    console.error(`  Field model  ${paths.fieldModel}  (and this as --field-model)`);
  }
}
