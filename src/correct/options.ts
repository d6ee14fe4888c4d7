// What a program may hand to the corrections. Programs need not be typed, so all of it is checked here.
import { IonofocusError } from "../core/errors.js";
import type { Backend } from "../kernels/backend.js";
import { BAND_CENTRES_HZ } from "../marsis/instrument.js";
import type { Pass } from "../marsis/pds/pass.js";
import { calibrationKind, DEFAULT_INSTRUMENT, IDEAL_INSTRUMENT, type InstrumentSettings } from "../marsis/settings.js";
import type { FieldModel } from "../physics/crustal-field.js";
import type { ElevationModel } from "../terrain/elevation-model.js";
import { type Calibration, type PassSettings, settingsOfPass } from "./epochs.js";
import type { CoefficientTable } from "./methods/given.js";
import { type GridSize, METHODS, type Method } from "./result.js";

/** What `loadCalibration`, `calibratePasses` or `readCalibration` gives, or "ideal" for exactly the nominal instrument. */
export type CalibrationChoice = Calibration | InstrumentSettings | "ideal";

export interface CorrectOptions {
  /** `full` by default. */
  method?: Method;
  /** With the method `series`: the points along a1, a2 and a3. More points make the steps finer. */
  grid?: GridSize;
  /** In place of a method: a1, a2 and a3 to correct with. One table for all passes, or one for each. */
  coefficients?: CoefficientTable | readonly CoefficientTable[];
  /** Without one, the surface is found from the two channels alone. */
  dem?: ElevationModel;
  /** Without one, the Faraday angles are known only where the pattern of fading is plain. */
  fieldModel?: FieldModel;
  /** Each pass takes its own epoch. By default the instrument is uncertain, and the sigma says so. */
  calibration?: CalibrationChoice;
  /** The four bands' settings, in place of a `calibration`. */
  instrument?: InstrumentSettings;
  /** Names either in the outputs. */
  calibrationName?: string;
  /** Raises each frame's echoes, and their noise, by its absorption at the band's centre. */
  compensateAbsorption?: boolean;
  /** With `false`, the `full` method measures the fading but leaves the echoes split by it. */
  undoFading?: boolean;
  /** Also multilook the echoes with range compression only, as the picture needs. */
  keepUncorrected?: boolean;
  /** Also keep each Doppler filter's complex samples, as the `complex` format needs. */
  keepComplex?: boolean;
  /** Also keep the echo that the DEM alone would give, as the `clutter` format needs. */
  keepClutter?: boolean;
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
}

/** A kind of argument: how to know one, and what to tell a caller who passed something else. */
export interface Kind {
  accepts(value: unknown): boolean;
  expected: string;
}

function ofType(type: string, expected: string): Kind {
  return { accepts: (value) => typeof value === type, expected };
}

function withMember(member: string, expected: string): Kind {
  return { accepts: (value) => typeof value === "object" && value !== null && member in value, expected };
}

function isInstrument(value: unknown): value is InstrumentSettings {
  return (
    Array.isArray(value) &&
    value.length === BAND_CENTRES_HZ.length &&
    value.every((band) => Number.isFinite(band?.fixedDelaySeconds) && Math.abs(band.sense) === 1)
  );
}

function hasEpochs(value: unknown): boolean {
  const { epochs } = Object(value);
  return Array.isArray(epochs) && epochs.length > 0 && epochs.every((epoch) => isInstrument(epoch?.bands));
}

/** Their offsets alone take 50 MB. */
const MAX_GRID_POINTS = 2 ** 21;

const GRID: Kind = {
  accepts: (value) =>
    Array.isArray(value) &&
    value.length === 3 &&
    value.every((points) => Number.isInteger(points) && points > 0) &&
    value[0] * value[1] * value[2] <= MAX_GRID_POINTS,
  expected: `three whole numbers from 1, such as 20,20,20, whose product is at most ${MAX_GRID_POINTS}`,
};

export function checkGrid(name: string, grid: GridSize | undefined, method: Method = "full"): void {
  if (!grid) return;
  const refuse = (found: string, expected: string): never => {
    throw new IonofocusError({ code: "usage", file: name, found, expected });
  };
  if (!GRID.accepts(grid)) refuse(`it is ${grid}`, GRID.expected);
  if (method !== "series") refuse(`the method is ${method}, which has no such grid`, "the method series");
}

const BOOLEAN = ofType("boolean", "true or false");

export const ARGUMENTS = {
  boolean: BOOLEAN,
  text: ofType("string", "a text"),
  pass: withMember("reception", "what `loadPass` or `readPass` gives"),
  passes: { accepts: Array.isArray, expected: "a list of passes; `correctPass` takes a single one" },
  backend: withMember("compress", "what `openBackend`, `createCpuBackend` or `createGpuBackend` gives"),
  options: {
    accepts: (value) => typeof value === "object" && value !== null && !Array.isArray(value) && !("then" in value),
    expected: "an object of options, such as { dem }",
  },
  calibration: {
    accepts: (value) => value === "ideal" || isInstrument(value) || hasEpochs(value),
    expected: 'what `loadCalibration`, `calibratePasses` or `readCalibration` gives, or "ideal"',
  },
  series: {
    accepts: (value) => ["a1", "a2", "a3"].every((term) => Number.isFinite(Object(value)[term])),
    expected: "{ a1, a2, a3 }, each a finite number in SI units",
  },
} satisfies Record<string, Kind>;

export const OPTIONS: Record<keyof CorrectOptions, Kind> = {
  method: ofType("string", METHODS.join(", ")),
  grid: GRID,
  coefficients: {
    accepts: (value) => [value].flat().every((table) => Array.isArray(Object(table).rows)),
    expected: "what `loadCoefficients` or `readCoefficients` gives, or a list with one for each pass",
  },
  dem: withMember("surfaceHeightMeters", "what `loadDem` or `openDem` gives, or no `dem` at all"),
  fieldModel: withMember("gNanotesla", "what `readFieldModel` gives"),
  calibration: ARGUMENTS.calibration,
  instrument: {
    accepts: isInstrument,
    expected: 'four bands\' settings, such as IDEAL_INSTRUMENT; a calibration, or "ideal", goes in `calibration`',
  },
  calibrationName: ARGUMENTS.text,
  compensateAbsorption: BOOLEAN,
  undoFading: BOOLEAN,
  keepUncorrected: BOOLEAN,
  keepComplex: BOOLEAN,
  keepClutter: BOOLEAN,
  signal: withMember("aborted", "an AbortSignal"),
  onProgress: ofType("function", "a function"),
};

export function checkArgument(name: string, value: unknown, { accepts, expected }: Kind): void {
  if (!accepts(value))
    throw new IonofocusError({ code: "usage", file: name, found: `it is ${shown(value)}`, expected });
}

function shown(value: unknown): string {
  if (typeof value === "string") return `the text ${JSON.stringify(value)}`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Promise) return "a promise, which needs `await`";
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (ArrayBuffer.isView(value)) return "raw bytes";
  const members = Object.keys(value);
  return members.length > 0 ? `an object with ${members.slice(0, 4).join(", ")}` : "an empty object";
}

/** Throws at an option of the wrong kind, and gives a warning for each that is unknown. */
export function checkOptions(options: object, kinds: Readonly<Record<string, Kind>>): string[] {
  checkArgument("options", options, ARGUMENTS.options);
  const warnings: string[] = [];
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || value === null) continue;
    if (Object.hasOwn(kinds, name)) checkArgument(name, value, kinds[name]);
    else warnings.push(`The option "${name}" is unknown and was ignored; there are ${Object.keys(kinds).join(", ")}.`);
  }
  return warnings;
}

/** Throws where a call cannot be served, and gives a warning for each option that means nothing. */
export function checkCall(passes: readonly Pass[], backend: Backend, options: CorrectOptions): string[] {
  checkArgument("passes", passes, ARGUMENTS.passes);
  for (const pass of passes) checkArgument("pass", pass, ARGUMENTS.pass);
  checkArgument("backend", backend, ARGUMENTS.backend);
  const warnings = checkOptions(options, OPTIONS);
  const refuse = (found: string, expected: string): never => {
    throw new IonofocusError({ code: "usage", found, expected });
  };
  if (!METHODS.includes(options.method ?? "full")) refuse(`there is no method "${options.method}"`, METHODS.join(", "));
  checkGrid("grid", options.grid, options.method);
  if (options.coefficients && options.method) refuse("both `coefficients` and `method` were given", "one of them");
  if (Array.isArray(options.coefficients) && options.coefficients.length !== passes.length)
    refuse(
      `there are ${options.coefficients.length} tables for ${passes.length} passes`,
      "one for all, or one for each",
    );
  if (options.keepClutter && !options.dem) refuse("a cluttergram was asked for without a DEM", "the option `dem` too");
  if (options.calibration && options.instrument)
    refuse("both `calibration` and `instrument` were given", "one of them");
  return warnings;
}

/** The settings that hold for one pass, and their name in its outputs. */
export function settingsFor(
  pass: Pass,
  choice: CalibrationChoice = DEFAULT_INSTRUMENT,
): PassSettings & { name: string } {
  if (choice === "ideal") return settingsFor(pass, IDEAL_INSTRUMENT);
  if (isInstrument(choice)) return { instrument: choice, name: calibrationKind(choice) };
  const settings = settingsOfPass(choice, pass);
  return { ...settings, name: choice.name ?? calibrationKind(settings.instrument) };
}
