import { ABSORPTION_FREQUENCIES, ABSORPTION_JOB_FLOATS, absorptionTables } from "../absorption.js";
import type { Backend, BackendOptions } from "../backend.js";
import { FOOTPRINT_FLOATS } from "../facet-layout.js";
import { type Facets, GROUND_ECHO_FLOATS, pulsePowers } from "../facets.js";
import { copyIn, type Kernels, kernelsOfThread } from "./module.js";
import { type CpuResources, FLOAT_BYTES, withScratch } from "./scratch.js";
import { CpuSpectra } from "./spectra.js";

/** A CPU gains nothing from large batches. */
const MAX_BATCH_FRAMES = 1024;

/** The kernels in WebAssembly with SIMD, on the calling thread. For more cores, make one in each worker. */
export async function createCpuBackend(options: BackendOptions = {}): Promise<Backend> {
  const kernels = kernelsOfThread();
  const resources: CpuResources = { kernels, meter: options.meter };
  return {
    kind: "cpu",
    description: "WebAssembly SIMD",
    maxBatchFrames: Math.min(options.maxBatchFrames ?? MAX_BATCH_FRAMES, MAX_BATCH_FRAMES),
    compress: (records, filtering) => new CpuSpectra(resources, records, filtering),
    sumFacets: (facets) => sumFacets(kernels, facets),
    integrateAbsorption: (jobs) => integrateAbsorption(resources, jobs),
    // The module's memory stays, for the thread's next back end.
    dispose: () => undefined,
  };
}

function integrateAbsorption(resources: CpuResources, jobs: Float32Array): Promise<Float32Array> {
  const count = jobs.length / ABSORPTION_JOB_FLOATS;
  return withScratch(resources, (scratch) => {
    const lossesDb = scratch.allocate(count * ABSORPTION_FREQUENCIES * FLOAT_BYTES);
    scratch.startLap();
    scratch.kernels.absorption(count, scratch.upload(jobs), scratch.upload(absorptionTables()), lossesDb);
    scratch.lap("absorption", count);
    return scratch.floats(lossesDb, count * ABSORPTION_FREQUENCIES).slice();
  });
}

async function sumFacets(kernels: Kernels, { footprints, heightsMeters }: Facets): Promise<Float32Array> {
  const frames = footprints.length / FOOTPRINT_FLOATS;
  const floats = frames * GROUND_ECHO_FLOATS;
  const [records, heights, pulse] = [footprints, heightsMeters, pulsePowers()].map((table) => copyIn(kernels, table));
  const echoes = kernels.allocate(floats * Float32Array.BYTES_PER_ELEMENT);
  kernels.sumFacets(frames, records, heights, pulse, echoes);
  const answer = new Float32Array(kernels.memory.buffer, echoes, floats).slice();
  for (const address of [records, heights, pulse, echoes]) kernels.free(address);
  return answer;
}
