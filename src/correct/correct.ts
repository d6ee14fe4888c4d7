import { byteStatisticsWarning } from "../archive/byte-statistics.js";
import type { Pass } from "../archive/pass.js";
import { IonofocusError } from "../errors.js";
import type { FieldModel } from "../field/field-model.js";
import { CHANNELS, type PerChannel, SAMPLES } from "../instrument/marsis.js";
import { DEFAULT_INSTRUMENT, type InstrumentSettings } from "../instrument/settings.js";
import type { Backend } from "../kernels/backend.js";
import { estimateContrast } from "../methods/contrast.js";
import type { Estimator, FrameEstimate } from "../methods/estimate.js";
import { estimateFull } from "../methods/full.js";
import { estimateNothing } from "../methods/none.js";
import { estimateSeries } from "../methods/series.js";
import { type Batch, packSpans, unbrokenSpans, withBatch } from "../search/batches.js";
import type { ElevationModel } from "../terrain/elevation-model.js";
import { VERSION } from "../version.js";
import { type Draft, emptyDraft, enterEstimate } from "./draft.js";
import { compensateAbsorption, estimatePropagation } from "./propagation.js";
import { type CorrectedPass, METHODS, type Method } from "./result.js";

export interface CorrectOptions {
  /** `full` by default. */
  method?: Method;
  /** Without one, the surface is found from the two channels alone. */
  dem?: ElevationModel;
  /** Without one, the field and the Faraday angles are unknown. */
  fieldModel?: FieldModel;
  instrument?: InstrumentSettings;
  compensateAbsorption?: boolean;
  /** Also render the echoes with range compression only, as the picture needs. */
  keepUncorrected?: boolean;
  /** Heard between batches. */
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
}

const ESTIMATORS: Readonly<Record<Method, Estimator>> = {
  full: estimateFull,
  series: estimateSeries,
  contrast: estimateContrast,
  none: estimateNothing,
};

export async function correctPass(pass: Pass, backend: Backend, options: CorrectOptions = {}): Promise<CorrectedPass> {
  return (await correctPasses([pass], backend, options))[0];
}

/** Corrects passes in shared batches. A pass's result does not depend on what it was batched with. */
export async function correctPasses(
  passes: readonly Pass[],
  backend: Backend,
  options: CorrectOptions = {},
): Promise<CorrectedPass[]> {
  const { method = "full", dem, instrument = DEFAULT_INSTRUMENT, keepUncorrected = false } = options;
  if (!METHODS.includes(method)) {
    throw new IonofocusError({ code: "usage", found: `there is no method "${method}"`, expected: METHODS.join(", ") });
  }
  const drafts = new Map(passes.map((pass) => [pass, emptyDraft(pass, keepUncorrected)]));
  const batches = packSpans([...drafts.keys()].flatMap(unbrokenSpans), backend.maxBatchFrames);
  for (const [index, spans] of batches.entries()) {
    options.signal?.throwIfAborted();
    await withBatch(spans, backend, { instrument, dem }, async (batch) => {
      const estimates = await ESTIMATORS[method](batch);
      options.signal?.throwIfAborted();
      await enterBatch(
        batch,
        estimates,
        spans.map(({ pass }) => drafts.get(pass) as Draft),
      );
    });
    options.onProgress?.((index + 1) / batches.length);
  }
  const results = new Map([...drafts].map(([pass, draft]) => [pass, finish(pass, draft, backend, options)]));
  return passes.map((pass) => results.get(pass) as CorrectedPass);
}

/** `estimates` and `drafts` have an entry for each stretch. */
async function enterBatch(batch: Batch, estimates: FrameEstimate[][], drafts: readonly Draft[]): Promise<void> {
  await Promise.all([
    renderInto(
      batch,
      estimates,
      drafts.map(({ radargram }) => radargram),
    ),
    drafts[0].uncorrected &&
      renderInto(
        batch,
        await estimateNothing(batch),
        drafts.map(({ uncorrected }) => uncorrected),
      ),
  ]);
  batch.stretches.forEach(({ frames }, stretch) => {
    for (const [at, frame] of frames.entries()) enterEstimate(drafts[stretch], frame, estimates[stretch][at]);
  });
}

async function renderInto(
  batch: Batch,
  estimates: FrameEstimate[][],
  images: readonly (PerChannel<Float32Array> | undefined)[],
): Promise<void> {
  const screens = estimates.flatMap((stretch) =>
    CHANNELS.flatMap((channel) => stretch.map(({ screens }) => screens[channel])),
  );
  const echoes = await batch.spectra.render(screens, "echo");
  let at = 0;
  batch.stretches.forEach(({ frames }, stretch) => {
    for (const channel of CHANNELS) {
      images[stretch]?.[channel].set(echoes.subarray(at, at + frames.length * SAMPLES), frames[0].number * SAMPLES);
      at += frames.length * SAMPLES;
    }
  });
}

function finish(pass: Pass, draft: Draft, backend: Backend, options: CorrectOptions): CorrectedPass {
  const { method = "full", dem, fieldModel, instrument = DEFAULT_INSTRUMENT } = options;
  const propagation = estimatePropagation(pass, draft.ionosphere, fieldModel);
  if (options.compensateAbsorption) compensateAbsorption(draft.radargram, propagation);
  return {
    pass,
    ...draft,
    propagation,
    provenance: {
      version: VERSION,
      method,
      backend: backend.kind,
      device: backend.description,
      dem: dem?.name ?? null,
      fieldModel: fieldModel?.name ?? null,
      instrument,
      absorptionCompensated: options.compensateAbsorption ?? false,
    },
    warnings: [byteStatisticsWarning(pass)].filter((warning) => warning !== undefined),
  };
}
