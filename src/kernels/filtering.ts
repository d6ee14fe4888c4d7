// What `compress` is told of each trace: which interference lines to subtract, and its matched filter.
import { type ComplexArray, complexZeros, inverseFft, multiplyBy } from "../core/fft.js";
import { clamp } from "../core/numeric.js";
import { rangeFilter } from "../marsis/chirp.js";
import { SAMPLES } from "../marsis/instrument.js";
import { type BandResponse, equaliser } from "../marsis/response.js";
import { toneSpectrum } from "../marsis/tone.js";
import {
  FIRST_KEPT_BIN,
  KEPT_BINS,
  LINE_BINS,
  LINE_CELLS_AT,
  LINE_FIRST_BIN_AT,
  LINE_FLOATS,
  LINE_TAPER_AT,
} from "./layout.js";

export interface TraceFilter {
  /** Without one, the band is taken to be flat. */
  response?: BandResponse;
  /** The fractional stored bins of steady tones, the strongest first. At most `MAX_LINES`. */
  lineBins: readonly number[];
}

/** As the kernels take it, which is also how it passes between threads. */
export interface Filtering {
  /** A `struct TraceFilter` for each trace. */
  traces: Uint32Array;
  /** `KEPT_BINS` complex numbers each. */
  matchedFilters: Float32Array;
  /** A `struct Line` each. */
  lines: Float32Array;
}

/** Where the members of `struct TraceFilter` lie. */
export const TRACE_FILTER = { matchedFilter: 0, firstLine: 1, lineCount: 2 } as const;
export const TRACE_FILTER_WORDS = 3;
export const FILTER_FLOATS: number = 2 * KEPT_BINS;

/** Traces that share a response or a list of lines, as objects, share its table. */
export function packFiltering(filters: readonly TraceFilter[]): Filtering {
  const responses: (BandResponse | undefined)[] = [];
  const firstLines = new Map<readonly number[], number>();
  const allBins: number[] = [];
  const traces = new Uint32Array(filters.length * TRACE_FILTER_WORDS);
  for (let trace = 0; trace < filters.length; trace++) {
    const at = trace * TRACE_FILTER_WORDS;
    // As a rule, a channel has the filter that it had in the frame before.
    if (trace >= 2 && filters[trace] === filters[trace - 2]) {
      for (let word = at; word < at + TRACE_FILTER_WORDS; word++) traces[word] = traces[word - 2 * TRACE_FILTER_WORDS];
      continue;
    }
    const { response, lineBins } = filters[trace];
    if (!responses.includes(response)) responses.push(response);
    const firstLine = firstLines.get(lineBins) ?? allBins.push(...lineBins) - lineBins.length;
    firstLines.set(lineBins, firstLine);
    traces[at + TRACE_FILTER.matchedFilter] = responses.indexOf(response);
    traces[at + TRACE_FILTER.firstLine] = firstLine;
    traces[at + TRACE_FILTER.lineCount] = lineBins.length;
  }
  const matchedFilters = new Float32Array(responses.length * FILTER_FLOATS);
  for (const [at, response] of responses.entries()) matchedFilters.set(matchedFilter(response), at * FILTER_FLOATS);
  // WebGPU binds no empty buffer.
  const lines = new Float32Array(Math.max(allBins.length, 1) * LINE_FLOATS);
  for (const [at, bin] of allBins.entries()) packLine(bin, lines.subarray(at * LINE_FLOATS));
  return { traces, matchedFilters, lines };
}

export function traceCount({ traces }: Filtering): number {
  return traces.length / TRACE_FILTER_WORDS;
}

export function hasLines({ traces }: Filtering): boolean {
  for (let at = TRACE_FILTER.lineCount; at < traces.length; at += TRACE_FILTER_WORDS) if (traces[at] > 0) return true;
  return false;
}

const NO_RESPONSE = {};
const knownFilters = new WeakMap<object, Float32Array>();

/** The range filter times the equaliser, with the inverse transform's 1/512. */
function matchedFilter(response?: BandResponse): Float32Array {
  const known = knownFilters.get(response ?? NO_RESPONSE);
  if (known) return known;
  const { re, im } = rangeFilter();
  const filter = { re: re.map((value) => value / SAMPLES), im: im.map((value) => value / SAMPLES) };
  if (response) multiplyBy(filter, equaliser(response));
  const table = new Float32Array(FILTER_FLOATS);
  packQuads(filter, FIRST_KEPT_BIN, KEPT_BINS, table);
  knownFilters.set(response ?? NO_RESPONSE, table);
  return table;
}

/** The tone's spectrum, its own time cells, the taper that gives them, and the first of the `LINE_BINS` around it. */
function packLine(toneBin: number, target: Float32Array): void {
  const spectrum = toneSpectrum(toneBin, FIRST_KEPT_BIN, KEPT_BINS);
  const kept = toneBin - FIRST_KEPT_BIN;
  const first = clamp(4 * Math.round((kept - (LINE_BINS - 1) / 2) / 4), 0, KEPT_BINS - LINE_BINS);
  // A Hann taper that peaks on the tone, so its two sides differ in length.
  const taper = Array.from({ length: LINE_BINS }, (_, at) => {
    const offset = first + at - kept;
    const reach = offset < 0 ? kept - first + 1 : first + LINE_BINS - kept;
    return Math.cos((Math.PI * offset) / (2 * reach)) ** 2;
  });
  const cells = complexZeros(LINE_BINS);
  for (let at = 0; at < LINE_BINS; at++) {
    cells.re[at] = LINE_BINS * taper[at] * spectrum.re[first + at];
    cells.im[at] = LINE_BINS * taper[at] * spectrum.im[first + at];
  }
  inverseFft(cells);
  packQuads(spectrum, 0, KEPT_BINS, target);
  packQuads(cells, 0, LINE_BINS, target.subarray(LINE_CELLS_AT));
  target.set(taper, LINE_TAPER_AT);
  target[LINE_FIRST_BIN_AT] = first;
}

/** Four real parts, then their four imaginary parts, and so on. */
function packQuads({ re, im }: ComplexArray, from: number, count: number, target: Float32Array): void {
  for (let at = 0; at < count; at++) {
    target[2 * at - (at % 4)] = re[from + at];
    target[2 * at - (at % 4) + 4] = im[from + at];
  }
}
