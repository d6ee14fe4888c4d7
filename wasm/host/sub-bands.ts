// Splits measured echoes into sub-bands, for src/correct/losses/sub-bands.ts. src/kernels/cpu/sub-bands.ts lays out the arrays.
import { BIN_GROUPS } from "../../src/kernels/layout";
import { Measurement, measurementAt, SPECTRUM_OFFSET } from "../measurement";
import { allocateZeros, Doubles, Floats } from "./arrays";
import { SoundedTrace, SubBandSettings } from "./sub-band-records";
import { BANDS } from "./track-records";

// Of the call under way.
let settings = changetype<SubBandSettings>(0);
let subBands = 0;
let power = changetype<Floats>(0);
let noise = power;
let heardFrom = power;
let heardTo = power;
let meanEcho = power;
let meanNoise = power;

/** `unmeasuredBands` has a bit for each band whose passband is unknown. */
export function splitEchoes(
  count: i32,
  unmeasuredBands: i32,
  given: SubBandSettings,
  delayExcess: Doubles,
  rotationExcess: Doubles,
  passbands: Doubles,
  traces: usize,
  measurements: usize,
  turnsPerNanotesla: Floats,
): void {
  settings = given;
  subBands = i32(given.count);
  power = turnsPerNanotesla.from(count * subBands);
  noise = power.from(count * subBands);
  heardFrom = noise.from(count * subBands);
  heardTo = heardFrom.from(count);
  meanEcho = heardTo.from(count);
  meanNoise = meanEcho.from(count);
  power.clear(count * (2 * subBands + 4));
  for (let at = 0; at < count; at++) {
    const trace = traceAt(traces, at);
    const measurement = measurementAt(measurements, at);
    enterRotation(trace, rotationExcess, turnsPerNanotesla.from(at * subBands));
    if (measurement.noise > 0 && enterHeard(at, trace, delayExcess))
      enterPowers(at, trace.gain, measurement, passbands.from(2 * BIN_GROUPS * i32(trace.band)));
  }
  for (let band = 0; band < BANDS; band++) if (unmeasuredBands & (1 << band)) flatten(count, traces, band);
}

function traceAt(traces: usize, at: i32): SoundedTrace {
  return changetype<SoundedTrace>(traces + at * offsetof<SoundedTrace>());
}

function offsetMhz(subBand: i32): f64 {
  return settings.firstOffsetMhz + subBand * settings.widthMhz;
}

/** As `along` in src/physics/layer-excess.ts. */
function excessAt(curve: Doubles, peakRatio: f64): f64 {
  const place = peakRatio * settings.excessStepsPerRatio;
  const step = min(i32(place), i32(settings.excessSteps) - 1);
  return curve[step] + (place - step) * (curve[step + 1] - curve[step]);
}

/** As `rotationTurnsPerNanotesla`. */
function enterRotation(trace: SoundedTrace, rotationExcess: Doubles, turns: Floats): void {
  for (let k = 0; k < subBands; k++) {
    const mhz = trace.centreMhz + trace.sense * offsetMhz(k);
    const perMhz2 = 1 / (mhz * mhz);
    const excess = excessAt(rotationExcess, trace.plasmaMhzSquared * perMhz2);
    turns[k] = f32(trace.turnsAt1Mhz * perMhz2 * (1 + trace.share * excess));
  }
}

/** Whether a sub-band passed the guessed layer, and came back within the receive window, by `arrivalSample`. */
function arrives(trace: SoundedTrace, subBand: i32, delayExcess: Doubles): bool {
  const mhz = trace.centreMhz + trace.sense * offsetMhz(subBand);
  if (trace.guessedPlasmaMhzSquared > (mhz - settings.widthMhz) * (mhz - settings.widthMhz)) return false;
  const excess = excessAt(delayExcess, trace.guessedPlasmaMhzSquared / (mhz * mhz));
  const delay = (trace.guessedSamplesAt1Mhz / (mhz * mhz)) * (1 + trace.guessedShare * excess);
  const sample = trace.guessedSample + delay + settings.chirpSamplesPerMhz * offsetMhz(subBand);
  return sample > settings.earliestSample && sample < settings.latestSample;
}

/** Returns whether enough are heard. */
function enterHeard(at: i32, trace: SoundedTrace, delayExcess: Doubles): bool {
  let from = 0;
  let to = subBands;
  while (from < to && !arrives(trace, from, delayExcess)) from++;
  while (from < to && !arrives(trace, to - 1, delayExcess)) to--;
  if (to - from < i32(settings.minHeard)) return false;
  heardFrom[at] = f32(from);
  heardTo[at] = f32(to);
  return true;
}

function enterPowers(at: i32, gain: f64, measurement: Measurement, scales: Doubles): void {
  const spectrum = changetype<Floats>(changetype<usize>(measurement) + SPECTRUM_OFFSET);
  const noiseShares = scales.from(BIN_GROUPS);
  const groups = i32(settings.groupsEach);
  const unit = (gain * gain) / groups;
  let echoes: f64 = 0;
  let noises: f64 = 0;
  for (let k = i32(heardFrom[at]); k < i32(heardTo[at]); k++) {
    let whole: f64 = 0;
    let noiseShare: f64 = 0;
    for (let group = i32(settings.firstGroup) + k * groups, end = group + groups; group < end; group++) {
      whole += scales[group] * spectrum[group];
      noiseShare += scales[group] * noiseShares[group];
    }
    const here = at * subBands + k;
    power[here] = f32(unit * whole);
    noise[here] = f32(unit * measurement.noise * noiseShare);
    echoes += f64(power[here]) - noise[here];
    noises += noise[here];
  }
  meanEcho[at] = f32(max(echoes, 0) / (heardTo[at] - heardFrom[at]));
  meanNoise[at] = f32(noises / (heardTo[at] - heardFrom[at]));
}

/** An unmeasured passband bends every echo alike, while the fading moves on. So the mean bend is taken out. */
function flatten(count: i32, traces: usize, band: i32): void {
  const changes = allocateZeros(3 * subBands);
  const counts = changes.from(subBands);
  const factors = counts.from(subBands);
  for (let at = 0; at < count; at++) {
    if (traceAt(traces, at).band !== band || !(meanEcho[at] > settings.minSnr * meanNoise[at])) continue;
    const own = power.from(at * subBands);
    for (let k = i32(heardFrom[at]) + 1; k < i32(heardTo[at]); k++) {
      const change = (2 * (f64(own[k]) - own[k - 1])) / (f64(own[k]) + own[k - 1]);
      changes[k] += Number.isNaN(change) ? 0 : change;
      counts[k] += 1;
    }
  }
  enterFactors(changes, counts, factors);
  for (let at = 0; at < count; at++) {
    if (traceAt(traces, at).band !== band) continue;
    for (let k = 0, here = at * subBands; k < subBands; k++, here++) {
      power[here] = f32(power[here] * factors[k]);
      noise[here] = f32(noise[here] * factors[k]);
    }
  }
  heap.free(changetype<usize>(changes));
}

/** From the sums of the changes into each sub-band. Their tilt stays, since absorption gives one too. */
function enterFactors(changes: Doubles, counts: Doubles, factors: Doubles): void {
  let change: f64 = 0;
  let total: f64 = 0;
  for (let k = 0; k < subBands; k++) {
    change += changes[k];
    total += counts[k];
  }
  let meanLog: f64 = 0;
  for (let k = 1; k < subBands; k++) {
    const bend = counts[k] > 0 ? changes[k] / counts[k] - change / total : 0;
    factors[k] = factors[k - 1] + max(-settings.maxBend, min(bend, settings.maxBend));
    meanLog += factors[k] / subBands;
  }
  for (let k = 0; k < subBands; k++) factors[k] = Math.exp(meanLog - factors[k]);
}
