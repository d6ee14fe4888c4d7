// Finds interference lines. One too weak to see in a single trace stands out in the mean spectrum of many.

import { clamp } from "../../core/numeric.js";
import { evenSample, quantile } from "../../core/statistics.js";
import { Looks } from "../../kernels/cpu/looks.js";
import { onHost } from "../../kernels/cpu/scratch.js";
import { FIRST_KEPT_BIN, KEPT_BINS, LINE_BINS, MAX_LINES } from "../../kernels/layout.js";
import { BAND_CENTRES_HZ, CHANNELS, type Channel, DOPPLER_FILTERS } from "../../marsis/instrument.js";
import { echoesOf } from "../../marsis/pds/echoes.js";
import type { Pass } from "../../marsis/pds/pass.js";
import { TUNING } from "../tuning/index.js";

const FIRST_BIN = FIRST_KEPT_BIN + LINE_BINS / 2;
const END_BIN = FIRST_KEPT_BIN + KEPT_BINS - LINE_BINS / 2;
const { surroundingBins, fitReachBins, clearedReachBins } = TUNING.interference;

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
  const lines = findLines(sampleTraces(pass, start(block), start(block + 1), band));
  const known = surveys.get(pass) ?? new Array(blockCount(pass) * BAND_CENTRES_HZ.length).fill(undefined);
  known[block * BAND_CENTRES_HZ.length + band] = lines;
  surveys.set(pass, known);
  return lines;
}

interface Sampled {
  record: Uint8Array;
  channel: Channel;
  gain: number;
}

function sampleTraces(pass: Pass, from: number, to: number, band: number): Sampled[] {
  const [f1, f2] = pass.reception;
  const traces: number[] = [];
  for (let frame = from; frame < to; frame++) {
    if (f1.band[frame] === band) traces.push(2 * frame);
    if (f2.band[frame] === band) traces.push(2 * frame + 1);
  }
  const echoes = echoesOf(pass);
  return evenSample(traces, TUNING.interference.sampledTraces)
    .map((trace) => {
      const frame = trace >> 1;
      const gain = echoes.gains(frame, frame + 1)[trace & 1];
      return { record: echoes.packed(frame, frame + 1), channel: CHANNELS[trace & 1], gain };
    })
    .filter(({ gain }) => gain > 0);
}

/** Takes the tallest line out of the traces' spectra, again and again. */
function findLines(traces: readonly Sampled[]): number[] {
  return onHost((scratch) => {
    const looks = new Looks(scratch, traces, { from: FIRST_BIN, to: END_BIN });
    const threshold = chanceContrast(weigh(looks, traces));
    const lines: number[] = [];
    while (lines.length < MAX_LINES) {
      const peak = tallestPeak(looks.sumPowers(), threshold);
      if (peak === undefined) break;
      const toneBin = refineFrequency(looks, peak);
      lines.push(toneBin);
      looks.fitTone(toneBin, peak, clearedReachBins, "clear");
    }
    return lines;
  });
}

/**
 * A strong echo hides lines, so a look is weighed by 1 / power^2. None has more say than the quiet quartile. Returns what
 * they are worth, in looks.
 */
function weigh(looks: Looks, traces: readonly Sampled[]): number {
  const powers = looks.meanPowers.map((power, look) => power * traces[Math.floor(look / DOPPLER_FILTERS)].gain ** 2);
  const quiet = quantile(powers.filter(Boolean), 0.25);
  const shares = powers.map((power) => (power > 0 ? Math.min(1, quiet / power) : 0));
  looks.weigh(shares.map((share, look) => share / looks.meanPowers[look] || 0));
  return shares.reduce((sum, share) => sum + share, 0) ** 2 / shares.reduce((sum, share) => sum + share * share, 0);
}

/** What the mean of so many exponential powers exceeds only rarely, by the Wilson-Hilferty approximation. */
function chanceContrast(looks: number): number {
  return (1 - 1 / (9 * looks) + TUNING.interference.detectionSigmas / (3 * Math.sqrt(looks))) ** 3;
}

/** The side that is higher sets the level, so that neither a band's edge nor a line's skirt is a peak. */
function tallestPeak(power: Float32Array, threshold: number): number | undefined {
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
function sideLevel(power: Float32Array, bin: number, side: number): number {
  let sum = 0;
  let highest = 0;
  for (let distance = surroundingBins.nearest; distance <= surroundingBins.farthest; distance++) {
    sum += power[bin + side * distance];
    highest = Math.max(highest, power[bin + side * distance]);
  }
  return (sum - highest) / (surroundingBins.farthest - surroundingBins.nearest);
}

/** The tone that explains most of the power around a peak, by parabolas through ever closer points. */
function refineFrequency(looks: Looks, peak: number): number {
  return TUNING.interference.refiningStepsBins.reduce<number>((toneBin, step) => {
    const [below, at, above] = [-step, 0, step].map((offset) => looks.fitTone(toneBin + offset, peak, fitReachBins));
    const bend = Math.max(2 * at - below - above, Number.MIN_VALUE);
    return toneBin + step * clamp((above - below) / (2 * bend), -1, 1);
  }, peak);
}
