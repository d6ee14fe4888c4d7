// The pattern that Faraday rotation leaves across a band: cos^2 of the round trip's angle.
import type { PerChannel } from "../../marsis/instrument.js";
import { LOSS_TUNING } from "../tuning/losses.js";
import { ENERGY_SHARES, SUB_BAND_MHZ, SUB_BANDS, type SubBands } from "./sub-bands.js";

const { speckle, nullDepth, colourSigma } = LOSS_TUNING.field;
const { looks, minSnr } = LOSS_TUNING.subBands;

/** Over half a turn. The search takes millions of these, and a fifth of a degree is far below the speckle. */
const TABLE_STEPS = 1024;
const COSINES_SQUARED = Float32Array.from(
  { length: TABLE_STEPS },
  (_, step) => Math.cos((Math.PI * (step + 0.5)) / TABLE_STEPS) ** 2,
);

/** The share of the power that the dipole receives after a round trip's rotation, which is 0 or more. */
function received(turns: number): number {
  return COSINES_SQUARED[(turns * 2 * TABLE_STEPS) & (TABLE_STEPS - 1)];
}

/** Writes the share that each sub-band keeps, on average over a Gaussian field. */
export function expectedPattern(
  { turnsPerNanotesla }: SubBands,
  trace: number,
  nanotesla: number,
  sigmaNanotesla: number,
  pattern: Float64Array,
): void {
  for (let k = 0, at = trace * SUB_BANDS; k < SUB_BANDS; k++, at++) {
    const turns = turnsPerNanotesla[at];
    const acrossTurns = nanotesla * (turns - turnsPerNanotesla[k > 0 ? at - 1 : at + 1]);
    const blur = 8 * Math.PI ** 2 * ((sigmaNanotesla * turns) ** 2 + (acrossTurns * acrossTurns) / 12);
    // exp(-blur), closely enough, and at a fraction of its cost.
    pattern[k] = 0.5 + (received(nanotesla * turns) - 0.5) / (1 + blur * (1 + blur * (0.5 + blur / 6)));
  }
}

/** The energy that a pattern takes from the windowed echo, whose power rises by so much a MHz toward higher bins. */
export function fadingDb(pattern: Float64Array, slopeDbPerMhz: number): number {
  const rise = Math.exp(0.1 * Math.LN10 * slopeDbPerMhz * SUB_BAND_MHZ);
  let kept = 0;
  let whole = 0;
  for (let k = 0, power = 1; k < SUB_BANDS; k++, power *= rise) {
    kept += ENERGY_SHARES[k] * power * pattern[k];
    whole += ENERGY_SHARES[k] * power;
  }
  return 10 * Math.log10(whole / kept);
}

const DB_PER_E_FOLD = 10 / Math.LN10;
const shares = new Float64Array(SUB_BANDS);

/** What is left of a trace's spectrum once a field's pattern is divided out. */
export interface Remainder {
  /** The variance of its changes from one sub-band to the next, over what speckle and noise give. 0 for a lost band. */
  roughness: number;
  /** Its mean; a lost band's is a bound. */
  power: number;
  /** Toward higher frequencies. */
  slopeDbPerMhz: number;
}

/** Neither the ground's brightness, nor a band's gain, nor absorption's slope makes a spectrum rough. */
export function divideOutPattern(subBands: SubBands, trace: number, nanotesla: number, into: Remainder): void {
  const { power, noise, turnsPerNanotesla } = subBands;
  const from = subBands.heardFrom[trace];
  const to = subBands.heardTo[trace];
  const first = trace * SUB_BANDS;
  let total = 0;
  for (let k = from; k < to; k++) {
    shares[k] = received(nanotesla * turnsPerNanotesla[first + k]);
    total += shares[k];
  }
  const echo = Math.max(subBands.meanEcho[trace], minSnr * subBands.meanNoise[trace]);
  const scale = (echo * (to - from)) / total;
  into.power = scale;
  into.roughness = into.slopeDbPerMhz = 0;
  if (!subBands.hasEcho(trace)) return;
  let before = power[first + from] / (scale * shares[from] + nullDepth * echo + noise[first + from]);
  let sum = 0;
  let squares = 0;
  for (let k = from + 1; k < to; k++) {
    const ratio = power[first + k] / (scale * shares[k] + nullDepth * echo + noise[first + k]);
    // Like the change of the logarithm, but bounded, so that one burst cannot decide.
    const change = (2 * (ratio - before)) / (ratio + before);
    sum += change;
    squares += change * change;
    before = ratio;
  }
  const changes = to - from - 1;
  const echoShare = echo / (echo + subBands.meanNoise[trace]);
  const variance = speckle.share ** 2 + (2 * (1 - echoShare * echoShare)) / looks;
  into.roughness = (squares - (sum * sum) / changes) / (changes * variance) || 0;
  into.slopeDbPerMhz = (subBands.traces[trace].sense * DB_PER_E_FOLD * sum) / (changes * SUB_BAND_MHZ) || 0;
}

/**
 * The chi-square of a frame's two remainders against the likeliest absorption, which can only favour higher frequencies.
 * It tells apart the turns of the pattern that leave both bands equally smooth.
 */
export function colourMisfit(subBands: SubBands, frame: number, remainders: PerChannel<Remainder>): number {
  const lower = subBands.lowerChannel(frame);
  const [lowTrace, highTrace] = [2 * frame + lower, 2 * frame + 1 - lower];
  if (!subBands.isHeard(lowTrace) || !subBands.isHeard(highTrace)) return 0;
  const low = subBands.traces[lowTrace];
  const high = subBands.traces[highTrace];
  const lowGain = subBands.gains[low.band];
  const highGain = subBands.gains[high.band];
  const sigma = lowGain && highGain ? colourSigma.calibrated : colourSigma.uncalibrated;
  const gainDb = lowGain && highGain ? highGain.db - lowGain.db : 0;
  const law = (low.centreMhz / high.centreMhz) ** 2;
  // Each in its own sigmas: as found, and for 1 dB of absorption in the lower band.
  const ratio = (DB_PER_E_FOLD * Math.log(remainders[1 - lower].power / remainders[lower].power) - gainDb) / sigma.db;
  const lowWeight = Number(subBands.hasEcho(lowTrace)) / sigma.slopeDbPerMhz;
  const highWeight = Number(subBands.hasEcho(highTrace)) / sigma.slopeDbPerMhz;
  const lowSlope = lowWeight * (remainders[lower].slopeDbPerMhz - (lowGain?.slopeDbPerMhz ?? 0));
  const highSlope = highWeight * (remainders[1 - lower].slopeDbPerMhz - (highGain?.slopeDbPerMhz ?? 0));
  const ratioPerDb = (1 - law) / sigma.db;
  const lowPerDb = (2 * lowWeight) / low.centreMhz;
  const highPerDb = (2 * law * highWeight) / high.centreMhz;
  const absorbed = Math.max(ratio * ratioPerDb + lowSlope * lowPerDb + highSlope * highPerDb, 0);
  const explained = absorbed ** 2 / (ratioPerDb ** 2 + lowPerDb ** 2 + highPerDb ** 2) || 0;
  return ratio * ratio + lowSlope * lowSlope + highSlope * highSlope - explained;
}
