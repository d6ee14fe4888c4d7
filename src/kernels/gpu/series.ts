import { DOPPLER_FILTERS } from "../../marsis/instrument.js";
import type { SeriesProduct } from "../backend.js";
import { KEPT_BINS, SERIES_TILE } from "../layout.js";
import { correctionCount, type PackedCorrections } from "../phase-correction.js";
import { candidateCount, SERIES_BEST_FLOATS, type SeriesFactors } from "../series-factors.js";
import { type Binding, type Submission, WORD_BYTES } from "./submission.js";

/** Terms of the two products in one submission: some 6 GFLOP. */
const MAX_TERMS = 2 ** 28;

export function maxSeriesJobs(factors: SeriesFactors): number {
  return MAX_TERMS / (factors.nodes.length * (candidateCount(factors) + KEPT_BINS));
}

export function encodeSeries(
  submission: Submission,
  spectra: Binding,
  part: PackedCorrections,
  factors: SeriesFactors,
  product: SeriesProduct,
): Binding {
  const [jobs, count, candidates] = [correctionCount(part), factors.nodes.length, candidateCount(factors)];
  const [corrections, weights, nodes, offsets] = [part, factors.weights, factors.nodes, factors.offsets].map((table) =>
    submission.upload(table),
  );
  const echoes = submission.allocate(jobs * count * DOPPLER_FILTERS * 2 * WORD_BYTES);
  const gathering = { threads: (jobs * count) / SERIES_TILE, items: jobs * count };
  submission.run("seriesNodes", gathering, [corrections, spectra, weights, echoes]);
  const powers = submission.allocate(jobs * candidates * WORD_BYTES);
  const scoring = { threads: (Math.ceil(jobs / 2) * candidates) / SERIES_TILE, items: jobs * count * candidates };
  submission.run("seriesSearch", scoring, [echoes, nodes, offsets, powers]);
  if (product === "scores") return powers;
  const best = submission.allocate(jobs * SERIES_BEST_FLOATS * WORD_BYTES);
  submission.run("seriesBest", { threads: jobs }, [powers, best]);
  return best;
}
