import type { MultilookProduct, SeriesProduct, Spectra } from "../backend.js";
import { type Filtering, traceCount } from "../filtering.js";
import type { MeasurementPlan } from "../measurement.js";
import { CORRECTION_FLOATS, correctionCount, type PackedCorrections } from "../phase-correction.js";
import { candidateCount, SERIES_BEST_FLOATS, type SeriesFactors } from "../series-factors.js";
import { MULTILOOK_FLOATS } from "../tables.js";
import { compressOnCpu } from "./compress.js";
import { CpuMeasurement } from "./measure.js";
import type { Address } from "./module.js";
import { type CpuResources, FLOAT_BYTES, JOBS_AT_ONCE, type Scratch, withScratch } from "./scratch.js";

export class CpuSpectra implements Spectra {
  private readonly spectra: Address;

  constructor(
    private readonly resources: CpuResources,
    records: readonly Uint8Array[],
    filtering: Filtering,
  ) {
    const started = performance.now();
    this.spectra = compressOnCpu(resources.kernels, records, filtering);
    resources.meter?.("compress", traceCount(filtering), (performance.now() - started) / 1000);
  }

  measureEchoes(corrections: PackedCorrections, searches: Float32Array, plan: MeasurementPlan): Promise<Float32Array> {
    return withScratch(this.resources, (scratch) =>
      new CpuMeasurement(scratch, this.spectra, plan).run(corrections, searches),
    );
  }

  searchSeries(corrections: PackedCorrections, factors: SeriesFactors, product: SeriesProduct): Promise<Float32Array> {
    const { kernels } = this.resources;
    const [count, candidates] = [factors.nodes.length, candidateCount(factors)];
    return withScratch(this.resources, (scratch) => {
      const [weights, nodes, offsets] = [factors.weights, factors.nodes, factors.offsets].map((table) =>
        scratch.upload(table),
      );
      const echoes = scratch.allocate(JOBS_AT_ONCE * count * kernels.NODE_BYTES.value);
      const powers = product === "best" ? scratch.allocate(JOBS_AT_ONCE * candidates * FLOAT_BYTES) : undefined;
      return inParts(scratch, corrections, powers ? SERIES_BEST_FLOATS : candidates, (jobs, part, output) => {
        kernels.seriesNodes(jobs, count, part, this.spectra, weights, echoes);
        scratch.lap("series nodes", jobs * count);
        kernels.seriesSearch(jobs, count, candidates, echoes, nodes, offsets, powers ?? output);
        if (powers) kernels.seriesBest(jobs, candidates, powers, output);
        scratch.lap("series search", jobs * count * candidates);
      });
    });
  }

  multilook(corrections: PackedCorrections, product: MultilookProduct, into?: Float32Array): Promise<Float32Array> {
    const kernel = this.resources.kernels[product === "total" ? "echoTotal" : product];
    return withScratch(this.resources, (scratch) =>
      inParts(
        scratch,
        corrections,
        MULTILOOK_FLOATS[product],
        (jobs, part, multilooked) => {
          kernel(jobs, part, this.spectra, multilooked);
          scratch.lap("multilook", jobs);
        },
        into,
      ),
    );
  }

  multilookInto(corrections: PackedCorrections, echoes: Float32Array): Promise<Float32Array> {
    return this.multilook(corrections, "echo", echoes);
  }

  release(): void {
    this.resources.kernels.free(this.spectra);
  }
}

function inParts(
  scratch: Scratch,
  corrections: PackedCorrections,
  floatsPerJob: number,
  run: (jobs: number, corrections: Address, output: Address) => void,
  into?: Float32Array,
): Float32Array {
  const jobs = correctionCount(corrections);
  const results = into ?? new Float32Array(jobs * floatsPerJob);
  const all = scratch.upload(corrections);
  const output = scratch.allocate(JOBS_AT_ONCE * floatsPerJob * FLOAT_BYTES);
  for (let from = 0; from < jobs; from += JOBS_AT_ONCE) {
    const count = Math.min(JOBS_AT_ONCE, jobs - from);
    scratch.startLap();
    run(count, all + from * CORRECTION_FLOATS * FLOAT_BYTES, output);
    results.set(scratch.floats(output, count * floatsPerJob), from * floatsPerJob);
  }
  return results;
}
