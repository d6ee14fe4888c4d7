import type { Spectra } from "../../kernels/backend.js";
import { MEASUREMENT, MEASUREMENT_FLOATS, NOTHING_EXPECTED, SEARCH, SEARCH_FLOATS } from "../../kernels/measurement.js";
import { type PhaseCorrection, packCorrections } from "../../kernels/phase-correction.js";
import { SAMPLES } from "../../marsis/instrument.js";
import { plainCorrection } from "./corrections.js";
import type { Trace } from "./frames.js";
import { type Layer, layerDelaySamples } from "./layer.js";
import { FOCUS_GRIDS, type Guess, type Measurements, measurementsOf } from "./observe.js";
import { type BankRange, bankKey, type JoinedBanks, joinBanks, SAMPLES_PER_CELL } from "./templates.js";

/**
 * Delays are circular, but the middle of a 350-sample chirp is received only if the chirp begins between samples -175
 * and 315 of the window. That settles which turn of the circle is meant.
 */
const EARLIEST_SAMPLE = -186;

/** Measures each trace from nothing. The coarse search gives the guess, at the strongest echo, for the wide focus search. */
export async function acquire(spectra: Spectra, traces: readonly Trace[]): Promise<Measurements> {
  const banks = joinBanks(traces);
  const plan = { templates: banks.templates, grids: FOCUS_GRIDS.wide };
  const raw = await spectra.measureEchoes(packCorrections(traces.map(uncorrected)), searchesOf(traces, banks), plan);
  return measurementsOf(guessesOf(traces, banks.layers, raw), raw);
}

function uncorrected(trace: Trace): PhaseCorrection {
  return plainCorrection(trace, 0);
}

function searchesOf(traces: readonly Trace[], { ranges }: JoinedBanks): Float32Array {
  const searches = new Float32Array(traces.length * SEARCH_FLOATS);
  for (let job = 0; job < traces.length; job++) {
    const { first, count } = ranges.get(bankKey(traces[job])) as BankRange;
    searches[job * SEARCH_FLOATS + SEARCH.expectedSample] = NOTHING_EXPECTED;
    searches[job * SEARCH_FLOATS + SEARCH.firstTemplate] = first;
    searches[job * SEARCH_FLOATS + SEARCH.templateCount] = count;
  }
  return searches;
}

function guessesOf(traces: readonly Trace[], layers: readonly Layer[], raw: Float32Array): Guess[] {
  const guesses: Guess[] = [];
  for (let job = 0; job < traces.length; job++) {
    const trace = traces[job];
    const layer = layers[raw[job * MEASUREMENT_FLOATS + MEASUREMENT.templateIndex]];
    const cell = raw[job * MEASUREMENT_FLOATS + MEASUREMENT.cell];
    const sample = ((cell * SAMPLES_PER_CELL - EARLIEST_SAMPLE) % SAMPLES) + EARLIEST_SAMPLE;
    const heightSamples = trace.ellipsoidSample + layerDelaySamples(layer, trace.centreMhz) - sample;
    guesses.push({ trace, layer, heightSamples });
  }
  return guesses;
}
