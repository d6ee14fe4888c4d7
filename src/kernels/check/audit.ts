// Wraps a GPU back end so that a sample of every call is checked against the CPU, from the records' bytes on.
import { IonofocusError } from "../../core/errors.js";
import { CHANNELS, SAMPLES } from "../../marsis/instrument.js";
import { SCIENCE_RECORD_BYTES } from "../../marsis/pds/science-layout.js";
import { ABSORPTION_JOB_FLOATS } from "../absorption.js";
import type { Backend, BatchKernel as Kernel, Spectra } from "../backend.js";
import { FOOTPRINT_FLOATS } from "../facet-layout.js";
import { type Facets, nearestFacet } from "../facets.js";
import { type Filtering, TRACE_FILTER_WORDS } from "../filtering.js";
import { deviceLost, failedCheck, gist } from "../gpu/device.js";
import { MEASUREMENT, SEARCH_FLOATS } from "../measurement.js";
import { CORRECTION_FLOATS, correctionCount, correctionGain, type PackedCorrections } from "../phase-correction.js";
import { SERIES_BEST, SERIES_BEST_FLOATS } from "../series-factors.js";
import { type Answer, type Call, findFault, isClose } from "./sample.js";

/** A call's first arguments have a row for each job, and so has its answer. The very first is the jobs' corrections. */
interface CallShape {
  name: string;
  floatsPerJob: readonly number[];
  mayTie?: boolean;
  /** The remaining arguments with which rows are worked again, if not the call's own. */
  redoWith?(rest: readonly unknown[]): unknown[];
  agree(found: Answer, expected: Answer, gain: number): boolean;
}

/**
 * A GPU keeps spectra in 16 bits, which moves an echo's samples by about 0.01 of a record's step, and more through an
 * equaliser. Where a strong line has taken up the record's range, that is several percent of what is left.
 */
const ROUNDING_STEPS = 0.1;

/** How far a measurement may be off, as an amount plus a share of itself: far less than any echo can tell. */
const MEASUREMENT_ERRORS: Readonly<
  Record<Exclude<keyof typeof MEASUREMENT, "spectrum" | "profile">, { amount?: number; share?: number }>
> = {
  templateIndex: {},
  cell: {},
  quadraticTurns: { amount: 0.1 },
  cubicTurns: { amount: 0.5 },
  quadraticBend: { share: 0.5 },
  cubicBend: { share: 0.5 },
  centroidMhz: { amount: 0.005 },
  peaked: {},
  surfaceSample: { amount: 0.1 },
  surfaceVariance: { share: 0.1 },
  snr: { share: 0.1 },
  noise: { share: 0.1 },
};
/** Of the rms of the amplitudes in a measurement's spectrum and profile. The errors allowed in the focus move them so far. */
const GATE_ERROR = 0.03;

const CALLS: Readonly<Record<Kernel, CallShape>> = {
  measureEchoes: {
    name: "measurement of echoes",
    floatsPerJob: [CORRECTION_FLOATS, SEARCH_FLOATS],
    mayTie: true,
    agree: measurementsAgree,
  },
  searchSeries: {
    name: "series search",
    floatsPerJob: [CORRECTION_FLOATS],
    redoWith: ([factors]) => [factors, "scores"],
    agree: seriesAgree,
  },
  multilook: {
    name: "multilook",
    floatsPerJob: [CORRECTION_FLOATS],
    // The errors of the samples add up in a total, and are shared out among complex parts.
    agree: (found, expected, gain) =>
      isClose(found, expected, gain * ROUNDING_STEPS * Math.sqrt(SAMPLES / found.length)),
  },
};

/** Neighbours on a ridge tie, so a winner is held against all the scores: its own, and the greatest. */
function seriesAgree(found: Answer, scores: Answer, gain: number): boolean {
  const agree = (powers: Answer, expected: Answer): boolean =>
    isClose(powers.map(Math.sqrt), expected.map(Math.sqrt), gain * ROUNDING_STEPS);
  if (found.length !== SERIES_BEST_FLOATS) return agree(found, scores);
  const [index, power] = [found[SERIES_BEST.index], found[SERIES_BEST.power]];
  return agree(Float32Array.of(power, power), Float32Array.of(scores[index], greatest(scores)));
}

function greatest(scores: Answer): number {
  let peak = 0;
  for (const score of scores) if (score > peak) peak = score;
  return peak;
}

/** Where neither side finds an echo, the rest of a measurement is chance, and is not used. */
function measurementsAgree(found: Answer, expected: Answer): boolean {
  if (found[MEASUREMENT.snr] === 0 && expected[MEASUREMENT.snr] === 0) return true;
  for (const [from, to] of [[MEASUREMENT.spectrum, MEASUREMENT.profile], [MEASUREMENT.profile]]) {
    const [amplitudes, right] = [found, expected].map((row) => row.subarray(from, to).map(Math.sqrt));
    if (!isClose(amplitudes, right, (GATE_ERROR * Math.hypot(...right)) / Math.sqrt(right.length))) return false;
  }
  return Object.entries(MEASUREMENT_ERRORS).every(([name, { amount = 0, share = 0 }]) => {
    const at = MEASUREMENT[name as keyof typeof MEASUREMENT];
    return Math.abs(found[at] - expected[at]) <= amount + share * Math.abs(expected[at]);
  });
}

/** Rounding moves a range by millimetres. This is a thousandth of a sample. */
const TIED_RANGE_METERS = 0.1;

/** Over level ground many facets are as near as the nearest, and any of them will do. */
function groundEchoesAgree(facets: Facets, frame: number, found: Answer, expected: Answer): boolean {
  const [range, least] = [found, expected].map((echo) => nearestFacet(facets, frame, echo)?.rangeMeters ?? 0);
  return (
    Math.abs(range - least) <= TIED_RANGE_METERS && isClose(found.subarray(0, SAMPLES), expected.subarray(0, SAMPLES))
  );
}

/** `gpu`, but once an answer differs from `cpu`'s, that call and all later ones fail with the code "failed-check". */
export function audited(gpu: Backend, cpu: Backend, { isKnownInput = false } = {}): Backend {
  const backends = { gpu, cpu };
  let failure: IonofocusError | undefined;
  const audit = async (name: string, call: Call<Float32Array>): Promise<Float32Array> => {
    // A device that is lost between two steps of a read makes WebGPU throw errors of its own.
    const answer = call.answer.catch((error) => {
      throw error instanceof IonofocusError ? error : deviceLost(gpu, `broke off its ${name} (${gist(error)})`);
    });
    const fault = await findFault({ ...call, answer }, isKnownInput);
    if (fault) failure ??= failedCheck(gpu, `its ${name} ${fault}`);
    if (failure) throw failure;
    return answer;
  };
  return {
    ...gpu,
    sumFacets(facets) {
      const { footprints } = facets;
      const redo: Call["redo"] = (rows, on) =>
        backends[on].sumFacets({ ...facets, footprints: pickRows(footprints, FOOTPRINT_FLOATS, rows) });
      const rows = footprints.length / FOOTPRINT_FLOATS;
      return audit("facet sum", {
        rows,
        agree: (found, expected, row) => groundEchoesAgree(facets, row, found, expected),
        answer: gpu.sumFacets(facets),
        redo,
      });
    },
    integrateAbsorption: (jobs) =>
      audit("absorption integral", {
        rows: jobs.length / ABSORPTION_JOB_FLOATS,
        agree: (found, expected) => isClose(found, expected),
        answer: gpu.integrateAbsorption(jobs),
        redo: (rows, on) => backends[on].integrateAbsorption(pickRows(jobs, ABSORPTION_JOB_FLOATS, rows)),
      }),
    compress(records, filtering) {
      const spectra = gpu.compress(records, filtering);
      const call = (kernel: Kernel, ...args: Float32Array[]): Promise<Float32Array> => {
        const { name, floatsPerJob, mayTie, redoWith, agree } = CALLS[kernel];
        const run = (on: Spectra, given: unknown[]): Promise<Float32Array> => Reflect.apply(on[kernel], on, given);
        const redo: Call["redo"] = (rows, on) => {
          const some = floatsPerJob.map((width, at) => pickRows(args[at], width, rows));
          const few = compressTracesOf(some[0], { records, filtering }, backends[on]);
          const rest = args.slice(some.length);
          return run(few, [...some, ...(redoWith?.(rest) ?? rest)]).finally(() => few.release());
        };
        return audit(name, {
          rows: correctionCount(args[0]),
          mayTie,
          agree: (found, expected, row) => agree(found, expected, correctionGain(args[0], row)),
          answer: run(spectra, args),
          redo,
        });
      };
      const kernels = (Object.keys(CALLS) as Kernel[]).map((kernel) => [kernel, call.bind(null, kernel)]);
      return { ...Object.fromEntries(kernels), release: () => spectra.release() };
    },
  };
}

function pickRows<T extends Float32Array | Uint32Array>(table: T, width: number, rows: readonly number[]): T {
  const Table = table.constructor as new (length: number) => T;
  const some = new Table(rows.length * width);
  for (const [at, row] of rows.entries()) some.set(table.subarray(row * width, (row + 1) * width), at * width);
  return some;
}

/** Compresses only the frames that the jobs need, from their bytes, and renumbers the jobs' traces to match. */
function compressTracesOf(
  jobs: PackedCorrections,
  { records, filtering }: { records: readonly Uint8Array[]; filtering: Filtering },
  backend: Backend,
): Spectra {
  const frames: number[] = [];
  for (let at = 0; at < jobs.length; at += CORRECTION_FLOATS) {
    const [frame, channel] = [Math.floor(jobs[at] / CHANNELS.length), jobs[at] % CHANNELS.length];
    if (frames.at(-1) !== frame) frames.push(frame);
    jobs[at] = (frames.length - 1) * CHANNELS.length + channel;
  }
  const traces = pickRows(filtering.traces, CHANNELS.length * TRACE_FILTER_WORDS, frames);
  return backend.compress(
    frames.map((frame) => recordOf(records, frame)),
    { ...filtering, traces },
  );
}

function recordOf(records: readonly Uint8Array[], frame: number): Uint8Array {
  let [part, start] = [0, frame * SCIENCE_RECORD_BYTES];
  while (start >= records[part].length) start -= records[part++].length;
  return records[part].subarray(start, start + SCIENCE_RECORD_BYTES);
}
