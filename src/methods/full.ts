import { FLAG } from "../correct/flags.js";
import { CHANNELS, perChannel } from "../instrument/marsis.js";
import type { Batch, Milestone } from "../search/batches.js";
import { layerSeries, peakDensityPerM3 } from "../search/layer.js";
import { layerScreen, RADARGRAM_TOP_SAMPLES } from "../search/screens.js";
import { METERS_PER_SAMPLE, TEC_UNIT_PER_M2 } from "../search/units.js";
import { followTracks } from "../track/follow.js";
import type { Track } from "../track/track.js";
import type { FrameEstimate } from "./estimate.js";

/** An echo with less trust than this lies more than 6 sigmas from the fit. */
const REJECTED_TRUST = 0.25;
/** A TEC less certain than this says no more than the solar zenith angle does. */
const USEFUL_SIGMA = { share: 0.04, tec: 0.2 };
/** Half a kilometre from the DEM is a disagreement, unless the echoes fix the height to a few times better. */
const CONFLICT_SAMPLES = 5;
const SETTLED_SIGMAS = 3;

/** One ionosphere at full order for both channels and all Doppler filters, fitted along the track. */
export async function estimateFull(batch: Batch, reached: Milestone): Promise<FrameEstimate[][]> {
  return (await followTracks(batch, reached)).map((track) => {
    const sigmas = track.tecSigmas();
    return track.frames.map((_, frame) => estimateFrame(track, frame, sigmas[frame]));
  });
}

function estimateFrame(track: Track, frame: number, sigma: number): FrameEstimate {
  const layer = track.layer(frame);
  return {
    screens: perChannel((channel) => layerScreen(track.frames[frame].rows[channel], RADARGRAM_TOP_SAMPLES, layer)),
    flag: flagOf(track, frame, sigma),
    tecPerM2: Math.max(layer.tec, 0) * TEC_UNIT_PER_M2,
    tecSigmaPerM2: sigma * TEC_UNIT_PER_M2,
    series: layerSeries(layer),
    peakDensityPerM3: peakDensityPerM3(layer),
    surfaceHeightMeters: track.heightSamples(frame) * METERS_PER_SAMPLE,
  };
}

function flagOf(track: Track, frame: number, sigma: number): number {
  if (!CHANNELS.some((channel) => track.observation(frame, channel))) return FLAG.noEcho;
  const { tec } = track.layer(frame);
  const fromDem = Math.abs(track.heightSamples(frame) - track.frames[frame].demSamples);
  let flag = 0;
  if (CHANNELS.every((channel) => track.trust(frame, channel) < REJECTED_TRUST)) flag |= FLAG.poorFit;
  if (tec < -SETTLED_SIGMAS * sigma) flag |= FLAG.poorFit;
  if (!(sigma < USEFUL_SIGMA.share * tec + USEFUL_SIGMA.tec)) flag |= FLAG.uncertain;
  if (fromDem > CONFLICT_SAMPLES && fromDem < SETTLED_SIGMAS * track.heightSigmaSamples(frame))
    flag |= FLAG.demConflict;
  return flag;
}
