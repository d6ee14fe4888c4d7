import { DOPPLER_FILTERS, SAMPLES } from "../../marsis/instrument.js";
import type { MultilookProduct } from "../backend.js";
import { TRACE_THREADS, TRANSFORM_COLUMNS } from "../layout.js";
import { correctionCount, type PackedCorrections } from "../phase-correction.js";
import { MULTILOOK_FLOATS } from "../tables.js";
import { type Binding, type Submission, WORD_BYTES } from "./submission.js";

/** The threads that share a trace in the transform's second half. */
export const LINES: number = SAMPLES / TRANSFORM_COLUMNS;

/** On the device a total is still a sum for each line. */
export function deviceFloats(product: MultilookProduct): number {
  return product === "total" ? LINES : MULTILOOK_FLOATS[product];
}

export function addLines(sums: Float32Array): Float32Array {
  const totals = new Float32Array(sums.length / LINES);
  for (let at = 0; at < sums.length; at++) totals[Math.floor(at / LINES)] += sums[at];
  return totals;
}

export function transformColumns(
  submission: Submission,
  jobs: number,
  corrections: Binding,
  spectra: Binding,
): Binding {
  const lines = submission.allocate(jobs * DOPPLER_FILTERS * SAMPLES * WORD_BYTES);
  submission.run("columns", { threads: jobs * TRACE_THREADS, items: jobs }, [corrections, spectra, lines]);
  return lines;
}

export function encodeMultilook(
  submission: Submission,
  spectra: Binding,
  part: PackedCorrections,
  product: MultilookProduct,
): Binding {
  const jobs = correctionCount(part);
  const corrections = submission.upload(part);
  const lines = transformColumns(submission, jobs, corrections, spectra);
  const multilooked = submission.allocate(jobs * deviceFloats(product) * WORD_BYTES);
  submission.run(product, { threads: jobs * LINES }, [corrections, lines, multilooked]);
  return multilooked;
}
