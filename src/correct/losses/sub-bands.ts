import { SOUNDED_TRACE, SOUNDED_TRACE_DOUBLES, type SplitEchoes, splitEchoes } from "../../kernels/cpu/sub-bands.js";
import { BIN_GROUPS, FIRST_KEPT_BIN, KEPT_BINS } from "../../kernels/layout.js";
import { MEASUREMENT_FLOATS } from "../../kernels/measurement.js";
import { bandWindow, rangeFilter } from "../../marsis/chirp.js";
import { BANDWIDTH_HZ, CARRIER_BIN, CHIRP_SAMPLES, type Channel, WINDOW_SAMPLES } from "../../marsis/instrument.js";
import { atBin, type BandResponse, equalisingGainDb } from "../../marsis/response.js";
import { type BandGain, gainOf, type InstrumentSettings } from "../../marsis/settings.js";
import { BIN_SPACING_MHZ, samplesPerTec } from "../../marsis/units.js";
import { HZ_PER_MHZ } from "../../physics/constants.js";
import { DELAY_EXCESS, STEPS_PER_RATIO } from "../../physics/layer-excess.js";
import type { Frame, Trace } from "../autofocus/frames.js";
import { type Layer, plasmaMhzSquared, TURNS_PER_TEC_NANOTESLA } from "../autofocus/layer.js";
import type { Guess } from "../autofocus/observe.js";
import { LOSS_TUNING } from "../tuning/losses.js";

const { count, windowMarginSamples, minHeard, minSnr, maxBend } = LOSS_TUNING.subBands;
export const SUB_BANDS: number = count;
const BINS_PER_GROUP = KEPT_BINS / BIN_GROUPS;
const GROUPS_PER_SUB_BAND = 2;
const FIRST_GROUP = (BIN_GROUPS - SUB_BANDS * GROUPS_PER_SUB_BAND) / 2;

function middleBin(group: number): number {
  return FIRST_KEPT_BIN + (group + 0.5) * BINS_PER_GROUP - 0.5;
}

function sumOverGroup(values: Float64Array, group: number): number {
  const first = FIRST_KEPT_BIN + group * BINS_PER_GROUP;
  return values.subarray(first, first + BINS_PER_GROUP).reduce((sum, value) => sum + value);
}

/** From the carrier, toward higher bins. */
const SUB_BAND_OFFSETS_MHZ = Float64Array.from(
  { length: SUB_BANDS },
  (_, subBand) => (middleBin(FIRST_GROUP + GROUPS_PER_SUB_BAND * subBand + 0.5) - CARRIER_BIN) * BIN_SPACING_MHZ,
);
export const SUB_BAND_MHZ: number = GROUPS_PER_SUB_BAND * BINS_PER_GROUP * BIN_SPACING_MHZ;

const window = bandWindow();
const WINDOW_POWERS = Float64Array.from({ length: BIN_GROUPS }, (_, group) => sumOverGroup(window, group) ** 2);
const WINDOW_ENERGY = WINDOW_POWERS.reduce((sum, power) => sum + power);

/** Each sub-band's share of a mirror's energy in the radargram. */
export const ENERGY_SHARES: Float64Array = SUB_BAND_OFFSETS_MHZ.map((_, subBand) => {
  const group = FIRST_GROUP + GROUPS_PER_SUB_BAND * subBand;
  return (WINDOW_POWERS[group] + WINDOW_POWERS[group + 1]) / WINDOW_ENERGY;
});

const SETTINGS = {
  count: SUB_BANDS,
  firstGroup: FIRST_GROUP,
  groupsEach: GROUPS_PER_SUB_BAND,
  firstOffsetMhz: SUB_BAND_OFFSETS_MHZ[0],
  widthMhz: SUB_BAND_MHZ,
  minHeard,
  minSnr,
  maxBend,
  earliestSample: windowMarginSamples,
  latestSample: WINDOW_SAMPLES - windowMarginSamples,
  chirpSamplesPerMhz: (CHIRP_SAMPLES * HZ_PER_MHZ) / BANDWIDTH_HZ,
  excessSteps: DELAY_EXCESS.length - 1,
  excessStepsPerRatio: STEPS_PER_RATIO,
};

const passbands = new WeakMap<object, Float64Array>();

/** One band's part of `Sounded.passbands`. */
function passbandOf(response?: BandResponse): Float64Array {
  const known = passbands.get(response ?? passbands);
  if (known) return known;
  const { re, im } = rangeFilter();
  const filterPowers = re.map((value, bin) => value * value + im[bin] ** 2);
  const equalised = (db: readonly number[] | undefined, group: number): number =>
    response && db
      ? 10 ** ((atBin(db, middleBin(group)) + atBin(equalisingGainDb(response), middleBin(group))) / 10)
      : 1;
  const noises = WINDOW_POWERS.map(
    (_, group) => sumOverGroup(filterPowers, group) * equalised(response?.noiseDb, group),
  );
  const noise = noises.reduce((sum, power) => sum + power);
  const passband = Float64Array.of(
    ...WINDOW_POWERS.map((power, group) => WINDOW_ENERGY / (power * equalised(response?.gainDb, group))),
    ...noises.map((power) => power / noise),
  );
  passbands.set(response ?? passbands, passband);
  return passband;
}

/** Where a stretch's layers and measurements come from. A `Track` is one. */
export interface Sounding {
  readonly frames: readonly Frame[];
  layer(frame: number): Layer;
  /** Trace 2 n + c is channel c of frame n. Each has a `MEASUREMENT`, and the guess from which that started. */
  readonly measurements?: Float32Array;
  readonly guesses?: readonly (Guess | undefined)[];
}

function describeTraces(sounding: Sounding): Float64Array {
  const { frames, guesses } = sounding;
  const samplesAt1Mhz = samplesPerTec(1);
  const records = new Float64Array(2 * frames.length * SOUNDED_TRACE_DOUBLES);
  for (let frame = 0; frame < frames.length; frame++) {
    const layer = sounding.layer(frame);
    for (let channel = 0; channel < 2; channel++) {
      const trace = frames[frame].traces[channel];
      const at = (2 * frame + channel) * SOUNDED_TRACE_DOUBLES;
      records[at + SOUNDED_TRACE.band] = trace.band;
      records[at + SOUNDED_TRACE.centreMhz] = trace.centreMhz;
      records[at + SOUNDED_TRACE.sense] = trace.sense;
      records[at + SOUNDED_TRACE.gain] = trace.gain;
      records[at + SOUNDED_TRACE.turnsAt1Mhz] = TURNS_PER_TEC_NANOTESLA * Math.max(layer.tec, 0);
      records[at + SOUNDED_TRACE.plasmaMhzSquared] = plasmaMhzSquared(layer);
      records[at + SOUNDED_TRACE.share] = layer.share;
      const guess = guesses?.[2 * frame + channel];
      if (!guess) continue;
      records[at + SOUNDED_TRACE.guessedSample] = trace.ellipsoidSample - guess.heightSamples + CHIRP_SAMPLES / 2;
      records[at + SOUNDED_TRACE.guessedSamplesAt1Mhz] = samplesAt1Mhz * guess.layer.tec;
      records[at + SOUNDED_TRACE.guessedPlasmaMhzSquared] = plasmaMhzSquared(guess.layer);
      records[at + SOUNDED_TRACE.guessedShare] = guess.layer.share;
    }
  }
  return records;
}

/** A stretch's surface echoes in a few sub-bands each, with the range window and the passband taken out. */
export class SubBands implements SplitEchoes {
  readonly traces: readonly Trace[];
  /** Of bands 1 to 4, where they are known. */
  readonly gains: readonly (BandGain | undefined)[];
  readonly turnsPerNanotesla: Float32Array;
  readonly power: Float32Array;
  readonly noise: Float32Array;
  readonly heardFrom: Uint8Array;
  readonly heardTo: Uint8Array;
  readonly meanEcho: Float32Array;
  readonly meanNoise: Float32Array;

  constructor(sounding: Sounding, instrument: InstrumentSettings) {
    const traces: Trace[] = [];
    for (const frame of sounding.frames) traces.push(frame.traces[0], frame.traces[1]);
    this.traces = traces;
    this.gains = instrument.map(gainOf);
    const byBand = new Float64Array(instrument.length * 2 * BIN_GROUPS);
    for (const [band, { response }] of instrument.entries()) byBand.set(passbandOf(response), band * 2 * BIN_GROUPS);
    const split = splitEchoes({
      settings: SETTINGS,
      passbands: byBand,
      unmeasuredBands: instrument.reduce(
        (bits, { exact, response }, band) => bits | (exact || response ? 0 : 1 << band),
        0,
      ),
      traces: describeTraces(sounding),
      measurements: sounding.measurements ?? new Float32Array(traces.length * MEASUREMENT_FLOATS),
    });
    this.turnsPerNanotesla = split.turnsPerNanotesla;
    this.power = split.power;
    this.noise = split.noise;
    this.heardFrom = split.heardFrom;
    this.heardTo = split.heardTo;
    this.meanEcho = split.meanEcho;
    this.meanNoise = split.meanNoise;
  }

  frequencyMhz(trace: number, subBand: number): number {
    const { centreMhz, sense } = this.traces[trace];
    return centreMhz + sense * SUB_BAND_OFFSETS_MHZ[subBand];
  }

  lowerChannel(frame: number): Channel {
    return this.traces[2 * frame + 1].centreMhz < this.traces[2 * frame].centreMhz ? 1 : 0;
  }

  isHeard(trace: number): boolean {
    return this.heardTo[trace] > 0;
  }

  /** Whether a heard trace holds more than noise. */
  hasEcho(trace: number): boolean {
    return this.meanEcho[trace] > minSnr * this.meanNoise[trace];
  }

  /** At the centre of a frame's lower band, where the rotation is greatest. */
  greatestTurnsPerNanotesla(frame: number): number {
    const middle = 2 * frame * SUB_BANDS + SUB_BANDS / 2;
    const turns = this.turnsPerNanotesla;
    return Math.max(turns[middle - 1] + turns[middle], turns[middle + SUB_BANDS - 1] + turns[middle + SUB_BANDS]) / 2;
  }
}
