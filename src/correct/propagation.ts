import { SEVERE } from "../core/flags.js";
import { BAND_CENTRES_HZ, BANDWIDTH_HZ, CHANNELS, type PerChannel, perChannel } from "../marsis/instrument.js";
import type { Pass } from "../marsis/pds/pass.js";
import { DB_PER_NEPER, RADIANS_PER_DEGREE, TESLA_PER_NANOTESLA } from "../physics/constants.js";
import { type FieldModel, radialFieldNanotesla } from "../physics/crustal-field.js";
import { NOMINAL_THICKNESS_METERS, nominalAbsorptionDb, nominalFaradayRad } from "../physics/nominal-layer.js";
import { gyroRatio, plasmaRatio } from "../physics/plasma.js";
import { fadingIsSevere, SEVERE_ABSORPTION_DB } from "../physics/severity.js";
import type { Ionosphere, Propagation } from "./result.js";

/** Where the field is taken, above the field model's reference sphere: the altitude of the published maps. */
export const FIELD_ALTITUDE_METERS = 120e3;

const SEVERE_BITS = [
  { absorption: SEVERE.absorptionF1, fading: SEVERE.fadingF1, cutOff: SEVERE.cutOffF1 },
  { absorption: SEVERE.absorptionF2, fading: SEVERE.fadingF2, cutOff: SEVERE.cutOffF2 },
] as const;

/**
 * Absorption and Faraday rotation for each frame. They are model estimates: the fitted peak density and TEC are given
 * the altitude and shape of a nominal layer, in the default atmosphere and the crustal field below the spacecraft.
 */
export function estimatePropagation(pass: Pass, ionosphere: Ionosphere, fieldModel?: FieldModel): Propagation {
  const unknown = (): Float64Array => new Float64Array(pass.frameCount).fill(Number.NaN);
  const propagation: Propagation = {
    absorptionDb: perChannel(unknown),
    fieldRadialNanotesla: fieldModel ? fieldAlongTrack(pass, fieldModel) : unknown(),
    faradayDeg: perChannel(unknown),
    severe: new Uint8Array(pass.frameCount),
    fadingDb: perChannel(unknown),
    lossSigmaDb: perChannel(unknown),
    reflectivityDb: unknown(),
    reflectivitySigmaDb: unknown(),
    fieldMeasuredNanotesla: unknown(),
    fieldMeasuredSigmaNanotesla: unknown(),
    measured: new Uint8Array(pass.frameCount),
  };
  for (let frame = 0; frame < pass.frameCount; frame++) estimateFrame(pass, ionosphere, frame, propagation);
  return propagation;
}

function fieldAlongTrack({ geometry }: Pass, fieldModel: FieldModel): Float64Array {
  const field = radialFieldNanotesla(fieldModel, FIELD_ALTITUDE_METERS);
  return geometry.latitudeDeg.map((latitudeDeg, frame) => field(latitudeDeg, geometry.longitudeDeg[frame]));
}

function estimateFrame(pass: Pass, ionosphere: Ionosphere, frame: number, into: Propagation): void {
  // Noise can take a thin night-side layer's TEC below zero.
  const tecPerM2 = Math.max(ionosphere.tecPerM2[frame], 0);
  if (Number.isNaN(tecPerM2)) return;
  const fittedPeak = ionosphere.peakDensityPerM3[frame];
  const peakPerM3 = fittedPeak > 0 ? fittedPeak : tecPerM2 / NOMINAL_THICKNESS_METERS;
  const nominalLayers = peakPerM3 > 0 ? tecPerM2 / (peakPerM3 * NOMINAL_THICKNESS_METERS) : 0;
  const zenithAngleDeg = pass.geometry.solarZenithAngleDeg[frame];
  const fieldTesla = into.fieldRadialNanotesla[frame] * TESLA_PER_NANOTESLA;

  for (const channel of CHANNELS) {
    const frequencyHz = BAND_CENTRES_HZ[pass.reception[channel].band[frame]];
    const peakRatio = plasmaRatio(peakPerM3, frequencyHz);
    if (peakRatio >= 1) {
      into.severe[frame] |= SEVERE_BITS[channel].cutOff;
      continue;
    }
    const twoWayDb = 2 * nominalLayers * nominalAbsorptionDb(peakRatio, frequencyHz, zenithAngleDeg);
    const oneWayRad = nominalLayers * nominalFaradayRad(peakRatio, frequencyHz, gyroRatio(fieldTesla, frequencyHz));
    into.absorptionDb[channel][frame] = twoWayDb;
    into.faradayDeg[channel][frame] = oneWayRad / RADIANS_PER_DEGREE;
    if (twoWayDb > SEVERE_ABSORPTION_DB) into.severe[frame] |= SEVERE_BITS[channel].absorption;
    if (fadingIsSevere(oneWayRad, frequencyHz, BANDWIDTH_HZ)) into.severe[frame] |= SEVERE_BITS[channel].fading;
  }
}

/** Raises each frame of a radargram or of complex echoes, in place, by its estimated absorption. A frame with no estimate is left alone. */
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
