import { holdsNumbers, type Line } from "./spreadsheet.js";

/** A run of rows under lines that declare its columns one by one. */
export interface DeclaredBlock {
  /** The last of the declarations. */
  line: Line;
  /** Empty for a column that is not declared. */
  headings: string[];
  body: Line[];
}

/** "Column 1 is altitude (m)", "col 2: Ne [cm-3]", "Field #3 = ...", or in a comment just "2) Ne [cm-3]". */
const NAMED = /^[\s"]*(?:col(?:umn)?|field)\.?\s*#?(\d{1,3})(?!\d)(?:\s+is\b)?[\s:=.),;-]*(.*\p{L}.*)$/iu;
const NUMBERED = /^\s*[([]?(\d{1,3})[\s:=.)\]-]+(\p{L}.*)$/u;

/** The Mars Climate Database writes one such block for each variable. */
export function findDeclaredBlocks(lines: readonly Line[]): DeclaredBlock[] {
  const blocks: DeclaredBlock[] = [];
  for (const line of lines) {
    const [, column, heading] = NAMED.exec(line.text) ?? (line.comment ? NUMBERED.exec(line.text) : null) ?? [];
    const open = blocks.at(-1);
    if (column === "1") {
      blocks.push({ line, headings: [heading], body: [] });
    } else if (open && column && open.body.length === 0) {
      while (open.headings.length < Number(column)) open.headings.push("");
      open.headings[Number(column) - 1] = heading;
      open.line = line;
    } else if (open && (open.body.length > 0 || holdsNumbers(line))) {
      open.body.push(line);
    }
  }
  return blocks.filter(({ body }) => body.length > 0);
}
