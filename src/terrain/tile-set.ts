import { clamp } from "../core/numeric.js";
import { BLOCK_CELLS, BLOCK_STRIDE, MARGIN_CELLS } from "../kernels/block-layout.js";
import { wrap360 } from "../physics/sphere.js";
import { type Block, featherBlock, type Samples, Sampling } from "./block.js";
import { CellCache } from "./cell-cache.js";
import type { Grid, Reading } from "./grid.js";
import { type CellPositions, cellSizeDegOf, type Lattice, locate } from "./lattice.js";
import type { Lines } from "./lines.js";

/** A grid's place in a tile set. One that reaches round the planet's seam has two. */
interface Tile {
  grid: Grid;
  column: number;
  row: number;
}

/** Grids share a lattice if their corners miss it by less than this share of a cell. */
const LATTICE_TOLERANCE = 0.02;

const BLOCK_ROWS = Array.from({ length: BLOCK_STRIDE }, (_, row) => row);

/** One store for all sets, so that memory does not grow with their number. */
const blocks = new CellCache(12 * 2 ** 20);
let sets = 0;

/** Grids on one lattice, such as the tiles of a MEGDR set, read as a single grid with no seams. */
export class TileSet {
  readonly cellSizeDeg: number;
  private readonly id = sets++;
  private readonly tiles: Tile[] = [];
  /** Columns once round the planet; infinite on a polar map. */
  private readonly period: number;
  /** In rows, the lesser first. */
  private readonly poles = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];

  constructor(private readonly lattice: Lattice) {
    const { projection, top, stepX, stepY } = lattice;
    this.cellSizeDeg = cellSizeDegOf(lattice);
    this.period = projection.kind === "polar" ? Number.POSITIVE_INFINITY : 360 / stepX;
    if (projection.kind === "cylindrical")
      this.poles = [90, -90].map((deg) => (deg - top) / stepY - 0.5).sort((a, b) => a - b);
  }

  /** False for a grid on another lattice. Where grids overlap, the one added first counts. */
  add(grid: Grid): boolean {
    const { projection, left, top, stepX, stepY } = this.lattice;
    const wraps = projection.kind === "cylindrical";
    const column = (wraps ? wrap360(grid.left - left + stepX / 2) - stepX / 2 : grid.left - left) / stepX;
    const row = (grid.top - top) / stepY;
    const misses = [
      column - Math.round(column),
      row - Math.round(row),
      grid.columns * (grid.stepX / stepX - 1),
      grid.rows * (grid.stepY / stepY - 1),
    ];
    if (JSON.stringify(grid.projection) !== JSON.stringify(projection)) return false;
    if (misses.some((miss) => Math.abs(miss) > LATTICE_TOLERANCE)) return false;
    for (const turn of wraps ? [0, -this.period, this.period] : [0]) {
      this.tiles.push({ grid, column: Math.round(column + turn), row: Math.round(row) });
    }
    return true;
  }

  /** Each block is read once for all the points in it, in whatever order they come. */
  *sample(lines: Lines): Reading<Samples> {
    const starts = locate(this.lattice, lines.starts);
    const ends = lines.ends === lines.starts ? starts : locate(this.lattice, lines.ends);
    const sampling = new Sampling(lines);
    try {
      for (const { column, row, segments } of segmentsByBlock(starts, ends, lines.firstPoints, this.period)) {
        const block = yield* this.block(column, row);
        if (block) sampling.sample(block, segments);
      }
      return sampling.samples();
    } finally {
      sampling.free();
    }
  }

  private *block(column: number, row: number): Reading<Block | undefined> {
    const key = `${this.id} ${column} ${row}`;
    const kept = blocks.get(key);
    if (kept) return kept;
    const values = yield* this.readCells(column - MARGIN_CELLS, row - MARGIN_CELLS);
    return values && featherBlock(values, (block) => blocks.keep(key, block));
  }

  /** Undefined where no tile reaches. Past a pole, the rows go on down the opposite meridian. */
  private *readCells(left: number, top: number): Reading<Float32Array | undefined> {
    const rows = BLOCK_ROWS.map((row) => top + row);
    const [first, last] = this.poles;
    if (top >= first && top + BLOCK_STRIDE - 1 <= last) return yield* this.readRows(left, rows, undefined);
    const mirrored = rows.map((row) => Math.round(2 * clamp(row, first, last) - row));
    const near = rows.map((row, at) => (mirrored[at] === row ? row : Number.NaN));
    const far = rows.map((row, at) => (mirrored[at] === row ? Number.NaN : mirrored[at]));
    const values = yield* this.readRows(left, near, undefined);
    return far.every(Number.isNaN) ? values : yield* this.readRows(Math.round(left + this.period / 2), far, values);
  }

  /** Fills each row of a block from the row of the lattice that `sources` names for it, if any. */
  private *readRows(
    left: number,
    sources: number[],
    block: Float32Array | undefined,
  ): Reading<Float32Array | undefined> {
    const named = sources.filter((row) => !Number.isNaN(row));
    const [top, bottom] = [Math.min(...named), Math.max(...named) + 1];
    let values = block;
    for (const tile of this.tiles) {
      const column = Math.max(left - tile.column, 0);
      const row = Math.max(top - tile.row, 0);
      const columns = Math.min(left + BLOCK_STRIDE - tile.column, tile.grid.columns) - column;
      const rows = Math.min(bottom - tile.row, tile.grid.rows) - row;
      if (columns <= 0 || rows <= 0) continue;
      const cells = yield* tile.grid.read({ column, row, columns, rows });
      const isFirst = !values;
      if (isFirst && cells.length === BLOCK_STRIDE ** 2 && sources[0] === top) {
        values = cells;
        continue;
      }
      values ??= new Float32Array(BLOCK_STRIDE ** 2).fill(Number.NaN);
      for (let target = 0; target < BLOCK_STRIDE; target++) {
        const source = sources[target] - tile.row - row;
        if (!(source >= 0 && source < rows)) continue;
        const start = target * BLOCK_STRIDE + tile.column + column - left;
        const line = cells.subarray(source * columns, (source + 1) * columns);
        if (isFirst) values.set(line, start);
        else fillEmpty(values, start, line);
      }
    }
    return values;
  }
}

function fillEmpty(target: Float32Array, start: number, cells: Float32Array): void {
  for (let at = 0; at < cells.length; at++) {
    if (Number.isNaN(target[start + at])) target[start + at] = cells[at];
  }
}

/** No grid has this many cells a side. A place further off, or an unknown one, is in no block. */
const MAX_CELLS = 2 ** 26;

interface BlockSegments {
  /** Of the block's first cell within its margin. */
  column: number;
  row: number;
  /** `SEGMENT_DOUBLES` each. */
  segments: number[];
}

/** Cuts lines where they pass from one block to the next. */
function segmentsByBlock(
  starts: CellPositions,
  ends: CellPositions,
  firstPoints: Uint32Array,
  period: number,
): Iterable<BlockSegments> {
  const byBlock = new Map<number, BlockSegments>();
  for (let line = 0; line < starts.x.length; line++) {
    const first = firstPoints[line];
    const end = firstPoints[line + 1];
    let width = ends.x[line] - starts.x[line];
    if (Math.abs(width) > period / 2) width -= Math.sign(width) * period;
    const stepX = width / (end - first);
    const stepY = (ends.y[line] - starts.y[line]) / (end - first);
    if (!(Math.abs(starts.x[line]) + Math.abs(starts.y[line]) + Math.abs(stepX + stepY) < MAX_CELLS)) continue;
    for (let from = first, to = first; from < end; from = to) {
      const x = starts.x[line] + (from - first) * stepX;
      const y = starts.y[line] + (from - first) * stepY;
      const column = BLOCK_CELLS * Math.floor(x / BLOCK_CELLS);
      const row = BLOCK_CELLS * Math.floor(y / BLOCK_CELLS);
      to = Math.min(end, from + 1 + Math.min(stepsWithin(x - column, stepX), stepsWithin(y - row, stepY)));
      const key = row * MAX_CELLS + column;
      const inBlock = byBlock.get(key) ?? { column, row, segments: [] };
      if (inBlock.segments.length === 0) byBlock.set(key, inBlock);
      inBlock.segments.push(from, to, x - column + MARGIN_CELLS, y - row + MARGIN_CELLS, stepX, stepY);
    }
  }
  return byBlock.values();
}

function stepsWithin(cells: number, step: number): number {
  return step === 0 ? Number.POSITIVE_INFINITY : Math.floor((step > 0 ? BLOCK_CELLS - cells : -cells) / step);
}
