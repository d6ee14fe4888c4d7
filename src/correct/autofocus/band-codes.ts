// Holds the records' band codes against the echoes. Neither the ionosphere nor the ground steps just where the bands
// change, so there each echo's delay has to step by what the ionosphere adds in its new band. If it runs on, a code is wrong.
import { mean, median } from "../../core/statistics.js";
import { CHANNELS, type Channel, type PerChannel, perChannel, SAMPLE_RATE_HZ } from "../../marsis/instrument.js";
import { isUncertain } from "../../marsis/settings.js";
import { samplesPerTec } from "../../marsis/units.js";
import { TUNING } from "../tuning/index.js";
import { acquire } from "./acquire.js";
import type { Batch } from "./batches.js";
import { bandRuns, type Frame, type FrameRange, hasData, type Trace } from "./frames.js";

/** Where the codes change, between two runs of a stretch's frames. */
interface CodeChange {
  frames: readonly Frame[];
  before: FrameRange;
  after: FrameRange;
}

/** An echo as it was received, whatever its band: the delay still holds the instrument's. */
interface Arrival {
  /** Its frame's place in the stretch. */
  at: number;
  delay: number;
  delaySlope: number;
}

const { reachFrames, maxLagFrames, logOdds, minMajority, minScatterSamples, stepError, strayDensity } =
  TUNING.bandCodes;

/** The batch without the frames whose codes are wrong, and those frames' numbers in each stretch. */
export async function checkBandCodes(batch: Batch): Promise<{ batch: Batch; miscoded: number[][] }> {
  const changes = batch.stretches.flatMap(({ frames }) =>
    bandRuns(frames).flatMap((after, at, runs) => (at > 0 ? [{ frames, before: runs[at - 1], after }] : [])),
  );
  const nearby = await arrivalsAround(batch, changes, reachFrames);
  const odds = changes.map((change, at) => oddsOfStep(batch, change, nearby[at], change.after.from));
  const unreal = changes.filter((_, at) => odds[at] < -logOdds);
  const unconfirmed = new Set(
    changes.filter((_, at) => !(Math.abs(odds[at]) > logOdds)).map(({ frames, after }) => frames[after.from]),
  );
  const wider = await arrivalsAround(batch, unreal, maxLagFrames + reachFrames);
  const wrong = new Set<Frame>();
  const unbroken: CodeChange[][] = [];
  for (const [at, change] of unreal.entries()) {
    const lag = lagOf(batch, change, wider[at]);
    if (lag) for (const frame of change.frames.slice(lag.from, lag.to)) wrong.add(frame);
    else if (unbroken.at(-1)?.at(-1)?.after === change.before) unbroken.at(-1)?.push(change);
    else unbroken.push([change]);
  }
  for (const frame of unbroken.flatMap(outnumberedFrames)) wrong.add(frame);
  const judged = (frame: Frame): Frame =>
    wrong.has(frame) ? withoutData(frame) : unconfirmed.has(frame) ? { ...frame, changesBandsUnseen: true } : frame;
  const stretches = batch.stretches.map((stretch) => ({ ...stretch, frames: stretch.frames.map(judged) }));
  const miscoded = batch.stretches.map(({ frames }) => frames.filter((frame) => wrong.has(frame)).map(numberOf));
  return { batch: { ...batch, stretches }, miscoded };
}

function numberOf({ number }: Frame): number {
  return number;
}

function withoutData(frame: Frame): Frame {
  return { ...frame, traces: perChannel((channel) => ({ ...frame.traces[channel], gain: 0 })) };
}

/** The frames between the codes' change and the echoes' own, if they have one nearby. */
function lagOf(batch: Batch, change: CodeChange, arrivals: PerChannel<Arrival[]>): FrameRange | undefined {
  const { after } = change;
  const near = around(change, maxLagFrames);
  let best = { at: after.from, odds: Number.NEGATIVE_INFINITY };
  for (let at = near.from + 1; at < near.to; at++) {
    const odds = oddsOfStep(batch, change, arrivals, at);
    if (odds > best.odds) best = { at, odds };
  }
  return best.odds > logOdds ? { from: Math.min(best.at, after.from), to: Math.max(best.at, after.from) } : undefined;
}

/** Echoes that run on through several codes are of one pair of bands: that of a clear majority, or else an unknown one. */
function outnumberedFrames(changes: readonly CodeChange[]): Frame[] {
  const frames = changes[0].frames.slice(changes[0].before.from, changes[changes.length - 1].after.to);
  const codeOf = ({ traces }: Frame): string => `${traces[0].band} ${traces[1].band}`;
  const counts = new Map<string, number>();
  for (const frame of frames) counts.set(codeOf(frame), (counts.get(codeOf(frame)) ?? 0) + 1);
  return frames.filter((frame) => (counts.get(codeOf(frame)) ?? 0) < minMajority * frames.length);
}

function around({ before, after }: CodeChange, frames: number): FrameRange {
  return { from: Math.max(before.from, after.from - frames), to: Math.min(after.to, after.from + frames) };
}

/** Each echo is acquired from nothing, as a fit would already have believed the codes. */
async function arrivalsAround(
  { spectra, instrument }: Batch,
  changes: readonly CodeChange[],
  frames: number,
): Promise<PerChannel<Arrival[]>[]> {
  const arrivals = changes.map(() => perChannel((): Arrival[] => []));
  const jobs: { trace: Trace; at: number; into: Arrival[] }[] = [];
  for (const [index, change] of changes.entries()) {
    const { from, to } = around(change, frames);
    for (let at = from; at < to; at++) {
      for (const trace of change.frames[at].traces.filter(hasData))
        jobs.push({ trace, at, into: arrivals[index][trace.channel] });
    }
  }
  if (jobs.length === 0) return arrivals;
  const traces = jobs.map(({ trace }) => trace);
  const { observations } = await acquire(spectra, traces);
  for (const [job, { trace, at, into }] of jobs.entries()) {
    const value = observations[job]?.value;
    const fixedSamples = instrument[trace.band].fixedDelaySeconds * SAMPLE_RATE_HZ;
    if (value) into.push({ at, delay: value.delay + fixedSamples, delaySlope: value.delaySlope });
  }
  return arrivals;
}

/** The logarithm of the odds that the bands change just before frame `at` as the codes do, against not at all. */
function oddsOfStep({ instrument }: Batch, change: CodeChange, arrivals: PerChannel<Arrival[]>, at: number): number {
  const [old, next] = [change.before, change.after].map(({ from }) => change.frames[from].traces);
  const within = (from: number, to: number): PerChannel<Arrival[]> =>
    perChannel((channel) => arrivals[channel].filter((arrival) => arrival.at >= from && arrival.at < to));
  const [earlier, later] = [within(at - reachFrames, at), within(at, at + reachFrames)];
  const fixedOf = ({ band }: Trace): number => instrument[band].fixedDelaySeconds * SAMPLE_RATE_HZ;
  // With the right codes both sides show the same TEC.
  const tec = mean([roughTec(earlier, old, fixedOf), roughTec(later, next, fixedOf)].filter(Number.isFinite));
  const oddsIn = (channel: Channel): number => {
    const [from, to] = [old[channel], next[channel]];
    const step = stepBetween(earlier[channel], later[channel]);
    if (from.band === to.band || !step) return 0;
    const ofLayer = tec * (samplesPerTec(to.centreMhz) - samplesPerTec(from.centreMhz));
    const unmeasured = [from, to].filter(({ band }) => isUncertain(instrument[band])).length;
    const sigma = Math.hypot(
      step.sigma,
      stepError * ofLayer,
      Math.sqrt(unmeasured) * TUNING.offsets.unmeasuredSigma.delay,
    );
    const expected = ofLayer + fixedOf(to) - fixedOf(from);
    // An echo that is measured as of the wrong band is also timed less well.
    const runOnSigma = Math.hypot(step.sigma, (stepError * ofLayer) / 2);
    return Math.log(density(step.samples - expected, sigma) / density(step.samples, runOnSigma));
  };
  return oddsIn(CHANNELS[0]) + oddsIn(CHANNELS[1]);
}

/** To first order: from the two bands' delays, or else from one band's delay slope. Not finite without an echo. */
function roughTec(
  arrivals: PerChannel<Arrival[]>,
  traces: PerChannel<Trace>,
  fixedOf: (trace: Trace) => number,
): number {
  const perTec = traces.map(({ centreMhz }) => samplesPerTec(centreMhz));
  const delays = arrivals.map((list, channel) => median(list.map(({ delay }) => delay)) - fixedOf(traces[channel]));
  const fromDelays = Math.abs((delays[0] - delays[1]) / (perTec[0] - perTec[1]));
  if (Number.isFinite(fromDelays)) return fromDelays;
  const fromSlopes = arrivals.map((list, channel) => {
    const slope = Math.abs(median(list.map(({ delaySlope }) => delaySlope)));
    return (slope * traces[channel].centreMhz) / (2 * perTec[channel]);
  });
  return Math.min(...fromSlopes.filter(Number.isFinite));
}

/** From the last echo of one side to the first of the other, beyond the pace at which both sides' delays change. */
function stepBetween(earlier: Arrival[], later: Arrival[]): { samples: number; sigma: number } | undefined {
  const paces = [earlier, later].flatMap((side) =>
    side.slice(1).map(({ at, delay }, previous) => (delay - side[previous].delay) / (at - side[previous].at)),
  );
  const [last, first] = [earlier.at(-1), later.at(0)];
  if (!last || !first || paces.length < reachFrames / 2) return undefined;
  const pace = median(paces);
  const scatter = SIGMAS_PER_MEDIAN * median(paces.map((each) => Math.abs(each - pace)));
  const frames = first.at - last.at;
  return { samples: first.delay - last.delay - pace * frames, sigma: Math.hypot(scatter, minScatterSamples) * frames };
}

const SIGMAS_PER_MEDIAN = 1.48;

/** A Gaussian, and the chance of a delay that was mistimed altogether. */
function density(samples: number, sigma: number): number {
  return Math.exp(-0.5 * (samples / sigma) ** 2) / (Math.sqrt(2 * Math.PI) * sigma) + strayDensity;
}
