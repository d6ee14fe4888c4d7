import { FLAG, MEASURED, SEVERE } from "../../../core/flags.js";
import type { Result } from "../../../correct/result.js";
import { CHANNELS, SAMPLES } from "../../../marsis/instrument.js";
import { UTC_CHARACTERS } from "../../../marsis/pds/geometry-layout.js";
import type { Cluttergram } from "../../../terrain/cluttergram.js";
import { parseUtc, sampleDelayMicroseconds, sampleHeightKm } from "../axes.js";
import { COLUMNS, type Column, FIRST_RETURN_COLUMNS } from "../columns.js";
import { COORDINATES_NOTE, MARS_SPHERE } from "../coordinate-system.js";
import { globalAttributes } from "./attributes.js";
import { type Attributes, type Dimension, encodeNetcdf4, type Variable } from "./container.js";

const SAMPLE: Dimension = { name: "sample", length: SAMPLES };
const UTC_LENGTH: Dimension = { name: "utc_length", length: UTC_CHARACTERS };
/** One for all files, because NCO joins their numbers and keeps the first file's units. */
const EPOCH_DATE = "2000-01-01";

const TRACK_COORDINATES = ["time", "latitude_deg", "longitude_deg"];
const SAMPLE_COORDINATES = ["delay_us", "apparent_height_km"];

/** What CF can say of a column beyond its units and description. */
const COLUMN_ATTRIBUTES: Readonly<Record<string, Attributes>> = {
  frame: { cf_role: "profile_id" },
  tec_m2: { ancillary_variables: "tec_sigma_m2 flag" },
  flag: flagAttributes(FLAG),
  severe: flagAttributes(SEVERE),
  measured: flagAttributes(MEASURED),
  reflectivity_db: { ancillary_variables: "reflectivity_sigma_db flag" },
  field_measured_nt: { ancillary_variables: "field_measured_sigma_nt flag" },
};

/** Latitudes and longitudes are on Mars, where a CF reader would assume the Earth. */
export const MARS: Variable = {
  name: "crs",
  dimensions: [],
  data: Int32Array.of(0),
  attributes: {
    long_name: MARS_SPHERE.name,
    comment: COORDINATES_NOTE,
    grid_mapping_name: "latitude_longitude",
    earth_radius: MARS_SPHERE.radiusMeters,
    semi_major_axis: MARS_SPHERE.radiusMeters,
    semi_minor_axis: MARS_SPHERE.radiusMeters,
    inverse_flattening: 0,
    longitude_of_prime_meridian: 0,
    crs_wkt: MARS_SPHERE.wkt,
  },
};
const ON_TRACK = { coordinates: TRACK_COORDINATES.join(" "), grid_mapping: MARS.name };

/** In CF's terms (section 9), the pass is a trajectory and each frame a profile. */
export function encodeNetcdf(result: Result): Uint8Array {
  const { pass, radargram, clutter } = result;
  const frame: Dimension = { name: "frame", length: pass.frameCount, unlimited: true };
  const variables = [
    timeVariable(pass.geometry.utc, frame),
    ...sampleVariables(),
    ...CHANNELS.map((channel) =>
      imageVariable(`radargram_f${channel + 1}`, radargram[channel], frame, {
        long_name: `F${channel + 1}: echo amplitude`,
        comment: "Linear and uncalibrated: the sum of the three Doppler filters' magnitudes. Circular in sample.",
      }),
    ),
    ...COLUMNS.map((column) => columnVariable(column, result, frame)),
    ...(clutter ? clutterVariables(clutter, frame) : []),
    ...orbitVariables(pass.orbit, frame),
    MARS,
  ];
  return encodeNetcdf4(variables, globalAttributes(result));
}

function timeVariable(utc: readonly string[], frame: Dimension): Variable {
  const epochMs = Date.parse(EPOCH_DATE);
  return {
    name: "time",
    dimensions: [frame],
    data: Float64Array.from(utc, (text) => parseUtc(text) - epochMs),
    attributes: {
      _FillValue: Number.NaN,
      standard_name: "time",
      long_name: "time of the frame, UTC",
      units: `milliseconds since ${EPOCH_DATE} 00:00:00`,
      calendar: "standard",
    },
  };
}

function sampleVariables(): Variable[] {
  const samples = Int32Array.from({ length: SAMPLES }, (_, sample) => sample);
  const dimensions = [SAMPLE];
  return [
    { name: "sample", dimensions, data: samples, attributes: { long_name: "sample number in the echo, from 0" } },
    {
      name: "delay_us",
      dimensions,
      data: Float64Array.from(samples, sampleDelayMicroseconds),
      attributes: { long_name: "two-way time after an echo from the ellipsoid", units: "us" },
    },
    {
      name: "apparent_height_km",
      dimensions,
      data: Float64Array.from(samples, sampleHeightKm),
      attributes: { long_name: "height above the ellipsoid at the speed of light", units: "km", positive: "up" },
    },
  ];
}

function imageVariable(name: string, data: Float32Array, frame: Dimension, attributes: Attributes): Variable {
  const coordinates = [...TRACK_COORDINATES, ...SAMPLE_COORDINATES].join(" ");
  return {
    name,
    dimensions: [frame, SAMPLE],
    data,
    attributes: { ...attributes, units: "1", ...ON_TRACK, coordinates },
  };
}

function clutterVariables({ amplitude, firstReturn }: Cluttergram, frame: Dimension): Variable[] {
  return [
    imageVariable("cluttergram", amplitude, frame, {
      long_name: "simulated echo amplitude of the DEM alone",
      comment: "Linear; a level mirror gives 1. Zero where there is no DEM. Circular in sample.",
    }),
    ...FIRST_RETURN_COLUMNS.map(({ key, name, units, description }) => ({
      name,
      dimensions: [frame],
      data: firstReturn[key],
      attributes: { _FillValue: Number.NaN, long_name: description, units, ...ON_TRACK },
    })),
  ];
}

/** Joined files keep only the first one's attributes and scalars, so each frame also carries its orbit. */
function orbitVariables(orbit: number, frame: Dimension): Variable[] {
  const long_name = "orbit of Mars Express";
  return [
    {
      name: "orbit",
      dimensions: [frame],
      data: new Int32Array(frame.length).fill(orbit),
      attributes: { long_name, ...ON_TRACK },
    },
    {
      name: "trajectory",
      dimensions: [],
      data: Int32Array.of(orbit),
      attributes: { long_name, cf_role: "trajectory_id" },
    },
  ];
}

function columnVariable(column: Column, result: Result, frame: Dimension): Variable {
  const { name, description } = column;
  const dimensions = [frame];
  if (column.kind === "time") {
    const rows = column.values(result).map((utc) => utc.slice(0, UTC_CHARACTERS).padEnd(UTC_CHARACTERS, "\0"));
    const data = new Uint8Array(frame.length * UTC_CHARACTERS);
    new TextEncoder().encodeInto(rows.join(""), data);
    // xarray and netCDF4-python give strings, not bytes, where the encoding is stated.
    return { name, dimensions: [frame, UTC_LENGTH], data, attributes: { long_name: description, _Encoding: "utf-8" } };
  }
  const real = column.kind === "real";
  const isCoordinate = name === "frame" || TRACK_COORDINATES.includes(name);
  const values = column.values(result);
  return {
    name,
    dimensions,
    data: real ? new Float64Array(values) : new Int32Array(values),
    attributes: {
      _FillValue: real ? Number.NaN : undefined,
      standard_name: column.standardName,
      long_name: description,
      units: column.units,
      ...(isCoordinate ? {} : ON_TRACK),
      ...COLUMN_ATTRIBUTES[name],
    },
  };
}

function flagAttributes(bits: Readonly<Record<string, number>>): Attributes {
  return {
    flag_masks: Int32Array.from(Object.values(bits)),
    flag_meanings: Object.keys(bits)
      .map((name) => name.replace(/[A-Z]/g, "_$&").toLowerCase())
      .join(" "),
  };
}
