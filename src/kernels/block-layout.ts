// What the host and the WebAssembly share of a DEM's blocks. Both read this file, so it holds plain numbers.

/** A DEM is read and kept in square blocks of this many cells a side. */
export const BLOCK_CELLS = 128;
/** Toward its edge, and toward a hole, a grid gives way to a coarser one over this many of its cells. */
export const FEATHER_CELLS = 8;
/** A block is read with this margin, so that it knows of the edges near it. */
export const MARGIN_CELLS = FEATHER_CELLS + 1;
export const BLOCK_STRIDE = BLOCK_CELLS + 2 * MARGIN_CELLS;
export const BLOCK_FLOATS = BLOCK_STRIDE * BLOCK_STRIDE;
/** Of a block with empty cells: its values, its weights, and the empty cells' left, right, top and bottom. */
export const FEATHERED_FLOATS = 2 * BLOCK_FLOATS + 4;

/**
 * A segment is points `from` up to `to`, which lie in one block: the first at (x, y) in its cells, and the rest at even
 * steps. Its doubles are from, to, x, y, and the steps in x and y.
 */
export const SEGMENT_DOUBLES = 6;
