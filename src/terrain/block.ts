/** A DEM is read and kept in square blocks of this many cells a side. */
export const BLOCK_CELLS = 128;
/** Toward its edge, and toward a hole, a grid gives way to a coarser one over this many of its cells. */
export const FEATHER_CELLS = 8;
/** A block is read with this margin, so that it knows of the edges near it. */
export const MARGIN_CELLS: number = FEATHER_CELLS + 1;
export const BLOCK_STRIDE: number = BLOCK_CELLS + 2 * MARGIN_CELLS;

const CELLS = BLOCK_STRIDE ** 2;
const BOUNDS = { left: 2 * CELLS, right: 2 * CELLS + 1, top: 2 * CELLS + 2, bottom: 2 * CELLS + 3 };

/**
 * Values row after row, with the margin. If any cell is empty, as many weights follow them: from 0 in an empty cell to
 * 1 far from any. An empty cell beside a full one then has that one's value. Last come the empty cells' bounds.
 */
export type Block = Float32Array;

/** What a tile set says of each point. */
export interface Samples {
  values: Float32Array;
  /** 0 where it says nothing. */
  weights: Float32Array;
}

/** Where a block is put together. The cache keeps a copy. */
const draft = new Float32Array(BOUNDS.bottom + 1);
const weights = draft.subarray(CELLS, 2 * CELLS);
/** Cells in the order of their distance from the nearest empty one. */
const queue = new Int32Array(CELLS);

/** `values` has NaN in its empty cells. Only the cells near an edge cost more than a look. Lasts until the next call. */
export function featherBlock(values: Float32Array): Block {
  if (!values.includes(Number.NaN)) return values;
  const shore = findShore(values);
  extendValues(values, shore);
  // Each step from the shore, along a row or a column, adds to the weight.
  for (let next = 0, end = shore; next < end; next++) {
    const cell = queue[next];
    const weight = weights[cell] + 1 / FEATHER_CELLS;
    for (let side = 0; side < 4; side++) {
      const other = neighbour(cell, side);
      if (weights[other] <= weight) continue;
      weights[other] = weight;
      queue[end++] = other;
    }
  }
  return draft;
}

/** To the left, to the right, above or below; past the block's rim, the cell itself. */
function neighbour(cell: number, side: number): number {
  const column = cell % BLOCK_STRIDE;
  if (side === 0) return column > 0 ? cell - 1 : cell;
  if (side === 1) return column < BLOCK_STRIDE - 1 ? cell + 1 : cell;
  const other = side === 2 ? cell - BLOCK_STRIDE : cell + BLOCK_STRIDE;
  return other >= 0 && other < CELLS ? other : cell;
}

/** Starts the draft, with 0 in every empty cell. Queues those that have a full one beside them, and counts them. */
function findShore(values: Float32Array): number {
  draft.set(values);
  weights.fill(1);
  const stride = BLOCK_STRIDE;
  let [count, left, right, top, bottom] = [0, stride, 0, stride, 0];
  for (let row = 0, cell = 0; row < stride; row++) {
    const [up, down] = [row > 0 ? stride : 0, row < stride - 1 ? stride : 0];
    for (let column = 0; column < stride; column++, cell++) {
      if (!Number.isNaN(values[cell])) continue;
      draft[cell] = weights[cell] = 0;
      if (column < left) left = column;
      if (column > right) right = column;
      if (row < top) top = row;
      bottom = row;
      const isInland =
        Number.isNaN(values[cell - up]) &&
        Number.isNaN(values[cell + down]) &&
        (column === 0 || Number.isNaN(values[cell - 1])) &&
        (column === stride - 1 || Number.isNaN(values[cell + 1]));
      if (!isInland) queue[count++] = cell;
    }
  }
  draft.set([left, right, top, bottom], BOUNDS.left);
  return count;
}

/** Values reach one cell into the emptiness, along rows and then along columns, so that corners are reached too. */
function extendValues(values: Float32Array, shore: number): void {
  const cells = [...queue.subarray(0, shore)];
  const corners = cells.flatMap((cell) => [neighbour(cell, 2), neighbour(cell, 3)]);
  for (const [targets, side] of [
    [cells, 0],
    [cells.concat(corners), 2],
  ] as const) {
    const empty = targets.filter((cell) => Number.isNaN(values[cell]));
    const found = empty.map((cell) => {
      const first = values[neighbour(cell, side)];
      return Number.isNaN(first) ? values[neighbour(cell, side + 1)] : first;
    });
    empty.forEach((cell, at) => {
      values[cell] = found[at];
      draft[cell] = found[at] || 0;
    });
  }
}

/** Points `from` up to `to`, which lie in one block: the first at (x, y) in its cells, and the rest at even steps. */
export interface Segment {
  from: number;
  to: number;
  x: number;
  y: number;
  stepX: number;
  stepY: number;
}

/** Bilinear between the centres of cells. */
export function interpolateBlock(block: Block, segments: readonly Segment[], samples: Samples): void {
  const weights = block.length > CELLS && block.subarray(CELLS);
  for (const segment of segments) {
    interpolate(block, segment, samples.values);
    if (weights && isNearEdge(block, segment)) interpolate(weights, segment, samples.weights);
    else samples.weights.fill(1, segment.from, segment.to);
  }
}

function isNearEdge(block: Block, { from, to, x, y, stepX, stepY }: Segment): boolean {
  const [endX, endY] = [x + (to - from) * stepX, y + (to - from) * stepY];
  return (
    Math.max(x, endX) > block[BOUNDS.left] - MARGIN_CELLS &&
    Math.min(x, endX) < block[BOUNDS.right] + MARGIN_CELLS &&
    Math.max(y, endY) > block[BOUNDS.top] - MARGIN_CELLS &&
    Math.min(y, endY) < block[BOUNDS.bottom] + MARGIN_CELLS
  );
}

function interpolate(cells: Float32Array, segment: Segment, target: Float32Array): void {
  const { from, to, stepX, stepY } = segment;
  // Whole numbers that the compiler can see to be so need no checks for overflow.
  const stride = BLOCK_STRIDE | 0;
  let across = +segment.x;
  let down = +segment.y;
  for (let at = from | 0; at < to; at = (at + 1) | 0, across += stepX, down += stepY) {
    const column = across | 0;
    const row = down | 0;
    const cell = (Math.imul(row, stride) + column) | 0;
    const below = (cell + stride) | 0;
    const upper = cells[cell] + (across - column) * (cells[(cell + 1) | 0] - cells[cell]);
    const lower = cells[below] + (across - column) * (cells[(below + 1) | 0] - cells[below]);
    target[at] = upper + (down - row) * (lower - upper);
  }
}
