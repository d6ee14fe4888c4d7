import { FLAG } from "../../core/flags.js";
import { median } from "../../core/statistics.js";
import type { Result } from "../../correct/result.js";
import { timeGaps } from "../../marsis/pds/pass.js";
import { columnOf } from "../formats/columns.js";
import type { Interval } from "../plot/index.js";

/** A file that a user thinned has long steps throughout. A gap is also this many usual steps long. */
const GAP_STEPS = 3;

/** A pause in the recording. */
export interface Gap {
  /** The frame that follows it. */
  frame: number;
  seconds: number;
  /** On the axis. Where frames are evenly spaced, the two are the same. */
  edges: Interval;
}

/** The frames of a result that are on show, counted from 0, and where they lie on a panel's x axis. */
export class AlongTrack {
  readonly first: number;
  readonly count: number;
  readonly centres: Float64Array;
  /** A frame reaches halfway to its neighbours, but not across a gap. */
  readonly lefts: Float64Array;
  readonly rights: Float64Array;
  readonly domain: Interval;
  readonly gaps: readonly Gap[];
  readonly flagged: readonly Interval[];

  /** `rows` are the first and last of the result's. The axis counts those rows, unless `xAt` gives it another unit. */
  constructor(
    readonly result: Result,
    rows: Interval = [0, result.pass.frameCount - 1],
    xAt: (row: number) => number = (row) => row,
  ) {
    const { ephemerisTimeSeconds: times } = result.pass.geometry;
    const [first, last] = rows;
    this.first = first;
    this.count = last - first + 1;

    const usualOf = (at: (row: number) => number): number =>
      median(times.map((_, row) => Math.abs(at(row) - at(row - 1))).filter(Number.isFinite));
    const found = timeGaps(result.pass.geometry);
    const usualSeconds = found.length > 0 ? usualOf((row) => times[row]) : 0;
    const pauses = found.filter(({ seconds }) => seconds > GAP_STEPS * usualSeconds);
    const usualStep = pauses.length > 0 ? usualOf(xAt) : 0;
    const afterPause = new Set(pauses.map(({ frame }) => frame));
    const reach = (row: number): number =>
      Math.min(xAt(row) - xAt(row - 1), afterPause.has(row) ? usualStep : Infinity) / 2;

    this.centres = new Float64Array(this.count).map((_, frame) => xAt(first + frame));
    this.lefts = this.centres.map((x, frame) => x - reach(first + frame));
    this.rights = this.centres.map((x, frame) => x + reach(first + frame + 1));
    this.domain = [this.lefts[0], this.rights[this.count - 1]];
    this.gaps = pauses
      .map(({ frame, seconds }) => ({ frame: frame - first, seconds }))
      .filter(({ frame }) => frame > 0 && frame < this.count)
      .map((gap) => ({ ...gap, edges: [this.rights[gap.frame - 1], this.lefts[gap.frame]] }));
    // With no method every frame carries a flag that says only that.
    const expected = result.provenance.method === "none" ? FLAG.notEstimated : 0;
    this.flagged = this.where(this.column("flag"), (flag) => (flag & ~expected) !== 0);
  }

  /** NaN throughout, if the file lacks it. */
  column(name: string): Float64Array {
    return this.crop(columnOf(this.result, name));
  }

  crop(values?: Float64Array): Float64Array {
    return values?.subarray(this.first, this.first + this.count) ?? new Float64Array(this.count).fill(Number.NaN);
  }

  /** Consecutive frames that share a value, with their edges on the axis. */
  parts(values: ArrayLike<number>): { value: number; edges: Interval }[] {
    const found: { value: number; edges: Interval }[] = [];
    for (let start = 0, end = 1; start < this.count; end++) {
      if (end < this.count && values[end] === values[start]) continue;
      found.push({ value: values[start], edges: [this.lefts[start], this.rights[end - 1]] });
      start = end;
    }
    return found;
  }

  /** Where on the axis the frames' values pass a test. */
  where(values: Float64Array, test: (value: number) => boolean): Interval[] {
    return this.parts(values.map((value) => Number(test(value)))).flatMap(({ value, edges }) => (value ? [edges] : []));
  }

  /** The values with a NaN put in at each gap, so that no line is drawn across it. */
  broken(values: Float64Array): Float64Array {
    if (this.gaps.length === 0) return values;
    const broken = new Float64Array(this.count + this.gaps.length).fill(Number.NaN);
    const starts = [0, ...this.gaps.map(({ frame }) => frame)];
    for (const [i, start] of starts.entries()) broken.set(values.subarray(start, starts[i + 1]), start + i);
    return broken;
  }
}
