import { countFrames, type FrameCounts } from "../../core/flags.js";
import { median } from "../../core/statistics.js";
import { formatUtc } from "../../core/utc.js";
import { bandRuns, gapsOf, type PassSummary, type Span, spanOf } from "../../marsis/pds/summary.js";
import type { CatalogEntry } from "./catalog-table.js";

/** What `ionofocus info --json` prints for a result: what it does for a product, less what only the echoes tell. */
export interface ResultSummary
  extends Omit<
      PassSummary,
      | "mode"
      | "attenuation_db"
      | "on_board_a2"
      | "repeated_frames"
      | "time_stands_still"
      | "time_runs_back"
      | "altitude_jumps"
      | "orbit"
      | "simulated"
    >,
    Pick<CatalogEntry, "orbit" | "simulated" | "method" | "version" | "dem" | "calibration"> {
  kind: "result";
  path: string;
  solar_longitude_deg: Span;
  mars_year: number | null;
  frame_counts: FrameCounts;
  /** Of the good frames. */
  tec_m2: Span;
  median_tec_sigma_m2: number | null;
}

export function summariseResult(entry: CatalogEntry & { path: string }): ResultSummary {
  const { table, orbit, simulated, method, version, dem, calibration, path } = entry;
  const good = (values: Float64Array): Float64Array =>
    values.filter((value, row) => table.flag[row] === 0 && Number.isFinite(value));
  const [start = null, stop = null] = spanOf(table.utc)?.map(formatUtc) ?? [];
  const frameCounts = countFrames(table.flag);
  const sigmas = good(table.tec_sigma_m2);
  const runs = bandRuns(table.frame.length, (row) => [table.band_f1_mhz[row], table.band_f2_mhz[row]]);
  return {
    format_version: 1,
    kind: "result",
    path,
    product_id: entry.product.toUpperCase(),
    orbit,
    simulated,
    frames: table.frame.length,
    empty_frames: frameCounts.noData ?? 0,
    start_utc: start,
    stop_utc: stop,
    latitude_deg: spanOf(table.latitude_deg),
    longitude_deg: spanOf(table.longitude_deg),
    altitude_km: spanOf(table.altitude_km),
    sza_deg: spanOf(table.sza_deg),
    local_time_h: spanOf(table.local_time_h),
    solar_longitude_deg: spanOf(table.solar_longitude_deg),
    mars_year: table.mars_year.find(Number.isFinite) ?? null,
    // In a cropped file, a row's number is not its frame's.
    bands: runs.map((run) => ({
      ...run,
      first_frame: table.frame[run.first_frame],
      last_frame: table.frame[run.last_frame],
    })),
    gaps: gapsOf({ ephemerisTimeSeconds: table.ephemeris_time_s }).map((gap) => ({
      ...gap,
      after_frame: table.frame[gap.after_frame],
    })),
    frame_counts: frameCounts,
    tec_m2: spanOf(good(table.tec_m2)),
    median_tec_sigma_m2: sigmas.length > 0 ? median(sigmas) : null,
    method,
    version,
    dem,
    calibration,
    warnings: [...entry.warnings],
  };
}
