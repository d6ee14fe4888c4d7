// Where the DEM puts the surface echo of each frame, and how strong it makes it.

import { clamp } from "../../core/numeric.js";
import type { Backend } from "../../kernels/backend.js";
import { timeModelledEcho } from "../../kernels/cpu/measure.js";
import { PROFILE_SAMPLES } from "../../kernels/layout.js";
import { BANDWIDTH_HZ, ELLIPSOID_SAMPLE, SAMPLE_RATE_HZ, SAMPLES } from "../../marsis/instrument.js";
import type { Pass } from "../../marsis/pds/pass.js";
import { METERS_PER_SAMPLE } from "../../marsis/units.js";
import { RADIANS_PER_DEGREE } from "../../physics/constants.js";
import type { Cluttergram } from "../../terrain/cluttergram.js";
import { type ElevationModel, surfaceHeights, surfaceRadii } from "../../terrain/elevation-model.js";
import { type Places, placesOf } from "../../terrain/lattice.js";
import { simulateFrames } from "../../terrain/simulate-clutter.js";
import { TUNING } from "../tuning/index.js";
import { LOSS_TUNING } from "../tuning/losses.js";

/** Frames `from` up to `to` of a pass. */
export interface Span {
  pass: Pass;
  from: number;
  to: number;
  /** What `groundOf` gave, for a span that is loaded more than once. */
  ground?: Ground;
}

/** One entry for each frame of a span. */
export interface Ground {
  /** Above the ellipsoid; NaN where the DEM has no ground. */
  demSamples: Float64Array;
  /** Whether that is the simulated echo's height, and not that of the ground below the spacecraft. */
  isSimulated: boolean[];
  /** What the simulated echo's energy around the surface lacks of a level mirror's; NaN where there is none. */
  roughnessDb: Float64Array;
  clutter?: Cluttergram;
}

export const MAX_SIMULATED_CELL_DEG: number = TUNING.ground.maxSimulatedCellDeg;
const AROUND = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
];

/** The simulated echo is timed in a profile that starts well before the nearest facet. */
const LEAD_SAMPLES = PROFILE_SAMPLES / 2;
const profile = new Float32Array(PROFILE_SAMPLES);

/** Of a point echo that peaks at 1, in samples: the Hann window widens it by half. */
const MIRROR_ENERGY = (1.5 * SAMPLE_RATE_HZ) / BANDWIDTH_HZ;

export async function groundOf(
  span: Span,
  backend: Backend,
  dem?: ElevationModel,
  keepClutter = false,
): Promise<Ground> {
  const { pass, from, to } = span;
  const isSimulated = new Array<boolean>(to - from).fill(false);
  const roughnessDb = new Float64Array(to - from).fill(Number.NaN);
  if (!dem) return { demSamples: roughnessDb.slice(), isSimulated, roughnessDb };
  const demSamples = (await surfaceHeights(dem, nadirsOf(span))).map((meters) => meters / METERS_PER_SAMPLE);
  const fine = await framesOverFineGrid(span, dem);
  if (fine.length === 0 && !keepClutter) return { demSamples, isSimulated, roughnessDb };
  const clutter = await simulateFrames(pass, backend, dem, span);
  for (const at of fine) {
    const sample = leadingEdge(clutter, at);
    if (Number.isNaN(sample)) continue;
    demSamples[at] = ELLIPSOID_SAMPLE - sample;
    isSimulated[at] = true;
    roughnessDb[at] = 10 * Math.log10(MIRROR_ENERGY / gateEnergy(clutter, at, sample));
  }
  return { demSamples, isSimulated, roughnessDb, clutter: keepClutter ? clutter : undefined };
}

/** The fit takes a stretch as all on a DEM or all off it. A frame with no place goes with those before it. */
export async function cutAtDemEdges(spans: readonly Span[], dem?: ElevationModel): Promise<Span[]> {
  if (!dem) return [...spans];
  const parts: Span[] = [];
  for (const span of spans) {
    const nadirs = nadirsOf(span);
    const radii = await surfaceRadii(dem, nadirs);
    const placed = [...radii.keys()].filter((at) => Number.isFinite(nadirs.latitudeDeg[at] + nadirs.longitudeDeg[at]));
    const edges = placed.filter((at, i) => i > 0 && Number.isNaN(radii[at]) !== Number.isNaN(radii[placed[i - 1]]));
    const starts = [0, ...edges].map((at) => span.from + at);
    parts.push(...starts.map((from, part) => ({ pass: span.pass, from, to: starts[part + 1] ?? span.to })));
  }
  return parts;
}

function nadirsOf({ pass: { geometry }, from, to }: Span): Places {
  return {
    latitudeDeg: geometry.latitudeDeg.subarray(from, to),
    longitudeDeg: geometry.longitudeDeg.subarray(from, to),
  };
}

/** Counted from the span's first. */
async function framesOverFineGrid(span: Span, dem: ElevationModel): Promise<number[]> {
  if (dem.cellSizeDeg > MAX_SIMULATED_CELL_DEG) return [];
  const { latitudeDeg, longitudeDeg } = nadirsOf(span);
  const frames = [...latitudeDeg.keys()];
  const around = frames.flatMap((at) => {
    const eastDeg = Math.min(TUNING.ground.fineReachDeg / Math.cos(latitudeDeg[at] * RADIANS_PER_DEGREE), 90);
    return AROUND.map(([north, east]) => ({
      latitudeDeg: clamp(latitudeDeg[at] + north * TUNING.ground.fineReachDeg, -90, 90),
      longitudeDeg: longitudeDeg[at] + east * eastDeg,
    }));
  });
  const radii = await surfaceRadii(dem, placesOf(around), MAX_SIMULATED_CELL_DEG);
  return frames.filter((at) => AROUND.every((_, side) => !Number.isNaN(radii[at * AROUND.length + side])));
}

/** By the rule that times the real echo, so that whatever the rule makes of rough ground, it makes of both. */
function leadingEdge({ amplitude, firstReturn }: Cluttergram, at: number): number {
  const start = Math.round(firstReturn.sample[at]) - LEAD_SAMPLES;
  for (let sample = 0; sample < PROFILE_SAMPLES; sample++)
    profile[sample] = amplitude[at * SAMPLES + ((start + sample) & (SAMPLES - 1))] ** 2;
  return start + timeModelledEcho(profile, TUNING.ground.floorShare);
}

function gateEnergy({ amplitude }: Cluttergram, at: number, surfaceSample: number): number {
  const { before, after } = LOSS_TUNING.reflectivity.gateSamples;
  const surface = Math.round(surfaceSample);
  let energy = 0;
  for (let sample = surface - before; sample <= surface + after; sample++)
    energy += amplitude[at * SAMPLES + (sample & (SAMPLES - 1))] ** 2;
  return energy;
}
