import { LAGS } from "./evidence.js";
import { PICKING } from "./tuning.js";

/** A reflector's whole lag in one frame. */
export interface Waypoint {
  frame: number;
  lag: number;
  evidence: number;
}

/** The frames of one unbroken recording. */
export interface Field {
  /** `LAGS` values a frame. Following uses it up. */
  evidence: Float32Array;
  /** The surface's place between samples, from which each frame's lags count once it is rounded; NaN for none. */
  surface: Float64Array;
}

/** No step leads here: the path begins. */
const START = 127;
const { leastEvidence, neededEvidence, mostStep, stepCost, lobeSamples } = PICKING;

/**
 * Every reflector, as its waypoints in the frames that show it. The Viterbi algorithm finds the path with the most
 * evidence, less a cost for each step; its good parts are reflectors; it is erased, and the search is made again.
 */
export function followReflectors(field: Field): Waypoint[][] {
  const steps = stepsOf(field.surface);
  const cameBy = new Int8Array(field.evidence.length);
  const reflectors: Waypoint[][] = [];
  for (let path = bestPath(field, steps, cameBy); path; path = bestPath(field, steps, cameBy)) {
    reflectors.push(...goodParts(path, steps));
    for (const { frame, lag } of path) {
      const [from, to] = [Math.max(lag - lobeSamples + 1, 0), Math.min(lag + lobeSamples, LAGS)];
      field.evidence.fill(leastEvidence, frame * LAGS + from, frame * LAGS + to);
    }
  }
  return reflectors;
}

/** The changes of lag that may lead into a frame, and their costs. */
type Steps = readonly { by: number; cost: number }[];

/** A reflector may keep its depth, as a layer does; or its delay, as level ground does below a rough surface. */
function stepsOf(surface: Float64Array): Steps[] {
  return Array.from(surface, (sample, frame) => {
    const before = surface[frame - 1];
    const keepsDelay = Math.round(before) - Math.round(sample) || 0;
    const keepsDepth = keepsDelay + (sample - before || 0);
    const around = (middle: number): number[] =>
      Array.from({ length: 2 * mostStep + 1 }, (_, i) => middle - mostStep + i);
    return [...new Set([...around(0), ...around(keepsDelay)])]
      .filter((by) => Math.abs(by) < START)
      .map((by) => ({ by, cost: stepCost * Math.min((by - keepsDepth) ** 2, (by - keepsDelay) ** 2) }));
  });
}

function bestPath({ evidence }: Field, steps: readonly Steps[], cameBy: Int8Array): Waypoint[] | undefined {
  let [earlier, scores] = [new Float64Array(LAGS), new Float64Array(LAGS)];
  let [best, end] = [0, 0];
  cameBy.fill(START);
  for (let frame = 0, first = 0; frame < steps.length; frame++, first += LAGS) {
    [earlier, scores] = [scores, earlier.fill(0)];
    for (const { by, cost } of steps[frame]) {
      for (let lag = Math.max(by, 0), last = Math.min(LAGS + by, LAGS); lag < last; lag++) {
        if (earlier[lag - by] - cost <= scores[lag]) continue;
        scores[lag] = earlier[lag - by] - cost;
        cameBy[first + lag] = by;
      }
    }
    for (let lag = 0; lag < LAGS; lag++) {
      scores[lag] += evidence[first + lag];
      if (scores[lag] > best) [best, end] = [scores[lag], first + lag];
    }
  }
  if (best < neededEvidence) return undefined;
  const path: Waypoint[] = [];
  for (let at = end; ; at -= LAGS + cameBy[at]) {
    path.push({ frame: Math.floor(at / LAGS), lag: at % LAGS, evidence: evidence[at] });
    if (cameBy[at] === START) return path.reverse();
  }
}

/** A strong reflector can pay its way across empty ground to the next, so the path is cut where it keeps losing. */
function goodParts(path: readonly Waypoint[], steps: readonly Steps[]): Waypoint[][] {
  const parts: Waypoint[][] = [];
  for (let start = 0; start < path.length; ) {
    let [score, best, end] = [0, 0, start];
    for (let at = start; at < path.length && score >= 0 && score > best - neededEvidence; at++) {
      const step =
        at > start ? steps[path[at].frame].find(({ by }) => by === path[at].lag - path[at - 1].lag) : undefined;
      score += path[at].evidence - (step?.cost ?? 0);
      if (score > best) [best, end] = [score, at];
    }
    if (best >= neededEvidence) parts.push(path.slice(start, end + 1).filter(({ evidence }) => evidence > 0));
    start = end + 1;
  }
  return parts;
}
