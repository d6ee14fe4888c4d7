import { type Bytes, join, u32, u64, zeros } from "./bytes.js";

/** Stands for an object in a dataset or an attribute: its length, the heap's address, and its number there. */
export const HEAP_ITEM_BYTES = 16;

const HEADER_BYTES = 16;
/** The object's number, and from the eighth byte its size. */
const OBJECT_HEADER_BYTES = 16;
const ALIGNMENT = 8;
const MIN_BYTES = 4096;
const VERSION = 1;

/** Holds the values of variable length: at most 65,535 of them. */
export class GlobalHeap {
  readonly #objects: Bytes[] = [];

  constructor(readonly address: number) {}

  /** Stores sequences of elements, and returns the items that stand for them. */
  add(objects: readonly Bytes[], elementBytes: number): Bytes {
    const item = (object: Bytes): Bytes => {
      const number = this.#objects.length + 1;
      this.#objects.push(join(u64(number), u64(object.length), object, zeros(-object.length & (ALIGNMENT - 1))));
      return join(u32(object.length / elementBytes), u64(this.address), u32(number));
    };
    return join(...objects.map(item));
  }

  encode(): Bytes {
    const objects = join(...this.#objects);
    const length = Math.max(MIN_BYTES, HEADER_BYTES + objects.length + OBJECT_HEADER_BYTES);
    const free = length - HEADER_BYTES - objects.length;
    // Object 0 is the free space.
    return join("GCOL", u32(VERSION), u64(length), objects, u64(0), u64(free), zeros(free - OBJECT_HEADER_BYTES));
  }
}
