import { FLAG } from "../../core/flags.js";
import type { PhaseCorrection } from "../../kernels/phase-correction.js";
import type { Channel } from "../../marsis/instrument.js";
import { METERS_PER_SAMPLE, TEC_UNIT_PER_M2 } from "../../marsis/units.js";
import type { Batch, Milestone } from "../autofocus/batches.js";
import { addDispersion, addFading, layerCorrection, RADARGRAM_TOP_SAMPLES } from "../autofocus/corrections.js";
import { layerSeries, peakDensityPerM3 } from "../autofocus/layer.js";
import { type ErrorBudget, errorBudget } from "../fit/error-budget.js";
import { offsetsOfBand } from "../fit/instrument-offsets.js";
import { acquireTracks, fitTracks, measureTracks, refineTracks } from "../fit/steps.js";
import type { Track } from "../fit/track.js";
import { checkInstrument, type Findings } from "../instrument/check.js";
import { fitFields } from "../losses/field.js";
import { TUNING } from "../tuning/index.js";
import type { BatchEstimate, FrameEstimate } from "./estimate.js";

/** One ionosphere at full order for both channels and all Doppler filters, fitted along the track: docs/explanation/method.md. */
export async function estimateFull(batch: Batch, reached: Milestone, undoFading: boolean): Promise<BatchEstimate> {
  const followed = await followTracks(batch, reached);
  const { tracks, findings } = await checkInstrument(batch, followed, followTracks);
  const estimates = tracks.map((track, at) => estimatesOf(track, errorBudget(track), findings[at], undoFading));
  return { estimates, findings, tracks };
}

/** A track for each stretch, from coarse to fine. The instrument's check repeats these steps with other settings. */
export async function followTracks(batch: Batch, reached?: Milestone): Promise<Track[]> {
  const tracks = await acquireTracks(batch);
  reached?.(0.45);
  await measureTracks(batch.spectra, tracks);
  reached?.(0.8);
  fitTracks(tracks);
  fitFields(tracks, batch.instrument);
  await refineTracks(batch.spectra, tracks);
  // The rotation is the field times the TEC, which has moved now that the split echoes are timed rightly.
  fitFields(
    tracks.filter(({ field }) => field?.isMeasured.includes(1)),
    batch.instrument,
  );
  return tracks;
}

function estimatesOf(
  track: Track,
  budget: ErrorBudget,
  { timingSteps }: Findings,
  undoFading: boolean,
): FrameEstimate[] {
  return track.frames.map(({ number }, frame) => {
    const isMistimed = timingSteps.some(({ misfitting }) => number >= misfitting.from && number < misfitting.to);
    const layer = track.layer(frame);
    const nanotesla = undoFading ? track.measuredNanotesla(frame) : 0;
    return {
      corrections: [
        addFading(correctionOf(track, frame, 0), layer, nanotesla),
        addFading(correctionOf(track, frame, 1), layer, nanotesla),
      ],
      flag:
        flagOf(track, frame, budget.fitSigmas[frame]) |
        (budget.disputesDem[frame] ? FLAG.demConflict : 0) |
        (isMistimed ? FLAG.poorFit : 0),
      tecPerM2: Math.max(layer.tec, 0) * TEC_UNIT_PER_M2,
      tecSigmaPerM2: budget.sigmas[frame] * TEC_UNIT_PER_M2,
      series: layerSeries(layer),
      peakDensityPerM3: peakDensityPerM3(layer),
      surfaceHeightMeters: track.heightSamples(frame) * METERS_PER_SAMPLE,
    };
  });
}

function correctionOf(track: Track, frame: number, channel: Channel): PhaseCorrection {
  const trace = track.frames[frame].traces[channel];
  const bend = offsetsOfBand(track.instrumentOffsets.offsets, trace.band);
  // The offsets sharpen the echo but do not move it: their delay would draw it toward the DEM.
  bend.delay = 0;
  return addDispersion(layerCorrection(trace, RADARGRAM_TOP_SAMPLES, track.layer(frame)), bend);
}

function flagOf(track: Track, frame: number, sigma: number): number {
  if (!track.isObserved(frame)) return FLAG.noEcho;
  const { tec } = track.layer(frame);
  const { negativeSigmas, usefulSigma } = TUNING.flags;
  let flag = 0;
  if (Math.max(track.robustWeight(frame, 0), track.robustWeight(frame, 1)) < TUNING.fit.rejectedWeight)
    flag |= FLAG.poorFit;
  if (tec < -negativeSigmas * sigma) flag |= FLAG.poorFit;
  if (!(sigma < usefulSigma.share * tec + usefulSigma.tec)) flag |= FLAG.uncertain;
  return flag;
}
