/** A DEM is read and kept in square blocks of this many cells a side. */
export const BLOCK_CELLS = 128;
/** Toward its edge, and toward a hole, a grid gives way to a coarser one over this many of its cells. */
export const FEATHER_CELLS = 8;
/** A block is read with this margin, so that it knows of the edges near it. */
export const MARGIN_CELLS: number = FEATHER_CELLS + 1;
export const BLOCK_STRIDE: number = BLOCK_CELLS + 2 * MARGIN_CELLS;

const CELLS = BLOCK_STRIDE ** 2;

/**
 * Values row after row, with the margin. If any cell is empty, as many weights follow them: from 0 in an empty cell to
 * 1 far from any. An empty cell beside a full one then has that one's value.
 */
export type Block = Float32Array;

/** What a tile set says of each point. */
export interface Samples {
  values: Float32Array;
  /** 0 where it says nothing. */
  weights: Float32Array;
}

/** `values` has NaN in its empty cells. */
export function featherBlock(values: Float32Array): Block {
  let isWhole = true;
  for (let cell = 0; isWhole && cell < values.length; cell++) isWhole = !Number.isNaN(values[cell]);
  if (isWhole) return values;
  const block = new Float32Array(2 * CELLS);
  const weights = block.subarray(CELLS);
  for (let cell = 0; cell < values.length; cell++) weights[cell] = Number.isNaN(values[cell]) ? 0 : 1;
  spreadEdges(values, weights, 1, BLOCK_STRIDE);
  spreadEdges(values, weights, BLOCK_STRIDE, 1);
  for (let cell = 0; cell < values.length; cell++) block[cell] = values[cell] || 0;
  return block;
}

/** Along rows or along columns: weights rise from each empty cell, and values reach one cell into the emptiness. */
function spreadEdges(values: Float32Array, weights: Float32Array, along: number, across: number): void {
  const before = values.slice();
  for (let line = 0; line < BLOCK_STRIDE; line++) {
    for (let step = along, turn = 0; turn < 2; step = -step, turn++) {
      let cell = line * across + turn * (BLOCK_STRIDE - 1) * along;
      for (let count = 1; count < BLOCK_STRIDE; count++) {
        cell += step;
        weights[cell] = Math.min(weights[cell], weights[cell - step] + 1 / FEATHER_CELLS);
        if (Number.isNaN(values[cell])) values[cell] = before[cell - step];
      }
    }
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
    if (weights) interpolate(weights, segment, samples.weights);
    else samples.weights.fill(1, segment.from, segment.to);
  }
}

function interpolate(cells: Float32Array, { from, to, x, y, stepX, stepY }: Segment, target: Float32Array): void {
  const stride = BLOCK_STRIDE;
  for (let at = from; at < to; at++) {
    const across = x + (at - from) * stepX;
    const down = y + (at - from) * stepY;
    const column = across | 0;
    const row = down | 0;
    const cell = row * stride + column;
    const upper = cells[cell] + (across - column) * (cells[cell + 1] - cells[cell]);
    const lower = cells[cell + stride] + (across - column) * (cells[cell + stride + 1] - cells[cell + stride]);
    target[at] = upper + (down - row) * (lower - upper);
  }
}
