// Corrects with a user's own a1, a2 and a3, and searches nothing.
import { fileNameOf } from "../../core/bytes.js";
import { IonofocusError } from "../../core/errors.js";
import { FLAG } from "../../core/flags.js";
import { median } from "../../core/statistics.js";
import { parseUtc } from "../../core/utc.js";
import { perChannel } from "../../marsis/instrument.js";
import type { Pass } from "../../marsis/pds/pass.js";
import { METERS_PER_SAMPLE, seriesInTurns } from "../../marsis/units.js";
import { A1_PER_TEC, type PhaseSeries } from "../../physics/phase.js";
import type { Stretch } from "../autofocus/batches.js";
import { RADARGRAM_TOP_SAMPLES, seriesCorrection } from "../autofocus/corrections.js";
import type { FrameEstimate } from "./estimate.js";

/** Its frame and its times are NaN where the table does not give them. */
export interface CoefficientRow {
  /** In the file, from 1. */
  line: number;
  frame: number;
  ephemerisTimeSeconds: number;
  /** Since 1970. */
  utcMs: number;
  series: PhaseSeries;
  /** Whether the table's own flag warns of it. */
  isDoubtful: boolean;
}

/** What `readCoefficients` and `loadCoefficients` give. */
export interface CoefficientTable {
  name: string;
  rows: readonly CoefficientRow[];
}

/** A pass's table, and each frame's row in it. */
export interface GivenCoefficients {
  name: string;
  rows: readonly (CoefficientRow | undefined)[];
}

/** The names that we and the archive give to a table. */
const ORBIT_IN_NAME = /^(?:e|frm_tec_ddr)_(\d+)[_.]/i;
/** For a pass of one frame: half of the usual time between two. */
const LONE_REACH_SECONDS = 0.5;

/** Finds each frame's row: by time, or in a table without times by its number. Throws for a table of another orbit. */
export function matchCoefficients({ name, rows }: CoefficientTable, pass: Pass): GivenCoefficients {
  const refuse = (found: string, expected: string): never => {
    throw new IonofocusError({ code: "bad-table", file: name, found, expected });
  };
  const { ephemerisTimeSeconds, utc } = pass.geometry;
  const ofPass = `orbit ${pass.orbit}, from ${utc[0]} to ${utc.at(-1)}`;
  const byTime = (times: ArrayLike<number>, timeOf: (row: CoefficientRow) => number): CoefficientRow[][] => {
    const steps = Array.from(times, (time, frame) => Math.abs(time - times[frame - 1])).filter((step) => step > 0);
    const found = rowsNear(rows, timeOf, times, median(steps) / 2 || LONE_REACH_SECONDS);
    if (found.some(({ length }) => length > 0)) return found;
    return refuse("the table is of another orbit: none of its times is a frame's", `the times of ${ofPass}`);
  };
  const byFrame = (): CoefficientRow[][] => {
    const orbit = Number(ORBIT_IN_NAME.exec(fileNameOf(name))?.[1] ?? pass.orbit);
    if (Math.abs(orbit - pass.orbit) > 0) refuse(`the table is of another orbit: its name says ${orbit}`, ofPass);
    const stray = rows.find(({ frame }) => !(frame < pass.frameCount));
    if (stray) {
      const found = Number.isNaN(stray.frame)
        ? `line ${stray.line} has neither a time nor a frame`
        : `line ${stray.line} is for frame ${stray.frame}, so the table is of another orbit, or counts from 1`;
      refuse(found, `frames 0 to ${pass.frameCount - 1} of ${ofPass}`);
    }
    return rowsNear(rows, ({ frame }) => frame, [...utc.keys()], 0.5);
  };
  let candidates: CoefficientRow[][];
  if (rows.some((row) => Number.isFinite(row.ephemerisTimeSeconds)))
    candidates = byTime(ephemerisTimeSeconds, (row) => row.ephemerisTimeSeconds);
  else if (rows.some(({ utcMs }) => Number.isFinite(utcMs)))
    candidates = byTime(
      utc.map((text) => parseUtc(text) / 1000),
      ({ utcMs }) => utcMs / 1000,
    );
  else candidates = byFrame();
  const chosen = candidates.map((near, frame) => {
    // Where a pass's clock stands still, only the frame's number tells its rows apart.
    const [row, ...others] = near.some((one) => one.frame === frame) ? near.filter((one) => one.frame === frame) : near;
    const rival = others.find(({ series }) => JSON.stringify(series) !== JSON.stringify(row.series));
    return rival ? refuse(`lines ${row.line} and ${rival.line} are both for frame ${frame}`, "one row a frame") : row;
  });
  return { name: fileNameOf(name), rows: chosen };
}

/** For each target, the rows that have the key nearest to it, if that is within reach. */
function rowsNear(
  rows: readonly CoefficientRow[],
  keyOf: (row: CoefficientRow) => number,
  targets: ArrayLike<number>,
  reach: number,
): CoefficientRow[][] {
  const sorted = rows.filter((row) => Number.isFinite(keyOf(row))).sort((a, b) => keyOf(a) - keyOf(b));
  const countUpTo = (key: number): number => {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (keyOf(sorted[middle]) <= key) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  return Array.from(targets, (target) => {
    const near = sorted.slice(countUpTo(target - reach), countUpTo(target + reach));
    const distances = near.map((row) => Math.abs(keyOf(row) - target));
    const least = distances.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
    return near.filter((_, at) => distances[at] === least && least < reach);
  });
}

/** A frame with no row is only range-compressed. The surface is taken to lie where the DEM puts it. */
export function estimateGiven({ frames }: Stretch, rows: GivenCoefficients["rows"]): FrameEstimate[] {
  return frames.map(({ number, traces, demSamples }) => {
    const row = rows[number];
    const turns = seriesInTurns(row?.series ?? { a1: 0, a2: 0, a3: 0 });
    const corrections = perChannel((channel) => seriesCorrection(traces[channel], RADARGRAM_TOP_SAMPLES, turns));
    if (!row) return { corrections, flag: FLAG.notEstimated };
    return {
      corrections,
      flag: row.isDoubtful ? FLAG.uncertain : 0,
      tecPerM2: row.series.a1 / A1_PER_TEC,
      series: row.series,
      surfaceHeightMeters: demSamples * METERS_PER_SAMPLE,
    };
  });
}
