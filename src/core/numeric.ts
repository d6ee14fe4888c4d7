export function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}

/** The straight lines through points whose `xs` ascend. Beyond the ends it continues the end segments. */
export function piecewiseLinear(xs: ArrayLike<number>, ys: ArrayLike<number>): (x: number) => number {
  return (x) => {
    let low = 0;
    let high = xs.length - 1;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (xs[middle] <= x) low = middle;
      else high = middle;
    }
    return ys[low] + ((x - xs[low]) * (ys[high] - ys[low])) / (xs[high] - xs[low]);
  };
}

/** `piecewiseLinear` in the logarithm of positive `ys`: exact for a quantity that falls off with a scale height. */
export function piecewiseExponential(xs: ArrayLike<number>, ys: ArrayLike<number>): (x: number) => number {
  const logarithm = piecewiseLinear(xs, Float64Array.from(ys, Math.log));
  return (x) => Math.exp(logarithm(x));
}

/** Fills each batch with the next items that fit. One that is larger than a batch goes alone. */
export function packInOrder<T>(items: readonly T[], capacity: number, sizeOf: (item: T) => number): T[][] {
  const batches: T[][] = [];
  let room = -1;
  for (const item of items) {
    if (sizeOf(item) > room) {
      batches.push([]);
      room = capacity;
    }
    batches[batches.length - 1].push(item);
    room -= sizeOf(item);
  }
  return batches;
}

export function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}
