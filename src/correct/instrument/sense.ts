import { evenSample } from "../../core/statistics.js";
import type { Spectra } from "../../kernels/backend.js";
import { BAND_CENTRES_HZ } from "../../marsis/instrument.js";
import type { BandSettings } from "../../marsis/settings.js";
import { acquire } from "../autofocus/acquire.js";
import { type Frame, hasData, type Trace } from "../autofocus/frames.js";
import type { Observation } from "../autofocus/observe.js";
import { UNMEASURED_SIGMA } from "../fit/instrument-offsets.js";
import type { Track } from "../fit/track.js";
import { TUNING } from "../tuning/index.js";

// A plasma delays lower radio frequencies more. So where the delay rises with the bin, the band is inverted.

export type Sense = BandSettings["sense"];

export interface SenseVote {
  upright: number;
  inverted: number;
}

const { senseVote, minFollowingShare } = TUNING.instrumentCheck;

export function senseName(sense: Sense): "upright" | "inverted" {
  return sense > 0 ? "upright" : "inverted";
}

/** Undefined where the vote could be chance. */
export function senseOf({ upright, inverted }: SenseVote): Sense | undefined {
  const votes = upright + inverted;
  const decided =
    Math.abs(upright - inverted) > senseVote.marginSigmas * Math.sqrt(votes) &&
    Math.max(upright, inverted) >= senseVote.minMajority * votes;
  return decided ? (upright > inverted ? 1 : -1) : undefined;
}

/** Searches a sample of one band's echoes in both senses. The sharper result of each votes. */
export async function voteOnSense(spectra: Spectra, frames: readonly Frame[], band: number): Promise<SenseVote> {
  const inBand = frames.flatMap(({ traces }) => traces.filter((trace) => trace.band === band && hasData(trace)));
  const traces = evenSample(inBand, senseVote.echoes).flatMap((trace): Trace[] => [
    trace,
    { ...trace, sense: -trace.sense },
  ]);
  const vote = { upright: 0, inverted: 0 };
  if (traces.length === 0) return vote;
  const observed = (await acquire(spectra, traces)).observations;
  for (let job = 0; job < traces.length; job += 2) {
    const [asSet, reversed] = [observed[job], observed[job + 1]];
    const sigmas = delaySlopeSigmas((reversed?.snr ?? 0) > (asSet?.snr ?? 0) ? reversed : asSet);
    if (Math.abs(sigmas) > senseVote.slopeSigmas) vote[sigmas < 0 ? "upright" : "inverted"]++;
  }
  return vote;
}

function delaySlopeSigmas(observation: Observation | undefined): number {
  if (!observation) return 0;
  return observation.value.delaySlope / Math.sqrt(observation.variance.delaySlope + UNMEASURED_SIGMA.delaySlope ** 2);
}

/** The bands whose sense is worth a vote: their echoes stray from the fit, or contradict the settings. */
export function misfittingBands(track: Track): number[] {
  const traces = BAND_CENTRES_HZ.map(() => 0);
  const following = BAND_CENTRES_HZ.map(() => 0);
  for (let at = 0; at < 2 * track.frames.length; at++) {
    const trace = track.frames[at >> 1].traces[at & 1];
    if (!hasData(trace)) continue;
    traces[trace.band]++;
    if (track.follows(at >> 1, trace.channel)) following[trace.band]++;
  }
  const { contradicted } = track.instrumentOffsets;
  return [...traces.keys()].filter(
    (band) => traces[band] > 0 && (contradicted || following[band] < minFollowingShare * traces[band]),
  );
}
