import extinction from "../../../shaders/extinction.wgsl?raw";
import shader from "../../../shaders/path-integrals.wgsl?raw";
import { HZ_PER_MHZ } from "../../physics/constants.js";
import { collisionRatio, gyroRatio, plasmaRatio } from "../../physics/plasma.js";
import { MIN_INDEX_SQUARED } from "../layout.js";
import { finishIntegrals, type Path, type PathIntegrator, SUMS_PER_CASE } from "../path-integrals.js";
import { readBuffer, storageBuffer, uploadStorage, uploadUniform } from "./buffers.js";
import type { GpuDevice } from "./device.js";
import { compilePipeline, dispatch } from "./pipeline.js";

const WORKGROUP_SIZE = 64;
/** A longer path is cut into segments, which keeps a thread's loop short and its f32 sum accurate. */
const SEGMENT_SLABS = 256;
/** At most 2^26 slabs a dispatch: a few milliseconds on a GPU, and 4 MiB of sums. */
const THREADS_PER_DISPATCH = 2 ** 18;
/** At most 48 MiB of slabs a dispatch. */
const SEGMENTS_PER_DISPATCH = 2 ** 14;
const WORDS_PER_SEGMENT = 3;
const WORDS_PER_SLAB = 3;
/** Far into the range where collisions stop the electrons altogether. Its square still fits f32. */
const LARGEST_COLLISION_RATIO = 1e12;

interface Segment {
  pathIndex: number;
  firstSlab: number;
  endSlab: number;
}

/** Compiles the kernel once. A call takes one dispatch for up to 262,144 cases, and as many as it needs beyond. */
export async function createGpuPathIntegrator(gpu: GpuDevice): Promise<PathIntegrator> {
  const code = `${shader}${extinction}const MIN_INDEX_SQUARED = ${MIN_INDEX_SQUARED};`;
  const pipeline = await compilePipeline(gpu, { label: "path integrals", code, constants: { WORKGROUP_SIZE } });
  return async (paths, frequenciesHz) => {
    const frequenciesMhz = Float32Array.from(frequenciesHz, (frequencyHz) => frequencyHz / HZ_PER_MHZ);
    const segments = paths.flatMap(cutIntoSegments);
    const sums = new Float64Array(paths.length * frequenciesMhz.length * SUMS_PER_CASE);
    for (let firstFrequency = 0; firstFrequency < frequenciesMhz.length; firstFrequency += THREADS_PER_DISPATCH) {
      const frequencies = frequenciesMhz.subarray(firstFrequency, firstFrequency + THREADS_PER_DISPATCH);
      const batchSize = Math.min(Math.floor(THREADS_PER_DISPATCH / frequencies.length), SEGMENTS_PER_DISPATCH);
      for (let first = 0; first < segments.length; first += batchSize) {
        const batch = segments.slice(first, first + batchSize);
        const partial = await sumSegments(gpu, pipeline, packSegments(paths, batch), frequencies);
        const rowLength = frequencies.length * SUMS_PER_CASE;
        batch.forEach(({ pathIndex }, row) => {
          const at = (pathIndex * frequenciesMhz.length + firstFrequency) * SUMS_PER_CASE;
          for (let i = 0; i < rowLength; i++) sums[at + i] += partial[row * rowLength + i];
        });
      }
    }
    return finishIntegrals(paths, frequenciesHz, sums);
  };
}

function cutIntoSegments({ profile }: Path, pathIndex: number): Segment[] {
  const slabs = profile.densityPerM3.length;
  return Array.from({ length: Math.ceil(slabs / SEGMENT_SLABS) }, (_, segment) => ({
    pathIndex,
    firstSlab: segment * SEGMENT_SLABS,
    endSlab: Math.min((segment + 1) * SEGMENT_SLABS, slabs),
  }));
}

interface PackedSegments {
  segments: Uint32Array;
  slabs: Float32Array;
}

/** The shader's `Segment` and `Slab`. X, Y and Z at 1 MHz are the frequencies in its units. */
function packSegments(paths: readonly Path[], batch: readonly Segment[]): PackedSegments {
  const slabCount = batch.reduce((count, { firstSlab, endSlab }) => count + endSlab - firstSlab, 0);
  const segments = new Uint32Array(batch.length * WORDS_PER_SEGMENT);
  const segmentFloats = new Float32Array(segments.buffer);
  const slabs = new Float32Array(slabCount * WORDS_PER_SLAB);
  let word = 0;
  batch.forEach(({ pathIndex, firstSlab, endSlab }, index) => {
    const { profile, collisions, fieldTesla } = paths[pathIndex];
    const start = word / WORDS_PER_SLAB;
    segments.set([start, start + endSlab - firstSlab], index * WORDS_PER_SEGMENT);
    segmentFloats[(index + 1) * WORDS_PER_SEGMENT - 1] = gyroRatio(fieldTesla, HZ_PER_MHZ);
    for (let slab = firstSlab; slab < endSlab; slab++) {
      const collisionHz = collisions(profile.altitudeMeters[slab]);
      slabs[word++] = profile.thicknessMeters[slab];
      slabs[word++] = plasmaRatio(profile.densityPerM3[slab], HZ_PER_MHZ);
      slabs[word++] = Math.min(collisionRatio(collisionHz, HZ_PER_MHZ), LARGEST_COLLISION_RATIO);
    }
  });
  return { segments, slabs };
}

async function sumSegments(
  gpu: GpuDevice,
  pipeline: GPUComputePipeline,
  { segments, slabs }: PackedSegments,
  frequenciesMhz: Float32Array,
): Promise<Float32Array> {
  const segmentCount = segments.length / WORDS_PER_SEGMENT;
  const threads = segmentCount * frequenciesMhz.length;
  const sums = storageBuffer(gpu, "sums", threads * SUMS_PER_CASE * Float32Array.BYTES_PER_ELEMENT);
  const buffers = [
    uploadUniform(gpu, "sizes", Uint32Array.of(segmentCount, frequenciesMhz.length)),
    uploadStorage(gpu, "segments", segments),
    uploadStorage(gpu, "slabs", slabs),
    uploadStorage(gpu, "frequencies", frequenciesMhz),
    sums,
  ];
  try {
    dispatch(gpu, pipeline, buffers, { x: Math.ceil(threads / WORKGROUP_SIZE) });
    return new Float32Array(await readBuffer(gpu, sums));
  } finally {
    for (const buffer of buffers) buffer.destroy();
  }
}
