import {
  CHAPMAN_THICKNESS_IN_SCALE_HEIGHTS,
  type ChapmanLayer,
  chapmanDensityPerM3,
  chapmanShape,
  layerAtZenithAngle,
} from "../physics/chapman.js";
import type { Profile } from "../physics/profile.js";
import { covers, type ProfileShape, type SimulationSettings } from "./settings.js";
import { STREAM, smoothNoise } from "./streams.js";
import type { TrackPoint } from "./track.js";

const MAIN_PEAK_ALTITUDE_METERS = 130e3;
/** The layer that soft X-rays make, in terms of the main one. */
const LOWER_LAYER = { density: 0.3, scaleHeight: 0.6, scaleHeightsBelow: 2 };
/** A topside that warms with height, and a ledge on it, as occultations show. */
const TOPSIDE = { scaleHeightGrowth: 0.06, ledgeDensity: 0.12, ledgeScaleHeightsAbove: 5, ledgeWidth: 1.3 };
/** Made by precipitating electrons. It takes over from sunlight about this zenith angle. */
const NIGHT_LAYER = { peakAltitudeMeters: 150e3, scaleHeightMeters: 14e3, duskDeg: 92, duskWidthDeg: 3 };
/** Solar particles ionise the dense air far below the main layer, where electrons collide a million times a second. */
const PARTICLE_LAYER = { altitudeMeters: 82e3, widthMeters: 4e3 };
/** Standard deviations of the density's logarithm, and how long the spacecraft takes to cross one feature. */
const RIPPLES = { depth: 0.02, seconds: 25 };
const PATCHES = { depth: 0.55, seconds: 30 };

const SLABS = buildSlabs();
const PARTICLE_SHAPE = SLABS.altitudeMeters.map((altitude) =>
  Math.exp(-0.5 * ((altitude - PARTICLE_LAYER.altitudeMeters) / PARTICLE_LAYER.widthMeters) ** 2),
);

/** The true electron density above each point of the track. */
export function ionosphereAlongTrack(settings: SimulationSettings): (point: TrackPoint) => Profile {
  const ripples = smoothNoise(settings.seed, STREAM.ripples, RIPPLES.seconds);
  const patches = smoothNoise(settings.seed, STREAM.patches, PATCHES.seconds);
  return ({ seconds, shareOfPass, solarZenithAngleDeg }) => {
    const overhead = {
      peakDensityPerM3: settings.peakDensityPerM3 * Math.exp(settings.patchiness * RIPPLES.depth * ripples(seconds)),
      peakAltitudeMeters: MAIN_PEAK_ALTITUDE_METERS,
      scaleHeightMeters: settings.scaleHeightMeters,
    };
    const main = layerAtZenithAngle(overhead, solarZenithAngleDeg);
    const patchTec = settings.nightTecPerM2 * Math.exp(settings.patchiness * PATCHES.depth * patches(seconds));
    const night = nightLayer(patchTec, solarZenithAngleDeg);
    const particlesPerM3 = particleDensityPerM3(settings, shareOfPass);
    const densityPerM3 = SLABS.altitudeMeters.map((altitude, slab) => {
      const y = (altitude - main.peakAltitudeMeters) / main.scaleHeightMeters;
      const sunlit = main.peakDensityPerM3 * SHAPES[settings.profile](y);
      return sunlit + chapmanDensityPerM3(night, altitude) + particlesPerM3 * PARTICLE_SHAPE[slab];
    });
    return { ...SLABS, densityPerM3, peakDensityPerM3: densityPerM3.reduce((a, b) => Math.max(a, b)) };
  };
}

/** The sunlit density over the main layer's peak, at y scale heights above it. */
const SHAPES: Readonly<Record<ProfileShape, (y: number) => number>> = {
  chapman: chapmanShape,
  "two-layer": (y) => chapmanShape(y) + lowerLayer(y),
  "non-chapman": (y) => chapmanShape(stretchedTopside(y)) + lowerLayer(y) + ledge(y),
};

function lowerLayer(y: number): number {
  return LOWER_LAYER.density * chapmanShape((y + LOWER_LAYER.scaleHeightsBelow) / LOWER_LAYER.scaleHeight);
}

function stretchedTopside(y: number): number {
  return y > 0 ? Math.log1p(TOPSIDE.scaleHeightGrowth * y) / TOPSIDE.scaleHeightGrowth : y;
}

function ledge(y: number): number {
  return TOPSIDE.ledgeDensity * Math.exp(-0.5 * ((y - TOPSIDE.ledgeScaleHeightsAbove) / TOPSIDE.ledgeWidth) ** 2);
}

function nightLayer(tecPerM2: number, solarZenithAngleDeg: number): ChapmanLayer {
  const { peakAltitudeMeters, scaleHeightMeters, duskDeg, duskWidthDeg } = NIGHT_LAYER;
  const darkness = 1 / (1 + Math.exp((duskDeg - solarZenithAngleDeg) / duskWidthDeg));
  const peakDensityPerM3 = (darkness * tecPerM2) / (CHAPMAN_THICKNESS_IN_SCALE_HEIGHTS * scaleHeightMeters);
  return { peakDensityPerM3, peakAltitudeMeters, scaleHeightMeters };
}

/** At the low layer's peak. Each event is strongest at its middle. */
function particleDensityPerM3({ particleEvents }: SimulationSettings, shareOfPass: number): number {
  return particleEvents
    .filter((event) => covers(event, shareOfPass))
    .map(
      ({ from, to, peakDensityPerM3 }) =>
        peakDensityPerM3 * Math.sin((Math.PI * (shareOfPass - from)) / (to - from)) ** 2,
    )
    .reduce((sum, density) => sum + density, 0);
}

/** Thin slabs through the peaks, then ever thicker ones. The whole column counts as lying below the spacecraft. */
function buildSlabs(): Pick<Profile, "altitudeMeters" | "thicknessMeters"> {
  const [bottomMeters, thinUpToMeters, topMeters] = [70e3, 190e3, 600e3];
  const altitudes: number[] = [];
  const thicknesses: number[] = [];
  for (let floor = bottomMeters, thickness = 2e3; floor < topMeters; floor += thickness) {
    if (floor >= thinUpToMeters) thickness *= 1.25;
    altitudes.push(floor + thickness / 2);
    thicknesses.push(thickness);
  }
  return { altitudeMeters: Float64Array.from(altitudes), thicknessMeters: Float64Array.from(thicknesses) };
}
