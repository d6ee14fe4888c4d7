import { type ComplexArray, complexZeros, fft, inverseFft } from "../../core/fft.js";
import { packInOrder, piecewiseLinear } from "../../core/numeric.js";
import type { Spectra } from "../../kernels/backend.js";
import { packCorrections } from "../../kernels/phase-correction.js";
import { bandWindow, rangeFilter } from "../../marsis/chirp.js";
import {
  BANDWIDTH_HZ,
  CARRIER_BIN,
  CHANNELS,
  CHIRP_SAMPLES,
  COMPLEX_FRAME_FLOATS,
  DOPPLER_FILTERS,
  SAMPLES,
  WINDOW_SAMPLES,
} from "../../marsis/instrument.js";
import type { Pass } from "../../marsis/pds/pass.js";
import { BINS_PER_KNOT, CENTRE_KNOT, RESPONSE_KNOTS, RESPONSE_OFFSETS_HZ } from "../../marsis/response.js";
import { TEC_UNIT_PER_M2 } from "../../marsis/units.js";
import { HZ_PER_MHZ } from "../../physics/constants.js";
import { NOMINAL_THICKNESS_METERS, nominalAbsorptionDb } from "../../physics/nominal-layer.js";
import { layerDelaySamples, peakDensityPerM3, plasmaMhzSquared } from "../autofocus/layer.js";
import type { Guess } from "../autofocus/observe.js";
import { guessedCorrection } from "../autofocus/observe.js";
import type { Track } from "../fit/track.js";
import { TUNING } from "../tuning/index.js";
import { FOLD_FLOATS, FOLDS, isMeasuredKnot, type SpectrumSums, SUM, SUMS_A_KNOT } from "./ripple.js";

// Gates each corrected surface echo, and adds its spectrum to the sums from which ripple.ts takes the response.

/** An echo that the fit has explained. */
interface FittedEcho {
  guess: Guess;
  solarZenithAngleDeg: number;
  fold: number;
}

/** A gate's transform has a bin on each knot. */
const GATE_SAMPLES = SAMPLES / BINS_PER_KNOT;
/** Time is circular, so these gates lie above the surface, where there is only noise. */
const NOISE_GATES = [256, 320, 384];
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

export function fittedEchoes({ geometry }: Pass, track: Track): FittedEcho[] {
  return track.frames.flatMap(({ number }, frame) =>
    CHANNELS.filter((channel) => track.robustWeight(frame, channel) >= TUNING.fit.rejectedWeight).map((channel) => ({
      guess: track.guess(frame, channel),
      solarZenithAngleDeg: geometry.solarZenithAngleDeg[number],
      fold: Math.floor(number / TUNING.response.foldRunFrames) % FOLDS,
    })),
  );
}

/** Adds each echo to its band's sums. */
export async function addEchoSpectra(
  spectra: Spectra,
  echoes: readonly FittedEcho[],
  sumsByBand: readonly SpectrumSums[],
): Promise<void> {
  const flat = flatBand();
  for (const group of packInOrder(echoes, ECHOES_A_CALL, () => 1)) {
    const corrections = group.map(({ guess }) => {
      const correction = guessedCorrection(guess);
      return { ...correction, delaySamples: correction.delaySamples - TUNING.response.gate.leadSamples, gain: 1 };
    });
    const samples = await spectra.multilook(packCorrections(corrections), "complex");
    group.forEach((echo, job) => {
      const sums = sumsByBand[echo.guess.trace.band].subarray(echo.fold * FOLD_FLOATS);
      addEcho(samples.subarray(job * COMPLEX_FRAME_FLOATS), echo, flat, sums);
    });
  }
}

function addEcho(samples: Float32Array, echo: FittedEcho, flat: FlatBand, sums: Float64Array): void {
  const gated = momentsOf(samples, [0], DOPPLER_FILTERS);
  const noise = momentsOf(samples, NOISE_GATES, DOPPLER_FILTERS);
  const re = gated.cross.re.map((value, knot) => value - noise.cross.re[knot]);
  const im = gated.cross.im.map((value, knot) => value - noise.cross.im[knot]);
  const [totalRe, totalIm, totalPower, totalNoise] = [re, im, gated.power, noise.power].map(sumOf);
  const size = Math.hypot(totalRe, totalIm);
  if (!(size > 0 && totalNoise > 0)) return;
  // The echo's mean delay turns every step alike. Undoing that lets the echoes add in phase.
  const [cos, sin] = [totalRe / size, totalIm / size];
  const weight = 1 / (totalPower * (1 + 1 / TUNING.response.maxWeight - (size / totalPower) ** 2));
  const lossDb = absorptionAcrossBand(echo);
  const received = RESPONSE_OFFSETS_HZ.map((_, knot) => isMeasuredKnot(knot) && isReceived(echo.guess, knot));
  const power = (knot: number): number =>
    (weight * (gated.power[knot] - noise.power[knot]) * 10 ** (lossDb[knot] / 10)) / flat.echo[knot];

  for (let knot = 0; knot < RESPONSE_KNOTS; knot++) {
    const at = knot * SUMS_A_KNOT;
    if (isMeasuredKnot(knot)) sums[at + SUM.noise] += noise.power[knot] / (totalNoise * flat.noise[knot]);
    if (!received[knot] || !received[knot + 1]) continue;
    sums[at + SUM.lowerPower] += power(knot);
    sums[at + SUM.upperPower] += power(knot + 1);
    sums[at + SUM.crossRe] += weight * (re[knot] * cos + im[knot] * sin);
    sums[at + SUM.crossIm] += weight * (im[knot] * cos - re[knot] * sin);
    sums[at + SUM.weight] += weight * totalPower;
    sums[at + SUM.absorptionDb] += weight * totalPower * (lossDb[knot + 1] - lossDb[knot]);
  }
}

/** Whether this part of the chirp passed the ionosphere with ease, and came back while the window was open. */
function isReceived({ trace, layer, heightSamples }: Guess, knot: number): boolean {
  const offsetHz = RESPONSE_OFFSETS_HZ[knot];
  const frequencyMhz = trace.centreMhz + (trace.sense * offsetHz) / HZ_PER_MHZ;
  if (plasmaMhzSquared(layer) > TUNING.response.maxPeakRatio * frequencyMhz ** 2) return false;
  const intoChirp = CHIRP_SAMPLES * (0.5 + offsetHz / BANDWIDTH_HZ);
  const arrival = trace.ellipsoidSample - heightSamples + layerDelaySamples(layer, frequencyMhz) + intoChirp;
  return Math.min(arrival, WINDOW_SAMPLES - arrival) > TUNING.response.windowMarginSamples;
}

/** The modelled two-way absorption at each knot, over that at the carrier. By day it tilts a band by decibels. */
function absorptionAcrossBand({ guess: { trace, layer }, solarZenithAngleDeg }: FittedEcho): number[] {
  const nominalLayers = (layer.tec * TEC_UNIT_PER_M2) / (peakDensityPerM3(layer) * NOMINAL_THICKNESS_METERS);
  const nodesDb = ABSORPTION_NODES_MHZ.map((offsetMhz) => {
    const frequencyMhz = trace.centreMhz + trace.sense * offsetMhz;
    const peakRatio = Math.min(plasmaMhzSquared(layer) / frequencyMhz ** 2, TUNING.response.maxPeakRatio);
    return 2 * nominalLayers * nominalAbsorptionDb(peakRatio, frequencyMhz * HZ_PER_MHZ, solarZenithAngleDeg) || 0;
  });
  const lossDb = piecewiseLinear(ABSORPTION_NODES_MHZ, nodesDb);
  return RESPONSE_OFFSETS_HZ.map((offsetHz) => lossDb(offsetHz / HZ_PER_MHZ) - lossDb(0));
}

const gate = complexZeros(GATE_SAMPLES);

/** Summed over the Doppler filters, and averaged over the gates. */
function momentsOf(samples: ArrayLike<number>, gateStarts: readonly number[], filters: number): Moments {
  const [power, cross] = [new Float64Array(RESPONSE_KNOTS), complexZeros(RESPONSE_KNOTS)];
  const scale = 1 / Math.sqrt(gateStarts.length);
  const { re, im } = gate;
  for (let filter = 0; filter < filters; filter++) {
    for (const start of gateStarts) {
      for (let sample = 0, at = 2 * (filter * SAMPLES + start); sample < GATE_SAMPLES; sample++, at += 2) {
        re[sample] = scale * TAPER[sample] * samples[at];
        im[sample] = scale * TAPER[sample] * samples[at + 1];
      }
      fft(gate);
      for (let knot = 0; knot < RESPONSE_KNOTS; knot++) {
        const bin = (knot - CENTRE_KNOT + GATE_SAMPLES) % GATE_SAMPLES;
        const next = (bin + 1) % GATE_SAMPLES;
        power[knot] += re[bin] * re[bin] + im[bin] * im[bin];
        cross.re[knot] += re[next] * re[bin] + im[next] * im[bin];
        cross.im[knot] += im[next] * re[bin] - re[next] * im[bin];
      }
    }
  }
  return { power, cross };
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
  const samples = Array.from({ length: 2 * GATE_SAMPLES }, (_, at) => {
    const sample = ((at >> 1) - TUNING.response.gate.leadSamples + SAMPLES) % SAMPLES;
    return at % 2 === 0 ? mirror.re[sample] : mirror.im[sample];
  });
  const noise = Float64Array.from({ length: RESPONSE_KNOTS }, (_, knot) => {
    const first = CARRIER_BIN + (knot - CENTRE_KNOT - 0.5) * BINS_PER_KNOT;
    return sumOf(filterPower.subarray(first, first + BINS_PER_KNOT + 1));
  });
  const { power } = momentsOf(samples, [0], 1);
  return { echo: power.map((value) => value / power[CENTRE_KNOT]), noise };
}

function sumOf(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value, 0);
}
