import { type ComplexArray, complexZeros, fft, inverseFft } from "../../core/fft.js";
import { packInOrder, piecewiseLinear } from "../../core/numeric.js";
import type { Spectra } from "../../kernels/backend.js";
import { packCorrections } from "../../kernels/phase-correction.js";
import { bandWindow, rangeFilter } from "../../marsis/chirp.js";
import { CARRIER_BIN, CHANNELS, COMPLEX_FRAME_FLOATS, SAMPLES, WINDOW_SAMPLES } from "../../marsis/instrument.js";
import type { Pass } from "../../marsis/pds/pass.js";
import { BINS_PER_KNOT, CENTRE_KNOT, RESPONSE_KNOTS, RESPONSE_OFFSETS_HZ } from "../../marsis/response.js";
import { TEC_UNIT_PER_M2 } from "../../marsis/units.js";
import { HZ_PER_MHZ } from "../../physics/constants.js";
import { NOMINAL_THICKNESS_METERS, nominalAbsorptionDb } from "../../physics/nominal-layer.js";
import { peakDensityPerM3, plasmaMhzSquared } from "../autofocus/layer.js";
import type { Guess } from "../autofocus/observe.js";
import { arrivalSample, guessedCorrection } from "../autofocus/observe.js";
import type { Track } from "../fit/track.js";
import { TUNING } from "../tuning/index.js";
import { FOLD_FLOATS, FOLDS, isMeasuredKnot, type SpectrumSums, SUM, SUMS_A_KNOT } from "./ripple.js";

// Gates each corrected surface echo, and adds its spectrum to the sums from which ripple.ts takes the response.

/** An echo that the fit has explained. */
interface FittedEcho {
  /** In the pass. */
  frame: number;
  guess: Guess;
  solarZenithAngleDeg: number;
}

/** A gate's transform has a bin on each knot. */
const GATE_SAMPLES = SAMPLES / BINS_PER_KNOT;
/** Where each Doppler filter is gated. Time is circular, so the noise's gates lie above the surface. */
const GATES = { echo: [0, 0, 0], noise: [256, 320, 384] };
/** Bounds what is read back at once to 12 MB. */
const ECHOES_A_CALL = 1024;
const ABSORPTION_NODES_MHZ = [-0.44, -0.22, 0, 0.22, 0.44];

const TAPER = Float64Array.from({ length: GATE_SAMPLES }, (_, sample) => {
  const fromEdge = Math.min(sample + 0.5, GATE_SAMPLES - sample - 0.5);
  return Math.sin((Math.PI / 2) * Math.min(fromEdge / TUNING.response.gate.taperSamples, 1)) ** 2;
});

/** At each knot: the power, and the product of the next knot with this one's conjugate. */
interface Moments {
  power: Float64Array;
  cross: ComplexArray;
}

let flat: FlatBand | undefined;

export function fittedEchoes({ geometry }: Pass, track: Track): FittedEcho[] {
  return track.frames.flatMap(({ number }, frame) =>
    CHANNELS.filter((channel) => track.robustWeight(frame, channel) >= TUNING.fit.rejectedWeight).map((channel) => ({
      frame: number,
      guess: track.guess(frame, channel),
      solarZenithAngleDeg: geometry.solarZenithAngleDeg[number],
    })),
  );
}

/** Adds each echo to its band's sums. */
export async function addEchoSpectra(
  spectra: Spectra,
  echoes: readonly FittedEcho[],
  sumsByBand: readonly SpectrumSums[],
): Promise<void> {
  flat ??= flatBand();
  for (const group of packInOrder(echoes, ECHOES_A_CALL, () => 1)) {
    const corrections = group.map(({ guess }) => {
      const correction = guessedCorrection(guess);
      return { ...correction, delaySamples: correction.delaySamples - TUNING.response.gate.leadSamples, gain: 1 };
    });
    const samples = await spectra.multilook(packCorrections(corrections), "complex");
    for (const [job, echo] of group.entries()) {
      const fold = Math.floor(echo.frame / TUNING.response.foldRunFrames) % FOLDS;
      const sums = sumsByBand[echo.guess.trace.band].subarray(fold * FOLD_FLOATS);
      addEcho(samples.subarray(job * COMPLEX_FRAME_FLOATS), echo, flat, sums);
    }
  }
}

const [gated, noise] = [noMoments(), noMoments()];
const lossDb = new Float64Array(RESPONSE_KNOTS);
const MEASURED_KNOTS = [...RESPONSE_OFFSETS_HZ.keys()].filter(isMeasuredKnot);

function addEcho(samples: Float32Array, echo: FittedEcho, flat: FlatBand, sums: Float64Array): void {
  const { re, im } = takeMoments(samples, GATES.echo, gated).cross;
  takeMoments(samples, GATES.noise, noise);
  for (let knot = 0; knot < RESPONSE_KNOTS; knot++) {
    re[knot] -= noise.cross.re[knot];
    im[knot] -= noise.cross.im[knot];
  }
  const [totalRe, totalIm, totalPower, totalNoise] = [sumOf(re), sumOf(im), sumOf(gated.power), sumOf(noise.power)];
  const size = Math.hypot(totalRe, totalIm);
  if (!(size > 0 && totalNoise > 0)) return;
  // The echo's mean delay turns every step alike. Undoing that lets the echoes add in phase.
  const [cos, sin] = [totalRe / size, totalIm / size];
  const weight = 1 / (totalPower * (1 + 1 / TUNING.response.maxWeight - (size / totalPower) ** 2));
  absorptionAcrossBand(echo, lossDb);

  let lowerPower = Number.NaN;
  for (const knot of MEASURED_KNOTS) {
    sums[knot * SUMS_A_KNOT + SUM.noise] += noise.power[knot] / (totalNoise * flat.noise[knot]);
    const upperPower = isReceived(echo.guess, knot)
      ? (weight * (gated.power[knot] - noise.power[knot]) * Math.exp((Math.LN10 / 10) * lossDb[knot])) / flat.echo[knot]
      : Number.NaN;
    if (!Number.isNaN(lowerPower + upperPower)) {
      const lower = knot - 1;
      const at = lower * SUMS_A_KNOT;
      sums[at + SUM.lowerPower] += lowerPower;
      sums[at + SUM.upperPower] += upperPower;
      sums[at + SUM.crossRe] += weight * (re[lower] * cos + im[lower] * sin);
      sums[at + SUM.crossIm] += weight * (im[lower] * cos - re[lower] * sin);
      sums[at + SUM.weight] += weight * totalPower;
      sums[at + SUM.absorptionDb] += weight * totalPower * (lossDb[knot] - lossDb[lower]);
    }
    lowerPower = upperPower;
  }
}

/** Whether this part of the chirp passed the ionosphere with ease, and came back while the window was open. */
function isReceived(guess: Guess, knot: number): boolean {
  const { trace, layer } = guess;
  const offsetHz = RESPONSE_OFFSETS_HZ[knot];
  const frequencyMhz = trace.centreMhz + (trace.sense * offsetHz) / HZ_PER_MHZ;
  if (plasmaMhzSquared(layer) > TUNING.response.maxPeakRatio * frequencyMhz ** 2) return false;
  const arrival = arrivalSample(guess, offsetHz / HZ_PER_MHZ);
  return Math.min(arrival, WINDOW_SAMPLES - arrival) > TUNING.response.windowMarginSamples;
}

/** The modelled two-way absorption at each knot, over that at the carrier. By day it tilts a band by decibels. */
function absorptionAcrossBand({ guess: { trace, layer }, solarZenithAngleDeg }: FittedEcho, into: Float64Array): void {
  const nominalLayers = (layer.tec * TEC_UNIT_PER_M2) / (peakDensityPerM3(layer) * NOMINAL_THICKNESS_METERS);
  const nodesDb = ABSORPTION_NODES_MHZ.map((offsetMhz) => {
    const frequencyMhz = trace.centreMhz + trace.sense * offsetMhz;
    const peakRatio = Math.min(plasmaMhzSquared(layer) / frequencyMhz ** 2, TUNING.response.maxPeakRatio);
    return 2 * nominalLayers * nominalAbsorptionDb(peakRatio, frequencyMhz * HZ_PER_MHZ, solarZenithAngleDeg) || 0;
  });
  const dbAt = piecewiseLinear(ABSORPTION_NODES_MHZ, nodesDb);
  const carrierDb = dbAt(0);
  for (const knot of MEASURED_KNOTS) into[knot] = dbAt(RESPONSE_OFFSETS_HZ[knot] / HZ_PER_MHZ) - carrierDb;
}

const gate = complexZeros(GATE_SAMPLES);

function noMoments(): Moments {
  return { power: new Float64Array(RESPONSE_KNOTS), cross: complexZeros(RESPONSE_KNOTS) };
}

/** Summed over the Doppler filters, each gated from its own start. */
function takeMoments(samples: Float32Array, gateStarts: readonly number[], into: Moments): Moments {
  const [power, crossRe, crossIm] = [into.power.fill(0), into.cross.re.fill(0), into.cross.im.fill(0)];
  const { re, im } = gate;
  for (let filter = 0; filter < gateStarts.length; filter++) {
    for (let sample = 0, at = 2 * (filter * SAMPLES + gateStarts[filter]); sample < GATE_SAMPLES; sample++, at += 2) {
      re[sample] = TAPER[sample] * samples[at];
      im[sample] = TAPER[sample] * samples[at + 1];
    }
    fft(gate);
    for (let knot = 0; knot < RESPONSE_KNOTS; knot++) {
      const bin = (knot - CENTRE_KNOT) & (GATE_SAMPLES - 1);
      const next = (bin + 1) & (GATE_SAMPLES - 1);
      power[knot] += re[bin] * re[bin] + im[bin] * im[bin];
      crossRe[knot] += re[next] * re[bin] + im[next] * im[bin];
      crossIm[knot] += im[next] * re[bin] - re[next] * im[bin];
    }
  }
  return into;
}

/** What a flat band would give at each knot, after the matched filter and the gate: of a mirror's echo, and of white noise. */
interface FlatBand {
  echo: Float64Array;
  noise: Float64Array;
}

function flatBand(): FlatBand {
  const [filter, window] = [rangeFilter(), bandWindow()];
  const filterPower = filter.re.map((re, bin) => re * re + filter.im[bin] ** 2);
  const mirror = complexZeros(SAMPLES);
  for (let bin = 0; bin < SAMPLES; bin++) mirror.re[(bin + SAMPLES - CARRIER_BIN) % SAMPLES] = window[bin];
  inverseFft(mirror);
  const samples = Float32Array.from({ length: 2 * GATE_SAMPLES }, (_, at) => {
    const sample = ((at >> 1) - TUNING.response.gate.leadSamples + SAMPLES) % SAMPLES;
    return at % 2 === 0 ? mirror.re[sample] : mirror.im[sample];
  });
  const noise = Float64Array.from({ length: RESPONSE_KNOTS }, (_, knot) => {
    const first = CARRIER_BIN + (knot - CENTRE_KNOT - 0.5) * BINS_PER_KNOT;
    return sumOf(filterPower.subarray(first, first + BINS_PER_KNOT + 1));
  });
  const { power } = takeMoments(samples, [0], noMoments());
  return { echo: power.map((value) => value / power[CENTRE_KNOT]), noise };
}

function sumOf(values: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum;
}
