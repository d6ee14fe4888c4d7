import { DOPPLER_FILTERS } from "../../marsis/instrument.js";
import { FILTER_FLOATS, type Filtering, hasLines, TRACE_FILTER, TRACE_FILTER_WORDS, traceCount } from "../filtering.js";
import { KEPT_BINS, MAX_LINES, PACKED_LIMIT, TRACE_THREADS } from "../layout.js";
import { writeBuffer } from "./buffers.js";
import type { ShaderName } from "./pipelines.js";
import { type Binding, type GpuContext, Submission, VECTOR_BYTES, WORD_BYTES } from "./submission.js";

export const COMPRESS_SHADERS: readonly ShaderName[] = ["fitLines", "compress", "muteBursts"];
const QUADS = KEPT_BINS / 4;
/** Both parts of a bin at 127 steps make 180. The rest is room for what subtracting a line may add. */
const MAX_BIN_STEPS = 224;

export interface Compressed {
  /** The caller gives its buffer back to the pool. */
  spectra: Binding;
  /** For each trace, what 1 in its packed spectrum is in the kernels' unit. */
  units: Float32Array;
}

/** Queues the upload and the compression. */
export function compressOnGpu(context: GpuContext, records: readonly Uint8Array[], filtering: Filtering): Compressed {
  const submission = new Submission(context);
  const raw = submission.allocate(records.reduce((bytes, part) => bytes + part.length, 0));
  let offsetBytes = 0;
  for (const part of records) {
    writeBuffer(context.gpu, raw.buffer, part, offsetBytes);
    offsetBytes += part.length;
  }
  const traces = traceCount(filtering);
  const amplitudes = submission.allocate(traces * MAX_LINES * 2 * VECTOR_BYTES);
  const inputs = [raw, submission.upload(filtering.traces), submission.upload(filtering.lines), amplitudes];
  const quadPowers = submission.allocate(traces * QUADS * WORD_BYTES);
  const size = traces * DOPPLER_FILTERS * KEPT_BINS * WORD_BYTES;
  const spectra = { buffer: context.storage.take(size), size };
  const { matchedFilters, units } = scaleFilters(filtering);
  if (hasLines(filtering)) submission.run("fitLines", { threads: traces }, inputs);
  const work = { threads: traces * TRACE_THREADS, items: traces };
  submission.run("compress", work, [...inputs, submission.upload(matchedFilters), quadPowers, spectra]);
  submission.run("muteBursts", { threads: traces }, [...inputs, quadPowers, spectra]);
  submission.submit();
  return { spectra, units };
}

/** Scales each matched filter by itself, so that a trace's rounding does not depend on what it is batched with. */
function scaleFilters(filtering: Filtering): { matchedFilters: Float32Array; units: Float32Array } {
  const matchedFilters = filtering.matchedFilters.slice();
  const scales: number[] = [];
  for (let first = 0; first < matchedFilters.length; first += FILTER_FLOATS) {
    const filter = matchedFilters.subarray(first, first + FILTER_FLOATS);
    const scale = (MAX_BIN_STEPS * largestMagnitude(filter)) / PACKED_LIMIT;
    for (let at = 0; at < FILTER_FLOATS; at++) filter[at] /= scale;
    scales.push(scale);
  }
  const units = new Float32Array(traceCount(filtering));
  for (let trace = 0; trace < units.length; trace++) {
    units[trace] = scales[filtering.traces[trace * TRACE_FILTER_WORDS + TRACE_FILTER.matchedFilter]];
  }
  return { matchedFilters, units };
}

function largestMagnitude(quads: Float32Array): number {
  let largest = 0;
  for (let quad = 0; quad < quads.length; quad += 8) {
    for (let at = quad; at < quad + 4; at++) largest = Math.max(largest, quads[at] ** 2 + quads[at + 4] ** 2);
  }
  return Math.sqrt(largest);
}
