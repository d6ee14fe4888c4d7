import { clamp } from "../../core/numeric.js";
import { flankOf, gatePower, type Profile, type Sounding } from "./sounding.js";
import { PICKING } from "./tuning.js";

/** Lags from 0 up to the deepest. */
export const LAGS: number = PICKING.mostLag + 1;
/** Room for the flanks of the deepest lag. */
const REACH = LAGS + 2 * PICKING.lobeSamples;
const powers = new Float64Array(2 * REACH + 1);
const atLag: Profile = (lag) => powers[REACH + lag];

/**
 * How much each lag of one frame speaks for a reflector: the logarithm of its contrast with what would be there
 * without one. That is the greatest of
 * - the noise;
 * - the flanks, which hold the tail of a rough surface. A reflector's own tail may raise the later one;
 * - the twin at the same distance before the surface. Side lobes come in pairs, and no ground lies there.
 */
export function enterEvidence(sounding: Sounding, splitSamples: number, evidence: Float32Array): void {
  const { both, origin } = sounding;
  const { lobeSamples, splitsReach, twinMargin, evenContrast, leastEvidence, mostEvidence } = PICKING;
  for (let lag = -REACH; lag <= REACH; lag++) powers[REACH + lag] = both(origin + lag);
  const leastPower = evenContrast * Math.exp(leastEvidence);
  for (let lag = Math.ceil(lobeSamples + Math.max(1, splitsReach * splitSamples)); lag < LAGS; lag++) {
    if (!(atLag(lag) > leastPower)) continue;
    const before = flankOf(atLag, lag, -1);
    const twin = (atLag(-lag - 1) + 2 * atLag(-lag) + atLag(-lag + 1)) / 4;
    // A cropped radargram may lack the twin, or the later flank.
    const background = Math.max(before, Math.sqrt(before * flankOf(atLag, lag, 1)) || 0, twinMargin * (twin - 1) || 0);
    // On an echo's slope, the neighbour that is higher has the better claim.
    const slope = Math.min(1, atLag(lag) / Math.max(atLag(lag - 1), atLag(lag + 1)));
    evidence[lag] =
      clamp(Math.log(atLag(lag) / background / evenContrast), leastEvidence, mostEvidence) + Math.log(slope);
    const isRinging = evidence[lag] > 0 && isInOneBandOnly(sounding, lag);
    if (!(evidence[lag] > leastEvidence) || isRinging) evidence[lag] = leastEvidence;
  }
}

/** What the ionosphere leaves of a band near its cut-off rings in that band alone. The ground echoes in both. */
function isInOneBandOnly({ channels, origin }: Sounding, lag: number): boolean {
  const [first, second] = channels.map((channel) => gatePower(channel, origin + lag) / gatePower(channel, origin));
  const [firstNoise, secondNoise] = channels.map((channel) => PICKING.evenContrast / gatePower(channel, origin));
  return first - firstNoise > PICKING.bandsMargin * second || second - secondNoise > PICKING.bandsMargin * first;
}
