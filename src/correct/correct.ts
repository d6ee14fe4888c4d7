import { IonofocusError } from "../core/errors.js";
import { VERSION } from "../core/version.js";
import type { Backend } from "../kernels/backend.js";
import { type PhaseCorrection, packCorrections } from "../kernels/phase-correction.js";
import { CHANNELS, COMPLEX_FRAME_FLOATS, type PerChannel, perChannel, SAMPLES } from "../marsis/instrument.js";
import { byteStatisticsWarning } from "../marsis/pds/byte-statistics.js";
import type { Pass } from "../marsis/pds/pass.js";
import { calibrationKind, DEFAULT_INSTRUMENT, type InstrumentSettings } from "../marsis/settings.js";
import type { FieldModel } from "../physics/crustal-field.js";
import { insertCluttergram } from "../terrain/cluttergram.js";
import type { ElevationModel } from "../terrain/elevation-model.js";
import { type Batch, type Milestone, packSpans, type Span, unbrokenSpans, withBatch } from "./autofocus/batches.js";
import { cutAtDemEdges } from "./autofocus/ground.js";
import { checkInstrumentOnSamples } from "./instrument/check.js";
import { estimateContrast } from "./methods/contrast.js";
import { type BatchEstimate, estimateNothing, type FrameEstimate } from "./methods/estimate.js";
import { estimateFull, followTracks } from "./methods/full.js";
import { estimateSeries } from "./methods/series.js";
import { addInstrumentSigma } from "./methods/single-channel.js";
import { emptyResult, enterEstimates, type PartialResult } from "./partial-result.js";
import { compensateAbsorption, estimatePropagation } from "./propagation.js";
import { type CorrectedPass, METHODS, type Method } from "./result.js";
import { describeDemGaps, describeFindings, fitSymptoms } from "./symptoms.js";

export interface CorrectOptions {
  /** `full` by default. */
  method?: Method;
  /** Without one, the surface is found from the two channels alone. */
  dem?: ElevationModel;
  /** Without one, the field and the Faraday angles are unknown. */
  fieldModel?: FieldModel;
  /** From `readCalibration`, or `IDEAL_INSTRUMENT`. By default the instrument is uncertain, and the sigma says so. */
  instrument?: InstrumentSettings;
  /** Names those settings in the outputs. */
  calibrationName?: string;
  compensateAbsorption?: boolean;
  /** Also multilook the echoes with range compression only, as the picture needs. */
  keepUncorrected?: boolean;
  /** Also keep each Doppler filter's complex samples, as the `complex` format needs. */
  keepComplex?: boolean;
  /** Also keep the echo that the DEM alone would give, as the `clutter` format needs. */
  keepClutter?: boolean;
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
}

type Settings = CorrectOptions & { method: Method; instrument: InstrumentSettings };

/** Of a batch's time; the rest is multilooking. */
const SEARCH_SHARE = 0.8;

export async function correctPass(pass: Pass, backend: Backend, options: CorrectOptions = {}): Promise<CorrectedPass> {
  return (await correctPasses([pass], backend, options))[0];
}

/** Corrects passes in shared batches. A pass's result does not depend on what it was batched with. */
export async function correctPasses(
  passes: readonly Pass[],
  backend: Backend,
  options: CorrectOptions = {},
): Promise<CorrectedPass[]> {
  const settings = {
    ...options,
    method: options.method ?? "full",
    instrument: options.instrument ?? DEFAULT_INSTRUMENT,
  };
  if (!METHODS.includes(settings.method)) {
    throw new IonofocusError({
      code: "usage",
      found: `there is no method "${options.method}"`,
      expected: METHODS.join(", "),
    });
  }
  if (options.keepClutter && !options.dem) {
    throw new IonofocusError({ code: "usage", found: "a cluttergram was asked for without a DEM" });
  }
  const partials = passes.map((pass) => emptyResult(pass, options));
  const spans: (Span & { partial: PartialResult })[] = [];
  for (const partial of partials) {
    for (const span of await cutAtDemEdges(unbrokenSpans(partial.pass), options.dem)) spans.push({ ...span, partial });
  }
  const batches = packSpans(spans, backend.maxBatchFrames);
  for (const [index, inBatch] of batches.entries()) {
    const reached: Milestone = (fraction) => {
      options.signal?.throwIfAborted();
      options.onProgress?.((index + fraction) / batches.length);
    };
    reached(0);
    const owners = inBatch.map(({ partial }) => partial);
    await withBatch(inBatch, backend, settings, (batch) => correctBatch(batch, owners, settings.method, reached));
    reached(1);
  }
  return partials.map((partial) => finish(partial, backend, settings));
}

/** `partials` has an entry for each stretch. */
async function correctBatch(
  batch: Batch,
  partials: readonly PartialResult[],
  method: Method,
  reached: Milestone,
): Promise<void> {
  const { estimates, findings } = await estimate(batch, method, (fraction) => reached(SEARCH_SHARE * fraction));
  reached(SEARCH_SHARE);
  const [radargrams, uncorrected] = await Promise.all([
    multilook(batch, estimates),
    partials[0].uncorrected && multilook(batch, await estimateNothing(batch)),
  ]);
  batch.stretches.forEach(({ frames, clutter }, stretch) => {
    const partial = partials[stretch];
    for (const channel of CHANNELS) {
      partial.radargram[channel].set(radargrams[stretch][channel], frames[0].number * SAMPLES);
      if (uncorrected) partial.uncorrected?.[channel].set(uncorrected[stretch][channel], frames[0].number * SAMPLES);
    }
    enterEstimates(partial, frames, estimates[stretch]);
    if (clutter && partial.clutter) insertCluttergram(partial.clutter, clutter, frames[0].number);
    if (findings[stretch]) partial.findings.push(findings[stretch]);
  });
  for (const [stretch, { complex }] of partials.entries()) {
    if (complex) await enterComplex(complex, batch, stretch, estimates[stretch]);
  }
}

async function estimate(given: Batch, method: Method, reached: Milestone): Promise<BatchEstimate> {
  if (method === "none") return { estimates: await estimateNothing(given), findings: [] };
  if (method === "full") return estimateFull(given, reached);
  const { batch, findings } = await checkInstrumentOnSamples(given, followTracks);
  const estimates =
    method === "series"
      ? addInstrumentSigma(batch, await estimateSeries(batch, reached), "delay")
      : addInstrumentSigma(batch, await estimateContrast(batch, reached), "delaySlope");
  return { estimates, findings };
}

/** An inverted band's samples are conjugated, so that a positive frequency lies above the centre in every band. */
async function enterComplex(
  complex: PerChannel<Float32Array>,
  { spectra, stretches }: Batch,
  stretch: number,
  estimates: readonly FrameEstimate[],
): Promise<void> {
  for (const channel of CHANNELS) {
    const corrections = estimates.map((estimate) => estimate.corrections[channel]);
    const samples = await spectra.multilook(packCorrections(corrections), "complex");
    for (let at = 1; at < samples.length; at += 2)
      samples[at] *= corrections[Math.floor(at / COMPLEX_FRAME_FLOATS)].sense;
    complex[channel].set(samples, stretches[stretch].frames[0].number * COMPLEX_FRAME_FLOATS);
  }
}

/** Each stretch's two radargrams. */
async function multilook({ spectra }: Batch, estimates: FrameEstimate[][]): Promise<PerChannel<Float32Array>[]> {
  const echoes = await spectra.multilook(packCorrections(estimates.flatMap(channelByChannel)), "echo");
  let end = 0;
  return estimates.map(({ length }) =>
    perChannel(() => {
      end += length * SAMPLES;
      return echoes.subarray(end - length * SAMPLES, end);
    }),
  );
}

function channelByChannel(frames: readonly FrameEstimate[]): PhaseCorrection[] {
  const corrections: PhaseCorrection[] = [];
  for (const channel of CHANNELS) for (const frame of frames) corrections.push(frame.corrections[channel]);
  return corrections;
}

function finish(partial: PartialResult, backend: Backend, settings: Settings): CorrectedPass {
  const { findings, demMeters, demIsSimulated, ...result } = partial;
  const { pass, ionosphere } = result;
  const { method, dem, fieldModel } = settings;
  const senses = new Map(findings.flatMap((found) => [...found.senses]));
  const instrument = settings.instrument.map((set, band) => ({ ...set, sense: senses.get(band) ?? set.sense }));
  const propagation = estimatePropagation(pass, ionosphere, fieldModel);
  for (const echoes of [result.radargram, result.complex]) {
    if (echoes && settings.compensateAbsorption) compensateAbsorption(echoes, propagation);
  }
  const found = describeFindings(findings);
  const symptoms = found.length > 0 ? found : fitSymptoms(ionosphere, demMeters);
  const gaps = dem ? describeDemGaps(partial) : [];
  return {
    ...result,
    pass: gaps.length > 0 ? { ...pass, warnings: [...pass.warnings, ...gaps] } : pass,
    propagation,
    provenance: {
      version: VERSION,
      method,
      backend: backend.kind,
      device: backend.description,
      dem: dem?.name ?? null,
      fieldModel: fieldModel?.name ?? null,
      instrument,
      calibration: settings.calibrationName ?? calibrationKind(settings.instrument),
      absorptionCompensated: settings.compensateAbsorption ?? false,
    },
    warnings: [byteStatisticsWarning(pass), ...symptoms].filter((warning) => warning !== undefined),
  };
}
