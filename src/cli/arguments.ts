import { existsSync } from "node:fs";
import { InvalidArgumentError } from "commander";
import { NOT_UTF8, UNDECODED } from "../node/file-errors.js";

/** A parser for an option that takes a path. An unset shell variable must not pass for the current folder. */
export function parsePath(text: string): string {
  if (text === "") throw new InvalidArgumentError("Expected a path.");
  // Otherwise the results would go to a new folder, beside the one that was meant.
  const undecoded = new RegExp(`^.*${UNDECODED}[^/]*`, "s").exec(text)?.[0];
  if (undecoded && !existsSync(undecoded)) throw new InvalidArgumentError(`Here ${NOT_UTF8.found}. ${NOT_UTF8.advice}`);
  return text;
}

/** A parser for an option that takes a whole number in a range. */
export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${least} to ${most}.`);
  };
}

export function parsePermittivity(text: string): number {
  if (Number(text) >= 1 && Number(text) <= 100) return Number(text);
  throw new InvalidArgumentError("Expected a relative permittivity from 1 to 100, such as 3.1.");
}
