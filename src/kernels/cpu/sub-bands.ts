// The inner loops of src/correct/losses/sub-bands.ts. They run on the host with either back end.
import { DELAY_EXCESS, ROTATION_EXCESS } from "../../physics/layer-excess.js";
import { FLOAT_BYTES, onHost } from "./scratch.js";

/** In the order of the WebAssembly's records, as is the next. src/correct/losses/sub-bands.ts gives their values. */
export const SUB_BAND_SETTINGS = [
  "count",
  "firstGroup",
  "groupsEach",
  "firstOffsetMhz",
  "widthMhz",
  "minHeard",
  "minSnr",
  "maxBend",
  "earliestSample",
  "latestSample",
  "chirpSamplesPerMhz",
  "excessSteps",
  "excessStepsPerRatio",
] as const;

export const SOUNDED_TRACE = {
  band: 0,
  centreMhz: 1,
  sense: 2,
  gain: 3,
  /** The layer as it is fitted now, with its first-order rotation in 1 nT. */
  turnsAt1Mhz: 4,
  plasmaMhzSquared: 5,
  share: 6,
  /** The guess that the trace was measured from: where the chirp's middle would come through a vacuum, and the layer. */
  guessedSample: 7,
  guessedSamplesAt1Mhz: 8,
  guessedPlasmaMhzSquared: 9,
  guessedShare: 10,
} as const;
export const SOUNDED_TRACE_DOUBLES = 11;

export interface Sounded {
  settings: Record<(typeof SUB_BAND_SETTINGS)[number], number>;
  /** For each band: what turns each group of bins' power into that of a flat band, and then each one's share of the noise. */
  passbands: Float64Array;
  /** A bit for each band whose passband is unknown. */
  unmeasuredBands: number;
  /** A `SOUNDED_TRACE` each, and a `MEASUREMENT`, which is zeros for a trace that has none. */
  traces: Float64Array;
  measurements: Float32Array;
}

/** Sub-band k of a trace is at the trace's number times their count, plus k. */
export interface SplitEchoes {
  /** The round trip's Faraday rotation in a field of 1 nT. */
  turnsPerNanotesla: Float32Array;
  /** Of the echo and the noise together, and of the noise. */
  power: Float32Array;
  noise: Float32Array;
  /** A trace's sub-bands that passed the layer and came back within the receive window. None where it is unmeasured. */
  heardFrom: Uint8Array;
  heardTo: Uint8Array;
  /** Each trace's mean power over those: of the echo alone, and of the noise. */
  meanEcho: Float32Array;
  meanNoise: Float32Array;
}

export function splitEchoes({ settings, passbands, unmeasuredBands, traces, measurements }: Sounded): SplitEchoes {
  const count = traces.length / SOUNDED_TRACE_DOUBLES;
  const all = count * settings.count;
  return onHost((scratch) => {
    const header = Float64Array.from(SUB_BAND_SETTINGS, (name) => settings[name]);
    const tables = [header, DELAY_EXCESS, ROTATION_EXCESS, passbands, traces, measurements];
    const addresses = tables.map((table) => scratch.upload(table));
    const answer = scratch.allocate((3 * all + 4 * count) * FLOAT_BYTES);
    scratch.kernels.splitEchoes(count, unmeasuredBands, ...addresses, answer);
    const floats = scratch.floats(answer, 3 * all + 4 * count).slice();
    let end = 0;
    const next = (length: number): Float32Array => {
      end += length;
      return floats.subarray(end - length, end);
    };
    return {
      turnsPerNanotesla: next(all),
      power: next(all),
      noise: next(all),
      heardFrom: new Uint8Array(next(count)),
      heardTo: new Uint8Array(next(count)),
      meanEcho: next(count),
      meanNoise: next(count),
    };
  });
}
