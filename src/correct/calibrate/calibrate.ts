// Calibration in three steps. A sample of the archive is surveyed once, with the default settings. It is cut into
// epochs. Then a few products of each epoch are surveyed again with the settings that they gave, until those settle.
// Both samples are bounded, so neither time nor memory grows with the archive.

import { IonofocusError } from "../../core/errors.js";
import { evenSample, median } from "../../core/statistics.js";
import { formatUtc, parseUtc } from "../../core/utc.js";
import type { Backend } from "../../kernels/backend.js";
import { BAND_CENTRES_HZ } from "../../marsis/instrument.js";
import { echoesOf } from "../../marsis/pds/echoes.js";
import type { Pass } from "../../marsis/pds/pass.js";
import { type BandSettings, DEFAULT_INSTRUMENT } from "../../marsis/settings.js";
import type { FieldModel } from "../../physics/crustal-field.js";
import type { ElevationModel } from "../../terrain/elevation-model.js";
import { type Calibration, type Epoch, middleTimeMs } from "../epochs.js";
import { type SenseVote, senseOf } from "../instrument/sense.js";
import { ARGUMENTS, OPTIONS as CORRECT_OPTIONS, checkArgument } from "../options.js";
import { CALIBRATION_TUNING } from "../tuning/calibration.js";
import { type Dated, findEpochs, spanDays, sumOf } from "./change-points.js";
import { fingerprintOf, offsetChange } from "./fingerprint.js";
import { type BandUncertainty, defaultSolution, improve, isSettled, uncertaintiesOf, withGains } from "./solve.js";
import { type Survey, type SurveyRequest, surveyPass } from "./survey.js";

/** One band's settings as measured. What could not be determined keeps its default. */
export interface MeasuredBand extends BandSettings, BandUncertainty {
  echoes: number;
  vote: SenseVote;
}

export interface MeasuredEpoch extends Required<Epoch> {
  bands: readonly MeasuredBand[];
  /** Of the products that were found to belong to it. */
  orbits: number[];
  products: number;
  /** Those with an echo, on which its settings were measured. */
  frames: number;
}

/** A calibration, with what it was measured on. */
export interface MeasuredCalibration extends Calibration {
  epochs: readonly MeasuredEpoch[];
  dem: string;
  fieldModel: string | null;
  simulated: boolean;
  /** The products that belong to no epoch. */
  outliers: { product: string; orbit: number; utc: string; reasons: string[] }[];
}

export interface CalibrateOptions {
  /** The echoes are timed against it. Use the one that the passes will be corrected with. */
  dem: ElevationModel;
  /** Helps to tell Faraday fading from the bands' gains. */
  fieldModel?: FieldModel;
  /** The most frames that are read, of all the passes together. */
  maxFrames?: number;
  signal?: AbortSignal;
  onProgress?: (fraction: number, stage: string) => void;
}

/** What is known of a product before its echoes are read. */
export interface ArchiveEntry {
  name: string;
  /** As `middleTimeMs` gives it. */
  timeMs: number;
  /** `surveyPass` of it, here or on another thread. Undefined if it cannot be read. Many may be asked for at once. */
  survey(request: SurveyRequest): Promise<Survey | undefined>;
}

interface Surveyed extends Dated {
  entry: ArchiveEntry;
  survey: Survey;
}

const { sampling, solution: solving, epochs: epochTuning } = CALIBRATION_TUNING;

const MAX_REFERENCES = sampling.productsPerBand * BAND_CENTRES_HZ.length;
export const DEFAULT_MAX_FRAMES: number = sampling.maxFrames;
/** One product's worth for each of the two samples. */
export const LEAST_MAX_FRAMES: number = Math.ceil(sampling.minProductFrames / (1 - sampling.searchShare));

/**
 * Measures the instrument from its own echoes, and finds where it changed. The order of the passes does not matter.
 * Give the result to `correctPass` as its `calibration`, or store it with `encodeCalibration`.
 */
export async function calibratePasses(
  passes: readonly Pass[],
  backend: Backend,
  options: CalibrateOptions,
): Promise<MeasuredCalibration> {
  checkArguments(passes, backend, options);
  let queue: Promise<unknown> = Promise.resolve();
  const entries = passes.toSorted(byContent).map((pass) => ({
    name: pass.stem,
    timeMs: middleTimeMs(pass.frameCount, (frame) => parseUtc(pass.geometry.utc[frame])),
    survey(request: SurveyRequest): Promise<Survey> {
      const survey = queue.then(() => {
        options.signal?.throwIfAborted();
        return surveyPass(pass, backend, options, request);
      });
      queue = survey;
      return survey;
    },
  }));
  return calibrateArchive(entries, options);
}

/** The result depends on the entries' order only among those of one time. It throws if no band can be determined. */
export async function calibrateArchive(
  entries: readonly ArchiveEntry[],
  options: Omit<CalibrateOptions, "dem" | "signal"> & { dem: Pick<ElevationModel, "name"> },
): Promise<MeasuredCalibration> {
  const { maxFrames = sampling.maxFrames, onProgress } = options;
  const searchFrames = Math.floor(sampling.searchShare * maxFrames);
  const inOrder = entries.filter(({ timeMs }) => !Number.isNaN(timeMs)).sort((a, b) => a.timeMs - b.timeMs);
  const sample = withEnds(inOrder, Math.floor(searchFrames / sampling.minProductFrames));
  const searchShare = sample.length / (sample.length + Math.min(sample.length, MAX_REFERENCES));
  const surveyed = await surveyOnce(sample, searchFrames, (done) =>
    onProgress?.((searchShare * done) / sample.length, `looking for epochs: ${done} of ${sample.length} products`),
  );

  const { epochs: groups, outliers } = findEpochs(surveyed);

  const references = groups.map(referencesOf);
  const count = references.flat().length;
  const framesEach = Math.min(sampling.maxProductFrames, Math.floor((maxFrames - searchFrames) / count));
  let done = 0;
  const onSurvey = (): void =>
    onProgress?.(searchShare + (1 - searchShare) * Math.min(++done / count, 1), "measuring each epoch");
  const epochs = await Promise.all(
    groups.map((group, at) => measureEpoch(group, references[at], framesEach, onSurvey)),
  );
  if (epochs.every(({ bands }) => bands.every(({ response, vote }) => !response && !senseOf(vote))))
    throw nothingDetermined(surveyed);
  return {
    epochs,
    dem: options.dem.name,
    fieldModel: options.fieldModel?.name ?? null,
    simulated: surveyed.some(({ survey }) => survey.simulated),
    outliers: outliers.map(({ product: { entry, survey, timeMs }, reasons }) => ({
      product: entry.name,
      orbit: survey.orbit,
      utc: formatUtc(timeMs),
      reasons,
    })),
  };
}

/** Evenly spread, from the first item to the last, so that the epochs span all of the archive. */
function withEnds<T>(items: readonly T[], count: number): readonly T[] {
  if (items.length <= count) return items;
  return Array.from(
    { length: count },
    (_, at) => items[Math.round((at * (items.length - 1)) / Math.max(count - 1, 1))],
  );
}

async function surveyOnce(
  entries: readonly ArchiveEntry[],
  frames: number,
  onSurvey: (done: number) => void,
): Promise<Surveyed[]> {
  const maxFrames = Math.min(sampling.maxProductFrames, Math.floor(frames / entries.length));
  // Where every product will be surveyed again, its simulated ground is worth keeping.
  const request = {
    instrument: DEFAULT_INSTRUMENT,
    maxFrames,
    votes: true,
    keepsPieces: entries.length <= MAX_REFERENCES,
  };
  let done = 0;
  const surveyed = entries.map(async (entry): Promise<Surveyed[]> => {
    const survey = await entry.survey(request);
    onSurvey(++done);
    if (!survey?.frames) return [];
    return [{ entry, survey, timeMs: entry.timeMs, frames: survey.frames, fingerprint: fingerprintOf(survey) }];
  });
  return (await Promise.all(surveyed)).flat();
}

/** In each band, of the products that have the most echoes in it, a few from all over the epoch. */
function referencesOf(epoch: readonly Surveyed[]): readonly Surveyed[] {
  if (epoch.length <= MAX_REFERENCES) return epoch;
  const chosen = BAND_CENTRES_HZ.flatMap((_, band) => {
    const echoesOf = ({ survey }: Surveyed): number => survey.bands[band].echoes;
    const usual = Math.max(1, median(epoch.map(echoesOf).filter((echoes) => echoes > 0)));
    const clear = epoch.filter((product) => echoesOf(product) >= usual);
    return evenSample(clear, sampling.productsPerBand);
  });
  return epoch.filter((product) => chosen.includes(product));
}

async function measureEpoch(
  epoch: readonly Surveyed[],
  references: readonly Surveyed[],
  maxFrames: number,
  onSurvey: () => void,
): Promise<MeasuredEpoch> {
  const votes = BAND_CENTRES_HZ.map((_, band) => ({
    upright: epoch.reduce((sum, { survey }) => sum + survey.bands[band].vote.upright, 0),
    inverted: epoch.reduce((sum, { survey }) => sum + survey.bands[band].vote.inverted, 0),
  }));
  const senses = votes.map((vote, band) => senseOf(vote) ?? DEFAULT_INSTRUMENT[band].sense);
  let latest: (Survey | undefined)[] = references.map(({ survey }) => survey);
  const sound = (): Survey[] => latest.filter((survey) => survey !== undefined);
  let solution = improve(defaultSolution(senses), sound());
  for (let round = 1, isLast = false; !isLast; round++) {
    const before = solution;
    const request = { instrument: before.instrument, maxFrames, keepsPieces: true, gains: true };
    latest = await Promise.all(
      references.map(({ entry }, at) => entry.survey({ ...request, pieces: latest[at]?.pieces }).finally(onSurvey)),
    );
    solution = improve(before, sound());
    isLast = isSettled(before, solution) || round === solving.maxRounds;
    if (isLast) solution = withGains(before, solution, sound());
  }
  const uncertainties = uncertaintiesOf(solution, driftWithin(epoch));
  return {
    span: { fromUtc: formatUtc(epoch[0].timeMs), toUtc: formatUtc(epoch[epoch.length - 1].timeMs) },
    orbits: [...new Set(epoch.map(({ survey }) => survey.orbit))].sort((a, b) => a - b),
    products: epoch.length,
    frames: sound().reduce((sum, { frames }) => sum + frames, 0),
    bands: solution.instrument.map((settings, band) => ({
      ...settings,
      ...uncertainties[band],
      echoes: sound().reduce((sum, { bands }) => sum + bands[band].echoes, 0),
      vote: votes[band],
    })),
  };
}

/** Within a brief epoch, a difference between its halves is the ionosphere's or the ground's. */
function driftWithin(epoch: readonly Surveyed[]): number[] | undefined {
  if (spanDays(epoch) < epochTuning.maxEventDays) return undefined;
  const half = epoch.length >> 1;
  return offsetChange(sumOf(epoch.slice(0, half)), sumOf(epoch.slice(half)));
}

/** Settles the order of passes of one time, as a simulator may make them. */
function byContent(a: Pass, b: Pass): number {
  if (a.orbit !== b.orbit || a.frameCount !== b.frameCount) return a.orbit - b.orbit || a.frameCount - b.frameCount;
  const [first, second] = [a, b].map((pass) => echoesOf(pass).packed(0, pass.frameCount));
  const differs = first.findIndex((byte, at) => byte !== second[at]);
  return differs < 0 ? 0 : first[differs] - second[differs];
}

function nothingDetermined(surveyed: readonly Surveyed[]): IonofocusError {
  const frames = surveyed.reduce((sum, product) => sum + product.frames, 0);
  return new IonofocusError({
    code: "bad-calibration",
    found: `no band could be determined from ${frames} frame${frames === 1 ? "" : "s"} with an echo`,
    expected: "a hundred frames or more with a clear surface echo",
    advice: "Add products, from the night side and the day side.",
    flagAdvice: "`ionofocus info` shows a product's bands and angles.",
  });
}

const OPTIONS = {
  dem: { ...CORRECT_OPTIONS.dem, expected: "what `loadDem` or `openDem` gives: the echoes are timed against it" },
  fieldModel: CORRECT_OPTIONS.fieldModel,
  maxFrames: {
    accepts: (value: unknown) => typeof value === "number" && value >= LEAST_MAX_FRAMES,
    expected: `a number from ${LEAST_MAX_FRAMES} up`,
  },
  signal: CORRECT_OPTIONS.signal,
  onProgress: CORRECT_OPTIONS.onProgress,
} satisfies Record<keyof CalibrateOptions, unknown>;

function checkArguments(passes: readonly Pass[], backend: Backend, options: CalibrateOptions): void {
  const some = { accepts: (value: unknown) => Array.isArray(value) && value.length > 0, expected: "a list of passes" };
  checkArgument("passes", passes, some);
  for (const pass of passes) checkArgument("pass", pass, ARGUMENTS.pass);
  checkArgument("backend", backend, ARGUMENTS.backend);
  checkArgument("options", options, { ...ARGUMENTS.options, expected: "an object such as { dem }" });
  checkArgument("dem", options.dem, OPTIONS.dem);
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(OPTIONS, name)) {
      const expected = Object.keys(OPTIONS).join(", ");
      throw new IonofocusError({ code: "usage", found: `there is no option "${name}"`, expected });
    }
    if (value !== undefined) checkArgument(name, value, OPTIONS[name as keyof CalibrateOptions]);
  }
}
