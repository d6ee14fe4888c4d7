// Finds where one channel's timing steps against the other's, as when a receive window is recorded wrongly from some
// frame on. The ground moves both echoes alike and the ionosphere both in a fixed ratio, so the fit can explain neither.
import { bandRuns, type FrameRange } from "../autofocus/frames.js";
import type { Track } from "../fit/track.js";
import { TUNING } from "../tuning/index.js";

export interface TimingStep {
  /** The first frame after it. This and the range are frames of the pass. */
  frame: number;
  /** By how much F1's echoes come later against F2's. */
  samples: number;
  /** The side that the fit explains less, up to the next step or change of bands. */
  misfitting: FrameRange;
}

const { reachFrames, minSamples, minScatters } = TUNING.instrumentCheck.timingStep;

export function timingSteps(track: Track): TimingStep[] {
  return bandRuns(track.frames).flatMap((run) => stepsWithin(track, run));
}

function stepsWithin(track: Track, { from, to }: FrameRange): TimingStep[] {
  const numbers: number[] = [];
  const lags: number[] = [];
  for (let frame = from; frame < to; frame++) {
    const lag = track.delayResidual(frame, 0) - track.delayResidual(frame, 1);
    if (Number.isNaN(lag)) continue;
    numbers.push(track.frames[frame].number);
    lags.push(lag);
  }
  const steps = stepsOf(lags);
  const edges = [track.frames[from].number, ...steps.map(({ at }) => numbers[at]), track.frames[to - 1].number + 1];
  return steps.map(({ at, before, after }, step) => {
    const side = Math.abs(after) > Math.abs(before) ? step + 1 : step;
    return { frame: numbers[at], samples: after - before, misfitting: { from: edges[side], to: edges[side + 1] } };
  });
}

/** Where the values to either side have levels that lie far apart for their scatter, and more so than anywhere nearby. */
function stepsOf(values: readonly number[]): { at: number; before: number; after: number }[] {
  const { means, variances } = runningMoments(values);
  const steps: { at: number; before: number; after: number; scatters: number }[] = [];
  for (let at = reachFrames; at + reachFrames <= values.length; at++) {
    const before = means[at - reachFrames];
    const after = means[at];
    const scatters = Math.abs(after - before) / Math.sqrt(variances[at - reachFrames] + variances[at]);
    if (!(Math.abs(after - before) > minSamples && scatters > minScatters)) continue;
    const last = steps.at(-1);
    if (!last || at - last.at >= reachFrames) steps.push({ at, before, after, scatters });
    else if (scatters > last.scatters) steps[steps.length - 1] = { at, before, after, scatters };
  }
  return steps;
}

/** Of the `reachFrames` values from each on. A median of three first drops single mistimed echoes, and keeps a step. */
function runningMoments(values: readonly number[]): { means: Float64Array; variances: Float64Array } {
  const means = new Float64Array(values.length);
  const variances = new Float64Array(values.length);
  const smooth = new Float64Array(values.length);
  let sum = 0;
  let squares = 0;
  for (let at = 0; at < values.length; at++) {
    const before = values[Math.max(at - 1, 0)];
    const after = values[Math.min(at + 1, values.length - 1)];
    smooth[at] = Math.max(Math.min(before, after), Math.min(Math.max(before, after), values[at]));
    sum += smooth[at];
    squares += smooth[at] * smooth[at];
    const first = at + 1 - reachFrames;
    if (first < 0) continue;
    means[first] = sum / reachFrames;
    variances[first] = Math.max(squares / reachFrames - means[first] * means[first], 0);
    sum -= smooth[first];
    squares -= smooth[first] * smooth[first];
  }
  return { means, variances };
}
