import { encodeLines, numberText } from "../io/formats/text.js";
import {
  BAND_CENTRES_HZ,
  CHANNELS,
  ELLIPSOID_SAMPLE,
  type PerChannel,
  perChannel,
  SAMPLE_RATE_HZ,
} from "../marsis/instrument.js";
import type { Pass } from "../marsis/pds/pass.js";
import {
  HZ_PER_MHZ,
  RADIANS_PER_DEGREE,
  SECONDS_PER_MICROSECOND,
  SPEED_OF_LIGHT_METERS_PER_SECOND,
  TESLA_PER_NANOTESLA,
} from "../physics/constants.js";
import { tecPerM2 } from "../physics/profile.js";
import type { Echo } from "./echo.js";
import { buriedDelaySamples } from "./ground.js";
import type { Scene } from "./scene.js";

/** What a simulated pass was made from: one entry a frame. */
export interface SimulationTruth {
  /** Vertical, one way. */
  tecPerM2: Float64Array;
  peakDensityPerM3: Float64Array;
  /** Above the ellipsoid. */
  surfaceHeightMeters: Float64Array;
  /** Where a corrected radargram should show the surface. */
  surfaceSample: Float64Array;
  fieldRadialNanotesla: Float64Array;
  /** A perfect correction's power at the surface over its noise, averaged over the filters. -Infinity with no echo. */
  snrDb: PerChannel<Float64Array>;
  /**
   * The energy that absorption takes from the Hann-weighted echo, two-way, with all that lies below cut-off. This and
   * the next three are NaN in a zeroed frame.
   */
  absorptionDb: PerChannel<Float64Array>;
  /** What Faraday fading takes from the rest. */
  fadingDb: PerChannel<Float64Array>;
  /** The sum of the two. */
  lossDb: PerChannel<Float64Array>;
  /** One way, at the band's centre, with the field's sign. NaN where that frequency cannot pass. */
  faradayDeg: PerChannel<Float64Array>;
  /** Fresnel's, of the surface. */
  reflectivityDb: Float64Array;
  /** Of the buried reflector, after the surface's echo. NaN where there is none. */
  buriedDelaySeconds: Float64Array;
}

export type EchoTruth = Pick<Echo, "snrDb" | "losses">;

/** A zeroed frame has no echoes. */
export function truthOf(
  scenes: readonly Scene[],
  echoes: readonly (PerChannel<EchoTruth> | undefined)[],
): SimulationTruth {
  const ofEchoes = (value: (echo: EchoTruth) => number, ifZeroed = Number.NaN): PerChannel<Float64Array> =>
    perChannel((channel) => Float64Array.from(echoes, (pair) => (pair ? value(pair[channel]) : ifZeroed)));
  const surfaceHeightMeters = Float64Array.from(scenes, (scene) => scene.surfaceHeightMeters);
  const samplesPerMeter = (2 * SAMPLE_RATE_HZ) / SPEED_OF_LIGHT_METERS_PER_SECOND;
  return {
    tecPerM2: Float64Array.from(scenes, ({ profile }) => tecPerM2(profile)),
    peakDensityPerM3: Float64Array.from(scenes, ({ profile }) => profile.peakDensityPerM3),
    surfaceHeightMeters,
    surfaceSample: surfaceHeightMeters.map((height) => ELLIPSOID_SAMPLE - height * samplesPerMeter),
    fieldRadialNanotesla: Float64Array.from(scenes, ({ fieldTesla }) => fieldTesla / TESLA_PER_NANOTESLA),
    snrDb: ofEchoes(({ snrDb }) => snrDb, Number.NEGATIVE_INFINITY),
    absorptionDb: ofEchoes(({ losses }) => losses.absorptionDb),
    fadingDb: ofEchoes(({ losses }) => losses.fadingDb),
    lossDb: ofEchoes(({ losses }) => losses.absorptionDb + losses.fadingDb),
    faradayDeg: ofEchoes(({ losses }) => losses.faradayRad / RADIANS_PER_DEGREE),
    reflectivityDb: Float64Array.from(scenes, ({ reflectivity }) => 10 * Math.log10(reflectivity)),
    buriedDelaySeconds: Float64Array.from(scenes, (scene) => buriedDelaySamples(scene) / SAMPLE_RATE_HZ || Number.NaN),
  };
}

/** Columns that `correct` also writes have the same names. What is unknown or infinite is empty. */
export function encodeTruth(truth: SimulationTruth, { geometry, reception, frameCount }: Pass): Uint8Array {
  const fixed = (values: ArrayLike<number>, decimals: number): string[] =>
    Array.from(values, (value) => numberText(value, { decimals }));
  const scientific = (values: Float64Array): string[] =>
    Array.from(values, (value) => numberText(value, { decimals: 5, exponent: true }));
  const bandsMhz = CHANNELS.map((channel) =>
    Array.from(reception[channel].band, (band) => BAND_CENTRES_HZ[band] / HZ_PER_MHZ),
  );
  const columns = {
    frame: Array.from({ length: frameCount }, (_, frame) => String(frame)),
    sza_deg: fixed(geometry.solarZenithAngleDeg, 3),
    band_f1_mhz: fixed(bandsMhz[0], 1),
    band_f2_mhz: fixed(bandsMhz[1], 1),
    tec_m2: scientific(truth.tecPerM2),
    peak_density_m3: scientific(truth.peakDensityPerM3),
    surface_height_m: fixed(truth.surfaceHeightMeters, 1),
    surface_sample: fixed(truth.surfaceSample, 3),
    field_radial_nt: fixed(truth.fieldRadialNanotesla, 2),
    snr_f1_db: fixed(truth.snrDb[0], 2),
    snr_f2_db: fixed(truth.snrDb[1], 2),
    absorption_f1_db: fixed(truth.absorptionDb[0], 3),
    absorption_f2_db: fixed(truth.absorptionDb[1], 3),
    fading_f1_db: fixed(truth.fadingDb[0], 3),
    fading_f2_db: fixed(truth.fadingDb[1], 3),
    loss_f1_db: fixed(truth.lossDb[0], 3),
    loss_f2_db: fixed(truth.lossDb[1], 3),
    faraday_f1_deg: fixed(truth.faradayDeg[0], 2),
    faraday_f2_deg: fixed(truth.faradayDeg[1], 2),
    reflectivity_db: fixed(truth.reflectivityDb, 2),
    buried_delay_us: fixed(
      truth.buriedDelaySeconds.map((seconds) => seconds / SECONDS_PER_MICROSECOND),
      3,
    ),
  };
  const cells = Object.values(columns);
  const rows = columns.frame.map((_, frame) => cells.map((column) => column[frame]).join(","));
  return encodeLines([Object.keys(columns).join(","), ...rows]);
}
