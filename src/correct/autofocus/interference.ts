// Finds interference lines. One too weak to see in a single trace stands out in the mean spectrum of many.

import type { ComplexArray } from "../../core/fft.js";
import { clamp } from "../../core/numeric.js";
import { evenSample } from "../../core/statistics.js";
import { FIRST_KEPT_BIN, KEPT_BINS, LINE_BINS, MAX_LINES } from "../../kernels/layout.js";
import { BAND_CENTRES_HZ, CHANNELS, type Channel, DOPPLER_FILTERS, SAMPLES } from "../../marsis/instrument.js";
import { echoesOf } from "../../marsis/pds/echoes.js";
import type { Pass } from "../../marsis/pds/pass.js";
import { toneSpectrum } from "../../marsis/tone.js";
import { TUNING } from "../tuning/index.js";

/** One Doppler filter's spectrum. A strong echo hides lines, so it has little weight. */
interface Look extends ComplexArray {
  weight: number;
  meanPower: number;
}

const FIRST_BIN = FIRST_KEPT_BIN + LINE_BINS / 2;
const END_BIN = FIRST_KEPT_BIN + KEPT_BINS - LINE_BINS / 2;
const { surroundingBins, fitReachBins, clearedReachBins } = TUNING.interference;

const TRACE_DOUBLES = 2 * DOPPLER_FILTERS * SAMPLES;
/** Each survey's looks take the place of the last one's. */
let lookMemory: Float64Array | undefined;

const surveys = new WeakMap<Pass, (readonly number[] | undefined)[]>();

/** The fractional stored bins of the lines in a trace's band, around its frame, the strongest first. */
export function interferenceLines(pass: Pass, frame: number, channel: Channel): readonly number[] {
  const block = Math.floor((frame * blockCount(pass)) / pass.frameCount);
  const band = pass.reception[channel].band[frame];
  return surveys.get(pass)?.[block * BAND_CENTRES_HZ.length + band] ?? survey(pass, block, band);
}

/** The frame up to which a channel keeps the band and the lines that it has in this one. */
export function endOfLines(pass: Pass, frame: number, channel: Channel): number {
  const blocks = blockCount(pass);
  const last = Math.ceil(((Math.floor((frame * blocks) / pass.frameCount) + 1) * pass.frameCount) / blocks);
  const { band } = pass.reception[channel];
  let end = frame + 1;
  while (end < last && band[end] === band[frame]) end++;
  return end;
}

function blockCount(pass: Pass): number {
  return Math.ceil(pass.frameCount / TUNING.interference.blockFrames);
}

function survey(pass: Pass, block: number, band: number): readonly number[] {
  const start = (index: number): number => Math.ceil((index * pass.frameCount) / blockCount(pass));
  const lines = findLines(sampleLooks(pass, start(block), start(block + 1), band));
  const known = surveys.get(pass) ?? new Array(blockCount(pass) * BAND_CENTRES_HZ.length).fill(undefined);
  known[block * BAND_CENTRES_HZ.length + band] = lines;
  surveys.set(pass, known);
  return lines;
}

function sampleLooks(pass: Pass, from: number, to: number, band: number): Look[] {
  const [f1, f2] = pass.reception;
  const traces: number[] = [];
  for (let frame = from; frame < to; frame++) {
    if (f1.band[frame] === band) traces.push(2 * frame);
    if (f2.band[frame] === band) traces.push(2 * frame + 1);
  }
  lookMemory ??= new Float64Array(TUNING.interference.sampledTraces * TRACE_DOUBLES);
  const memory = lookMemory;
  const echoes = echoesOf(pass);
  return evenSample(traces, TUNING.interference.sampledTraces)
    .flatMap((trace, at) => echoes.spectra(trace >> 1, CHANNELS[trace & 1], memory.subarray(at * TRACE_DOUBLES)))
    .map(lookOf)
    .filter(({ meanPower }) => meanPower > 0 && Number.isFinite(meanPower));
}

function lookOf({ re, im }: ComplexArray): Look {
  let energy = 0;
  for (let bin = FIRST_BIN; bin < END_BIN; bin++) energy += re[bin] * re[bin] + im[bin] * im[bin];
  return { re, im, weight: Number.NaN, meanPower: energy / (END_BIN - FIRST_BIN) };
}

/** Takes the tallest line out of the looks, again and again. */
function findLines(looks: readonly Look[]): number[] {
  if (looks.length === 0) return [];
  const threshold = chanceContrast(weigh(looks));
  const power = new Float64Array(SAMPLES);
  sumPower(looks, FIRST_KEPT_BIN, FIRST_KEPT_BIN + KEPT_BINS, power);
  const lines: number[] = [];
  while (lines.length < MAX_LINES) {
    const peak = tallestPeak(power, threshold);
    if (peak === undefined) break;
    const toneBin = refineFrequency(looks, peak);
    lines.push(toneBin);
    subtractTone(looks, toneBin, peak - clearedReachBins, 2 * clearedReachBins + 1);
    sumPower(looks, peak - clearedReachBins, peak + clearedReachBins + 1, power);
  }
  return lines;
}

/** Weighs by 1 / power^2, but gives no look more say than the quiet quartile. Returns what they are worth, in looks. */
function weigh(looks: readonly Look[]): number {
  const quiet = looks.map(({ meanPower }) => meanPower).sort((a, b) => a - b)[looks.length >> 2];
  let [sum, squares] = [0, 0];
  for (const look of looks) {
    const share = Math.min(1, quiet / look.meanPower);
    look.weight = share / look.meanPower;
    sum += share;
    squares += share * share;
  }
  return (sum * sum) / squares;
}

/** What the mean of so many exponential powers exceeds only rarely, by the Wilson-Hilferty approximation. */
function chanceContrast(looks: number): number {
  return (1 - 1 / (9 * looks) + TUNING.interference.detectionSigmas / (3 * Math.sqrt(looks))) ** 3;
}

function sumPower(looks: readonly Look[], from: number, to: number, power: Float64Array): void {
  power.fill(0, from, to);
  for (const { re, im, weight } of looks) {
    for (let bin = from; bin < to; bin++) power[bin] += weight * (re[bin] * re[bin] + im[bin] * im[bin]);
  }
}

/** The side that is higher sets the level, so that neither a band's edge nor a line's skirt is a peak. */
function tallestPeak(power: Float64Array, threshold: number): number | undefined {
  let tallest = -1;
  let excess = 0;
  for (let bin = FIRST_BIN; bin < END_BIN; bin++) {
    if (power[bin] < power[bin - 1] || power[bin] < power[bin + 1]) continue;
    const level = Math.max(sideLevel(power, bin, -1), sideLevel(power, bin, 1));
    if (power[bin] > threshold * level && power[bin] - level > excess) {
      tallest = bin;
      excess = power[bin] - level;
    }
  }
  return tallest < 0 ? undefined : tallest;
}

/** The mean without the highest bin, which may be another line. */
function sideLevel(power: Float64Array, bin: number, side: number): number {
  let sum = 0;
  let highest = 0;
  for (let distance = surroundingBins.nearest; distance <= surroundingBins.farthest; distance++) {
    sum += power[bin + side * distance];
    highest = Math.max(highest, power[bin + side * distance]);
  }
  return (sum - highest) / (surroundingBins.farthest - surroundingBins.nearest);
}

/** The tone that explains most of the power around a peak, by parabolas through ever closer points. */
function refineFrequency(looks: readonly Look[], peak: number): number {
  return TUNING.interference.refiningStepsBins.reduce<number>((toneBin, step) => {
    const [below, at, above] = [-step, 0, step].map((offset) => explainedPower(looks, toneBin + offset, peak));
    const bend = Math.max(2 * at - below - above, Number.MIN_VALUE);
    return toneBin + step * clamp((above - below) / (2 * bend), -1, 1);
  }, peak);
}

function explainedPower(looks: readonly Look[], toneBin: number, peak: number): number {
  const tone = toneSpectrum(toneBin, peak - fitReachBins, 2 * fitReachBins + 1);
  let sum = 0;
  for (const look of looks) {
    const { re, im } = projection(tone, look, peak - fitReachBins);
    sum += look.weight * (re * re + im * im);
  }
  return sum / energyOf(tone);
}

function subtractTone(looks: readonly Look[], toneBin: number, firstBin: number, count: number): void {
  const tone = toneSpectrum(toneBin, firstBin, count);
  const energy = energyOf(tone);
  for (const look of looks) {
    const { re, im } = projection(tone, look, firstBin);
    for (let at = 0; at < count; at++) {
      look.re[firstBin + at] -= (re * tone.re[at] - im * tone.im[at]) / energy;
      look.im[firstBin + at] -= (re * tone.im[at] + im * tone.re[at]) / energy;
    }
  }
}

/** Over the bins from `firstBin` that the tone covers. Over the tone's energy, it is the least-squares amplitude. */
function projection(tone: ComplexArray, look: ComplexArray, firstBin: number): { re: number; im: number } {
  let re = 0;
  let im = 0;
  for (let at = 0; at < tone.re.length; at++) {
    re += look.re[firstBin + at] * tone.re[at] + look.im[firstBin + at] * tone.im[at];
    im += look.im[firstBin + at] * tone.re[at] - look.re[firstBin + at] * tone.im[at];
  }
  return { re, im };
}

function energyOf({ re, im }: ComplexArray): number {
  let energy = 0;
  for (let at = 0; at < re.length; at++) energy += re[at] * re[at] + im[at] * im[at];
  return energy;
}
