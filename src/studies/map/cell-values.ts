import { grouped } from "../../core/bytes.js";
import { IonofocusError } from "../../core/errors.js";
import type { Cells } from "./plane.js";

/** One number a cell, in the order of `Cells`. */
export interface CellStatistics {
  /** NaN in an empty cell. Of an even count, it is the mean of the middle two. */
  median: Float32Array;
  count: Uint32Array;
  /** Half the distance from the 16th to the 84th percentile, which is one sigma of a normal law. NaN below two values. */
  spread: Float32Array;
}

/** A little more than the whole planet at 0.1 degrees. With its files it takes 300 MB. */
const MAX_CELLS = 7e6;
const CHUNK_VALUES = 2 ** 16;
const SPREAD_FRACTIONS = [0.16, 0.84];

/** Keeps each value with its cell, in 16 bytes, since an exact median needs them all. */
export class CellValues {
  /** Pairs of a cell and a value. */
  readonly #chunks: Float64Array[] = [];
  #length = 0;
  readonly #cells: Cells;

  constructor(cells: Cells) {
    this.#cells = cells;
  }

  add(cell: number, value: number): void {
    const at = 2 * (this.#length++ % CHUNK_VALUES);
    if (at === 0) this.#chunks.push(new Float64Array(2 * CHUNK_VALUES));
    const chunk = this.#chunks[this.#chunks.length - 1];
    chunk[at] = cell;
    chunk[at + 1] = value;
  }

  /** The map shrinks to the cells that have values if `crop` is set, or if it would be too large otherwise. */
  summarise(crop: boolean): Cells & CellStatistics {
    const whole = this.#cells;
    const cells = crop || whole.columns * whole.rows > MAX_CELLS ? this.#occupied() : whole;
    const size = cells.columns * cells.rows;
    if (size > MAX_CELLS) {
      const [found, expected] = [`the map would have ${grouped(size)} cells`, `${grouped(MAX_CELLS)} at most`];
      throw new IonofocusError({ code: "usage", found, expected, advice: "Choose larger cells, or a smaller place." });
    }
    const [skippedColumns, skippedRows] = [cells.left - whole.left, whole.top - cells.top].map((length) =>
      Math.round(length / whole.cellSize),
    );
    const indexOf = (cell: number): number =>
      (Math.floor(cell / whole.columns) - skippedRows) * cells.columns + (cell % whole.columns) - skippedColumns;

    // A counting sort puts each cell's values side by side.
    const count = new Uint32Array(size);
    this.#forEach((cell) => count[indexOf(cell)]++);
    const ends = new Uint32Array(size);
    for (let cell = 1; cell < size; cell++) ends[cell] = ends[cell - 1] + count[cell - 1];
    const sorted = new Float64Array(this.#length);
    this.#forEach((cell, value) => {
      sorted[ends[indexOf(cell)]++] = value;
    });
    const [median, spread] = [0, 1].map(() => new Float32Array(size).fill(Number.NaN));
    for (let cell = 0; cell < size; cell++) {
      if (count[cell] === 0) continue;
      const values = sorted.subarray(ends[cell] - count[cell], ends[cell]).sort();
      median[cell] = percentile(values, 0.5);
      if (count[cell] > 1)
        spread[cell] = (percentile(values, SPREAD_FRACTIONS[1]) - percentile(values, SPREAD_FRACTIONS[0])) / 2;
    }
    return { ...cells, median, count, spread };
  }

  #forEach(visit: (cell: number, value: number) => void): void {
    this.#chunks.forEach((chunk, index) => {
      const end = 2 * Math.min(CHUNK_VALUES, this.#length - index * CHUNK_VALUES);
      for (let at = 0; at < end; at += 2) visit(chunk[at], chunk[at + 1]);
    });
  }

  #occupied(): Cells {
    const { projection, cellSize, left, top, columns, rows } = this.#cells;
    let [west, east, north, south] = [columns - 1, 0, rows - 1, 0];
    this.#forEach((cell) => {
      const [row, column] = [Math.floor(cell / columns), cell % columns];
      [west, east] = [Math.min(west, column), Math.max(east, column)];
      [north, south] = [Math.min(north, row), Math.max(south, row)];
    });
    const edge = (length: number): number => Math.round(length / cellSize) * cellSize;
    return {
      ...{ projection, cellSize, left: edge(left + west * cellSize), top: edge(top - north * cellSize) },
      ...{ columns: Math.max(east - west + 1, 1), rows: Math.max(south - north + 1, 1) },
    };
  }
}

/** Between the two nearest ranks, as NumPy's is. */
function percentile(sorted: Float64Array, fraction: number): number {
  const rank = fraction * (sorted.length - 1);
  const below = sorted[Math.floor(rank)];
  return below + (rank % 1) * (sorted[Math.ceil(rank)] - below);
}
