import type { PerChannel } from "../marsis/instrument.js";
import type { Geometry, Pass, Reception } from "../marsis/pds/pass.js";
import type { InstrumentSettings } from "../marsis/settings.js";
import type { Cluttergram } from "../terrain/cluttergram.js";
import type { GridSize } from "./methods/series-candidates.js";

export const METHODS = ["full", "series", "contrast", "none"] as const;
export type Method = (typeof METHODS)[number];
/** Files say "given" where a table's coefficients were applied, so that nobody takes them for our estimate. */
export type RecordedMethod = Method | "given";

export function recordedMethod({ method, coefficients }: Partial<Provenance>): RecordedMethod | undefined {
  return coefficients ? "given" : method;
}

export function methodOfRecord(recorded: unknown): Method | undefined {
  return recorded === "given" ? "series" : METHODS.find((method) => method === recorded);
}
export type { GridSize };

/** What the echoes tell: one entry a frame, NaN where unknown. */
export interface Ionosphere {
  /** Vertical, one way. */
  tecPerM2: Float64Array;
  tecSigmaPerM2: Float64Array;
  /** Two-way phase in radians is a1/f + a2/f^3 + a3/f^5, with f in Hz. */
  a1: Float64Array;
  a2: Float64Array;
  a3: Float64Array;
  peakDensityPerM3: Float64Array;
  /** Above the reference ellipsoid. */
  surfaceHeightMeters: Float64Array;
  snrDb: PerChannel<Float64Array>;
  /** A sum of `FLAG` bits. */
  flag: Uint16Array;
}

/** What the ionosphere takes from the echoes, and what that leaves of the ground: one entry a frame, NaN where unknown. */
export interface Propagation {
  /** Two-way, at band centre. */
  absorptionDb: PerChannel<Float64Array>;
  /** The field model's. */
  fieldRadialNanotesla: Float64Array;
  /** One-way, at band centre, with the sign of the model's field; positive without a model. */
  faradayDeg: PerChannel<Float64Array>;
  /** A sum of `SEVERE` bits: where fading or absorption takes most of a channel's echo. */
  severe: Uint8Array;
  /** The energy that Faraday fading takes from the windowed echo. `correctPass` always gives this and the following. */
  fadingDb?: PerChannel<Float64Array>;
  /** Of absorption plus fading. */
  lossSigmaDb?: PerChannel<Float64Array>;
  /** The surface's power with range, roughness, gain and both losses taken out, on one scale for one calibration epoch. */
  reflectivityDb?: Float64Array;
  reflectivitySigmaDb?: Float64Array;
  /** The size of the field along the path, where the pattern of fading gives it. */
  fieldMeasuredNanotesla?: Float64Array;
  fieldMeasuredSigmaNanotesla?: Float64Array;
  /** A sum of `MEASURED` bits. */
  measured?: Uint8Array;
}

/** In decibels above amplitude 1 in the radargram, before absorption is compensated: one entry a frame, NaN where unknown. */
export interface EchoPower {
  surfaceDb: PerChannel<Float64Array>;
  noiseDb: PerChannel<Float64Array>;
}

/** How a result was made. */
export interface Provenance {
  version: string;
  method: Method;
  /** The name of the table whose a1, a2 and a3 were applied. The method is then `series`, and searched nothing. */
  coefficients?: string;
  /** Where it was asked for. */
  grid?: GridSize;
  backend: "gpu" | "cpu";
  /** The adapter, or the CPU's kernels. */
  device: string;
  dem: string | null;
  fieldModel: string | null;
  instrument: InstrumentSettings;
  /** The calibration's name; else "none", "ideal" or "custom". */
  calibration?: string;
  absorptionCompensated: boolean;
  /** Whether the sign that Faraday fading gives parts of a band was flipped back in the echoes. */
  fadingUndone?: boolean;
  /** Which epoch of the calibration was used, from 1, and the UTC dates between which it was measured. */
  calibrationEpoch?: { number: number; fromUtc: string; toUtc: string };
}

/** A pass as its result's files record it: without the raw echoes, and what only their correction needs. */
export interface PassRecord extends Omit<Pass, "science" | "reception" | "geometry"> {
  reception: PerChannel<Pick<Reception, "band">>;
  geometry: Omit<Geometry, "positionMeters" | "radialSpeedMetersPerSecond" | "tangentialSpeedMetersPerSecond">;
}

/** The file that a result was read from, which a user may have cropped. */
export interface ResultFile {
  name: string;
  formatVersion: number;
  /** Each frame's number in the product. */
  frames: Float64Array;
  /** The columns that the file lacks, or that were not asked for. Their values are unknown. */
  lacks: readonly string[];
}

/** A corrected pass, as `correctPass` gives it or as it is read back from its files. */
export interface Result {
  pass: PassRecord;
  ionosphere: Ionosphere;
  propagation: Propagation;
  /** 512 linear amplitudes a frame, frame after frame, with the ellipsoid at sample 256. Empty if they were not read. */
  radargram: PerChannel<Float32Array>;
  /** The same with range compression only; present when asked for. */
  uncorrected?: PerChannel<Float32Array>;
  /**
   * The radargram before its magnitudes are summed: real and imaginary parts of 512 samples, for each Doppler filter of
   * each frame. A positive frequency lies above the band's centre. Present when asked for.
   */
  complex?: PerChannel<Float32Array>;
  /** `correctPass` always gives it. */
  power?: EchoPower;
  /** Present when asked for. */
  clutter?: Cluttergram;
  /** A file tells what its release recorded; of the instrument, only each band's delay and sense. */
  provenance: Partial<Provenance>;
  /** Signs that the instrument differs from its settings. They are no failure. */
  warnings: readonly string[];
  stored?: ResultFile;
}

/** A result that still has its raw pass, so that it can be corrected again. */
export interface CorrectedPass extends Result {
  pass: Pass;
  provenance: Provenance;
}
