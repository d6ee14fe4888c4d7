import type { Backend } from "../../src/kernels/backend.js";

export interface Traffic {
  batches: number;
  /** Calls whose answer the host waits for. */
  roundTrips: number;
}

/** The same back end, which counts into `traffic`. A call with no jobs never reaches a device. */
export function counting(backend: Backend, traffic: Traffic): Backend {
  const counted = async (answer: Promise<Float32Array>): Promise<Float32Array> => {
    if ((await answer).length > 0) traffic.roundTrips++;
    return answer;
  };
  return {
    ...backend,
    sumFacets: (facets) => counted(backend.sumFacets(facets)),
    integrateAbsorption: (jobs) => counted(backend.integrateAbsorption(jobs)),
    compress(records, filtering) {
      traffic.batches++;
      const spectra = backend.compress(records, filtering);
      return {
        measureEchoes: (...call) => counted(spectra.measureEchoes(...call)),
        searchSeries: (...call) => counted(spectra.searchSeries(...call)),
        multilook: (...call) => counted(spectra.multilook(...call)),
        release: () => spectra.release(),
      };
    },
  };
}
