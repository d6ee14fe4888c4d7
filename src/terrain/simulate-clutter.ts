import { packInOrder } from "../core/numeric.js";
import type { Backend } from "../kernels/backend.js";
import { FACET_METERS, FOOTPRINT_FLOATS, LOWEST_GROUND_METERS } from "../kernels/facet-layout.js";
import { GROUND_ECHO_FLOATS, type NearestFacet, nearestFacet } from "../kernels/facets.js";
import { ELLIPSOID_SAMPLE, SAMPLES } from "../marsis/instrument.js";
import type { Pass } from "../marsis/pds/pass.js";
import { METERS_PER_SAMPLE } from "../marsis/units.js";
import { keepWithin } from "./cell-values.js";
import { type Cluttergram, emptyCluttergram } from "./cluttergram.js";
import { aboveEllipsoidMeters, type ElevationModel, surfaceRadii } from "./elevation-model.js";
import { describeFootprint, reachOf } from "./footprint.js";
import { placesOf } from "./lattice.js";
import { linesOfMesh, type Mesh, meshOf, placeOnSwath, type Station, type Swath, swathsOf } from "./swath.js";

/** Over a grid as fine as this the facets are square. Over a coarser one they are twice as long along the track. */
const SQUARE_FACETS_CELL_DEG = 1 / 100;
/** A GPU wants much work at once; a CPU wants it to stay in its cache. Indices up to 2^24 are exact as floats. */
const MAX_VERTICES_A_CALL = { gpu: 2 ** 22, cpu: 0 };

interface Strip {
  swath: Swath;
  mesh: Mesh;
}

/** The echo that the terrain alone would give, on the radargram's axis. It is 0 where the DEM has no ground. */
export async function simulateClutter(pass: Pass, backend: Backend, dem: ElevationModel): Promise<Cluttergram> {
  return simulateFrames(pass, backend, dem, { from: 0, to: pass.frameCount });
}

/** The cluttergram of frames `from` up to `to`. Those with no place stay empty. */
export async function simulateFrames(
  pass: Pass,
  backend: Backend,
  dem: ElevationModel,
  { from, to }: { from: number; to: number },
): Promise<Cluttergram> {
  const { latitudeDeg, longitudeDeg, altitudeMeters } = pass.geometry;
  const frames = Array.from({ length: to - from }, (_, at) => from + at).filter((frame) =>
    Number.isFinite(latitudeDeg[frame] + longitudeDeg[frame] + altitudeMeters[frame]),
  );
  const strips: Strip[] = [];
  for (const swath of swathsOf(pass.geometry, frames)) {
    strips.push({ swath, mesh: meshOf(swath, reachOf(pass, swath.stations), await rowSpacingOf(swath, dem)) });
  }
  const clutter = emptyCluttergram(to - from);
  for (const together of packInOrder(strips, MAX_VERTICES_A_CALL[backend.kind], verticesOf)) {
    await simulateStrips(together, { pass, backend, dem, clutter, from });
  }
  return clutter;
}

function verticesOf({ mesh }: Strip): number {
  return mesh.rows * mesh.columns;
}

async function rowSpacingOf(swath: Swath, dem: ElevationModel): Promise<number> {
  const nadirs = placesOf(swath.stations.map(({ alongMeters }) => placeOnSwath(swath, alongMeters, 0)));
  const radii = await surfaceRadii(dem, nadirs, SQUARE_FACETS_CELL_DEG);
  return radii.some(Number.isFinite) ? FACET_METERS : 2 * FACET_METERS;
}

interface Job {
  pass: Pass;
  backend: Backend;
  dem: ElevationModel;
  clutter: Cluttergram;
  /** The cluttergram's first frame. */
  from: number;
}

async function simulateStrips(strips: readonly Strip[], job: Job): Promise<void> {
  const parts: Float32Array[] = [];
  const stations = strips.flatMap(({ swath }) => swath.stations.map((station) => ({ swath, station })));
  const footprints = new Float32Array(stations.length * FOOTPRINT_FLOATS);
  let [vertex, described] = [0, 0];
  for (const { swath, mesh } of strips) {
    const radii = await surfaceRadii(job.dem, linesOfMesh(swath, mesh));
    parts.push(radii);
    for (const station of swath.stations) {
      describeFootprint(footprints.subarray(FOOTPRINT_FLOATS * described++), job.pass, station, mesh, vertex);
    }
    vertex += radii.length;
  }
  const facets = { heightsMeters: joinGround(parts, vertex), footprints };
  const echoes = await job.backend.sumFacets(facets);
  for (const [at, { swath, station }] of stations.entries()) {
    const echo = echoes.subarray(at * GROUND_ECHO_FLOATS, (at + 1) * GROUND_ECHO_FLOATS);
    enterAmplitudes(echo, job.clutter.amplitude.subarray((station.frame - job.from) * SAMPLES));
    const nearest = nearestFacet(facets, at, echo);
    if (nearest) enterFirstReturn(job, swath, station, nearest);
  }
}

/** A GPU promises nothing of NaN, so a hole is a very deep place. */
function joinGround(parts: readonly Float32Array[], vertices: number): Float32Array {
  const heights = parts.length === 1 ? parts[0] : new Float32Array(vertices);
  for (let part = 0, at = 0; heights !== parts[0] && part < parts.length; at += parts[part++].length)
    heights.set(parts[part], at);
  keepWithin(heights, Float32Array.of(Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY), 0, 2 * LOWEST_GROUND_METERS);
  return heights;
}

function enterAmplitudes(powers: Float32Array, amplitudes: Float32Array): void {
  for (let sample = 0; sample < SAMPLES; sample++) amplitudes[sample] = Math.sqrt(powers[sample]);
}

function enterFirstReturn(
  { pass, clutter: { firstReturn }, from }: Job,
  swath: Swath,
  { frame, alongMeters, acrossMeters }: Station,
  nearest: NearestFacet,
): void {
  const { latitudeDeg, longitudeDeg } = placeOnSwath(
    swath,
    alongMeters + nearest.alongMeters,
    acrossMeters + nearest.acrossMeters,
  );
  const beyondMeters = nearest.rangeMeters - pass.geometry.altitudeMeters[frame];
  const at = frame - from;
  firstReturn.latitudeDeg[at] = latitudeDeg;
  firstReturn.longitudeDeg[at] = longitudeDeg;
  firstReturn.heightMeters[at] = aboveEllipsoidMeters(nearest.heightMeters, latitudeDeg);
  firstReturn.crossTrackMeters[at] = nearest.acrossMeters;
  firstReturn.sample[at] = ELLIPSOID_SAMPLE + beyondMeters / METERS_PER_SAMPLE;
}
