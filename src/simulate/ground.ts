import { type ComplexArray, complexZeros, fft } from "../core/fft.js";
import type { Random } from "../core/random.js";
import { SAMPLE_RATE_HZ, SAMPLES } from "../marsis/instrument.js";
import { SPEED_OF_LIGHT_METERS_PER_SECOND } from "../physics/constants.js";
import { iceThicknessMeters } from "./planet.js";
import type { Scene } from "./scene.js";
import type { SimulationSettings } from "./settings.js";

const ICE_REFRACTIVE_INDEX = Math.sqrt(3.15);
const SAMPLES_PER_METER_OF_ICE = (2 * ICE_REFRACTIVE_INDEX * SAMPLE_RATE_HZ) / SPEED_OF_LIGHT_METERS_PER_SECOND;
/** Faint dusty layers in the ice cap, at shares of the buried reflector's depth. */
const ICE_LAYERS = { depthShares: [0.3, 0.48, 0.7], powerDb: -19, minIceMeters: 400 };
/** Doppler filters -1, 0 and +1: the outer two look off nadir, and see less of a mirror-like echo. */
const SPECULAR_POWER_BY_FILTER = [0.35, 1, 0.35];
/** The clutter's power falls by e over `least + perRoughness * roughness` samples. */
const TAIL_SAMPLES = { least: 1.5, perRoughness: 8 };
const TAIL_LENGTH_IN_DECAYS = 8;
const SINC_HALF_TAPS = 10;

interface Reflector {
  /** After the surface. */
  delaySamples: number;
  power: number;
  roughness: number;
}

/**
 * The ground's response in one Doppler filter, as a spectrum in stored bin order, with the surface at sample 0.
 * Each reflector is a mirror-like echo followed by a tail of random scatterers. A mirror alone has magnitude 1.
 */
export function groundSpectrum(
  scene: Scene,
  settings: SimulationSettings,
  filter: number,
  random: Random,
): ComplexArray {
  const response = complexZeros(SAMPLES);
  for (const reflector of reflectorsOf(scene, settings)) {
    const amplitude = Math.sqrt(reflector.power * (1 - reflector.roughness) * SPECULAR_POWER_BY_FILTER[filter]);
    addMirror(response, reflector.delaySamples, amplitude, random.uniform(0, 2 * Math.PI));
    addClutter(response, reflector, random);
  }
  fft(response);
  return response;
}

export function buriedDelaySamples({ buriedDepthMeters }: Scene): number {
  return buriedDepthMeters * SAMPLES_PER_METER_OF_ICE;
}

function reflectorsOf(scene: Scene, { roughness, buriedReflectorDb }: SimulationSettings): Reflector[] {
  const reflectors = [{ delaySamples: 0, power: 1, roughness }];
  const baseSamples = buriedDelaySamples(scene);
  if (baseSamples > 0) reflectors.push({ delaySamples: baseSamples, power: 10 ** (buriedReflectorDb / 10), roughness });
  if (iceThicknessMeters(scene.latitudeDeg) < ICE_LAYERS.minIceMeters) return reflectors;
  const power = 10 ** (ICE_LAYERS.powerDb / 10);
  const layers = ICE_LAYERS.depthShares.map((share) => ({ delaySamples: share * baseSamples, power, roughness: 0 }));
  return [...reflectors, ...layers];
}

/** A windowed sinc puts the echo between samples. Its alternating sign moves it up to the carrier. */
function addMirror({ re, im }: ComplexArray, delaySamples: number, amplitude: number, phaseRad: number): void {
  const nearest = Math.round(delaySamples);
  const [real, imaginary] = [amplitude * Math.cos(phaseRad), amplitude * Math.sin(phaseRad)];
  const sine = Math.sin(Math.PI * (nearest - delaySamples));
  for (let sample = nearest - SINC_HALF_TAPS; sample <= nearest + SINC_HALF_TAPS; sample++) {
    const distance = sample - delaySamples;
    const taper = 1 - (distance / (SINC_HALF_TAPS + 1)) ** 2;
    const weight = distance === 0 ? 1 : (taper * taper * sine) / (Math.PI * distance);
    re[(sample + SAMPLES) % SAMPLES] += weight * real;
    im[(sample + SAMPLES) % SAMPLES] += weight * imaginary;
  }
}

function addClutter({ re, im }: ComplexArray, { delaySamples, power, roughness }: Reflector, random: Random): void {
  if (roughness === 0) return;
  const decaySamples = TAIL_SAMPLES.least + TAIL_SAMPLES.perRoughness * roughness;
  const fall = Math.exp(-0.5 / decaySamples);
  let deviation = Math.sqrt((power * roughness * (1 - fall * fall)) / 2);
  const first = Math.ceil(delaySamples);
  const end = Math.min(first + TAIL_LENGTH_IN_DECAYS * decaySamples, SAMPLES);
  for (let sample = first; sample < end; sample++, deviation *= fall) {
    re[sample] += deviation * random.normal();
    im[sample] += deviation * random.normal();
  }
}
