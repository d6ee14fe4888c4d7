import { quantile } from "../../core/statistics.js";
import { ELLIPSOID_SAMPLE, SAMPLES } from "../../marsis/instrument.js";
import { sampleDelayMicroseconds, sampleHeightKm } from "../formats/axes.js";
import { extent, type Interval } from "../plot/index.js";
import { type Echoes, echoWindow } from "../radargram/echoes.js";
import type { FigureOptions } from "./options.js";
import { bridged, cannotDraw, type Section } from "./section.js";

/** How each frame's samples lie down a panel. */
export interface VerticalAxis {
  label: string;
  /** The values at the top and the bottom. */
  ends: Interval;
  /** Above a flattened surface, a depth means nothing. */
  leastTick: number;
  /** From top to bottom, where the axis is even in delay. */
  sampleCount: number;
  valueAt(frame: number, sample: number): number;
  /** NaN beyond the one period of the circular radargram that holds the echo. */
  sampleAt(frame: number, value: number): number;
}

/** What the axis must hold by default. */
interface ToBeSeen {
  radargrams: readonly { echoes: Echoes }[];
  horizons: readonly { samples: Float64Array }[];
  reflectors: readonly { samples: Float64Array }[];
}

const KM_PER_SAMPLE = sampleHeightKm(ELLIPSOID_SAMPLE - 1);
const MICROSECONDS_PER_SAMPLE = sampleDelayMicroseconds(ELLIPSOID_SAMPLE + 1);
/** The default window ends where the mean power below the surface has fallen to twice the noise, give or take its scatter. */
const TAIL = { power: 2, scatter: 4, leastSamples: 40, mostSamples: 200, marginSamples: 20 };
/** Room above the surface, for its leading edge and the bands' labels. */
const HEADROOM = { leastSamples: 12, fraction: 0.16 };
const OUTLYING_FRACTION = 0.005;

/**
 * Depth is z = c t / (2 sqrt(permittivity)), for a two-way time t after the surface's echo: exact for a uniform
 * ground of low loss, and only for an echo from straight below.
 */
export function verticalAxis(
  section: Section,
  { radargrams, horizons, reflectors }: ToBeSeen,
  surfaceSamples: Float64Array,
  options: FigureOptions,
): VerticalAxis {
  const { vertical, flatten, native } = options;
  const shown = radargrams.map(({ echoes }) => echoes);
  const found = bridged(surfaceSamples);
  if (!found && (flatten || vertical === "depth")) {
    throw cannotDraw(section.result, "none of these frames has a measured surface", "Try --surface-from dem.");
  }
  const window = found ? undefined : echoWindow(shown, []);
  const surface = found ?? new Float64Array(section.count).fill(window?.first ?? 0);
  const index = vertical === "depth" ? Math.sqrt(options.permittivity) : 1;
  // Flattened, the axis is even in delay all the way up. Otherwise the ground alone is shrunk.
  const [groundIndex, axisIndex] = flatten ? [1, index] : [index, 1];
  const downward = vertical === "delay" || (vertical === "depth" && flatten);
  const unit = ((downward ? 1 : -1) * (vertical === "delay" ? MICROSECONDS_PER_SAMPLE : KM_PER_SAMPLE)) / axisIndex;
  const origins = surface.map((sample) => (flatten ? (native ? Math.round(sample) : sample) : ELLIPSOID_SAMPLE));
  const stretch = (frame: number, sample: number, factor: number): number =>
    sample > surface[frame] ? surface[frame] + (sample - surface[frame]) * factor : sample;

  /** In samples after the origin, as the page spaces them. */
  const offsetAt = (frame: number, sample: number): number => stretch(frame, sample, 1 / groundIndex) - origins[frame];
  const tail = window?.count ?? tailSamples(shown, surface);
  const offsets = (below: number): Float64Array => surface.map((sample, frame) => offsetAt(frame, sample + below));
  const curves = [
    offsets(0),
    ...horizons.map(({ samples }) => samples.map((sample, frame) => offsetAt(frame, sample))),
  ];
  const highest = Math.min(...curves.map((curve) => quantile(curve.filter(Number.isFinite), OUTLYING_FRACTION)));
  const picked = reflectors.map(({ samples }) =>
    samples.map((sample, frame) => offsetAt(frame, sample + TAIL.marginSamples)),
  );
  const [, lowest] = extent([[highest, quantile(offsets(tail), 1 - OUTLYING_FRACTION)], ...picked]);
  const headroom = Math.max(HEADROOM.leastSamples, HEADROOM.fraction * (lowest - highest));
  const asked = options.limits ? extent([options.limits.map((value) => value / unit)]) : [highest - headroom, lowest];
  const [top, bottom] = native ? [Math.floor(asked[0]) - 0.5, Math.ceil(asked[1]) + 0.5] : asked;

  const middle = window ? window.first + window.count / 2 : quantile(surface, 0.5);
  const [earliest, latest] = [middle - SAMPLES / 2, middle + SAMPLES / 2];
  const held = extent([[offsetAt(0, earliest), offsetAt(0, latest)]]);
  if (top >= held[1] || bottom <= held[0]) {
    const [from, to] = extent([held.map((offset) => offset * unit)]).map((value) => value.toFixed(0));
    throw cannotDraw(section.result, `its echoes reach only from ${from} to ${to} on that axis`, "Change --limits.");
  }
  return {
    label: labelOf(options),
    ends: [top * unit, bottom * unit],
    leastTick: vertical === "depth" && flatten ? 0 : -Infinity,
    sampleCount: bottom - top,
    valueAt: (frame, sample) => offsetAt(frame, sample) * unit,
    sampleAt(frame, value) {
      const sample = stretch(frame, value / unit + origins[frame], groundIndex);
      return sample >= earliest && sample < latest ? sample : Number.NaN;
    },
  };
}

function labelOf({ vertical, flatten, permittivity }: FigureOptions): string {
  if (vertical === "delay") return flatten ? "Delay after the surface (µs)" : "Two-way delay (µs)";
  if (vertical === "depth") return `${flatten ? "Depth" : "Height"} for ε = ${permittivity} (km)`;
  return flatten ? "Height from the surface (km)" : "Apparent height (km)";
}

/** How far below the surface there is something to see. */
function tailSamples(shown: readonly Echoes[], surface: Float64Array): number {
  const hasEcho = ({ amplitudes, noisePower }: Echoes, below: number): boolean => {
    let [sum, count] = [0, 0];
    surface.forEach((sample, frame) => {
      const amplitude = amplitudes[frame * SAMPLES + ((Math.round(sample) + below) & (SAMPLES - 1))];
      const power = amplitude ** 2 / noisePower[frame];
      if (power >= 0) [sum, count] = [sum + power, count + 1];
    });
    return sum / count > TAIL.power + TAIL.scatter / Math.sqrt(count);
  };
  let below = TAIL.mostSamples;
  while (below > TAIL.leastSamples && !shown.some((echoes) => hasEcho(echoes, below))) below--;
  return below + TAIL.marginSamples;
}
