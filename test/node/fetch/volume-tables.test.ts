import { describe, expect, it } from "vitest";
import { readChecksumTable, readVolumeIndex } from "../../../src/node/fetch/volume-tables.js";
import { indexRow } from "./mirror.js";

const NAME = "E_08700_SS3_TRK_CMP_M.LBL";
const ROW = indexRow(`DATA/EDR0870X/${NAME}`);
const read = (content: string | Buffer) => readVolumeIndex({ name: "index.tab", bytes: Buffer.from(content) });

describe("readVolumeIndex", () => {
  it.each([
    ["as published", ROW],
    ["without quotes", ROW.replaceAll('"', "")],
    ["with a header, semicolons and a mark", `\uFEFFFILE;ID\n\n${ROW.replaceAll(",", ";")}`],
    ["in UTF-16", Buffer.from(`\uFEFF${ROW}`, "utf16le")],
  ])("reads a table %s", (_, content) => {
    expect(read(content).entries).toEqual([{ stem: "e_08700_ss3_trk_cmp_m", orbit: 8700, folder: "data/edr0870x/" }]);
  });

  it.each(["../", "DATA/../../", "/", "//", "DATA\\..\\", "DATA/%2E%2E/", "C:/"])("refuses the folder %s", (folder) => {
    expect(read(indexRow(folder + NAME))).toMatchObject({ entries: [], refused: [{ orbit: 8700 }] });
  });

  it.each(["Data/Edr0870X/E 08700 Ss3 Trk Cmp M.Lbl", "DATA/EDR0870X/E-08700-SS3-TRK-CMP-M.LBL"])(
    "names a row that was mangled to %s, and reads the rest",
    (path) => {
      const { entries, refused } = read(indexRow(path) + ROW + indexRow("DOCUMENT/NOTES.LBL"));
      expect(entries).toHaveLength(1);
      expect(refused.map(({ problem }) => problem.found)).toEqual([`a row gives the path "${path.toLowerCase()}"`]);
    },
  );

  it("refuses a web page", () => {
    expect(() => read("<html>Down for maintenance</html>")).toThrow(/index.tab: this is no index table/);
  });
});

it("reads checksums before or after their paths", () => {
  const [first, second] = ["a".repeat(32), "B".repeat(32)];
  const sums = readChecksumTable(Buffer.from(`${first}  DATA/A.LBL\r\n"data\\b_f.dat",${second}\n`));
  expect(Object.fromEntries(sums)).toEqual({ "a.lbl": first, "b_f.dat": second.toLowerCase() });
});
