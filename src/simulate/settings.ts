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
  /** Decides the ionosphere's patches, the field model's error, the clutter and the noise. The planet is always the same. */
  seed: number;
  /** Names the product. */
  orbit: number;
  /** Of the first frame, in UTC: 2008-03-01 or 2008-03-01T12:30. By default, an hour of 2010 that the orbit decides. */
  date?: string;
  /** At the middle of the pass, which runs north and on over the pole. An ice cap lies north of 75 degrees. */
  latitudeDeg: number;
  /** East, at the middle of the pass. By default the seed decides. */
  longitudeDeg?: number;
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
  /** The neutral atmosphere's density over the usual one. A dust storm, at 3, about triples the absorption. */
  neutralDensityScale: number;
  /** Each makes a low layer that grows and dies within its portion. 1e9 m^-3 takes some 6 dB from an echo at 3 MHz. */
  particleEvents: readonly (Portion & { peakDensityPerM3: number })[];

  /**
   * The typical strength of the radial field that no crustal model holds, as the solar wind induces. Given without
   * `crustalFieldScale`, it is the whole field. Hundreds of nanotesla notch the spectrum by day.
   */
  fieldNanotesla: number;
  /** Multiplies the planet's true crustal field, and leaves the model of it as it is. */
  crustalFieldScale: number;
  /** The true crustal field is the model's, give or take this share. */
  fieldModelError: number;

  /** The least and the greatest among the ground's provinces. The ice cap has the least. */
  permittivity: readonly [number, number];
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

  /** The compressed SNR that flat ground of permittivity 5 would give from 300 km with no ionosphere. */
  snrDb: number;
  /** Centre frequencies of F1 and F2. Several pairs share the pass equally; with none they follow the Sun. */
  bandsMhz: readonly (readonly [number, number])[];
  /** The true one. A band's `response` colours its echoes and its noise. */
  instrument: InstrumentSettings;
  /** What each of the four bands adds to an echo's power. The noise stays at its level. */
  bandGainsDb: readonly number[];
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

/** The ground for which `snrDb` is stated. */
export const REFERENCE_PERMITTIVITY = 5;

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
  neutralDensityScale: 1,
  particleEvents: [],
  fieldNanotesla: 15,
  crustalFieldScale: 1,
  fieldModelError: 0.2,
  permittivity: [REFERENCE_PERMITTIVITY, REFERENCE_PERMITTIVITY],
  roughness: 0.25,
  buriedReflectorDb: -12,
  buriedDepthMeters: 700,
  fineReliefMeters: 50,
  demErrors: [],
  snrDb: 40,
  bandsMhz: [],
  instrument: DEFAULT_INSTRUMENT,
  bandGainsDb: [0, 0, 0, 0],
  interferenceLines: 0,
  interferenceDb: 4,
  blackouts: [],
  zeroed: [],
  gaps: [],
};

export function covers({ from, to }: Portion, shareOfPass: number): boolean {
  return shareOfPass >= from && shareOfPass < to;
}
