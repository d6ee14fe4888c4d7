// Speed on this machine, as Markdown. Usage: npm run bench. IONOFOCUS_ADAPTER chooses the adapter.

import { VERSION } from "../src/core/version.js";
import { openGpuDevice } from "../src/kernels/gpu/device.js";
import { withPollThrottle } from "../src/node/poll-throttle.js";
import { findGpu } from "../src/node/webgpu.js";
import { simulatePass } from "../src/simulate/simulate.js";
import { benchmarkPathIntegrals } from "./path-integrals.js";
import { peakFlopsPerSecond } from "./speed/peak.js";
import { benchmarkBackend } from "./speed/stages.js";
import { figure } from "./speed/table.js";
import { benchmarkWholeRuns } from "./speed/whole-runs.js";
import { MACHINE, TYPICAL_PASS_FRAMES } from "./timed-run.js";

console.log(`ionofocus ${VERSION} on ${MACHINE}. All passes are simulated.`);
const long = simulatePass({ frames: TYPICAL_PASS_FRAMES });
const short = simulatePass({ scenario: "day", frames: 200 });
const gpu = await findGpu();

await benchmarkWholeRuns(long, gpu !== undefined);
await benchmarkBackend({ kind: "cpu" }, long, short);
if (gpu) {
  const device = withPollThrottle(await openGpuDevice(gpu));
  await benchmarkBackend({ kind: "gpu", peakFlopsPerSecond: await peakFlopsPerSecond(device) }, long, short);
  const { cases, slabsPerCase, cpuCasesPerSecond, gpuCasesPerSecond } = await benchmarkPathIntegrals(device);
  console.log(
    `\n### Path integrals\n\n${figure(cases)} cases of ${slabsPerCase} slabs: ${figure(cpuCasesPerSecond)} a second ` +
      `on one CPU thread, ${figure(gpuCasesPerSecond)} on ${device.description}.`,
  );
} else {
  console.log("\nThere is no WebGPU adapter here: `ionofocus doctor` says why.");
}
// Dawn keeps the event loop alive.
process.stdout.write("", () => process.exit());
