import { median, quantile } from "../../core/statistics.js";
import { frameLevels, LEVEL, LEVEL_FLOATS } from "../../correct/echo-power.js";
import { type Channel, SAMPLES } from "../../marsis/instrument.js";
import { DB_PER_E_FOLD } from "../../physics/constants.js";
import { sampleHeightKm } from "../formats/axes.js";
import type { ColourMap, ColourScale, Interval } from "../plot/index.js";
import type { AlongTrack } from "./track.js";

/** A radargram with each frame's noise and strongest echo. An empty frame's noise is NaN. */
export interface Echoes {
  amplitudes: Float32Array;
  noisePower: Float64Array;
  peakSample: Uint16Array;
  /** Above the noise. */
  peakDb: Float64Array;
  /** Only of a cluttergram: how far its colours lie from those of the radargrams beside it. */
  clutterShiftDb?: number;
}

/** The samples that a picture shows. A radargram is circular, so they may run past either end. */
export interface SampleWindow {
  first: number;
  count: number;
}

export const ECHO_SCALE_LABEL = "dB above noise";
/** Noise alone peaks near 7 dB. */
const CLEAR_ECHO_DB = 10;
const MIN_BRIGHTEST_DB = 12;
const SURFACE_UNDER_PEAK_DB = 10;
const OUTLYING_FRACTION = 0.01;
const SAMPLES_ABOVE = 15;
/** Room for labels above the surface. */
const HEADROOM_FRACTION = 0.12;
const SAMPLES_BELOW = 90;

/**
 * The noise is that of the columns `noise_f1_db` and `noise_f2_db`. A frame that a user cropped has lost the samples that
 * gave it: `recordedNoiseDb` then stands in, or else the median of what is left, which is too high.
 */
export function measureEchoes(amplitudes: Float32Array, recordedNoiseDb?: Float64Array): Echoes {
  const frames = amplitudes.length / SAMPLES;
  const noisePower = new Float64Array(frames);
  const peakSample = new Uint16Array(frames);
  const peakDb = new Float64Array(frames);
  const levels = frameLevels(amplitudes);
  for (let frame = 0, at = 0; frame < frames; frame++, at += LEVEL_FLOATS) {
    const start = frame * SAMPLES;
    let noise = levels[at + LEVEL.noise] || Number.NaN;
    if (Number.isNaN(amplitudes[start] + amplitudes[start + 1] + amplitudes[start + SAMPLES - 1])) {
      const left = amplitudes.subarray(start, start + SAMPLES).filter(Number.isFinite);
      noise = 10 ** ((recordedNoiseDb?.[frame] ?? Number.NaN) / 20) || median(left) || Number.NaN;
    }
    peakSample[frame] = levels[at + LEVEL.peakSample];
    const peak = amplitudes[start + peakSample[frame]];
    noisePower[frame] = Number.isFinite(peak) ? noise * noise : Number.NaN;
    peakDb[frame] = 10 * Math.log10((peak * peak) / noisePower[frame]);
  }
  return { amplitudes, noisePower, peakSample, peakDb };
}

/** The frames on show, of an image with 512 samples a frame. */
export function imageOf({ first, count }: AlongTrack, image: Float32Array): Float32Array {
  return image.subarray(first * SAMPLES, (first + count) * SAMPLES);
}

/** One channel's corrected echoes. Every frame is empty if the result lacks that radargram. */
export function echoesOf(track: AlongTrack, channel: Channel): Echoes {
  const { radargram, provenance } = track.result;
  if (radargram[channel].length === 0) return measureEchoes(new Float32Array(track.count * SAMPLES));
  const absorptionDb = track.column(`absorption_f${channel + 1}_db`);
  const noiseDb = track
    .column(`noise_f${channel + 1}_db`)
    .map((db, frame) => db + ((provenance.absorptionCompensated && absorptionDb[frame]) || 0));
  return measureEchoes(imageOf(track, radargram[channel]), noiseDb);
}

/**
 * A cluttergram has no noise, so its powers are relative to a level mirror's. It takes the radargrams' range of colours,
 * moved from their bright echoes to its own: an arc then has about the same shade in both. A frame with no DEM is empty.
 */
export function clutterEchoes(amplitudes: Float32Array, radargrams: readonly Echoes[]): Echoes {
  const { peakSample } = measureEchoes(amplitudes);
  const peaks = Float64Array.from(peakSample, (sample, frame) => amplitudes[frame * SAMPLES + sample] || Number.NaN);
  const peakDb = peaks.map((peak) => 20 * Math.log10(peak));
  return {
    amplitudes,
    noisePower: peaks.map((peak) => (peak > 0 ? 1 : Number.NaN)),
    peakSample,
    peakDb,
    clutterShiftDb: (brightEchoDb([{ peakDb }]) || 0) - brightestDb(radargrams),
  };
}

function clearPeaks(radargrams: readonly Echoes[]): number[] {
  return ofClearEchoes(radargrams, ({ peakSample }, frame) => peakSample[frame]);
}

function ofClearEchoes(radargrams: readonly Echoes[], sampleOf: (echoes: Echoes, frame: number) => number): number[] {
  const samples: number[] = [];
  for (const echoes of radargrams) {
    for (let frame = 0; frame < echoes.peakDb.length; frame++)
      if (echoes.peakDb[frame] > CLEAR_ECHO_DB) samples.push(sampleOf(echoes, frame));
  }
  return samples;
}

/** A buried reflector may outshine the surface, which is then the earliest echo that comes near the peak. */
function firstEcho({ amplitudes, noisePower, peakSample, peakDb }: Echoes, frame: number): number {
  const leastDb = Math.min(peakDb[frame], Math.max(peakDb[frame] - SURFACE_UNDER_PEAK_DB, 1.5 * CLEAR_ECHO_DB));
  const least = Math.sqrt(noisePower[frame] * Math.exp(leastDb / DB_PER_E_FOLD));
  let first = peakSample[frame] - SAMPLES_BELOW;
  while (first < peakSample[frame] && amplitudes[frame * SAMPLES + (first & (SAMPLES - 1))] < least) first++;
  return first;
}

/** From just above the surface to below the latest echo; everything, where no echo is clear. */
export function echoWindow(after: readonly Echoes[], before: readonly Echoes[]): SampleWindow {
  const surface = clearPeaks(after);
  if (surface.length === 0) return { first: 0, count: SAMPLES };
  const top = Math.round(quantile(ofClearEchoes(after, firstEcho), OUTLYING_FRACTION)) - SAMPLES_ABOVE;
  // The ionosphere only delays, so an echo that seems to come before the surface has wrapped round.
  const depths = surface.concat(clearPeaks(before)).map((sample) => (sample - top + SAMPLES) % SAMPLES);
  const count = Math.round(quantile(depths, 1 - OUTLYING_FRACTION)) + SAMPLES_BELOW;
  const headroom = Math.round(HEADROOM_FRACTION * count);
  return { first: top - headroom, count: Math.min(SAMPLES, count + headroom) };
}

/** From its bottom to its top, in apparent height. */
export function heightsKm({ first, count }: SampleWindow): Interval {
  return [sampleHeightKm(first + count - 0.5), sampleHeightKm(first - 0.5)];
}

/** The whole dB that all but the brightest frames' echoes stay under; NaN if every frame is empty. */
function brightEchoDb(radargrams: readonly Pick<Echoes, "peakDb">[]): number {
  const peaks = radargrams.reduce<number[]>((all, { peakDb }) => all.concat([...peakDb]), []).filter(Number.isFinite);
  return Math.ceil(quantile(peaks, 0.9));
}

/** It is never so low that noise alone would look like echoes. */
function brightestDb(radargrams: readonly Echoes[]): number {
  return Math.max(MIN_BRIGHTEST_DB, brightEchoDb(radargrams) || 0);
}

/** The default scale: from the noise to the bright echoes. */
export function echoColours(radargrams: readonly Echoes[], map: ColourMap): ColourScale {
  return { map, domain: [0, brightestDb(radargrams)], label: ECHO_SCALE_LABEL };
}

/** The scale that echoes are drawn in, beside radargrams that have `colours`. */
export function scaleOf({ clutterShiftDb: shiftDb }: Echoes, colours: ColourScale): ColourScale {
  if (shiftDb === undefined) return colours;
  return { ...colours, domain: [colours.domain[0] + shiftDb, colours.domain[1] + shiftDb], label: "dB re mirror" };
}
