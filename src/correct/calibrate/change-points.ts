// Cuts an archive, in the order of time, where the instrument changed, and sets aside the products that fit nowhere.
// Steps are found by seeded binary segmentation. A drift is cut wherever it has grown into a significant step.

import { MILLISECONDS_PER_DAY } from "../../core/utc.js";
import { plus } from "../fit/instrument-offsets.js";
import { CALIBRATION_TUNING } from "../tuning/calibration.js";
import { describeDifference, differenceOf, type Fingerprint, NO_FINGERPRINT } from "./fingerprint.js";

export interface Dated {
  timeMs: number;
  /** Of two products that contradict each other, the longer stays. */
  frames: number;
  fingerprint: Fingerprint;
}

export interface Partition<T> {
  /** Each in the order of time. */
  epochs: T[][];
  outliers: { product: T; reasons: string[] }[];
}

/** Products `from` up to `to`. */
type Interval = readonly [from: number, to: number];

const { changeLogOdds, neighbours, maxEventDays } = CALIBRATION_TUNING.epochs;

/** `products` are in the order of time. */
export function findEpochs<T extends Dated>(products: readonly T[]): Partition<T> {
  const reasons = new Map<T, string[]>();
  for (;;) {
    const series = new Series(products.filter((product) => !reasons.has(product)));
    const segments = segmentsOf(series);
    const lone = loneOutliers(series, segments);
    const found = lone.length > 0 ? lone : passingEvents(series, segments);
    for (const { product, reasons: why } of found) reasons.set(product, why);
    if (found.length === 0) return readmitted(products, series, segments, reasons);
  }
}

export function sumOf(products: readonly Dated[]): Fingerprint {
  return products.reduce((sum, { fingerprint }) => plus(sum, fingerprint), NO_FINGERPRINT);
}

/** Running sums, so that any interval's fingerprint is one subtraction. */
class Series<T extends Dated> {
  private readonly running = [NO_FINGERPRINT];

  constructor(readonly products: readonly T[]) {
    for (const [at, { fingerprint }] of products.entries()) this.running.push(plus(this.running[at], fingerprint));
  }

  sum([from, to]: Interval): Fingerprint {
    return plus(this.running[Math.min(to, this.products.length)], this.running[Math.max(from, 0)], -1);
  }

  logOddsOfCut([from, to]: Interval, cut: number): number {
    return differenceOf(this.sum([from, cut]), this.sum([cut, to])).logOdds;
  }

  /** Of the significant cuts, the likeliest. Any moment is as likely as another, so a long gap is a likely place. */
  bestCut(interval: Interval): { cut: number; logOdds: number } | undefined {
    let best: { cut: number; logOdds: number; score: number } | undefined;
    for (let cut = interval[0] + 1; cut < interval[1]; cut++) {
      const gapMs = this.products[cut].timeMs - this.products[cut - 1].timeMs;
      const logOdds = gapMs > 0 ? this.logOddsOfCut(interval, cut) : 0;
      const score = logOdds + Math.log(gapMs);
      if (logOdds > changeLogOdds && !(best && best.score >= score)) best = { cut, logOdds, score };
    }
    return best;
  }
}

function segmentsOf(series: Series<Dated>): Interval[] {
  const count = series.products.length;
  const candidates = seedIntervals(count).flatMap((interval) => {
    const best = series.bestCut(interval);
    return best ? [{ interval, ...best }] : [];
  });
  const cuts = [0, count];
  for (const { interval, cut } of candidates.sort((a, b) => b.logOdds - a.logOdds)) {
    if (!cuts.some((made) => made > interval[0] && made < interval[1])) cuts.push(cut);
  }
  cuts.sort((a, b) => a - b);
  // Each cut is now placed afresh between its neighbours, or dropped if what lies between them does not bear it out.
  for (let at = 1; at < cuts.length - 1; ) {
    const best = series.bestCut([cuts[at - 1], cuts[at + 1]]);
    if (best) cuts[at++] = best.cut;
    else cuts.splice(at, 1);
  }
  return count === 0 ? [] : cuts.slice(1).map((to, at) => [cuts[at], to]);
}

/** Of halving lengths, and each overlapping the next by half, so that every change is alone in some interval. */
function seedIntervals(count: number): Interval[] {
  const intervals: Interval[] = [];
  for (let length = 2; length < 2 * count; length *= 2) {
    for (let from = 0; from + length / 2 < count; from += length / 2)
      intervals.push([from, Math.min(from + length, count)]);
  }
  return intervals;
}

/**
 * Products that differ from those around them, and either from their own segment too or are all that sets it apart.
 * An outlier makes its neighbours look odd, so only the strongest of each neighbourhood is taken at a time.
 */
function loneOutliers<T extends Dated>(series: Series<T>, segments: readonly Interval[]): Partition<T>["outliers"] {
  const odd = segments.flatMap((segment, index) =>
    series.products.slice(...segment).flatMap((product, offset) => {
      const at = segment[0] + offset;
      const { fingerprint } = product;
      const around = plus(series.sum([at - neighbours, at + neighbours + 1]), fingerprint, -1);
      const { logOdds } = differenceOf(around, fingerprint);
      if (logOdds <= changeLogOdds) return [];
      const rest = plus(series.sum(segment), fingerprint, -1);
      const beside = [segments[index - 1], segments[index + 1]].filter((other) => other !== undefined);
      const isAlone = differ(rest, fingerprint) || beside.some((other) => !differ(series.sum(other), rest));
      return isAlone ? [{ at, product, around, logOdds }] : [];
    }),
  );
  const ranked = odd.sort(
    (a, b) => Math.round(b.logOdds) - Math.round(a.logOdds) || a.product.frames - b.product.frames,
  );
  return ranked
    .filter(({ at }, rank) => !ranked.slice(0, rank).some((stronger) => Math.abs(stronger.at - at) <= neighbours))
    .map(({ product, around }) => ({ product, reasons: describeDifference(product.fingerprint, around) }));
}

/** A brief change of the delays alone, after which they are as before, is the ionosphere's doing. */
function passingEvents<T extends Dated>(series: Series<T>, segments: readonly Interval[]): Partition<T>["outliers"] {
  for (let index = 1; index < segments.length - 1; index++) {
    const [before, during, after] = [-1, 0, 1].map((step) => series.sum(segments[index + step]));
    const products = series.products.slice(...segments[index]);
    const usual = plus(before, after);
    const isBrief = spanDays(products) < maxEventDays;
    if (isBrief && !differ(before, after) && differenceOf(usual, during).responseLogOdds <= changeLogOdds) {
      const passing = `That passed after ${products.length} products, as a solar event does.`;
      return products.map((product) => ({ product, reasons: [...describeDifference(during, usual), passing] }));
    }
  }
  return [];
}

/** A sound product between two odd ones may have been set aside with them. It joins a neighbour that it agrees with. */
function readmitted<T extends Dated>(
  products: readonly T[],
  series: Series<T>,
  segments: readonly Interval[],
  reasons: ReadonlyMap<T, string[]>,
): Partition<T> {
  const partition: Partition<T> = { epochs: segments.map(() => []), outliers: [] };
  const segmentOf = (kept: number): number => segments.findIndex(([from, to]) => kept >= from && kept < to);
  let [kept, latest] = [0, 0];
  for (const product of products) {
    const why = reasons.get(product);
    const agrees = (index: number): boolean =>
      index >= latest && differenceOf(series.sum(segments[index]), product.fingerprint).logOdds < 0;
    const home = why ? [segmentOf(kept - 1), segmentOf(kept)].find(agrees) : segmentOf(kept++);
    if (home === undefined) partition.outliers.push({ product, reasons: why ?? [] });
    else partition.epochs[home].push(product);
    latest = home ?? latest;
  }
  return partition;
}

export function spanDays(products: readonly Dated[]): number {
  return (products[products.length - 1].timeMs - products[0].timeMs) / MILLISECONDS_PER_DAY;
}

function differ(a: Fingerprint, b: Fingerprint): boolean {
  return differenceOf(a, b).logOdds > changeLogOdds;
}
