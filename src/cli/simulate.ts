import type { Command } from "commander";
import { SCENARIOS } from "../simulate/scenarios.js";
import { addSimulationFlags, type SimulateFlags, simulationOptionsOf } from "./simulate-options.js";
import { counted } from "./wording.js";

export function addSimulateCommand(program: Command): void {
  const command = program
    .command("simulate")
    .description("write a simulated pass in the archive's format, with its truth and its DEM")
    .requiredOption("--out <folder>", "where to write");
  addSimulationFlags(command).addHelpText("after", scenarioHelp()).action(simulate);
}

function scenarioHelp(): string {
  const lines = Object.entries(SCENARIOS).map(([name, { description }]) => `  ${name.padEnd(12)}${description}`);
  return ["", "from, to and at are shares of the pass, 0 to 1.", "", "Scenarios:", ...lines].join("\n");
}

async function simulate(flags: SimulateFlags & { out: string }): Promise<void> {
  const { simulatePass } = await import("../simulate/simulate.js");
  const { writeSimulation } = await import("../node/simulation-files.js");
  const simulation = simulatePass(simulationOptionsOf(flags));
  const paths = await writeSimulation(flags.out, simulation);
  console.error(
    [
      `Simulated ${counted(simulation.pass.frameCount, "frame")} of the ${flags.scenario} scenario.`,
      `  Product  ${paths.label}`,
      `  Truth    ${paths.truth}`,
      `  DEM      ${paths.dem}  (give it to \`correct\` as --dem)`,
    ].join("\n"),
  );
}
