// Views of memory that read like typed arrays. They have no length, and cost nothing.
import { FLOAT } from "../simd";

export const DOUBLE = 8;

@unmanaged
export class Floats {
  [key: number]: f32;

  @operator("[]")
  get(index: i32): f32 {
    return load<f32>(changetype<usize>(this) + index * FLOAT);
  }

  @operator("[]=")
  set(index: i32, value: f32): void {
    store<f32>(changetype<usize>(this) + index * FLOAT, value);
  }

  from(index: i32): Floats {
    return changetype<Floats>(changetype<usize>(this) + index * FLOAT);
  }
}

@unmanaged
export class Doubles {
  [key: number]: f64;

  @operator("[]")
  get(index: i32): f64 {
    return load<f64>(changetype<usize>(this) + index * DOUBLE);
  }

  @operator("[]=")
  set(index: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + index * DOUBLE, value);
  }

  /** The two from `index` on. */
  pair(index: i32): v128 {
    return v128.load(changetype<usize>(this) + index * DOUBLE);
  }

  setPair(index: i32, values: v128): void {
    v128.store(changetype<usize>(this) + index * DOUBLE, values);
  }

  from(index: i32): Doubles {
    return changetype<Doubles>(changetype<usize>(this) + index * DOUBLE);
  }

  clear(count: i32): void {
    memory.fill(changetype<usize>(this), 0, count * DOUBLE);
  }
}

/** The caller frees them. */
export function allocateZeros(count: i32): Doubles {
  const zeros = changetype<Doubles>(heap.alloc(count * DOUBLE));
  zeros.clear(count);
  return zeros;
}
