import { scaleLog } from "d3-scale";

/** The values at an axis's two ends. The first may be the larger. */
export type Interval = readonly [number, number];

/** Maps data to pixels and back. */
export interface Scale {
  domain: Interval;
  toPixel(value: number): number;
  toValue(pixel: number): number;
}

export function createScale(domain: Interval, pixels: Interval, log = false): Scale {
  if (!log) {
    const slope = (pixels[1] - pixels[0]) / (domain[1] - domain[0]);
    const [value0, pixel0] = [domain[0], pixels[0]];
    return {
      domain,
      toPixel: (value) => pixel0 + (value - value0) * slope,
      toValue: (pixel) => value0 + (pixel - pixel0) / slope,
    };
  }
  const scale = scaleLog(domain, pixels).unknown(Number.NaN);
  return { domain, toPixel: (value) => scale(value), toValue: (pixel) => scale.invert(pixel) };
}

export interface ExtentOptions {
  /** Room added at each end, as a fraction of the span. */
  padding?: number;
  /** For a log axis: only positive values count, and the padding is a fraction of the decades. */
  log?: boolean;
}

/** An interval that holds every finite value. It is never empty, even when the values are. */
export function extent(series: readonly ArrayLike<number>[], { padding = 0, log }: ExtentOptions = {}): Interval {
  let low = Infinity;
  let high = -Infinity;
  for (const values of series) {
    for (let i = 0; i < values.length; i++) {
      const value = log ? Math.log10(values[i]) : values[i];
      if (!Number.isFinite(value)) continue;
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  }
  if (low > high) [low, high] = [0, 1];
  const room = low < high ? (high - low) * padding : Math.abs(low) / 10 || 1;
  return log ? [10 ** (low - room), 10 ** (high + room)] : [low - room, high + room];
}
