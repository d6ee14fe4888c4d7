import type { Command } from "commander";

export function addDoctorCommand(program: Command): void {
  program
    .command("doctor")
    .description("list this machine's WebGPU adapters, and check every back end against a known answer")
    .action(async () => (await import("./doctor-action.js")).doctor());
}
