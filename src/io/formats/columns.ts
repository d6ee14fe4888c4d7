import { IonofocusError } from "../../core/errors.js";
import type { Result } from "../../correct/result.js";
import { BAND_CENTRES_HZ, CHANNELS, type Channel } from "../../marsis/instrument.js";
import { marsYears, solarLongitudesDeg, sunDistancesAu } from "../../marsis/pds/season.js";
import { HZ_PER_MHZ, METERS_PER_KM } from "../../physics/constants.js";
import type { FirstReturn } from "../../terrain/cluttergram.js";

/** How a number is written as text: the digits after the point, with or without an exponent. */
export interface Notation {
  decimals: number;
  exponent?: boolean;
}

interface Described {
  name: string;
  description: string;
}

export interface TimeColumn extends Described {
  kind: "time";
  values(result: Result): readonly string[];
}

export interface NumberColumn extends Described {
  /** An integer is never unknown. */
  kind: "integer" | "real";
  /** As UDUNITS spells them; none for an index or a set of bits. */
  units?: string;
  /** From the CF standard name table. */
  standardName?: string;
  notation: Notation;
  /** One a frame, NaN where unknown. */
  values(result: Result): ArrayLike<number>;
}

export type Column = TimeColumn | NumberColumn;

const SCIENTIFIC: Notation = { decimals: 5, exponent: true };
const INTEGER = { kind: "integer", notation: { decimals: 0 } } as const;

function real(column: Omit<NumberColumn, "kind">): NumberColumn {
  return { kind: "real", ...column };
}

function forBothChannels(make: (channel: Channel, name: string) => Omit<NumberColumn, "kind">): NumberColumn[] {
  return CHANNELS.map((channel) => {
    const column = make(channel, `f${channel + 1}`);
    return real({ ...column, description: `F${channel + 1}: ${column.description}` });
  });
}

function unknown({ pass }: Result): Float64Array {
  return new Float64Array(pass.frameCount).fill(Number.NaN);
}

const TRACK: readonly Column[] = [
  {
    ...INTEGER,
    name: "frame",
    description: "frame number in the product, from 0",
    values: ({ pass, stored }) => stored?.frames ?? Int32Array.from({ length: pass.frameCount }, (_, frame) => frame),
  },
  { kind: "time", name: "utc", description: "time of the frame, UTC", values: ({ pass }) => pass.geometry.utc },
  real({
    name: "ephemeris_time_s",
    units: "s",
    description: "ephemeris time past J2000",
    notation: { decimals: 3 },
    values: ({ pass }) => pass.geometry.ephemerisTimeSeconds,
  }),
  real({
    name: "latitude_deg",
    units: "degrees_north",
    standardName: "latitude",
    description: "planetocentric latitude below the spacecraft",
    notation: { decimals: 5 },
    values: ({ pass }) => pass.geometry.latitudeDeg,
  }),
  real({
    name: "longitude_deg",
    units: "degrees_east",
    standardName: "longitude",
    description: "east longitude below the spacecraft, 0 to 360",
    notation: { decimals: 5 },
    values: ({ pass }) => pass.geometry.longitudeDeg,
  }),
  real({
    name: "altitude_km",
    units: "km",
    standardName: "height_above_reference_ellipsoid",
    description: "spacecraft altitude above the ellipsoid",
    notation: { decimals: 3 },
    values: ({ pass }) => pass.geometry.altitudeMeters.map((meters) => meters / METERS_PER_KM),
  }),
  real({
    name: "sza_deg",
    units: "degree",
    standardName: "solar_zenith_angle",
    description: "solar zenith angle",
    notation: { decimals: 3 },
    values: ({ pass }) => pass.geometry.solarZenithAngleDeg,
  }),
  real({
    name: "local_time_h",
    units: "h",
    description: "local true solar time, 24 to a Martian day",
    notation: { decimals: 4 },
    values: ({ pass }) => pass.geometry.localTimeHours,
  }),
  ...forBothChannels((channel, name) => ({
    name: `band_${name}_mhz`,
    units: "MHz",
    description: "centre frequency",
    notation: { decimals: 1 },
    values: ({ pass }) => Float64Array.from(pass.reception[channel].band, (band) => BAND_CENTRES_HZ[band] / HZ_PER_MHZ),
  })),
];

const IONOSPHERE: readonly Column[] = [
  real({
    name: "tec_m2",
    units: "m-2",
    description: "total electron content, vertical, one way",
    notation: SCIENTIFIC,
    values: ({ ionosphere }) => ionosphere.tecPerM2,
  }),
  real({
    name: "tec_sigma_m2",
    units: "m-2",
    description: "standard uncertainty of the total electron content",
    notation: SCIENTIFIC,
    values: ({ ionosphere }) => ionosphere.tecSigmaPerM2,
  }),
  ...(["a1", "a2", "a3"] as const).map((name, term) => {
    const power = term === 0 ? "" : 2 * term + 1;
    return real({
      name,
      units: `rad Hz${power}`,
      description: `coefficient of 1/f${power && `^${power}`} in the two-way phase`,
      notation: SCIENTIFIC,
      values: ({ ionosphere }) => ionosphere[name],
    });
  }),
  real({
    name: "peak_density_m3",
    units: "m-3",
    description: "peak electron density of the fitted layer",
    notation: SCIENTIFIC,
    values: ({ ionosphere }) => ionosphere.peakDensityPerM3,
  }),
  real({
    name: "surface_height_m",
    units: "m",
    description: "height of the surface echo above the ellipsoid",
    notation: { decimals: 1 },
    values: ({ ionosphere }) => ionosphere.surfaceHeightMeters,
  }),
  ...forBothChannels((channel, name) => ({
    name: `snr_${name}_db`,
    units: "dB",
    description: "signal-to-noise ratio of the corrected echo",
    notation: { decimals: 2 },
    values: ({ ionosphere }) => ionosphere.snrDb[channel],
  })),
];

const PROPAGATION: readonly Column[] = [
  ...forBothChannels((channel, name) => ({
    name: `absorption_${name}_db`,
    units: "dB",
    description: "two-way absorption at band centre; `measured` tells a measurement from the model",
    notation: { decimals: 3 },
    values: ({ propagation }) => propagation.absorptionDb[channel],
  })),
  real({
    name: "field_radial_nt",
    units: "nT",
    description: "radial crustal magnetic field at 120 km, from the field model",
    notation: { decimals: 2 },
    values: ({ propagation }) => propagation.fieldRadialNanotesla,
  }),
  ...forBothChannels((channel, name) => ({
    name: `faraday_${name}_deg`,
    units: "degree",
    description: "one-way Faraday rotation at band centre; `measured` tells a measurement from the model",
    notation: { decimals: 3 },
    values: ({ propagation }) => propagation.faradayDeg[channel],
  })),
];

/** Every result has these; one of ionofocus 0.1 has no others. */
export const ORIGINAL_COLUMNS: readonly Column[] = [
  ...TRACK,
  ...IONOSPHERE,
  ...PROPAGATION,
  {
    ...INTEGER,
    name: "flag",
    description: "why the frame is not to be trusted: a sum of bits, 0 if good",
    values: ({ ionosphere }) => ionosphere.flag,
  },
  {
    ...INTEGER,
    name: "severe",
    description: "where absorption, fading, cut-off or a blackout takes most of a channel's echo: a sum of bits",
    values: ({ propagation }) => propagation.severe,
  },
];

const SEASON: readonly Column[] = [
  real({
    name: "solar_longitude_deg",
    units: "degree",
    description: "solar longitude Ls of Mars, 0 at the northern spring equinox",
    notation: { decimals: 3 },
    values: ({ pass }) => solarLongitudesDeg(pass.geometry),
  }),
  real({
    name: "sun_distance_au",
    units: "au",
    description: "distance from Mars to the Sun",
    notation: { decimals: 5 },
    values: ({ pass }) => sunDistancesAu(pass.geometry),
  }),
  real({
    name: "mars_year",
    description: "Mars year; year 1 began on 1955-04-11",
    notation: { decimals: 0 },
    values: ({ pass }) => marsYears(pass.geometry),
  }),
];

const POWER: readonly Column[] = (
  [
    ["surface_power", "surfaceDb", "peak power of the surface echo"],
    ["noise", "noiseDb", "noise floor"],
  ] as const
).flatMap(([prefix, level, description]) =>
  forBothChannels((channel, name) => ({
    name: `${prefix}_${name}_db`,
    units: "dB",
    description: `${description}, with the receiver's gain removed, relative to amplitude 1 in the radargram`,
    notation: { decimals: 2 },
    values: (result) => result.power?.[level][channel] ?? unknown(result),
  })),
);

const LOSSES: readonly Column[] = [
  ...forBothChannels((channel, name) => ({
    name: `fading_${name}_db`,
    units: "dB",
    description: "energy that Faraday fading takes from the echo",
    notation: { decimals: 3 },
    values: (result) => result.propagation.fadingDb?.[channel] ?? unknown(result),
  })),
  ...forBothChannels((channel, name) => ({
    name: `loss_sigma_${name}_db`,
    units: "dB",
    description: "standard uncertainty of absorption plus fading",
    notation: { decimals: 3 },
    values: (result) => result.propagation.lossSigmaDb?.[channel] ?? unknown(result),
  })),
  ...(
    [
      [
        "reflectivity_db",
        "reflectivityDb",
        "dB",
        "relative reflectivity of the surface, with range, roughness, gain and both losses taken out; on one scale for one epoch of a calibration",
      ],
      ["reflectivity_sigma_db", "reflectivitySigmaDb", "dB", "standard uncertainty of the reflectivity"],
      [
        "field_measured_nt",
        "fieldMeasuredNanotesla",
        "nT",
        "size of the magnetic field along the path, from the pattern of fading",
      ],
      ["field_measured_sigma_nt", "fieldMeasuredSigmaNanotesla", "nT", "standard uncertainty of the measured field"],
    ] as const
  ).map(([name, key, units, description]) =>
    real({
      name,
      units,
      description,
      notation: { decimals: 2 },
      values: (result) => result.propagation[key] ?? unknown(result),
    }),
  ),
  {
    ...INTEGER,
    name: "measured",
    description: "which losses the echoes measured, the model standing for the others: a sum of bits",
    values: ({ propagation, pass }) => propagation.measured ?? new Uint8Array(pass.frameCount),
  },
];

/** Those of a result of ionofocus 0.2. */
export const COLUMNS_BEFORE_LOSSES: readonly Column[] = [...ORIGINAL_COLUMNS, ...SEASON, ...POWER];

/** The table of results, one row a frame. The csv, NetCDF and Parquet files all follow it. */
export const COLUMNS: readonly Column[] = [...COLUMNS_BEFORE_LOSSES, ...LOSSES];

/** Only the NetCDF file has these, beside a cluttergram. In plain degrees: by CF's degrees_north they would pass for the track's. */
export const FIRST_RETURN_COLUMNS: readonly (Described & { key: keyof FirstReturn; units: string })[] = (
  [
    ["latitudeDeg", "latitude_deg", "degree", "planetocentric latitude"],
    ["longitudeDeg", "longitude_deg", "degree", "east longitude"],
    ["heightMeters", "height_m", "m", "height above the ellipsoid"],
    ["crossTrackMeters", "cross_track_m", "m", "distance to the left of the track"],
    ["sample", "sample", "1", "its sample in the cluttergram"],
  ] as const
).map(([key, name, units, quantity]) => ({
  key,
  name: `first_return_${name}`,
  units,
  description: `simulated first return: ${quantity}`,
}));

/** A column by its name in the csv: one number a frame, NaN where unknown. It may be the result's own array. */
export function columnOf(result: Result, name: string): Float64Array {
  const column = COLUMNS.find((known) => known.name === name);
  if (!column || column.kind === "time") {
    const names = COLUMNS.filter(({ kind }) => kind !== "time").map((known) => known.name);
    throw new IonofocusError({
      code: "usage",
      found: `A result has no column of numbers named ${JSON.stringify(name)}`,
      expected: `one of ${names.join(", ")}`,
    });
  }
  // Whole numbers cannot say that they are unknown.
  if ((name === "flag" || name === "severe") && result.stored?.lacks.includes(name)) return unknown(result);
  const values = column.values(result);
  return values instanceof Float64Array ? values : new Float64Array(values);
}
