// Views of memory that read like typed arrays. They have no length, and cost nothing.

export const DOUBLE = 8;

@unmanaged
class Numbers<T> {
  [key: number]: T;

  @operator("[]")
  get(index: i32): T {
    return load<T>(changetype<usize>(this) + index * sizeof<T>());
  }

  @operator("[]=")
  set(index: i32, value: T): void {
    store<T>(changetype<usize>(this) + index * sizeof<T>(), value);
  }

  /** Of doubles: the two from `index` on. */
  pair(index: i32): v128 {
    return v128.load(changetype<usize>(this) + index * sizeof<T>());
  }

  setPair(index: i32, values: v128): void {
    v128.store(changetype<usize>(this) + index * sizeof<T>(), values);
  }

  from(index: i32): Numbers<T> {
    return changetype<Numbers<T>>(changetype<usize>(this) + index * sizeof<T>());
  }

  clear(count: i32): void {
    memory.fill(changetype<usize>(this), 0, count * sizeof<T>());
  }
}

export type Floats = Numbers<f32>;
export type Doubles = Numbers<f64>;

/** The caller frees them. */
export function allocateZeros(count: i32): Doubles {
  const zeros = changetype<Doubles>(heap.alloc(count * DOUBLE));
  zeros.clear(count);
  return zeros;
}
