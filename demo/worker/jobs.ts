import { correctPass } from "../../src/correct/correct.js";
import { refocusFrame } from "../../src/correct/refocus.js";
import type { CorrectedPass, Method } from "../../src/correct/result.js";
import type { Format, OutputFile } from "../../src/formats/index.js";
import { type Echoes, measureEchoes } from "../../src/formats/picture/echoes.js";
import { type PerChannel, perChannel } from "../../src/instrument/marsis.js";
import type { PhaseSeries } from "../../src/physics/phase.js";
import { browserSurfaces } from "../../src/plot/surface.js";
import { chooseBackend } from "./backend.js";
import type { ReportProgress } from "./protocol.js";
import { type FrameFit, mapScores, type ScoreMaps } from "./score-maps.js";
import { type Loaded, loadSource, type Source } from "./source.js";

export interface Device {
  kind: "gpu" | "cpu";
  description: string;
  whyNoGpu?: string;
}

export interface Opened extends Omit<Loaded, "dem"> {
  demName?: string;
}

/** One method's work on one pass. */
export interface Run {
  corrected: CorrectedPass;
  echoes: PerChannel<Echoes>;
  seconds: number;
}

let latest: (Loaded & { id: number }) | undefined;

async function load(source: Source): Promise<Loaded> {
  if (latest?.id !== source.id) latest = { ...(await loadSource(source)), id: source.id };
  return latest;
}

/** All the heavy work of the page. Each job takes plain data and returns plain data. */
export const jobs = {
  async device(_: undefined): Promise<Device> {
    const { backend, whyNoGpu } = await chooseBackend();
    return { kind: backend.kind, description: backend.description, whyNoGpu };
  },

  async open(source: Source): Promise<Opened> {
    const { pass, dem, trueTecPerM2 } = await load(source);
    return { pass, trueTecPerM2, demName: dem?.name };
  },

  async correct({ source, method }: { source: Source; method: Method }, onProgress: ReportProgress): Promise<Run> {
    const [{ pass, dem }, { backend }] = await Promise.all([load(source), chooseBackend()]);
    const startedMs = performance.now();
    const corrected = await correctPass(pass, backend, { method, dem, onProgress });
    const seconds = (performance.now() - startedMs) / 1000;
    return { corrected, seconds, echoes: perChannel((channel) => measureEchoes(corrected.radargram[channel])) };
  },

  async score({ source, fit }: { source: Source; fit: FrameFit }): Promise<ScoreMaps> {
    return mapScores((await load(source)).pass, (await chooseBackend()).backend, fit);
  },

  async refocus(input: { source: Source; frame: number; series: PhaseSeries }): Promise<PerChannel<Float32Array>> {
    return refocusFrame((await load(input.source)).pass, (await chooseBackend()).backend, input.frame, input.series);
  },

  async encode({ corrected, format }: { corrected: CorrectedPass; format: Format }): Promise<OutputFile[]> {
    const { encodeOutputs } = await import("../../src/formats/index.js");
    return encodeOutputs(corrected, [format], browserSurfaces);
  },
};

export type Jobs = typeof jobs;
