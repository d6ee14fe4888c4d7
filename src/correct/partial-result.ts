import { FLAG } from "../core/flags.js";
import {
  CHANNELS,
  type Channel,
  COMPLEX_FRAME_FLOATS,
  type PerChannel,
  perChannel,
  SAMPLES,
} from "../marsis/instrument.js";
import type { Pass } from "../marsis/pds/pass.js";
import type { InstrumentSettings } from "../marsis/settings.js";
import { METERS_PER_SAMPLE } from "../marsis/units.js";
import { HZ_PER_MHZ } from "../physics/constants.js";
import { plasmaFrequencyHz } from "../physics/plasma.js";
import { type Cluttergram, emptyCluttergram } from "../terrain/cluttergram.js";
import { type Frame, hasData } from "./autofocus/frames.js";
import { decibels, frameLevels, LEVEL, LEVEL_FLOATS, surfacePowerDb } from "./echo-power.js";
import type { Findings } from "./instrument/check.js";
import type { FrameEstimate } from "./methods/estimate.js";
import type { GivenCoefficients } from "./methods/given.js";
import { emptyPropagation } from "./propagation.js";
import type { EchoPower, Ionosphere, Propagation } from "./result.js";
import { TUNING } from "./tuning/index.js";

/** A pass's result while its batches come in. */
export interface PartialResult {
  pass: Pass;
  /** As given for this pass. */
  instrument: InstrumentSettings;
  /** Where the user gave the coefficients. */
  given?: GivenCoefficients;
  ionosphere: Ionosphere;
  propagation: Required<Propagation>;
  radargram: PerChannel<Float32Array>;
  uncorrected?: PerChannel<Float32Array>;
  complex?: PerChannel<Float32Array>;
  clutter?: Cluttergram;
  power: EchoPower;
  /** Where the DEM puts each frame's surface echo, above the ellipsoid. */
  demMeters: Float64Array;
  /** 1 where that comes from a simulated echo. */
  demIsSimulated: Uint8Array;
  /** What each stretch showed of the instrument. */
  findings: Findings[];
  /** The frames that were left out because their band codes are wrong. */
  miscoded: number[];
}

export function emptyResult(
  pass: Pass,
  instrument: InstrumentSettings,
  keep: { keepUncorrected?: boolean; keepComplex?: boolean; keepClutter?: boolean },
): PartialResult {
  const { frameCount } = pass;
  const unknown = (): Float64Array => new Float64Array(frameCount).fill(Number.NaN);
  const image = (): Float32Array => new Float32Array(frameCount * SAMPLES);
  return {
    pass,
    instrument,
    ionosphere: {
      tecPerM2: unknown(),
      tecSigmaPerM2: unknown(),
      a1: unknown(),
      a2: unknown(),
      a3: unknown(),
      peakDensityPerM3: unknown(),
      surfaceHeightMeters: unknown(),
      snrDb: perChannel(unknown),
      flag: new Uint16Array(frameCount),
    },
    propagation: emptyPropagation(frameCount),
    radargram: perChannel(image),
    uncorrected: keep.keepUncorrected ? perChannel(image) : undefined,
    complex: keep.keepComplex ? perChannel(() => new Float32Array(frameCount * COMPLEX_FRAME_FLOATS)) : undefined,
    clutter: keep.keepClutter ? emptyCluttergram(frameCount) : undefined,
    power: { surfaceDb: perChannel(unknown), noiseDb: perChannel(unknown) },
    demMeters: unknown(),
    demIsSimulated: new Uint8Array(frameCount),
    findings: [],
    miscoded: [],
  };
}

/** Enters the frames' estimates, once their echoes are in the radargram. */
export function enterEstimates(
  partial: PartialResult,
  frames: readonly Frame[],
  estimates: readonly FrameEstimate[],
): void {
  for (const channel of CHANNELS) enterLevels(partial, frames, channel);
  for (let at = 0; at < frames.length; at++) enterEstimate(partial, frames[at], estimates[at]);
  for (const channel of CHANNELS) enterSurfacePowers(partial, frames, channel);
}

function enterLevels(
  { ionosphere, radargram, power }: PartialResult,
  frames: readonly Frame[],
  channel: Channel,
): void {
  const first = frames[0].number;
  const levels = frameLevels(radargram[channel].subarray(first * SAMPLES, (first + frames.length) * SAMPLES));
  for (let frame = 0, at = 0; frame < frames.length; frame++, at += LEVEL_FLOATS) {
    power.noiseDb[channel][first + frame] = decibels(levels[at + LEVEL.noise]);
    ionosphere.snrDb[channel][first + frame] = decibels(levels[at + LEVEL.peak] / levels[at + LEVEL.noise]);
  }
}

/** A frame without an echo has measured nothing. */
function enterEstimate(
  { ionosphere, demMeters, demIsSimulated }: PartialResult,
  frame: Frame,
  estimate: FrameEstimate,
): void {
  const { number, traces } = frame;
  demMeters[number] = frame.demSamples * METERS_PER_SAMPLE;
  demIsSimulated[number] = Number(frame.demIsSimulated);
  if (!hasData(traces[0]) && !hasData(traces[1])) {
    ionosphere.flag[number] = FLAG.noData;
    return;
  }
  const snrDb = Math.max(ionosphere.snrDb[0][number] || 0, ionosphere.snrDb[1][number] || 0);
  if (snrDb < TUNING.flags.noEchoDb || estimate.flag & FLAG.noEcho) {
    ionosphere.flag[number] =
      (snrDb > TUNING.flags.clearEchoDb ? FLAG.poorFit : FLAG.noEcho) | (estimate.flag & FLAG.notEstimated);
    return;
  }
  ionosphere.flag[number] = estimate.flag | (snrDb < TUNING.flags.weakEchoDb ? FLAG.weakEcho : 0);
  // A method that fits no layer has the peak of a typical one with its TEC.
  const peakPerM3 = estimate.peakDensityPerM3 ?? (estimate.tecPerM2 ?? 0) / TUNING.typicalLayer.slabMeters;
  const plasmaMhz = plasmaFrequencyHz(peakPerM3) / HZ_PER_MHZ;
  const { withinMhz, visibleEchoDb } = TUNING.flags.outOfFocus;
  for (let channel = 0; channel < traces.length; channel++) {
    if (plasmaMhz > traces[channel].centreMhz - withinMhz && ionosphere.snrDb[channel][number] > visibleEchoDb)
      ionosphere.flag[number] |= FLAG.outOfFocus;
  }
  ionosphere.tecPerM2[number] = estimate.tecPerM2 ?? Number.NaN;
  ionosphere.tecSigmaPerM2[number] = estimate.tecSigmaPerM2 ?? Number.NaN;
  ionosphere.a1[number] = estimate.series?.a1 ?? Number.NaN;
  ionosphere.a2[number] = estimate.series?.a2 ?? Number.NaN;
  ionosphere.a3[number] = estimate.series?.a3 ?? Number.NaN;
  ionosphere.peakDensityPerM3[number] = estimate.peakDensityPerM3 ?? Number.NaN;
  ionosphere.surfaceHeightMeters[number] = estimate.surfaceHeightMeters ?? Number.NaN;
}

function enterSurfacePowers(partial: PartialResult, frames: readonly Frame[], channel: Channel): void {
  const { ionosphere, radargram, power } = partial;
  for (let number = frames[0].number, end = number + frames.length; number < end; number++) {
    if (ionosphere.snrDb[channel][number] >= TUNING.flags.noEchoDb)
      power.surfaceDb[channel][number] = surfacePowerDb(
        radargram[channel],
        number,
        ionosphere.surfaceHeightMeters[number],
      );
  }
}
