import absorption from "../../../shaders/absorption.wgsl?raw";
import applyTemplate from "../../../shaders/apply-template.wgsl?raw";
import complex from "../../../shaders/complex.wgsl?raw";
import compress from "../../../shaders/compress.wgsl?raw";
import decimate from "../../../shaders/decimate.wgsl?raw";
import decode from "../../../shaders/decode.wgsl?raw";
import extinction from "../../../shaders/extinction.wgsl?raw";
import fft from "../../../shaders/fft.wgsl?raw";
import fitLines from "../../../shaders/fit-lines.wgsl?raw";
import focusPeak from "../../../shaders/focus-peak.wgsl?raw";
import focusSearch from "../../../shaders/focus-search.wgsl?raw";
import inverseTransform from "../../../shaders/inverse-transform.wgsl?raw";
import measurement from "../../../shaders/measurement.wgsl?raw";
import multilook from "../../../shaders/multilook.wgsl?raw";
import muteBursts from "../../../shaders/mute-bursts.wgsl?raw";
import phaseCorrection from "../../../shaders/phase-correction.wgsl?raw";
import seriesBest from "../../../shaders/series-best.wgsl?raw";
import seriesNodes from "../../../shaders/series-nodes.wgsl?raw";
import seriesSearch from "../../../shaders/series-search.wgsl?raw";
import spectrogram from "../../../shaders/spectrogram.wgsl?raw";
import surfacePick from "../../../shaders/surface-pick.wgsl?raw";
import templateSearch from "../../../shaders/template-search.wgsl?raw";
import type { KernelName } from "../backend.js";
import * as layout from "../layout.js";
import { INSTRUMENT_CONSTANTS, layerExcessTerms } from "../tables.js";
import type { GpuDevice } from "./device.js";
import { compilePipeline, type ShaderSource } from "./pipeline.js";

export const WORKGROUP_THREADS = 64;

interface Shader {
  kernel: KernelName;
  /** The kernel's own file comes first, so that an error's line number is right for it. */
  files: readonly string[];
  entryPoint?: string;
}

const SHADERS = {
  fitLines: { kernel: "compress", files: [fitLines, decode, fft] },
  compress: { kernel: "compress", files: [compress, decode] },
  muteBursts: { kernel: "compress", files: [muteBursts, decode] },
  spectrogram: { kernel: "spectrogram", files: [spectrogram, phaseCorrection, fft] },
  templateSearch: { kernel: "template search", files: [templateSearch, measurement] },
  applyTemplate: { kernel: "template search", files: [applyTemplate, measurement, phaseCorrection] },
  decimate: { kernel: "decimate", files: [decimate, measurement, phaseCorrection] },
  focusSearch: { kernel: "focus search", files: [focusSearch, measurement, fft] },
  focusPeak: { kernel: "focus search", files: [focusPeak, measurement, phaseCorrection] },
  surfacePick: { kernel: "surface pick", files: [surfacePick, measurement] },
  seriesNodes: { kernel: "series nodes", files: [seriesNodes, phaseCorrection] },
  seriesSearch: { kernel: "series search", files: [seriesSearch] },
  seriesBest: { kernel: "series search", files: [seriesBest] },
  columns: { kernel: "multilook", files: [inverseTransform, phaseCorrection, fft] },
  echo: { kernel: "multilook", files: [multilook, phaseCorrection, fft], entryPoint: "echo" },
  profile: { kernel: "multilook", files: [multilook, phaseCorrection, fft], entryPoint: "profile" },
  total: { kernel: "multilook", files: [multilook, phaseCorrection, fft], entryPoint: "echoTotal" },
  complex: { kernel: "multilook", files: [multilook, phaseCorrection, fft], entryPoint: "complex" },
  absorption: { kernel: "absorption", files: [absorption, extinction] },
} satisfies Record<string, Shader>;

export type ShaderName = keyof typeof SHADERS;

export function kernelOf(shader: ShaderName): KernelName {
  return SHADERS[shader].kernel;
}

/** A shader's whole text, with the constants that it shares with the host. */
export function shaderSource(label: ShaderName): ShaderSource {
  const { files, entryPoint }: Shader = SHADERS[label];
  const LAYER_EXCESS = `array<f32, LAYER_TERMS>(${layerExcessTerms().join(", ")})`;
  const constants = Object.entries({ ...layout, ...INSTRUMENT_CONSTANTS, WORKGROUP_THREADS, LAYER_EXCESS });
  const code = [...files, complex, ...constants.map(([name, value]) => `const ${name} = ${value};`)].join("\n");
  return { label, code, entryPoint };
}

interface Compiled {
  pipeline: GPUComputePipeline;
  layout: GPUBindGroupLayout;
}

/** A device's pipelines, compiled when first needed: no method uses them all. */
export class Pipelines {
  private readonly compiling = new Map<ShaderName, Promise<void>>();
  private readonly compiled = new Map<ShaderName, Compiled>();

  constructor(private readonly gpu: GpuDevice) {}

  async compile(shaders: readonly ShaderName[]): Promise<void> {
    for (const shader of shaders) if (!this.compiling.has(shader)) this.compiling.set(shader, this.build(shader));
    await Promise.all(shaders.map((shader) => this.compiling.get(shader)));
  }

  get(shader: ShaderName): Compiled {
    const compiled = this.compiled.get(shader);
    if (!compiled) throw new Error(`the shader "${shader}" was run before it was compiled`);
    return compiled;
  }

  private async build(shader: ShaderName): Promise<void> {
    const pipeline = await compilePipeline(this.gpu, shaderSource(shader));
    this.compiled.set(shader, { pipeline, layout: pipeline.getBindGroupLayout(0) });
  }
}
