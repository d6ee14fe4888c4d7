import { IonofocusError } from "../core/errors.js";
import { BAND_CENTRES_HZ } from "../marsis/instrument.js";
import { MAX_FRAMES } from "../marsis/pds/limits.js";
import { HZ_PER_MHZ } from "../physics/constants.js";
import { clockOf, utcMillisecondsOf } from "./clock.js";
import { agedRadar, imperfectGainsDb, imperfectInstrument } from "./imperfect-instrument.js";
import { DEFAULT_SCENARIO, SCENARIOS, type ScenarioName } from "./scenarios.js";
import { BASE_SETTINGS, PROFILE_SHAPES, type SimulationSettings } from "./settings.js";

/** A scenario, and any settings that should differ from it. */
export type SimulationOptions = Partial<SimulationSettings> & {
  scenario?: ScenarioName;
  /** Records the pass with an imperfect instrument, its gains and its comb. Passes with the same seed share the instrument. */
  instrumentSeed?: number;
  /** Dates at which the instrument's delays, ripple and gains change. A pass has the changes up to its first frame. */
  instrumentChanges?: readonly string[];
};

/** From the launch of Mars Express, and well within what its clock can count. */
const DATES = { first: "2003-06-02", last: "2100-01-01" };

/** The scenario's settings with the caller's changes, checked. */
export function resolveSettings({
  scenario = DEFAULT_SCENARIO,
  instrumentSeed,
  instrumentChanges = [],
  ...changes
}: SimulationOptions): SimulationSettings {
  checkChoice("scenario", scenario, Object.keys(SCENARIOS));
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  if (instrumentSeed !== undefined) checkWhole("instrument's seed", instrumentSeed, 0, 2 ** 32 - 1);
  const imperfect =
    instrumentSeed === undefined
      ? {}
      : { instrument: imperfectInstrument(instrumentSeed), bandGainsDb: imperfectGainsDb(instrumentSeed), comb: true };
  const crust = changes.fieldNanotesla === undefined ? {} : { crustalFieldScale: 0 };
  const settings = {
    ...BASE_SETTINGS,
    ...SCENARIOS[scenario].settings,
    ...imperfect,
    ...crust,
    ...Object.fromEntries(given),
  };
  checkPass(settings);
  checkIonosphere(settings);
  checkSurface(settings);
  checkReception(settings);
  const start = utcMillisecondsOf(clockOf(settings, 0).utc);
  const past = instrumentChanges.filter((date) => checkDate("date of a change of the instrument", date) <= start);
  return { ...settings, ...agedRadar(settings, instrumentSeed ?? 0, past.length) };
}

function checkPass(settings: SimulationSettings): void {
  checkWhole("number of frames", settings.frames, 1, MAX_FRAMES);
  checkWhole("seed", settings.seed, 0, 2 ** 32 - 1);
  checkWhole("orbit", settings.orbit, 0, 99_999);
  checkRange("latitude", settings.latitudeDeg, -90, 90, "degrees");
  checkRange("longitude", settings.longitudeDeg ?? 0, -360, 360, "degrees");
  if (settings.date !== undefined) checkDate("date", settings.date);
  for (const angle of settings.solarZenithAngleDeg) checkRange("solar zenith angle", angle, 0, 180, "degrees");
  for (const { from, to } of [
    ...settings.blackouts,
    ...settings.zeroed,
    ...settings.demErrors,
    ...settings.particleEvents,
  ]) {
    checkRange("start of a stretch", from, 0, 1, "(a share of the pass)");
    checkRange("end of a stretch", to, from, 1, "(a share of the pass)");
  }
  for (const { at, seconds } of settings.gaps) {
    checkRange("place of a gap", at, 0, 1, "(a share of the pass)");
    checkRange("length of a gap", seconds, 0, 3600, "s");
  }
}

function checkIonosphere(settings: SimulationSettings): void {
  checkChoice("profile", settings.profile, PROFILE_SHAPES);
  checkRange("peak density", settings.peakDensityPerM3, 0, 1e12, "m^-3");
  checkRange("scale height", settings.scaleHeightMeters, 5e3, 30e3, "m");
  checkRange("night-side TEC", settings.nightTecPerM2, 0, 1e16, "m^-2");
  checkRange("patchiness", settings.patchiness, 0, 5);
  checkRange("field", settings.fieldNanotesla, -3000, 3000, "nT");
  checkRange("scale of the crustal field", settings.crustalFieldScale, -5, 5);
  checkRange("field model's error", settings.fieldModelError, 0, 1, "(a share of the field)");
  checkRange("scale of the neutral density", settings.neutralDensityScale, 0, 20);
  for (const { peakDensityPerM3 } of settings.particleEvents)
    checkRange("peak density of a particle event", peakDensityPerM3, 0, 3e10, "m^-3");
}

function checkSurface(settings: SimulationSettings): void {
  const [least, most] = Array.from(settings.permittivity);
  checkRange("least permittivity", least, 1.1, 100);
  checkRange("greatest permittivity", most, least, 100);
  checkRange("roughness", settings.roughness, 0, 1);
  checkRange("buried reflector's power", settings.buriedReflectorDb, -100, 30, "dB");
  checkRange("buried reflector's depth", settings.buriedDepthMeters, 0, 4000, "m");
  checkRange("fine relief", settings.fineReliefMeters, 0, 2000, "m");
  for (const { heightMeters } of settings.demErrors) checkRange("DEM's error", heightMeters, -20e3, 20e3, "m");
}

function checkReception(settings: SimulationSettings): void {
  checkRange("SNR", settings.snrDb, -50, 100, "dB");
  checkWhole("number of interference lines", settings.interferenceLines, 0, 50);
  checkRange("interference", settings.interferenceDb, -50, 60, "dB");
  const centresMhz = BAND_CENTRES_HZ.map((centreHz) => centreHz / HZ_PER_MHZ);
  for (const band of settings.bandsMhz.flat()) checkChoice("band, in MHz,", band, centresMhz);
  checkChoice("number of gains", settings.bandGainsDb.length, [centresMhz.length]);
  for (const gainDb of settings.bandGainsDb) checkRange("gain of a band", gainDb, -40, 40, "dB");
  checkChoice("number of fixed delays", settings.instrument.length, [centresMhz.length]);
  for (const { fixedDelaySeconds } of settings.instrument)
    checkRange("fixed delay", fixedDelaySeconds, -1e-4, 1e-4, "s");
}

function checkRange(what: string, value: number, least: number, most: number, unit = ""): void {
  if (!(value >= least && value <= most)) refuse(what, value, `${brief(least)} to ${brief(most)} ${unit}`.trim());
}

/** Returns its milliseconds since 1970. */
export function checkDate(what: string, date: string): number {
  const milliseconds = utcMillisecondsOf(date);
  if (milliseconds >= utcMillisecondsOf(DATES.first) && milliseconds <= utcMillisecondsOf(DATES.last))
    return milliseconds;
  refuse(
    what,
    JSON.stringify(date),
    `a date from ${DATES.first} to ${DATES.last}, as in 2008-03-01 or 2008-03-01T12:30`,
  );
}

export function checkWhole(what: string, value: number, least: number, most: number): void {
  if (!(Number.isInteger(value) && value >= least && value <= most)) {
    refuse(what, value, `a whole number from ${least} to ${most}`);
  }
}

function checkChoice<T extends string | number>(what: string, value: T, choices: readonly T[]): void {
  if (!choices.includes(value)) refuse(what, value, choices.join(" or "));
}

function brief(value: string | number): string {
  return typeof value === "number" && Math.abs(value) >= 1e10 ? value.toExponential() : String(value);
}

function refuse(what: string, value: string | number, expected: string): never {
  throw new IonofocusError({ code: "usage", found: `the simulation's ${what} is ${brief(value)}`, expected });
}
