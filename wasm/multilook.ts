// The twin of shaders/multilook.wgsl: the transform's last pass, and what is made of it.
import { FIRST_KEPT_BIN, PROFILE_SAMPLES } from "../src/kernels/layout";
import { FILTER_BYTES, imaginaryAt, QUAD, realAt, storeExactPhasors, TRACE_BYTES } from "./complex";
import { Outputs } from "./fft";
import { CARRIER_BIN, DOPPLER_FILTERS, SAMPLES } from "./instrument";
import { beginTransform, finishLine, LINES } from "./inverse-transform";
import { Correction, correctionAt, evaluateCorrection, traceOf } from "./phase-correction";
import { add, FLOAT, mul, splat, total, VECTOR } from "./simd";

const ECHO_BYTES = 8 * LINES * VECTOR;
const ECHO = memory.data(ECHO_BYTES, VECTOR);
/** The transform counts frequency from the first kept bin. The phasors that undo that repeat every eight samples. */
const TO_CARRIER = memory.data(2 * QUAD, VECTOR);
const TURNS_PER_SAMPLE = f64(FIRST_KEPT_BIN - CARRIER_BIN) / SAMPLES;
storeExactPhasors(TO_CARRIER, 0, TURNS_PER_SAMPLE);
storeExactPhasors(TO_CARRIER + QUAD, 4 * TURNS_PER_SAMPLE, TURNS_PER_SAMPLE);

/** Fills `ECHO`, but for the gain. */
function addMagnitudes(correction: Correction, spectra: usize): void {
  evaluateCorrection(correction);
  memory.fill(ECHO, 0, ECHO_BYTES);
  for (let filter = 0; filter < TRACE_BYTES; filter += FILTER_BYTES) {
    beginTransform(traceOf(correction, spectra) + filter);
    for (let line = 0; line < LINES; line++) finishLine(line, Outputs.AddedMagnitudes, ECHO, VECTOR);
  }
}

export function echo(jobs: i32, corrections: usize, spectra: usize, multilooked: usize): void {
  for (let job = 0; job < jobs; job++) {
    const gain = splat(correctionAt(corrections, job).gain);
    addMagnitudes(correctionAt(corrections, job), spectra);
    for (let at = 0; at < ECHO_BYTES; at += VECTOR) {
      v128.store(multilooked + job * ECHO_BYTES + at, mul(v128.load(ECHO + at), gain));
    }
  }
}

export function echoTotal(jobs: i32, corrections: usize, spectra: usize, multilooked: usize): void {
  for (let job = 0; job < jobs; job++) {
    addMagnitudes(correctionAt(corrections, job), spectra);
    let sum = splat(0);
    for (let at = ECHO; at < ECHO + ECHO_BYTES; at += VECTOR) sum = add(sum, v128.load(at));
    store<f32>(multilooked + job * FLOAT, total(sum) * correctionAt(corrections, job).gain);
  }
}

export function profile(jobs: i32, corrections: usize, spectra: usize, multilooked: usize): void {
  memory.fill(multilooked, 0, jobs * PROFILE_SAMPLES * FLOAT);
  for (let job = 0; job < jobs; job++) {
    const correction = correctionAt(corrections, job);
    const target = multilooked + job * PROFILE_SAMPLES * FLOAT;
    evaluateCorrection(correction);
    for (let filter = 0; filter < TRACE_BYTES; filter += FILTER_BYTES) {
      beginTransform(traceOf(correction, spectra) + filter);
      for (let line = 0; line < LINES; line++) finishLine(line, Outputs.FirstTwoAddedPowers, target, VECTOR);
    }
  }
}

export function complex(jobs: i32, corrections: usize, spectra: usize, multilooked: usize): void {
  for (let job = 0; job < jobs; job++) {
    const correction = correctionAt(corrections, job);
    evaluateCorrection(correction);
    for (let filter = 0; filter < DOPPLER_FILTERS; filter++) {
      const target = multilooked + (job * DOPPLER_FILTERS + filter) * 2 * ECHO_BYTES;
      beginTransform(traceOf(correction, spectra) + filter * FILTER_BYTES);
      for (let line = 0; line < LINES; line++) finishLine(line, Outputs.Quads, target, QUAD);
      interleaveAtBaseband(target, splat(correction.gain));
    }
  }
}

function interleaveAtBaseband(quads: usize, gain: v128): void {
  for (let at = 0; at < 2 * ECHO_BYTES; at += QUAD) {
    const re = mul(realAt(quads + at, TO_CARRIER + (at & QUAD)), gain);
    const im = mul(imaginaryAt(quads + at, TO_CARRIER + (at & QUAD)), gain);
    v128.store(quads + at, v128.shuffle<f32>(re, im, 0, 4, 1, 5));
    v128.store(quads + at, v128.shuffle<f32>(re, im, 2, 6, 3, 7), VECTOR);
  }
}
