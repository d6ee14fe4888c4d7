import { hannPulse } from "../marsis/chirp.js";
import { SAMPLES } from "../marsis/instrument.js";
import * as layout from "./facet-layout.js";

const { BINS_PER_SAMPLE, FACET_METERS, FOOTPRINT_FLOATS, NEAREST_FLOATS, PULSE_TAPS, REFERENCE_RADIUS_METERS } = layout;

/** The ground under some frames, as the facet sum takes it. */
export interface Facets {
  /** Vertices in rows across the track, one stretch of ground after another. */
  heightsMeters: Float32Array;
  /** `FOOTPRINT_FLOATS` for each frame. Neighbouring frames share most of their vertices. */
  footprints: Float32Array;
}

export const GROUND_ECHO_FLOATS: number = SAMPLES + NEAREST_FLOATS;

/** The facet that an answer names as the nearest. Its place is counted from below the spacecraft. */
export interface NearestFacet {
  alongMeters: number;
  acrossMeters: number;
  /** Above the reference sphere. */
  heightMeters: number;
  rangeMeters: number;
}

/** Undefined where the frame has no ground. `echo` is the frame's share of the answer. */
export function nearestFacet(
  { footprints, heightsMeters }: Facets,
  frame: number,
  echo: ArrayLike<number>,
): NearestFacet | undefined {
  const [row, column] = [echo[SAMPLES], echo[SAMPLES + 1]];
  if (row === 0) return undefined;
  const field = (index: number): number => footprints[frame * FOOTPRINT_FLOATS + index];
  const [columns, spacecraftMeters] = [field(layout.FACET_COLUMNS), field(layout.SPACECRAFT_HEIGHT)];
  const alongMeters = field(layout.FIRST_ALONG) + row * field(layout.ROW_SPACING);
  const acrossMeters = field(layout.FIRST_ACROSS) + column * FACET_METERS;
  const heightMeters = heightsMeters[field(layout.FIRST_VERTEX) + row * (columns + 2) + column];
  const spread = (1 + spacecraftMeters / REFERENCE_RADIUS_METERS) * (1 + heightMeters / REFERENCE_RADIUS_METERS);
  const rangeMeters = Math.sqrt(
    (spacecraftMeters - heightMeters) ** 2 + spread * (alongMeters ** 2 + acrossMeters ** 2),
  );
  return { alongMeters, acrossMeters, heightMeters, rangeMeters };
}

/** The power of a point's echo under a Hann window, from `PULSE_TAPS / 2` bins before its peak, which is 1. */
export function pulsePowers(): Float32Array {
  return Float32Array.from(
    { length: PULSE_TAPS },
    (_, tap) => hannPulse((tap - PULSE_TAPS / 2) / BINS_PER_SAMPLE) ** 2,
  );
}
