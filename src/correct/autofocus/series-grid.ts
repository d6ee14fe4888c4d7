// Tries candidates of a1, a2 and a3 on the traces of a batch, band by band.
import type { SeriesProduct, Spectra } from "../../kernels/backend.js";
import { type PhaseCorrection, packCorrections } from "../../kernels/phase-correction.js";
import { factorSeries, SERIES_BEST, SERIES_TERMS } from "../../kernels/series-factors.js";
import type { SeriesTurns } from "../../marsis/units.js";

/** Candidates of one frame that go to the back end together. */
const MAX_CANDIDATES = 2 ** 16;

/** (a1, a2, a3) in turns, one after another, to be added to the corrections of one band. */
type CandidatesIn = (centreMhz: number) => Float64Array;

/** For each correction, its own terms plus the candidate that gives the greatest power at sample 0, and that power. */
export async function bestSeries(
  spectra: Spectra,
  corrections: readonly PhaseCorrection[],
  candidatesIn: CandidatesIn,
): Promise<(SeriesTurns & { power: number })[]> {
  const best = new Array<SeriesTurns & { power: number }>(corrections.length);
  await searchInParts(spectra, corrections, candidatesIn, "best", (job, row, _, part) => {
    const power = row[SERIES_BEST.power];
    if (best[job]?.power >= power) return;
    const at = Math.min(row[SERIES_BEST.index] * SERIES_TERMS, part.length - SERIES_TERMS);
    const { a1Turns, a2Turns, a3Turns } = corrections[job];
    best[job] = {
      a1Turns: a1Turns + part[at],
      a2Turns: a2Turns + part[at + 1],
      a3Turns: a3Turns + part[at + 2],
      power,
    };
  });
  return best;
}

/** `take` gets each job's answer for each part of its candidates, which begins with the `first`. */
export async function searchInParts(
  spectra: Spectra,
  corrections: readonly PhaseCorrection[],
  candidatesIn: CandidatesIn,
  product: SeriesProduct,
  take: (job: number, row: Float32Array, first: number, part: Float64Array) => void,
): Promise<void> {
  const searches = jobsByBand(corrections).map(async (jobs) => {
    const { centreMhz, sense } = corrections[jobs[0]];
    const candidates = candidatesIn(centreMhz);
    for (let first = 0; first * SERIES_TERMS < candidates.length; first += MAX_CANDIDATES) {
      const part = candidates.subarray(first * SERIES_TERMS, (first + MAX_CANDIDATES) * SERIES_TERMS);
      const factors = factorSeries(part, centreMhz, sense);
      const centred = jobs.map((job) => plusSeries(corrections[job], factors.middle));
      const answers = await spectra.searchSeries(packCorrections(centred), factors, product);
      const floats = answers.length / jobs.length;
      for (const [at, job] of jobs.entries()) take(job, answers.subarray(at * floats, (at + 1) * floats), first, part);
    }
  });
  await Promise.all(searches);
}

function jobsByBand(corrections: readonly PhaseCorrection[]): number[][] {
  const bands = new Map<number, number[]>();
  for (const [job, { centreMhz, sense }] of corrections.entries()) {
    if (!bands.get(centreMhz * sense)?.push(job)) bands.set(centreMhz * sense, [job]);
  }
  return [...bands.values()];
}

function plusSeries(correction: PhaseCorrection, { a1Turns, a2Turns, a3Turns }: SeriesTurns): PhaseCorrection {
  return {
    ...correction,
    a1Turns: correction.a1Turns + a1Turns,
    a2Turns: correction.a2Turns + a2Turns,
    a3Turns: correction.a3Turns + a3Turns,
  };
}
