import { mean } from "../../core/statistics.js";
import type { Waypoint } from "./follow.js";
import { PICKING } from "./tuning.js";

type Path = readonly Waypoint[];

/** The straight line along which a fragment ends or begins. */
interface Heading {
  frame: number;
  lag: number;
  slope: number;
  slopeVariance: number;
  powerDb: number;
}

/** A whole lag is this far from its reflector, with the surface's own jitter. */
const LAG_VARIANCE = 0.5;
const { neighbours, mostStep, lobeSamples, link } = PICKING;

/**
 * The search for the most evidence takes the longer way wherever two reflectors cross or nearly touch. So each path is
 * cut at its gaps and where another meets it, and the fragments are joined again, first those that continue each other
 * best in depth, slope and power.
 */
export function relink(paths: readonly Path[], powerDbAt: (waypoint: Waypoint) => number): Waypoint[][] {
  const fragments = paths.flatMap((path) => cut(path, paths));
  const [starts, ends] = [
    fragments.map((fragment) => headingOf(fragment.slice(0, 2 * neighbours), powerDbAt)),
    fragments.map((fragment) => headingOf(fragment.slice(-2 * neighbours), powerDbAt)),
  ];
  const joins = fragments.flatMap((earlier, from) =>
    fragments.flatMap((later, to) => {
      const gap = later[0].frame - earlier[earlier.length - 1].frame;
      const misfit = gap > 0 && gap <= link.mostGapFrames ? misfitOf(ends[from], starts[to]) : Infinity;
      // A join must not leap over a fragment that lies on its way.
      return misfit < link.mostMisfit ? { from, to, cost: misfit + gap } : [];
    }),
  );
  const next = new Map<number, number>();
  const joined = new Set<number>();
  for (const { from, to } of joins.sort((a, b) => a.cost - b.cost)) {
    if (next.has(from) || joined.has(to)) continue;
    next.set(from, to);
    joined.add(to);
  }
  return fragments.flatMap((_, first) => {
    if (joined.has(first)) return [];
    const chain: Waypoint[] = [];
    for (let at: number | undefined = first; at !== undefined; at = next.get(at)) chain.push(...fragments[at]);
    return chain.reduce((sum, { evidence }) => sum + evidence, 0) >= PICKING.neededEvidence / 2 ? [chain] : [];
  });
}

function cut(path: Path, paths: readonly Path[]): Path[] {
  const isGap = (some: Path, at: number): boolean =>
    !(some[at]?.frame - some[at - 1]?.frame <= link.mostSkipFrames + 1);
  // Where another path was erased by this one, it stops or resumes close by.
  const meetings = new Map<number, number[]>();
  const meet = (frame: number, lag: number): unknown => meetings.set(frame, [...(meetings.get(frame) ?? []), lag]);
  for (const other of paths.filter((some) => some !== path)) {
    other.forEach(({ frame, lag }, at) => {
      if (isGap(other, at)) meet(frame, lag);
      if (isGap(other, at + 1)) meet(frame + 1, lag);
    });
  }
  const isMet = ({ frame, lag }: Waypoint): boolean =>
    meetings.get(frame)?.some((other) => Math.abs(other - lag) <= lobeSamples + mostStep) ?? false;
  const cuts = [...path.keys()].filter((at) => isGap(path, at) || isMet(path[at]));
  return cuts.map((start, index) => path.slice(start, cuts[index + 1]));
}

/** Least squares, held toward no slope, so that one or two waypoints have a heading too. */
function headingOf(part: Path, powerDbAt: (waypoint: Waypoint) => number): Heading {
  const [frame, lag] = [mean(part.map((point) => point.frame)), mean(part.map((point) => point.lag))];
  const sum = (term: (point: Waypoint) => number): number => part.length * mean(part.map(term));
  const slopeVariance = 1 / (sum((point) => (point.frame - frame) ** 2) / LAG_VARIANCE + (2 / mostStep) ** 2);
  const slope = (slopeVariance * sum((point) => (point.frame - frame) * (point.lag - lag))) / LAG_VARIANCE;
  return { frame, lag, slope, slopeVariance, powerDb: mean(part.map(powerDbAt)) };
}

/** Chi squared, of three degrees of freedom. */
function misfitOf(end: Heading, start: Heading): number {
  const frames = start.frame - end.frame;
  const slopeVariance = end.slopeVariance + start.slopeVariance + link.slopeSigma ** 2;
  const miss = start.lag - end.lag - (frames * (end.slope + start.slope)) / 2;
  return (
    miss ** 2 / (2 * LAG_VARIANCE + (slopeVariance * frames ** 2) / 4) +
    (start.slope - end.slope) ** 2 / slopeVariance +
    ((start.powerDb - end.powerDb) / link.powerSigmaDb) ** 2
  );
}
