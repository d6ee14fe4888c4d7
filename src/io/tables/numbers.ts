export const DECIMAL_MARKS = [".", ","] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

/** Fortran writes D for the exponent, and no letter before one of three digits. */
const EXPONENT = String.raw`(?:[ed][+-]?\d+|(?<=\.\d{1,20})[+-]\d{3})?`;

function numberPattern(decimal: string, grouping: string): RegExp {
  const grouped = String.raw`[1-9]\d{0,2}([${grouping} '’])\d{3}(?:\1\d{3})*(?:[${decimal}]\d+)?`;
  const plain = String.raw`(?:\d+(?:[${decimal}]\d+|\.)?|[${decimal}]\d+)${EXPONENT}`;
  return new RegExp(`^[+-]?(?:${plain}|${grouped})$`, "i");
}

const PATTERNS: Record<DecimalMark, RegExp> = { ".": numberPattern(".", ","), ",": numberPattern(",", ".") };
const GROUPING: Record<DecimalMark, RegExp> = { ".": /[, '’]/g, ",": /[. '’]/g };
/** Blanks, dashes, Fortran's stars, the usual words, and the fill values -999, -9999 and so on. */
const MISSING =
  /^(?:-*|\*+|\?+|\.+|[+-]?(?:nanq?|inf(?:inity)?)|[#<]?n[/.]?a[.>]?|null|none|missing|fill|masked|no.?data|-9{3,}(?:[.,](?:9+|0*))?)$/i;

/** NaN unless the whole cell is a number written with this decimal mark. Thousands may be grouped. */
export function parseNumber(cell: string, decimal: DecimalMark): number {
  if (!PATTERNS[decimal].test(cell)) return Number.NaN;
  if ((decimal === "." || !cell.includes(".")) && !Number.isNaN(Number(cell))) return Number(cell);
  return Number(
    cell
      .replace(GROUPING[decimal], "")
      .replace(",", ".")
      .replace(/d|(?<=\d)(?=[+-])/i, "e"),
  );
}

export function looksNumeric(cell: string): boolean {
  return PATTERNS["."].test(cell) || PATTERNS[","].test(cell);
}

export function looksMissing(cell: string): boolean {
  return MISSING.test(cell);
}
