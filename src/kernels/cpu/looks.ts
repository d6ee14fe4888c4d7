// A few traces' spectra in the WebAssembly's memory, for the host's search for interference lines.
import { type Channel, DOPPLER_FILTERS, SAMPLES } from "../../marsis/instrument.js";
import { toneSpectrum } from "../../marsis/tone.js";
import { FIRST_KEPT_BIN, KEPT_BINS } from "../layout.js";
import type { Address } from "./module.js";
import { DOUBLE_BYTES, FLOAT_BYTES, type Scratch } from "./scratch.js";

/** Stored bins `from` up to `to`. */
interface Bins {
  from: number;
  to: number;
}

/** A look is one Doppler filter's spectrum, in its trace's unit. */
export class Looks {
  /** Of each look, over the bins that were asked for. */
  readonly meanPowers: Float64Array;
  private readonly looks: Address;
  private readonly weights: Address;
  private readonly powers: Address;
  private readonly tone: Address;

  /** The ends of `bins` are multiples of four. */
  constructor(
    private readonly scratch: Scratch,
    traces: readonly { record: Uint8Array; channel: Channel }[],
    bins: Bins,
  ) {
    const traceBytes = scratch.kernels.TRACE_BYTES.value;
    const count = traces.length * DOPPLER_FILTERS;
    this.looks = scratch.allocate(traces.length * traceBytes);
    this.weights = scratch.allocate(count * DOUBLE_BYTES);
    this.powers = scratch.allocate(KEPT_BINS * FLOAT_BYTES);
    this.tone = scratch.allocate(2 * KEPT_BINS * DOUBLE_BYTES);
    const means = scratch.allocate(count * DOUBLE_BYTES);
    const [from, to] = [bins.from - FIRST_KEPT_BIN, bins.to - FIRST_KEPT_BIN];
    traces.forEach(({ record, channel }, at) => {
      const [looks, own] = [this.looks + at * traceBytes, means + at * DOPPLER_FILTERS * DOUBLE_BYTES];
      scratch.kernels.decodeLooks(scratch.upload(record), channel, from, to, looks, own);
    });
    this.meanPowers = scratch.doubles(means, count).slice();
  }

  /** Before any of the rest. */
  weigh(weights: Float64Array): void {
    this.scratch.doubles(this.weights, weights.length).set(weights);
  }

  /** The weighted sum of the looks' powers, by stored bin. */
  sumPowers(): Float32Array {
    this.scratch.kernels.sumLookPowers(this.meanPowers.length, this.looks, this.weights, this.powers);
    const powers = new Float32Array(SAMPLES);
    powers.set(this.scratch.floats(this.powers, KEPT_BINS), FIRST_KEPT_BIN);
    return powers;
  }

  /** The weighted power that a steady tone explains in the bins within reach of a peak. `clear` takes it out of them. */
  fitTone(toneBin: number, peak: number, reachBins: number, then: "keep" | "clear" = "keep"): number {
    const from = Math.max(peak - reachBins, FIRST_KEPT_BIN);
    const bins = Math.min(peak + reachBins + 1, FIRST_KEPT_BIN + KEPT_BINS) - from;
    const { re, im } = toneSpectrum(toneBin, from, bins);
    const tone = this.scratch.doubles(this.tone, 2 * bins);
    tone.set(re);
    tone.set(im, bins);
    const { looks, weights, meanPowers } = this;
    const clears = Number(then === "clear");
    return this.scratch.kernels.fitTone(
      meanPowers.length,
      looks,
      weights,
      from - FIRST_KEPT_BIN,
      bins,
      this.tone,
      clears,
    );
  }
}
