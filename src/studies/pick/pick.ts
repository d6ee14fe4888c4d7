import { IonofocusError } from "../../core/errors.js";
import type { Result } from "../../correct/result.js";
import { columnOf } from "../../io/formats/columns.js";
import { checkResult, nameOf } from "../../io/formats/stored-result.js";
import { FRAME_COLUMN_NAMES, PICKS_FORMAT_VERSION, type PickRow, type Picks, picksOf } from "../../io/picks/picks.js";
import { CHANNELS, ELLIPSOID_SAMPLE, perChannel, SAMPLES } from "../../marsis/instrument.js";
import { timeGaps } from "../../marsis/pds/pass.js";
import { METERS_PER_SAMPLE, SAMPLES_PER_MICROSECOND } from "../../marsis/units.js";
import { tableOfStored } from "../catalog/result-table.js";
import { enterEvidence, LAGS } from "./evidence.js";
import { followReflectors, type Waypoint } from "./follow.js";
import { relink } from "./link.js";
import { measureReflector, type Sighting } from "./measure.js";
import { type Echoes, type Sounding, soundingOf } from "./sounding.js";
import { PICKING } from "./tuning.js";

export interface PickOptions {
  /** Of the ground above the reflectors, relative to vacuum. Default: 3.15, that of water ice. */
  permittivity?: number;
}

export const ICE_PERMITTIVITY = 3.15;
export const PERMITTIVITY_RANGE = [1, 100] as const;

/** Follows every reflector below a result's surface, and holds each against the cluttergram if there is one. */
export function pickReflectors(result: Result, { permittivity = ICE_PERMITTIVITY }: PickOptions = {}): Picks {
  checkArguments(result, permittivity);
  const breaks = timeGaps(result.pass.geometry).map(({ frame }) => frame);
  const table = tableOfStored(result);
  const { orbit, simulated } = result.pass;
  const rows = findReflectors(echoesOf(result), breaks).flatMap((sightings, index) =>
    sightings.map((sighting) => {
      const row = rowOf(sighting, permittivity);
      for (const name of FRAME_COLUMN_NAMES) row[name] = table[name][sighting.frame];
      return Object.assign(row, { reflector: index + 1, orbit, simulated: Number(simulated) });
    }),
  );
  rows.sort((a, b) => Number(a.frame) - Number(b.frame) || Number(a.delay_us) - Number(b.delay_us));
  markDeepest(rows);
  return picksOf(rows);
}

/** In the order in which they begin. None is followed into a frame of `breaks`. */
export function findReflectors(echoes: Echoes, breaks: readonly number[] = []): Sighting[][] {
  const soundings = Array.from(echoes.surfaceSample, (_, frame) => soundingOf(echoes, frame));
  const powerDbAt = ({ frame, lag }: Waypoint): number => {
    const { both, origin } = soundings[frame] as Sounding;
    return 10 * Math.log10(both(origin + lag) / both(origin));
  };
  const paths = [0, ...breaks].flatMap((first, part) => {
    const some = soundings.slice(first, breaks[part]);
    const evidence = new Float32Array(some.length * LAGS).fill(PICKING.leastEvidence);
    some.forEach((sounding, at) => {
      if (sounding) enterEvidence(sounding, echoes.splitSamples[first + at], evidence.subarray(at * LAGS));
    });
    const surface = Float64Array.from(some, (sounding) => sounding?.surface ?? Number.NaN);
    const found = followReflectors({ evidence, surface }).map((path) =>
      path.map((waypoint) => ({ ...waypoint, frame: first + waypoint.frame })),
    );
    return relink(found, powerDbAt);
  });
  return paths
    .sort(([a], [b]) => a.frame - b.frame || a.lag - b.lag)
    .map((path) => measureReflector(path, soundings, echoes.cluttergram))
    .filter((sightings) => sightings.length > 0);
}

function checkArguments(result: Result, permittivity: number): void {
  checkResult("pickReflectors", result);
  const [least, most] = PERMITTIVITY_RANGE;
  if (!(typeof permittivity === "number" && permittivity >= least && permittivity <= most)) {
    const expected = `a number from ${least} to ${most}, such as ${ICE_PERMITTIVITY}`;
    throw new IonofocusError({ code: "usage", file: "permittivity", found: `it is ${permittivity}`, expected });
  }
  if (result.radargram.every(({ length }) => length === 0)) {
    const advice = "Correct the product with nc or img among the formats.";
    throw new IonofocusError({ code: "bad-result", file: nameOf(result), found: "it has no radargram", advice });
  }
}

function echoesOf(result: Result): Echoes {
  const { radargram, clutter, pass } = result;
  const column = (pattern: string, channel: number): Float64Array =>
    columnOf(result, pattern.replace("#", `${channel + 1}`));
  // The echo goes as cos(2 x angle), and the angle as 1/f^2: two echoes, 8 x angle / f apart, with the angle in turns.
  const splits = CHANNELS.map((channel) => {
    const bandMhz = column("band_f#_mhz", channel);
    return column("faraday_f#_deg", channel).map(
      (degrees, frame) => (SAMPLES_PER_MICROSECOND * 8 * Math.abs(degrees / 360)) / bandMhz[frame] || 0,
    );
  });
  return {
    radargram: perChannel((channel) =>
      radargram[channel].length > 0 ? radargram[channel] : new Float32Array(pass.frameCount * SAMPLES),
    ),
    cluttergram: clutter?.amplitude,
    surfaceSample: columnOf(result, "surface_height_m").map((meters) => ELLIPSOID_SAMPLE - meters / METERS_PER_SAMPLE),
    splitSamples: splits[0].map((split, frame) => Math.max(split, splits[1][frame])),
    noise: perChannel((channel) => column("noise_f#_db", channel).map((decibels) => 10 ** (decibels / 20))),
  };
}

/** Depth is c t / (2 sqrt(permittivity)): exact for a uniform ground of low loss, and an echo from straight below. */
function rowOf(sighting: Sighting, permittivity: number): PickRow {
  const { lagSamples, ratioDb, surfaceSample, channels } = sighting;
  const metersPerSample = METERS_PER_SAMPLE / Math.sqrt(permittivity);
  const [depth_m, depth_sigma_m] = [lagSamples.value * metersPerSample, lagSamples.sigma * metersPerSample];
  return {
    delay_us: lagSamples.value / SAMPLES_PER_MICROSECOND,
    delay_sigma_us: lagSamples.sigma / SAMPLES_PER_MICROSECOND,
    depth_m,
    depth_sigma_m,
    elevation_m: (ELLIPSOID_SAMPLE - surfaceSample) * METERS_PER_SAMPLE - depth_m,
    elevation_sigma_m: Math.hypot(depth_sigma_m, PICKING.surfaceSigmaSamples * METERS_PER_SAMPLE),
    power_ratio_db: ratioDb.value,
    power_ratio_sigma_db: ratioDb.sigma,
    power_ratio_f1_db: channels[0].ratioDb.value,
    power_ratio_f2_db: channels[1].ratioDb.value,
    power_ratio_sigma_f1_db: channels[0].ratioDb.sigma,
    power_ratio_sigma_f2_db: channels[1].ratioDb.sigma,
    delay_f1_us: channels[0].lagSamples.value / SAMPLES_PER_MICROSECOND,
    delay_f2_us: channels[1].lagSamples.value / SAMPLES_PER_MICROSECOND,
    delay_sigma_f1_us: channels[0].lagSamples.sigma / SAMPLES_PER_MICROSECOND,
    delay_sigma_f2_us: channels[1].lagSamples.sigma / SAMPLES_PER_MICROSECOND,
    clutter: sighting.isClutter,
    snr_db: sighting.snrDb,
    over_clutter_db: sighting.overClutterDb,
    sample: surfaceSample + lagSamples.value,
    surface_sample: surfaceSample,
    permittivity,
    format_version: PICKS_FORMAT_VERSION,
  };
}

/** `rows` are by frame, and then by delay. */
function markDeepest(rows: readonly PickRow[]): void {
  let markedFrame: number | undefined;
  for (const row of rows.toReversed()) {
    row.deepest = Number(row.clutter !== 1 && row.frame !== markedFrame);
    if (row.deepest) markedFrame = row.frame;
  }
}
