import { IonofocusError } from "../core/errors.js";

/**
 * Work that reads a DEM, and yields whatever it has to wait for. A MEGDR grid never waits and a GeoTIFF does, so the
 * same code serves callers that can wait and callers that cannot.
 */
export type Reading<T> = Generator<Promise<unknown>, T, unknown>;

export function* waitFor<T>(promise: Promise<T>): Reading<T> {
  return (yield promise) as T;
}

// biome-ignore lint/correctness/useYield: there is nothing to wait for.
export function* atOnce<T>(value: T): Reading<T> {
  return value;
}

export async function whenRead<T>(reading: Reading<T>): Promise<T> {
  let step = reading.next();
  while (!step.done) step = reading.next(await step.value);
  return step.value;
}

export function readAtOnce<T>(reading: Reading<T>, file: string): T {
  const step = reading.next();
  if (step.done) return step.value;
  step.value.catch(() => undefined);
  throw new IonofocusError({
    code: "usage",
    file,
    found: "this part of the DEM has yet to be decoded",
    advice: "Ask for a GeoTIFF's heights with `await surfaceHeights(dem, places)`.",
  });
}
