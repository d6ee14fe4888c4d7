import { Random } from "../core/random.js";

/** Each random quantity has its own stream, so that changing one setting leaves the rest of a pass as it was. */
export const STREAM = {
  longitude: 1,
  ripples: 2,
  patches: 3,
  field: 4,
  relief: 5,
  depth: 6,
  tracker: 7,
  clutter: 8,
  noise: 9,
  lines: 10,
  instrument: 11,
  gains: 12,
  ageing: 13,
  modelError: 14,
  provinces: 15,
} as const;

/** A smooth Gaussian process of unit variance, which forgets itself over `scale`. */
export function smoothNoise(seed: number, stream: number, scale: number): (position: number) => number {
  const knot = (index: number): number => new Random(seed, stream, index).normal();
  return (position) => {
    const index = Math.floor(position / scale);
    const share = position / scale - index;
    const angle = (Math.PI / 2) * share * share * (3 - 2 * share);
    return knot(index) * Math.cos(angle) + knot(index + 1) * Math.sin(angle);
  };
}
