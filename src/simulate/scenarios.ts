import { DEFAULT_INSTRUMENT } from "../marsis/settings.js";
import type { SimulationSettings } from "./settings.js";

interface Scenario {
  description: string;
  settings: Partial<SimulationSettings>;
}

export type ScenarioName =
  | "terminator"
  | "day"
  | "night"
  | "polar"
  | "crustal"
  | "dust"
  | "particles"
  | "cutoff"
  | "rough"
  | "wrong-dem"
  | "offsets";

export const DEFAULT_SCENARIO: ScenarioName = "terminator";

/** From ice to basalt. */
const VARIED_GROUND = [3, 9] as const;

export const SCENARIOS: Readonly<Record<ScenarioName, Scenario>> = {
  terminator: {
    description: "from night into day over a polar ice cap, then through dusty air over a crustal field",
    settings: {
      frames: 940,
      latitudeDeg: 86,
      longitudeDeg: 60,
      solarZenithAngleDeg: [118, 50],
      neutralDensityScale: 1.5,
      permittivity: VARIED_GROUND,
      snrDb: 50,
      buriedReflectorDb: -8,
    },
  },
  day: { description: "a dense two-layer ionosphere at 5 and 4 MHz", settings: {} },
  night: {
    description: "a thin patchy ionosphere, with the inverted band 1 in F1",
    settings: { solarZenithAngleDeg: [130, 108], bandsMhz: [[1.8, 3]], snrDb: 36 },
  },
  polar: {
    description: "a buried reflector brighter than the surface",
    settings: { latitudeDeg: 86, solarZenithAngleDeg: [98, 68], buriedReflectorDb: 4, roughness: 0.15 },
  },
  crustal: {
    description: "a non-Chapman profile, and a strong field: nulls of the fading cross the bands and split the surface",
    settings: {
      latitudeDeg: -50,
      longitudeDeg: 180,
      solarZenithAngleDeg: [92, 66],
      profile: "non-chapman",
      permittivity: VARIED_GROUND,
    },
  },
  dust: {
    description: "a dust storm by day: three times the neutral density, and so the absorption",
    settings: { solarZenithAngleDeg: [76, 54], neutralDensityScale: 3, permittivity: VARIED_GROUND, snrDb: 46 },
  },
  particles: {
    description: "two bursts of solar particles, whose low layer absorbs and hardly delays; the second is a blackout",
    settings: {
      solarZenithAngleDeg: [101, 90],
      particleEvents: [
        { from: 0.05, to: 0.55, peakDensityPerM3: 3e9 },
        { from: 0.6, to: 0.95, peakDensityPerM3: 2e10 },
      ],
      permittivity: VARIED_GROUND,
      snrDb: 44,
    },
  },
  cutoff: {
    description: "the plasma frequency climbs through the lower band, until none of it passes",
    settings: { solarZenithAngleDeg: [86, 50], peakDensityPerM3: 1.9e11, bandsMhz: [[5, 3]], snrDb: 44 },
  },
  rough: {
    description: "a weak diffuse echo, interference lines, zeroed frames, a time gap and a blackout",
    settings: {
      solarZenithAngleDeg: [62, 90],
      roughness: 0.7,
      snrDb: 33,
      interferenceLines: 3,
      zeroed: [{ from: 0.2, to: 0.22 }],
      gaps: [{ at: 0.5, seconds: 120 }],
      blackouts: [{ from: 0.7, to: 0.76 }],
    },
  },
  "wrong-dem": {
    description: "a pit and a mesa, kilometres deep and high, that the DEM lacks",
    settings: {
      solarZenithAngleDeg: [88, 66],
      demErrors: [
        { from: 0.2, to: 0.35, heightMeters: -2500 },
        { from: 0.65, to: 0.75, heightMeters: 1500 },
      ],
    },
  },
  offsets: {
    description: "night, on an instrument with other fixed delays in bands 1 and 2, and band 1 upright",
    settings: {
      solarZenithAngleDeg: [130, 108],
      instrument: [
        { fixedDelaySeconds: 2.2e-6, sense: 1 },
        { fixedDelaySeconds: 7.4e-6, sense: 1 },
        ...DEFAULT_INSTRUMENT.slice(2),
      ],
    },
  },
};
