import { scoreSeriesGrid } from "../../../src/correct/grid-search.js";
import { settingsFor } from "../../../src/correct/options.js";
import type { Backend } from "../../../src/kernels/backend.js";
import { BAND_CENTRES_HZ, type Channel } from "../../../src/marsis/instrument.js";
import type { PhaseSeries } from "../../../src/physics/phase.js";
import type { Loaded } from "./source.js";

export type Term = keyof PhaseSeries;
export type Axes = Record<Term, number[]>;

/** What the correction found in one frame: where the search for the best three terms starts. */
export interface FrameFit {
  frame: number;
  channel: Channel;
  series: PhaseSeries;
  surfaceHeightMeters: number;
}

/** The grid's scores in the plane of two terms, with the third at its optimum. */
export interface Cut {
  across: Term;
  up: Term;
  /** As shares of the optimum's, row after row from the lowest value of `up`. */
  scores: Float32Array;
}

export interface ScoreMaps {
  axes: Axes;
  optimum: PhaseSeries;
  cuts: Cut[];
}

interface Scored {
  scores: Float32Array;
  best: PhaseSeries;
  bestScore: number;
}

const PLANES = [
  { across: "a1", up: "a2", held: "a3" },
  { across: "a1", up: "a3", held: "a2" },
  { across: "a2", up: "a3", held: "a1" },
] as const;
const POWER_OF_FREQUENCY = { a1: 1, a2: 3, a3: 5 } as const;

// A step is measured by the delay that it adds at the band's centre. So measured, the ridge is as wide on every axis.
const STEP_SECONDS = 0.5e-6;
const STEPS_EACH_SIDE = 36;
/** Multiples of the fit's a3, from 1 to 6: enough to stand in for the higher orders until the band is nearly cut off. */
const A3_SCAN = Array.from({ length: 251 }, (_, i) => 1 + i / 50);
const MAX_CLIMBS = 6;
/** Anything less is the rounding of 32-bit phases. */
const MIN_RISE = 1.001;

/**
 * Finds the best three terms for one frame, and maps the score around them. The fit's own terms are only a start: by
 * day they lack the delay of the higher orders. So a scan of a3 finds the ridge, and then the three cuts move to
 * their highest point until they cross there.
 */
export async function mapScores({ pass, calibration }: Loaded, backend: Backend, fit: FrameFit): Promise<ScoreMaps> {
  const { frame, channel, series, surfaceHeightMeters } = fit;
  const centreHz = BAND_CENTRES_HZ[pass.reception[channel].band[frame]];
  const options = {
    frames: [frame],
    channel,
    surfaceHeightMeters,
    instrument: settingsFor(pass, calibration).instrument,
  };
  const score = async (axes: Axes): Promise<Scored> =>
    withBest(axes, await scoreSeriesGrid(pass, backend, axes, options));

  let optimum = await score({ a1: [series.a1], a2: [series.a2], a3: A3_SCAN.map((factor) => factor * series.a3) });
  for (let climb = 1; ; climb++) {
    const axes = axesAround(optimum.best, centreHz);
    const planes: Scored[] = [];
    for (const { held } of PLANES) planes.push(await score({ ...axes, [held]: [optimum.best[held]] }));
    const highest = planes.reduce((a, b) => (b.bestScore > a.bestScore ? b : a));
    if (climb < MAX_CLIMBS && highest.bestScore > optimum.bestScore * MIN_RISE) {
      optimum = highest;
      continue;
    }
    const cuts = PLANES.map((plane, i) => ({ ...plane, scores: image(planes[i].scores, optimum, axes[plane.up]) }));
    return { axes, optimum: optimum.best, cuts };
  }
}

/** Even steps to either side of each term. They may pass below zero, so that the optimum stays in the middle. */
function axesAround(series: PhaseSeries, centreHz: number): Axes {
  const axis = (term: Term): number[] => {
    const power = POWER_OF_FREQUENCY[term];
    const step = (2 * Math.PI * centreHz ** (power + 1) * STEP_SECONDS) / power;
    return Array.from({ length: 2 * STEPS_EACH_SIDE + 1 }, (_, i) => series[term] + (i - STEPS_EACH_SIDE) * step);
  };
  return { a1: axis("a1"), a2: axis("a2"), a3: axis("a3") };
}

function withBest({ a1, a2, a3 }: Axes, scores: Float32Array): Scored {
  const at = scores.reduce((best, score, index) => (score > scores[best] ? index : best), 0);
  const row = Math.floor(at / a3.length);
  const best = { a1: a1[Math.floor(row / a2.length)], a2: a2[row % a2.length], a3: a3[at % a3.length] };
  return { scores, best, bestScore: scores[at] };
}

/** The grid comes column after column, and an image goes row after row. */
function image(scores: Float32Array, { bestScore }: Scored, { length: rows }: number[]): Float32Array {
  const columns = scores.length / rows;
  return scores.map((_, i) => scores[(i % columns) * rows + Math.floor(i / columns)] / bestScore);
}
