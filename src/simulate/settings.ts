import { DEFAULT_INSTRUMENT, type InstrumentSettings } from "../marsis/settings.js";

export const PROFILE_SHAPES = ["chapman", "two-layer", "non-chapman"] as const;
export type ProfileShape = (typeof PROFILE_SHAPES)[number];

/** A part of a pass, in shares of its frames: from 0.25 to 0.5 is the second quarter. */
export interface Portion {
  from: number;
  to: number;
}

export interface SimulationSettings {
  frames: number;
  /** Decides the longitude, the ionosphere's patches, the clutter and the noise. The planet is always the same. */
  seed: number;
  /** Names the product. */
  orbit: number;
  /** At the middle of the pass, which runs north and on over the pole. An ice cap lies north of 75 degrees. */
  latitudeDeg: number;
  /** At the first frame and the last. */
  solarZenithAngleDeg: readonly [number, number];

  profile: ProfileShape;
  /** Of the main layer under an overhead Sun. */
  peakDensityPerM3: number;
  scaleHeightMeters: number;
  /** The median TEC of the night side's patches. */
  nightTecPerM2: number;
  /** Scales all structure along the track: 0 is smooth; 1 gives ripples of 2% by day and patches at night. */
  patchiness: number;
  /** The radial field's typical strength. Hundreds of nanotesla notch the spectrum by day. */
  fieldNanotesla: number;

  /** The share of the surface echo's power that is clutter, from 0 (a mirror) to 1. The tail lengthens with it. */
  roughness: number;
  /** The buried reflector's power over the surface's. */
  buriedReflectorDb: number;
  /** Its typical depth, to which the ice cap adds. At 0 there is no reflector off the cap. */
  buriedDepthMeters: number;
  /** Root mean square of the relief that is too fine for the DEM. */
  fineReliefMeters: number;
  /** Where the true surface lies `heightMeters` above the DEM. */
  demErrors: readonly (Portion & { heightMeters: number })[];

  /** The compressed SNR that a mirror would give from 300 km with no ionosphere. */
  snrDb: number;
  /** Centre frequencies of F1 and F2. Several pairs share the pass equally; with none they follow the Sun. */
  bandsMhz: readonly (readonly [number, number])[];
  /** The true one. A band's `response` colours its echoes and its noise. */
  instrument: InstrumentSettings;
  /** Adds a comb of lines to each band, and a spur on the carrier. */
  comb?: boolean;
  /** Narrow lines in each band. */
  interferenceLines: number;
  /** Each line's power over that of all the noise. */
  interferenceDb: number;
  /** Where only noise is received. */
  blackouts: readonly Portion[];
  /** Where the science records are all zeros. */
  zeroed: readonly Portion[];
  /** Breaks in the recording, each at a share of the frames. */
  gaps: readonly { at: number; seconds: number }[];
}

export const BASE_SETTINGS: SimulationSettings = {
  frames: 400,
  seed: 1,
  orbit: 90000,
  latitudeDeg: 20,
  solarZenithAngleDeg: [80, 55],
  profile: "two-layer",
  peakDensityPerM3: 1.5e11,
  scaleHeightMeters: 11.5e3,
  nightTecPerM2: 2e14,
  patchiness: 1,
  fieldNanotesla: 15,
  roughness: 0.25,
  buriedReflectorDb: -12,
  buriedDepthMeters: 700,
  fineReliefMeters: 50,
  demErrors: [],
  snrDb: 40,
  bandsMhz: [],
  instrument: DEFAULT_INSTRUMENT,
  interferenceLines: 0,
  interferenceDb: 4,
  blackouts: [],
  zeroed: [],
  gaps: [],
};

/** Whether a frame's middle lies in the portion. */
export function covers({ from, to }: Portion, frame: number, frames: number): boolean {
  const share = (frame + 0.5) / frames;
  return share >= from && share < to;
}
