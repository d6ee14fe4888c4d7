import regular from "dejavu-fonts-ttf/ttf/DejaVuSans.ttf?url";
import bold from "dejavu-fonts-ttf/ttf/DejaVuSans-Bold.ttf?url";
import { MAX_SIMULATED_CELL_DEG } from "../../../src/correct/autofocus/ground.js";
import { correctPass } from "../../../src/correct/correct.js";
import { refocusFrame } from "../../../src/correct/refocus.js";
import type { CorrectedPass, Method } from "../../../src/correct/result.js";
import type { Format, OutputFile } from "../../../src/io/outputs.js";
import { browserSurfaces } from "../../../src/io/plot/surface.js";
import { type Echoes, measureEchoes } from "../../../src/io/radargram/echoes.js";
import type { Backend } from "../../../src/kernels/backend.js";
import { createCpuBackend } from "../../../src/kernels/cpu/backend.js";
import { type PerChannel, perChannel } from "../../../src/marsis/instrument.js";
import type { PhaseSeries } from "../../../src/physics/phase.js";
import type { Cluttergram } from "../../../src/terrain/cluttergram.js";
import { simulateClutter } from "../../../src/terrain/simulate-clutter.js";
import { type Device, describeDevice, onBackend } from "./backend.js";
import { type FrameFit, mapScores, type ScoreMaps } from "./score-maps.js";
import { type Ancillary, type Loaded, loadSource, readAncillary, type Source } from "./source.js";
import type { ReportProgress } from "./worker.js";

export interface Opened extends Pick<Loaded, "pass" | "truth"> {
  dem?: { name: string; isCoarse: boolean; notes: readonly string[] };
}

/** One method's work on one pass. */
export interface Correction {
  corrected: CorrectedPass;
  echoes: PerChannel<Echoes>;
  seconds: number;
}

let latest: (Loaded & { id: number }) | undefined;

async function load(source: Source): Promise<Loaded> {
  if (latest?.id !== source.id) latest = { ...(await loadSource(source)), id: source.id };
  return latest;
}

type Treatment = { method: Method; undoFading?: boolean };

async function run(
  loaded: Loaded,
  backend: Backend,
  treatment: Treatment,
  report?: ReportProgress,
): Promise<Correction> {
  const { pass, dem, calibration, calibrationName, fieldModel } = loaded;
  const startedMs = performance.now();
  const elapsedSeconds = (): number => (performance.now() - startedMs) / 1000;
  const onProgress = (fraction: number): void => report?.({ fraction, seconds: elapsedSeconds() });
  const corrected = await correctPass(pass, backend, {
    ...treatment,
    dem,
    calibration,
    calibrationName,
    fieldModel,
    onProgress,
  });
  const seconds = elapsedSeconds();
  return { corrected, seconds, echoes: perChannel((channel) => measureEchoes(corrected.radargram[channel])) };
}

/** All the heavy work of the page. Each job takes plain data and returns plain data. */
export const jobs = {
  device: (_: undefined): Promise<Device> => describeDevice(),

  /** Throws if they cannot be used. */
  async checkAncillary(ancillary: Ancillary): Promise<void> {
    await readAncillary(ancillary);
  },

  /** The echoes as received need no search, so the CPU shows them without waiting for the shaders to compile. */
  async open(source: Source): Promise<Opened & { uncorrected: Correction }> {
    const loaded = await load(source);
    const { pass, dem, truth } = loaded;
    return {
      pass,
      truth,
      dem: dem && { name: dem.name, isCoarse: dem.cellSizeDeg > MAX_SIMULATED_CELL_DEG, notes: dem.notes ?? [] },
      uncorrected: await run(loaded, await createCpuBackend(), { method: "none" }),
    };
  },

  async correct(
    { source, ...treatment }: Treatment & { source: Source },
    onProgress: ReportProgress,
  ): Promise<Correction> {
    const loaded = await load(source);
    return onBackend((backend) => run(loaded, backend, treatment, onProgress));
  },

  async clutter(source: Source): Promise<Cluttergram | undefined> {
    const { pass, dem } = await load(source);
    return dem && onBackend((backend) => simulateClutter(pass, backend, dem));
  },

  async score({ source, fit }: { source: Source; fit: FrameFit }): Promise<ScoreMaps> {
    const loaded = await load(source);
    return onBackend((backend) => mapScores(loaded, backend, fit));
  },

  async refocus(input: { source: Source; frame: number; series: PhaseSeries }): Promise<PerChannel<Float32Array>> {
    const { pass, calibration } = await load(input.source);
    return onBackend((backend) => refocusFrame(pass, backend, input.frame, input.series, calibration));
  },

  async encode({ corrected, format }: { corrected: CorrectedPass; format: Format }): Promise<OutputFile[]> {
    const { encodeOutputs } = await import("../../../src/io/outputs.js");
    if (format === "png") await loadPictureFonts();
    return encodeOutputs(corrected, [format], browserSurfaces);
  },
};

export type Jobs = typeof jobs;

/** The worker's own font set, which the page's type declarations do not know of. */
declare const fonts: FontFaceSet;

let loaded: Promise<unknown> | undefined;

/** The command line's font, so that a downloaded picture looks the same as one that it draws. */
export function loadPictureFonts(): Promise<unknown> {
  loaded ??= Promise.all(
    Object.entries({ normal: regular, bold }).map(async ([weight, url]) =>
      fonts.add(await new FontFace("DejaVu Sans", `url("${url}")`, { weight }).load()),
    ),
  );
  return loaded;
}
