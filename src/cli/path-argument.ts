import { InvalidArgumentError } from "commander";

/** A parser for an option that takes a path. An unset shell variable must not pass for the current folder. */
export function parsePath(text: string): string {
  if (text === "") throw new InvalidArgumentError("Expected a path.");
  return text;
}
