// Holds the instrument's settings against the fitted echoes, and fits a stretch again where they prove wrong.
import { evenSample } from "../../core/statistics.js";
import { rmsOverBand } from "../../marsis/response.js";
import { isUncertain } from "../../marsis/settings.js";
import type { Batch, Stretch } from "../autofocus/batches.js";
import { bandRuns, type Frame, withoutDem } from "../autofocus/frames.js";
import { estimateOffsets, type OffsetEstimate, priorCovariance } from "../fit/instrument-offsets.js";
import type { Track } from "../fit/track.js";
import { TUNING } from "../tuning/index.js";
import { addEchoSpectra, fittedEchoes } from "./echo-spectra.js";
import { noSums, rippleOf } from "./ripple.js";
import { misfittingBands, type Sense, senseOf, voteOnSense } from "./sense.js";
import { type TimingStep, timingSteps } from "./timing.js";

/** What one stretch showed of the instrument. */
export interface Findings {
  /** Its first and last frame in the pass, and the bands that it has. */
  frames: [number, number];
  bands: ReadonlySet<number>;
  /** The bands that were taken in another sense than their settings give. */
  senses: ReadonlyMap<number, Sense>;
  /** Of the tracks whose echoes contradict the settings. */
  contradictions: readonly OffsetEstimate[];
  /** The bands whose echoes keep a phase ripple that the settings deny, and its rms in radians. */
  ripplesRad: ReadonlyMap<number, number>;
  timingSteps: readonly TimingStep[];
}

/** With an entry of each list for each stretch. */
export interface CheckedBatch<Fitted> {
  /** With each band in the sense that its echoes show. */
  batch: Batch;
  tracks: Fitted[];
  findings: Findings[];
}

/** Gives a track for each stretch of a batch. */
type Follow = (batch: Batch) => Promise<Track[]>;
/** Gives the tracks of some parts of each stretch. */
type FollowParts = (batch: Batch) => Promise<Track[][]>;

const { sampleFrames, confirmedLogOdds, ripple } = TUNING.instrumentCheck;

/** `tracks` are what `follow` gave for the batch. */
export async function checkInstrument(batch: Batch, tracks: Track[], follow: Follow): Promise<CheckedBatch<Track>> {
  const whole = tracks.map((track) => [track]);
  const checked = await checkParts(
    batch,
    whole,
    inParts(follow, (stretch) => [stretch]),
    inParts(follow, samplesOf),
  );
  return { ...checked, tracks: checked.tracks.flat() };
}

/** For a method that fits no track of its own. */
export async function checkInstrumentOnSamples(batch: Batch, follow: Follow): Promise<CheckedBatch<Track[]>> {
  const followSamples = inParts(follow, samplesOf);
  return checkParts(batch, await followSamples(batch), followSamples, followSamples);
}

async function checkParts(
  given: Batch,
  first: Track[][],
  followAgain: FollowParts,
  followSamples: FollowParts,
): Promise<CheckedBatch<Track[]>> {
  const senses = await Promise.all(given.stretches.map((stretch, at) => reversedBands(given, stretch, first[at])));
  const batch = { ...given, stretches: given.stretches.map((stretch, at) => inSenses(stretch, senses[at])) };
  const righted = await refit(batch, followAgain, first, (at) => senses[at].size > 0);

  const unconfirmed = righted.map((parts) => parts.filter((track) => isUnconfirmed(track, batch)));
  const offsets = await offsetsWithoutDem(batch, unconfirmed, followSamples);
  const ripples = await Promise.all(batch.stretches.map((stretch, at) => ripplesLeft(batch, stretch, unconfirmed[at])));
  const steps = righted.map((parts) => parts.flatMap(timingSteps));
  const isWrong = (at: number): boolean => offsets[at].length + ripples[at].size + steps[at].length > 0;
  const tracks = await refit(uncalibrated(batch), followAgain, righted, isWrong);

  const findings = tracks.map((parts, at) => ({
    ...extentOf(batch.stretches[at]),
    senses: senses[at],
    ripplesRad: ripples[at],
    timingSteps: steps[at],
    contradictions: [...offsets[at], ...parts.map((track) => track.instrumentOffsets).filter(isContradiction)],
  }));
  return { batch, tracks, findings };
}

function extentOf({ frames }: Stretch): Pick<Findings, "frames" | "bands"> {
  const bands = bandRuns(frames).flatMap(({ from }) => frames[from].traces.map(({ band }) => band));
  return { frames: [frames[0].number, frames[frames.length - 1].number], bands: new Set(bands) };
}

/** The sense in which a band was taken against its settings, if it was so in every stretch that has it. */
export function senseThroughout(findings: readonly Findings[], band: number): Sense | undefined {
  const senses = findings.filter(({ bands }) => bands.has(band)).map(({ senses }) => senses.get(band));
  return senses.includes(undefined) ? undefined : senses[0];
}

function isContradiction({ contradicted }: OffsetEstimate): boolean {
  return contradicted;
}

/** The same settings, with no claim to be exact or measured. */
function uncalibrated(batch: Batch): Batch {
  const instrument = batch.instrument.map(({ exact, delayCovariance, fixedDelaySigmaSeconds, ...rest }) => rest);
  return { ...batch, instrument };
}

/** A fit that trusts wrong settings can hide their fault, by setting a channel aside or by bending the layer. */
function isUnconfirmed(track: Track, { instrument }: Batch): boolean {
  const { contradicted, logOdds } = track.instrumentOffsets;
  const isTrusted = track.frames.some(({ traces }) => traces.some(({ band }) => !isUncertain(instrument[band])));
  return isTrusted && !contradicted && (logOdds > confirmedLogOdds || misfittingBands(track).length > 0);
}

/** Neither the ionosphere nor a DEM's error can pass for ripple. */
async function ripplesLeft(
  { spectra, instrument }: Batch,
  { pass }: Stretch,
  tracks: readonly Track[],
): Promise<Map<number, number>> {
  if (tracks.length === 0) return new Map();
  const sums = instrument.map(noSums);
  const echoes = tracks
    .flatMap((track) => fittedEchoes(pass, track))
    .filter(({ guess }) => !isUncertain(instrument[guess.trace.band]));
  await addEchoSpectra(spectra, evenSample(echoes, ripple.echoes), sums);
  return new Map(
    sums.map(rippleOf).flatMap(({ phaseRad, phaseSigmaRad }, band): [number, number][] => {
      const rad = rmsOverBand(phaseRad);
      return rad > Math.max(ripple.minRad, ripple.minSigmas * rmsOverBand(phaseSigmaRad)) ? [[band, rad]] : [];
    }),
  );
}

/** Fits samples afresh as if uncalibrated, and without the DEM, whose errors would pass for the instrument's. */
async function offsetsWithoutDem(
  batch: Batch,
  unconfirmed: readonly Track[][],
  followSamples: FollowParts,
): Promise<OffsetEstimate[][]> {
  const stretches = batch.stretches.map((stretch, at) => ({
    ...stretch,
    frames: unconfirmed[at].length > 0 ? stretch.frames.map(withoutDem) : [],
  }));
  const prior = priorCovariance(batch.instrument);
  return (await followSamples({ ...uncalibrated(batch), stretches })).map((samples) =>
    samples.map((track) => estimateOffsets(prior, track.evidence())).filter(isContradiction),
  );
}

async function refit(
  batch: Batch,
  follow: FollowParts,
  tracks: readonly Track[][],
  isChosen: (stretch: number) => boolean,
): Promise<Track[][]> {
  const again = await follow({ ...batch, stretches: batch.stretches.filter((_, at) => isChosen(at)) });
  return tracks.map((before, at) => (isChosen(at) && again.shift()) || before);
}

function inParts(follow: Follow, partsOf: (stretch: Stretch) => Stretch[]): FollowParts {
  return async (batch) => {
    const parts = batch.stretches.map(partsOf);
    const stretches = parts.flat();
    const tracks = stretches.length > 0 ? await follow({ ...batch, stretches }) : [];
    return parts.map(({ length }) => tracks.splice(0, length));
  };
}

/** The middle of each run of frames in the same bands. */
function samplesOf(stretch: Stretch): Stretch[] {
  const { frames } = stretch;
  return bandRuns(frames).map(({ from: start, to: end }) => {
    const from = Math.max(start, Math.floor((start + end - sampleFrames) / 2));
    return { ...stretch, frames: frames.slice(from, Math.min(end, from + sampleFrames)) };
  });
}

async function reversedBands(
  { spectra, instrument }: Batch,
  { frames }: Stretch,
  tracks: readonly Track[],
): Promise<Map<number, Sense>> {
  const bands = [...new Set(tracks.flatMap(misfittingBands))];
  const votes = await Promise.all(bands.map((band) => voteOnSense(spectra, frames, band)));
  return new Map(
    bands.flatMap((band, at): [number, Sense][] => {
      const sense = senseOf(votes[at]);
      return sense && sense !== instrument[band].sense ? [[band, sense]] : [];
    }),
  );
}

function inSenses(stretch: Stretch, senses: ReadonlyMap<number, Sense>): Stretch {
  if (senses.size === 0) return stretch;
  const frames = stretch.frames.map((frame): Frame => {
    const [f1, f2] = frame.traces.map((trace) => ({ ...trace, sense: senses.get(trace.band) ?? trace.sense }));
    return { ...frame, traces: [f1, f2] };
  });
  return { ...stretch, frames };
}
