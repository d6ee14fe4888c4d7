import type { SampleWindow } from "../../../src/io/radargram/echoes.js";
import { SAMPLES } from "../../../src/marsis/instrument.js";

export interface EchoAxes extends SampleWindow {
  topDb: number;
}

const MIN_TOP_DB = 15;
/** Noise alone stays under this. */
const CLEAR_ECHO_DB = 10;
const HEADROOM_DB = 4;
/** An echo's extent is where it stays within this of its peak. */
const ECHO_DEPTH_DB = 8;
const MARGIN_SAMPLES = 45;
/** The sliders' peak may come this near an edge before the axes give way. */
const CLEARANCE = { samples: 8, db: 1 };

export function peakOf(powerDb: Float32Array): { sample: number; db: number } {
  const sample = powerDb.reduce((best, db, index) => (db > powerDb[best] ? index : best), 0);
  return { sample, db: powerDb[sample] };
}

/** A record is circular. */
export function powerAt(powerDb: Float32Array, sample: number): number {
  return powerDb[sample & (SAMPLES - 1)];
}

/**
 * Axes that hold the `steady` traces, the earliest echo first. They stay still as the sliders move, unless the peak of
 * the `tuned` trace would leave them.
 */
export function echoAxes(steady: readonly Float32Array[], tuned?: Float32Array): EchoAxes {
  const window = windowOnEchoes(steady);
  const topDb = Math.max(MIN_TOP_DB, ...steady.map((trace) => peakOf(trace).db + HEADROOM_DB || 0));
  if (!tuned) return { ...window, topDb };
  const peak = peakOf(tuned);
  return { ...widenedTo(peak.sample, window), topDb: Math.max(topDb, peak.db + CLEARANCE.db || 0) };
}

/** From just before the first trace's echo to just after the latest. With no echo, everything. */
function windowOnEchoes(traces: readonly Float32Array[]): SampleWindow {
  const peak = peakOf(traces[0]);
  if (!(peak.db > CLEAR_ECHO_DB)) return { first: 0, count: SAMPLES };
  const first = peak.sample - MARGIN_SAMPLES;
  const ends = traces.map((powerDb) => {
    const minDb = Math.max(CLEAR_ECHO_DB, peakOf(powerDb).db - ECHO_DEPTH_DB);
    return powerDb.findLastIndex((_, offset) => powerAt(powerDb, first + offset) > minDb);
  });
  return { first, count: Math.min(SAMPLES, Math.max(...ends) + MARGIN_SAMPLES) };
}

/** Toward whichever end is nearer to the sample. */
function widenedTo(sample: number, { first, count }: SampleWindow): SampleWindow {
  const opposite = first - Math.floor((SAMPLES - count) / 2);
  const at = opposite + ((sample - opposite) & (SAMPLES - 1));
  const start = Math.min(first, at - CLEARANCE.samples);
  return { first: start, count: Math.max(first + count, at + CLEARANCE.samples) - start };
}
