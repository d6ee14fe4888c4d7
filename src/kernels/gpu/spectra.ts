import type { MultilookProduct, SeriesProduct, Spectra } from "../backend.js";
import type { Filtering } from "../filtering.js";
import { MEASUREMENT_FLOATS, type MeasurementPlan, SEARCH_FLOATS } from "../measurement.js";
import {
  correctionCount,
  correctionRange,
  type PackedCorrections,
  withGains,
  withGainsTimes,
} from "../phase-correction.js";
import { candidateCount, SERIES_BEST_FLOATS, type SeriesFactors } from "../series-factors.js";
import { type Compressed, compressOnGpu } from "./compress.js";
import { encodeMeasurement, shadersFor } from "./measure.js";
import { addLines, deviceFloats, encodeMultilook } from "./multilook.js";
import { roundTrip } from "./round-trip.js";
import { encodeSeries, maxSeriesJobs } from "./series.js";
import type { GpuContext } from "./submission.js";

export interface GpuResources extends GpuContext {
  /** Of one submission. It bounds the working space, and the time that a watchdog sees. */
  maxJobs: number;
}

export class GpuSpectra implements Spectra {
  private readonly compressed: Compressed;
  private released = false;

  constructor(
    private readonly resources: GpuResources,
    records: readonly Uint8Array[],
    filtering: Filtering,
  ) {
    this.compressed = compressOnGpu(resources, records, filtering);
  }

  async measureEchoes(
    corrections: PackedCorrections,
    searches: Float32Array,
    plan: MeasurementPlan,
  ): Promise<Float32Array> {
    const inUnits = withGains(corrections, this.compressed.units);
    await this.resources.pipelines.compile(shadersFor(plan));
    return roundTrip(this.resources, {
      count: correctionCount(corrections),
      floatsEach: MEASUREMENT_FLOATS,
      maxAtOnce: this.resources.maxJobs,
      encode: (submission, from, to) => {
        const part = {
          corrections: correctionRange(inUnits, from, to),
          searches: searches.subarray(from * SEARCH_FLOATS, to * SEARCH_FLOATS),
        };
        return encodeMeasurement(submission, this.compressed.spectra, part, plan);
      },
    });
  }

  async searchSeries(
    corrections: PackedCorrections,
    factors: SeriesFactors,
    product: SeriesProduct,
  ): Promise<Float32Array> {
    const { spectra, units } = this.compressed;
    const scaled = withGainsTimes(corrections, units);
    await this.resources.pipelines.compile(["seriesNodes", "seriesSearch", "seriesBest"]);
    return roundTrip(this.resources, {
      count: correctionCount(corrections),
      floatsEach: product === "best" ? SERIES_BEST_FLOATS : candidateCount(factors),
      maxAtOnce: Math.min(maxSeriesJobs(factors), this.resources.maxJobs),
      encode: (submission, from, to) =>
        encodeSeries(submission, spectra, correctionRange(scaled, from, to), factors, product),
    });
  }

  async multilook(corrections: PackedCorrections, product: MultilookProduct): Promise<Float32Array> {
    const { spectra, units } = this.compressed;
    const scaled = withGainsTimes(corrections, units);
    await this.resources.pipelines.compile(["columns", product]);
    const answers = await roundTrip(this.resources, {
      count: correctionCount(corrections),
      floatsEach: deviceFloats(product),
      maxAtOnce: this.resources.maxJobs,
      encode: (submission, from, to) =>
        encodeMultilook(submission, spectra, correctionRange(scaled, from, to), product),
    });
    return product === "total" ? addLines(answers) : answers;
  }

  release(): void {
    if (!this.released) this.resources.storage.giveBack(this.compressed.spectra.buffer);
    this.released = true;
  }
}
