import { type ComplexArray, complexZeros, fft, inverseFft, multiplyBy } from "../core/fft.js";
import { clamp } from "../core/numeric.js";
import { Random } from "../core/random.js";
import { bandWindow, referenceChirp } from "../marsis/chirp.js";
import {
  BANDWIDTH_HZ,
  BIN_SPACING_HZ,
  CARRIER_BIN,
  CHIRP_SAMPLES,
  type Channel,
  DOPPLER_FILTERS,
  SAMPLE_RATE_HZ,
  SAMPLES,
  WINDOW_SAMPLES,
} from "../marsis/instrument.js";
import { PULSE_START_SECONDS, TRIGGER_CLOCK_HZ } from "../marsis/pds/science-layout.js";
import { atBin, type BandResponse } from "../marsis/response.js";
import { MARS_MEAN_RADIUS_METERS, SPEED_OF_LIGHT_METERS_PER_SECOND } from "../physics/constants.js";
import { groundSpectrum } from "./ground.js";
import { type Path, type PathLosses, pathThrough } from "./path.js";
import { fresnelReflectivity, type Scene } from "./scene.js";
import { REFERENCE_PERMITTIVITY, type SimulationSettings } from "./settings.js";
import { STREAM } from "./streams.js";
import { PERICENTRE_ALTITUDE_METERS } from "./track.js";

const PADDING_SAMPLES = SAMPLES - WINDOW_SAMPLES;

const CHIRP = referenceChirp();
const WINDOW = bandWindow();
/** After range compression: the power of noise that has unit power in each bin, and the amplitude of a mirror. */
const NOISE_POWER = sumOverBins((bin) => chirpPower(bin) * WINDOW[bin] ** 2);
const MIRROR_AMPLITUDE = sumOverBins((bin) => chirpPower(bin) * WINDOW[bin]);
const REFERENCE_POWER = returnedPower(fresnelReflectivity(REFERENCE_PERMITTIVITY), PERICENTRE_ALTITUDE_METERS);

/** One channel's echo before noise, in units of the noise in one bin. */
export interface Echo {
  spectra: ComplexArray[];
  triggerTicks: number;
  /** A perfect correction's power at the surface over its noise, averaged over the Doppler filters. */
  snrDb: number;
  losses: PathLosses;
}

export function makeEcho(scene: Scene, settings: SimulationSettings, channel: Channel): Echo {
  const { fixedDelaySeconds } = settings.instrument[scene.bands[channel]];
  const path = receivedPath(scene, settings, channel);
  const rangeMeters = scene.altitudeMeters - scene.surfaceHeightMeters;
  const vacuumSeconds =
    PULSE_START_SECONDS[channel] + (2 * rangeMeters) / SPEED_OF_LIGHT_METERS_PER_SECOND + fixedDelaySeconds;
  const openSeconds = vacuumSeconds + path.trackedDelaySeconds - scene.leadSamples[channel] / SAMPLE_RATE_HZ;
  const triggerTicks = Math.round(openSeconds * TRIGGER_CLOCK_HZ);
  const vacuumSample = (vacuumSeconds - triggerTicks / TRIGGER_CLOCK_HZ) * SAMPLE_RATE_HZ;

  const snr = 10 ** ((settings.snrDb + settings.bandGainsDb[scene.bands[channel]]) / 10);
  const mirrorPower = (snr * NOISE_POWER * returnedPower(scene.reflectivity, rangeMeters)) / REFERENCE_POWER;
  const amplitude = scene.blackedOut ? 0 : Math.sqrt(mirrorPower) / MIRROR_AMPLITUDE;
  const pulse = distortedPulse(path, vacuumSample);
  const gains = path.gain.map((gain, bin) => amplitude * gain * shareInWindow(path, vacuumSample, bin));
  const random = new Random(settings.seed, STREAM.clutter, scene.frame, channel);
  const spectra = Array.from({ length: DOPPLER_FILTERS }, (_, filter) => {
    const spectrum = groundSpectrum(scene, settings, filter, random);
    multiplyBy(spectrum, pulse, gains);
    cutToWindow(spectrum);
    return spectrum;
  });
  const power = spectra.reduce((sum, spectrum) => sum + matchedPower(spectrum, pulse), 0) / DOPPLER_FILTERS;
  return { spectra, triggerTicks, snrDb: 10 * Math.log10(power / NOISE_POWER), losses: path.losses };
}

/** The radar equation of a smooth sphere, less its constants: reflectivity / (range (1 + range / radius))^2. */
function returnedPower(reflectivity: number, rangeMeters: number): number {
  return reflectivity / (rangeMeters * (1 + rangeMeters / MARS_MEAN_RADIUS_METERS)) ** 2;
}

/** The way through the ionosphere, and on through the instrument's response. */
export function receivedPath(scene: Scene, { instrument }: SimulationSettings, channel: Channel): Path {
  const { sense, response } = instrument[scene.bands[channel]];
  const path = pathThrough(scene, scene.bands[channel], sense);
  if (!response) return path;
  const { phaseRad, gain } = atEachBin(response);
  for (let bin = 0; bin < SAMPLES; bin++) {
    path.phaseRad[bin] += phaseRad[bin];
    path.gain[bin] *= gain[bin];
  }
  return path;
}

const interpolated = new WeakMap<BandResponse, Pick<Path, "phaseRad" | "gain">>();

function atEachBin(response: BandResponse): Pick<Path, "phaseRad" | "gain"> {
  const bins = interpolated.get(response) ?? {
    phaseRad: Float64Array.from({ length: SAMPLES }, (_, bin) => atBin(response.phaseRad, bin)),
    gain: Float64Array.from({ length: SAMPLES }, (_, bin) => 10 ** (atBin(response.gainDb, bin) / 20)),
  };
  interpolated.set(response, bins);
  return bins;
}

/** The chirp with the path's phase, delayed so that in a vacuum it would begin at `vacuumSample`. */
export function distortedPulse(path: Path, vacuumSample: number): ComplexArray {
  const pulse = complexZeros(SAMPLES);
  for (let bin = 0; bin < SAMPLES; bin++) {
    const turns = path.phaseRad[bin] / (2 * Math.PI) - (bin * vacuumSample) / SAMPLES;
    const angle = 2 * Math.PI * (turns - Math.round(turns));
    pulse.re[bin] = Math.cos(angle);
    pulse.im[bin] = Math.sin(angle);
  }
  multiplyBy(pulse, CHIRP);
  return pulse;
}

/**
 * Time is circular here, so a frequency that arrives long after the window would wrap into it.
 * Such bins are faded out while their arrival lies in the padding, which `cutToWindow` then clears.
 */
function shareInWindow({ phaseRad, gain }: Path, vacuumSample: number, bin: number): number {
  if (!gain[bin - 1] || !gain[bin + 1]) return 0;
  const groupDelaySamples = ((phaseRad[bin - 1] - phaseRad[bin + 1]) * SAMPLES) / (4 * Math.PI);
  const sweptShare = clamp(0.5 + ((bin - CARRIER_BIN) * BIN_SPACING_HZ) / BANDWIDTH_HZ, 0, 1);
  const arrival = vacuumSample + groupDelaySamples + sweptShare * CHIRP_SAMPLES;
  const outsideSamples = Math.max(0, -arrival, arrival - WINDOW_SAMPLES);
  return Math.max(0, 1 - outsideSamples / PADDING_SAMPLES);
}

function cutToWindow(spectrum: ComplexArray): void {
  inverseFft(spectrum);
  spectrum.re.fill(0, WINDOW_SAMPLES);
  spectrum.im.fill(0, WINDOW_SAMPLES);
  fft(spectrum);
}

function matchedPower(spectrum: ComplexArray, pulse: ComplexArray): number {
  let [re, im] = [0, 0];
  for (let bin = 0; bin < SAMPLES; bin++) {
    re += WINDOW[bin] * (spectrum.re[bin] * pulse.re[bin] + spectrum.im[bin] * pulse.im[bin]);
    im += WINDOW[bin] * (spectrum.im[bin] * pulse.re[bin] - spectrum.re[bin] * pulse.im[bin]);
  }
  return re * re + im * im;
}

function chirpPower(bin: number): number {
  return CHIRP.re[bin] ** 2 + CHIRP.im[bin] ** 2;
}

function sumOverBins(term: (bin: number) => number): number {
  return WINDOW.reduce((sum, _, bin) => sum + term(bin), 0);
}
