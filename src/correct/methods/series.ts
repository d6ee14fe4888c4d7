import { mean } from "../../core/statistics.js";
import type { Spectra } from "../../kernels/backend.js";
import type { PhaseCorrection } from "../../kernels/phase-correction.js";
import { type PerChannel, perChannel } from "../../marsis/instrument.js";
import { A1_TURNS_PER_TEC, METERS_PER_SAMPLE, type SeriesTurns, seriesInSi } from "../../marsis/units.js";
import { acquire } from "../autofocus/acquire.js";
import type { Batch, Milestone } from "../autofocus/batches.js";
import { RADARGRAM_TOP_SAMPLES, seriesCorrection } from "../autofocus/corrections.js";
import { layerDispersion } from "../autofocus/dispersion.js";
import { type Frame, hasData, higherChannel, type Trace } from "../autofocus/frames.js";
import { layerDelaySamples, plasmaMhzSquared } from "../autofocus/layer.js";
import type { Guess, Observation } from "../autofocus/observe.js";
import { bestSeries } from "../autofocus/series-grid.js";
import { TUNING } from "../tuning/index.js";
import type { FrameEstimate } from "./estimate.js";
import { followTracks } from "./full.js";
import { delayGrid, type GridSize, gaussianWithDelay, localGrid } from "./series-candidates.js";
import { allTraces, bestOf, estimateEachFrame, tecWithSigma } from "./single-channel.js";

interface Trial {
  trace: Trace;
  heightSamples: number;
  series: SeriesTurns;
  /** At the surface, in the kernels' unit. */
  power: number;
}

/**
 * The published method (Mouginot et al. 2008): for each channel, the a1, a2 and a3 that give the strongest echo with
 * the surface held where the DEM puts it. Without a DEM it is held where the two channels put it.
 */
export async function estimateSeries(batch: Batch, reached: Milestone, size?: GridSize): Promise<FrameEstimate[][]> {
  const { spectra } = batch;
  const heights = await surfaceHeights(batch);
  const { guesses, observations: surfaces } = await acquire(spectra, allTraces(batch));
  const starts = guesses.flatMap((guess, trace) => gaussianStarts(guess, surfaces[trace], heights[trace >> 1]));
  reached(0.1);
  const delayed = await improve(spectra, starts, delayGrid);
  reached(0.6);
  const perTrace = TUNING.series.widthsMeters.length;
  const best = guesses.map(
    (_, trace) => delayed[trace * perTrace + bestOf(perTrace, (at) => delayed[trace * perTrace + at].power)],
  );
  const focused = await improve(spectra, best, (centreMhz) => localGrid(centreMhz, size));
  return estimateEachFrame(batch, focused, (found, { traces }) => {
    const trials = trustedChannels(found, surfaces);
    const average = (term: keyof SeriesTurns): number => mean(trials.map(({ series }) => series[term]));
    const series = { a1Turns: average("a1Turns"), a2Turns: average("a2Turns"), a3Turns: average("a3Turns") };
    const tecs = trials.map((trial) => trial.series.a1Turns / A1_TURNS_PER_TEC);
    return {
      corrections: perChannel((channel) =>
        seriesCorrection(traces[channel], RADARGRAM_TOP_SAMPLES, found[channel].series),
      ),
      flag: 0,
      ...tecWithSigma(series.a1Turns / A1_TURNS_PER_TEC, tecs, traces),
      series: seriesInSi(series),
      surfaceHeightMeters: found[0].heightSamples * METERS_PER_SAMPLE,
    };
  });
}

/** The channels with an echo that three terms can describe; failing that, the higher band. */
function trustedChannels(found: PerChannel<Trial>, surfaces: readonly (Observation | undefined)[]): Trial[] {
  const described = found.filter(({ trace }) => {
    const layer = surfaces[trace.index]?.guess.layer;
    return layer && plasmaMhzSquared(layer) < TUNING.series.maxPeakRatio * trace.centreMhz ** 2;
  });
  return described.length > 0 ? described : [found[higherChannel(perChannel((channel) => found[channel].trace))]];
}

/** Frame by frame: where the DEM has no ground, a track through the frame's stretch stands in for it. */
async function surfaceHeights(batch: Batch): Promise<number[]> {
  const lacksGround = ({ demSamples, traces }: Frame): boolean => Number.isNaN(demSamples) && traces.some(hasData);
  const stretches = batch.stretches.filter(({ frames }) => frames.some(lacksGround));
  const tracks = stretches.length > 0 ? await followTracks({ ...batch, stretches }) : [];
  return batch.stretches.flatMap((stretch) => {
    const track = tracks[stretches.indexOf(stretch)];
    return stretch.frames.map(({ demSamples }, at) =>
      Number.isNaN(demSamples) ? (track?.heightSamples(at) ?? 0) : demSamples,
    );
  });
}

/** Layers that all bring the first strong echo, or else the strongest, to the surface, but focus it differently. */
function gaussianStarts(guess: Guess, surface: Observation | undefined, heightSamples: number): Trial[] {
  const { trace, layer } = guess;
  const laterSamples = surface
    ? surface.value.delay - layerDispersion(layer, trace, surface.passband).delay
    : -guess.heightSamples;
  const delaySamples = layerDelaySamples(layer, trace.centreMhz) + heightSamples + laterSamples;
  return TUNING.series.widthsMeters.map((widthMeters) => ({
    trace,
    heightSamples,
    series: gaussianWithDelay(widthMeters, delaySamples, trace.centreMhz),
    power: 0,
  }));
}

/** Moves each trial to the best point of a grid around it. */
async function improve(
  spectra: Spectra,
  trials: readonly Trial[],
  gridFor: (centreMhz: number) => Float64Array,
): Promise<Trial[]> {
  const found = await bestSeries(spectra, trials.map(correctionOf), gridFor);
  return found.map(({ a1Turns, a2Turns, a3Turns, power }, job) => ({
    trace: trials[job].trace,
    heightSamples: trials[job].heightSamples,
    series: { a1Turns: Math.max(0, a1Turns), a2Turns: Math.max(0, a2Turns), a3Turns: Math.max(0, a3Turns) },
    power,
  }));
}

function correctionOf({ trace, heightSamples, series }: Trial): PhaseCorrection {
  const correction = seriesCorrection(trace, heightSamples, series);
  correction.gain = 1;
  return correction;
}
