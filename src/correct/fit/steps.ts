// The steps from a batch's spectra to its fitted tracks. Each makes its calls of the kernels for all tracks at once.
import type { Spectra } from "../../kernels/backend.js";
import { CHANNELS } from "../../marsis/instrument.js";
import { altitudeJumps } from "../../marsis/pds/record-faults.js";
import { acquire } from "../autofocus/acquire.js";
import type { Batch, Stretch } from "../autofocus/batches.js";
import { isMeasurable } from "../autofocus/dispersion.js";
import { type Frame, hasData, type Trace, withoutDem } from "../autofocus/frames.js";
import { type Guess, type Measurements, observe, splitLeadSamples } from "../autofocus/observe.js";
import { TUNING } from "../tuning/index.js";
import { priorCovariance } from "./instrument-offsets.js";
import { Track } from "./track.js";

/** A trace, and its frame's place in its track. */
interface TrackTrace {
  track: Track;
  frame: number;
  trace: Trace;
}

/** Finds the echoes of a few frames of each stretch from nothing, and fits a first track through them. */
export async function acquireTracks({ stretches, spectra, instrument }: Batch): Promise<Track[]> {
  const prior = priorCovariance(instrument);
  const tracks = stretches.map((stretch) => new Track(framesToFit(stretch), prior));
  await acquireTraces(spectra, tracesOf(tracks).filter(isAnchor));
  for (const track of tracks) {
    track.start();
    track.fit(TUNING.fit.firstRounds);
  }
  return tracks;
}

/** To one side of a jump in the altitude the DEM would misplace every echo, and nothing says to which. */
function framesToFit({ pass, frames }: Stretch): readonly Frame[] {
  const jumps =
    frames.length > 0 ? altitudeJumps(pass.geometry, frames[0].number, frames[0].number + frames.length) : [];
  return jumps.length > 0 ? frames.map(withoutDem) : frames;
}

/** Measures every trace from where its track puts it. A frame that has no echo there is acquired. */
export async function measureTracks(spectra: Spectra, tracks: readonly Track[]): Promise<void> {
  const traces = tracesOf(tracks);
  await measureTraces(spectra, traces);
  await acquireTraces(spectra, traces.filter(isLost));
}

/** Fits each track to its measurements, and learns their noise. */
export function fitTracks(tracks: readonly Track[]): void {
  for (const track of tracks) track.fit(TUNING.fit.laterRounds);
}

/** Measures again the traces that the fit has set aside, or found split, and fits once more. */
export async function refineTracks(spectra: Spectra, tracks: readonly Track[]): Promise<void> {
  const stale = tracesOf(tracks).filter(isStale);
  const onceFound = stale.filter((trace) => !isLost(trace));
  await measureTraces(spectra, stale);
  // Rare: a frame's poor first measurement drew the fit too far off for the second.
  await acquireTraces(spectra, onceFound.filter(isLost));
  fitTracks(tracks);
}

function tracesOf(tracks: readonly Track[]): TrackTrace[] {
  const traces: TrackTrace[] = [];
  for (const track of tracks) {
    for (let frame = 0; frame < track.frames.length; frame++)
      for (let channel = 0; channel < CHANNELS.length; channel++) {
        const trace = track.frames[frame].traces[channel];
        if (hasData(trace)) traces.push({ track, frame, trace });
      }
  }
  return traces;
}

function isAnchor({ track, frame }: TrackTrace): boolean {
  return frame % TUNING.acquisition.anchorSpacingFrames === 0 || frame === track.frames.length - 1;
}

/** Neither channel found its echo where the fit put it. */
function isLost({ track, frame }: TrackTrace): boolean {
  return !track.isObserved(frame);
}

function isStale({ track, frame, trace: { channel } }: TrackTrace): boolean {
  if (!track.follows(frame, channel)) return true;
  return (
    track.measuredNanotesla(frame) > 0 &&
    splitLeadSamples(track.guess(frame, channel)) > TUNING.refinement.staleLeadSamples
  );
}

/** A search that finds nothing has looked at noise, so the measurement at the expected place stands. */
async function acquireTraces(spectra: Spectra, traces: readonly TrackTrace[]): Promise<void> {
  const found = await acquire(
    spectra,
    traces.map(({ trace }) => trace),
  );
  for (let job = 0; job < traces.length; job++) if (found.observations[job]) keep(traces[job], found, job);
}

/** A band that the fit puts at the plasma frequency is left to the other channel. */
async function measureTraces(spectra: Spectra, traces: readonly TrackTrace[]): Promise<void> {
  const passing: TrackTrace[] = [];
  const guesses: Guess[] = [];
  for (let at = 0; at < traces.length; at++) {
    const { track, frame, trace } = traces[at];
    const guess = track.guess(frame, trace.channel);
    if (isMeasurable(guess.layer, trace)) {
      passing.push(traces[at]);
      guesses.push(guess);
    } else track.forgetMeasurement(frame, trace.channel);
  }
  const found = await observe(spectra, guesses, "narrow");
  for (let job = 0; job < passing.length; job++) keep(passing[job], found, job);
}

function keep({ track, frame, trace }: TrackTrace, found: Measurements, job: number): void {
  track.setMeasurement(frame, trace.channel, found, job);
}
