/**
 * Works through the items in order, at most `lanes` at a time.
 * After an abort or an error no item is started, and those under way are waited for.
 */
export async function forEachConcurrently<T>(
  items: readonly T[],
  { lanes, signal }: { lanes: number; signal?: AbortSignal },
  work: (item: T) => Promise<void>,
): Promise<void> {
  const errors: unknown[] = [];
  let next = 0;
  async function runLane(): Promise<void> {
    while (next < items.length && errors.length === 0 && !signal?.aborted) {
      await work(items[next++]).catch((error) => errors.push(error));
    }
  }
  await Promise.all(Array.from({ length: Math.min(lanes, items.length) }, runLane));
  if (errors.length > 0) throw errors[0];
}

/** Lets at most so many tasks run at once; the others wait in the order of their coming. */
export class Slots {
  private readonly free: number[];
  private readonly waiting: ((slot: number) => void)[] = [];

  constructor(count: number) {
    this.free = Array.from({ length: count }, (_, slot) => slot);
  }

  async use<T>(task: (slot: number) => Promise<T>): Promise<T> {
    const slot = this.free.pop() ?? (await new Promise<number>((resolve) => this.waiting.push(resolve)));
    try {
      return await task(slot);
    } finally {
      const handOver = this.waiting.shift();
      if (handOver) handOver(slot);
      else this.free.push(slot);
    }
  }
}
