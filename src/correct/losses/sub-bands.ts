import { clamp } from "../../core/numeric.js";
import { BIN_GROUPS, FIRST_KEPT_BIN, KEPT_BINS } from "../../kernels/layout.js";
import { MEASUREMENT } from "../../kernels/measurement.js";
import { bandWindow, rangeFilter } from "../../marsis/chirp.js";
import { CARRIER_BIN, CHANNELS, type Channel, WINDOW_SAMPLES } from "../../marsis/instrument.js";
import { atBin, type BandResponse, equalisingGainDb } from "../../marsis/response.js";
import { type BandGain, gainOf, type InstrumentSettings } from "../../marsis/settings.js";
import { BIN_SPACING_MHZ } from "../../marsis/units.js";
import type { Frame, Trace } from "../autofocus/frames.js";
import { type Layer, plasmaMhzSquared, rotationTurnsPerNanotesla } from "../autofocus/layer.js";
import { arrivalSample, type Measurement } from "../autofocus/observe.js";
import { LOSS_TUNING } from "../tuning/losses.js";

const { count, windowMarginSamples, minHeard } = LOSS_TUNING.subBands;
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
export const SUB_BAND_OFFSETS_MHZ: Float64Array = Float64Array.from(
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

/** For each group of bins: what turns its power into that of a flat band, and its share of the noise. */
interface Passband {
  scales: Float64Array;
  noiseShares: Float64Array;
}

const passbands = new WeakMap<object, Passband>();

function passbandOf(response?: BandResponse): Passband {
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
  const passband = {
    scales: WINDOW_POWERS.map((power, group) => WINDOW_ENERGY / (power * equalised(response?.gainDb, group))),
    noiseShares: noises.map((power) => power / noise),
  };
  passbands.set(response ?? passbands, passband);
  return passband;
}

/** Where a stretch's layers and measurements come from. A `Track` is one. */
export interface Sounding {
  readonly frames: readonly Frame[];
  layer(frame: number): Layer;
  measurement?(frame: number, channel: 0 | 1): Measurement | undefined;
}

/**
 * A stretch's surface echoes in a few sub-bands each, with the range window and the passband taken out. Trace 2 n + c is
 * channel c of frame n, and its sub-band k is at `SUB_BANDS` times that, plus k.
 */
export class SubBands {
  readonly traces: readonly Trace[];
  /** Of bands 1 to 4, where they are known. */
  readonly gains: readonly (BandGain | undefined)[];
  /** Of the echo and the noise together, and of the noise. */
  readonly power: Float32Array;
  readonly noise: Float32Array;
  /** The round trip's Faraday rotation in a field of 1 nT. */
  readonly turnsPerNanotesla: Float32Array;
  /** A trace's sub-bands that passed the layer and came back within the receive window. None where it is unmeasured. */
  readonly heardFrom: Uint8Array;
  readonly heardTo: Uint8Array;
  /** Each trace's mean power over those: of the echo alone, and of the noise. */
  readonly meanEcho: Float32Array;
  readonly meanNoise: Float32Array;

  constructor(sounding: Sounding, instrument: InstrumentSettings) {
    const traces: Trace[] = [];
    for (const frame of sounding.frames) traces.push(frame.traces[0], frame.traces[1]);
    this.traces = traces;
    this.gains = instrument.map(gainOf);
    this.power = new Float32Array(traces.length * SUB_BANDS);
    this.noise = new Float32Array(traces.length * SUB_BANDS);
    this.turnsPerNanotesla = new Float32Array(traces.length * SUB_BANDS);
    this.heardFrom = new Uint8Array(traces.length);
    this.heardTo = new Uint8Array(traces.length);
    this.meanEcho = new Float32Array(traces.length);
    this.meanNoise = new Float32Array(traces.length);
    const byBand = instrument.map(({ response }) => passbandOf(response));
    for (let frame = 0; frame < sounding.frames.length; frame++) {
      const layer = sounding.layer(frame);
      for (const channel of CHANNELS) {
        const trace = 2 * frame + channel;
        for (let k = 0; k < SUB_BANDS; k++)
          this.turnsPerNanotesla[trace * SUB_BANDS + k] = rotationTurnsPerNanotesla(layer, this.frequencyMhz(trace, k));
        const measurement = sounding.measurement?.(frame, channel);
        if (measurement) this.enter(trace, measurement, byBand[traces[trace].band]);
      }
    }
    for (const [band, { exact, response }] of instrument.entries()) if (!exact && !response) this.flatten(band);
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
    return this.meanEcho[trace] > LOSS_TUNING.subBands.minSnr * this.meanNoise[trace];
  }

  /** At the centre of a frame's lower band, where the rotation is greatest. */
  greatestTurnsPerNanotesla(frame: number): number {
    const middle = 2 * frame * SUB_BANDS + SUB_BANDS / 2;
    const turns = this.turnsPerNanotesla;
    return Math.max(turns[middle - 1] + turns[middle], turns[middle + SUB_BANDS - 1] + turns[middle + SUB_BANDS]) / 2;
  }

  private enter(trace: number, measurement: Measurement, { scales, noiseShares }: Passband): void {
    const { guess, raw, at } = measurement;
    let from = 0;
    let to = SUB_BANDS;
    while (from < to && !this.arrives(trace, from, measurement)) from++;
    while (from < to && !this.arrives(trace, to - 1, measurement)) to--;
    if (to - from < minHeard || !(raw[at + MEASUREMENT.noise] > 0)) return;
    const unit = guess.trace.gain ** 2 / GROUPS_PER_SUB_BAND;
    let echo = 0;
    let noise = 0;
    for (let k = from; k < to; k++) {
      const [low, high] = [FIRST_GROUP + GROUPS_PER_SUB_BAND * k, FIRST_GROUP + GROUPS_PER_SUB_BAND * k + 1];
      const spectrum = at + MEASUREMENT.spectrum;
      const here = trace * SUB_BANDS + k;
      this.power[here] = unit * (scales[low] * raw[spectrum + low] + scales[high] * raw[spectrum + high]);
      this.noise[here] =
        unit * raw[at + MEASUREMENT.noise] * (scales[low] * noiseShares[low] + scales[high] * noiseShares[high]);
      echo += this.power[here] - this.noise[here];
      noise += this.noise[here];
    }
    this.heardFrom[trace] = from;
    this.heardTo[trace] = to;
    this.meanEcho[trace] = Math.max(echo, 0) / (to - from);
    this.meanNoise[trace] = noise / (to - from);
  }

  /** An unmeasured passband bends every echo alike, while the fading moves on. So the mean bend is taken out. */
  private flatten(band: number): void {
    const { traces, power, noise } = this;
    const changes = new Float64Array(SUB_BANDS);
    const counts = new Float64Array(SUB_BANDS);
    for (let trace = 0; trace < traces.length; trace++) {
      if (traces[trace].band !== band || !this.hasEcho(trace)) continue;
      for (let k = this.heardFrom[trace] + 1, at = trace * SUB_BANDS + k; k < this.heardTo[trace]; k++, at++) {
        changes[k] += (2 * (power[at] - power[at - 1])) / (power[at] + power[at - 1]) || 0;
        counts[k]++;
      }
    }
    const total = counts.reduce((sum, count) => sum + count);
    if (total === 0) return;
    // The tilt stays, since absorption gives one too.
    const tilt = changes.reduce((sum, change) => sum + change) / total;
    const logs = new Float64Array(SUB_BANDS);
    const { maxBend } = LOSS_TUNING.subBands;
    for (let k = 1; k < SUB_BANDS; k++)
      logs[k] = logs[k - 1] + clamp(changes[k] / counts[k] - tilt || 0, -maxBend, maxBend);
    const mean = logs.reduce((sum, log) => sum + log) / SUB_BANDS;
    const factors = logs.map((log) => Math.exp(mean - log));
    for (let trace = 0; trace < traces.length; trace++) {
      if (traces[trace].band !== band) continue;
      for (let k = 0, at = trace * SUB_BANDS; k < SUB_BANDS; k++, at++) {
        power[at] *= factors[k];
        noise[at] *= factors[k];
      }
    }
  }

  private arrives(trace: number, subBand: number, { guess }: Measurement): boolean {
    if (plasmaMhzSquared(guess.layer) > (this.frequencyMhz(trace, subBand) - SUB_BAND_MHZ) ** 2) return false;
    const sample = arrivalSample(guess, SUB_BAND_OFFSETS_MHZ[subBand]);
    return Math.min(sample, WINDOW_SAMPLES - sample) > windowMarginSamples;
  }
}
