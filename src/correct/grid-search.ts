// A caller's own grid of a1, a2 and a3, on frames of a pass.
import { IonofocusError } from "../core/errors.js";
import type { Backend, Spectra } from "../kernels/backend.js";
import type { PhaseCorrection } from "../kernels/phase-correction.js";
import { SERIES_TERMS } from "../kernels/series-factors.js";
import { CHANNELS, type Channel } from "../marsis/instrument.js";
import type { Pass } from "../marsis/pds/pass.js";
import type { InstrumentSettings } from "../marsis/settings.js";
import { METERS_PER_SAMPLE, seriesInSi, seriesInTurns } from "../marsis/units.js";
import { frameSpans, packSpans, withBatch } from "./autofocus/batches.js";
import { seriesCorrection } from "./autofocus/corrections.js";
import { bestSeries, searchInParts } from "./autofocus/series-grid.js";
import { ARGUMENTS, type CalibrationChoice, checkArgument, settingsFor } from "./options.js";

/** The values of each coefficient to try, in SI units. */
export interface SeriesGrid {
  a1: ArrayLike<number>;
  a2: ArrayLike<number>;
  a3: ArrayLike<number>;
}

/** One value for all, or one for each of `frames`. */
type PerFrame = number | ArrayLike<number>;

export interface SeriesGridOptions {
  /** All of the pass by default. */
  frames?: ArrayLike<number>;
  channel: Channel;
  /** Where the surface is held, above the ellipsoid. */
  surfaceHeightMeters: PerFrame;
  /** With these, the grid's values are offsets from each frame's own. A result's `ionosphere` serves for all frames. */
  centres?: Record<keyof SeriesGrid, PerFrame>;
  calibration?: CalibrationChoice;
  /** The four bands' settings, in place of a `calibration`. */
  instrument?: InstrumentSettings;
}

/** One entry for each frame searched. All are NaN for a frame with no data, or whose centre or height is unknown. */
export interface BestSeries {
  a1: Float64Array;
  a2: Float64Array;
  a3: Float64Array;
  /** As `scoreSeriesGrid` gives it. */
  score: Float64Array;
}

const TERMS = ["a1", "a2", "a3"] as const;

/**
 * Scores every a1, a2, a3 of a grid on each of some frames, by the echo's power at the surface, summed over the Doppler
 * filters. The result is ordered by frame, a1, a2, then a3.
 */
export async function scoreSeriesGrid(
  pass: Pass,
  backend: Backend,
  grid: SeriesGrid,
  options: SeriesGridOptions,
): Promise<Float32Array> {
  const frames = checkedFrames(pass, backend, grid, options);
  const candidates = gridCandidates(grid);
  const perFrame = candidates.length / SERIES_TERMS;
  const scores = new Float32Array(frames.length * perFrame).fill(Number.NaN);
  await forEachBatch(pass, backend, { ...options, frames }, (spectra, corrections, places) =>
    searchInParts(
      spectra,
      corrections,
      () => candidates,
      "scores",
      (job, row, first, part) =>
        scores.set(row.subarray(0, part.length / SERIES_TERMS), places[job] * perFrame + first),
    ),
  );
  return scores;
}

/** Each frame's highest point of `scoreSeriesGrid`. The back end keeps the scores, so memory does not grow with them. */
export async function searchSeriesGrid(
  pass: Pass,
  backend: Backend,
  grid: SeriesGrid,
  options: SeriesGridOptions,
): Promise<BestSeries> {
  const frames = checkedFrames(pass, backend, grid, options);
  const candidates = gridCandidates(grid);
  if (candidates.length === 0 || !candidates.every(Number.isFinite)) {
    const found = candidates.length === 0 ? "it has no points" : "one of its values is no number";
    throw new IonofocusError({
      code: "usage",
      file: "grid",
      found,
      expected: "finite values of each of a1, a2 and a3",
    });
  }
  const unknown = (): Float64Array => new Float64Array(frames.length).fill(Number.NaN);
  const best = { a1: unknown(), a2: unknown(), a3: unknown(), score: unknown() };
  await forEachBatch(pass, backend, { ...options, frames }, async (spectra, corrections, places) => {
    for (const [job, found] of (await bestSeries(spectra, corrections, () => candidates)).entries()) {
      if (found.power === 0) continue;
      const series = seriesInSi(found);
      for (const term of TERMS) best[term][places[job]] = series[term];
      best.score[places[job]] = found.power;
    }
  });
  return best;
}

function checkedFrames(pass: Pass, backend: Backend, grid: SeriesGrid, options: SeriesGridOptions): ArrayLike<number> {
  checkArgument("pass", pass, ARGUMENTS.pass);
  checkArgument("backend", backend, ARGUMENTS.backend);
  checkArgument("grid", grid, {
    accepts: (value) => TERMS.every((term) => Number.isInteger(Object(value)[term]?.length)),
    expected: "{ a1, a2, a3 }, each a list of values in SI units",
  });
  checkArgument("options", options, { ...ARGUMENTS.options, expected: "{ frames, channel, surfaceHeightMeters }" });
  const { frames = [...pass.geometry.utc.keys()], channel, surfaceHeightMeters, centres, calibration } = options;
  checkArgument("channel", channel, { accepts: (value) => CHANNELS.includes(value as Channel), expected: "0 or 1" });
  if (calibration !== undefined) checkArgument("calibration", calibration, ARGUMENTS.calibration);
  const checkCount = (name: string, values: PerFrame): void => {
    if (typeof values === "number" || values?.length === frames.length) return;
    const found = `${values?.length ?? "no"} ${name} for ${frames.length} frames`;
    throw new IonofocusError({ code: "usage", found, expected: "one for each frame, or a single number" });
  };
  checkCount("surface heights", surfaceHeightMeters);
  if (centres) for (const term of TERMS) checkCount(`centres of ${term}`, centres[term]);
  return frames;
}

/** Gives `work` the corrections that centre the grid, and their places in `frames`. It leaves out what is unknown. */
async function forEachBatch(
  pass: Pass,
  backend: Backend,
  options: SeriesGridOptions & { frames: ArrayLike<number> },
  work: (spectra: Spectra, corrections: PhaseCorrection[], places: number[]) => Promise<void>,
): Promise<void> {
  const { frames, channel, surfaceHeightMeters, centres = { a1: 0, a2: 0, a3: 0 } } = options;
  const { instrument } = settingsFor(pass, options.calibration ?? options.instrument);
  const inputsAt = (place: number): number[] =>
    [surfaceHeightMeters, centres.a1, centres.a2, centres.a3].map((all) =>
      typeof all === "number" ? all : all[place],
    );
  const known = frameSpans(pass, frames)
    .map((span, place) => ({ ...span, place }))
    .filter(({ place }) => inputsAt(place).every(Number.isFinite));
  for (const spans of packSpans(known, backend.maxBatchFrames)) {
    const places = spans.map(({ place }) => place);
    await withBatch(spans, backend, { instrument }, ({ stretches, spectra }) => {
      const corrections = stretches.map(({ frames: [{ traces }] }, job) => {
        const [heightMeters, a1, a2, a3] = inputsAt(places[job]);
        return seriesCorrection(traces[channel], heightMeters / METERS_PER_SAMPLE, seriesInTurns({ a1, a2, a3 }));
      });
      return work(spectra, corrections, places);
    });
  }
}

function gridCandidates({ a1, a2, a3 }: SeriesGrid): Float64Array {
  const { a1Turns, a2Turns, a3Turns } = seriesInTurns({ a1: 1, a2: 1, a3: 1 });
  const candidates = new Float64Array(a1.length * a2.length * a3.length * SERIES_TERMS);
  let at = 0;
  for (let i = 0; i < a1.length; i++) {
    for (let j = 0; j < a2.length; j++) {
      for (let k = 0; k < a3.length; k++) {
        candidates[at++] = a1[i] * a1Turns;
        candidates[at++] = a2[j] * a2Turns;
        candidates[at++] = a3[k] * a3Turns;
      }
    }
  }
  return candidates;
}
