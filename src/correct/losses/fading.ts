// The pattern that Faraday rotation leaves across a band: cos^2 of the round trip's angle.
import { ENERGY_SHARES, SUB_BAND_MHZ, SUB_BANDS, type SubBands } from "./sub-bands.js";

/** Over half a turn. A fifth of a degree is far below the speckle. */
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
