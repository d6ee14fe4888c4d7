// Errors that are the same all along a track, so that no averaging removes them. The first `OFFSETS` are the
// instrument's. The others are biases, each scaled to a sigma of 1: one for each channel and term, and the DEM's level.
//
// With A the equations' derivatives in the frames' unknowns, B those in these errors, W their weights and M the track's
// normal matrix, the fit responds to the errors by  R = M^-1 A' W B,  and  B' W B - (A' W B)' R  is what the echoes can
// tell of them. `couplings` holds A' W B, column after column.

import { allocateZeros, DOUBLE, Doubles } from "./arrays";
import { solve, stateVariance, storeInverseProducts } from "./block-tridiagonal";
import {
  addMultiple,
  Chain,
  change,
  dot,
  Equation,
  equationAt,
  gradientOf,
  kinds,
  length,
  STATES,
  varianceOf,
  weightOf,
} from "./chain-records";
import { delayPerCurvature, hasEcho, subtractOffsets } from "./echo-equations";
import {
  BANDS,
  CHANNELS,
  DELAY,
  DELAY_CURVATURE,
  DELAY_SLOPE,
  echoAt,
  LOG_SHARE,
  OFFSETS,
  openTrack,
  RELIEF,
  settings,
  TEC,
  TERMS,
  TrackSettings,
  trackFrameAt,
} from "./track-records";

const DEM_LEVEL = OFFSETS + CHANNELS * TERMS;
export const SYSTEMATIC_ERRORS: i32 = DEM_LEVEL + 1;
/** The normal equations have their right-hand side as a last column. */
const PULL = SYSTEMATIC_ERRORS;
const WIDTH = SYSTEMATIC_ERRORS + 1;
const MAX_ERRORS_OF_EQUATION = 5;

const normal = changetype<Doubles>(memory.data(SYSTEMATIC_ERRORS * WIDTH * DOUBLE, 16));
const products = changetype<Doubles>(memory.data(SYSTEMATIC_ERRORS * SYSTEMATIC_ERRORS * DOUBLE, 16));
/** One equation's derivatives in the errors, and which errors those are. */
const derivatives = changetype<Doubles>(memory.data(MAX_ERRORS_OF_EQUATION * DOUBLE, 16));
const errors = changetype<Doubles>(memory.data(MAX_ERRORS_OF_EQUATION * DOUBLE, 16));
let errorCount = 0;
/** The errors that some echo depends on. Most tracks have only two of the bands. */
const inUse = changetype<Doubles>(memory.data(SYSTEMATIC_ERRORS * DOUBLE, 16));

/** Fills `inUse`, and counts them. The DEM's level is the last. */
function listErrorsInUse(): i32 {
  let bands = 0;
  for (let channel = 0; channel < CHANNELS; channel++) {
    for (let frame = 0; frame < length; frame++)
      if (hasEcho(frame, channel)) bands |= 1 << i32(echoAt(frame, channel).band);
  }
  let count = 0;
  for (let error = 0; error < SYSTEMATIC_ERRORS; error++)
    if (error >= OFFSETS || bands & (1 << (error / TERMS))) inUse[count++] = error;
  return count;
}

function couplingOf(couplings: Doubles, error: i32): Doubles {
  return couplings.from(error * length * STATES);
}

/**
 * For a solved chain: fills `couplings`, and writes the normal equations of a change in the offsets, whatever the biases
 * are. `evidence` gets a row for each offset, and then the right-hand side.
 */
export function weighSystematicErrors(chain: Chain, track: TrackSettings, couplings: Doubles, evidence: Doubles): void {
  openTrack(chain, track);
  normal.clear(SYSTEMATIC_ERRORS * WIDTH);
  couplings.clear(SYSTEMATIC_ERRORS * length * STATES);
  for (let kind = 0; kind < kinds; kind++) addEquations(kind / TERMS, kind % TERMS, couplings);
  eliminateFrames(couplings);
  for (let at = 0; at < SYSTEMATIC_ERRORS * WIDTH; at++) normal[at] *= track.evidenceShare;
  eliminateBias(DEM_LEVEL, 1);
  for (let kind = kinds - 1; kind >= 0; kind--) eliminateBias(OFFSETS + kind, 1 / scatterShare(kind));
  for (let row = 0; row < OFFSETS; row++) {
    for (let column = 0; column < OFFSETS; column++) evidence[row * OFFSETS + column] = normal[row * WIDTH + column];
    evidence[OFFSETS * OFFSETS + row] = normal[row * WIDTH + PULL];
  }
}

function addEquations(channel: i32, term: i32, couplings: Doubles): void {
  for (let frame = 0; frame < length; frame++) {
    if (!hasEcho(frame, channel)) continue;
    const echo = echoAt(frame, channel);
    const equation = equationAt(channel * TERMS + term, frame);
    // The derivatives of what `subtractOffsets` takes.
    const first = i32(echo.band) * TERMS;
    errorCount = 0;
    depend(first + term, 1);
    if (term === DELAY_SLOPE) depend(first + DELAY_CURVATURE, 2 * echo.middleMhz);
    if (term === DELAY) {
      depend(first + DELAY_SLOPE, echo.middleMhz);
      depend(first + DELAY_CURVATURE, delayPerCurvature(echo));
      if (length > 1) {
        const step = equationAt(kinds + RELIEF, min(frame, length - 2));
        depend(DEM_LEVEL, settings.demLevelPerStep * sqrt(varianceOf(step)));
      }
    }
    const unexplained = settings.shapeError * gradientOf(equation)[LOG_SHARE];
    const ofScatter = settings.systematicShare * settings.systematicShare * varianceOf(equation);
    depend(OFFSETS + channel * TERMS + term, sqrt(ofScatter + unexplained * unexplained));
    addEquation(equation, couplings.from(frame * STATES));
  }
}

function depend(error: i32, derivative: f64): void {
  errors[errorCount] = error;
  derivatives[errorCount++] = derivative;
}

function addEquation(equation: Equation, couplings: Doubles): void {
  const weight = weightOf(equation);
  for (let i = 0; i < errorCount; i++) {
    const weighted = weight * derivatives[i];
    const row = normal.from(i32(errors[i]) * WIDTH);
    addMultiple(couplingOf(couplings, i32(errors[i])), weighted, gradientOf(equation));
    for (let j = 0; j < errorCount; j++) row[i32(errors[j])] += weighted * derivatives[j];
    row[PULL] += weighted * equation.misfit;
  }
}

/** `change` is the chain's solution for the same misfits. */
function eliminateFrames(couplings: Doubles): void {
  const count = listErrorsInUse();
  storeInverseProducts(couplings, inUse, count, products);
  for (let i = 0, product = 0; i < count; i++) {
    const row = i32(inUse[i]);
    const coupling = couplingOf(couplings, row);
    let explained: f64 = 0;
    for (let at = 0; at < length * STATES; at += STATES) explained += dot(coupling.from(at), change.from(at));
    normal[row * WIDTH + PULL] -= explained;
    for (let j = 0; j <= i; j++, product++) {
      normal[row * WIDTH + i32(inUse[j])] -= products[product];
      if (j < i) normal[i32(inUse[j]) * WIDTH + row] -= products[product];
    }
  }
}

/** From the equations of all the errors before it. */
function eliminateBias(bias: i32, priorWeight: f64): void {
  const pivot = normal[bias * WIDTH + bias] + priorWeight;
  for (let row = 0; row < bias; row++) {
    const factor = normal[row * WIDTH + bias] / pivot;
    for (let column = 0; column < WIDTH; column++)
      normal[row * WIDTH + column] -= factor * normal[bias * WIDTH + column];
  }
}

const bandWeights = changetype<Doubles>(memory.data(2 * BANDS * DOUBLE, 16));

/**
 * The share of a kind's misfit that is scatter about each band's mean, and so of its bias's variance. A wrong calibration
 * is learnt as noise, and a bias as large as that noise would excuse it.
 */
function scatterShare(kind: i32): f64 {
  const sums = bandWeights.from(BANDS);
  bandWeights.clear(2 * BANDS);
  let squares: f64 = 0;
  for (let frame = 0; frame < length; frame++) {
    if (!hasEcho(frame, kind / TERMS)) continue;
    const equation = equationAt(kind, frame);
    const band = i32(echoAt(frame, kind / TERMS).band);
    const weight = weightOf(equation);
    bandWeights[band] += weight;
    sums[band] += weight * equation.misfit;
    squares += weight * equation.misfit * equation.misfit;
  }
  let ofMeans: f64 = 0;
  for (let band = 0; band < BANDS; band++)
    if (bandWeights[band] > 0) ofMeans += (sums[band] * sums[band]) / bandWeights[band];
  return squares > ofMeans ? max(1 - ofMeans / squares, settings.minScatterShare) : 1;
}

/** Takes what a change of the offsets explains from the chain's solution, and from its misfits. */
export function shiftOffsets(chain: Chain, track: TrackSettings, couplings: Doubles, changes: Doubles): void {
  openTrack(chain, track);
  const response = allocateZeros(length * STATES);
  for (let offset = 0; offset < OFFSETS; offset++) {
    if (changes[offset] !== 0) addAlong(response, changes[offset], couplingOf(couplings, offset));
  }
  solve(response);
  addAlong(change, -1, response);
  heap.free(changetype<usize>(response));
  subtractOffsets(changes);
}

function addAlong(target: Doubles, factor: f64, vector: Doubles): void {
  for (let at = 0; at < length * STATES; at += STATES) addMultiple(target.from(at), factor, vector.from(at));
}

/**
 * Enters each frame's sigmas: the solution's own, with  R P R'  for the offsets and  R^2  for each channel's biases. It
 * turns `couplings` into the responses R.
 */
export function enterSigmas(chain: Chain, track: TrackSettings, couplings: Doubles, offsetCovariance: Doubles): void {
  openTrack(chain, track);
  const count = listErrorsInUse();
  for (let at = 0; at < count - 1; at++) solve(couplingOf(couplings, i32(inUse[at])));
  for (let frame = 0; frame < length; frame++) {
    trackFrameAt(frame).tecSigma = sigmaOf(frame, TEC, couplings, offsetCovariance);
    trackFrameAt(frame).reliefSigma = sigmaOf(frame, RELIEF, couplings, offsetCovariance);
  }
}

function sigmaOf(frame: i32, state: i32, responses: Doubles, offsetCovariance: Doubles): f64 {
  const at = frame * STATES + state;
  let variance = stateVariance(frame, state);
  for (let i = 0; i < DEM_LEVEL; i++) {
    const response = couplingOf(responses, i)[at];
    if (response === 0) continue;
    variance += response * response * (i < OFFSETS ? offsetCovariance[i * OFFSETS + i] : 1);
    for (let j = 0; j < i && i < OFFSETS; j++)
      variance += 2 * response * offsetCovariance[i * OFFSETS + j] * couplingOf(responses, j)[at];
  }
  return sqrt(variance);
}
