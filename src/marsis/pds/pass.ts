import type { PerChannel } from "../instrument.js";

/** Where and when each frame was taken: one entry a frame. */
export interface Geometry {
  utc: readonly string[];
  /** Past J2000. */
  ephemerisTimeSeconds: Float64Array;
  /** Planetocentric. */
  latitudeDeg: Float64Array;
  /** East, 0 to 360. */
  longitudeDeg: Float64Array;
  /** Above the reference ellipsoid. */
  altitudeMeters: Float64Array;
  solarZenithAngleDeg: Float64Array;
  localTimeHours: Float64Array;
  solarLongitudeDeg: Float64Array;
  sunDistanceMeters?: Float64Array;
  /** x, y, z of each frame in turn, in the Mars-fixed frame. */
  positionMeters: Float64Array;
  radialSpeedMetersPerSecond: Float64Array;
  tangentialSpeedMetersPerSecond: Float64Array;
}

/** How one channel was received: one entry a frame. */
export interface Reception {
  /** 0 to 3 for bands 1 to 4. */
  band: Uint8Array;
  /** From the start of this channel's pulse to its first sample, before the fixed delay is removed. */
  windowOpenSeconds: Float64Array;
  attenuationDb: Float64Array;
}

/** One SS3 EDR product. Plain data, so it can be sent to a worker. */
export interface Pass {
  /** The product's name in lower case, such as `e_08700_ss3_trk_cmp_m`. */
  stem: string;
  productId: string;
  orbit: number;
  /** Whether the label says that the echoes are simulated. */
  simulated: boolean;
  frameCount: number;
  /** The science records as stored: the kernels decompress them. */
  science: Uint8Array;
  reception: PerChannel<Reception>;
  geometry: Geometry;
  /** Oddities that did not stop the reading. */
  warnings: readonly string[];
}

export interface TimeGap {
  /** The first frame after it. */
  frame: number;
  seconds: number;
}

/** A product may join separate observations; frames within one are a second or two apart. */
export const MIN_GAP_SECONDS = 10;

/** Only between neighbours: frames that have lost their time are no gap. */
export function timeGaps({ ephemerisTimeSeconds }: Pick<Geometry, "ephemerisTimeSeconds">): TimeGap[] {
  return Array.from(ephemerisTimeSeconds, (time, frame) => ({
    frame,
    seconds: Math.abs(time - ephemerisTimeSeconds[frame - 1]),
  })).filter(({ seconds }) => seconds > MIN_GAP_SECONDS);
}
