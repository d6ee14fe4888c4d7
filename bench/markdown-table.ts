/** Markdown that also lines up in a terminal. The first `nameColumns` are set left, and the numbers after them right. */
export function markdownTable(header: readonly string[], rows: readonly string[][], nameColumns: number): string {
  const widths = header.map((_, column) => Math.max(...[header, ...rows].map((row) => row[column]?.length ?? 0)));
  const rule = widths.map((width, column) => (column < nameColumns ? "-" : ":").padStart(width, "-"));
  const padded = (row: readonly string[]): string[] =>
    widths.map((width, column) => (row[column] ?? "")[column < nameColumns ? "padEnd" : "padStart"](width));
  return [header, rule, ...rows].map((row) => `| ${padded(row).join(" | ")} |`).join("\n");
}
