import { type Command, InvalidArgumentError, Option } from "commander";
import { DEFAULT_INSTRUMENT, type InstrumentSettings } from "../marsis/settings.js";
import { METERS_PER_KM, SECONDS_PER_MICROSECOND } from "../physics/constants.js";
import type { ArchiveOptions } from "../simulate/archive.js";
import { imperfectInstrument } from "../simulate/imperfect-instrument.js";
import { DEFAULT_SCENARIO, SCENARIOS, type ScenarioName } from "../simulate/scenarios.js";
import { type Portion, PROFILE_SHAPES, type ProfileShape } from "../simulate/settings.js";

type Numbers = readonly number[];
type NumberFlag =
  | "frames"
  | "seed"
  | "orbit"
  | "latitude"
  | "passes"
  | "dust"
  | "crustalScale"
  | "fieldModelError"
  | "peakDensity"
  | "scaleHeightKm"
  | "nightTec"
  | "patchiness"
  | "fieldNt"
  | "roughness"
  | "reflectorDb"
  | "reflectorDepthM"
  | "fineReliefM"
  | "snrDb"
  | "interferenceLines"
  | "interferenceDb"
  | "instrumentSeed";
type ListFlag = "sza" | "longitude" | "permittivity" | "bandGainsDb" | "fixedDelaysUs" | "bandSenses";
type RepeatedFlag = "bands" | "particles" | "demError" | "blackout" | "zeroed" | "gap";

export type SimulateFlags = {
  scenario?: ScenarioName[];
  profile?: ProfileShape;
  date?: string[];
  instrumentChange?: string[];
} & Partial<Record<NumberFlag, number> & Record<ListFlag, Numbers> & Record<RepeatedFlag, Numbers[]>>;

export function addSimulationFlags(command: Command): Command {
  return command
    .option("--scenario <name,...>", `the settings to start from; see below (default: ${DEFAULT_SCENARIO})`, scenarios)
    .option("--frames <n>", "the length of the pass", oneNumber)
    .option("--seed <n>", "decides all that is random", oneNumber)
    .option("--orbit <n>", "names the product", oneNumber)
    .option("--latitude <deg>", "at the middle of the pass", oneNumber)
    .option("--longitude <deg,...>", "east, at the middle of the pass", (text) => numbers(text.split(",").length)(text))
    .option("--date <utc,...>", "of the first frame, as 2008-03-01T12:30; or a span, as 2008-01-01..2023-01-01", words)
    .option("--passes <n>", "write many passes; see below", oneNumber)
    .option("--sza <first,last>", "the solar zenith angle at each end, in degrees", numbers(2))
    .optionsGroup("Ionosphere:")
    .addOption(new Option("--profile <shape>", "the sunlit profile").choices(PROFILE_SHAPES))
    .option("--peak-density <m^-3>", "of the main layer under an overhead Sun", oneNumber)
    .option("--scale-height-km <km>", "of the main layer", oneNumber)
    .option("--night-tec <m^-2>", "the night side's median TEC", oneNumber)
    .option("--patchiness <x>", "scales the structure along the track; 0 is smooth", oneNumber)
    .option("--dust <x>", "scales the neutral density, and so the absorption; a storm is 3", oneNumber)
    .option("--particles <from,to,m^-3>", "a solar particle event; 1e9 takes 6 dB at 3 MHz (repeatable)", repeated(3))
    .optionsGroup("Magnetic field:")
    .option("--field-nt <nT>", "a radial field that the model lacks; without --crustal-scale, the only one", oneNumber)
    .option("--crustal-scale <x>", "scales the true crustal field, but not its model", oneNumber)
    .option("--field-model-error <share>", "by how much the true crustal field strays from its model", oneNumber)
    .optionsGroup("Ground:")
    .option("--permittivity <least,most>", "of the ground's provinces", numbers(2))
    .option("--roughness <share>", "the share of the echo that is clutter, 0 to 1", oneNumber)
    .option("--reflector-db <dB>", "the buried reflector's power over the surface's", oneNumber)
    .option("--reflector-depth-m <m>", "its depth; 0 leaves it only under the ice cap", oneNumber)
    .option("--fine-relief-m <m>", "rms relief too fine for the DEM", oneNumber)
    .option("--dem-error <from,to,m>", "raise the ground above the DEM (repeatable)", repeated(3))
    .optionsGroup("Reception:")
    .option("--snr-db <dB>", "of flat ground of permittivity 5, from 300 km with no ionosphere", oneNumber)
    .option("--bands <f1,f2>", "in MHz; repeat it to switch bands", repeated(2))
    .option(
      "--instrument-seed <n>",
      "an imperfect instrument: passband, ripple, delays, gains, a comb of lines",
      oneNumber,
    )
    .option("--instrument-change <utc,...>", "dates at which its delays, ripple and gains change", words)
    .option("--band-gains-db <g1,g2,g3,g4>", "the instrument's gain in each band", numbers(4))
    .option("--fixed-delays-us <d1,d2,d3,d4>", "the instrument's delay in each band", numbers(4))
    .option("--band-senses <s1,s2,s3,s4>", "1 for an upright band, -1 for an inverted one", senses)
    .option("--interference-lines <n>", "narrow lines in each band", oneNumber)
    .option("--interference-db <dB>", "each line's power over all the noise", oneNumber)
    .option("--blackout <from,to>", "receive only noise (repeatable)", repeated(2))
    .option("--zeroed <from,to>", "zero the science records (repeatable)", repeated(2))
    .option("--gap <at,seconds>", "pause the recording (repeatable)", repeated(2));
}

export function archiveOptionsOf(flags: SimulateFlags): ArchiveOptions {
  return {
    scenarios: flags.scenario,
    passes: flags.passes,
    dates: flags.date,
    longitudesDeg: flags.longitude,
    frames: flags.frames,
    seed: flags.seed,
    orbit: flags.orbit,
    profile: flags.profile,
    patchiness: flags.patchiness,
    roughness: flags.roughness,
    snrDb: flags.snrDb,
    interferenceLines: flags.interferenceLines,
    interferenceDb: flags.interferenceDb,
    latitudeDeg: flags.latitude,
    solarZenithAngleDeg: flags.sza && pairOf(flags.sza),
    peakDensityPerM3: flags.peakDensity,
    scaleHeightMeters: flags.scaleHeightKm && flags.scaleHeightKm * METERS_PER_KM,
    nightTecPerM2: flags.nightTec,
    neutralDensityScale: flags.dust,
    particleEvents: flags.particles?.map(([from, to, peakDensityPerM3]) => ({ from, to, peakDensityPerM3 })),
    fieldNanotesla: flags.fieldNt,
    crustalFieldScale: flags.crustalScale,
    fieldModelError: flags.fieldModelError,
    permittivity: flags.permittivity && pairOf(flags.permittivity),
    buriedReflectorDb: flags.reflectorDb,
    buriedDepthMeters: flags.reflectorDepthM,
    fineReliefMeters: flags.fineReliefM,
    demErrors: flags.demError?.map(([from, to, heightMeters]) => ({ from, to, heightMeters })),
    bandsMhz: flags.bands?.map(pairOf),
    instrumentSeed: flags.instrumentSeed,
    instrument: (flags.fixedDelaysUs || flags.bandSenses) && instrumentOf(flags),
    instrumentChanges: flags.instrumentChange,
    bandGainsDb: flags.bandGainsDb,
    blackouts: flags.blackout?.map(portionOf),
    zeroed: flags.zeroed?.map(portionOf),
    gaps: flags.gap?.map(([at, seconds]) => ({ at, seconds })),
  };
}

function instrumentOf({ scenario, instrumentSeed, fixedDelaysUs, bandSenses }: SimulateFlags): InstrumentSettings {
  const instrument =
    instrumentSeed === undefined
      ? SCENARIOS[scenario?.[0] ?? DEFAULT_SCENARIO].settings.instrument
      : imperfectInstrument(instrumentSeed);
  return (instrument ?? DEFAULT_INSTRUMENT).map(({ fixedDelaySeconds, sense, ...rest }, band) => ({
    ...rest,
    fixedDelaySeconds: fixedDelaysUs ? fixedDelaysUs[band] * SECONDS_PER_MICROSECOND : fixedDelaySeconds,
    sense: (bandSenses?.[band] ?? sense) > 0 ? 1 : -1,
  }));
}

function pairOf([first, second]: Numbers): [number, number] {
  return [first, second];
}

function portionOf([from, to]: Numbers): Portion {
  return { from, to };
}

function numbers(count: number): (text: string) => Numbers {
  return (text) => {
    const values = text.split(",").map((part) => (part.trim() === "" ? Number.NaN : Number(part)));
    if (values.length === count && values.every(Number.isFinite)) return values;
    throw new InvalidArgumentError(
      count === 1 ? "Expected a number." : `Expected ${count} numbers with commas between.`,
    );
  };
}

function oneNumber(text: string): number {
  return numbers(1)(text)[0];
}

function repeated(count: number): (text: string, earlier?: Numbers[]) => Numbers[] {
  return (text, earlier = []) => [...earlier, numbers(count)(text)];
}

function words(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",").map((word) => word.trim())];
}

function scenarios(text: string): ScenarioName[] {
  const names = words(text);
  if (names.every((name): name is ScenarioName => Object.hasOwn(SCENARIOS, name))) return names;
  throw new InvalidArgumentError(`Allowed choices are ${Object.keys(SCENARIOS).join(", ")}.`);
}

function senses(text: string): Numbers {
  const values = numbers(DEFAULT_INSTRUMENT.length)(text);
  if (values.every((value) => Math.abs(value) === 1)) return values;
  throw new InvalidArgumentError("Expected each to be 1 or -1.");
}
