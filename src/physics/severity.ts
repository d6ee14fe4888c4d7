import { faradayFading } from "./faraday.js";

/** Two-way. The surface's echo stands some 30 dB above the noise, so this costs a third of the margin. */
export const SEVERE_ABSORPTION_DB = 10;
/** Half the amplitude: 6 dB. */
const SEVERE_FADING = 0.5;

/**
 * Whether Faraday fading halves the echo at a band's centre, or puts a null in the band's middle half, where the Hann
 * window has most of its weight. The angle is taken to fall as 1 / f^2 across the band.
 */
export function fadingIsSevere(oneWayRadAtCentre: number, centreHz: number, bandwidthHz: number): boolean {
  if (Math.abs(faradayFading(oneWayRadAtCentre)) < SEVERE_FADING) return true;
  // Nulls lie at odd multiples of 45 degrees, so this count steps at each.
  const nullsAbove = (frequencyHz: number): number =>
    Math.round((Math.abs(oneWayRadAtCentre) * (centreHz / frequencyHz) ** 2) / (Math.PI / 2));
  return nullsAbove(centreHz - bandwidthHz / 4) > nullsAbove(centreHz + bandwidthHz / 4);
}
