import { IonofocusError } from "../../core/errors.js";
import { FLAG, SEVERE, SEVERE_KINDS } from "../../core/flags.js";
import { COLUMNS } from "../../io/formats/columns.js";

const COMPARISONS = {
  "<": (value: number, limit: number) => value < limit,
  "<=": (value: number, limit: number) => value <= limit,
  "=": (value: number, limit: number) => value === limit,
  ">=": (value: number, limit: number) => value >= limit,
  ">": (value: number, limit: number) => value > limit,
} as const;

/** What a column's value must be. An unknown value meets no condition. */
export interface Condition {
  column: string;
  is: keyof typeof COMPARISONS;
  value: number;
}

/** Which values of `flag` or `severe` are chosen: those with any of `bits`, and 0 too if `orNone`. */
export interface BitChoice {
  bits: number;
  orNone?: boolean;
}

export const ALL_BITS = 2 ** 31 - 1;
export const GOOD_FRAMES: BitChoice = { bits: 0, orNone: true };

/** By the names that users give them. Kinds come first, so that a description names them and not their bits. */
export const BIT_NAMES = { flag: hyphenated(FLAG), severe: hyphenated({ ...severeKinds(), ...SEVERE }) } as const;
export const NO_BIT_NAMES = { flag: "good", severe: "none" } as const;

export const RESULT_COLUMN_NAMES: readonly string[] = COLUMNS.map(({ name }) => name);

function severeKinds(): Record<string, number> {
  return { faded: SEVERE_KINDS.faded, absorbed: SEVERE_KINDS.absorbed, cutOff: SEVERE.cutOffF1 | SEVERE.cutOffF2 };
}

function hyphenated(bits: Readonly<Record<string, number>>): Readonly<Record<string, number>> {
  return Object.fromEntries(
    Object.entries(bits).map(([name, bit]) => [name.replace(/[A-Z]/g, "-$&").toLowerCase(), bit]),
  );
}

export function meetsCondition(value: number, { is, value: limit }: Condition): boolean {
  return COMPARISONS[is](value, limit);
}

export function meetsChoice(value: number, { bits, orNone = false }: BitChoice): boolean {
  return (value & bits) !== 0 || (orNone && value === 0);
}

export function describeCondition({ column, is, value }: Condition): string {
  return `${column} ${is} ${Math.abs(value) >= 1e6 ? value.toExponential().replace("+", "") : value}`;
}

export function describeChoice(column: keyof typeof BIT_NAMES, { bits, orNone }: BitChoice): string {
  if (bits === ALL_BITS) return orNone ? `whatever its ${column}` : `${column} not 0`;
  const names: string[] = orNone ? [NO_BIT_NAMES[column]] : [];
  let left = bits;
  for (const [name, some] of Object.entries(BIT_NAMES[column])) {
    if ((left & some) !== some) continue;
    names.push(name);
    left &= ~some;
  }
  return `${column} ${names.join(" or ")}`;
}

/** Refuses a name that is not among `known`, or that holds no numbers. `option` is what the message blames. */
export function checkColumn(option: string, name: string, known: readonly string[], holders = "results"): void {
  if (name === "utc") {
    const advice = "Select by --from and --to, or use ephemeris_time_s.";
    throw new IonofocusError({ code: "usage", file: option, found: "utc is a time, and not a number", advice });
  }
  if (known.includes(name)) return;
  const words = name.toLowerCase().match(/[a-z\d]+/g) ?? [];
  const alike = known.filter((other) => words[0] && other.startsWith(words[0].slice(0, 4)));
  throw new IonofocusError({
    code: "usage",
    file: option,
    found: `${holders} have no column ${JSON.stringify(name)}`,
    expected: alike.length > 0 ? `perhaps ${alike.join(" or ")}` : `one of ${known.join(", ")}`,
  });
}
