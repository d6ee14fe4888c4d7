// What telemetry does to single records: it repeats them, their time stands still or runs back, their altitude jumps.
import { repeatedTraces } from "./echoes.js";
import { type Geometry, MIN_GAP_SECONDS, type Pass, timeGaps } from "./pass.js";

/** The first and the last frame of each run. */
export type FrameRuns = [number, number][];

export interface RecordFaults {
  /** A channel's echo has the same bytes as an earlier one. */
  repeated: FrameRuns;
  /** Against the last frame before that has a time. */
  timeStandsStill: FrameRuns;
  timeRunsBack: FrameRuns;
  /** The first frame after each jump. */
  altitudeJumps: FrameRuns;
}

const NAMED_RUNS = 6;
/** Half a sample of delay. An orbit's own bending gives a few metres from one frame to the next. */
const MIN_JUMP_METERS = 50;

export function recordFaults(pass: Pass): RecordFaults {
  const starts = [0, ...timeGaps(pass.geometry).map(({ frame }) => frame)];
  const repeats = starts.flatMap((from, at) => repeatedTraces(pass, from, starts[at + 1] ?? pass.frameCount));
  const times = pass.geometry.ephemerisTimeSeconds;
  const timed = [...times.keys()].filter((frame) => !Number.isNaN(times[frame]));
  return {
    repeated: runsOf(repeats.map(({ frame }) => frame)),
    timeStandsStill: runsOf(timed.filter((frame, at) => times[frame] === times[timed[at - 1]])),
    timeRunsBack: runsOf(timed.filter((frame, at) => times[frame] < times[timed[at - 1]])),
    altitudeJumps: runsOf(altitudeJumps(pass.geometry, 0, pass.frameCount)),
  };
}

/** Of frames `from` up to `to`, those whose altitude does not follow from the pace at which it changes around them. */
export function altitudeJumps(geometry: Geometry, from: number, to: number): number[] {
  const { ephemerisTimeSeconds: times, altitudeMeters } = geometry;
  const jumps: number[] = [];
  let last = from;
  let seconds = Number.NaN;
  let pace = Number.NaN;
  let paceBefore = Number.NaN;
  for (let frame = from + 1; frame < to; frame++) {
    const secondsAfter = Math.abs(times[frame] - times[last]);
    if (secondsAfter === 0) continue;
    const rise = secondsAfter > MIN_GAP_SECONDS ? Number.NaN : altitudeMeters[frame] - altitudeMeters[last];
    const paceAfter = rise / (times[frame] - times[last]);
    const beyondBoth = Math.max(pace - Math.max(paceBefore, paceAfter), Math.min(paceBefore, paceAfter) - pace);
    if (beyondBoth * seconds > MIN_JUMP_METERS) jumps.push(last);
    last = frame;
    seconds = secondsAfter;
    paceBefore = pace;
    pace = paceAfter;
  }
  return jumps;
}

/** A sentence for each kind that there is. */
export function describeRecordFaults(faults: RecordFaults): string[] {
  const { repeated, timeStandsStill, timeRunsBack, altitudeJumps } = faults;
  return [
    repeated.length > 0 && `Earlier echoes are repeated, byte for byte, in ${describeRuns(repeated)}.`,
    timeStandsStill.length > 0 && `The time stands still in ${describeRuns(timeStandsStill)}.`,
    timeRunsBack.length > 0 && `The time runs back at ${describeRuns(timeRunsBack)}.`,
    altitudeJumps.length > 0 && `The altitude jumps, as no orbit does, at ${describeRuns(altitudeJumps)}.`,
  ].filter((sentence) => sentence !== false);
}

/** Of frames in ascending order. */
export function runsOf(frames: Iterable<number>): FrameRuns {
  const runs: FrameRuns = [];
  for (const frame of frames) {
    const run = runs.at(-1);
    if (run && frame <= run[1] + 1) run[1] = frame;
    else runs.push([frame, frame]);
  }
  return runs;
}

/** Such as "frames 3, 100 to 139". */
export function describeRuns(runs: FrameRuns): string {
  const named = runs.slice(0, NAMED_RUNS).map(([first, last]) => (first === last ? first : `${first} to ${last}`));
  const more = runs.slice(NAMED_RUNS).reduce((sum, [first, last]) => sum + last - first + 1, 0);
  const isOne = runs.length === 1 && runs[0][0] === runs[0][1];
  return `${isOne ? "frame" : "frames"} ${named.join(", ")}${more > 0 ? ` and ${more} more` : ""}`;
}
