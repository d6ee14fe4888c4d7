import { FLAG } from "../../core/flags.js";
import type { PhaseCorrection } from "../../kernels/phase-correction.js";
import { type PerChannel, perChannel } from "../../marsis/instrument.js";
import type { PhaseSeries } from "../../physics/phase.js";
import type { Batch } from "../autofocus/batches.js";
import { plainCorrection, RADARGRAM_TOP_SAMPLES } from "../autofocus/corrections.js";
import type { Track } from "../fit/track.js";
import type { Findings } from "../instrument/check.js";

/** What a method says of one frame, in SI units. What it leaves out is unknown. */
export interface FrameEstimate {
  /** The corrections that make the radargram. */
  corrections: PerChannel<PhaseCorrection>;
  /** The method's own bits. Those for missing data and weak echoes are added for every method alike. */
  flag: number;
  tecPerM2?: number;
  tecSigmaPerM2?: number;
  series?: PhaseSeries;
  peakDensityPerM3?: number;
  surfaceHeightMeters?: number;
}

/** What a method says of each stretch of a batch. */
export interface BatchEstimate {
  estimates: FrameEstimate[][];
  /** None where the instrument was not checked. */
  findings: Findings[];
  /** Of a method that fits them. */
  tracks?: Track[];
}

/** Range compression only. */
export async function estimateNothing({ stretches }: Batch): Promise<FrameEstimate[][]> {
  return stretches.map(({ frames }) =>
    frames.map(({ traces }) => ({
      corrections: perChannel((channel) => plainCorrection(traces[channel], RADARGRAM_TOP_SAMPLES)),
      flag: FLAG.notEstimated,
    })),
  );
}
