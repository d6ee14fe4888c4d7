import shader from "../../../shaders/sum-facets.wgsl?raw";
import { SAMPLES } from "../../marsis/instrument.js";
import { METERS_PER_SAMPLE } from "../../marsis/units.js";
import type { Backend } from "../backend.js";
import * as layout from "../facet-layout.js";
import { GROUND_ECHO_FLOATS, pulsePowers } from "../facets.js";
import { readBuffer, storageBuffer, uploadStorage } from "./buffers.js";
import type { GpuDevice } from "./device.js";
import { compilePipeline, dispatch } from "./pipeline.js";

const WORKGROUP_THREADS = 32;
/** Columns of facets, or samples. */
const PER_THREAD = 4;
const WORD_BYTES = 4;

/** The shaders are compiled on first use, as most runs need none. */
export function gpuFacetSum(gpu: GpuDevice): Backend["sumFacets"] {
  let compiled: Promise<GPUComputePipeline[]> | undefined;
  return async ({ footprints, heightsMeters }) => {
    compiled ??= compile(gpu);
    const [scatter, gather] = await compiled;
    const frames = footprints.length / layout.FOOTPRINT_FLOATS;
    let columns = 0;
    for (let at = layout.FACET_COLUMNS; at < footprints.length; at += layout.FOOTPRINT_FLOATS) {
      columns = Math.max(columns, footprints[at]);
    }
    const buffers = [
      uploadStorage(gpu, "footprints", footprints),
      uploadStorage(gpu, "heights", heightsMeters),
      uploadStorage(gpu, "pulse", pulsePowers()),
      storageBuffer(gpu, "sums", frames * SAMPLES * layout.BINS_PER_SAMPLE * WORD_BYTES),
      storageBuffer(gpu, "nearest", frames * (layout.MAX_FACET_COLUMNS / PER_THREAD) * 2 * WORD_BYTES),
      storageBuffer(gpu, "echoes", frames * GROUND_ECHO_FLOATS * WORD_BYTES),
    ];
    const [records, heights, pulse, sums, nearest, echoes] = buffers;
    const workgroups = (items: number): { x: number; y: number } => ({
      x: Math.ceil(items / PER_THREAD / WORKGROUP_THREADS),
      y: frames,
    });
    try {
      dispatch(gpu, scatter, [records, heights, sums, nearest], workgroups(columns));
      dispatch(gpu, gather, [records, sums, pulse, nearest, echoes], workgroups(SAMPLES));
      return new Float32Array(await readBuffer(gpu, echoes));
    } finally {
      for (const buffer of buffers) buffer.destroy();
    }
  };
}

function compile(gpu: GpuDevice): Promise<GPUComputePipeline[]> {
  const constants = Object.entries({ ...layout, SAMPLES, METERS_PER_SAMPLE, WORKGROUP_THREADS });
  const code = shader + constants.map(([name, value]) => `const ${name} = ${value};`).join("\n");
  const label = "facet sum";
  return Promise.all(["scatter", "gather"].map((entryPoint) => compilePipeline(gpu, { label, code, entryPoint })));
}
