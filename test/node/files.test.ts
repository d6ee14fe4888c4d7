import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { basename, join } from "node:path";
import { Readable } from "node:stream";
import { describe, expect, test } from "vitest";
import { partialFileOwner, writeFileAtomically, writeFilesAtomically } from "../../src/node/atomic-write.js";
import { loadDem } from "../../src/node/dem-file.js";
import { writeFailure } from "../../src/node/file-errors.js";
import { loadPass } from "../../src/node/product-files.js";
import { failureOf } from "../support/failure.js";
import { writeSimulated } from "../support/passes.js";
import { scratchFolder } from "../support/scratch.js";

async function productOnDisk(): Promise<Awaited<ReturnType<typeof writeSimulated>> & { folder: string }> {
  const folder = join(scratchFolder(), "données de Mars");
  return { folder, ...(await writeSimulated(folder, { frames: 2 })) };
}

describe("loading a product", () => {
  test("any of its files, or its folder, finds the rest in any case", async () => {
    const { folder, paths, pass } = await productOnDisk();
    renameSync(paths.geometry, join(folder, basename(paths.geometry).toUpperCase()));
    for (const path of [paths.label, paths.science, folder]) expect(await loadPass(path)).toEqual(pass);
  });

  test("the label may be missing, but the geometry may not", async () => {
    const { paths } = await productOnDisk();
    rmSync(paths.label);
    expect((await loadPass(paths.science)).frameCount).toBe(2);
    rmSync(paths.geometry);
    expect((await failureOf(() => loadPass(paths.science))).message).toContain(`expected ${basename(paths.geometry)}`);
  });

  test("a wrong path, a link loop and an outsize file each get their message", async () => {
    const { folder, paths } = await productOnDisk();
    expect((await failureOf(() => loadPass(join(folder, "absent.lbl")))).message).toContain("no such file");
    expect((await failureOf(() => loadPass(paths.truth))).message).toContain("no file of a MARSIS product");
    truncateSync(paths.science, 6912 * 50_001);
    expect((await failureOf(() => loadPass(paths.label))).code).toBe("too-large");
    rmSync(paths.science);
    symlinkSync(paths.science, paths.science);
    expect((await failureOf(() => loadPass(paths.label))).message).toContain("links lead in a circle");
  });
});

describe("loading a DEM", () => {
  test("its label leads to it, and is heeded", async () => {
    const { folder, paths, dem } = await productOnDisk();
    const label = join(folder, "SIMULATED_DEM.LBL");
    writeFileSync(label, "NAME = MEAN_RADIUS\nEND");
    expect((await loadDem(label)).surfaceHeightMeters(5, 6)).toBe(dem.surfaceHeightMeters(5, 6));
    writeFileSync(label, "NAME = TOPOGRAPHY\nEND");
    expect((await failureOf(() => loadDem(paths.dem))).code).toBe("bad-dem");
  });
});

describe("atomic writing", () => {
  test("until the renaming, the old files stand beside partial ones that name their writer", async () => {
    const folder = join(scratchFolder(), "a", "b");
    const path = join(folder, "table.csv");
    await writeFileAtomically(path, "old");
    await writeFilesAtomically([{ path, content: "new" }], async () => {
      expect(readFileSync(path, "utf8")).toBe("old");
      expect(readdirSync(folder).sort().map(partialFileOwner)).toEqual([
        undefined,
        { onThisHost: true, pid: process.pid },
      ]);
    });
    expect(readdirSync(folder)).toEqual(["table.csv"]);
    expect(readFileSync(path, "utf8")).toBe("new");
  });

  test("a stream, such as a catalog's table, clears what a killed writer left of it", async () => {
    const folder = scratchFolder();
    const left = ["catalog.parquet", "other"].map((name) => `${name}.elsewhere-1-0123abcd.partial`);
    for (const name of left) writeFileSync(join(folder, name), "");
    for (const name of left) utimesSync(join(folder, name), 1e9, 1e9);
    await writeFilesAtomically([{ path: join(folder, "catalog.parquet"), content: Readable.from(["rows"]) }]);
    expect(readdirSync(folder).sort()).toEqual(["catalog.parquet", left[1]]);
  });

  test("a failure leaves no partial file", async () => {
    const folder = scratchFolder();
    mkdirSync(join(folder, "taken"));
    const files = ["taken", "free"].map((name) => ({ path: join(folder, name), content: "text" }));
    expect((await failureOf(() => writeFilesAtomically(files))).code).toBe("unwritable");
    expect(readdirSync(folder)).toEqual(["taken"]);
  });

  test("a file in a folder's place, a denied permission and a full disk are told apart", async () => {
    const file = join(scratchFolder(), "file");
    writeFileSync(file, "");
    expect((await failureOf(() => writeFileAtomically(join(file, "a", "b"), ""))).message).toContain(
      "a file stands where",
    );
    const failure = (code: string): unknown =>
      writeFailure(Object.assign(new Error(), { code, syscall: "write" }), "out");
    expect(failure("EACCES")).toMatchObject({ code: "unwritable", message: expect.stringMatching(/^out: permission/) });
    expect(failure("ENOSPC")).toMatchObject({ code: "disk-full" });
  });
});
