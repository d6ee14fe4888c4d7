import { SERIES_TERMS } from "../../kernels/series-factors.js";
import { SAMPLES_PER_MICROSECOND, type SeriesTurns, seriesInTurns } from "../../marsis/units.js";
import { phaseSeries } from "../../physics/phase.js";
import { TUNING } from "../tuning/index.js";

/** The points of the last grid, along a1, a2 and a3. */
export type GridSize = readonly [number, number, number];

const DEFAULT_GRID: GridSize = [5, 5, 3];
const NEWTON_STEPS = 12;
const REFERENCE_DENSITY_PER_M3 = 1e11;

/** The series of the Gaussian layer of this width that delays a band's centre by so many samples. */
export function gaussianWithDelay(widthMeters: number, delaySamples: number, centreMhz: number): SeriesTurns {
  const moment = (n: number): number => REFERENCE_DENSITY_PER_M3 ** n * widthMeters * Math.sqrt((2 * Math.PI) / n);
  const unit = seriesInTurns(phaseSeries({ i1PerM2: moment(1), i2PerM5: moment(2), i3PerM8: moment(3) }));
  const perSample = turnsPerSample(centreMhz);
  const first = unit.a1Turns / perSample.a1Turns;
  const second = unit.a2Turns / perSample.a2Turns;
  const third = unit.a3Turns / perSample.a3Turns;
  // The delay is a rising cubic in the density, so Newton's method from above cannot overshoot.
  const target = Math.max(delaySamples, 0);
  let density = target / first;
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const delay = density * (first + density * (second + density * third));
    density -= (delay - target) / (first + density * (2 * second + 3 * density * third));
  }
  return {
    a1Turns: unit.a1Turns * density,
    a2Turns: unit.a2Turns * density ** 2,
    a3Turns: unit.a3Turns * density ** 3,
  };
}

/** How much of each term delays a band's centre by one sample. */
function turnsPerSample(centreMhz: number): SeriesTurns {
  return {
    a1Turns: centreMhz ** 2 / SAMPLES_PER_MICROSECOND,
    a2Turns: centreMhz ** 4 / (3 * SAMPLES_PER_MICROSECOND),
    a3Turns: centreMhz ** 6 / (5 * SAMPLES_PER_MICROSECOND),
  };
}

/** Even steps from -`most` to `most`. A single point is 0. */
function steps(most: number, points: number): number[] {
  return Array.from({ length: points }, (_, index) => (most * (2 * index - points + 1)) / Math.max(points - 1, 1));
}

/** a1 alone, over the uncertainty of the echo's delay. */
export function delayGrid(centreMhz: number): Float64Array {
  const { a1Turns } = turnsPerSample(centreMhz);
  return Float64Array.from(steps(3, 9).flatMap((samples) => [samples * a1Turns, 0, 0]));
}

/**
 * All three terms. They are nearly collinear, so the grid is sheared: a step of a2 or a3 comes with the step of a1 that
 * keeps the echo in place.
 */
export function localGrid(centreMhz: number, size: GridSize = DEFAULT_GRID): Float64Array {
  const { a1Turns, a2Turns, a3Turns } = turnsPerSample(centreMhz);
  const [delays, seconds, thirds] = size.map((points, term) => steps(TUNING.series.reachSamples[term], points));
  const grid = new Float64Array(size[0] * size[1] * size[2] * SERIES_TERMS);
  let at = 0;
  for (const delay of delays) {
    for (const second of seconds) {
      for (const third of thirds) {
        grid[at++] = (delay - second - third) * a1Turns;
        grid[at++] = second * a2Turns;
        grid[at++] = third * a3Turns;
      }
    }
  }
  return grid;
}
