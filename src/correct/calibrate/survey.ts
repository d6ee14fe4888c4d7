import { evenSample } from "../../core/statistics.js";
import type { Backend } from "../../kernels/backend.js";
import { BAND_CENTRES_HZ } from "../../marsis/instrument.js";
import type { Pass } from "../../marsis/pds/pass.js";
import type { InstrumentSettings } from "../../marsis/settings.js";
import type { ElevationModel } from "../../terrain/elevation-model.js";
import { type Batch, packSpans, type Span, unbrokenSpans, withBatch } from "../autofocus/batches.js";
import { cutAtDemEdges } from "../autofocus/ground.js";
import { addEvidence, type Evidence, noEvidence } from "../fit/instrument-offsets.js";
import { checkInstrument } from "../instrument/check.js";
import { addEchoSpectra, fittedEchoes } from "../instrument/echo-spectra.js";
import { addSums, noSums, type SpectrumSums } from "../instrument/ripple.js";
import { type SenseVote, voteOnSense } from "../instrument/sense.js";
import { followTracks } from "../methods/full.js";

/** What echoes say of the instrument, beyond the settings that they were corrected with. Surveys add up. */
export interface Survey {
  /** Those with an echo. */
  frames: number;
  evidence: Evidence;
  bands: BandSurvey[];
}

export interface BandSurvey {
  echoes: number;
  sums: SpectrumSums;
  vote: SenseVote;
  /** The stretches whose echoes focus only in the other sense. */
  reversals: number;
}

export interface SurveyRequest {
  instrument: InstrumentSettings;
  /** Of a longer pass, pieces are taken from end to end. */
  maxFrames: number;
  votes: boolean;
}

/** Each piece is a witness of its own, and this many frames are enough to fit well. */
const PIECE_FRAMES = 320;

export function emptySurvey(): Survey {
  const bands = BAND_CENTRES_HZ.map(() => ({
    echoes: 0,
    sums: noSums(),
    vote: { upright: 0, inverted: 0 },
    reversals: 0,
  }));
  return { frames: 0, evidence: noEvidence(), bands };
}

export function addSurvey(total: Survey, more: Survey): Survey {
  total.frames += more.frames;
  addEvidence(total.evidence, more.evidence);
  total.bands.forEach((band, index) => {
    const { echoes, sums, vote, reversals } = more.bands[index];
    band.echoes += echoes;
    band.reversals += reversals;
    addSums(band.sums, sums);
    addVote(band.vote, vote);
  });
  return total;
}

function addVote(total: SenseVote, { upright, inverted }: SenseVote): void {
  total.upright += upright;
  total.inverted += inverted;
}

/** Corrects a pass as `full` does, by day and by night, and gathers what is left over. */
export async function surveyPass(
  pass: Pass,
  backend: Backend,
  dem: ElevationModel,
  { instrument, maxFrames, votes }: SurveyRequest,
): Promise<Survey> {
  const survey = emptySurvey();
  const pieces = evenSample(
    (await cutAtDemEdges(unbrokenSpans(pass), dem)).flatMap(piecesOf),
    Math.ceil(maxFrames / PIECE_FRAMES),
  );
  for (const spans of packSpans(pieces, backend.maxBatchFrames)) {
    await withBatch(spans, backend, { instrument, dem }, (batch) => surveyBatch(pass, batch, votes, survey));
  }
  return survey;
}

function piecesOf({ pass, from, to }: Span): Span[] {
  const count = Math.ceil((to - from) / PIECE_FRAMES);
  const cut = (piece: number): number => from + Math.round((piece * (to - from)) / count);
  return Array.from({ length: count }, (_, piece) => ({ pass, from: cut(piece), to: cut(piece + 1) }));
}

async function surveyBatch(pass: Pass, batch: Batch, votes: boolean, survey: Survey): Promise<void> {
  const { tracks, findings } = await checkInstrument(batch, await followTracks(batch), followTracks);
  for (const { senses } of findings) for (const band of senses.keys()) survey.bands[band].reversals++;
  for (const track of tracks) {
    const echoes = fittedEchoes(pass, track);
    if (echoes.length === 0) continue;
    addEvidence(survey.evidence, track.evidence());
    await addEchoSpectra(
      batch.spectra,
      echoes,
      survey.bands.map(({ sums }) => sums),
    );
    survey.frames += new Set(echoes.map(({ guess }) => guess.trace.index >> 1)).size;
    for (const { guess } of echoes) survey.bands[guess.trace.band].echoes++;
    if (!votes) continue;
    for (const [band, { vote }] of survey.bands.entries())
      addVote(vote, await voteOnSense(batch.spectra, track.frames, band));
  }
}
