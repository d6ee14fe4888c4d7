import { viewOf } from "../../core/bytes.js";
import { HZ_PER_MHZ, METERS_PER_KM } from "../../physics/constants.js";
import { BAND_CENTRES_HZ, type PerChannel, perChannel } from "../instrument.js";
import { byteStatisticsWarning } from "./byte-statistics.js";
import { type Geometry, type Pass, timeGaps } from "./pass.js";
import { describeRecordFaults, type FrameRuns, recordFaults } from "./record-faults.js";
import { SUPPORTED_MODE } from "./refusals.js";
import { SCIENCE, SCIENCE_RECORD_BYTES, VECTORS_PER_FRAME, vectorOffset } from "./science-layout.js";
import { scienceRecord } from "./spectra.js";

/** The least and the greatest value; null where none is known. */
export type Span = [number, number] | null;

/** What `ionofocus info --json` prints. Names and units follow the columns of `correct`. */
export interface PassSummary {
  format_version: 1;
  product_id: string;
  mode: string;
  orbit: number;
  simulated: boolean;
  frames: number;
  empty_frames: number;
  start_utc: string | null;
  stop_utc: string | null;
  latitude_deg: Span;
  longitude_deg: Span;
  altitude_km: Span;
  sza_deg: Span;
  local_time_h: Span;
  attenuation_db: Span;
  /** The instrument's own estimate for F1 and F2, as stored: its units are unconfirmed. */
  on_board_a2: PerChannel<Span>;
  bands: { first_frame: number; last_frame: number; f1_mhz: number; f2_mhz: number }[];
  gaps: { after_frame: number; seconds: number }[];
  /** The first and last frame of each run. The warnings name them too. */
  repeated_frames: FrameRuns;
  time_stands_still: FrameRuns;
  time_runs_back: FrameRuns;
  altitude_jumps: FrameRuns;
  warnings: string[];
}

export function summarisePass(pass: Pass): PassSummary {
  const { geometry, reception } = pass;
  const recorded = Array.from({ length: pass.frameCount }, (_, frame) => frame).filter((frame) =>
    hasEchoes(pass, frame),
  );
  const science = viewOf(pass.science);
  const byteWarning = byteStatisticsWarning(pass);
  const faults = recordFaults(pass);
  return {
    format_version: 1,
    product_id: pass.productId,
    mode: SUPPORTED_MODE,
    orbit: pass.orbit,
    simulated: pass.simulated,
    frames: pass.frameCount,
    empty_frames: pass.frameCount - recorded.length,
    start_utc: geometry.utc.find(Boolean) ?? null,
    stop_utc: geometry.utc.findLast(Boolean) ?? null,
    latitude_deg: spanOf(geometry.latitudeDeg),
    longitude_deg: spanOf(geometry.longitudeDeg),
    altitude_km: spanOf(geometry.altitudeMeters.map((meters) => meters / METERS_PER_KM)),
    sza_deg: spanOf(geometry.solarZenithAngleDeg),
    local_time_h: spanOf(geometry.localTimeHours),
    attenuation_db: spanOf(reception.flatMap(({ attenuationDb }) => recorded.map((frame) => attenuationDb[frame]))),
    on_board_a2: perChannel((channel) =>
      spanOf(
        recorded.map((frame) => science.getFloat32(frame * SCIENCE_RECORD_BYTES + SCIENCE.onBoardA2 + 4 * channel)),
      ),
    ),
    bands: bandRuns(pass.frameCount, (frame) => reception.map(({ band }) => BAND_CENTRES_HZ[band[frame]] / HZ_PER_MHZ)),
    gaps: gapsOf(geometry),
    repeated_frames: faults.repeated,
    time_stands_still: faults.timeStandsStill,
    time_runs_back: faults.timeRunsBack,
    altitude_jumps: faults.altitudeJumps,
    warnings: [...pass.warnings, ...describeRecordFaults(faults), ...(byteWarning ? [byteWarning] : [])],
  };
}

function hasEchoes({ science }: Pass, frame: number): boolean {
  const echoes = scienceRecord(science, frame).subarray(vectorOffset(0), vectorOffset(VECTORS_PER_FRAME));
  return echoes.some((byte) => byte !== echoes[0]);
}

export function spanOf(values: ArrayLike<number>): Span {
  const known = Float64Array.from(values).filter(Number.isFinite).sort();
  return known.length > 0 ? [known[0], known[known.length - 1]] : null;
}

export function gapsOf(geometry: Pick<Geometry, "ephemerisTimeSeconds">): PassSummary["gaps"] {
  return timeGaps(geometry).map(({ frame, seconds }) => ({ after_frame: frame - 1, seconds }));
}

export function bandRuns(frameCount: number, bandsMhz: (frame: number) => number[]): PassSummary["bands"] {
  const runs: PassSummary["bands"] = [];
  for (let frame = 0; frame < frameCount; frame++) {
    const [f1, f2] = bandsMhz(frame);
    const run = runs.at(-1);
    if (run?.f1_mhz === f1 && run.f2_mhz === f2) run.last_frame = frame;
    else runs.push({ first_frame: frame, last_frame: frame, f1_mhz: f1, f2_mhz: f2 });
  }
  return runs;
}
