import type { ChapmanLayer } from "./chapman.js";
import { criticalDensityPerM3 } from "./plasma.js";

function layerPeakingAt(plasmaFrequencyHz: number): ChapmanLayer {
  return {
    peakDensityPerM3: criticalDensityPerM3(plasmaFrequencyHz),
    peakAltitudeMeters: 130e3,
    scaleHeightMeters: 11e3,
  };
}

/**
 * The three cases of ESA's study of MARSIS and the ionosphere (Grima and Kofman), under an overhead Sun. The study
 * gives the night's and the day's peak plasma frequency; the active Sun's, and the layers' shape, are typical values.
 */
export const REFERENCE_IONOSPHERES: Readonly<Record<"night" | "day" | "active", ChapmanLayer>> = {
  night: layerPeakingAt(0.6e6),
  day: layerPeakingAt(2.7e6),
  active: layerPeakingAt(3.7e6),
};
export type ReferenceIonosphere = keyof typeof REFERENCE_IONOSPHERES;
