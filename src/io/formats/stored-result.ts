import { grouped } from "../../core/bytes.js";
import { IonofocusError } from "../../core/errors.js";
import { FLAG } from "../../core/flags.js";
import type { Result } from "../../correct/result.js";
import { BAND_CENTRES_HZ, CHANNELS, perChannel, SAMPLES } from "../../marsis/instrument.js";
import { HZ_PER_MHZ, METERS_PER_KM } from "../../physics/constants.js";
import { METERS_PER_AU } from "../../physics/mars-orbit.js";
import type { Cluttergram } from "../../terrain/cluttergram.js";
import { COLUMNS, FIRST_RETURN_COLUMNS } from "./columns.js";

/** What a result's files hold, by the names that the NetCDF file gives it. */
export interface StoredParts {
  /** What messages call the file. */
  name: string;
  formatVersion: number;
  frameCount: number;
  pass: Pick<Result["pass"], "stem" | "productId" | "orbit" | "simulated" | "warnings">;
  provenance: Result["provenance"];
  warnings: readonly string[];
  utc?: readonly string[];
  columns: Readonly<Partial<Record<string, Float64Array>>>;
  images?: Readonly<Partial<Record<ImageName, Float32Array>>>;
  /** Is told of zeroed echoes, which are otherwise refused. */
  onDamage?: (damage: IonofocusError) => void;
}

export const IMAGE_NAMES = ["radargram_f1", "radargram_f2", "cluttergram"] as const;
export type ImageName = (typeof IMAGE_NAMES)[number];
/** Of the files that hold them where there is no NetCDF file. */
export const IMAGE_SUFFIXES: Readonly<Record<ImageName, string>> = {
  radargram_f1: "_f1.img",
  radargram_f2: "_f2.img",
  cluttergram: "_clutter.img",
};

export const REMAKE_ADVICE = "Copy it again, or correct the product again with --force.";
/** Has no centre frequency. */
const UNKNOWN_BAND = 255;

/** The result that the files were written from. Whatever they lack is unknown, and zeroed echoes are refused. */
export function resultFromColumns(parts: StoredParts): Result {
  const { name, formatVersion, frameCount, columns, images = {} } = parts;
  const column = (key: string): Float64Array => columns[key] ?? new Float64Array(frameCount).fill(Number.NaN);
  const both = (prefix: string, unit: string): readonly [Float64Array, Float64Array] =>
    perChannel((channel) => column(`${prefix}_f${channel + 1}_${unit}`));
  const bandsMhz = both("band", "mhz");
  const result: Result = {
    pass: {
      ...parts.pass,
      frameCount,
      reception: perChannel((channel) => ({ band: Uint8Array.from(bandsMhz[channel], bandAt) })),
      geometry: {
        utc: parts.utc ?? Array(frameCount).fill(""),
        ephemerisTimeSeconds: column("ephemeris_time_s"),
        latitudeDeg: column("latitude_deg"),
        longitudeDeg: column("longitude_deg"),
        altitudeMeters: column("altitude_km").map((km) => km * METERS_PER_KM),
        solarZenithAngleDeg: column("sza_deg"),
        localTimeHours: column("local_time_h"),
        solarLongitudeDeg: column("solar_longitude_deg"),
        sunDistanceMeters: column("sun_distance_au").map((au) => au * METERS_PER_AU),
      },
    },
    ionosphere: {
      tecPerM2: column("tec_m2"),
      tecSigmaPerM2: column("tec_sigma_m2"),
      a1: column("a1"),
      a2: column("a2"),
      a3: column("a3"),
      peakDensityPerM3: column("peak_density_m3"),
      surfaceHeightMeters: column("surface_height_m"),
      snrDb: both("snr", "db"),
      // A frame whose flag was cut or masked must not pass for a good one.
      flag: Uint16Array.from(column("flag"), (flag) => (Number.isNaN(flag) ? FLAG.notEstimated : flag)),
    },
    propagation: {
      absorptionDb: both("absorption", "db"),
      fieldRadialNanotesla: column("field_radial_nt"),
      faradayDeg: both("faraday", "deg"),
      severe: Uint8Array.from(column("severe")),
      fadingDb: both("fading", "db"),
      lossSigmaDb: both("loss_sigma", "db"),
      reflectivityDb: column("reflectivity_db"),
      reflectivitySigmaDb: column("reflectivity_sigma_db"),
      fieldMeasuredNanotesla: column("field_measured_nt"),
      fieldMeasuredSigmaNanotesla: column("field_measured_sigma_nt"),
      measured: Uint8Array.from(column("measured")),
    },
    power: { surfaceDb: both("surface_power", "db"), noiseDb: both("noise", "db") },
    radargram: [images.radargram_f1 ?? new Float32Array(), images.radargram_f2 ?? new Float32Array()],
    clutter: images.cluttergram && cluttergramOf(images.cluttergram, column),
    provenance: parts.provenance,
    warnings: parts.warnings,
    stored: {
      name,
      formatVersion,
      frames: columns.frame ?? Float64Array.from({ length: frameCount }, (_, frame) => frame),
      lacks: COLUMNS.map((known) => known.name).filter((key) => !(key === "utc" ? parts.utc : columns[key])),
    },
  };
  for (const damage of zeroedEchoes(result)) {
    if (!parts.onDamage) throw damage;
    parts.onDamage(damage);
  }
  return result;
}

function bandAt(centreMhz: number): number {
  const band = BAND_CENTRES_HZ.findIndex((hz) => Math.abs(hz / HZ_PER_MHZ - centreMhz) < 0.1);
  return band < 0 ? UNKNOWN_BAND : band;
}

function cluttergramOf(amplitude: Float32Array, column: (name: string) => Float64Array): Cluttergram {
  const entries = FIRST_RETURN_COLUMNS.map(({ key, name }) => [key, column(name)]);
  return { amplitude, firstReturn: Object.fromEntries(entries) };
}

/** A copy that failed leaves zeros, which would pass for frames without an echo. The table knows which frames had one. */
function* zeroedEchoes(result: Result): Generator<IonofocusError> {
  const { radargram, ionosphere, clutter } = result;
  const images = [
    ...CHANNELS.map((channel) => [`F${channel + 1} radargram`, radargram[channel], ionosphere.snrDb[channel]] as const),
    ...(clutter ? [["cluttergram", clutter.amplitude, clutter.firstReturn.sample] as const] : []),
  ];
  for (const [image, amplitudes, signs] of images) {
    if (amplitudes.length === 0) continue;
    const isZeroed = (row: number): boolean => isBlank(amplitudes.subarray(row * SAMPLES, (row + 1) * SAMPLES));
    const rows = [...signs.keys()].filter((row) => Number.isFinite(signs[row]) && isZeroed(row));
    if (rows.length === 0) continue;
    const [first, last] = [rows[0], rows[rows.length - 1]].map((row) => result.stored?.frames[row]);
    const where = first === last ? `frame ${first}` : `${grouped(rows.length)} frames, from ${first} to ${last}`;
    const found = `the result is damaged: its ${image} has only zeros in ${where}, where its table has an echo`;
    yield new IonofocusError({ code: "bad-result", file: nameOf(result), found, advice: REMAKE_ADVICE });
  }
}

function isBlank(amplitudes: Float32Array): boolean {
  return amplitudes.every((amplitude) => amplitude === 0);
}

/** What messages call a result: its file, or else its product. */
export function nameOf({ stored, pass }: Result): string {
  return stored?.name ?? pass.productId;
}

/** Refuses, for the function named, what is no result: a path, a pass that is not yet corrected, a promise. */
export function checkResult(caller: string, result: Result): void {
  if (result?.pass?.geometry && result.ionosphere && result.radargram) return;
  throw new IonofocusError({
    code: "usage",
    file: caller,
    found: result instanceof Promise ? "it was given a promise" : "its first argument is no result",
    advice: "Pass what `await correctPass(...)`, `await readResult(...)` or `await loadResult(...)` gives.",
  });
}
