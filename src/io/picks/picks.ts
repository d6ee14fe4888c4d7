import { COLUMNS, type Notation } from "../formats/columns.js";

/** Raised when the name, unit or meaning of a column changes; an addition does not raise it. */
export const PICKS_FORMAT_VERSION = 1;
export const PICKS_SUFFIX = "_picks.csv";
export const PICKS_GEOJSON_SUFFIX = "_picks.geojson";

export interface PickColumn {
  description: string;
  /** As UDUNITS spells them; none for an index or a mark. */
  units?: string;
  /** None for a time. */
  notation?: Notation;
}

function measured(description: string, units: string | undefined, decimals: number): PickColumn {
  return { description, units, notation: { decimals } };
}

function ofFrame(name: string): PickColumn {
  return COLUMNS.find((column) => column.name === name) as PickColumn;
}

/** In the table's order. A pick repeats what a selection asks of its frame, so that the table stands by itself. */
export const PICK_COLUMNS = {
  frame: ofFrame("frame"),
  reflector: measured("number of the reflector, from 1, which follows it along the track", undefined, 0),
  latitude_deg: ofFrame("latitude_deg"),
  longitude_deg: ofFrame("longitude_deg"),
  delay_us: measured("two-way time after the surface's echo", "us", 3),
  depth_m: measured("depth below the surface, at the stated permittivity", "m", 1),
  power_ratio_db: measured("power over the surface's, both channels together", "dB", 2),
  clutter: measured("1 where the terrain explains the echo, 0 where it does not", undefined, 0),
  elevation_m: measured("height of the reflector above the ellipsoid", "m", 1),
  delay_sigma_us: measured("standard uncertainty of the delay", "us", 3),
  depth_sigma_m: measured("standard uncertainty of the depth, without the permittivity's", "m", 1),
  elevation_sigma_m: measured("standard uncertainty of the elevation, without the permittivity's", "m", 1),
  power_ratio_sigma_db: measured("standard uncertainty of the power ratio", "dB", 2),
  power_ratio_f1_db: measured("F1: power over the surface's", "dB", 2),
  power_ratio_f2_db: measured("F2: power over the surface's", "dB", 2),
  power_ratio_sigma_f1_db: measured("F1: standard uncertainty of the power ratio", "dB", 2),
  power_ratio_sigma_f2_db: measured("F2: standard uncertainty of the power ratio", "dB", 2),
  delay_f1_us: measured("F1: two-way time after the surface's echo", "us", 3),
  delay_f2_us: measured("F2: two-way time after the surface's echo", "us", 3),
  delay_sigma_f1_us: measured("F1: standard uncertainty of the delay", "us", 3),
  delay_sigma_f2_us: measured("F2: standard uncertainty of the delay", "us", 3),
  deepest: measured("1 for the frame's deepest pick that is not clutter", undefined, 0),
  snr_db: measured("the reflector's power over the noise", "dB", 2),
  over_clutter_db: measured("the reflector's power over the terrain's echo, 60 at most", "dB", 2),
  sample: measured("where the reflector stands in the radargram", undefined, 2),
  surface_sample: measured("where the surface's echo stands in the radargram", undefined, 2),
  permittivity: measured("relative permittivity that gave the depth", undefined, 3),
  orbit: measured("orbit of Mars Express", undefined, 0),
  utc: ofFrame("utc"),
  ephemeris_time_s: ofFrame("ephemeris_time_s"),
  altitude_km: ofFrame("altitude_km"),
  sza_deg: ofFrame("sza_deg"),
  local_time_h: ofFrame("local_time_h"),
  solar_longitude_deg: ofFrame("solar_longitude_deg"),
  band_f1_mhz: ofFrame("band_f1_mhz"),
  band_f2_mhz: ofFrame("band_f2_mhz"),
  flag: ofFrame("flag"),
  severe: ofFrame("severe"),
  simulated: measured("1 where the echoes are simulated", undefined, 0),
  format_version: measured("version of this table's format", undefined, 0),
} as const satisfies Record<string, PickColumn>;

export type PickColumnName = keyof typeof PICK_COLUMNS;
export const PICK_COLUMN_NAMES = Object.keys(PICK_COLUMNS) as PickColumnName[];
/** Those that are copies of the result's. */
export const FRAME_COLUMN_NAMES: readonly PickColumnName[] = PICK_COLUMN_NAMES.filter(ofFrame);

/**
 * The reflectors below a result's surface, by column: a row for each reflector in each frame, by frame and then by
 * delay. Unknown is NaN, as `clutter` is with no cluttergram. `utc` is milliseconds since 1970.
 */
export type Picks = Readonly<Record<PickColumnName, Float64Array>>;

export type PickRow = Partial<Record<PickColumnName, number>>;

export function picksOf(rows: readonly PickRow[]): Picks {
  const column = (name: PickColumnName): Float64Array => Float64Array.from(rows, (row) => row[name] ?? Number.NaN);
  return Object.fromEntries(PICK_COLUMN_NAMES.map((name) => [name, column(name)])) as Picks;
}

/** Each reflector's rows along the track, by its number. A reflector may lack a row in some frames of its span. */
export function rowsByReflector({ reflector }: Picks): Map<number, number[]> {
  const rows = new Map<number, number[]>();
  reflector.forEach((number, row) => {
    if (!rows.get(number)?.push(row)) rows.set(number, [row]);
  });
  return rows;
}
