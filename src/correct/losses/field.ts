// The field along the path, from the pattern of fading in both bands. One frame's pattern repeats with the angle, so no
// Gaussian describes it: the model's error is followed along the track on a grid, as a hidden Markov chain.
import { clamp } from "../../core/numeric.js";
import { perChannel } from "../../marsis/instrument.js";
import type { InstrumentSettings } from "../../marsis/settings.js";
import type { Frame } from "../autofocus/frames.js";
import type { FittedField, Track } from "../fit/track.js";
import { LOSS_TUNING } from "../tuning/losses.js";
import { colourMisfit, divideOutPattern, type Remainder } from "./fading.js";
import { SubBands } from "./sub-bands.js";

const TUNED = LOSS_TUNING.field;
const CELL = TUNED.cellNanotesla;
const ONE_WAY_DEG_PER_TURN = 180;
const MAX_REACH = Math.ceil(TUNED.maxNanotesla / CELL);
/** One sigma to each side of the median. */
const QUANTILES = [0.159, 0.5, 0.841];

/** Cell j of a frame, from -reach to reach, stands for the model's field plus j cells, and is kept at `middle` + j. */
interface Grid {
  modelNanotesla: Float64Array;
  sigmaNanotesla: Float64Array;
  /** Of the model's error into each frame, where that error is small. */
  stepNanotesla: Float64Array;
  reach: Int32Array;
  middle: Int32Array;
  cells: number;
}

/** Fits the field along each track to its latest measurements. */
export function fitFields(tracks: readonly Track[], instrument: InstrumentSettings): void {
  for (const track of tracks) track.field = fitField(track.frames, new SubBands(track, instrument));
}

/** The size of the field in each frame. Where the echoes tell nothing, it is the model's, with the model's uncertainty. */
export function fitField(frames: readonly Frame[], subBands: SubBands): FittedField {
  const grid = gridAround(frames);
  let weighed = weighCells(grid, subBands);
  if (widenWhereUnexplained(grid, weighed.misfits)) weighed = weighCells(grid, subBands);
  return summarise(grid, smooth(grid, weighed.likelihoods), subBands);
}

function gridAround(frames: readonly Frame[]): Grid {
  const { modelError, noModelNanotesla, reachSigmas, step } = TUNED;
  const { length } = frames;
  const grid = {
    modelNanotesla: new Float64Array(length),
    sigmaNanotesla: new Float64Array(length),
    stepNanotesla: new Float64Array(length),
    reach: new Int32Array(length),
    middle: new Int32Array(length),
    cells: 0,
  };
  for (let frame = 0; frame < length; frame++) {
    const model = frames[frame].fieldNanotesla;
    const modelStep = step.shareOfModelStep * (model - frames[Math.max(frame - 1, 0)].fieldNanotesla);
    const sigma = Math.sqrt((modelError.share * model) ** 2 + modelError.nanotesla ** 2) || noModelNanotesla;
    grid.modelNanotesla[frame] = model || 0;
    grid.sigmaNanotesla[frame] = sigma;
    grid.stepNanotesla[frame] = Math.sqrt(step.nanotesla ** 2 + modelStep ** 2) || step.noModelNanotesla;
    grid.reach[frame] = Math.min(Math.ceil((reachSigmas * sigma) / CELL), MAX_REACH);
  }
  return layOut(grid);
}

function layOut(grid: Grid): Grid {
  grid.cells = 0;
  for (let frame = 0; frame < grid.reach.length; frame++) {
    grid.middle[frame] = grid.cells + grid.reach[frame];
    grid.cells += 2 * grid.reach[frame] + 1;
  }
  return grid;
}

/** A plain pattern needs no model: where none of the fields near it fits several frames, all fields are tried. */
function widenWhereUnexplained(grid: Grid, misfits: Float32Array): boolean {
  const { frames, reachFrames, variances, searchFrames } = TUNED.unexplained;
  const unexplained: number[] = [];
  for (let frame = 0; frame < misfits.length; frame++) if (misfits[frame] > variances) unexplained.push(frame);
  const clustered = unexplained.filter((frame, at) => unexplained[at + frames - 1] - frame <= 2 * reachFrames);
  for (const frame of clustered)
    grid.reach.fill(MAX_REACH, Math.max(frame - searchFrames, 0), frame + 2 * reachFrames + searchFrames);
  return clustered.length > 0 && Boolean(layOut(grid));
}

/** Scratch for one frame: its misfits or likelihoods at even steps of the field's size, and its cells by that size. */
const bySize = new Float64Array(4 * MAX_REACH + 2);

/** Each cell's likelihood, and each frame's misfit in its worse channel at the likeliest. */
function weighCells(grid: Grid, subBands: SubBands): { likelihoods: Float32Array; misfits: Float32Array } {
  const likelihoods = new Float32Array(grid.cells).fill(1);
  const misfits = new Float32Array(grid.reach.length);
  for (let frame = 0; frame < misfits.length; frame++) {
    if (!subBands.hasEcho(2 * frame) && !subBands.hasEcho(2 * frame + 1)) continue;
    const model = grid.modelNanotesla[frame];
    const reach = grid.reach[frame];
    const degPerNanotesla = ONE_WAY_DEG_PER_TURN * subBands.greatestTurnsPerNanotesla(frame);
    const spacing = clamp(TUNED.latticeDeg / degPerNanotesla, CELL, TUNED.maxNanotesla);
    const least = Math.max(Math.abs(model) - reach * CELL, 0);
    const points = Math.round((Math.abs(model) + reach * CELL - least) / spacing) + 1;
    misfits[frame] = weighSizes(subBands, frame, least, spacing, points);
    for (let j = -reach; j <= reach; j++)
      likelihoods[grid.middle[frame] + j] = bySize[((Math.abs(model + j * CELL) - least) / spacing + 0.5) | 0];
  }
  return { likelihoods, misfits };
}

const remainders = perChannel((): Remainder => ({ roughness: 0, power: 0, slopeDbPerMhz: 0 }));
const INDIFFERENCE = Math.exp(TUNED.indifferenceNats);

/** Student's likelihood, as each echo's own speckle is unknown. Leaves it in `bySize`. */
function weighSizes(subBands: SubBands, frame: number, least: number, spacing: number, points: number): number {
  const [f1, f2] = remainders;
  let best = Number.POSITIVE_INFINITY;
  let misfitAtBest = 0;
  for (let point = 0; point < points; point++) {
    divideOutPattern(subBands, 2 * frame, least + point * spacing, f1);
    divideOutPattern(subBands, 2 * frame + 1, least + point * spacing, f2);
    const colour = colourMisfit(subBands, frame, remainders) / TUNED.speckle.freedoms;
    bySize[point] = (1 + f1.roughness) * (1 + f2.roughness) * (1 + colour);
    if (bySize[point] < best) {
      best = bySize[point];
      misfitAtBest = Math.max(f1.roughness, f2.roughness);
    }
  }
  for (let point = 0; point < points; point++) {
    let likelihood = INDIFFERENCE;
    for (let pair = 0; pair < TUNED.speckle.freedoms; pair += 2) likelihood *= best / bySize[point];
    bySize[point] = Math.min(likelihood, 1) + TUNED.outlierChance;
  }
  return misfitAtBest;
}

/** Scratch for one step of the chain, with cell j at `MAX_REACH` + j. */
const [decays, pulls, sources, spread] = [0, 1, 2, 3].map(() => new Float64Array(2 * MAX_REACH + 1));

/** The prior's square root, up to a factor. A step is drawn toward the model by it, and the chain settles at its square. */
function pullOf(cell: number, sigmaNanotesla: number): number {
  const sigmas = (cell * CELL) / sigmaNanotesla;
  return 1 / (1 + (sigmas * sigmas) / 4);
}

/** Sets `decays` and `pulls` for the step into a frame, and gives the reach of both its ends. */
function prepareStep(grid: Grid, frame: number): number {
  const reach = Math.max(grid.reach[frame], grid.reach[frame - 1]);
  for (let j = 0; j <= reach; j++) {
    const step = grid.stepNanotesla[frame] + TUNED.step.shareOfError * j * CELL;
    decays[MAX_REACH - j] = decays[MAX_REACH + j] = step / (step + CELL);
    pulls[MAX_REACH - j] = pulls[MAX_REACH + j] = pullOf(j, grid.sigmaNanotesla[frame]);
  }
  return reach;
}

/** Spreads each cell over the others into `spread`, falling exponentially: one sweep each way. */
function diffuse(values: Float64Array, reach: number): void {
  const [first, last] = [MAX_REACH - reach, MAX_REACH + reach];
  let total = 0;
  for (let at = first, carried = 0; at <= last; at++) {
    spread[at] = carried + values[at];
    carried = spread[at] * decays[at];
    total += values[at];
  }
  for (let at = last, carried = 0; at >= first; at--) {
    carried *= decays[at];
    spread[at] += carried + TUNED.jumpChance * total;
    carried += values[at];
  }
}

/** The forward-backward algorithm. Each frame's chances are given up to a factor. */
function smooth(grid: Grid, likelihoods: Float32Array): Float32Array {
  const { middle, reach } = grid;
  const chances = new Float32Array(grid.cells);
  /** What makes each cell's steps add up to 1. */
  const norms = new Float32Array(grid.cells);
  for (let j = -reach[0]; j <= reach[0]; j++)
    chances[middle[0] + j] = pullOf(j, grid.sigmaNanotesla[0]) ** 2 * likelihoods[middle[0] + j];
  for (let frame = 1; frame < reach.length; frame++) {
    const both = prepareStep(grid, frame);
    diffuse(pulls, both);
    sources.fill(0, MAX_REACH - both, MAX_REACH + both + 1);
    let total = 0;
    for (let j = -reach[frame - 1], at = middle[frame - 1] + j; j <= reach[frame - 1]; j++, at++) {
      norms[at] = 1 / spread[MAX_REACH + j];
      sources[MAX_REACH + j] = chances[at] * norms[at];
      total += chances[at];
    }
    diffuse(sources, both);
    for (let j = -reach[frame], at = middle[frame] + j, scale = 1 / total; j <= reach[frame]; j++, at++)
      chances[at] = scale * spread[MAX_REACH + j] * pulls[MAX_REACH + j] * likelihoods[at];
  }
  // Going back, `likelihoods` takes in all the frames after each.
  for (let frame = reach.length - 1; frame > 0; frame--) {
    const both = prepareStep(grid, frame);
    sources.fill(0, MAX_REACH - both, MAX_REACH + both + 1);
    let total = 0;
    for (let j = -reach[frame], at = middle[frame] + j; j <= reach[frame]; j++, at++) {
      sources[MAX_REACH + j] = likelihoods[at] * pulls[MAX_REACH + j];
      total += sources[MAX_REACH + j];
    }
    diffuse(sources, both);
    for (let j = -reach[frame - 1], at = middle[frame - 1] + j, scale = 1 / total; j <= reach[frame - 1]; j++, at++) {
      const later = scale * spread[MAX_REACH + j] * norms[at];
      likelihoods[at] *= later;
      chances[at] *= later;
    }
  }
  return chances;
}

function summarise(grid: Grid, chances: Float32Array, subBands: SubBands): FittedField {
  const { length } = grid.reach;
  const [lowNanotesla, nanotesla, highNanotesla] = QUANTILES.map(() => new Float64Array(length));
  const isMeasured = new Uint8Array(length);
  const quantiles = [lowNanotesla, nanotesla, highNanotesla];
  const { fromDeg, sigmaDeg, sigmaShare } = TUNED.plain;
  for (let frame = 0; frame < length; frame++) {
    enterQuantiles(grid, chances, frame, quantiles);
    if (!subBands.hasEcho(2 * frame) && !subBands.hasEcho(2 * frame + 1)) continue;
    const degPerNanotesla = ONE_WAY_DEG_PER_TURN * subBands.greatestTurnsPerNanotesla(frame);
    const sigma = (highNanotesla[frame] - lowNanotesla[frame]) / 2;
    const isLarge = Math.max(nanotesla[frame], Math.abs(grid.modelNanotesla[frame])) * degPerNanotesla > fromDeg;
    isMeasured[frame] = Number(isLarge && sigma < Math.max(sigmaDeg / degPerNanotesla, sigmaShare * nanotesla[frame]));
  }
  return { nanotesla, lowNanotesla, highNanotesla, isMeasured };
}

/** Of the field's size: the pattern does not tell its sign. */
function enterQuantiles(grid: Grid, chances: Float32Array, frame: number, quantiles: readonly Float64Array[]): void {
  const reach = grid.reach[frame];
  const modelCells = Math.abs(grid.modelNanotesla[frame]) / CELL;
  const outward = grid.modelNanotesla[frame] < 0 ? -1 : 1;
  const zero = Math.floor(modelCells);
  const least = Math.max(zero - reach, 0);
  bySize.fill(0, 0, zero + reach - least + 1);
  let total = 0;
  for (let j = -reach; j <= reach; j++) {
    const chance = chances[grid.middle[frame] + outward * j];
    bySize[(zero + j < 0 ? -1 - zero - j : zero + j) - least] += chance;
    total += chance;
  }
  for (let which = 0, size = 0, below = 0; which < QUANTILES.length; which++) {
    const wanted = QUANTILES[which] * total;
    while (below + bySize[size] < wanted) below += bySize[size++];
    const cells = least + size + (wanted - below) / bySize[size] + (modelCells - zero - 0.5);
    quantiles[which][frame] = Math.max(cells, 0) * CELL;
  }
}
