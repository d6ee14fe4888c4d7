import { type PerChannel, perChannel } from "../../marsis/instrument.js";
import { samplesPerTec, TEC_UNIT_PER_M2 } from "../../marsis/units.js";
import type { Batch } from "../autofocus/batches.js";
import { type Frame, higherChannel, type Trace } from "../autofocus/frames.js";
import { OFFSETS, offsetsOfBand, priorCovariance } from "../fit/instrument-offsets.js";
import type { FrameEstimate } from "./estimate.js";

// What the published methods share: they treat each channel of each frame by itself.

/** Every trace of a batch, so that a trace's place in the list is its index. */
export function allTraces({ stretches }: Batch): Trace[] {
  return stretches.flatMap(({ frames }) => frames.flatMap(({ traces }) => traces));
}

export function estimateEachFrame<T>(
  { stretches }: Batch,
  byTrace: readonly T[],
  estimate: (results: PerChannel<T>, frame: Frame) => FrameEstimate,
): FrameEstimate[][] {
  return stretches.map(({ frames }) =>
    frames.map((frame) =>
      estimate(
        perChannel((channel) => byTrace[frame.traces[channel].index]),
        frame,
      ),
    ),
  );
}

/** They state no uncertainty. This one is half the channels' disagreement, and one sample in the higher band. */
export function tecWithSigma(
  tec: number,
  channelTecs: readonly number[],
  traces: PerChannel<Trace>,
): Pick<FrameEstimate, "tecPerM2" | "tecSigmaPerM2"> {
  const disagreement = Math.max(...channelTecs) - Math.min(...channelTecs);
  const sigma = Math.hypot(disagreement / 2, 1 / samplesPerTec(Math.max(traces[0].centreMhz, traces[1].centreMhz)));
  return { tecPerM2: tec * TEC_UNIT_PER_M2, tecSigmaPerM2: sigma * TEC_UNIT_PER_M2 };
}

/**
 * Widens a method's sigmas by what the instrument's uncertainty does to the higher band: through its delay or through
 * its delay slope, whichever the method takes the TEC from.
 */
export function addInstrumentSigma(
  { stretches, instrument }: Batch,
  estimates: FrameEstimate[][],
  measured: "delay" | "delaySlope",
): FrameEstimate[][] {
  const covariance = priorCovariance(instrument);
  const sigmas = Array.from({ length: OFFSETS }, (_, at) => Math.sqrt(covariance[at * OFFSETS + at]));
  return estimates.map((ofStretch, stretch) =>
    ofStretch.map((estimate, frame) => {
      const { traces } = stretches[stretch].frames[frame];
      const { band, centreMhz } = traces[higherChannel(traces)];
      const perTec = samplesPerTec(centreMhz) * (measured === "delay" ? 1 : 2 / centreMhz);
      const addedPerM2 = (offsetsOfBand(sigmas, band)[measured] / perTec) * TEC_UNIT_PER_M2;
      return { ...estimate, tecSigmaPerM2: Math.hypot(estimate.tecSigmaPerM2 ?? Number.NaN, addedPerM2) };
    }),
  );
}

/** The index of the greatest of `count` scores. */
export function bestOf(count: number, score: (index: number) => number): number {
  let best = 0;
  for (let index = 1; index < count; index++) if (score(index) > score(best)) best = index;
  return best;
}
