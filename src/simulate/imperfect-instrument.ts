import { Random } from "../core/random.js";
import { BANDWIDTH_HZ } from "../marsis/instrument.js";
import { type BandResponse, lessMean, meanOverBand, RESPONSE_OFFSETS_HZ, rmsOverBand } from "../marsis/response.js";
import { DEFAULT_INSTRUMENT, type InstrumentSettings } from "../marsis/settings.js";
import type { SimulationSettings } from "./settings.js";
import { STREAM } from "./streams.js";

// An invented radar. Pictures of MARSIS's raw echoes show about 10 dB of slope across a band; its phase is unknown.

const MAX_DELAY_ERROR_SECONDS = 1.5e-6;
/** The receiver's resonance: how far from the carrier it may lie, and its half-width, in shares of the band. */
const RESONANCE = { maxOffset: 0.35, halfWidths: [0.2, 0.6] } as const;
/** The share of the noise that enters after the resonance, and so is white. */
const LATE_NOISE_SHARE = 0.25;
/** Reflections in cables and antenna: each makes a wave across the band. */
const RIPPLE = { reflections: 5, cyclesABand: [1.5, 7], gainDb: 0.8, phaseRad: 0.3 } as const;
/** At the band's edges. */
const MAX_BEND_RAD = 1;
const MAX_GAIN_ERROR_DB = 2.5;
/** What one change of the instrument does to each band. The delay moves either way, and the ripple adds to the old. */
const CHANGE = { delaySeconds: [0.5e-6, 1e-6], gainDb: [-2, -1], rippleDb: 0.4, rippleRad: 0.15 } as const;

const ACROSS_BAND = RESPONSE_OFFSETS_HZ.map((offsetHz) => offsetHz / BANDWIDTH_HZ);

/** Another delay and another response in every band. The senses are the default's. */
export function imperfectInstrument(seed: number): InstrumentSettings {
  return DEFAULT_INSTRUMENT.map(({ fixedDelaySeconds, sense }, band) => {
    const random = new Random(seed, STREAM.instrument, band);
    const errorSeconds = random.uniform(-MAX_DELAY_ERROR_SECONDS, MAX_DELAY_ERROR_SECONDS);
    return { fixedDelaySeconds: fixedDelaySeconds + errorSeconds, sense, response: responseOf(random) };
  });
}

export function imperfectGainsDb(seed: number): number[] {
  const random = new Random(seed, STREAM.gains);
  return DEFAULT_INSTRUMENT.map(() => random.uniform(-MAX_GAIN_ERROR_DB, MAX_GAIN_ERROR_DB));
}

type Radar = Pick<SimulationSettings, "instrument" | "bandGainsDb">;

/** The radar after so many changes, each of which builds on the last. */
export function agedRadar(radar: Radar, seed: number, changes: number): Radar {
  if (changes === 0) return radar;
  const { instrument, bandGainsDb } = agedRadar(radar, seed, changes - 1);
  const random = new Random(seed, STREAM.ageing, changes);
  const flat = ACROSS_BAND.map(() => 0);
  return {
    bandGainsDb: bandGainsDb.map((db) => db + random.uniform(...CHANGE.gainDb)),
    instrument: instrument.map(({ fixedDelaySeconds, sense, response }) => {
      const { gainDb = flat, phaseRad = flat, noiseDb = flat } = response ?? {};
      const stepSeconds = (random.uniform() < 0.5 ? -1 : 1) * random.uniform(...CHANGE.delaySeconds);
      return {
        fixedDelaySeconds: fixedDelaySeconds + stepSeconds,
        sense,
        response: {
          gainDb: ripple(random, CHANGE.rippleDb).map((db, knot) => db + gainDb[knot]),
          phaseRad: lessDelay(ripple(random, CHANGE.rippleRad)).map((rad, knot) => rad + phaseRad[knot]),
          noiseDb,
        },
      };
    }),
  };
}

/** One resonance,  1 / (1 + j (x - x0) / w),  times ripple and a quadratic phase. */
function responseOf(random: Random): BandResponse {
  const centre = random.uniform(-RESONANCE.maxOffset, RESONANCE.maxOffset);
  const halfWidth = random.uniform(...RESONANCE.halfWidths);
  const bendRad = random.uniform(-MAX_BEND_RAD, MAX_BEND_RAD);
  const detunings = ACROSS_BAND.map((x) => (x - centre) / halfWidth);
  const passed = detunings.map((detuning) => 1 / (1 + detuning * detuning));
  const [rippleDb, rippleRad] = [ripple(random, RIPPLE.gainDb), ripple(random, RIPPLE.phaseRad)];
  return {
    gainDb: lessMean(passed.map((power, knot) => 10 * Math.log10(power) + rippleDb[knot])),
    phaseRad: lessDelay(
      ACROSS_BAND.map((x, knot) => rippleRad[knot] - Math.atan(detunings[knot]) + bendRad * (2 * x) ** 2),
    ),
    noiseDb: lessMean(passed.map((power) => 10 * Math.log10(power + LATE_NOISE_SHARE))),
  };
}

function ripple(random: Random, rms: number): number[] {
  const waves = Array.from({ length: RIPPLE.reflections }, () => ({
    cycles: random.uniform(...RIPPLE.cyclesABand),
    phaseRad: random.uniform(0, 2 * Math.PI),
  }));
  const sums = lessMean(
    ACROSS_BAND.map((x) =>
      waves.reduce((sum, { cycles, phaseRad }) => sum + Math.cos(2 * Math.PI * cycles * x + phaseRad), 0),
    ),
  );
  return sums.map((sum) => (rms * sum) / rmsOverBand(sums));
}

/** A phase that rises evenly is a delay, and belongs to the fixed delay. */
function lessDelay(phaseRad: readonly number[]): number[] {
  const slope = meanOverBand(phaseRad.map((rad, knot) => rad * ACROSS_BAND[knot])) / rmsOverBand(ACROSS_BAND) ** 2;
  return lessMean(phaseRad.map((rad, knot) => rad - slope * ACROSS_BAND[knot]));
}
