import type { SimulationOptions } from "../../src/simulate/options.js";
import type { ScenarioName } from "../../src/simulate/scenarios.js";
import { PROFILE_SHAPES } from "../../src/simulate/settings.js";

export interface Case {
  label: string;
  /** Scored together. */
  passes: SimulationOptions[];
}

/** Cases that differ in one setting. */
export interface Sweep {
  title: string;
  /** Names the setting on a plot's axis. */
  axis: string;
  cases: Case[];
}

/** How much is simulated, and from which seed. */
export interface Effort {
  firstSeed: number;
  passesPerCase: number;
  instruments: number;
  /** Of each pass of an imperfect instrument. */
  missionFrames: number;
}

export const THOROUGH: Omit<Effort, "firstSeed"> = { passesPerCase: 5, instruments: 3, missionFrames: 250 };
export const QUICK: Omit<Effort, "firstSeed"> = { passesPerCase: 1, instruments: 1, missionFrames: 150 };

const FRAMES = 100;
/** The Sun climbs this much during those frames, as on a real pass. */
const ZENITH_SPAN_DEG = 6;
const HARD_SCENARIOS: readonly ScenarioName[] = [
  "terminator",
  "polar",
  "crustal",
  "dust",
  "particles",
  "cutoff",
  "rough",
  "wrong-dem",
];

export function seedsFrom(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => first + index);
}

export function sweepsOf({ firstSeed, passesPerCase }: Effort): Sweep[] {
  const caseAt = (label: string | number, zenithDeg: number, changes: SimulationOptions = {}): Case => {
    const solarZenithAngleDeg = [zenithDeg + ZENITH_SPAN_DEG / 2, zenithDeg - ZENITH_SPAN_DEG / 2] as const;
    const passes = seedsFrom(firstSeed, passesPerCase).map((seed) => ({
      scenario: "day" as const,
      frames: FRAMES,
      seed,
      solarZenithAngleDeg,
      ...changes,
    }));
    return { label: String(label), passes };
  };

  return [
    {
      title: "Solar zenith angle",
      axis: "degrees",
      cases: [45, 55, 65, 75, 85, 95, 120].map((zenithDeg) => caseAt(zenithDeg, zenithDeg)),
    },
    {
      title: "Signal, at 75°",
      axis: "a mirror's SNR, dB",
      cases: [10, 15, 20, 30, 40, 50].map((snrDb) => caseAt(snrDb, 75, { snrDb })),
    },
    {
      title: "Roughness, at 75°",
      axis: "clutter's share of the echo",
      cases: [0, 0.25, 0.5, 0.75, 0.9].map((roughness) => caseAt(roughness, 75, { roughness })),
    },
    {
      title: "Profile, at 60°",
      axis: "shape",
      cases: PROFILE_SHAPES.map((profile) => caseAt(profile, 60, { profile })),
    },
  ];
}

export function scenarioSweep({ firstSeed }: Effort): Sweep {
  const cases = HARD_SCENARIOS.map((scenario) => ({ label: scenario, passes: [{ scenario, seed: firstSeed }] }));
  return { title: "Scenario", axis: "name", cases };
}
