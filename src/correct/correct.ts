import { VERSION } from "../core/version.js";
import type { Backend } from "../kernels/backend.js";
import { packCorrections } from "../kernels/phase-correction.js";
import { CHANNELS, COMPLEX_FRAME_FLOATS, type PerChannel, perChannel, SAMPLES } from "../marsis/instrument.js";
import { byteStatisticsWarning } from "../marsis/pds/byte-statistics.js";
import type { Pass } from "../marsis/pds/pass.js";
import type { InstrumentSettings } from "../marsis/settings.js";
import { insertCluttergram } from "../terrain/cluttergram.js";
import type { ElevationModel } from "../terrain/elevation-model.js";
import { checkBandCodes } from "./autofocus/band-codes.js";
import { type Batch, type Milestone, packSpans, type Span, unbrokenSpans, withBatch } from "./autofocus/batches.js";
import { cutAtDemEdges } from "./autofocus/ground.js";
import { checkInstrumentOnSamples, senseThroughout } from "./instrument/check.js";
import { estimateContrast } from "./methods/contrast.js";
import { type BatchEstimate, estimateNothing, type FrameEstimate } from "./methods/estimate.js";
import { estimateFull, followTracks } from "./methods/full.js";
import { estimateGiven, matchCoefficients } from "./methods/given.js";
import { estimateSeries } from "./methods/series.js";
import { addInstrumentSigma } from "./methods/single-channel.js";
import { type CorrectOptions, checkCall, settingsFor } from "./options.js";
import { emptyResult, enterEstimates, type PartialResult } from "./partial-result.js";
import { compensateAbsorption, enterLosses, measureLosses } from "./propagation.js";
import type { CorrectedPass } from "./result.js";
import { describeDamage, describeDemGaps, describeFindings, describeMissingRows, fitSymptoms } from "./symptoms.js";

export type { CorrectOptions };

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
  const ignored = checkCall(passes, backend, options);
  for (const warning of ignored) console.warn(`ionofocus: ${warning}`);
  const settings = passes.map((pass) => settingsFor(pass, options.calibration ?? options.instrument ?? undefined));
  const partials = passes.map((pass, at) => emptyResult(pass, settings[at].instrument, options));
  const tables = [options.coefficients ?? []].flat();
  if (tables.length > 0)
    for (const [at, pass] of passes.entries()) partials[at].given = matchCoefficients(tables[at] ?? tables[0], pass);
  const batches = await planBatches(partials, backend, options.dem);
  for (const [index, spans] of batches.entries()) {
    const reached: Milestone = (fraction) => {
      options.signal?.throwIfAborted();
      options.onProgress?.((index + fraction) / batches.length);
    };
    reached(0);
    const owners = spans.map(({ partial }) => partial);
    await withBatch(spans, backend, { ...options, instrument: owners[0].instrument }, (batch) =>
      correctBatch(batch, owners, options, reached),
    );
    reached(1);
  }
  return partials.map((partial, at) => {
    const result = finish(partial, backend, options);
    const { name, epoch } = settings[at];
    const calibration = { calibration: options.calibrationName ?? name, ...(epoch && { calibrationEpoch: epoch }) };
    return {
      ...result,
      provenance: { ...result.provenance, ...calibration },
      warnings: [...ignored, ...result.warnings],
    };
  });
}

type OwnedSpan = Span & { partial: PartialResult };

/** A batch holds the spans of one instrument. */
async function planBatches(
  partials: readonly PartialResult[],
  backend: Backend,
  dem?: ElevationModel,
): Promise<OwnedSpan[][]> {
  const byInstrument = new Map<InstrumentSettings, OwnedSpan[]>();
  for (const partial of partials) {
    const spans = byInstrument.get(partial.instrument) ?? [];
    for (const span of await cutAtDemEdges(unbrokenSpans(partial.pass), dem)) spans.push({ ...span, partial });
    byInstrument.set(partial.instrument, spans);
  }
  return [...byInstrument.values()].flatMap((spans) => packSpans(spans, backend.maxBatchFrames));
}

/** `partials` has an entry for each stretch. */
async function correctBatch(
  given: Batch,
  partials: readonly PartialResult[],
  options: CorrectOptions,
  reached: Milestone,
): Promise<void> {
  const searches = options.method !== "none" && !options.coefficients;
  const { batch, miscoded } = searches ? await checkBandCodes(given) : { batch: given, miscoded: [] };
  const estimated = await estimate(batch, partials, options, (fraction) => reached(SEARCH_SHARE * fraction));
  const { estimates, findings } = estimated;
  reached(SEARCH_SHARE);
  const uncorrected = partials.flatMap((partial) => (partial.uncorrected ? [partial.uncorrected] : []));
  const [losses] = await Promise.all([
    measureLosses(batch, estimated),
    multilook(
      batch,
      estimates,
      partials.map(({ radargram }) => radargram),
    ),
    uncorrected.length > 0 && multilook(batch, await estimateNothing(batch), uncorrected),
  ]);
  batch.stretches.forEach(({ frames, clutter }, stretch) => {
    const partial = partials[stretch];
    enterEstimates(partial, frames, estimates[stretch]);
    enterLosses(partial.propagation, partial.ionosphere, batch.stretches[stretch], losses[stretch]);
    if (clutter && partial.clutter) insertCluttergram(partial.clutter, clutter, frames[0].number);
    if (findings[stretch]) partial.findings.push(findings[stretch]);
    partial.miscoded.push(...(miscoded[stretch] ?? []));
  });
  for (const [stretch, { complex }] of partials.entries()) {
    if (complex) await enterComplex(complex, batch, stretch, estimates[stretch]);
  }
}

function undoesFading({ method, coefficients, undoFading }: CorrectOptions): boolean {
  return !coefficients && (method ?? "full") === "full" && undoFading !== false;
}

async function estimate(
  given: Batch,
  partials: readonly PartialResult[],
  options: CorrectOptions,
  reached: Milestone,
): Promise<BatchEstimate> {
  if (options.coefficients) {
    const estimates = given.stretches.map((stretch, at) => estimateGiven(stretch, partials[at].given?.rows ?? []));
    return { estimates, findings: [] };
  }
  const method = options.method ?? "full";
  if (method === "none") return { estimates: await estimateNothing(given), findings: [] };
  if (method === "full") return estimateFull(given, reached, undoesFading(options));
  const { batch, findings } = await checkInstrumentOnSamples(given, followTracks);
  const estimates =
    method === "series"
      ? addInstrumentSigma(batch, await estimateSeries(batch, reached, options.grid), "delay")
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

/** Enters each stretch's echoes in its pass's two radargrams. */
async function multilook(
  { spectra, stretches }: Batch,
  estimates: FrameEstimate[][],
  radargrams: readonly PerChannel<Float32Array>[],
): Promise<void> {
  const parts = stretches.flatMap(({ frames }, at) =>
    perChannel((channel) => ({
      corrections: estimates[at].map(({ corrections }) => corrections[channel]),
      echoes: radargrams[at][channel].subarray(
        frames[0].number * SAMPLES,
        (frames[0].number + frames.length) * SAMPLES,
      ),
    })),
  );
  if (spectra.multilookInto) {
    for (const { corrections, echoes } of parts) await spectra.multilookInto(packCorrections(corrections), echoes);
    return;
  }
  // A device gets them all in one round trip.
  const all = await spectra.multilook(packCorrections(parts.flatMap(({ corrections }) => corrections)), "echo");
  let end = 0;
  for (const { echoes } of parts) {
    end += echoes.length;
    echoes.set(all.subarray(end - echoes.length, end));
  }
}

function finish(partial: PartialResult, backend: Backend, options: CorrectOptions): CorrectedPass {
  const { instrument: given, given: table, findings, miscoded, demMeters, demIsSimulated, ...result } = partial;
  const { pass, ionosphere, propagation } = result;
  const { dem, fieldModel } = options;
  const instrument = given.map((set, band) => ({ ...set, sense: senseThroughout(findings, band) ?? set.sense }));
  for (const echoes of [result.radargram, result.complex]) {
    if (echoes && options.compensateAbsorption) compensateAbsorption(echoes, propagation);
  }
  const found = describeFindings(findings);
  const isExplained = found.length > 0 || findings.some(({ timingSteps }) => timingSteps.length > 0);
  const symptoms = isExplained ? found : fitSymptoms(ionosphere, demMeters);
  const notes = [...describeDamage(partial), ...describeMissingRows(partial), ...(dem ? describeDemGaps(partial) : [])];
  return {
    ...result,
    pass: notes.length > 0 ? { ...pass, warnings: [...pass.warnings, ...notes] } : pass,
    provenance: {
      version: VERSION,
      method: table ? "series" : (options.method ?? "full"),
      ...(table && { coefficients: table.name }),
      ...(options.grid && { grid: options.grid }),
      backend: backend.kind,
      device: backend.description,
      dem: dem?.name ?? null,
      fieldModel: fieldModel?.name ?? null,
      instrument,
      absorptionCompensated: options.compensateAbsorption ?? false,
      fadingUndone: undoesFading(options),
    },
    warnings: [byteStatisticsWarning(pass), ...symptoms].filter((warning) => warning !== undefined),
  };
}
