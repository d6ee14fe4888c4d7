import { ABSORPTION_FREQUENCIES, ABSORPTION_JOB_FLOATS, absorptionTables } from "../absorption.js";
import type { Backend, BackendOptions } from "../backend.js";
import { FOOTPRINT_FLOATS } from "../facet-layout.js";
import { type Facets, GROUND_ECHO_FLOATS, pulsePowers } from "../facets.js";
import { kernelsOfThread } from "./module.js";
import { type CpuResources, FLOAT_BYTES, withScratch } from "./scratch.js";
import { CpuSpectra } from "./spectra.js";

/** A CPU gains nothing from large batches. */
const MAX_BATCH_FRAMES = 1024;

/** The kernels in WebAssembly with SIMD, on the calling thread. For more cores, make one in each worker. */
export async function createCpuBackend(options: BackendOptions = {}): Promise<Backend> {
  const resources: CpuResources = { kernels: kernelsOfThread(), meter: options.meter };
  return {
    kind: "cpu",
    description: "WebAssembly SIMD",
    maxBatchFrames: Math.min(options.maxBatchFrames ?? MAX_BATCH_FRAMES, MAX_BATCH_FRAMES),
    compress: (records, filtering) => new CpuSpectra(resources, records, filtering),
    sumFacets: (facets) => sumFacets(resources, facets),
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

function sumFacets(resources: CpuResources, { footprints, heightsMeters }: Facets): Promise<Float32Array> {
  const frames = footprints.length / FOOTPRINT_FLOATS;
  return withScratch(resources, (scratch) => {
    const [records, heights, pulse] = [footprints, heightsMeters, pulsePowers()].map((table) => scratch.upload(table));
    const echoes = scratch.allocate(frames * GROUND_ECHO_FLOATS * FLOAT_BYTES);
    scratch.kernels.sumFacets(frames, records, heights, pulse, echoes);
    return scratch.floats(echoes, frames * GROUND_ECHO_FLOATS).slice();
  });
}
