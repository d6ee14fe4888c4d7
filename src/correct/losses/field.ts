// The field along the path, from the pattern of fading in both bands. One frame's pattern repeats with the angle, so no
// Gaussian describes it: the model's error is followed along the track on a grid, as a hidden Markov chain. This file
// poses that problem, and wasm/host solves it.

import { clamp } from "../../core/numeric.js";
import {
  FIELD_FRAME,
  FIELD_FRAME_FLOATS,
  FIELD_TRACE,
  FIELD_TRACE_FLOATS,
  solveField,
} from "../../kernels/cpu/field.js";
import type { InstrumentSettings } from "../../marsis/settings.js";
import { DB_PER_E_FOLD } from "../../physics/constants.js";
import type { Frame } from "../autofocus/frames.js";
import { ONE_WAY_DEG_PER_TURN } from "../autofocus/layer.js";
import type { FittedField, Track } from "../fit/track.js";
import { LOSS_TUNING } from "../tuning/losses.js";
import { SUB_BAND_MHZ, SUB_BANDS, SubBands } from "./sub-bands.js";

const TUNED = LOSS_TUNING.field;
const { looks, minSnr } = LOSS_TUNING.subBands;
const CELL = TUNED.cellNanotesla;
const MAX_REACH = Math.ceil(TUNED.maxNanotesla / CELL);

const SETTINGS = {
  subBands: SUB_BANDS,
  cellNanotesla: CELL,
  maxReach: MAX_REACH,
  nullDepth: TUNED.nullDepth,
  freedoms: TUNED.speckle.freedoms,
  indifference: Math.exp(TUNED.indifferenceNats),
  outlierChance: TUNED.outlierChance,
  stepShareOfError: TUNED.step.shareOfError,
  jumpChance: TUNED.jumpChance,
};

/** Fits the field along each track to its latest measurements. */
export function fitFields(tracks: readonly Track[], instrument: InstrumentSettings): void {
  for (const track of tracks) track.field = fitField(track.frames, new SubBands(track, instrument));
}

/** The size of the field in each frame. Where the echoes tell nothing, it is the model's, with the model's uncertainty. */
export function fitField(track: readonly Frame[], subBands: SubBands): FittedField {
  const frames = priorsOf(track);
  const traces = new Float32Array(2 * track.length * FIELD_TRACE_FLOATS);
  for (let frame = 0; frame < track.length; frame++) enterEchoes(subBands, frame, frames, traces);
  const { turnsPerNanotesla, power, noise } = subBands;
  solveField({ settings: SETTINGS, frames, traces, turnsPerNanotesla, power, noise }, () =>
    widenWhereUnexplained(frames),
  );
  return summarise(frames, subBands);
}

function priorsOf(track: readonly Frame[]): Float32Array {
  const { modelError, noModel, reachSigmas, step } = TUNED;
  const frames = new Float32Array(track.length * FIELD_FRAME_FLOATS);
  for (let frame = 0, at = 0; frame < track.length; frame++, at += FIELD_FRAME_FLOATS) {
    const model = track[frame].fieldNanotesla;
    const modelStep = step.shareOfModelStep * (model - track[Math.max(frame - 1, 0)].fieldNanotesla);
    const sigma = Math.sqrt((modelError.share * model) ** 2 + modelError.nanotesla ** 2) || noModel.sigmaNanotesla;
    frames[at + FIELD_FRAME.modelNanotesla] = model || 0;
    frames[at + FIELD_FRAME.sigmaNanotesla] = sigma;
    frames[at + FIELD_FRAME.stepNanotesla] = Math.sqrt(step.nanotesla ** 2 + modelStep ** 2) || step.noModelNanotesla;
    const reach = Number.isNaN(model) ? noModel.reachNanotesla : reachSigmas * sigma;
    frames[at + FIELD_FRAME.reach] = Math.min(Math.ceil(reach / CELL), MAX_REACH);
  }
  return frames;
}

function enterEchoes(subBands: SubBands, frame: number, frames: Float32Array, traces: Float32Array): void {
  if (!subBands.hasEcho(2 * frame) && !subBands.hasEcho(2 * frame + 1)) return;
  const degPerNanotesla = ONE_WAY_DEG_PER_TURN * subBands.greatestTurnsPerNanotesla(frame);
  const spacing = clamp(TUNED.latticeDeg / degPerNanotesla, CELL, TUNED.maxNanotesla);
  frames[frame * FIELD_FRAME_FLOATS + FIELD_FRAME.spacingNanotesla] = spacing;
  for (let trace = 2 * frame; trace < 2 * frame + 2; trace++) {
    if (!subBands.isHeard(trace)) continue;
    const at = trace * FIELD_TRACE_FLOATS;
    const echo = echoOf(subBands, trace);
    traces[at + FIELD_TRACE.heardFrom] = subBands.heardFrom[trace];
    traces[at + FIELD_TRACE.heardTo] = subBands.heardTo[trace];
    traces[at + FIELD_TRACE.perEcho] = 1 / echo;
    if (!subBands.hasEcho(trace)) continue;
    const echoShare = echo / (echo + subBands.meanNoise[trace]);
    const variance = TUNED.speckle.share ** 2 + (2 * (1 - echoShare * echoShare)) / looks;
    traces[at + FIELD_TRACE.roughnessPerSquare] = 1 / ((heardCount(subBands, trace) - 1) * variance);
  }
  if (subBands.isHeard(2 * frame) && subBands.isHeard(2 * frame + 1)) enterColour(subBands, frame, frames, traces);
}

/** A lost band's is a bound. */
function echoOf(subBands: SubBands, trace: number): number {
  return Math.max(subBands.meanEcho[trace], minSnr * subBands.meanNoise[trace]);
}

function heardCount({ heardFrom, heardTo }: SubBands, trace: number): number {
  return heardTo[trace] - heardFrom[trace];
}

/**
 * The bands' ratio and their slopes tell apart the turns of the pattern that leave both bands equally smooth. Each counts
 * in its own sigmas: as found, and for 1 dB of absorption in the lower band.
 */
function enterColour(subBands: SubBands, frame: number, frames: Float32Array, traces: Float32Array): void {
  const lower = subBands.lowerChannel(frame);
  const lowTrace = 2 * frame + lower;
  const highTrace = 2 * frame + 1 - lower;
  const low = subBands.traces[lowTrace];
  const high = subBands.traces[highTrace];
  const lowGain = subBands.gains[low.band];
  const highGain = subBands.gains[high.band];
  const sigma = lowGain && highGain ? TUNED.colourSigma.calibrated : TUNED.colourSigma.uncalibrated;
  const gainDb = lowGain && highGain ? highGain.db - lowGain.db : 0;
  const law = (low.centreMhz / high.centreMhz) ** 2;
  const lowWeight = Number(subBands.hasEcho(lowTrace)) / sigma.slopeDbPerMhz;
  const highWeight = Number(subBands.hasEcho(highTrace)) / sigma.slopeDbPerMhz;
  const ratioPerDb = (1 - law) / sigma.db;
  const lowPerDb = (2 * lowWeight) / low.centreMhz;
  const highPerDb = (2 * law * highWeight) / high.centreMhz;
  const length = Math.sqrt(ratioPerDb ** 2 + lowPerDb ** 2 + highPerDb ** 2);
  const energies =
    (echoOf(subBands, highTrace) * heardCount(subBands, highTrace)) /
    (echoOf(subBands, lowTrace) * heardCount(subBands, lowTrace));
  const at = frame * FIELD_FRAME_FLOATS;
  frames[at + FIELD_FRAME.ratioPerLog] = (lower === 0 ? DB_PER_E_FOLD : -DB_PER_E_FOLD) / sigma.db;
  frames[at + FIELD_FRAME.ratioOffset] = (DB_PER_E_FOLD * Math.log(energies) - gainDb) / sigma.db;
  frames[at + FIELD_FRAME.ratioPerDb] = ratioPerDb / length || 0;
  enterSlope(subBands, lowTrace, lowWeight, lowPerDb / length, traces);
  enterSlope(subBands, highTrace, highWeight, highPerDb / length, traces);
}

/** Toward higher frequencies. */
function enterSlope(subBands: SubBands, trace: number, weight: number, perDb: number, traces: Float32Array): void {
  const { sense, band } = subBands.traces[trace];
  const at = trace * FIELD_TRACE_FLOATS;
  const spanMhz = (heardCount(subBands, trace) - 1) * SUB_BAND_MHZ;
  traces[at + FIELD_TRACE.slopePerChange] = (weight * sense * DB_PER_E_FOLD) / spanMhz;
  traces[at + FIELD_TRACE.slopeOffset] = -weight * (subBands.gains[band]?.slopeDbPerMhz ?? 0);
  traces[at + FIELD_TRACE.slopePerDb] = perDb || 0;
}

/** A plain pattern needs no model: where none of the fields near it fits several frames, all fields are tried. */
function widenWhereUnexplained(frames: Float32Array): boolean {
  const { frames: needed, reachFrames, variances, searchFrames } = TUNED.unexplained;
  const count = frames.length / FIELD_FRAME_FLOATS;
  const unexplained: number[] = [];
  for (let frame = 0; frame < count; frame++)
    if (frames[frame * FIELD_FRAME_FLOATS + FIELD_FRAME.roughness] > variances) unexplained.push(frame);
  let widened = 0;
  for (let at = 0; at + needed <= unexplained.length; at++) {
    const first = unexplained[at];
    if (unexplained[at + needed - 1] - first > 2 * reachFrames) continue;
    const end = Math.min(first + 2 * reachFrames + searchFrames, count);
    for (widened = Math.max(first - searchFrames, widened); widened < end; widened++)
      frames[widened * FIELD_FRAME_FLOATS + FIELD_FRAME.reach] = MAX_REACH;
  }
  return widened > 0;
}

export function fieldSigmaNanotesla({ lowNanotesla, highNanotesla }: FittedField, frame: number): number {
  return (highNanotesla[frame] - lowNanotesla[frame]) / 2;
}

function summarise(frames: Float32Array, subBands: SubBands): FittedField {
  const length = frames.length / FIELD_FRAME_FLOATS;
  const [lowNanotesla, nanotesla, highNanotesla] = [0, 1, 2].map(() => new Float64Array(length));
  const isMeasured = new Uint8Array(length);
  const field = { nanotesla, lowNanotesla, highNanotesla, isMeasured };
  const { fromDeg, sigmaDeg, sigmaShare } = TUNED.plain;
  for (let frame = 0, at = 0; frame < length; frame++, at += FIELD_FRAME_FLOATS) {
    lowNanotesla[frame] = frames[at + FIELD_FRAME.lowNanotesla];
    nanotesla[frame] = frames[at + FIELD_FRAME.nanotesla];
    highNanotesla[frame] = frames[at + FIELD_FRAME.highNanotesla];
    if (!(frames[at + FIELD_FRAME.spacingNanotesla] > 0)) continue;
    const degPerNanotesla = ONE_WAY_DEG_PER_TURN * subBands.greatestTurnsPerNanotesla(frame);
    const sigma = fieldSigmaNanotesla(field, frame);
    const isLarge =
      Math.max(nanotesla[frame], Math.abs(frames[at + FIELD_FRAME.modelNanotesla])) * degPerNanotesla > fromDeg;
    isMeasured[frame] = Number(isLarge && sigma < Math.max(sigmaDeg / degPerNanotesla, sigmaShare * nanotesla[frame]));
  }
  return field;
}
