import { DELAY_CELLS, FIRST_KEPT_BIN, KEPT_BINS, SUB_BANDS } from "../../kernels/layout.js";
import { TEMPLATE_LAYER, TEMPLATE_LAYER_FLOATS, type Templates } from "../../kernels/measurement.js";
import { BANDWIDTH_HZ, CARRIER_BIN, SAMPLES } from "../../marsis/instrument.js";
import { BIN_SPACING_MHZ, samplesPerTec } from "../../marsis/units.js";
import { HZ_PER_MHZ } from "../../physics/constants.js";
import { TUNING } from "../tuning/index.js";
import { layerCorrection } from "./corrections.js";
import { layerDispersion, passbandAround } from "./dispersion.js";
import type { Trace } from "./frames.js";
import { type Layer, layerDelaySamples } from "./layer.js";

/** The ionospheres that the coarse search tries for one band, and the same as the kernels take them. */
interface TemplateBank {
  layers: readonly Layer[];
  templates: Templates;
}

export interface BankRange {
  first: number;
  count: number;
}

/** Several banks end to end, and where each lies, by its key. */
export interface JoinedBanks extends TemplateBank {
  ranges: ReadonlyMap<number, BankRange>;
}

export const SAMPLES_PER_CELL: number = SAMPLES / DELAY_CELLS;

const { maxTec, slabsMeters, spacingSamples, trialsPerSpacing, latestSamples, topOfBand } = TUNING.acquisition;

const SUB_BAND_OFFSETS_MHZ = Array.from({ length: SUB_BANDS }, (_, subBand) => {
  const centreBin = FIRST_KEPT_BIN + ((subBand + 0.5) * KEPT_BINS) / SUB_BANDS - 0.5;
  return (centreBin - CARRIER_BIN) * BIN_SPACING_MHZ;
});
const WINDOW_POWER = SUB_BAND_OFFSETS_MHZ.map((x) => Math.cos((Math.PI * x * HZ_PER_MHZ) / BANDWIDTH_HZ) ** 4);

const banks = new Map<number, TemplateBank>();

/** Traces with the same key share a bank. */
export function bankKey({ centreMhz, sense }: Trace): number {
  return centreMhz * sense;
}

/** The banks that some traces need. */
export function joinBanks(traces: readonly Trace[]): JoinedBanks {
  const ranges = new Map<number, BankRange>();
  const needed: TemplateBank[] = [];
  let first = 0;
  for (const trace of traces) {
    const key = bankKey(trace);
    if (ranges.has(key)) continue;
    const bank = banks.get(key) ?? buildBank(trace);
    banks.set(key, bank);
    ranges.set(key, { first, count: bank.layers.length });
    needed.push(bank);
    first += bank.layers.length;
  }
  return { ...endToEnd(needed, first), ranges };
}

function endToEnd(parts: readonly TemplateBank[], count: number): TemplateBank {
  const shifts = new Int32Array(count * SUB_BANDS);
  const terms = new Float32Array(count * TEMPLATE_LAYER_FLOATS);
  const layers: Layer[] = [];
  for (const part of parts) {
    shifts.set(part.templates.shifts, layers.length * SUB_BANDS);
    terms.set(part.templates.layers, layers.length * TEMPLATE_LAYER_FLOATS);
    layers.push(...part.layers);
  }
  return { layers, templates: { shifts, layers: terms } };
}

/** Spaced by how much the templates differ: a box grid would spend nearly all its points on templates that look alike. */
function buildBank(trace: Trace): TemplateBank {
  const layers: Layer[] = [];
  const templates: Float64Array[] = [];
  const top = passbandAround(trace.sense * topOfBand.offsetMhz);
  const tecStep = (spacingSamples * trace.centreMhz) / (trialsPerSpacing * samplesPerTec(trace.centreMhz));
  for (const slabMeters of slabsMeters) {
    for (let tec = 0; tec <= maxTec; tec += tecStep) {
      const layer = { tec, slabMeters, share: TUNING.typicalLayer.share };
      const { delaySlope } = layerDispersion(layer, trace, top);
      if (Math.abs(delaySlope) > topOfBand.maxDelaySlope) break;
      const template = templateOf(layer, trace);
      if (isCovered(template, templates)) continue;
      layers.push(layer);
      templates.push(template);
    }
  }
  return { layers, templates: packTemplates(trace, layers, templates) };
}

function packTemplates(trace: Trace, layers: readonly Layer[], delays: readonly Float64Array[]): Templates {
  const shifts = new Int32Array(layers.length * SUB_BANDS);
  const terms = new Float32Array(layers.length * TEMPLATE_LAYER_FLOATS);
  for (const [index, layer] of layers.entries()) {
    shifts.set(
      delays[index].map((samples) => Math.round(samples / SAMPLES_PER_CELL)),
      index * SUB_BANDS,
    );
    const correction = layerCorrection(trace, 0, layer);
    const at = index * TEMPLATE_LAYER_FLOATS;
    terms[at + TEMPLATE_LAYER.a1Turns] = correction.a1Turns;
    terms[at + TEMPLATE_LAYER.layerTurns] = correction.layerTurns;
    terms[at + TEMPLATE_LAYER.plasmaMhzSquared] = correction.plasmaMhzSquared;
    terms[at + TEMPLATE_LAYER.delaySamples] = layerDelaySamples(layer, trace.centreMhz);
  }
  return { shifts, layers: terms };
}

/** Each sub-band's delay beyond the carrier's. */
function templateOf(layer: Layer, { centreMhz, sense }: Trace): Float64Array {
  const atCarrier = layerDelaySamples(layer, centreMhz);
  const delays = new Float64Array(SUB_BANDS);
  for (let subBand = 0; subBand < SUB_BANDS; subBand++) {
    delays[subBand] = layerDelaySamples(layer, centreMhz + sense * SUB_BAND_OFFSETS_MHZ[subBand]) - atCarrier;
  }
  return delays;
}

/** The last that were kept are the likeliest to be close. */
function isCovered(template: Float64Array, kept: readonly Float64Array[]): boolean {
  for (let at = kept.length - 1; at >= 0; at--) if (mismatchSamples(template, kept[at]) < spacingSamples) return true;
  return false;
}

/** A common delay is no mismatch, as every delay is tried. */
function mismatchSamples(a: Float64Array, b: Float64Array): number {
  let weight = 0;
  let sum = 0;
  let sumOfSquares = 0;
  for (let subBand = 0; subBand < SUB_BANDS; subBand++) {
    if (a[subBand] > latestSamples) continue;
    const difference = a[subBand] - b[subBand];
    weight += WINDOW_POWER[subBand];
    sum += WINDOW_POWER[subBand] * difference;
    sumOfSquares += WINDOW_POWER[subBand] * difference * difference;
  }
  return Math.sqrt(Math.max(0, sumOfSquares / weight - (sum / weight) ** 2));
}
