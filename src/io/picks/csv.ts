import type { NamedBytes } from "../../core/bytes.js";
import { parseUtc } from "../formats/axes.js";
import { encodeLines, numberText } from "../formats/text.js";
import { looksMissing, parseNumber } from "../tables/numbers.js";
import { readSheet } from "../tables/sheet.js";
import { badTable, quote } from "../tables/text.js";
import { PICK_COLUMN_NAMES, PICK_COLUMNS, type PickColumnName, type Picks, picksOf } from "./picks.js";

export function pickCell(picks: Picks, name: PickColumnName, row: number): string {
  const [{ notation }, value] = [PICK_COLUMNS[name], picks[name][row]];
  if (notation) return numberText(value, notation);
  return Number.isFinite(value) ? new Date(value).toISOString().slice(0, -1) : "";
}

export function encodePicks(picks: Picks): Uint8Array {
  const line = (row: number): string => PICK_COLUMN_NAMES.map((name) => pickCell(picks, name, row)).join(",");
  return encodeLines([PICK_COLUMN_NAMES.join(","), ...Array.from(picks.frame, (_, row) => line(row))]);
}

/** Reads a table that `pick` wrote. */
export function readPicks({ name: file, bytes }: NamedBytes): Picks {
  const [header, ...lines] = readSheet(file, bytes).lines;
  if (!header?.cells.includes("reflector")) throw badTable(file, "it has no header", "a table that `pick` wrote");
  const cellsOf = ({ cells, number }: (typeof lines)[number]): [string, number][] =>
    cells.map((cell, at) => {
      const value = header.cells[at] === "utc" ? parseUtc(cell) : parseNumber(cell, ".");
      if (Number.isNaN(value) && !looksMissing(cell))
        throw badTable(file, `line ${number} has ${quote(cell)}`, "a number");
      return [header.cells[at], value];
    });
  return picksOf(lines.map((line) => Object.fromEntries(cellsOf(line))));
}
