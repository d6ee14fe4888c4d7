import { BAND_CENTRES_HZ, type PerChannel, perChannel } from "../marsis/instrument.js";
import { HZ_PER_MHZ, TESLA_PER_NANOTESLA } from "../physics/constants.js";
import type { Profile } from "../physics/profile.js";
import type { ElevationModel } from "../terrain/elevation-model.js";
import { fieldAlongTrack } from "./field.js";
import { ionosphereAlongTrack } from "./ionosphere.js";
import { iceThicknessMeters, permittivityRank } from "./planet.js";
import { covers, type Portion, type SimulationSettings } from "./settings.js";
import { STREAM, smoothNoise } from "./streams.js";
import { buildTrack, type TrackPoint } from "./track.js";

/** The mission used higher bands under a higher Sun. */
const BAND_PLAN = [
  { beyondZenithDeg: 102, bandsMhz: [3, 1.8] },
  { beyondZenithDeg: 86, bandsMhz: [4, 3] },
  { beyondZenithDeg: -1, bandsMhz: [5, 4] },
];
/** How much each quantity wanders, as a share of its setting, and over what time. */
const DEPTH = { share: 0.25, seconds: 70 };
const RELIEF_SECONDS = 4;
const LEAD = { minSamples: 20, maxSamples: 60, seconds: 12 };

/** All that is true of one frame, before any echo is made. */
export interface Scene extends TrackPoint {
  frame: number;
  profile: Profile;
  neutralDensityScale: number;
  fieldTesla: number;
  /** The share of the power that flat ground sends back. */
  reflectivity: number;
  /** Above the ellipsoid. */
  surfaceHeightMeters: number;
  buriedDepthMeters: number;
  bands: PerChannel<number>;
  /** How long before the delayed echo the tracker opens the window. */
  leadSamples: PerChannel<number>;
  blackedOut: boolean;
  zeroed: boolean;
}

export function buildScenes(settings: SimulationSettings, dem: ElevationModel): Scene[] {
  const { seed, neutralDensityScale } = settings;
  const [leastPermittivity, mostPermittivity] = settings.permittivity;
  const profileAt = ionosphereAlongTrack(settings);
  const fieldNanoteslaAt = fieldAlongTrack(settings);
  const relief = smoothNoise(seed, STREAM.relief, RELIEF_SECONDS);
  const depth = smoothNoise(seed, STREAM.depth, DEPTH.seconds);
  const lead = perChannel((channel) => smoothNoise(seed + channel, STREAM.tracker, LEAD.seconds));
  return buildTrack(settings).map((point, frame) => {
    const { seconds, latitudeDeg, longitudeDeg } = point;
    const here = (portion: Portion): boolean => covers(portion, point.shareOfPass);
    const demErrorMeters = settings.demErrors.filter(here).reduce((sum, { heightMeters }) => sum + heightMeters, 0);
    return {
      ...point,
      frame,
      profile: profileAt(point),
      neutralDensityScale,
      fieldTesla: fieldNanoteslaAt(point) * TESLA_PER_NANOTESLA,
      reflectivity: fresnelReflectivity(
        leastPermittivity + (mostPermittivity - leastPermittivity) * permittivityRank(point),
      ),
      surfaceHeightMeters:
        dem.surfaceHeightMeters(latitudeDeg, longitudeDeg) +
        settings.fineReliefMeters * relief(seconds) +
        demErrorMeters,
      buriedDepthMeters:
        settings.buriedDepthMeters * Math.exp(DEPTH.share * depth(seconds)) + iceThicknessMeters(latitudeDeg),
      bands: bandsOf(settings, frame, point.solarZenithAngleDeg),
      leadSamples: perChannel((channel) => leadSamples(lead[channel](seconds))),
      blackedOut: settings.blackouts.some(here),
      zeroed: settings.zeroed.some(here),
    };
  });
}

/** ((n - 1) / (n + 1))^2 with n the root of the permittivity: at normal incidence on ground without loss. */
export function fresnelReflectivity(permittivity: number): number {
  const index = Math.sqrt(permittivity);
  return ((index - 1) / (index + 1)) ** 2;
}

function bandsOf({ bandsMhz, frames }: SimulationSettings, frame: number, zenithDeg: number): PerChannel<number> {
  const planned = BAND_PLAN.filter(({ beyondZenithDeg }) => zenithDeg > beyondZenithDeg)[0].bandsMhz;
  const pair = bandsMhz[Math.floor((frame * bandsMhz.length) / frames)] ?? planned;
  return perChannel((channel) => BAND_CENTRES_HZ.indexOf(pair[channel] * HZ_PER_MHZ));
}

function leadSamples(wander: number): number {
  return LEAD.minSamples + ((LEAD.maxSamples - LEAD.minSamples) * (1 + Math.tanh(wander))) / 2;
}
