// A DEM's blocks, and the points that are taken from them. wasm/host has the loops over cells and points.
import { BLOCK_FLOATS, FEATHERED_FLOATS, SEGMENT_DOUBLES } from "../kernels/block-layout.js";
import { type Address, kernelsOfThread } from "../kernels/cpu/module.js";
import { FLOAT_BYTES, onHost, Scratch } from "../kernels/cpu/scratch.js";
import { type Lines, pointCount } from "./lines.js";

/**
 * Values row after row, with the margin. If any cell is empty, as many weights follow them: from 0 in an empty cell to
 * 1 far from any. An empty cell beside a full one then has that one's value. Last come the empty cells' bounds.
 */
export type Block = Float32Array;

/** `values` has NaN in its empty cells. The block lasts only while `keep` runs. */
export function featherBlock(values: Float32Array, keep: (block: Block) => Block): Block {
  return onHost((scratch) => {
    const block = scratch.allocate(FEATHERED_FLOATS * FLOAT_BYTES);
    const hasEmpty = scratch.kernels.featherBlock(scratch.upload(values), block);
    return keep(hasEmpty ? scratch.floats(block, FEATHERED_FLOATS) : values);
  });
}

/** What a tile set says of each point. */
export interface Samples {
  values: Float32Array;
  /** The lines that have a point of less than full weight. */
  shared: Uint32Array;
  /** Of all points, but empty where no line is shared. 0 where the set says nothing. */
  weights: Float32Array;
}

/** The points of some lines, while block after block is sampled. It holds memory until it is freed. */
export class Sampling {
  private readonly scratch = new Scratch({ kernels: kernelsOfThread() });
  private readonly values: Address;
  private readonly weights: Address;

  constructor(private readonly lines: Lines) {
    const floats = pointCount(lines) + 4;
    this.values = this.scratch.zeros(2 * floats * FLOAT_BYTES);
    this.weights = this.values + floats * FLOAT_BYTES;
  }

  /** `SEGMENT_DOUBLES` for each segment. */
  sample(block: Block, segments: readonly number[]): void {
    const [count, isFeathered] = [segments.length / SEGMENT_DOUBLES, Number(block.length > BLOCK_FLOATS)];
    onHost((scratch) => {
      const [cells, records] = [scratch.upload(block), scratch.upload(new Float64Array(segments))];
      scratch.kernels.sampleBlock(count, isFeathered, cells, records, this.values, this.weights);
    });
  }

  samples(): Samples {
    const { scratch, lines } = this;
    const [firstPoints, list] = [scratch.upload(lines.firstPoints), scratch.allocate(lines.firstPoints.byteLength)];
    const shared = scratch.kernels.listSharedLines(lines.firstPoints.length - 1, firstPoints, this.weights, list);
    return {
      values: scratch.floats(this.values, pointCount(lines)).slice(),
      shared: new Uint32Array(scratch.kernels.memory.buffer, list, shared).slice(),
      weights: scratch.floats(this.weights, shared > 0 ? pointCount(lines) : 0).slice(),
    };
  }

  free(): void {
    this.scratch.free();
  }
}
