// What the ionosphere takes from each frame's echoes, as a result holds it.

import { FLAG, MEASURED, SEVERE } from "../core/flags.js";
import { BANDWIDTH_HZ, CHANNELS, type PerChannel, perChannel, WINDOW_SAMPLES } from "../marsis/instrument.js";
import type { Pass } from "../marsis/pds/pass.js";
import type { InstrumentSettings } from "../marsis/settings.js";
import { METERS_PER_SAMPLE, TEC_UNIT_PER_M2 } from "../marsis/units.js";
import { DB_PER_NEPER, HZ_PER_MHZ, RADIANS_PER_DEGREE } from "../physics/constants.js";
import { NOMINAL_THICKNESS_METERS } from "../physics/nominal-layer.js";
import { fadingIsSevere, SEVERE_ABSORPTION_DB } from "../physics/severity.js";
import type { Batch, Stretch } from "./autofocus/batches.js";
import { type Frame, hasData, higherChannel } from "./autofocus/frames.js";
import {
  type Layer,
  NO_LAYER,
  ONE_WAY_DEG_PER_TURN,
  plasmaMhzSquared,
  rotationTurnsPerNanotesla,
} from "./autofocus/layer.js";
import { arrivalSample } from "./autofocus/observe.js";
import type { FittedField, Track } from "./fit/track.js";
import { estimateLosses, type Losses } from "./losses/absorption.js";
import { fieldSigmaNanotesla, fitField } from "./losses/field.js";
import { type AbsorptionModel, modelAbsorption } from "./losses/model.js";
import { estimateReflectivity, rangeLossDb } from "./losses/reflectivity.js";
import { type Sounding, SubBands } from "./losses/sub-bands.js";
import type { BatchEstimate, FrameEstimate } from "./methods/estimate.js";
import type { Ionosphere, Propagation } from "./result.js";
import { LOSS_TUNING } from "./tuning/losses.js";

const SEVERE_BITS = [
  { absorption: SEVERE.absorptionF1, fading: SEVERE.fadingF1, cutOff: SEVERE.cutOffF1 },
  { absorption: SEVERE.absorptionF2, fading: SEVERE.fadingF2, cutOff: SEVERE.cutOffF2 },
] as const;

export function emptyPropagation(frames: number): Required<Propagation> {
  const unknown = (): Float64Array => new Float64Array(frames).fill(Number.NaN);
  return {
    absorptionDb: perChannel(unknown),
    fieldRadialNanotesla: unknown(),
    faradayDeg: perChannel(unknown),
    severe: new Uint8Array(frames),
    fadingDb: perChannel(unknown),
    lossSigmaDb: perChannel(unknown),
    reflectivityDb: unknown(),
    reflectivitySigmaDb: unknown(),
    fieldMeasuredNanotesla: unknown(),
    fieldMeasuredSigmaNanotesla: unknown(),
    measured: new Uint8Array(frames),
  };
}

/** One stretch's losses. */
export interface StretchLosses {
  sounding: Sounding;
  field: FittedField;
  losses: Losses;
  reflectivity?: { db: Float64Array; sigmaDb: Float64Array };
}

/** A method with tracks has measured its echoes' spectra. For any other, the models stand on the layer that it gives. */
export async function measureLosses(batch: Batch, { estimates, tracks }: BatchEstimate): Promise<StretchLosses[]> {
  const { stretches, backend, instrument } = batch;
  const soundings =
    tracks ?? stretches.map(({ frames }, at) => ({ frames, layer: (frame: number) => layerOf(estimates[at][frame]) }));
  const models = await modelAbsorption(backend, stretches, soundings);
  return stretches.map(({ pass }, at) => lossesOf(pass, soundings[at], tracks?.[at], models[at], instrument));
}

function layerOf({ tecPerM2 = 0, peakDensityPerM3 = 0 }: FrameEstimate): Layer {
  if (!(tecPerM2 > 0)) return NO_LAYER;
  const slabMeters = peakDensityPerM3 > 0 ? tecPerM2 / peakDensityPerM3 : NOMINAL_THICKNESS_METERS;
  return { tec: tecPerM2 / TEC_UNIT_PER_M2, slabMeters, share: 1 };
}

function lossesOf(
  pass: Pass,
  sounding: Sounding,
  track: Track | undefined,
  model: AbsorptionModel,
  instrument: InstrumentSettings,
): StretchLosses {
  const subBands = new SubBands(sounding, instrument);
  const field = track?.field ?? fitField(sounding.frames, subBands);
  const losses = estimateLosses(subBands, field, model);
  return {
    sounding,
    field,
    losses,
    reflectivity: track && estimateReflectivity(pass, track, subBands, losses),
  };
}

/** Enters a stretch's losses, once its frames' flags are known. A frame with no TEC has only its `severe` bits. */
export function enterLosses(
  into: Required<Propagation>,
  { tecPerM2, tecSigmaPerM2, flag }: Ionosphere,
  stretch: Stretch,
  found: StretchLosses,
): void {
  for (let frame = 0; frame < stretch.frames.length; frame++) {
    const { number, fieldNanotesla } = stretch.frames[frame];
    into.fieldRadialNanotesla[number] = fieldNanotesla;
    if (!Number.isNaN(tecPerM2[number])) enterFrame(into, found, frame, tecSigmaPerM2[number] / tecPerM2[number]);
    else if (flag[number] & FLAG.noEcho) into.severe[number] |= absorbedNearby(found.losses, frame);
  }
  for (const { number } of blackedOut(stretch, flag, found.sounding)) into.severe[number] |= SEVERE.blackout;
}

function enterFrame(into: Required<Propagation>, found: StretchLosses, frame: number, tecSigmaShare: number): void {
  const { sounding, field, losses, reflectivity } = found;
  const { number, traces, fieldNanotesla } = sounding.frames[frame];
  const layer = sounding.layer(frame);
  const nanotesla = field.isMeasured[frame] ? (fieldNanotesla < 0 ? -1 : 1) * field.nanotesla[frame] : fieldNanotesla;
  if (field.isMeasured[frame]) {
    into.measured[number] |= MEASURED.faraday;
    into.fieldMeasuredNanotesla[number] = field.nanotesla[frame];
    // The pattern gives the field times the TEC.
    const patternSigma = fieldSigmaNanotesla(field, frame);
    into.fieldMeasuredSigmaNanotesla[number] = Math.hypot(patternSigma, tecSigmaShare * field.nanotesla[frame]);
  }
  if (losses.isMeasured[frame]) into.measured[number] |= MEASURED.absorption;
  into.reflectivityDb[number] = reflectivity?.db[frame] ?? Number.NaN;
  into.reflectivitySigmaDb[number] = reflectivity?.sigmaDb[frame] ?? Number.NaN;

  for (const channel of CHANNELS) {
    const trace = 2 * frame + channel;
    const { centreMhz } = traces[channel];
    const bits = SEVERE_BITS[channel];
    if (plasmaMhzSquared(layer) >= centreMhz * centreMhz) {
      into.severe[number] |= bits.cutOff;
      continue;
    }
    const degPerNanotesla = ONE_WAY_DEG_PER_TURN * rotationTurnsPerNanotesla(layer, centreMhz);
    const fades = (size: number): boolean =>
      fadingIsSevere(size * degPerNanotesla * RADIANS_PER_DEGREE, centreMhz * HZ_PER_MHZ, BANDWIDTH_HZ);
    const [absorptionDb, fadingDb] = [losses.absorptionDb[trace], losses.fadingDb[trace]];
    into.absorptionDb[channel][number] = absorptionDb;
    into.faradayDeg[channel][number] = nanotesla * degPerNanotesla;
    into.lossSigmaDb[channel][number] = losses.sigmaDb[trace];
    const isHeavy = absorptionDb + fadingDb > SEVERE_ABSORPTION_DB;
    if (absorptionDb > SEVERE_ABSORPTION_DB || (isHeavy && absorptionDb > fadingDb))
      into.severe[number] |= bits.absorption;
    // With no model, a fading is still known to be slight where the layer is thin or the band is flat.
    if (Number.isNaN(nanotesla) && field.highNanotesla[frame] * degPerNanotesla > LOSS_TUNING.field.plain.fromDeg) {
      into.severe[number] |= SEVERE.fadingUnknown;
      continue;
    }
    into.fadingDb[channel][number] = fadingDb;
    if (fades(nanotesla) || (isHeavy && absorptionDb <= fadingDb)) into.severe[number] |= bits.fading;
  }
}

/** An echo that is lost among frames that measure a heavy absorption was absorbed too. */
function absorbedNearby({ isMeasured, absorptionDb }: Losses, frame: number): number {
  const isAbsorbed = (channel: number): boolean => absorptionDb[2 * frame + channel] > SEVERE_ABSORPTION_DB;
  return isMeasured[frame] ? SEVERE_BITS.reduce((sum, bits, at) => sum + (isAbsorbed(at) ? bits.absorption : 0), 0) : 0;
}

/** The frames, in runs, that have no echo though range, roughness and the receive window promise one. */
function blackedOut({ pass, frames }: Stretch, flag: Uint16Array, sounding: Sounding): Frame[] {
  const { nominalSnrDb, promisedSnrDb, minFrames } = LOSS_TUNING.blackout;
  const isMissing = (frame: number): boolean => {
    const { number, traces, demSamples, roughnessDb } = frames[frame];
    const trace = traces[higherChannel(traces)];
    if (!(flag[number] & FLAG.noEcho) || flag[number] & FLAG.notEstimated || !hasData(trace)) return false;
    const heightSamples = demSamples || 0;
    const rangeMeters = pass.geometry.altitudeMeters[number] - heightSamples * METERS_PER_SAMPLE;
    const sample = arrivalSample({ trace, layer: sounding.layer(frame), heightSamples }, 0);
    return (
      nominalSnrDb - rangeLossDb(rangeMeters) - (roughnessDb || 0) > promisedSnrDb &&
      sample > 0 &&
      sample < WINDOW_SAMPLES
    );
  };
  const found: Frame[] = [];
  for (let frame = 0, from = 0; frame <= frames.length; frame++) {
    if (frame < frames.length && isMissing(frame)) continue;
    if (frame - from >= minFrames) found.push(...frames.slice(from, frame));
    from = frame + 1;
  }
  return found;
}

/** Raises each frame of a radargram or of complex echoes, in place, by its absorption. A frame with none is left alone. */
export function compensateAbsorption(radargram: PerChannel<Float32Array>, propagation: Propagation): void {
  for (const channel of CHANNELS) {
    const amplitudes = radargram[channel];
    const length = amplitudes.length / propagation.absorptionDb[channel].length;
    propagation.absorptionDb[channel].forEach((lossDb, frame) => {
      if (Number.isNaN(lossDb)) return;
      const gain = Math.exp(lossDb / DB_PER_NEPER);
      for (let sample = frame * length; sample < (frame + 1) * length; sample++) amplitudes[sample] *= gain;
    });
  }
}
