// Gives a block of a DEM the weights by which it yields to a coarser grid. src/terrain/block.ts explains a block.
import { BLOCK_FLOATS, BLOCK_STRIDE, FEATHER_CELLS } from "../../src/kernels/block-layout";
import { FLOAT, splat, VECTOR } from "../simd";
import { Floats } from "./arrays";

/** Cells in the order of their distance from the nearest empty one. */
const QUEUE = memory.data(BLOCK_FLOATS * 2, VECTOR);

function queued(at: i32): i32 {
  return load<u16>(QUEUE + 2 * at);
}

function enqueue(at: i32, cell: i32): void {
  store<u16>(QUEUE + 2 * at, cell);
}

function isEmpty(value: f32): bool {
  return F32.isNaN(value);
}

/** `values` has NaN in its empty cells, and is spoilt. Where it has none, this returns false and `block` is not used. */
export function featherBlock(values: Floats, block: Floats): bool {
  const weights = block.from(BLOCK_FLOATS);
  if (!startBlock(values, block)) return false;
  const shore = findShore(values, weights.from(BLOCK_FLOATS));
  extendValues(values, block, shore);
  // Each step from the shore, along a row or a column, adds to the weight.
  for (let next = 0, end = shore; next < end; next++) {
    const cell = queued(next);
    const weight = weights[cell] + 1 / f32(FEATHER_CELLS);
    for (let side = 0; side < 4; side++) {
      const other = neighbour(cell, side);
      if (weights[other] <= weight) continue;
      weights[other] = weight;
      enqueue(end++, other);
    }
  }
  return true;
}

/** With a value and a weight of 0 in every empty cell. Returns whether there is one. */
function startBlock(values: Floats, block: Floats): bool {
  let areFull = i32x4.splat(-1);
  for (let at = 0; at < BLOCK_FLOATS * FLOAT; at += VECTOR) {
    const four = v128.load(changetype<usize>(values) + at);
    const isFull = f32x4.eq(four, four);
    v128.store(changetype<usize>(block) + at, v128.and(four, isFull));
    v128.store(changetype<usize>(block) + at, v128.and(splat(1), isFull), BLOCK_FLOATS * FLOAT);
    areFull = v128.and(areFull, isFull);
  }
  return !i32x4.all_true(areFull);
}

/** To the left, to the right, above or below; past the block's rim, the cell itself. */
function neighbour(cell: i32, side: i32): i32 {
  const column = cell % BLOCK_STRIDE;
  if (side === 0) return column > 0 ? cell - 1 : cell;
  if (side === 1) return column < BLOCK_STRIDE - 1 ? cell + 1 : cell;
  const other = side === 2 ? cell - BLOCK_STRIDE : cell + BLOCK_STRIDE;
  return other >= 0 && other < BLOCK_FLOATS ? other : cell;
}

/** Queues the empty cells that have a full one beside them, and counts them. Enters the bounds of all the empty ones. */
function findShore(values: Floats, bounds: Floats): i32 {
  let count = 0;
  let left = BLOCK_STRIDE;
  let right = 0;
  let top = BLOCK_STRIDE;
  let bottom = 0;
  for (let row = 0, cell = 0; row < BLOCK_STRIDE; row++) {
    const up = row > 0 ? BLOCK_STRIDE : 0;
    const down = row < BLOCK_STRIDE - 1 ? BLOCK_STRIDE : 0;
    for (let column = 0; column < BLOCK_STRIDE; column++, cell++) {
      if (!isEmpty(values[cell])) continue;
      left = min(left, column);
      right = max(right, column);
      top = min(top, row);
      bottom = row;
      const isInland =
        isEmpty(values[cell - up]) &&
        isEmpty(values[cell + down]) &&
        isEmpty(values[cell - i32(column > 0)]) &&
        isEmpty(values[cell + i32(column < BLOCK_STRIDE - 1)]);
      if (!isInland) enqueue(count++, cell);
    }
  }
  bounds[0] = f32(left);
  bounds[1] = f32(right);
  bounds[2] = f32(top);
  bounds[3] = f32(bottom);
  return count;
}

/** Values reach one cell into the emptiness, along rows and then along columns, so that corners are reached too. */
function extendValues(values: Floats, block: Floats, shore: i32): void {
  for (let at = 0; at < shore; at++) block[queued(at)] = valueBeside(values, queued(at), 0);
  for (let at = 0; at < shore; at++) values[queued(at)] = block[queued(at)];
  for (let at = 0; at < 3 * shore; at++) {
    const cell = at % 3 === 0 ? queued(at / 3) : neighbour(queued(at / 3), 1 + (at % 3));
    if (!isEmpty(values[cell])) continue;
    const value = valueBeside(values, cell, 2);
    block[cell] = isEmpty(value) ? 0 : value;
  }
}

/** On one side, or else on the opposite one. */
function valueBeside(values: Floats, cell: i32, side: i32): f32 {
  const first = values[neighbour(cell, side)];
  return isEmpty(first) ? values[neighbour(cell, side + 1)] : first;
}
