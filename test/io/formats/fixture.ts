import { FLAG } from "../../../src/core/flags.js";
import { Random } from "../../../src/core/random.js";
import type { CorrectedPass } from "../../../src/correct/result.js";
import { encodeOutputs, type Format } from "../../../src/io/outputs.js";
import { perChannel, SAMPLES } from "../../../src/marsis/instrument.js";
import type { Geometry, Pass } from "../../../src/marsis/pds/pass.js";
import { DEFAULT_INSTRUMENT } from "../../../src/marsis/settings.js";
import { nodeSurfaces } from "../../../src/node/canvas.js";
import type { Cluttergram } from "../../../src/terrain/cluttergram.js";

/** Two seconds before a midnight, so that the track crosses into a new year. */
export const START_MS = Date.parse("2009-12-31T23:59:58.125Z");
export const FRAME_MS = 1600;
export const SURFACE_SAMPLE = 240;
export const ECHO_AMPLITUDE = 30;

/** A made-up result whose values are simple functions of the frame. */
export function madeUpResult(frames: number, pass: Partial<Pass> = {}): CorrectedPass {
  const along = (from: number, to: number): Float64Array =>
    Float64Array.from({ length: frames }, (_, frame) => from + ((to - from) * frame) / frames);
  const geometry: Geometry = {
    utc: Array.from({ length: frames }, (_, frame) => new Date(START_MS + frame * FRAME_MS).toISOString().slice(0, -1)),
    ephemerisTimeSeconds: along(315_576_064, 315_576_064 + (frames * FRAME_MS) / 1e3),
    latitudeDeg: along(-40, 20),
    longitudeDeg: along(170, 200),
    altitudeMeters: along(300e3, 500e3),
    solarZenithAngleDeg: along(60, 120),
    localTimeHours: along(16, 20),
    solarLongitudeDeg: along(40, 40),
    sunDistanceMeters: along(2.4e11, 2.4e11),
    positionMeters: new Float64Array(3 * frames).fill(2.1e6),
    radialSpeedMetersPerSecond: along(0, 100),
    tangentialSpeedMetersPerSecond: along(4000, 4000),
  };
  return {
    pass: {
      stem: "e_01234_ss3_trk_cmp_m",
      productId: "E_01234_SS3_TRK_CMP_M",
      orbit: 1234,
      simulated: true,
      frameCount: frames,
      science: new Uint8Array(),
      reception: perChannel((channel) => ({
        band: Uint8Array.from(along(0, 1), (fraction) => (fraction < 0.5 ? 3 : 2) - channel),
        windowOpenSeconds: along(0, 0),
        attenuationDb: along(2, 2),
      })),
      geometry,
      warnings: [],
      ...pass,
    },
    ionosphere: {
      tecPerM2: along(4e15, 2e14),
      tecSigmaPerM2: along(1e14, 5e13),
      a1: along(7e9, 3e8),
      a2: along(1e22, 1e20),
      a3: along(3e34, 1e31),
      peakDensityPerM3: along(1e11, 5e9),
      surfaceHeightMeters: along(1713, 1713),
      snrDb: [along(25, 35), along(20, 30)],
      flag: new Uint16Array(frames),
    },
    propagation: {
      absorptionDb: [along(2, 0), along(4, 0)],
      fieldRadialNanotesla: along(-50, 50),
      faradayDeg: [along(-10, 1), along(-20, 2)],
      severe: new Uint8Array(frames),
      fadingDb: [along(0.5, 0), along(3, 0)],
      lossSigmaDb: [along(0.3, 0.3), along(0.4, 0.4)],
      reflectivityDb: along(-11, -7),
      reflectivitySigmaDb: along(0.8, 0.8),
      fieldMeasuredNanotesla: along(55, 5),
      fieldMeasuredSigmaNanotesla: along(2, 2),
      measured: Uint8Array.from(along(0, 1), (fraction) => (fraction < 0.5 ? 3 : 0)),
    },
    radargram: perChannel((channel) => echoes(along(SURFACE_SAMPLE, SURFACE_SAMPLE), channel)),
    uncorrected: perChannel((channel) => echoes(along(SURFACE_SAMPLE + 90, SURFACE_SAMPLE), channel)),
    power: { surfaceDb: [along(30, 30), along(29, 29)], noiseDb: [along(5, -5), along(9, -1)] },
    provenance: {
      version: "1.2.3",
      method: "full",
      backend: "cpu",
      device: "test",
      dem: "megr90n000cb.img",
      fieldModel: null,
      instrument: DEFAULT_INSTRUMENT,
      absorptionCompensated: false,
      fadingUndone: true,
    },
    warnings: [],
  };
}

/** A first return 12 km to the left, at the surface's sample and a tenth as strong as a mirror. */
export function madeUpClutter(frames: number): Cluttergram {
  const all = (value: number): Float64Array => new Float64Array(frames).fill(value);
  return {
    amplitude: new Float32Array(frames * SAMPLES).map((_, i) => (i % SAMPLES === SURFACE_SAMPLE ? 0.1 : 0)),
    firstReturn: {
      latitudeDeg: all(-10),
      longitudeDeg: all(185),
      heightMeters: all(1900),
      crossTrackMeters: all(12e3),
      sample: all(SURFACE_SAMPLE),
    },
  };
}

/** Noise near amplitude 1, and one echo a frame. */
export function echoes(echoSamples: ArrayLike<number>, seed = 0): Float32Array {
  const random = new Random(seed);
  const amplitudes = new Float32Array(echoSamples.length * SAMPLES).map(() => Math.abs(1 + 0.25 * random.normal()));
  for (let frame = 0; frame < echoSamples.length; frame++) {
    amplitudes[frame * SAMPLES + Math.round(echoSamples[frame])] = ECHO_AMPLITUDE;
  }
  return amplitudes;
}

/** Makes a frame what a zeroed record gives: no time, no place, no echo. */
export function emptyFrame(result: CorrectedPass, frame: number): void {
  const { pass, ionosphere, propagation, power = {}, radargram, uncorrected = [] } = result;
  const { utc, positionMeters, ...track } = pass.geometry;
  pass.geometry.utc = utc.with(frame, "");
  positionMeters.fill(Number.NaN, 3 * frame, 3 * frame + 3);
  for (const column of [track, ionosphere, propagation, power].flatMap((group) => Object.values(group).flat())) {
    if (column instanceof Float64Array) column[frame] = Number.NaN;
  }
  ionosphere.flag[frame] = FLAG.noData;
  for (const amplitudes of [...radargram, ...uncorrected]) amplitudes.fill(0, frame * SAMPLES, (frame + 1) * SAMPLES);
}

/** The files of some formats, by what follows the stem in their names. */
export async function encoded(result: CorrectedPass, ...formats: Format[]): Promise<Record<string, Buffer>> {
  const files = await encodeOutputs(result, formats, nodeSurfaces);
  return Object.fromEntries(files.map(({ name, bytes }) => [name.slice(result.pass.stem.length), Buffer.from(bytes)]));
}
