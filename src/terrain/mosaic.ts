import type { Samples } from "./block.js";
import { type Datum, type SurveyedGrid, withDatum } from "./datum.js";
import { aboveEllipsoidMeters, type ElevationModel } from "./elevation-model.js";
import { isGlobal, type Reading, readAtOnce, thinned, whenRead } from "./grid.js";
import { cellSizeDegOf } from "./lattice.js";
import { type Lines, linesOfPlaces, pickLines, pointCount } from "./lines.js";
import { TileSet } from "./tile-set.js";

/** Radii less `MEGDR_OFFSET_METERS`, from grids with cells of one size. */
interface Source {
  cellSizeDeg: number;
  sample(lines: Lines): Reading<Samples>;
}

/** A smaller weight is rounding, at the very rim of a grid. */
const LEAST_WEIGHT = 1e-3;

/** One DEM from many grids. At each place the finest counts, and of equally fine ones the first. */
export function mosaicOf(name: string, grids: readonly SurveyedGrid[], notes: readonly string[] = []): ElevationModel {
  const areoid = tileSetsOf(grids, "areoid");
  const heights = tileSetsOf(grids, "topography").map((set) => onAreoid(set, areoid));
  const sources = finestFirst([...tileSetsOf(grids, "radius"), ...heights]);
  return {
    name,
    notes,
    cellSizeDeg: sources[0].cellSizeDeg,
    surfaceHeightMeters(latitudeDeg, longitudeDeg) {
      const place = { latitudeDeg: Float64Array.of(latitudeDeg), longitudeDeg: Float64Array.of(longitudeDeg) };
      return aboveEllipsoidMeters(readAtOnce(blend(sources, linesOfPlaces(place)), name)[0], latitudeDeg);
    },
    radii(lines, maxCellSizeDeg) {
      const fineEnough = sources.filter(({ cellSizeDeg }) => cellSizeDeg <= maxCellSizeDeg);
      return whenRead(blend(fineEnough, lines));
    },
    overview: (cellSizeDeg) => mosaicOf(name, gridsForOverview(grids, cellSizeDeg)),
  };
}

/** Where a global grid is fine enough, finer ones add nothing. */
function gridsForOverview(grids: readonly SurveyedGrid[], cellSizeDeg: number): SurveyedGrid[] {
  const globes = grids.filter(({ grid, datum }) => datum.kind !== "areoid" && isGlobal(grid));
  const enoughDeg = Math.max(0, ...globes.map(({ grid }) => cellSizeDegOf(grid)).filter((deg) => deg <= cellSizeDeg));
  return grids
    .filter(({ grid, datum }) => datum.kind === "areoid" || cellSizeDegOf(grid) >= enoughDeg)
    .map(({ grid, datum }) => ({ grid: thinned(grid, cellSizeDeg), datum }));
}

function tileSetsOf(grids: readonly SurveyedGrid[], kind: Datum["kind"]): Source[] {
  const sets: TileSet[] = [];
  for (const surveyed of grids.filter(({ datum }) => datum.kind === kind)) {
    const grid = withDatum(surveyed.grid, surveyed.datum);
    if (sets.some((set) => set.add(grid))) continue;
    sets.push(new TileSet(grid));
    sets[sets.length - 1].add(grid);
  }
  return finestFirst(sets);
}

function finestFirst(sources: readonly Source[]): Source[] {
  return sources.toSorted((a, b) => Math.fround(a.cellSizeDeg) - Math.fround(b.cellSizeDeg));
}

function onAreoid(heights: Source, areoid: readonly Source[]): Source {
  return {
    cellSizeDeg: heights.cellSizeDeg,
    *sample(lines) {
      const samples = yield* heights.sample(lines);
      const radii = yield* blend(areoid, lines);
      const { values } = samples;
      for (let at = 0; at < values.length; at++) values[at] += radii[at];
      if (!radii.includes(Number.NaN)) return samples;
      const weights = radii.map((radius, at) => (Number.isNaN(radius) ? 0 : (samples.weights[at] ?? 1)));
      return { values, weights, shared: lines.firstPoints.subarray(1).map((_, line) => line) };
    },
  };
}

/** Each source takes its weight's share of a point, and leaves the rest to those after it, if they reach there. */
function* blend(sources: readonly Source[], lines: Lines): Reading<Float32Array> {
  if (sources.length === 0) return new Float32Array(pointCount(lines)).fill(Number.NaN);
  const samples = yield* sources[0].sample(lines);
  const { shared } = samples;
  if (shared.length > 0) mixIn(samples, lines, yield* blend(sources.slice(1), pickLines(lines, shared)));
  return samples.values;
}

/** `coarser` has the points of the `shared` lines only. */
function mixIn({ values, shared, weights }: Samples, { firstPoints }: Lines, coarser: Float32Array): void {
  let point = 0;
  for (const line of shared) {
    for (let at = firstPoints[line]; at < firstPoints[line + 1]; at++, point++) {
      if (weights[at] < LEAST_WEIGHT) values[at] = coarser[point];
      else if (!Number.isNaN(coarser[point])) values[at] += (1 - weights[at]) * (coarser[point] - values[at]);
    }
  }
}
