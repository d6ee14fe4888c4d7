import { spawnSync } from "node:child_process";
import type { Simulation } from "../../src/simulate/simulate.js";
import { secondsOf } from "../seconds-of.js";
import { type Measurement, timeCorrect } from "../timed-run.js";
import { figure, printTable } from "./table.js";

const FEW_PRODUCTS = 4;
const MANY_PRODUCTS = 10 * FEW_PRODUCTS;
const PLAIN = "csv,img";
const DEFAULT = "csv,nc,png";
const BYTES_PER_MB = 1e6;
const MICRO = 1e6;

/** Times the command line from start to exit, with its reading and writing. */
export async function benchmarkWholeRuns(simulation: Simulation, hasGpu: boolean): Promise<void> {
  const rows: (string | number)[][] = [];
  const time = async (backend: string, formats: string, products: number): Promise<Measurement> => {
    const run = await timeCorrect(simulation, products, ["--backend", backend, "--format", formats]);
    rows.push([
      backend,
      formats,
      String(products),
      run.seconds,
      run.frames / run.seconds,
      run.peakBytes / BYTES_PER_MB,
    ]);
    return run;
  };
  await time("cpu", DEFAULT, 1);
  const few = await time("cpu", PLAIN, FEW_PRODUCTS);
  const many = await time("cpu", PLAIN, MANY_PRODUCTS);
  const pictured = await time("cpu", DEFAULT, MANY_PRODUCTS);
  if (hasGpu) {
    await time("gpu", DEFAULT, 1);
    await time("gpu", PLAIN, MANY_PRODUCTS);
  }
  const title = `The command line, on passes of ${simulation.pass.frameCount} frames`;
  printTable(title, ["Back end", "Formats", "Passes", "Seconds", "frames/s", "Peak MB"], rows);

  const startUpSeconds = await secondsOf(() => spawnSync(process.execPath, ["dist/cli.js", "--version"]));
  console.log(`\nStart-up (\`--version\`) takes ${figure(startUpSeconds)} s.`);
  console.log(`The default formats run at ${figure(many.seconds / pictured.seconds)} of the rate of ${PLAIN}.`);
  console.log(`Ten times the frames take ${figure(many.seconds / few.seconds)} times as long.`);
  if (hasGpu) await printHostCeiling(simulation);
}

/** Workers share all else, so with an infinitely fast GPU a process levels off where the device's own thread is full. */
async function printHostCeiling(simulation: Simulation): Promise<void> {
  const options = ["--backend", "gpu", "--format", PLAIN, "--jobs", "2"];
  const few = await timeCorrect(simulation, FEW_PRODUCTS, options);
  const many = await timeCorrect(simulation, MANY_PRODUCTS, options);
  const secondsPerFrame = (many.mainThreadSeconds - few.mainThreadSeconds) / (many.frames - few.frames);
  if (Number.isNaN(secondsPerFrame)) return;
  console.log(
    `The thread that owns the device takes ${figure(MICRO * secondsPerFrame)} us for each further frame, polling ` +
      `included, so the host's ceiling is ${figure(1 / secondsPerFrame)} frames/s.`,
  );
}
