// Corrects pieces of one pass as `full` does, by day and by night, and gathers what the settings leave over.

import { evenSample } from "../../core/statistics.js";
import type { Backend } from "../../kernels/backend.js";
import type { Pass } from "../../marsis/pds/pass.js";
import type { InstrumentSettings } from "../../marsis/settings.js";
import type { FieldModel } from "../../physics/crustal-field.js";
import type { ElevationModel } from "../../terrain/elevation-model.js";
import { packSpans, type Span, unbrokenSpans, withBatch } from "../autofocus/batches.js";
import { cutAtDemEdges, groundOf } from "../autofocus/ground.js";
import { type Evidence, NO_EVIDENCE, pooled } from "../fit/instrument-offsets.js";
import { checkInstrument } from "../instrument/check.js";
import { addEchoSpectra, fittedEchoes } from "../instrument/echo-spectra.js";
import { noSums } from "../instrument/ripple.js";
import { type SenseVote, voteOnSense } from "../instrument/sense.js";
import { type GainEvidence, gainEvidence } from "../losses/gains.js";
import { followTracks } from "../methods/full.js";
import { CALIBRATION_TUNING } from "../tuning/calibration.js";

/** Requests and surveys are plain data, as they pass between threads. */
export interface SurveyRequest {
  instrument: InstrumentSettings;
  /** Of a longer pass, pieces are taken from end to end. */
  maxFrames: number;
  /** The first and last frame of each run that may be used. By default, all. */
  selected?: readonly (readonly [number, number])[];
  /** An earlier survey's. They are used again, which spares simulating their ground. */
  pieces?: readonly Piece[];
  keepsPieces: boolean;
  votes?: boolean;
  gains?: boolean;
}

type Piece = Omit<Span, "pass">;

/** It is the evidence of the offsets too. */
export interface Survey extends Evidence {
  orbit: number;
  simulated: boolean;
  /** Those with an echo. */
  frames: number;
  bands: BandSurvey[];
  /** Where they were asked for. They hold only for the response that the survey was made with. */
  gains: GainEvidence[];
  pieces?: readonly Piece[];
}

export interface BandSurvey {
  echoes: number;
  /** `SpectrumSums`, where there are echoes. Hundreds are held at once, so they are in single precision. */
  sums?: Float32Array;
  vote: SenseVote;
}

export async function surveyPass(
  pass: Pass,
  backend: Backend,
  { dem, fieldModel }: { dem: ElevationModel; fieldModel?: FieldModel },
  request: SurveyRequest,
): Promise<Survey> {
  const { instrument } = request;
  const pieces = request.pieces ?? (await choosePieces(pass, backend, dem, request));
  let evidence = NO_EVIDENCE;
  const sums = instrument.map(noSums);
  const bands = instrument.map(() => ({ echoes: 0, vote: { upright: 0, inverted: 0 } }));
  const gains: GainEvidence[] = [];
  let frames = 0;
  const spans = pieces.map((piece) => ({ ...piece, pass }));
  for (const together of packSpans(spans, backend.maxBatchFrames)) {
    await withBatch(together, backend, { instrument, dem, fieldModel }, async (batch) => {
      const { batch: checked, tracks } = await checkInstrument(batch, await followTracks(batch), followTracks);
      if (request.gains) gains.push(...(await gainEvidence(checked, tracks)));
      for (const track of tracks) {
        const echoes = fittedEchoes(pass, track);
        if (echoes.length === 0) continue;
        evidence = pooled(evidence, track.evidence());
        await addEchoSpectra(batch.spectra, echoes, sums);
        frames += new Set(echoes.map(({ frame }) => frame)).size;
        for (const { guess } of echoes) bands[guess.trace.band].echoes++;
        for (const [band, { vote }] of request.votes ? bands.entries() : []) {
          const { upright, inverted } = await voteOnSense(batch.spectra, track.frames, band);
          vote.upright += upright;
          vote.inverted += inverted;
        }
      }
    });
  }
  return {
    orbit: pass.orbit,
    simulated: pass.simulated,
    frames,
    ...evidence,
    bands: bands.map((band, at) => (band.echoes > 0 ? { ...band, sums: Float32Array.from(sums[at]) } : band)),
    gains,
    pieces: request.keepsPieces ? pieces : undefined,
  };
}

/** They hold no more than `maxFrames` together. */
async function choosePieces(
  pass: Pass,
  backend: Backend,
  dem: ElevationModel,
  { maxFrames, selected = [[0, pass.frameCount - 1]] }: SurveyRequest,
): Promise<Piece[]> {
  const wanted = unbrokenSpans(pass)
    .flatMap(({ from, to }) =>
      selected.map(([first, last]) => ({ from: Math.max(from, first), to: Math.min(to, last + 1) })),
    )
    .filter((piece) => lengthOf(piece) > 0);
  const all = wanted.flatMap((piece) => cutInto(piece, Math.min(CALIBRATION_TUNING.sampling.pieceFrames, maxFrames)));
  const fits = all.reduce((sum, piece) => sum + lengthOf(piece), 0) <= maxFrames;
  const longest = all.reduce((most, piece) => Math.max(most, lengthOf(piece)), 0);
  // A scrap between two gaps would take a whole piece's place.
  const worthwhile = all.filter((piece) => 2 * lengthOf(piece) >= longest);
  const chosen = fits ? all : evenSample(worthwhile, Math.floor(maxFrames / longest));
  const pieces: Piece[] = [];
  const spans = chosen.map((piece) => ({ ...piece, pass }));
  for (const span of await cutAtDemEdges(spans, dem))
    pieces.push({ from: span.from, to: span.to, ground: await groundOf(span, backend, dem) });
  return pieces;
}

function cutInto({ from, to }: Piece, maxFrames: number): Piece[] {
  const count = Math.ceil((to - from) / maxFrames);
  const cut = (piece: number): number => from + Math.round((piece * (to - from)) / count);
  return Array.from({ length: count }, (_, piece) => ({ from: cut(piece), to: cut(piece + 1) }));
}

function lengthOf({ from, to }: Piece): number {
  return to - from;
}
