import { type PhaseCorrection, packCorrections } from "../../kernels/phase-correction.js";
import { perChannel } from "../../marsis/instrument.js";
import { A1_TURNS_PER_TEC, SAMPLES_PER_MICROSECOND, samplesPerTec, TEC_UNIT_PER_M2 } from "../../marsis/units.js";
import { SECONDS_PER_MICROSECOND, SPEED_OF_LIGHT_METERS_PER_SECOND } from "../../physics/constants.js";
import { A1_PER_TEC } from "../../physics/phase.js";
import { acquire } from "../autofocus/acquire.js";
import type { Batch, Milestone } from "../autofocus/batches.js";
import { plainCorrection, RADARGRAM_TOP_SAMPLES } from "../autofocus/corrections.js";
import { layerDispersion } from "../autofocus/dispersion.js";
import { higherChannel, type Trace } from "../autofocus/frames.js";
import { TUNING } from "../tuning/index.js";
import type { FrameEstimate } from "./estimate.js";
import { allTraces, bestOf, estimateEachFrame, tecWithSigma } from "./single-channel.js";

/** The method takes its cubic and quartic terms from a slab 80 km thick, crossed twice. */
const SLAB_MICROSECONDS = (2 * 80e3) / SPEED_OF_LIGHT_METERS_PER_SECOND / SECONDS_PER_MICROSECOND;

/**
 * The method behind the archive's level 3 products (Cartacci et al. 2013): the quadratic phase that gives the least sum
 * of amplitudes. It does not measure the delay, and it overestimates the day side's TEC.
 */
export async function estimateContrast(batch: Batch, reached: Milestone): Promise<FrameEstimate[][]> {
  const traces = allTraces(batch);
  let quadratics = (await acquire(batch.spectra, traces)).guesses.map(
    ({ layer, trace }) => Math.abs(layerDispersion(layer, trace).delaySlope) / (2 * SAMPLES_PER_MICROSECOND),
  );
  for (const [stage, { count, step }] of TUNING.contrast.grids.entries()) {
    reached((stage + 1) / (TUNING.contrast.grids.length + 1));
    const trials = quadratics.map((centre) =>
      Array.from({ length: count }, (_, index) => Math.max(0, centre + (index - (count - 1) / 2) * step)),
    );
    const corrections = traces.flatMap((trace) =>
      trials[trace.index].map((quadratic) => contrastCorrection(trace, quadratic)),
    );
    const totals = await batch.spectra.multilook(packCorrections(corrections), "total");
    quadratics = trials.map((tried, trace) => tried[bestOf(count, (index) => -totals[trace * count + index])]);
  }
  return estimateEachFrame(batch, quadratics, (found, { traces }) => {
    const tecs = perChannel((channel) => tecOf(traces[channel], found[channel]));
    const chosen = higherChannel(traces);
    return {
      corrections: perChannel((channel) => contrastCorrection(traces[channel], found[channel])),
      flag: 0,
      ...tecWithSigma(tecs[chosen], tecs, traces),
      series: { a1: A1_PER_TEC * tecs[chosen] * TEC_UNIT_PER_M2, a2: Number.NaN, a3: Number.NaN },
    };
  });
}

function tecOf({ centreMhz }: Trace, quadraticTurns: number): number {
  return (quadraticTurns * centreMhz ** 3) / A1_TURNS_PER_TEC;
}

function contrastCorrection(trace: Trace, quadraticTurns: number): PhaseCorrection {
  const { centreMhz, sense } = trace;
  const thickness = (2 * quadraticTurns * centreMhz) / SLAB_MICROSECONDS;
  const correction = plainCorrection(
    trace,
    RADARGRAM_TOP_SAMPLES - tecOf(trace, quadraticTurns) * samplesPerTec(centreMhz),
  );
  correction.quadraticTurns = -sense * quadraticTurns;
  correction.cubicTurns = (quadraticTurns * (1 + thickness)) / centreMhz;
  correction.quarticTurns = (-sense * quadraticTurns * (1 + 2 * thickness)) / centreMhz ** 2;
  return correction;
}
