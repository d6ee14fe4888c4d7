import { expect, it } from "vitest";
import { START_MS } from "../../io/formats/fixture.js";
import { madeUpCsv, tableOf } from "./fixture.js";

const csv = madeUpCsv(4).replace("1713.0", "-999.0");
const [header, ...rows] = csv.trimEnd().split("\n");
const eachLine = (change: (cells: string[]) => string[], delimiter = ","): string =>
  [header, ...rows].map((line) => change(line.split(",")).join(delimiter)).join("\n");

it("reads what the csv holds", () => {
  const table = tableOf(csv);
  expect([...table.tec_m2]).toEqual([4e15, Number.NaN, 2.1e15, 1.15e15]);
  expect([...table.flag]).toEqual([0, 1, 0, 0]);
  expect([table.utc[0], table.utc[1], table.surface_height_m[0]]).toEqual([START_MS, Number.NaN, -999]);
});

it.each<[string, string, BufferEncoding]>([
  ["a byte-order mark and CR LF", `\uFEFF${csv.replaceAll("\n", "\r\n")}`, "utf8"],
  ["UTF-16 with tabs", `\uFEFF${csv.replaceAll(",", "\t")}`, "utf16le"],
  ["decimal commas", csv.replaceAll(",", ";").replaceAll(".", ","), "utf8"],
  ["decimal commas in places", csv.replaceAll(",", ";").replace(/\.(?=\d+;)/g, ","), "utf8"],
  ["rows of commas below", `${csv}${",".repeat(25)}\n`, "utf8"],
  ["quotes", eachLine((cells) => cells.map((cell) => `"${cell}"`)), "utf8"],
  ["upper case", csv.toUpperCase(), "utf8"],
  ["a title and empty rows", `Résultats,,\n\n${csv},,,\n`, "latin1"],
  ["its columns rearranged", eachLine((cells) => ["note", ...cells.reverse()]), "utf8"],
  ["its rows sorted", [header, ...rows.toReversed(), ""].join("\n"), "utf8"],
  ["a blank in the time", csv.replace(/(\d)T(\d)/g, "$1 $2"), "utf8"],
])("reads the same from a file saved with %s", (_, text, encoding) => {
  expect(tableOf(text, encoding)).toEqual(tableOf(csv));
});

it.each([
  ["is cut short", csv.slice(0, -60), /line 5 has \d+ cells; expected 42/],
  ["is empty", "", /no line is the table's header/],
  ["has no rows", `${header}\n`, /has no rows/],
  ["lacks a column", eachLine((cells) => cells.toSpliced(6, 1)), /names sza_deg 0 times/],
  ["lacks a row", csv.replace(`${rows[2]}\n`, ""), /frame 2 has no row/],
  ["repeats a row", `${csv}${rows[2]}\n`, /frame 2 has two rows/],
  ["has a broken number", csv.replace("4.00000e+15", "4.0.0e"), /line 2 has "4.0.0e" for tec_m2; expected a number/],
  ["lost a decimal mark", csv.replace("-40.00000", "-4000000"), /for latitude_deg; expected a number from -90 to 90/],
  ["has a local date", csv.replace("2009-12-31T23:59:58.125", "01/02/2010 23:59"), /for utc; expected a time such as/],
  ["is cut in its last columns", csv.slice(0, -16), /line 5 has 3\d cells; expected 42/],
  ["has no flag", csv.replace(",0,0,", ",,0,"), /line 2 has nothing for flag/],
])("refuses a file that %s", (_, text, message) => {
  expect(() => tableOf(text)).toThrow(message);
  expect(() => tableOf(text)).toThrow(/^x_iono.csv: .* --force/);
});

it.each(["31/12/2009", "12/31/2009", "31.12.2009", "2009/12/31", "31 Dec 2009"])("reads the local date %s", (date) => {
  expect(tableOf(csv.replace("2009-12-31T", `${date} `)).utc).toEqual(tableOf(csv).utc);
});
